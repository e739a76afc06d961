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
