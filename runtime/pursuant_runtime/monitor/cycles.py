"""The periods of a recurring duty."""

from datetime import date

from pursuant_runtime.values.periods import DAY, Month

_MONTHS = {"month": 1, "quarter": 3, "year": 12}


def period_around(cycle: str, day: date) -> tuple[date, date]:
    """The first and last day of the period that holds a day. Any cycle of a calendar's is daily.

    >>> [str(day) for day in period_around("quarter", date(2016, 5, 17))]
    ['2016-04-01', '2016-06-30']
    """
    if cycle in _MONTHS:
        first = Month(day.year, day.month).plus(-((day.month - 1) % _MONTHS[cycle]))
        return first.first_day, first.plus(_MONTHS[cycle] - 1).last_day
    if cycle == "week":
        monday = day - day.weekday() * DAY
        return monday, monday + 6 * DAY
    return day, day


def next_start(cycle: str, day: date) -> date:
    """The first day, on or after this one, on which a period starts."""
    first, last = period_around(cycle, day)
    return day if first == day else last + DAY
