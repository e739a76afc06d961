"""Read a column of times at once, with the result that the general decoder gives for each."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta
from typing import Annotated, Any, NamedTuple

import msgspec
from msgspec import Meta

from pursuant_runtime.ingest.decoding import times
from pursuant_runtime.ingest.decoding.values import Values
from pursuant_runtime.values.zones import fixed, some_time_on, start_of, steady_offset

_INSTANTS = msgspec.json.Decoder(list[Annotated[datetime, Meta(tz=True)]]).decode
# msgspec rounds a seventh decimal of a second.
_ODD_TIME = re.compile(rb"\.\d{7}")
_OFFSET = re.compile(r"(?:Z|[-+]\d\d:\d\d)\Z")
_FORM = re.compile(rb"0000-00-00[T ]00:00:00(?:\.0{1,6})?(Z|[-+]00:00)\n")
_AS_ZEROS = bytes.maketrans(b"123456789", b"000000000")
_TENS_OF_MINUTES, _TENS_OF_SECONDS = len("2000-01-01T00:"), len("2000-01-01T00:00:")


class Stamps(Sequence[datetime]):
    """Times of one day and offset, checked and in order. Most are never needed, so they are left as text."""

    def __init__(self, stamps: Sequence[str]) -> None:
        self._stamps = stamps
        self._all: list[datetime] = []

    def __len__(self) -> int:
        return len(self._stamps)

    def __getitem__(self, index: Any) -> Any:
        if self._all or type(index) is slice:
            return self.all()[index]
        return msgspec.convert(self._stamps[index], datetime)

    def __iter__(self) -> Iterator[datetime]:
        return iter(self.all())

    def all(self) -> list[datetime]:
        self._all = self._all or _INSTANTS(msgspec.json.encode(self._stamps))
        return self._all


class Times(NamedTuple):
    instants: Sequence[datetime]  # the start of the day, where only a date is given
    moments: Sequence[Any]  # the same, but unknown there
    offset: timedelta | None  # of them all, if they are known to share one

    def in_order(self) -> Sequence[datetime]:
        """`instants` itself, if they are in order."""
        if type(self.instants) is Stamps or (in_order := sorted(self.instants)) == self.instants:
            return self.instants
        return in_order


def in_range(earliest: datetime, latest: datetime) -> bool:
    """msgspec reads years that the general decoder refuses."""
    return 1000 < earliest.year <= latest.year < 9998


def _run_through_a_day(stamps: Sequence[str]) -> bool:
    """Whether they are written alike and in order, so that all are valid if the first and the last are."""
    first, total = stamps[0], len(stamps)
    if first[:10] != stamps[-1][:10]:
        return False
    written, width = ("\n".join(stamps) + "\n").encode(), len(first) + 1
    shown = written.translate(_AS_ZEROS)
    form = _FORM.fullmatch(shown, 0, width)
    return (
        form is not None
        and shown == form[0] * total
        and all(written[place::width].count(written[place]) == total for place in range(*form.span(1)))
        and not (written[_TENS_OF_MINUTES::width] + written[_TENS_OF_SECONDS::width]).translate(
            None, b"012345"
        )
        and sorted(stamps) == list(stamps)
    )


class TimeColumn:
    def __init__(self, values: Values) -> None:
        self.values = values
        self._endings: dict[str, str] = {}  # by day

    def read(self, stamps: Sequence[str]) -> Times:
        with suppress(msgspec.ValidationError, ValueError):
            if found := self._iso(stamps):
                return found
        read = {stamp: self._in_general(stamp) for stamp in dict.fromkeys(stamps)}
        pairs = list(map(read.__getitem__, stamps))
        return Times([pair[0] for pair in pairs], [pair[1] for pair in pairs], None)

    def _iso(self, stamps: Sequence[str]) -> Times | None:
        if not _OFFSET.search(stamps[0]):
            if len(stamps[0]) < len("2000-01-01 00:00"):
                return None
            self._endings = {day: self._ending(day) for day in {stamp[:10] for stamp in stamps}}
            endings = self._endings
            stamps = [(each if len(each) > 16 else each + ":00") + endings[each[:10]] for each in stamps]
        if _run_through_a_day(stamps):
            unread = Stamps(stamps)
            first, _ = unread[0], unread[-1]
            return Times(unread, unread, first.utcoffset())
        written = msgspec.json.encode(stamps)
        instants = _INSTANTS(written)
        if _ODD_TIME.search(written):
            return None
        ending = f'{"Z" if stamps[0].endswith("Z") else stamps[0][-6:]}"'.encode()
        shared = written.count(ending) == len(stamps)
        return Times(instants, instants, instants[0].utcoffset() if shared else None)

    def _ending(self, day: str) -> str:
        """The offset that a day's times are to be read with. There is no one offset if the clocks change."""
        if day in self._endings:
            return self._endings[day]
        offset = steady_offset(date.fromisoformat(day), self.values.zone)
        if offset is None:
            raise ValueError(day)
        return datetime(2000, 1, 1, tzinfo=fixed(offset)).isoformat()[19:]

    def _in_general(self, stamp: str) -> tuple[datetime, Any]:
        found, zone = self.values.moment(stamp), self.values.zone
        if isinstance(found, datetime):
            found = times.in_zone(found, zone)
            return found, found
        return start_of(times.within_range(found), zone), some_time_on(found, zone)
