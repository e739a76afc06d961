"""The warnings about duties, their remedies, and what they leave alone."""

import pytest
from vocabulary import book, event, statuses

from pursuant.linting import lint
from pursuant_compiler.lint.traps import TRAP_CODES

CALL = "Rule 1\n  when called\n  require paid matching call totalling at least amount within 2 days\n"


def traps(rules, **others):
    found = lint(book(rules, **others))
    assert [each.message for each in found if each.severity == "error"] == []
    return [each for each in found if each.code in (*TRAP_CODES, "unused-acknowledgement")]


def brief(rules, **others):
    return [(each.severity, each.code, each.provision, each.target) for each in traps(rules, **others)]


def excepting(condition, more="", duty=CALL):
    return f"{duty}Rule 2\n  Rule 1 does not apply where {condition}\n{more}"


@pytest.mark.parametrize(
    ("rules", "fact"),
    [
        (excepting("suspended"), "suspended"),
        (excepting("member.suspended and amount below RM 5"), "suspended"),
        (excepting("frozen", "Rule 3\n  given Member\n  frozen is not not suspended"), "suspended"),
        (excepting("flagged", "Rule 3\n  when told\n  set flagged to yes"), "flagged"),
        (excepting("bank", "Rule 3\n  when told\n  set bank to yes"), "bank"),
        (excepting("suspended", duty="Rule 1\n  when called\n  forbid told within 9 days\n"), "suspended"),
    ],
)
def test_an_exception_on_a_fact_that_may_be_set_later(rules, fact):
    assert brief(rules) == [("warning", "exception-read-once", "2", fact)]


@pytest.mark.parametrize(
    "rules",
    [
        excepting("amount below RM 5"),
        excepting("bank"),
        excepting("flagged"),
        excepting("flagged", "Rule 3\n  when called\n  set flagged to amount below RM 5"),
        excepting("flagged", "Rule 3\n  when paid\n  set flagged to yes"),
        excepting("flagged", "Rule 3\n  when Rule 1 is breached\n  set flagged to yes"),
        excepting("suspended", duty="Rule 1\n  when called\n  require amount above RM 0\n"),
        excepting("suspended", duty="Rule 1\n  when called\n  require told beforehand\n"),
        excepting("suspended", duty="Rule 1\n  when called\n  require told by 2 days before at\n"),
    ],
)
def test_an_exception_that_cannot_change_while_a_duty_is_open(rules):
    assert brief(rules) == []


def beside_call(amount, scope="when called", clauses=""):
    return f"{CALL}Rule 2\n  {scope}\n  require paid {clauses} totalling at least {amount} within 5 days\n"


@pytest.mark.parametrize(
    "rules",
    [
        beside_call("RM 25"),
        beside_call("2% of amount", "when called where amount above RM 9"),
        beside_call("RM 25", clauses="matching call where cleared"),
    ],
)
def test_two_amounts_that_one_payment_meets(rules):
    assert brief(rules) == [("warning", "shared-payment", "2", "1")]


def test_two_amounts_that_one_breach_starts():
    fines = "".join(
        f"Rule {rule}\n  when Rule 1 is breached\n  require paid totalling at least RM {rule}0 eventually\n"
        for rule in (2, 3)
    )
    assert brief(CALL + fines) == [("warning", "shared-payment", "3", "2")]


@pytest.mark.parametrize(
    "rules",
    [
        beside_call("amount"),
        beside_call("amount + RM 25"),
        beside_call("RM 25", "when fined"),
        beside_call("RM 25", clauses='from "Sponsor"'),
        beside_call("RM 25").replace("paid  totalling", "fined totalling"),
        beside_call("RM 25", "when called where amount at most RM 9").replace(
            "called\n", "called where amount above RM 9\n"
        ),
        beside_call("RM 25", "when called where bank") + "Rule 3\n  Rule 1 does not apply where bank\n",
        beside_call("RM 25", clauses="where not cleared").replace("matching call", "where cleared"),
    ],
)
def test_duties_that_are_one_debt_by_design_or_share_no_payment(rules):
    assert brief(rules) == []


