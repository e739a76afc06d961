"""Exceptions and overrides go by citation, and never by order or number."""

import re
from itertools import permutations

import pytest

from harness import on_both, rulebook_in
from pursuant.reports.phrases import explanation_lines
from pursuant_runtime.errors import InputError
from support import ENGINES, run, write_rulebook

GIVEN = "Rule 1\n  given\n    a: yes or no\n    b: yes or no\n    c: yes or no\n"
FEES = [
    "(a) fee is 1",
    "(b) notwithstanding Rule 1(a), fee is 2 where a",
    "(c) notwithstanding Rule 1(a), fee is (if c then 2 otherwise 3) where b",
    "(d) subject to Rule 1(a), fee is 4 where c",
]


def fees(paragraphs=FEES):
    return rulebook_in(GIVEN + "".join(f"  {each}\n" for each in paragraphs))


@pytest.mark.parametrize("paragraphs", list(permutations(FEES))[::7])
def test_the_order_of_definitions_changes_nothing(paragraphs):
    rulebook = fees(paragraphs)
    cases = [("", 1), ("c", 1), ("a", 2), ("b", 3), ("abc", 2)]
    for holding, expected in cases:
        assert on_both(rulebook, "fee", {name: name in holding for name in "abc"}).value == expected


def test_two_overrides_that_agree_are_both_cited():
    lines = list(explanation_lines(on_both(fees(), "fee", dict.fromkeys("abc", True)).trace))
    assert "Rule 1(a) gives way to Rule 1(b) and Rule 1(c)  [Rule 1(a)]" in lines
    assert lines[-3:-1] == ["Rule 1(b) gives fee  [Rule 1(b)]", "Rule 1(c) gives fee  [Rule 1(c)]"]


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("other", ["3", "nothing"])
def test_two_that_disagree_are_an_error_that_names_both(engine, other):
    rulebook = fees(["(a) fee is 2 where a", f"(b) fee is {other} where b"])
    with pytest.raises(
        InputError, match=re.escape("Rule 1(a) and Rule 1(b) both apply, and disagree on fee")
    ):
        rulebook.evaluate("fee", {"a": True, "b": True}, engine=engine)


def test_an_override_in_doubt_names_the_fact_that_would_settle_it():
    result = on_both(fees(), "fee", {"b": False, "c": False})
    assert (result.value, result.missing) == (None, ("a",))


def test_eval_says_which_conditions_failed_when_no_definition_applies(tmp_path):
    rules = GIVEN + "  (a) fee is 1 where a or b\n  (b) only where b\n      fee is 2 where c\n"
    (tmp_path / "facts.json").write_text('{"a": false, "b": false}')
    result = run("eval", write_rulebook(tmp_path / "book", rules), "fee", "--facts", tmp_path / "facts.json")
    assert result.exit_code == 3
    assert result.stdout.splitlines()[1:] == [
        "  undetermined",
        "Missing: a provision that gives fee in this case "
        "(Rule 1(a) gives it only where a or b; Rule 1(b) gives it only where b and c)",
    ]


CAPITAL = """
event applied about firm
  capital: money
  bank: yes or no
  broker: yes or no
  failing: yes or no
"""
PROVISIONS = [
    "Rule 1\n  when applied\n  require capital at least RM 5\n",
    "Rule 2\n  Rule 1 does not apply where bank\n",
    "Rule 3\n  Rule 1 does not apply where broker\n",
    "Rule 4\n  Rule 3 does not apply where failing\n",
]
NOBODY = {"bank": False, "broker": False, "failing": False}
VERDICTS = [
    (NOBODY | {"capital": 4}, "breached", (), ()),
    (NOBODY, "undetermined", (), ("capital",)),
    ({"capital": 5}, "complied", (), ()),
    ({"capital": 4, "broker": False}, "undetermined", (), ("bank",)),
    ({"capital": 4, "bank": True}, "complied", (2,), ()),
    (NOBODY | {"capital": 4, "bank": True, "broker": True}, "complied", (2, 3), ()),
    (NOBODY | {"capital": 4, "broker": True, "failing": True}, "breached", (), ()),
]


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(("order", "numbers"), [(1, "1234"), (-1, "1234"), (1, "9731")])
def test_exceptions_whatever_their_order_and_numbers(engine, order, numbers):
    renumbered = re.sub(
        r"Rule (\d)", lambda n: f"Rule {numbers[int(n[1]) - 1]}", "".join(PROVISIONS[::order])
    )
    events = [
        {"type": "applied", "at": "2016-03-01", "firm": str(n), **facts}
        for n, (facts, *_) in enumerate(VERDICTS)
    ]
    report = rulebook_in(CAPITAL + renumbered).check(events, engine=engine, include_complied=True)
    assert [(each.status, set(each.excepted_by), each.missing) for each in report.findings] == [
        (status, {f"Rule {numbers[n - 1]}" for n in by}, missing) for _, status, by, missing in VERDICTS
    ]
