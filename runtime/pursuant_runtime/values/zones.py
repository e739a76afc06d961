"""Time zones, and conversion between a rulebook's local time and instants.

Instants keep a fixed offset, because Python compares and adds times in one named zone by the
wall clock, which goes wrong when the clocks change.
"""

import os
from collections.abc import Callable
from datetime import date, datetime, time, timedelta, timezone, tzinfo
from functools import cache, lru_cache
from io import BytesIO
from zoneinfo import ZoneInfo

import msgspec
import tzdata

from pursuant_runtime.errors import InputError
from pursuant_runtime.values.periods import DAY
from pursuant_runtime.values.unknown import Unknown

TICK = timedelta(microseconds=1)
#: What is missing where an event gives only its date.
TIME_OF_DAY = Unknown(["the time of day"])
#: The release of the IANA time zone database that every zone comes from, such as "2025b".
TZDATA_VERSION: str = tzdata.IANA_VERSION


class _PackagedZone(ZoneInfo):
    """A zone read from the `tzdata` package. It is pickled and copied by name."""

    def __reduce__(self) -> tuple[Callable[[str], ZoneInfo], tuple[str]]:
        return zone_named, (self.key,)


def _packaged(*path: str) -> bytes:
    """A file of the `tzdata` package. Importing `importlib.resources` for this would slow every start."""
    loader = tzdata.__spec__.loader
    content: bytes = loader.get_data(os.path.join(os.path.dirname(tzdata.__file__), *path))
    return content


@cache
def zone_names() -> frozenset[str]:
    return frozenset(_packaged("zones").decode().split())


@cache
def zone_named(name: str) -> ZoneInfo:
    """The zone as the `tzdata` package has it. `ZoneInfo(name)` prefers the host's files, which vary."""
    listed = name.removeprefix("posix/")  # where many hosts keep a second copy of each zone
    if listed not in zone_names():
        raise InputError(f"{name} is not a time zone", "Name one such as Europe/Paris.")
    return _PackagedZone.from_file(BytesIO(_packaged("zoneinfo", *listed.split("/"))), key=name)


@lru_cache(maxsize=256)
def fixed(offset: timedelta | None) -> tzinfo:
    """Instants compare several times faster if they share one such object, so this is msgspec's own."""
    made = timezone(offset or timedelta())
    if offset and offset % timedelta(minutes=1):
        return made
    return msgspec.convert(datetime(2000, 1, 1, tzinfo=made).isoformat(), datetime).tzinfo or made


def local(instant: datetime, zone: ZoneInfo) -> datetime:
    """The same instant, with the offset that the zone has then."""
    offset = fixed(zone.utcoffset(instant.astimezone(zone)))
    return instant if instant.tzinfo is offset else instant.astimezone(offset)


def shown(instant: datetime, zone: ZoneInfo) -> datetime:
    """As `local`, but one on the first or last day that can be written may keep the offset that it has."""
    try:
        return local(instant, zone)
    except OverflowError:
        return instant


def instant_of(day: date, clock: time, zone: ZoneInfo) -> datetime:
    """A local time as an instant. Where the clocks repeat it, the first."""
    return datetime.combine(day, clock, fixed(zone.utcoffset(datetime.combine(day, clock))))


@lru_cache(maxsize=4096)
def start_of(day: date, zone: ZoneInfo) -> datetime:
    return instant_of(day, time(), zone)


@lru_cache(maxsize=4096)
def end_of(day: date, zone: ZoneInfo) -> datetime:
    """The last instant of a day."""
    if day == date.max:
        # Databases write it for "no end". This leaves room for the instant after, at which a timer is set.
        return instant_of(day, time.max, zone) - TICK
    return start_of(day + DAY, zone) - TICK


@lru_cache(maxsize=4096)
def steady_offset(day: date, zone: ZoneInfo) -> timedelta | None:
    """The zone's offset on a day, unless the clocks change then."""
    edges = (datetime.combine(day, clock) for clock in (time.min, time.max))
    offsets = {zone.utcoffset(edge.replace(fold=fold)) for edge in edges for fold in (0, 1)}
    return offsets.pop() if len(offsets) == 1 else None


def clock_change(first: datetime, last: datetime, zone: ZoneInfo) -> datetime | None:
    """The first instant of a new offset, between two instants that are at most a day or so apart."""
    offset = first.astimezone(zone).utcoffset()
    if last.astimezone(zone).utcoffset() == offset:
        return None
    while last - first > TICK:
        middle = first + (last - first) // 2
        first, last = (middle, last) if middle.astimezone(zone).utcoffset() == offset else (first, middle)
    return last


def some_time_on(day: date, zone: ZoneInfo) -> Unknown:
    """The `at` of an event that gives only its date."""
    return Unknown(TIME_OF_DAY.missing, low=start_of(day, zone), high=end_of(day, zone))
