"""A baseline excuses a breach only for the amount that it holds."""

import json
from pathlib import Path

import pytest
from vocabulary import DECLARATIONS, event

from support import ENGINES, run, write_events, write_rulebook

RULES = "Rule 1\n  when called\n  require paid totalling at least amount within 2 days\n"
WRITING = ["--write-baseline known.json", "--format json --output known.json"]


@pytest.fixture(params=ENGINES)
def check(request, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_rulebook(tmp_path / "rules", DECLARATIONS + RULES)

    def checked(amounts, options):
        write_events(Path("log.jsonl"), [event("04-04 09:00", "called", amount=each) for each in amounts])
        return run(
            "check",
            "rules",
            "log.jsonl",
            "--as-of",
            "2016-05-01",
            "--engine",
            request.param,
            *options.split(),
        )

    return checked


@pytest.mark.parametrize("writing", WRITING)
@pytest.mark.parametrize(
    ("now", "new"),
    [(["70.00", "8"], []), (["8", "70.01"], ["MYR 70.01"]), (["70", "70"], ["MYR 70.00"]), (["8"], [])],
)
def test_a_breach_for_another_amount_is_new(check, writing, now, new):
    check(["8", "70"], writing)
    result = check(now, "--baseline known.json --format json")
    assert [each["amount"] for each in json.loads(result.stdout)["findings"]] == new
    assert result.exit_code == (1 if new else 0)
    assert "holds no amounts" not in result.output


def test_a_baseline_without_amounts_excuses_what_it_did_and_says_so(check):
    check(["8"], WRITING[0])
    document = json.loads(Path("known.json").read_text())
    del document["findings"][0]["amount"]
    Path("known.json").write_text(json.dumps(document))
    result = check(["5000"], "--baseline known.json")
    assert result.exit_code == 0
    assert "known.json holds no amounts" in result.stdout
    assert check(["8", "8"], "--baseline known.json").exit_code == 1