def after_breach(deadline, duty=CALL):
    return f"{duty}Rule 2\n  when Rule 1 is breached\n  require told {deadline}\n"


@pytest.mark.parametrize(
    "rules",
    [
        after_breach("within 5 days"),
        after_breach("within 2 Business Days of at"),
        after_breach("by 10:00 on 1 day after at"),
        after_breach("by last_call\n  last_call is 1 month after at"),
        after_breach("within 5 days", CALL.replace("within 2 days", "by start")),
    ],
)
def test_days_counted_from_the_midnight_of_a_breach(rules):
    assert brief(rules) == [("warning", "counted-from-breach", "2", "1")]


@pytest.mark.parametrize(
    "rules",
    [
        after_breach("within 5 days of (1 day before at)"),
        after_breach("within 5 days of start"),
        after_breach("within 5 hours"),
        after_breach("promptly"),
        after_breach("within 5 days", CALL.replace("2 days", "2 hours")),
        after_breach("within 5 days", "Rule 1\n  when called\n  require amount above RM 0\n"),
        after_breach("within 5 days", "Rule 1\n  when called\n  forbid fined within 9 days\n"),
    ],
)
def test_a_period_that_starts_when_a_reader_expects(rules):
    assert brief(rules) == []


def following(asked, owed="amount", paid="paid"):
    return (
        f"Rule 1\n  when called\n  require paid totalling at least {owed} within 2 hours\n"
        f"Rule 3\n  rate is 2% unless determined otherwise\n  uplift is 110% unless determined otherwise\n"
        "Rule 2\n  when Rule 1 is breached\n"
        f"  require {paid} totalling at least {asked} within 5 days\n"
    )


@pytest.mark.parametrize(
    "rules",
    [
        following("amount", "amount + margins"),
        following("amount - margins"),
        following("amount * uplift"),
        following("amount * (100% - rate)"),
        following("(the lower of amount and RM 50)"),
        following("(if bank then amount otherwise 10% of amount)"),
        following("50% of amount", "(50% of amount) + margins"),
    ],
)
def test_a_new_debt_that_may_be_meant_as_the_old_one(rules):
    assert brief(rules) == [("warning", "new-debt", "2", "1")]


@pytest.mark.parametrize(
    "rules",
    [
        following("amount * (100% + rate)"),
        following("10% of amount"),
        following("amount * rate"),
        following("(the higher of (10% of amount) and RM 50)"),
        following("(if amount above RM 900 then RM 50 otherwise RM 5)"),
        following("RM 50"),
        following("margins"),
        following("amount - margins", paid="fined"),
        following("amount - margins", paid='paid from "Sponsor"'),
    ],
)
def test_a_debt_that_is_plainly_the_old_one_or_plainly_new(rules):
    assert brief(rules) == []


def forbidding(deadline):
    return f"Rule 1\n  when called\n  forbid told {deadline}\n"


@pytest.mark.parametrize("deadline", ["by 2 days before at", "by 2 days before the date of at"])
def test_a_prohibition_that_ends_before_it_starts(deadline):
    assert brief(forbidding(deadline)) == [("warning", "backward-prohibition", "1", "told")]
    assert "`within 2 days of (2 days before at)`" in traps(forbidding(deadline))[0].hint
    log = [event("04-01 09:00", "told"), event("04-05 09:00", "told"), event("04-06 09:00", "called")]
    assert statuses(book(forbidding(deadline)), log, "05-01") == ["complied"]


@pytest.mark.parametrize("start", ["start", "(9 days after at)", "the last day of the month of at"])
def test_a_prohibition_that_is_still_to_end(start):
    assert brief(forbidding(f"by 2 days before {start}")) == []


