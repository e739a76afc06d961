"""An event that gives only its date settles what every time of that day would settle, and no more."""

import pytest
from short_logs import log_of, report_of, verdicts
from vocabulary import book

CURE = """
    Rule 1
      when called
      require paid totalling at least amount within 2 hours
    Rule 2
      when Rule 1 is breached
      require paid totalling at least amount within 1 day
"""


@pytest.mark.parametrize(
    ("called", "expected"), [("09:00", "complied"), ("23:00", "breached"), ("", "undetermined")]
)
def test_a_payment_that_may_have_come_before_the_call_does_not_surely_cure_it(called, expected):
    log = f"04-06 {called} called amount=50; 04-06 22:00 paid amount=50"
    assert verdicts(book(CURE), log, rule="2") == expected


@pytest.mark.parametrize(
    ("restored", "expected"), [("09:00", "breached"), ("15:00", ""), ("", "undetermined")]
)
def test_a_spell_that_may_have_been_broken_may_not_have_lasted(restored, expected):
    rules = "Rule 1\n  for each Member, once suspended has lasted 6 hours\n  require told within 1 day"
    rules += "\nRule 2\n  when restored\n  forbid flagged"
    assert verdicts(book(rules), f"04-06 {restored} restored; 04-06 14:00 suspended", rule="1") == expected


def test_a_second_spell_that_is_not_certain_says_that_it_may_be_the_first():
    rules = "Rule 1\n  at all times, for each Member\n  require capital at least RM 100"
    log = "04-04 10:00 reported capital=50; 04-05 reported capital=200; 04-05 11:00 reported capital=60"
    # Reported at 09:00, the 200 is replaced and there are two spells. At 12:00 it stands, and there is one.
    first, second = (each for each in report_of(book(rules), log).findings if each.status == "breached")
    assert "may have begun earlier" in second.message
    assert "may have begun earlier" not in first.message


@pytest.mark.parametrize("first", ["04-06 00:00 suspended", "04-06 suspended"])
def test_a_dated_event_comes_after_the_rows_at_midnight_and_the_dated_rows_above_it(first):
    assert verdicts(book("Rule 1\n  when told\n  forbid suspended"), f"{first}; 04-06 told") == "breached"


@pytest.mark.parametrize(
    ("after", "expected"),
    [
        ("04-06 00:00 restored", "complied"),
        ("04-06 restored", "breached"),
        ("04-06 00:01 restored", "undetermined"),
        ("04-06 waiver rule=1", "waived"),
        ("04-06 10:00 waiver rule=1", "undetermined"),
    ],
)
def test_what_is_written_below_a_dated_event_may_still_come_first(after, expected):
    rules = book("Rule 1\n  when told\n  forbid suspended")
    assert verdicts(rules, f"04-05 suspended; 04-06 told; {after}") == expected


def test_a_live_monitor_holds_a_verdict_that_the_rest_of_the_day_could_change():
    rules = book("Rule 1\n  when told\n  forbid suspended")
    log = log_of("04-05 09:00 admitted; 04-06 told; 04-06 10:00 suspended; 04-07 10:00 admitted")
    monitor = rules.monitor()
    given = [[each.status for each in monitor.feed(event)] for event in log]
    assert given == [[], [], [], ["undetermined"]]
    assert [each.status for each in report_of(rules, log).findings] == ["undetermined"]


def test_one_act_does_not_surely_serve_either_of_two_followers_whose_order_is_unknown():
    rules = """
        Rule 1
          when called
          forbid paid within 2 days
        Rule 2
          when Rule 1 is breached
          require told no later than (the date of at) counting earlier ones
    """
    log = "04-04 called; 04-04 10:00 called; 04-05 09:00 told; 04-06 09:00 paid"
    assert verdicts(book(rules), log, rule="2") == "undetermined; undetermined"


def test_a_dated_event_may_start_a_spell_after_the_timed_ones_of_its_day_have_ended_theirs():
    rules = "Rule 1\n  for each Member, once suspended has lasted 0 days\n  require told within 1 day"
    log = "04-06 suspended; 04-06 09:00 suspended; 04-06 23:00 restored"
    assert verdicts(book(rules), log) == "undetermined"


@pytest.mark.parametrize(
    ("log", "as_of", "warning"),
    [
        ("04-04 12:00 called; 04-05 told", None, "a pending duty falls due later that day"),
        ("04-04 12:00 called; 04-05 08:00 told; 04-05 told", None, "a pending duty falls due later that day"),
        ("04-04 12:00 called; 04-05 00:00 told", None, ""),
        ("04-05 12:00 called; 04-05 told", None, ""),
        ("04-04 12:00 called; 04-05 told", "2016-04-05 10:00", "taken to have happened by the as-of time"),
        ("04-04 12:00 called; 04-04 told", "2016-04-05 10:00", ""),
        ("04-05 12:00 called; 04-05 told", "2016-04-05", ""),
    ],
)
def test_an_as_of_time_within_the_day_of_a_dated_event_is_warned_of(log, as_of, warning):
    report = report_of(book("Rule 1\n  when called\n  require paid within 24 hours"), log, as_of=as_of)
    assert [each.status for each in report.findings] == ["pending"]
    assert [warning in each.message for each in report.warnings] == [True] * bool(warning)


@pytest.mark.parametrize(
    ("told", "expected"), [("09:00", "complied"), ("15:00", "breached"), ("", "undetermined")]
)
def test_a_last_row_with_only_a_date_may_come_after_a_deadline_of_that_day(told, expected):
    rules = """
        Rule 1
          when called
          require paid within 24 hours
        Rule 2
          when Rule 1 is breached
          set suspended to yes
        Rule 3
          when told
          forbid suspended
    """
    assert verdicts(book(rules), f"04-04 10:00 called; 04-05 {told} told", rule="3", as_of=None) == expected


@pytest.mark.parametrize(
    ("called", "restored", "expected"),
    [("09:00", "10:00", "breached"), ("09:00", "12:10", "complied"), ("", "", "undetermined")],
)
def test_a_dated_event_may_undo_what_a_breach_of_that_day_sets(called, restored, expected):
    rules = """
        Rule 1
          when called
          require paid by 11:00 on the date of at
        Rule 2
          when Rule 1 is breached
          set suspended to yes
        Rule 3
          when told
          forbid suspended
    """
    log = f"04-04 {called} called; 04-04 {restored} restored; 04-05 10:00 told"
    assert verdicts(book(rules), log, rule="3") == expected


@pytest.mark.parametrize(
    ("amount", "expected"), [("", ["undetermined"]), ("amount=70", ["breached", "undetermined"])]
)
def test_a_live_monitor_gives_a_finding_again_only_if_a_later_waiver_changes_its_status(amount, expected):
    monitor = book("Rule 1\n  when called\n  require amount at most RM 10").monitor()
    given = [
        each
        for row in log_of(f"04-06 called {amount}; 04-06 09:00 waiver rule=1")
        for each in monitor.feed(row)
    ]
    assert [each.status for each in [*given, *monitor.advance("2016-04-07")]] == expected
