from datetime import date

import pytest
from vocabulary import book, event, findings, statuses, timeline

from pursuant_runtime.errors import InputError


def duty(clauses, trigger="called"):
    return book(f"Rule 1 Duty\n  when {trigger}\n  require {clauses}\n")


PAY_NEXT_DAY = duty("paid totalling at least amount within 1 Business Day")
PAY_IN_AN_HOUR = duty("paid matching call totalling at least amount within 1 hour")
CALL = event("02-05 16:00", "called", amount=100, call="C1")


@pytest.mark.parametrize(
    ("paid_at", "status"),
    [("02-10 23:59:59", "complied"), ("02-11 00:00", "breached"), ("02-05 15:59", "breached")],
)
def test_a_due_day_runs_from_the_trigger_to_just_before_midnight(paid_at, status):
    (found,) = findings(PAY_NEXT_DAY, [CALL, event(paid_at, "paid", amount=100)], "03-01")
    assert (found.status, found.due) == (status, date(2016, 2, 10))


@pytest.mark.parametrize(("paid_at", "status"), [("02-05 17:00", "complied"), ("02-05 17:00:01", "breached")])
def test_acting_at_a_due_clock_time_is_in_time(paid_at, status):
    assert statuses(PAY_IN_AN_HOUR, [CALL, event(paid_at, "paid", amount=100, call="C1")], "03-01") == [
        status
    ]


def test_a_duty_is_pending_until_its_time_has_passed():
    assert timeline(PAY_NEXT_DAY, [CALL], "02-10") == [("02-05 16:00", "pending")]
    assert timeline(PAY_NEXT_DAY, [CALL], "02-11 00:00") == [("02-11 00:00", "breached")]
    assert timeline(PAY_IN_AN_HOUR, [CALL], "02-05 17:00") == [("02-05 16:00", "pending")]
    assert timeline(PAY_IN_AN_HOUR, [CALL], "02-05 17:01") == [("02-05 17:00", "breached")]


def test_payments_add_up_and_a_sen_short_is_a_breach():
    parts = [event("02-06 10:00", "paid", amount="0.10"), event("02-07 10:00", "paid", amount="99.90")]
    assert timeline(PAY_NEXT_DAY, [CALL, *parts], "03-01") == [("02-07 10:00", "complied")]
    assert statuses(PAY_NEXT_DAY, [CALL, event("02-06 10:00", "paid", amount="99.99")], "03-01") == [
        "breached"
    ]


def test_a_payment_goes_to_the_oldest_duty_and_its_surplus_to_the_next():
    log = [CALL, event("02-05 17:00", "called", amount=50), event("02-06 10:00", "paid", amount=120)]
    first, second = findings(PAY_NEXT_DAY, log, "03-01")
    assert (first.status, first.amount, second.status) == ("complied", "MYR 100.00", "breached")
    assert "MYR 20.00 of MYR 50.00" in second.message


def test_a_late_payment_clears_the_overdue_debt_and_not_a_newer_one():
    log = [CALL, event("02-15 10:00", "called", amount=100), event("02-15 11:00", "paid", amount=100)]
    assert statuses(PAY_NEXT_DAY, log, "03-01") == ["breached", "breached"]
    assert statuses(PAY_NEXT_DAY, [*log, event("02-15 12:00", "paid", amount=100)], "03-01") == [
        "breached",
        "complied",
    ]


def test_one_payment_serves_one_debt_under_two_provisions_but_not_two_debts():
    rulebook = book("""
        Rule 1 Calls
          when called
          (a) require paid totalling at least amount within 1 day
          (b) require paid totalling at least amount within 2 days
        Rule 2 Fines
          when fined
          require paid totalling at least amount within 2 days
    """)
    log = [CALL, event("02-05 17:00", "fined", amount=100), event("02-06 10:00", "paid", amount=100)]
    found = [(each.rule, each.status) for each in findings(rulebook, log, "03-01")]
    assert found == [("1(a)", "complied"), ("1(b)", "complied"), ("2", "breached")]


def test_a_missed_act_does_not_swallow_the_next_one():
    log = [CALL, event("02-15 10:00", "called"), event("02-15 11:00", "told")]
    assert statuses(duty("told within 1 day"), log, "03-01") == ["breached", "complied"]


def test_keys_and_subjects_keep_duties_apart():
    log = [
        CALL,
        event("02-05 16:10", "called", amount=100, call="C2"),
        event("02-05 16:20", "paid", amount=100, call="C2"),
        event("02-05 16:30", "paid", "B", amount=100, call="C1"),
    ]
    found = [(each.key, each.status) for each in findings(PAY_IN_AN_HOUR, log, "03-01")]
    assert found == [("C2", "complied"), ("C1", "breached")]


