"""Summer time, a weekend that moves, and the published vectors of other date libraries."""

import csv
import re
from collections import defaultdict

import pytest

from harness import Expressions, rows, rulebook_in
from support import CALENDAR, ENGINES, SHARED, needs_shared

# In London the clocks went forward at 01:00 on 2016-03-27, and back at 02:00 on 2016-10-30.
LONDON = rows("""
    1 hour after 2016-03-27 00:30 => 2016-03-27T02:30:00+01:00
    24 hours after 2016-03-26 12:00 => 2016-03-27T13:00:00+01:00
    12:00 on 1 day after 2016-03-26 12:00 => 2016-03-27T12:00:00+01:00
    01:30 on 2016-03-27 => 2016-03-27T02:30:00+01:00
    01:30 on 2016-10-30 => 2016-10-30T01:30:00+01:00
    1 hour after 2016-10-30 01:30 => 2016-10-30T01:30:00+00:00
    1 hour after 2016-10-30 01:30 is after 2016-10-30 01:45 => yes
    the number of minutes from 2016-10-30 00:00 to 2016-10-31 00:00 => 1500
    the number of days from 2016-03-26 23:30 to 2016-03-28 00:30 => 2
    the date of 2016-06-30T23:30Z => 2016-07-01
    the date of (24 hours after 2016-03-26 23:30) => 2016-03-28
    the time of (24 hours after 2016-10-29 12:00) => 11:00:00
""")


@pytest.fixture(scope="module")
def in_london():
    return Expressions([text for text, _ in LONDON], zone="Europe/London")


@pytest.mark.parametrize(("expression", "expected"), LONDON)
def test_summer_time(in_london, expression, expected):
    assert in_london(expression).text == expected


def calendar_of(*entries):
    return "date,entry,detail\n2010-01-01,first day,\n2020-12-31,last day,\n" + "\n".join(entries) + "\n"


def test_each_date_has_the_weekend_of_its_time():
    calendar = calendar_of(
        "2010-01-01,weekend,Thursday Friday", "2013-06-29,weekend,Friday Saturday", "2013-07-06,open,"
    )
    days = "the Business Days from 2013-06-26 to 2013-07-07"
    found = Expressions([days], calendar=calendar)(days).json
    assert [day[5:] for day in found] == [
        "06-26",
        "06-30",
        "07-01",
        "07-02",
        "07-03",
        "07-04",
        "07-06",
        "07-07",
    ]


def test_a_market_may_have_no_weekend():
    phrase = "1 Business Day after 2016-01-08"
    assert Expressions([phrase], calendar=calendar_of("2010-01-01,weekend,none"))(phrase).text == "2016-01-09"


@pytest.mark.parametrize("engine", ENGINES)
def test_a_day_of_25_hours_counts_in_full(engine):
    rules = """
    event told about firm
    event paid about firm
    Rule 1
      when told
      require paid within 1 day
    """
    events = [{"type": "told", "at": "2016-10-29T09:00", "firm": firm} for firm in "AB"]
    events.append({"type": "paid", "at": "2016-10-30T23:59:59Z", "firm": "A"})
    events.append({"type": "paid", "at": "2016-10-31T00:00:00Z", "firm": "B"})
    report = rulebook_in(rules, "Europe/London", CALENDAR).check(events, engine=engine, include_complied=True)
    assert {each.subject: each.status for each in report.findings} == {"A": "complied", "B": "breached"}


def vectors(name, delimiter):
    with (SHARED / "outside" / "dates" / name).open(encoding="utf-8") as file:
        found = [[cell.strip() for cell in row] for row in csv.reader(file, delimiter=delimiter) if row][1:]
    assert found
    return found


@needs_shared
@pytest.mark.parametrize("name", ["catala_exact_computations.csv", "catala_ambiguous_computations.csv"])
def test_catala_months_stop_at_the_end_of_the_month(name):
    phrase = "d days after (y years + m months) after start"
    work_out = Expressions([phrase], "start: date\ny: whole number\nm: whole number\nd: whole number")
    for start, period, *_, expected in vectors(name, ";"):
        y, m, d = map(int, re.findall(r"-?\d+", period))
        assert work_out(phrase, start=start, y=y, m=m, d=d).text == expected, (start, period)


@needs_shared
def test_catala_first_and_last_days():
    phrase = "[the first day of start, the last day of start]"
    work_out = Expressions([phrase], "start: date")
    for start, *expected in vectors("catala_first_last_day_of_month.csv", ";"):
        assert work_out(phrase, start=start).json == expected


@needs_shared
def test_strata_shifts():
    phrase = "n Business Days after start"
    by_calendar = defaultdict(list)
    for start, count, expected, weekend, holidays in vectors("strata_shift.csv", ","):
        by_calendar[weekend, holidays].append((start, int(count), expected))
    for (weekend, holidays), cases in by_calendar.items():
        calendar = calendar_of(
            f"2010-01-01,weekend,{weekend}", *(f"{day},closed," for day in holidays.split())
        )
        work_out = Expressions([phrase], "start: date\nn: whole number", calendar=calendar)
        for start, count, expected in cases:
            assert work_out(phrase, start=start, n=count).text == expected, (start, count)


NEXT, LAST = "(the Business Day on or after start)", "(the Business Day on or before start)"
CONVENTIONS = {
    "NO_ADJUST": "start",
    "FOLLOWING": NEXT,
    "PRECEDING": LAST,
    "MODIFIED_FOLLOWING": f"if the month of {NEXT} is the month of start then {NEXT} otherwise {LAST}",
    "MODIFIED_PRECEDING": f"if the month of {LAST} is the month of start then {LAST} otherwise {NEXT}",
    "MODIFIED_FOLLOWING_BI_MONTHLY": f"if the month of {NEXT} is not the month of start or "
    f"(start at most the 15th day of start and {NEXT} above the 15th day of start) "
    f"then {LAST} otherwise {NEXT}",
    "NEAREST": f"if the weekday of start is one of [sunday, monday] then {NEXT} otherwise {LAST}",
}


@needs_shared
def test_strata_rolls():
    calendar = calendar_of("2010-01-01,weekend,Sat Sun")
    work_out = Expressions(CONVENTIONS.values(), "start: date", calendar=calendar)
    for convention, start, expected, weekend in vectors("strata_roll.csv", ","):
        assert weekend == "Sat Sun"
        assert work_out(CONVENTIONS[convention], start=start).text == expected, (convention, start)
