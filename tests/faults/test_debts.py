"""Which debt a payment goes to, and which duty an act performs."""

import pytest
from short_logs import report_of, verdicts
from vocabulary import book

CALL = "Rule 1\n  when called\n  require paid totalling at least amount within 2 days\n"


def with_cure(amount):
    return book(
        f"{CALL}Rule 2\n  when Rule 1 is breached\n  require paid totalling at least {amount} within 6 days"
    )


@pytest.mark.parametrize(
    ("amount", "payments", "expected"),
    [
        ("amount", "04-08 09:00 paid amount=70", "complied"),
        ("amount", "04-08 09:00 paid amount=69.99", "breached"),
        ("amount", "04-05 09:00 paid amount=30; 04-08 09:00 paid amount=40", "complied"),
        ("amount", "04-14 09:00 paid amount=70", "breached"),
        ("amount + RM 5", "04-08 09:00 paid amount=75", "complied"),
        ("amount + RM 5", "04-08 09:00 paid amount=70", "breached"),
        ("110% of amount", "04-08 09:00 paid amount=77", "complied"),
        # A fine is a new debt, behind the overdue one.
        ("RM 70", "04-08 09:00 paid amount=70", "breached"),
        ("RM 70", "04-08 09:00 paid amount=140", "complied"),
        ("10% of amount", "04-08 09:00 paid amount=76.99", "breached"),
    ],
)
def test_a_late_payment_performs_the_duty_that_asks_again_for_the_debt(amount, payments, expected):
    log = f"04-04 09:00 called amount=70; {payments}"
    assert verdicts(with_cure(amount), log, "rule") == f"1 breached; 2 {expected}"


def test_a_debt_that_is_asked_for_again_keeps_its_place():
    log = "04-04 09:00 called amount=70; 04-06 09:00 called amount=70; 04-08 09:00 paid amount=70"
    assert verdicts(with_cure("amount"), log, "due", rule="2") == "04-13 complied; 04-15 breached"


def test_a_finding_says_that_its_payment_went_to_an_older_debt():
    log = "04-04 09:00 called amount=70; 04-11 09:00 called amount=70; 04-12 09:00 paid amount=70"
    found = [(each.status, "older" in each.message) for each in report_of(book(CALL), log).findings]
    assert found == [("breached", False), ("breached", True)]


@pytest.mark.parametrize(
    ("others", "paid", "expected"),
    [
        ("04-04 09:00 called", "70", "undetermined"),
        ("04-04 09:00 called", "9000000", "undetermined"),
        ("04-04 09:00 called", "69", "breached"),
        ("04-04 09:00 called B", "70", "complied"),
        ("04-12 08:00 called", "70", "complied"),
        ("04-04 09:00 called amount=70; 04-05 09:00 paid", "70", "undetermined"),
    ],
)
def test_an_older_debt_in_doubt_may_have_used_the_payment(others, paid, expected):
    log = f"{others}; 04-11 09:00 called amount=70; 04-12 09:00 paid amount={paid}"
    assert f"04-13 {expected}" in verdicts(book(CALL), log, "due")


@pytest.mark.parametrize(
    ("others", "expected"),
    [
        ("04-04 09:00 called; 04-12 09:00 told", "undetermined"),
        ("04-04 09:00 called", "breached"),
        ("04-04 09:00 called; 04-10 09:00 told", "breached"),
        ("04-04 09:00 called B; 04-12 09:00 told", "complied"),
        ("04-04 09:00 called start=2016-04-06; 04-12 09:00 told", "complied"),
        (
            "04-04 09:00 called; 04-05 09:00 called start=2016-04-20; 04-12 09:00 told; 04-13 09:00 told",
            "undetermined",
        ),
    ],
)
def test_an_older_duty_with_an_unknown_deadline_may_have_used_the_act(others, expected):
    answer = book("Rule 1\n  when called\n  require told by start")
    assert f"04-15 {expected}" in verdicts(answer, f"{others}; 04-11 09:00 called start=2016-04-15", "due")


@pytest.mark.parametrize(("other", "expected"), [("RM 20", "complied"), ("RM 14", "breached")])
def test_a_cure_is_credited_with_all_that_reached_the_debt(other, expected):
    rules = f"""
        Rule 1
          when called
          require paid totalling at least amount by 5 days before at
        Rule 2
          when called
          require paid totalling at least {other} by 5 days before at
        Rule 3
          when Rule 1 is breached
          require paid totalling at least amount + RM 5 within 2 hours
    """
    assert (
        verdicts(book(rules), "04-04 09:00 paid amount=20; 04-06 09:00 called amount=10", rule="3")
        == expected
    )
