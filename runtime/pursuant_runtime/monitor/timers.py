"""Things that happen because time passes."""

from collections.abc import Callable
from datetime import datetime
from heapq import heappop, heappush
from itertools import count
from typing import Any

from pursuant_runtime.values.zones import TICK

# What comes first at one instant. A version starts at midnight, so all else sees the new one;
# only a lapse, which belongs to the instant before, comes sooner.
LAPSE, VERSION, ALARM, DEADLINE, WAIVER_END, SPELL, RECURRENCE = range(7)

_BUNDLE = 256


class Timers:
    def __init__(self) -> None:
        #: Many duties share a deadline, so the heap holds each (instant, rank) once.
        self._heap: list[tuple[datetime, int]] = []
        self._waiting: dict[tuple[datetime, int], dict[int, tuple[Callable[[Any], None], Any]]] = {}
        self._serial = count()
        self.next: datetime | None = None

    def add(
        self, when: datetime, rank: int, action: Callable[[Any], None], argument: Any, serial: int = -1
    ) -> Any:
        """Returns what `cancel` needs. Ties run by `serial`, which is by default the order of adding."""
        slot = self._waiting.get((when, rank))
        if slot is None:
            slot = self._waiting[when, rank] = {}
            heappush(self._heap, (when, rank))
            self.next = self._heap[0][0]
        serial = next(self._serial) if serial < 0 else serial
        slot[serial] = (action, argument)
        return slot, serial

    @staticmethod
    def cancel(timer: Any) -> None:
        timer[0].pop(timer[1], None)

    def run_next(self) -> None:
        slot = self._waiting.pop(heappop(self._heap))
        self.next = self._heap[0][0] if self._heap else None
        for serial in sorted(slot):
            if entry := slot.pop(serial, None):
                entry[0](entry[1])


class Deadlines:
    """The deadlines of one requirement's duties.

    Most duties are performed in time and never need a timer. So they wait in bundles, each with one alarm
    at its earliest deadline, and only those that are still open then get their own.
    """

    __slots__ = ("_bundle", "_earliest", "_expire", "_latest_of", "_timers")

    def __init__(
        self, timers: Timers, latest_of: Callable[[Any], datetime], expire: Callable[[Any], None]
    ) -> None:
        self._timers = timers
        self._latest_of = latest_of
        self._expire = expire
        self._bundle: list[Any] = []
        self._earliest: datetime | None = None

    def add(self, latest: datetime, duty: Any) -> None:
        """Sets the duty's `bundle` and `slot`. Putting None there cancels the deadline."""
        bundle, earliest = self._bundle, self._earliest
        slot = len(bundle)
        if (
            earliest is None
            or latest < earliest
            or (slot >= _BUNDLE and (slot := self._close_up()) >= _BUNDLE)
        ):
            bundle, slot, self._earliest = [], 0, latest
            self._bundle = bundle
            self._timers.add(latest + TICK, ALARM, self._wake, bundle)
        bundle.append(duty)
        duty.bundle, duty.slot = bundle, slot

    def _close_up(self) -> int:
        """Use a bundle again if most of it is cancelled. Gives its length."""
        bundle = self._bundle
        if len(still_open := list(filter(None, bundle))) <= _BUNDLE // 2:
            bundle[:] = still_open
            for slot, duty in enumerate(bundle):
                duty.slot = slot
        return len(bundle)

    def _wake(self, bundle: list[Any]) -> None:
        if bundle is self._bundle:
            self._earliest = None
        for duty in filter(None, bundle):
            when = self._latest_of(duty) + TICK
            self._timers.add(when, DEADLINE, self._due, (bundle, duty.slot), duty.serial)

    def _due(self, place: tuple[list[Any], int]) -> None:
        bundle, slot = place
        if (duty := bundle[slot]) is not None:
            bundle[slot] = None
            self._expire(duty)
