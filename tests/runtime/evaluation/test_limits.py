"""A rulebook whose lists and calls multiply runs, or is refused by its provision."""

import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from functools import cache

import pytest

from pursuant_runtime import budget, v1
from pursuant_runtime.errors import InputError
from pursuant_runtime.evaluation import traces, world
from pursuant_runtime.values import formatting
from runtime.evaluation.multiplying import DOUBLED_LIST, TOO_MANY_DIGITS, TOO_MUCH_WORK, chain, rules_of
from support import ENGINES, rulebook_of, run, write_events, write_rulebook

#: With the interpreter's explanation as a third way.
WAYS = [{"engine": engine} for engine in ENGINES] + [{"explain": True}]


def entered(n, member="P1"):
    return {"type": "entered", "at": "2016-03-01 10:00", "member": member, "n": n}


@cache
def rulebook(name):
    return rulebook_of(rules_of((TOO_MUCH_WORK | TOO_MANY_DIGITS)[name]))


@pytest.fixture
def small_budget(monkeypatch):
    """A two-hundredth of the real one, to keep the tests quick."""
    monkeypatch.setattr(budget, "MAX_STEPS", 50_000)
    monkeypatch.setattr(traces, "MAX_NOTED", 1_000)


@pytest.mark.parametrize("name", TOO_MUCH_WORK)
def test_too_much_work_is_refused(small_budget, name):
    for way in WAYS:
        with pytest.raises(InputError, match=r"limit of 50,000 steps \(Rule 1\)\. Shorten"):
            rulebook(name).evaluate("result", {"n": 1_000}, **way)


@pytest.mark.parametrize("name", TOO_MANY_DIGITS)
def test_too_many_digits_are_refused(name):
    for engine in ENGINES:
        with pytest.raises(InputError, match="Rule 1 needs a figure of more than 2,000 digits"):
            rulebook(name).evaluate("result", {"n": 100_000}, engine=engine)


def test_a_whole_number_may_have_2000_digits():
    assert v1.multiply(10**1000, 10**999) == 10**1999
    with pytest.raises(ArithmeticError):
        v1.multiply(10**1000, -(10**1000))


@pytest.mark.parametrize("engine", ENGINES)
def test_a_list_that_doubles_is_refused(engine):
    with pytest.raises(InputError, match=r"131,072 items is over the limit of 100,000 \(Rule 1\)"):
        rulebook_of(rules_of(DOUBLED_LIST)).evaluate("result", {"n": 1}, engine=engine)


def test_a_value_of_shared_parts_is_too_long_to_write_out(monkeypatch):
    monkeypatch.setattr(formatting, "MAX_WRITTEN", 20_000)
    nested = rulebook_of(rules_of([*chain("[n]", "[@, @]", 15), "result is the number of v15"]))
    assert nested.evaluate("v2", {"n": 7}).text == "[[[7], [7]], [[7], [7]]]"
    assert nested.evaluate("result", {"n": 7}, explain=True).trace[0].steps[0].value == (
        "2 items, too long to show"
    )
    with pytest.raises(InputError, match=r"written out \(Rule 1\)"):
        nested.evaluate("v15", {"n": 7})


def test_an_explanation_that_is_cut_short_says_so_and_changes_nothing(small_budget):
    total = rulebook_of(rules_of(["result is the sum of (x + 1 for each x in the numbers from 1 to n)"]))
    explained = total.evaluate("result", {"n": 2_000}, explain=True)
    assert explained.value == 2_000 * 2_001 // 2 + 2_000
    assert explained.trace[-1].text == "The rest of the working is too long to show"


def test_forgetting_values_changes_no_result(monkeypatch):
    monkeypatch.setattr(world, "_MAX_REMEMBERED", 5)
    values = [*chain("n", "@(n: n + 1) + @(n: n + 1)", 6), "result is v6"]
    for engine in ENGINES:
        assert rulebook_of(rules_of(values)).evaluate("result", {"n": 1}, engine=engine).value == 7 * 2**6


