"""What a log did not put to the test is listed, with the true reason."""

import pytest
from short_logs import log_of, report_of
from vocabulary import book

from support import write_events

CAPITAL = "Rule 1\n  at all times, for each Member\n  require capital at least RM 40\n"


def unassessed(rules, log, **options):
    report = report_of(book(rules), log, **options)
    return {each.rule: sorted(each.subjects) for each in report.unassessed}


@pytest.mark.parametrize(
    ("others", "expected"),
    [
        ("04-05 09:00 admitted B", {"1": ["B"]}),
        ("04-05 09:00 admitted B; 04-06 09:00 reported B capital=40", {}),
        ("04-05 09:00 told C; 04-06 09:00 suspended B", {"1": ["B", "C"]}),
        ("04-05 09:00 reported B", {}),  # undetermined, and so listed as a finding
    ],
)
def test_a_party_that_a_standing_requirement_never_assessed_is_named(others, expected):
    assert unassessed(CAPITAL, f"04-04 09:00 reported capital=40; {others}") == expected


def test_each_standing_requirement_names_its_own_parties():
    rules = f"{CAPITAL}Rule 2\n  at all times, for each Member\n  forbid bank"
    log = "04-04 09:00 reported capital=40; 04-05 09:00 admitted B bank=no"
    assert unassessed(rules, log) == {"1": ["B"], "2": ["A"]}


GROUPS = """
party Family
extend Member
  family: Family
extend reported
  sets family
event founded about family: Family
Rule 1
  SCOPE, for each Family
  require the sum of (m.margins for each m in every Member where m.family is family) at most RM 50
"""


@pytest.mark.parametrize("scope", ["every day", "every week", "at all times"])
def test_a_party_that_only_a_field_names_is_not_passed_in_silence(scope):
    founded = [{"type": "founded", "at": "2016-04-04 08:00", "family": name} for name in ("Oak", "Elm")]
    log = [founded[0], *log_of("04-04 09:00 reported family=Elm margins=51")]
    rules = GROUPS.replace("SCOPE", scope)
    assert unassessed(rules, log, as_of="2016-04-12") == {"1": ["Elm"]}
    report = report_of(book(rules), [*log, founded[1]], as_of="2016-04-12")
    assert {each.subject for each in report.findings if each.status == "breached"} == {"Elm"}
    # The week had begun when they were founded, and it is not judged for them.
    assert [each.subjects for each in report.unassessed] == (
        [("Elm", "Oak")] if scope == "every week" else []
    )


CALCULATIONS = """
Rule 1
  when fined
  require amount at most largest
Rule 2
  largest is 2 * unit_fine
Rule 3
  unit_fine is RM 15
Rule 4
  given lots: whole number
  fee is lots * unit_fine
Rule 5
  smallest is RM 3
Rule 6
  when paid
  require amount at least smallest
Rule 7
  schedule Rebate by lots
    below 10 gives 0%
    from 10 gives 1%
"""


@pytest.mark.parametrize(
    ("log", "expected"),
    [
        ("04-04 09:00 fined amount=5", ["4", "5", "6", "7"]),
        ("04-04 09:00 paid amount=5", ["1", "2", "3", "4", "7"]),
        ("04-04 09:00 fined amount=5; 04-04 09:00 paid amount=5", ["4", "7"]),
    ],
)
def test_a_calculation_that_no_judged_requirement_used_is_unchecked(log, expected):
    assert sorted(each.rule for each in report_of(book(CALCULATIONS), log).unchecked) == expected


def reason(scope, as_of="2016-07-01", covers=("paid",)):
    rules = book(f"Rule 1\n  {scope}\n  require paid within 4 days\nRule 2\n  when admitted\n  forbid bank")
    (found,) = report_of(rules, "04-05 09:00 admitted bank=no", as_of=as_of, covers=covers).unchecked
    assert found.rule == "1"
    return found.reason


@pytest.mark.parametrize("cycle", ["day", "month", "Business Day"])
def test_a_recurring_rule_that_applied_to_nobody_does_not_claim_that_no_period_started(cycle):
    assert "no period" not in reason(f"every {cycle}, for each Member where bank")


def test_the_other_reasons_for_not_judging_a_recurring_rule_are_still_given():
    assert "no period" in reason("every month, for each Member", as_of="2016-04-20")
    assert "no paid event" in reason("every month, for each Member", covers=())


@pytest.mark.parametrize(
    ("row", "warned"),
    [
        ("04-03 waiver rule=1", False),
        ("04-03 waiver Z rule=1", True),
        ("04-03 waiver rule=1 key=K9", True),
        ("04-03 determination name=cap value=9", False),
        ("04-03 determination name=cap value=9 subject=A", False),
        ("04-03 determination name=cap value=9 subject=Z", True),
    ],
)
def test_a_waiver_or_determination_that_reached_nothing_is_warned_of(tmp_path, row, warned):
    rules = book(
        "Rule 1\n  cap is RM 5 unless determined otherwise\n  when fined\n  require amount at most cap"
    )
    path = write_events(
        tmp_path / "log.jsonl", log_of(f"04-01 09:00 told; {row}; 04-04 09:00 fined amount=70")
    )
    assert [(each.file, each.line) for each in report_of(rules, [path]).warnings] == [(str(path), 2)] * warned


def test_a_party_admitted_as_a_period_starts_is_named_for_it():
    rules = "Rule 1\n  every month, for each Member\n  require told by the 10th day of first_day"
    assert unassessed(rules, "04-01 admitted; 05-05 told", as_of="2016-05-20") == {"1": ["A"]}


def test_a_party_that_only_an_unknown_subject_may_have_made_known_is_not_passed_in_silence():
    rules = """
        event dealt about "Market"
          buyer: Member
        Rule 1
          when dealt
          require told from buyer within 1 day
        Rule 2
          when Rule 1 is breached
          set flagged to yes
        Rule 3
          at all times, for each Member
          forbid flagged
    """
    assert unassessed(rules, [{"type": "dealt", "at": "2016-04-04 09:00"}]) == {"3": ["(unnamed)"]}
