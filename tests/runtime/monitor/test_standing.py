"""Requirements that hold at all times, recur, or wait for a condition to last."""

import pytest
from vocabulary import book, event, findings, statuses, timeline

import pursuant

RULES = """
    Rule 1 Capital
      (a) share is 10% unless determined otherwise
          at all times, for each Member
          require capital at least the higher of RM 500 and share of margins
    Rule 2 Banks
      Rule 1(a) does not apply where bank
"""
CAPITAL = book(RULES)
ADMITTED = event("01-04", "admitted", bank=False)


def report(at, capital, margins=1000, member="A"):
    return event(at, "reported", member, capital=capital, margins=margins)


def test_it_starts_with_the_first_report_and_gives_one_finding_a_spell():
    log = [ADMITTED, report("02-01", 500), report("02-02", 600), report("02-03", 499), report("02-04", 1)]
    assert timeline(CAPITAL, [*log, report("02-05", 500)]) == [
        ("02-01 00:00", "complied"),
        ("02-03 00:00", "breached"),
        ("02-05 00:00", "complied"),
    ]


def test_a_field_left_out_makes_its_fact_unknown_again():
    log = [ADMITTED, report("02-01", 600), report("02-02", 600, None), report("02-03", 499, None)]
    found = findings(CAPITAL, log)
    assert [(each.status, each.missing) for each in found] == [
        ("complied", ()),
        ("undetermined", ("margins",)),
        ("breached", ()),
    ]


def test_a_determination_reaches_its_subject_or_everyone():
    log = [
        ADMITTED,
        event("01-04", "admitted", "B", bank=False),
        report("02-01", 600),
        report("02-01", 600, member="B"),
    ]
    log += [
        event("03-01", "determination", name="share", value="61%", subject="B"),
        event("04-01", "determination", name="share", value="70%"),
    ]
    breaches = [(each.subject, each.at.month) for each in findings(CAPITAL, log) if each.status == "breached"]
    assert breaches == [("B", 3), ("A", 4)]


def test_a_new_version_judges_it_again_without_an_event():
    amendment = """
        amendment higher "A higher floor"
          effective 2016-03-01
          substitute "RM 500" with "RM 700" in logic of Rule 1(a)
    """
    found = findings(book(RULES, amendment=amendment), [ADMITTED, report("02-01", 600)], "04-01")
    assert [(each.version, f"{each.at:%m-%d}", each.status) for each in found] == [
        ("base", "02-01", "complied"),
        ("higher", "03-01", "breached"),
    ]


def test_a_spell_that_outlasts_a_waiver_is_a_breach_from_then():
    log = [ADMITTED, event("01-20", "waiver", rule="1", until="2016-02-10"), report("02-01", 1)]
    assert timeline(CAPITAL, log, "03-01") == [("02-01 00:00", "waived"), ("02-11 00:00", "breached")]


def test_a_renewal_on_the_next_day_leaves_no_gap():
    log = [ADMITTED, event("01-20", "waiver", rule="1", until="2016-02-10"), report("02-01", 1)]
    log += [event("02-11", "told"), event("02-11", "waiver", rule="1", until="2016-02-20")]
    assert timeline(CAPITAL, log, "03-01") == [("02-01 00:00", "waived"), ("02-21 00:00", "breached")]
    assert timeline(CAPITAL, log[:-1]) == [("02-01 00:00", "waived"), ("02-11 00:00", "breached")]


def test_a_waiver_does_not_excuse_a_breach_that_was_there_already():
    log = [
        ADMITTED,
        report("02-01", 1),
        event("02-02", "waiver", rule="1", until="2016-02-10"),
        report("02-03", 2),
    ]
    assert timeline(CAPITAL, log, "03-01") == [("02-01 00:00", "breached")]


def test_a_requirement_on_other_parties_facts_is_judged_again_when_they_change():
    rulebook = book("""
        Rule 1 Concentration
          at all times, for each Member
          require margins at most 60% of the sum of (each_one.margins for each each_one in every Member)
    """)
    log = [report("02-01", 1, 100), report("02-02", 1, 100, "B"), report("02-03", 1, 10, "B")]
    mine = [(f"{each.at:%d}", each.status) for each in findings(rulebook, log) if each.subject == "A"]
    assert mine == [("01", "breached"), ("02", "complied"), ("03", "breached")]


MONTHLY = book("""
    Rule 1 Valuation
      every month, for "House"
      require valued during the first Business Day of first_day
    Rule 2 Anything
      when told
      require yes
""")


def test_a_recurring_duty_is_judged_only_if_the_log_covers_it():
    told = event("01-15 10:00", "told")
    result = MONTHLY.check([told], as_of="2016-03-15")
    assert [(each.rule, "holds no valued event" in each.reason) for each in result.unchecked] == [("1", True)]
    assert statuses(MONTHLY, [told], "03-15", covers=["valued"]) == ["complied", "breached", "breached"]


def test_one_performance_late_in_the_log_covers_the_periods_before_it():
    log = [event("01-15 10:00", "told"), event("03-01 10:00", "valued")]
    assert timeline(MONTHLY, log, "03-15")[1:] == [("02-02 00:00", "breached"), ("03-01 10:00", "complied")]


LASTING = book("""
    Rule 1 Long suspension
      for each Member, once suspended has lasted 10 days
      require told within 1 hour
""")


def test_a_condition_must_last_without_a_break():
    assert timeline(LASTING, [event("02-01 12:00", "suspended")], "03-01") == [("02-12 01:00", "breached")]
    broken = [
        event("02-01 12:00", "suspended"),
        event("02-11 23:00", "restored"),
        event("02-15", "suspended"),
    ]
    assert timeline(LASTING, broken, "03-01") == [("02-26 01:00", "breached")]


def test_a_log_in_which_no_rule_applied_is_refused():
    with pytest.raises(pursuant.NothingChecked, match="no rule of sample applied"):
        CAPITAL.check([ADMITTED])


def test_events_after_the_as_of_time_are_left_out_and_counted():
    result = CAPITAL.check([ADMITTED, report("02-01", 600), report("02-03", 1)], as_of="2016-02-02")
    assert (result.summary["breached"], result.tally.after_as_of, result.tally.judged) == (0, 1, 2)


@pytest.mark.parametrize("engine", ["compiled", "interpreted"])
def test_the_live_monitor_gives_findings_as_they_arise(engine):
    monitor = book("Rule 1 Duty\n  when called\n  require told within 1 day\n").monitor(engine=engine)
    assert monitor.feed(event("02-05 16:00", "called")) == []
    assert [each.status for each in monitor.open_duties()] == ["pending"]
    assert monitor.advance("2016-02-06") == []
    assert [each.status for each in monitor.advance("2016-02-07 00:00")] == ["breached"]
    assert monitor.open_duties() == []
    with pytest.raises(pursuant.InputError, match="before the monitor's time"):
        monitor.feed(event("02-06 12:00", "told"))