@pytest.mark.parametrize("engine", ENGINES)
def test_each_case_has_a_budget_of_its_own(small_budget, tmp_path, engine):
    rules = write_rulebook(tmp_path / "rules", rules_of(TOO_MUCH_WORK["sums of sums"]))
    events = [entered(60, f"P{at}") for at in range(10)]  # each takes over a third of the budget
    log = write_events(tmp_path / "log.jsonl", [entered(1_000), *events])
    result = run("check", rules, log, "--engine", engine, "--keep-going", "--format", "json")
    report = json.loads(result.stdout)
    assert (result.exit_code, report["summary"]["complied"]) == (2, 10)
    assert [(each["line"], "Rule 1" in each["cause"]) for each in report["rows"]["refused"]] == [(1, True)]


def test_each_thread_has_a_budget_of_its_own(small_budget):
    budget.restart()
    budget.spend(40_000)
    with ThreadPoolExecutor(1) as other:
        other.submit(budget.spend, 40_000).result()
        other.submit(budget.restart).result()
    with pytest.raises(budget.OverBudget):
        budget.spend(40_000)
    budget.restart()


def test_the_limit_can_be_raised(small_budget, monkeypatch):
    monkeypatch.setenv("PURSUANT_MAX_STEPS", "1000000")
    assert rulebook("sums of sums").evaluate("result", {"n": 200}).value == 200
    monkeypatch.setenv("PURSUANT_MAX_STEPS", "lots")
    with pytest.raises(InputError, match="PURSUANT_MAX_STEPS is 'lots'"):
        rulebook("sums of sums").evaluate("result", {"n": 200})


def test_a_value_as_the_first_release_emitted_it_is_held_to_the_limits():
    logic = v1.Logic({})

    @logic.calculation(rulebook("squares").program.versions[0].values["v0"].calculation)
    def square(world, n):
        return n * n

    with pytest.raises(ArithmeticError):
        square(None, square(None, 10**600))


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux holds a process to RLIMIT_AS")
@pytest.mark.parametrize("name", ["sums of sums", "lists of lists", "lists of records"])
def test_the_real_budget_runs_out_before_a_gigabyte_does(tmp_path, name):
    rules = write_rulebook(tmp_path / "rules", rules_of(TOO_MUCH_WORK[name]))
    log = write_events(tmp_path / "log.jsonl", [entered(100_000)])
    command = ["sh", "-c", 'ulimit -v 1048576; exec "$@"', "sh", sys.executable, "-m", "pursuant"]
    result = subprocess.run([*command, "check", rules, log], capture_output=True, text=True)
    assert result.returncode == 2
    assert "limit of 10,000,000 steps (Rule 1)" in result.stderr


LARGE = """
record Contributor
  name: text
  contribution: money
  resigned: yes or no
Rule 1
  given
    loss: money
    members: list of Contributor
  staying is the sum of (m.contribution for each m in members where not m.resigned)
  waterfall losses covers loss
    first members under Rule 2
Rule 2
  members share pro rata to contribution except where resigned
Rule 3
  a share under Rule 2 is capped at contribution
"""


def members(count, **fields):
    return [{"name": f"M{at}", "resigned": at % 2 == 1, **fields} for at in range(count)]


@pytest.mark.parametrize("engine", ENGINES)
def test_large_inputs_fit_well_within_the_budget(monkeypatch, engine):
    """A hundredth of each size that the manual names, on a hundredth of the budget."""
    monkeypatch.setattr(budget, "MAX_STEPS", budget.MAX_STEPS // 100)
    large = rulebook_of(LARGE)
    facts = {"loss": 75, "members": members(1_000, contribution=1)}
    assert large.evaluate("staying", facts, engine=engine).value == 500
    facts["members"] = members(100, contribution=1)
    assert large.evaluate("losses", facts, engine=engine).value["uncovered"] == Decimal(25)


def test_many_unknowns_are_summed_and_shared_without_copying_their_names(monkeypatch):
    monkeypatch.setattr(budget, "MAX_STEPS", 100_000)
    for name in ("staying", "losses"):
        result = rulebook_of(LARGE).evaluate(name, {"loss": 75, "members": members(2_000)})
        assert len(result.missing) == 1_000
