"""An open duty takes the terms that the new version would have given it when it arose."""

import pytest
from short_logs import amendment, report_of, verdicts
from vocabulary import book

RULES = """
    Rule 1 Calls
      smallest is RM 20 unless determined otherwise
      grace is 15 days unless determined otherwise
      when called where amount above smallest and not suspended
      require paid totalling at least amount within (if flagged then 1 day otherwise grace)
    Rule 2 Flags
      when fined
      set flagged to yes
"""
CALLED = "05-25 09:00 called amount=70"
HEADING = 'substitute heading of Rule 1 with "Payment"'


def following(operation):
    return book(RULES, june=amendment(f"{operation}\nopen duties follow the new version"))


def requiring(duty):
    return following(f"substitute logic of Rule 1\n  when called\n  require {duty}")


@pytest.mark.parametrize(
    "since",
    [
        "05-26 09:00 told",
        "05-26 determination name=smallest value=500",
        "05-26 determination name=smallest value=500 subject=A",
        "05-26 09:00 suspended",
        "05-26 determination name=grace value=2_days",
        "05-26 determination name=grace value=90_days",
        "05-26 09:00 fined",
    ],
)
def test_what_happened_since_neither_drops_a_duty_nor_moves_its_deadline(since):
    rules = following(HEADING)
    assert verdicts(rules, f"{CALLED}; {since}", "due") == "06-09 breached"
    assert verdicts(rules, f"{CALLED}; {since}; 06-09 09:00 paid amount=70", "due") == "06-09 complied"


def test_a_determination_from_before_the_duty_still_governs_it():
    log = (
        f"05-20 determination name=grace value=30_days; {CALLED}; 05-26 determination name=grace value=2_days"
    )
    assert verdicts(following(HEADING), log, "due") == "06-24 breached"


def test_the_new_version_itself_moves_the_deadline():
    longer, shorter = (following(f'substitute "15" with "{days}" in logic of Rule 1') for days in (25, 3))
    assert verdicts(longer, f"{CALLED}; 06-15 09:00 paid amount=70", "due") == "06-19 complied"
    assert verdicts(shorter, CALLED, "due", "at") == "05-28 06-01 00:00 breached"


def test_a_duty_that_the_new_version_would_not_have_started_lapses_with_a_warning():
    rules = following('substitute "RM 20" with "RM 100" in logic of Rule 1')
    report = report_of(rules, f"{CALLED}; 05-25 10:00 called B amount=101")
    assert [(each.subject, each.status) for each in report.findings] == [("B", "breached")]
    assert len(report.warnings) == 1


@pytest.mark.parametrize(
    ("duty", "acts", "expected"),
    [
        ("told within 15 days", "05-26 09:00 paid amount=30", "breached"),
        ("told within 15 days", "05-26 09:00 paid amount=30; 06-05 09:00 told", "complied"),
        ("told within 15 days", "05-26 09:00 told", "complied"),
        ("told within 15 days", "05-24 09:00 told", "breached"),
        (
            "paid totalling at least amount within 20 days",
            "05-26 09:00 paid amount=30; 06-12 09:00 paid amount=40",
            "complied",
        ),
        (
            "paid where cleared totalling at least amount within 20 days",
            "05-26 09:00 paid amount=30 cleared=no; 06-12 09:00 paid amount=40 cleared=yes",
            "breached",
        ),
        (
            "fined totalling at least amount within 20 days",
            "05-26 09:00 paid amount=30; 06-12 09:00 fined amount=40",
            "breached",
        ),
    ],
)
def test_only_what_fits_the_new_terms_counts(duty, acts, expected):
    assert verdicts(requiring(duty), f"{CALLED}; {acts}") == expected


def moved(rules, operation):
    return book(rules, june=amendment(f"{operation}\nopen duties follow the new version"))


