"""Stretches of time in which something happens, or may happen, at a moment that the log does not fix.

A duty with an unknown deadline may be breached at any time from the earliest that the deadline can be. Its
window opens then, and closes once the duty is decided. What follows from it is in doubt meanwhile.
"""

from collections.abc import Iterable
from datetime import datetime
from typing import Any

from msgspec import Struct
from msgspec.structs import replace

from pursuant_runtime.monitor.moments import Moment, some_time
from pursuant_runtime.monitor.state import State, Table
from pursuant_runtime.values.unknown import Unknown, blend


class Window(Struct, frozen=True):
    moment: Moment
    #: What becomes certain if the window closes on a certainty: duties by queue and rank, and pending facts.
    duties: tuple[tuple[Any, Any], ...] = ()
    settings: tuple[tuple[Any, int], ...] = ()
    breach: Any = None  # the `Breach` that may arise in it, for the followers that a later version brings
    followers: frozenset[str] = frozenset()  # the duties that it has started, in words


class Windows:
    def __init__(self, state: State) -> None:
        self._state = state
        self._table: Table[Window] = Table(state, "windows")

    def open(self, earliest: datetime, latest: datetime | None, cause: Unknown) -> int:
        serial = self._state.next_serial()
        self._table.put("", serial, Window(some_time(earliest, latest, cause, (serial,))))
        return serial

    def all_open(self) -> list[int]:
        return sorted(self._table.group(""))

    def __getitem__(self, serial: int) -> Window:
        return self._table.group("")[serial]

    def update(self, serial: int, **changes: Any) -> None:
        self._table.put("", serial, replace(self[serial], **changes))

    def close(self, serial: int) -> Window:
        window = self[serial]
        self._table.drop("", serial)
        return window

    def still_open(self, serials: Iterable[int]) -> tuple[int, ...]:
        return tuple(filter(self._table.group("").__contains__, serials))

    def widened(self, moment: Moment, serials: Iterable[int]) -> Moment:
        """A moment that may instead be any later time at which one of these windows is open."""
        added = sorted({*self.still_open(serials)} - {*moment.windows})
        if not added:
            return moment
        moments = [moment, *(self[each].moment for each in added)]
        ends = [each.latest for each in moments if each.latest is not None]
        latest = max(ends) if len(ends) == len(moments) else None
        cause = blend(*(each.at for each in moments))
        return some_time(moment.earliest, latest, cause, (*moment.windows, *added))

    def came_first(self, first: Moment, second: Moment) -> Any:
        """Whether what the monitor took first did happen before what it took second: True, or unknown."""
        if first.is_exact or (first.dated and second.dated):
            return True
        if first.dated:
            is_over = first.latest is not None and first.latest <= second.earliest
        else:
            is_closed = second.earliest == self._state.now and not self.still_open(first.windows)
            is_over = is_closed or (first.latest is not None and first.latest < second.earliest)
        return is_over or blend(first.at)