@pytest.mark.parametrize(
    ("log", "missing"),
    [
        ([CALL, event("02-05 16:30", "paid", call="C1")], "amount"),
        ([CALL, event("02-05 16:30", "paid", amount=100)], "call"),
        (
            [event("02-05 16:00", "called", call="C1"), event("02-05 16:30", "paid", amount=1, call="C1")],
            "amount",
        ),
        ([event("02-05 16:00", "called", amount=100)], "call"),
        ([CALL, event("02-05", "paid", amount=100, call="C1")], "the time of day"),
        (
            [
                event("02-05", "called", amount=100, call="C1"),
                event("02-05 14:00", "paid", amount=100, call="C1"),
            ],
            "the time of day",
        ),
    ],
)
def test_what_the_log_leaves_out_is_never_guessed(log, missing):
    (found,) = findings(PAY_IN_AN_HOUR, log, "03-01")
    assert (found.status, found.missing) == ("undetermined", (missing,))


def test_a_trigger_with_no_time_is_still_breached_once_every_possible_hour_has_passed():
    log = [
        event("02-05", "called", amount=100, call="C1"),
        event("02-06 01:00", "paid", amount=100, call="C1"),
    ]
    assert statuses(PAY_IN_AN_HOUR, log, "03-01") == ["breached"]


def test_a_payment_of_unknown_amount_casts_doubt_on_the_duties_behind_it():
    log = [
        CALL,
        event("02-06 10:00", "paid"),
        event("02-06 11:00", "called", amount=100),
        event("02-06 12:00", "paid", amount=100),
    ]
    assert statuses(PAY_NEXT_DAY, log, "03-01") == ["complied", "undetermined"]


def test_a_payment_that_an_older_duty_may_have_used_does_not_settle_a_newer_one():
    rulebook = book("""
        Rule 1 Calls
          when called
          require paid where cleared totalling at least amount within 3 days
        Rule 2 Fines
          when fined
          require paid totalling at least amount within 3 days
    """)
    log = [CALL, event("02-05 17:00", "fined", amount=100), event("02-06 10:00", "paid", amount=100)]
    assert statuses(rulebook, log, "03-01") == ["undetermined", "undetermined"]


def test_an_unknown_exception_matters_only_if_the_duty_is_missed():
    rulebook = book("""
        Rule 1 Duty
          when called
          require told within 1 day
        Rule 2 Banks
          Rule 1 does not apply where bank
    """)
    assert statuses(rulebook, [CALL, event("02-06 10:00", "told")], "03-01") == ["complied"]
    (found,) = findings(rulebook, [CALL], "03-01")
    assert (found.status, found.missing) == ("undetermined", ("bank",))
    (found,) = findings(rulebook, [event("01-04", "admitted", bank=True), CALL], "03-01")
    assert (found.status, found.excepted_by) == ("complied", ("Rule 2",))


@pytest.mark.parametrize(("told", "status"), [("02-03 23:00", "complied"), ("02-04", "breached")])
def test_a_deadline_can_count_backwards(told, status):
    log = [event(told, "told"), event("02-10 09:00", "called")]
    (found,) = findings(duty("told no later than 7 days before at"), log)
    assert (found.status, found.due) == (status, date(2016, 2, 3))


def test_advance_notice_is_used_once_and_a_standing_approval_is_not():
    log = [event("01-04", "told"), event("02-10 09:00", "called"), event("02-20 09:00", "called")]
    assert statuses(duty("told no later than 7 days before at"), log) == ["complied", "breached"]
    assert statuses(duty("told beforehand"), log) == ["complied", "complied"]
    assert statuses(duty("told beforehand"), log[1:]) == ["breached", "breached"]


@pytest.mark.parametrize(("told", "status"), [("02-01 09:00", "complied"), ("01-31 09:00", "breached")])
def test_a_period_from_an_earlier_day_counts_what_was_done_since(told, status):
    log = [event(told, "told"), event("02-05 16:00", "called", start="2016-02-01")]
    assert statuses(duty("told within 10 days of start"), log, "03-01") == [status]


@pytest.mark.parametrize(
    ("told", "status"), [("02-19", "breached"), ("02-20", "complied"), ("02-21", "breached")]
)
def test_during_a_day_is_neither_before_nor_after_it(told, status):
    log = [event("02-05 16:00", "called", start="2016-02-20"), event(told, "told")]
    assert statuses(duty("told during start"), log, "03-01") == [status]


