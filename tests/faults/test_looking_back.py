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


def test_the_act_that_breaks_a_prohibition_does_not_perform_the_duty_that_follows():
    rules = """
        Rule 1
          when called
          forbid told eventually
        Rule 2
          when Rule 1 is breached
          require told by the date of at counting earlier ones
    """
    assert verdicts(book(rules), "04-04 09:00 called; 04-05 09:00 told", rule="2") == "breached"


def test_a_cure_is_credited_with_no_more_than_the_breached_duty_took():
    rules = """
        Rule 1
          when called
          require paid totalling at least amount no later than 3 days before (the date of at)
        Rule 2
          when Rule 1 is breached
          require paid totalling at least 150% of amount during 2016-04
    """
    # Rule 1 takes 10 of the 30, late. The other 20 were paid before April, so 5 are still owed.
    log = "03-26 09:00 paid amount=30; 03-27 09:00 called amount=10"
    assert verdicts(book(rules), log, rule="2") == "breached"
    assert verdicts(book(rules), f"{log}; 04-04 09:00 paid amount=5", rule="2") == "complied"


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        ("amount=4", "amount=6", "complied"),
        ("amount=0", "amount=100", "complied"),
        ("amount=4", "amount=5", "breached"),
        ("amount=4", "", "undetermined"),
    ],
)
def test_payments_made_beforehand_add_up(first, second, expected):
    rules = book("Rule 1\n  when called\n  require paid totalling at least amount beforehand")
    nothing = "04-04 08:00 paid amount=0; " * 4
    log = f"{nothing}04-04 09:00 paid {first}; 04-04 10:00 paid {second}; 04-05 09:00 called amount=10"
    assert verdicts(rules, log) == expected


@pytest.mark.parametrize(("more", "expected"), [("", "breached"), ("; 04-04 10:00 told", "complied")])
def test_an_act_made_beforehand_need_not_be_the_first(more, expected):
    rules = """
        Rule 1
          when told
          require paid within 2 hours
        Rule 2
          when Rule 1 is breached
          require told beforehand
    """
    assert verdicts(book(rules), f"04-04 09:00 told{more}", rule="2", as_of="2016-04-04 11:30") == expected


@pytest.mark.parametrize(
    ("deadline", "expected"),
    [
        ("at - 24 hours + 2 hours", "complied"),
        ("at + 2 hours - 24 hours", "complied"),
        ("2 hours after 10:00 on (1 day before at)", "complied"),
        ("the earlier of (2 days before at) and 2016-04-02", "complied"),
        ("the earlier of (2 days before at) and 2016-03-30", "breached"),  # the notice is late
        ("5 days after (1 day before at)", "breached"),  # it is still to come, so only a later notice counts
    ],
)
def test_a_deadline_that_has_passed_looks_back_however_its_steps_are_ordered(deadline, expected):
    rules = book(f"Rule 1\n  when called\n  require told by {deadline}")
    assert verdicts(rules, "04-01 10:00 told; 04-05 10:00 called") == expected
