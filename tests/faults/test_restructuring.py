"""Waivers, open duties and used acts, when an amendment moves, replaces or splits their provisions."""

import pytest
from short_logs import amendment, verdicts
from vocabulary import book

TWO_RULES = """
    Rule 1
      (a) when called
          require amount at most RM 10
      (b) when fined
          require amount at most RM 10
    Rule 2
      (a) when called
          require amount at most RM 20
      (b) when fined
          require amount at most RM 20
"""
SWAP = "move Rule 1(a) to Rule 2(c)\nmove Rule 2(a) to Rule 1(c)"


@pytest.mark.parametrize(
    ("waiver", "expected"),
    [
        ("05-20 waiver rule=1", "1(c) breached; 2(c) waived"),
        ("06-02 waiver rule=1", "1(c) waived; 2(c) breached"),
    ],
)
def test_a_waiver_covers_the_parts_that_a_rule_had_on_its_day(waiver, expected):
    rules = book(TWO_RULES, june=amendment(SWAP))
    assert verdicts(rules, f"05-10 09:00 told; {waiver}; 06-03 09:00 called amount=50", "rule") == expected


def test_a_waiver_covers_a_part_that_is_added_later():
    rules = book(TWO_RULES, june=amendment("insert into Rule 1\n  (c) when told\n      forbid suspended"))
    assert verdicts(rules, "05-20 waiver rule=1; 06-02 09:00 suspended; 06-03 09:00 told") == "waived"


@pytest.mark.parametrize(("cited", "expected"), [("1", "breached"), ("2", "waived")])
def test_a_waiver_finds_an_old_duty_where_its_provision_now_stands(cited, expected):
    rules = TWO_RULES.replace("require amount at most RM 10", "require paid within 9 days", 1)
    log = f"05-30 09:00 called amount=5; 06-02 waiver rule={cited}"
    assert verdicts(book(rules, june=amendment(SWAP)), log, rule="1(a)") == expected


@pytest.mark.parametrize(
    "operation",
    [
        "delete Rule 1(a)",
        "substitute logic of Rule 1(a)\n  informative",
        "substitute Rule 1\n  Rule 1\n    when fined\n    require amount at most RM 10",
    ],
)
def test_the_breach_of_a_duty_that_outlasts_its_requirement_has_its_consequences(operation):
    rules = """
        Rule 1
          (a) when called
              require paid within 5 days
          (b) when fined
              require amount at most RM 10
        Rule 2
          when Rule 1 is breached
          set suspended to yes
        Rule 3
          when told
          forbid suspended
    """
    rulebook = book(rules, june=amendment(operation))
    assert verdicts(rulebook, "05-30 09:00 called; 06-20 09:00 told", rule="3") == "breached"
    assert verdicts(rulebook, "06-02 09:00 called; 06-20 09:00 told", rule="3") == "complied"


@pytest.mark.parametrize("amount", [5, 500])
def test_an_act_stays_used_for_each_successor_of_a_split(amount):
    duty = "require told within 1 day counting earlier ones"
    split = (
        f"split Rule 1 as\n  Rule 11\n    when called where amount below RM 100\n    {duty}\n"
        f"  Rule 12\n    when called where amount at least RM 100\n    {duty}"
    )
    rules = book(f"Rule 1\n  when called\n  {duty}", june=amendment(split))
    first, second = (
        f"05-20 09:00 called amount={amount}; 05-20 10:00 told",
        f"06-06 09:00 called amount={amount}",
    )
    assert verdicts(rules, f"{first}; {second}") == "breached; complied"
    assert verdicts(rules, f"{first}; 05-21 10:00 told; {second}") == "complied; complied"