def test_promptly_needs_judgement_until_a_period_is_determined():
    rulebook, log = duty("told promptly"), [CALL, event("02-05 19:00", "told")]
    assert timeline(rulebook, log) == [("02-05 19:00", "needs_judgement")]
    assert timeline(rulebook, [CALL], "12-01") == [("02-05 16:00", "needs_judgement")]
    for period, status in (
        ("3 hours", "complied"),
        ("179 minutes", "breached"),
        ("1 Business Day", "complied"),
    ):
        assert statuses(rulebook, [event("01-04", "determination", name="promptly", value=period), *log]) == [
            status
        ]


def test_a_prohibition_for_a_period():
    rulebook = book("Rule 1 Quiet\n  when called\n  forbid told within 2 days\n")
    assert timeline(rulebook, [CALL, event("02-07 23:00", "told")]) == [("02-07 23:00", "breached")]
    assert timeline(rulebook, [CALL, event("02-08 00:00", "told")]) == [("02-08 00:00", "complied")]


def test_a_duty_can_follow_a_breach_and_a_breach_can_set_a_fact():
    rulebook = book("""
        Rule 1 Pay
          when called
          require paid within 1 day
        Rule 2 Own up
          when Rule 1 is breached
          require told within 2 hours
          set flagged to yes
        Rule 3 Good standing
          at all times, for each Member
          forbid flagged
    """)
    found = [(each.rule, f"{each.at:%d %H:%M}", each.status) for each in findings(rulebook, [CALL], "03-01")]
    assert found == [
        ("1", "07 00:00", "breached"),
        ("3", "07 00:00", "breached"),
        ("2", "07 02:00", "breached"),
    ]


def test_breaches_that_keep_causing_each_other_are_refused():
    rulebook = book("""
        Rule 1 One
          at all times, for each Member
          forbid suspended
        Rule 2 Two
          at all times, for each Member
          require suspended
        Rule 3 Back
          when Rule 1 is breached
          set suspended to no
        Rule 4 Forth
          when Rule 2 is breached
          set suspended to yes
    """)
    with pytest.raises(InputError, match="bring it about again"):
        rulebook.check([event("02-05", "suspended")])


@pytest.mark.parametrize(
    ("granted", "until", "status"),
    [
        ("02-06", "2016-02-11", "waived"),
        ("02-10 23:59", None, "waived"),
        ("02-11", None, "breached"),
        ("02-06", "2016-02-10", "breached"),
        ("02-11 00:01", None, "breached"),
    ],
)
def test_a_waiver_excuses_the_breaches_that_arise_under_it(granted, until, status):
    assert statuses(PAY_NEXT_DAY, [CALL, event(granted, "waiver", rule="1", until=until)], "03-01") == [
        status
    ]


def test_an_unrelated_row_makes_no_difference_to_a_waiver_on_the_day_after_a_deadline():
    waiver, unrelated = event("02-11", "waiver", rule="1"), event("02-11", "told", member="B")
    for rows in ([waiver], [unrelated, waiver], [waiver, unrelated]):
        assert statuses(PAY_NEXT_DAY, [CALL, *rows], "03-01") == ["breached"]


def test_a_waiver_of_a_rule_that_does_not_exist_is_refused():
    with pytest.raises(InputError, match=r"field `rule`: there is no 9"):
        PAY_NEXT_DAY.check([CALL, event("02-06", "waiver", rule="9")])


AMENDMENT = """
    amendment longer "More time"
      effective 2016-02-07
      renumber Rule 1 as Rule 5
      substitute "3 days" with "9 days" in logic of Rule 1
"""


def test_a_duty_keeps_its_version_unless_a_transitional_clause_moves_it():
    rules = "Rule 1 Pay\n  when called\n  require paid totalling at least amount within 3 days\n"
    log = [CALL, event("02-06 10:00", "paid", amount=60), event("02-10 10:00", "paid", amount=40)]
    (kept,) = findings(book(rules, amendment=AMENDMENT), log)
    assert (kept.rule, kept.version, kept.status, kept.due) == ("1", "base", "breached", date(2016, 2, 8))
    (moved,) = findings(book(rules, amendment=AMENDMENT + "      open duties follow the new version\n"), log)
    assert (moved.rule, moved.version, moved.status, moved.due) == (
        "5",
        "longer",
        "complied",
        date(2016, 2, 14),
    )
    assert kept.provision_id == moved.provision_id


@pytest.mark.parametrize(
    ("record", "words"),
    [
        (
            {"type": "called", "at": "2015-12-31", "member": "A"},
            "1: field `at`: 2015-12-31 is before the first",
        ),
        (
            {"type": "called", "at": "2019-06-01", "member": "A"},
            "1: field `at`: 2019-06-02 is outside the Business",
        ),
        (event("02-05", "paid", amount="-1"), "field `amount`: cannot be negative"),
    ],
)
def test_an_event_that_cannot_be_judged_names_its_place(record, words):
    with pytest.raises(InputError, match=words):
        PAY_NEXT_DAY.check([record])
