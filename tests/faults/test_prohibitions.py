"""Each forbidden act is judged by itself, from the start of the forbidden time."""

import pytest
from short_logs import verdicts
from vocabulary import book

BAR = book("Rule 1\n  when suspended\n  forbid told within 20 days")
WAIVED = "04-04 10:00 suspended; 04-05 waiver rule=1 until=2016-04-06; 04-06 23:00 told"


@pytest.mark.parametrize(
    ("log", "expected"),
    [
        (WAIVED, "04-06 23:00 waived"),
        (f"{WAIVED}; 04-07 00:00 told", "04-06 23:00 waived; 04-07 00:00 breached"),
        (f"{WAIVED}; 04-24 23:59 told; 04-25 00:00 told", "04-06 23:00 waived; 04-24 23:59 breached"),
        (
            "04-04 10:00 suspended; 04-05 09:00 told; 04-09 09:00 told",
            "04-05 09:00 breached; 04-09 09:00 breached",
        ),
        (
            "04-04 10:00 suspended; 04-05 10:00 suspended; 04-09 09:00 told",
            "04-09 09:00 breached; 04-09 09:00 breached",
        ),
        (
            "04-04 10:00 suspended; 04-05 09:00 told; 04-06 waiver rule=1; 04-09 09:00 told",
            "04-05 09:00 breached; 04-09 09:00 waived",
        ),
    ],
)
def test_a_prohibition_runs_on_after_a_waived_or_a_forbidden_act(log, expected):
    assert verdicts(BAR, log, "at") == expected


DATED = book("""
    Rule 1
      when called
      (a) forbid told during start
      (b) forbid told within 3 days of start
      (c) forbid told within 3 days
""")


@pytest.mark.parametrize(
    ("acts", "expected"),
    [
        ("04-03 23:59 told", "1(a) complied; 1(b) complied"),
        ("04-04 09:00 told B", "1(a) complied; 1(b) complied"),
        ("04-04 00:00 told", "1(a) breached; 1(b) breached"),
        ("04-05 09:00 told; 04-07 09:00 told", "1(a) complied; 1(b) breached; 1(b) breached"),
        ("04-08 09:00 told", "1(a) complied; 1(b) complied"),
    ],
)
def test_a_prohibition_counts_acts_from_before_its_trigger(acts, expected):
    log = f"{acts}; 04-08 12:00 called start=2016-04-04"
    assert verdicts(DATED, log, "rule") == f"{expected}; 1(c) complied"


def test_the_breach_of_an_earlier_act_arises_with_the_trigger():
    log = "04-04 09:00 told; 04-04 15:00 called start=2016-04-04; 04-04 16:00 told"
    assert verdicts(DATED, log, "at", rule="1(a)") == "04-04 15:00 breached; 04-04 16:00 breached"