@pytest.mark.parametrize(("day", "status"), [("03", "complied"), ("05", "breached"), ("07", "complied")])
def test_a_prohibition_on_the_days_before_its_trigger(day, status):
    rules = forbidding("within 2 days of (2 days before at)")
    log = sorted([event(f"04-{day} 09:00", "told"), event("04-06 09:00", "called")], key=lambda e: e["at"])
    assert brief(rules) == []
    assert statuses(book(rules), log, "05-01") == [status]


@pytest.mark.parametrize(
    ("clause", "found", "status"),
    [("", [("warning", "new-debt", "2", "1")], "breached"), ("counting earlier ones", [], "complied")],
)
def test_a_shortfall_in_what_was_to_be_paid_beforehand(clause, found, status):
    rules = (
        "Rule 1\n  when called\n  require paid totalling at least amount beforehand\n"
        "Rule 2\n  when Rule 1 is breached\n"
        f"  require paid totalling at least amount within 2 hours {clause}\n"
    )
    log = [
        event("04-04 09:00", "paid", amount=20),
        event("04-04 10:00", "called", amount=30),
        event("04-04 11:00", "paid", amount=10),
    ]
    assert brief(rules) == found
    assert statuses(book(rules), log, "05-01") == ["breached", status]


def limiting(limit):
    return (
        "event dealt about member: Member\n  buyer: Member\n  amount: money\n"
        "Rule 1\n  limit is RM 100 unless determined otherwise\n"
        f"Rule 2\n  when dealt\n  require amount at most {limit} from buyer\n"
    )


@pytest.mark.parametrize(
    ("limit", "found", "status"),
    [("limit", [("warning", "whose-parameter", "2", "limit")], "complied"), ("buyer.limit", [], "breached")],
)
def test_a_parameter_of_the_subject_in_a_requirement_on_another_party(limit, found, status):
    log = [
        event("04-01", "determination", name="limit", value="5", subject="B"),
        event("04-02 09:00", "dealt", buyer="B", amount="50"),
    ]
    assert brief(limiting(limit)) == found
    assert statuses(book(limiting(limit)), log) == [status]


@pytest.mark.parametrize(
    ("rules", "acknowledged"),
    [
        (excepting("suspended"), 'exception-read-once "suspended"'),
        (beside_call("RM 25"), 'shared-payment "1"'),
        (after_breach("within 5 days"), 'counted-from-breach "Rule 1"'),
        (following("amount - margins"), 'new-debt "1"'),
    ],
)
def test_a_warning_names_both_provisions_and_can_be_acknowledged(rules, acknowledged):
    later = 'amendment later "Later"\n  effective 2017-01-01\n  renumber Rule 1 as Rule 7\n'
    (found,) = traps(rules, later=later)
    assert "Rule 1" in found.message and "Rule 2" in found.message
    line = f'  acknowledge {acknowledged} because "Meant."\n'
    assert [each.severity for each in traps(rules + line, later=later)] == ["note"]
    assert [each.code for each in traps(CALL + line)] == ["unused-acknowledgement"]


def test_the_remedies_do_what_the_warnings_say():
    called = event("04-01 09:00", "called", amount="70", call="C1")
    paid = event("04-02 09:00", "paid", amount="70", call="C1")
    assert statuses(book(beside_call("amount + RM 25")), [called, paid], "05-01") == ["complied", "breached"]
    # The call is due on 3 April, so five days end with the 8th.
    counted = book(after_breach("within 5 days of (1 day before at)"))
    assert statuses(counted, [called, event("04-08 23:00", "told")]) == ["breached", "complied"]
    assert statuses(counted, [called, event("04-09 01:00", "told")]) == ["breached", "breached"]
    tested = book("""
        Rule 1
          when called
          set flagged to yes
          for each Member, once (flagged and not suspended) has lasted 2 days
          forbid flagged
    """)
    other = event("04-01 10:00", "called", "B")
    assert statuses(tested, [called, other, event("04-02 09:00", "suspended")], "05-01") == ["breached"]
