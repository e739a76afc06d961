"""Performances from before the trigger count, through any branch of a deadline and across an amendment."""

import pytest
from short_logs import amendment, verdicts
from vocabulary import book

BOTH = "(if bank then 10 days before at otherwise 3 days before at)"
MIXED = "(if bank then 10 days before at otherwise 3 days after at)"


@pytest.mark.parametrize(
    ("deadline", "told", "bank", "expected"),
    [
        (BOTH, "04-10", "bank=yes", "complied"),
        (BOTH, "04-11", "bank=yes", "breached"),
        (BOTH, "04-17", "bank=no", "complied"),
        (BOTH, "04-15", "", "undetermined"),
        (f"notice_day\n  notice_day is {BOTH}", "04-10", "bank=yes", "complied"),
        (f"12:00 on {BOTH}", "04-10", "bank=yes", "complied"),
        (MIXED, "04-10", "bank=yes", "complied"),
        (MIXED, "04-10", "bank=no", "breached"),
        (MIXED, "04-22", "bank=no", "complied"),
        (MIXED, "04-10", "", "undetermined"),
    ],
)
def test_the_branch_that_is_taken_decides_whether_a_deadline_looks_back(deadline, told, bank, expected):
    rules = book(f"Rule 1\n  when admitted\n  require told no later than {deadline}")
    assert verdicts(rules, f"{told} 09:00 told; 04-20 10:00 admitted {bank}") == expected


@pytest.mark.parametrize(
    ("logic", "expected"),
    [
        ("require paid matching call beforehand", "complied"),
        ("require paid where not cleared beforehand", "breached"),
        ("require paid no later than 30 days before at", "complied"),
        ("require paid no later than 60 days before at", "breached"),
        ("require paid totalling at least amount within 1 day, counting earlier ones", "complied"),
        ("require paid totalling at least amount within 90 days of start", "complied"),
        ("require paid totalling at least amount within 1 day", "breached"),
        ("forbid paid within 90 days of start", "breached"),
    ],
)
@pytest.mark.parametrize("operation", ["substitute logic of Rule 1", "insert after Rule 1\n  Rule 2"])
def test_an_amended_or_inserted_duty_sees_what_was_done_before_the_amendment(operation, logic, expected):
    june = amendment(f"{operation}\n    when called\n    {logic}")
    rules = book("Rule 1\n  when called\n  require told beforehand", june=june)
    log = "05-02 paid call=K1 amount=70 cleared=yes; 06-20 09:00 called call=K1 amount=70 start=2016-05-01"
    assert verdicts(rules, log, rule="2" if "insert" in operation else "1") == expected
