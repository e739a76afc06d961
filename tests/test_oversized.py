"""Every command gets through a rulebook that is too deep or multiplies, or refuses it."""

import pytest

from pursuant_runtime import budget
from runtime.evaluation.multiplying import TOO_MUCH_WORK, chain, rules_of
from support import run, write_events, write_rulebook

EXAMPLE = '  example "large"\n    given n: 1,000\n    expect result is 1\n'
DEEP = 1_500
TOO_DEEP = {
    "brackets": rules_of([f"result is {'(' * DEEP}n{')' * DEEP}"]),
    "lists": rules_of([f"result is the number of {'[' * DEEP}n{']' * DEEP}"]),
    "sums": rules_of([f"result is n{' + 1' * DEEP}"]),
    "branches": rules_of([f"result is {'if n is 1 then 1 otherwise ' * (DEEP // 4)}0"]),
    "types": f"record Box\n  inside: {'list of ' * DEEP}text\n",
    "labels": f"Rule 1\n  {'(a) ' * DEEP}> Words.\n",
}


def results_of(tmp_path, rules):
    folder = write_rulebook(tmp_path / "rules", rules)
    log = write_events(
        tmp_path / "log.jsonl", [{"type": "entered", "at": "2016-03-01", "member": "P", "n": 1_000}]
    )
    (tmp_path / "facts.json").write_text('{"n": 1000}')
    more = {
        "check": [log],
        "eval": ["result", "--facts", tmp_path / "facts.json"],
        "test": [],
        "lint": [],
        "compile": ["-o", tmp_path / "validator.py"],
        "docs": ["-o", tmp_path / "site"],
        "fmt": [],
    }
    return {command: run(command, folder, *arguments) for command, arguments in more.items()}


@pytest.mark.parametrize("name", TOO_DEEP)
def test_a_statement_that_is_too_deep(tmp_path, name):
    for command, result in results_of(tmp_path, TOO_DEEP[name]).items():
        assert (result.exit_code, "too-deep" in result.output) == (1 if command == "lint" else 2, True), (
            command
        )


@pytest.mark.parametrize("name", ["sums of sums", "two calls each"])
def test_logic_that_multiplies_stops_only_the_commands_that_need_its_answer(tmp_path, monkeypatch, name):
    monkeypatch.setattr(budget, "MAX_STEPS", 20_000)
    for command, result in results_of(tmp_path, rules_of(TOO_MUCH_WORK[name], EXAMPLE)).items():
        if command in ("check", "eval", "test"):
            assert (result.exit_code, "steps (Rule 1)" in result.output) == (2, True), command
        else:
            assert result.exit_code == 0, command


def test_a_chain_of_values_that_is_too_long_for_the_stack(tmp_path):
    rules = write_rulebook(tmp_path / "rules", rules_of([*chain("n", "@ + 1", 600), "result is v600"]))
    (tmp_path / "facts.json").write_text('{"n": 1}')
    result = run("eval", rules, "result", "--facts", tmp_path / "facts.json")
    assert (result.exit_code, "Rule 1 rests on too long a chain" in result.stderr) == (2, True)
