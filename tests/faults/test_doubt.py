"""Doubt about a breach, or about a time of day, passes on to whatever rests on it."""

import pytest
from short_logs import report_of, verdicts
from vocabulary import book

DEFAULT = book("""
    Rule 1
      when called
      require paid totalling at least amount within 2 days
    Rule 2
      when Rule 1 is breached
      set suspended to yes
      require fined within 5 hours
    Rule 3
      when told
      forbid suspended
    Rule 4
      at all times, for each Member
      require capital at least (if suspended then RM 900 otherwise RM 100)
""")
CALLED = "04-01 09:00 reported capital=500; 04-04 09:00 called amount=70"


@pytest.mark.parametrize(
    ("between", "expected"),
    [
        ("04-05 09:00 paid amount=70", "complied"),
        ("04-05 09:00 paid amount=7", "breached"),
        ("04-05 09:00 paid", "undetermined"),
        ("04-05 09:00 paid; 04-10 09:00 restored", "complied"),
        ("04-05 09:00 paid; 04-05 10:00 suspended", "breached"),
        ("04-05 09:00 paid; 04-05 waiver rule=1", "complied"),
    ],
)
def test_a_fact_that_a_possible_breach_would_set_is_unknown(between, expected):
    assert verdicts(DEFAULT, f"{CALLED}; {between}; 04-20 09:00 told", rule="3") == expected


def test_a_possible_breach_puts_later_duties_and_standing_requirements_in_doubt():
    found = verdicts(DEFAULT, f"{CALLED}; 04-05 09:00 paid", "rule")
    assert found == "1 undetermined; 2 undetermined; 4 complied; 4 undetermined"


DEALING = book("""
    Rule 1
      when suspended
      forbid fined within 20 days
    Rule 2
      when fined
      forbid suspended
    Rule 3
      when fined
      require told beforehand
    Rule 4
      largest is RM 50 unless determined otherwise
      when paid
      require amount at most largest
    Rule 5
      when called
      require restored by 12:00 on start
""")


@pytest.mark.parametrize(
    ("log", "expected"),
    [
        (
            "04-04 08:00 told; 04-04 11:00 suspended; 04-04 fined",
            "1 undetermined; 2 undetermined; 3 undetermined",
        ),
        ("04-04 08:00 told; 04-04 11:00 suspended; 04-05 fined", "1 breached; 2 breached; 3 complied"),
        ("04-04 08:00 told; 04-04 11:00 suspended; 04-03 fined", "1 complied; 2 complied; 3 breached"),
        ("04-04 told; 04-04 suspended; 04-04 11:00 fined", "1 undetermined; 2 undetermined; 3 undetermined"),
        ("04-04 told; 04-04 suspended; 04-04 fined", "1 breached; 2 breached; 3 complied"),
        ("04-04 11:00 told B; 04-04 11:00 suspended B; 04-04 fined", "1 complied; 2 complied; 3 breached"),
        ("04-04 11:00 determination name=largest value=5; 04-04 paid amount=20", "4 undetermined"),
        ("04-04 11:00 determination name=largest value=5; 04-04 paid amount=60", "4 breached"),
        ("04-04 determination name=largest value=5; 04-04 paid amount=20", "4 breached"),
        ("04-04 11:00 waiver rule=4; 04-04 paid amount=60", "4 undetermined"),
        ("04-01 09:00 called start=2016-04-04; 04-04 restored", "5 undetermined"),
        ("04-01 09:00 called start=2016-04-04; 04-03 restored", "5 complied"),
    ],
)
def test_an_event_with_only_a_date_has_no_order_against_that_days_clock_times(log, expected):
    assert verdicts(DEALING, log, "rule") == expected
    doubtful = [each for each in report_of(DEALING, log).findings if each.status == "undetermined"]
    assert all("the time of day" in each.missing for each in doubtful)


def test_a_divisor_that_is_not_in_reach_under_meets_is_unknown():
    rules = """
        event priced about member: Member
          price: money
        Rule 1
          when priced
          require RM 10 / price at most 2
        Rule 2
          when told
          require meets Rule 1
    """
    assert verdicts(book(rules), "04-04 09:00 told") == "undetermined"
