"""An amendment that only rearranges a requirement keeps its open duties, its spells and its followers."""

import pytest

from support import ENGINES, rulebook_of

DECLARED = """
party Firm
  capital: money
event reported about firm: Firm
  sets capital
event called about firm: Firm
  large: yes or no
event paid about firm: Firm
event told about firm: Firm
"""
PAY, TELL = "require paid within 5 days", "require told within 20 days"
DUTIES = f"Rule 1\n  when called\n  require paid within 10 days\n  {TELL}\n"
FOLLOW = "open duties under Rule 1 follow the new version\n"
CALLED = {"type": "called", "at": "2016-02-01", "firm": "A", "large": False}
LOW = {"type": "reported", "at": "2016-02-01", "firm": "A", "capital": 50}


def amended(rules, operations):
    lines = f"effective 2016-02-03\n{operations}".replace("\n", "\n  ")
    return rulebook_of(DECLARED + rules, a=f'amendment a "A"\n  {lines}')


def breaches(rulebook, *log):
    first, second = (rulebook.check(log, as_of="2016-03-31", engine=each).findings for each in ENGINES)
    assert list(first) == list(second)
    return [(each.rule, each.due and f"{each.due:%m-%d}") for each in first if each.status == "breached"]


@pytest.mark.parametrize(
    ("operations", "rule"),
    [
        (
            f"split Rule 1 as\n  Rule 2\n    when called\n    {TELL}\n  Rule 3\n    when called\n    {PAY}",
            "3",
        ),
        (f"substitute Rule 1\n  Rule 1\n    when called\n    (a) {PAY}\n    (b) {TELL}", "1(a)"),
        (f"substitute logic of Rule 1\n  when called\n  {TELL}\n  {PAY}", "1"),
    ],
)
def test_an_open_duty_follows_its_own_requirement(operations, rule):
    told = {"type": "told", "at": "2016-02-02", "firm": "A"}
    assert breaches(amended(DUTIES, FOLLOW + operations), CALLED, told) == [(rule, "02-06")]


def test_a_duty_that_is_divided_or_joined_is_not_moved_by_guesswork():
    parts = f"(a) when called where large\n        {PAY}\n    (b) when called where not large\n        {PAY}"
    divided = amended(DUTIES, f"{FOLLOW}substitute Rule 1\n  Rule 1\n    {parts}")
    joined = amended(
        f"Rule 1\n    {parts}\n", f"{FOLLOW}substitute Rule 1\n  Rule 1\n    when called\n    {PAY}"
    )
    for rulebook in (divided, joined):
        assert [each.code for each in rulebook.compilation.diagnostics] == ["untraceable-duty"]


def test_reordering_does_not_start_a_second_spell():
    scope, floor, ceiling = "at all times, for each Firm", "capital at least RM 100", "capital at most RM 900"
    rules = f"Rule 1\n  {scope}\n  require {floor}\n  require {ceiling}\n"
    operations = f"substitute logic of Rule 1\n  {scope}\n  require {ceiling}\n  require {floor}"
    assert breaches(amended(rules, operations), LOW) == [("1", None)]


def test_an_old_duty_is_still_followed_once_its_rule_has_paragraphs():
    rules = f"Rule 1\n  when called\n  {PAY}\nRule 2\n  when Rule 1 is breached\n  {TELL}\n"
    operations = f"substitute Rule 1\n  Rule 1\n    when called\n    (a) {PAY}"
    assert breaches(amended(rules, operations), CALLED) == [("1", "02-06"), ("2", "02-27")]


def test_a_condition_goes_on_lasting():
    scope = "for each Firm, once capital below RM 100 has lasted 10 days"
    operations = f"substitute Rule 1\n  Rule 1\n    {scope}\n    (a) {PAY}"
    # Ten days after 1 February end with the 11th, and five more run from the 12th.
    renumbered = breaches(amended(f"Rule 1\n  {scope}\n  {PAY}\n", "renumber Rule 1 as Rule 2"), LOW)
    assert renumbered == [("2", "02-17")]
    assert breaches(amended(f"Rule 1\n  {scope}\n  {PAY}\n", operations), LOW) == [("1(a)", "02-17")]
