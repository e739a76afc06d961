"""Dates, times and periods, in the rulebook's zone and on its calendars."""

from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import Any

from pursuant_runtime.errors import InputError
from pursuant_runtime.evaluation.operations.amounts import rising, whole
from pursuant_runtime.evaluation.operations.choices import strict
from pursuant_runtime.evaluation.operations.lists import within_limit
from pursuant_runtime.evaluation.world import World
from pursuant_runtime.values.calendars import days_from
from pursuant_runtime.values.numbers import quotient
from pursuant_runtime.values.periods import WEEKDAYS, Month, Period, add_months
from pursuant_runtime.values.unknown import Unknown, blend
from pursuant_runtime.values.zones import instant_of, some_time_on


@strict
def period(count: Any, unit: str, size: int = 1) -> Period:
    return Period(whole(count * size, f"a number of {unit.removesuffix('s')}s"), unit)


@strict
def scaled(length: Period, factor: Any) -> Any:
    return period(factor, length.unit, length.count)


@strict
def lengthened(first: Period, second: Period) -> Period:
    return Period(first.count + second.count, first.unit)


def date_of(world: World, moment: Any) -> Any:
    if type(moment) is datetime:
        return world.day_of(moment)
    return rising(lambda known: date_of(world, known), moment) if type(moment) is Unknown else moment


@strict
def time_of(world: World, instant: datetime) -> time:
    return instant.astimezone(world.zone).time()


@strict
def time_on(world: World, clock: time, day: date) -> datetime:
    return instant_of(day, clock, world.zone)


def month_of(day: Any) -> Any:
    return rising(lambda known: Month(known.year, known.month), day)


def year_of(day: Any) -> Any:
    return rising(lambda known: known.year, day)


@strict
def month_number_of(day: date | Month) -> int:
    return day.month


@strict
def weekday_of(day: date) -> str:
    return WEEKDAYS[day.weekday()]


def after(world: World, length: Any, start: Any) -> Any:
    """Hours count from an instant or a time. Days and months count from a date, and give one."""
    if type(length) is Unknown:
        return blend(length, start)
    if type(start) is datetime:
        if length.unit == "seconds":
            return start + _seconds(length.count)
        if length.unit in world.calendars:
            return world.open_day_after(length.unit, world.day_of(start), length.count)
    if type(start) is Unknown:
        return rising(lambda known: after(world, length, known), start)
    if isinstance(start, Month):
        return start.plus(length.count)
    if length.unit == "seconds":
        return _seconds_after(world, length, start)
    day = date_of(world, start)
    if length.unit == "days":
        return day + timedelta(days=length.count)
    if length.unit == "months":
        return add_months(day, length.count)
    return world.open_day_after(length.unit, day, length.count)


@strict
def duration(length: Period) -> timedelta:
    """Of a period in hours, minutes or seconds."""
    return _seconds(length.count)


@lru_cache(maxsize=1024)
def _seconds(count: int) -> timedelta:
    return timedelta(seconds=count)


def _seconds_after(world: World, length: Period, start: Any) -> Any:
    if isinstance(start, datetime):
        return start + timedelta(seconds=length.count)
    if isinstance(start, date):
        return after(world, length, some_time_on(start, world.zone))
    day = date(2000, 1, 1)
    end = datetime.combine(day, start) + timedelta(seconds=length.count)
    if end.date() != day:
        raise InputError(f"{length} from {start} is on another day", "Count from an instant instead.")
    return end.time()


def before(world: World, length: Any, end: Any) -> Any:
    return after(world, scaled(length, -1), end)


def first_day_of(month: Any) -> Any:
    return rising(lambda known: known.first_day, month)


def last_day_of(month: Any) -> Any:
    return rising(lambda known: known.last_day, month)


@strict
def nth_day_of(number: int, month: Month) -> date:
    """Like all month arithmetic, it stops at the month's end."""
    return month.first_day.replace(day=min(number, month.last_day.day))


@strict
def nth_open_day_of(world: World, term: str, number: int, month: Month) -> Any:
    days = open_days_from(world, term, month.first_day, month.last_day)
    return days[number - 1] if number <= len(days) else Unknown([f"{number} {term}s in {month}"])


@strict
def is_open(world: World, term: str, day: date) -> bool:
    world.note_days(world.calendars[term], day, day)
    return world.calendars[term].is_open(day)


def open_day_from(world: World, term: str, day: Any, forward: bool) -> Any:
    def roll(known: date) -> date:
        rolled = world.calendars[term].roll(known, forward)
        world.note_days(world.calendars[term], known, rolled)
        return rolled

    return rising(roll, day)


@strict
def each_day_from(first: date, last: date) -> list[date]:
    within_limit((last - first).days + 1)
    return list(days_from(first, last))


@strict
def open_days_from(world: World, term: str, first: date, last: date) -> list[date]:
    if first <= last:
        world.note_days(world.calendars[term], first, last)
    return list(filter(world.calendars[term].is_open, days_from(first, last)))


@strict
def days_between(first: date, last: date) -> int:
    return (last - first).days


@strict
def months_between(first: Any, last: Any) -> int:
    """Between dates, only complete months count."""
    if last < first:
        return -int(months_between(last, first))
    months: int = (last.year - first.year) * 12 + last.month - first.month
    return months - (isinstance(first, date) and add_months(first, months) > last)


@strict
def minutes_between(first: Any, last: Any) -> Any:
    if isinstance(first, time):
        first, last = (datetime.combine(date.min, each) for each in (first, last))
    return quotient((last - first) // timedelta(microseconds=1), 60_000_000)