@pytest.mark.parametrize(
    ("called", "expected"),
    [
        ("05-30 09:00", "breached"),  # the cure is due on 31 May, and is missed as the version starts
        ("05-30 23:00", "complied"),  # it is due on 1 June, and so moves to 3 June
        ("05-30", "undetermined"),
    ],
)
def test_a_duty_that_may_have_been_breached_as_the_version_starts_may_have_had_consequences(called, expected):
    rules = """
        Rule 1
          when called
          require paid totalling at least amount within 2 hours
        Rule 2
          when Rule 1 is breached
          require paid totalling at least amount within 1 day
        Rule 3
          when Rule 2 is breached
          set suspended to yes
        Rule 4
          when told
          forbid suspended
    """
    rulebook = moved(rules, 'substitute "1 day" with "3 days" in logic of Rule 2')
    assert verdicts(rulebook, f"{called} called amount=70; 06-02 10:00 told", rule="4") == expected


@pytest.mark.parametrize(("amount", "expected"), [("amount=70", "breached"), ("", "undetermined")])
def test_a_duty_that_may_never_have_arisen_stays_in_doubt(amount, expected):
    rules = "Rule 1\n  when called where amount above RM 20\n  require told within 9 days"
    rulebook = moved(rules, "substitute logic of Rule 1\n  when called\n  require told within 9 days")
    assert verdicts(rulebook, f"05-25 09:00 called {amount}") == expected


@pytest.mark.parametrize(("paid", "expected"), [("call=X", "complied"), ("", "undetermined")])
def test_a_duty_that_may_have_been_performed_is_not_breached_by_a_shorter_period(paid, expected):
    rules = "Rule 1\n  when called\n  require paid matching call within 9 days"
    rulebook = moved(rules, 'substitute "9 days" with "4 hours" in logic of Rule 1')
    assert verdicts(rulebook, f"05-25 09:00 called call=X; 05-27 09:00 paid {paid}") == expected


@pytest.mark.parametrize(
    ("start", "expected"),
    [("05-31 09:00", "complied"), ("05-31 15:00", "breached"), ("05-31", "undetermined")],
)
def test_a_prohibition_that_may_have_ended_is_not_surely_lengthened(start, expected):
    rules = "Rule 1\n  when suspended\n  forbid told within 12 hours"
    rulebook = moved(rules, 'substitute "12 hours" with "5 days" in logic of Rule 1')
    assert verdicts(rulebook, f"{start} suspended; 06-02 10:00 told") == expected


@pytest.mark.parametrize(
    ("old", "new", "log"),
    [
        ("when called", "when fined", "05-25 09:00 called"),
        ("when Rule 2 is breached", "when Rule 3 is breached", "05-25 09:00 fined amount=1"),
        (
            "for each Member, once suspended has lasted 2 days",
            "for each Member, once suspended has lasted 20 days",
            "05-25 09:00 suspended; 06-02 09:00 restored",
        ),
    ],
)
def test_whether_a_duty_outlives_a_change_of_its_trigger_is_unknown(old, new, log):
    others = "".join(f"Rule {n}\n  when fined\n  forbid amount is RM {n - 1}\n" for n in (2, 3))
    rulebook = moved(
        f"Rule 1\n  {old}\n  require told within 9 days\n{others}",
        f"substitute logic of Rule 1\n  {new}\n  require told within 9 days",
    )
    assert verdicts(rulebook, log, rule="1") == "undetermined"


@pytest.mark.parametrize(("start", "expected"), [("start=2016-05-26", "breached"), ("", "undetermined")])
def test_a_prohibition_that_may_have_been_broken_and_ended_is_not_then_excepted(start, expected):
    rules = "Rule 1\n  when called\n  forbid told within 1 day of start\n"
    rules += "Rule 2\n  Rule 1 does not apply where suspended"
    rulebook = moved(rules, 'substitute "suspended" with "not suspended" in logic of Rule 2')
    assert verdicts(rulebook, f"05-25 09:00 called {start}; 05-26 09:00 told") == expected
