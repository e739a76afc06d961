"""The order of things at midnight, and the time at which a log is judged."""

import pytest
from short_logs import log_of, verdicts
from vocabulary import book

import pursuant

DAYS = "extend Member\n  days_barred: whole number initially 0\n"
DAILY = """
Rule 1
  every day, for each Member
  forbid suspended
Rule 2
  when Rule 1 is breached
  set days_barred to days_barred + 1
"""
MONTHLY = """
Rule 3
  every month, for each Member
  require paid totalling at least RM 6 * days_barred within 4 days
"""


@pytest.mark.parametrize("rules", [DAILY + MONTHLY, MONTHLY + DAILY])
@pytest.mark.parametrize(("paid", "status"), [("18", "complied"), ("12", "breached")])
def test_a_monthly_bill_sees_what_the_daily_test_has_just_set(rules, paid, status):
    """The member is barred as 29 April, 30 April and 1 May start."""
    log = f"04-28 15:00 suspended; 05-01 09:00 restored; 05-03 09:00 paid amount={paid}"
    found = verdicts(book(DAYS + rules), log, "amount", rule="3", as_of="2016-05-20")
    assert found == f"MYR 18.00 {status}"


@pytest.mark.parametrize(
    ("first", "log", "expected"),
    [
        ("when called\n  require told within 2 days", "04-28 09:00 called", "breached"),
        ("when called\n  require told within 2 days", "04-29 09:00 called", "complied"),
        ("when called\n  require told by 00:00 on start", "04-28 09:00 called start=2016-05-01", "complied"),
        (
            "for each Member, once bank has lasted 2 days\n  forbid bank",
            "04-28 09:00 admitted bank=yes",
            "breached",
        ),
        ("when told\n  forbid bank", "04-28 09:00 admitted bank=yes; 05-01 00:00 told", "complied"),
    ],
)
def test_a_period_starts_after_due_days_and_spells_end_and_before_events(first, log, expected):
    monthly = "Rule 3\n  every month, for each Member\n  forbid flagged\n"
    rules = book(f"{monthly}Rule 1\n  {first}\nRule 2\n  when Rule 1 is breached\n  set flagged to yes")
    assert verdicts(rules, log, rule="3", as_of="2016-05-20") == expected


ANSWER = book("Rule 1\n  when called\n  require told within 10 minutes")


@pytest.mark.parametrize(
    ("log", "as_of", "expected"),
    [
        ("04-04 09:00 called; 04-04 16:00 pinged", None, "breached"),
        ("04-04 16:00 pinged; 04-04 09:00 called", None, "breached"),
        ("04-04 09:00 called; 04-04 09:09 pinged", None, "pending"),
        ("04-04 09:00 called; 04-04 16:00 pinged", "2016-04-04 09:05", "pending"),
    ],
)
def test_a_row_of_an_unknown_type_tells_the_time(log, as_of, expected):
    assert verdicts(ANSWER, log, as_of=as_of) == expected


def test_a_refused_row_does_not_tell_the_time():
    log = log_of("04-04 09:00 called; 04-04 16:00 paid amount=lots")
    assert verdicts(ANSWER, log, as_of=None, options=pursuant.ReadOptions(keep_going=True)) == "pending"
