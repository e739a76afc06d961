"""A waiver with a key covers only the findings that have it."""

import pytest
from short_logs import verdicts
from vocabulary import book

RULES = book("""
    Rule 1
      when called
      (a) require paid matching call within 3 days
    Rule 2
      when fined
      require amount at most RM 9
""")
CALLS = "04-04 09:00 called call=K1; 04-04 09:30 called call=K2"


@pytest.mark.parametrize(
    ("waivers", "expected"),
    [
        ("04-05 waiver rule=1", "K1 waived; K2 waived"),
        ("04-05 waiver rule=1(a) key=K2", "K1 breached; K2 waived"),
        ("04-05 waiver rule=1 key=K1", "K1 waived; K2 breached"),
        ("04-05 waiver rule=1 key=K1; 04-06 waiver rule=1 key=K2", "K1 waived; K2 waived"),
        ("04-05 waiver rule=1 key=K1 until=2016-04-05; 04-06 waiver rule=1 key=K2", "K1 breached; K2 waived"),
        ("04-05 waiver B rule=1 key=K1", "K1 breached; K2 breached"),
        ("04-05 waiver rule=1 key=K", "K1 breached; K2 breached"),
    ],
)
def test_a_waiver_of_one_duty(waivers, expected):
    assert verdicts(RULES, f"{CALLS}; {waivers}", "key") == expected


def test_a_waiver_of_one_event_by_its_id():
    log = "04-03 waiver rule=2 key=F2; 04-04 09:00 fined id=F1 amount=10; 04-04 09:30 fined id=F2 amount=10"
    assert verdicts(RULES, log, "key") == "F1 breached; F2 waived"


@pytest.mark.parametrize(
    ("key", "expected"), [("2016-04-13", "waived"), ("13/04/2016", "waived"), ("14/04/2016", "breached")]
)
def test_a_key_may_be_written_in_any_form_that_its_field_takes(key, expected):
    rules = book(
        "extend paid\n  start: date\nRule 1\n  when called\n  require paid matching start within 1 day"
    )
    assert verdicts(rules, f"04-01 waiver rule=1 key={key}; 04-04 09:00 called start=13/04/2016") == expected
