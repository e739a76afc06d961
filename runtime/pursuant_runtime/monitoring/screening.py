"""Judge a table of events that leave no trace, by column.

An emitted screen counts the events that plainly meet its requirement, and lists those that need a closer
look. Only those go to the provision's own function, so a screen never makes a finding.
"""

import re
from collections.abc import Iterable, Sequence
from datetime import date, datetime, time
from functools import partial
from itertools import compress, count
from typing import Any, NamedTuple

from pursuant_runtime.batches.tables import Table, numbers
from pursuant_runtime.events import Take
from pursuant_runtime.monitoring.follow_ups import FollowUps
from pursuant_runtime.monitoring.monitor import Monitor
from pursuant_runtime.monitoring.recorder import Recorder
from pursuant_runtime.operations.choices import TROUBLE
from pursuant_runtime.operations.dates import time_of
from pursuant_runtime.schema import EventType
from pursuant_runtime.unknown import Undecided, Unknown
from pursuant_runtime.validator import Screen
from pursuant_runtime.zones import steady_offset

_MAX_PATTERNS = 20_000
#: The first so many patterns that leave nothing open have ASCII letters, and are counted in bulk.
_PLAIN_PATTERNS = 64
_NOT_PLAIN = re.compile(r"[^\0-\x7f]")


class _Pattern(NamedTuple):
    """What the requirements that read only choices say of an event. Each is a place in `Sieve.entries`."""

    met: tuple[int, ...]
    open: tuple[int, ...]


class Sieve(dict[tuple[Any, ...], str]):
    """The screens of one type of event, for one day and until the next determination.

    Requirements that read only choices are worked out once for each combination. This remembers the result
    as a letter, so that a table becomes a string, which is quick to count and to search.
    """

    def __init__(self, monitor: Monitor, kind: EventType, day: date) -> None:
        self.world, self.day, self.selection = monitor.world, day, monitor.recorder.selection
        self.entries = monitor.index.on_event.get(kind.name, [])
        screens = [monitor.index.logic.screens[kind.name][requirement.id] for requirement, _ in self.entries]
        self.screens = dict(enumerate(screens))
        self.parameters = {name for screen in screens for name in screen.parameters}
        few = {
            each.name for each in kind.fields if each.type.kind in ("choice", "boolean") and not each.optional
        }
        self.by_choices = {
            place: each for place, each in self.screens.items() if few.issuperset(each.columns)
        }
        self.by_row = {place: each for place, each in self.screens.items() if place not in self.by_choices}
        self.choices = tuple(sorted({name for each in screens for name in each.columns} & few))
        #: Those of `by_row` that may apply, given the choices that have been seen.
        self.live = set() if self.choices else set(self.by_row)
        #: What has been met, and not yet added to the monitor's counts.
        self.met = [0] * len(screens)
        self.letters: dict[_Pattern, str] = {}
        self.plain: dict[str, _Pattern] = {}
        self.others: dict[str, _Pattern] = {}
        self.follow_ups = FollowUps(monitor, self.entries, screens)
        self.version = monitor.index.edition.id
        self.anything = {name: Unknown([name]) for name in ("at", *(each.name for each in kind.fields))}

    def __missing__(self, choices: tuple[Any, ...]) -> str:
        chosen = dict(zip(self.choices, choices, strict=False))
        said = {
            place: screen.run(self.world, self.day, [(0, *map(chosen.__getitem__, screen.columns))])
            for place, screen in self.by_choices.items()
        }
        pattern = _Pattern(
            tuple(place for place, (met, _) in said.items() if met),
            tuple(place for place, (_, doubtful) in said.items() if doubtful),
        )
        self.live |= {place for place in self.by_row.keys() - self.live if self._may_apply(place, chosen)}
        if len(self) >= _MAX_PATTERNS:
            self.clear()
        letter = self[choices] = self.letters.get(pattern) or self._new_letter(pattern)
        return letter

    def _new_letter(self, pattern: _Pattern) -> str:
        if pattern.open or len(self.plain) == _PLAIN_PATTERNS:
            self.others[letter := chr(128 + len(self.others))] = pattern
        else:
            self.plain[letter := chr(len(self.plain))] = pattern
        self.letters[pattern] = letter
        return letter

    def _may_apply(self, place: int, chosen: dict[str, Any]) -> bool:
        try:
            return self.entries[place][1](self.anything | chosen, {}, self.world) is not None
        except TROUBLE:
            return True

    def sift(self, table: Table) -> dict[int, tuple[int, ...]]:
        """Note what is plainly met, and give the requirements that each other row leaves open."""
        self.world.turn_to("")
        letters = ""
        places: Iterable[int] = self.live
        if self.choices:
            try:
                letters = "".join(table.looked_up(self.choices, self))
            except Undecided:
                places = self.screens
        elif self.by_choices:
            places = self.screens
        # A copy, since a screen that fails must leave nothing counted.
        met, left = self.met.copy(), dict[int, tuple[int, ...]]()
        for letter, pattern in self.plain.items():
            if times := letters.count(letter):
                for place in pattern.met:
                    met[place] += times
        for found in _NOT_PLAIN.finditer(letters):
            pattern = self.others[found[0]]
            for place in pattern.met:
                met[place] += 1
            if pattern.open:
                left[found.start()] = pattern.open
        for place in places:
            screen = self.screens[place]
            columns = [
                self._clock(table, screen) if name == Screen.CLOCK else table.column(name)
                for name in screen.columns
            ]
            rows = zip(numbers(len(table.places)), *columns, strict=True)
            times, doubtful = screen.run(self.world, self.day, rows)
            met[place] += times
            for row in doubtful:
                left[row] = tuple(sorted([*left[row], place])) if row in left else (place,)
        self.met = met
        return left

    def settle(self, recorder: Recorder, sign: int = 1) -> None:
        for (requirement, _), times in zip(self.entries, self.met, strict=True):
            if times:
                recorder.met(requirement, self.version, sign * times)
        self.met = [0] * len(self.met)

    def _clock(self, table: Table, screen: Screen) -> Sequence[Any]:
        times, offset = table.column("at"), steady_offset(self.day, self.world.zone)
        # Then each has a time, and the clock does not go back.
        steady = offset is not None and table.offset is not None
        if screen.marks and steady:
            first, last = time_of(self.world, times[0]), time_of(self.world, times[-1])
            marks = screen.marks(self.world, self.day)
            if all(type(mark) is time and not first <= mark <= last for mark in marks):
                return [first] * len(times)  # which compares as each of the others would
        if Screen.CLOCK not in table.columns:
            read = datetime.time if steady and table.offset == offset else partial(time_of, self.world)
            table.columns[Screen.CLOCK] = list(map(read, times))
        return table.columns[Screen.CLOCK]

    def set_apart(self, table: Table) -> list[int]:
        """The rows whose subjects are selected by name, or have determinations of their own."""
        rows: set[int] = set()
        if self.selection and self.selection.subjects:
            if any(screen.names_others for screen in self.screens.values()):
                return list(range(len(table.places)))
            rows.update(self.selection.places_in(table.subjects))
        for name in self.parameters:
            if self.world.is_determined_by_subject(name):
                made = self.world.determinations[name]
                rows.update(compress(count(), map(made.__contains__, table.subjects)))
        return sorted(rows)


class Screening:
    def __init__(self, monitor: Monitor) -> None:
        self.monitor = monitor
        self._sieves: dict[str, Sieve | None] = {}
        self._made_for: tuple[date, int] | None = None

    def _sieve(self, kind: EventType, day: date) -> Sieve | None:
        monitor, index = self.monitor, self.monitor.index
        if self._made_for != (day, monitor.world.revision):
            self._start_afresh()
            self._made_for = day, monitor.world.revision
        if kind.name not in self._sieves:
            performs = kind.name in monitor.duties.lanes
            usable = (
                kind.name in index.logic.screens and not performs and not monitor.recorder.include_complied
            )
            self._sieves[kind.name] = Sieve(monitor, kind, day) if usable else None
        return self._sieves[kind.name]

    def _start_afresh(self) -> None:
        self.settle()
        self._sieves = {}

    def screen(self, table: Table, day: date) -> dict[int, Take] | None:
        """Count what is plainly met, and give what is left to do for each other row, in order.

        None if the table cannot be screened. All its events are on one day.
        """
        sieve = self._sieve(table.kind, day)
        if sieve is None:
            return None
        own = sieve.set_apart(table)
        rows: Sequence[int] = range(len(table.places))
        if own:
            rows = sorted(set(rows).difference(own))
        try:
            left = sieve.sift(table.only(rows) if own else table) if rows else {}
        except TROUBLE:
            return None
        if len(sieve.letters) >= _MAX_PATTERNS:
            self._start_afresh()
        found: dict[int, Take] = dict.fromkeys(own, partial(self.monitor.judge_screened, sieve.entries))
        found |= {rows[row]: sieve.follow_ups[places] for row, places in left.items()}
        return dict(sorted(found.items()))

    def take_back(self, alone: Table, day: date) -> None:
        """A refused event leaves no trace, so what it was counted as meeting does not count."""
        sieve = self._sieve(alone.kind, day)
        if sieve is not None and not sieve.set_apart(alone):
            self.settle()
            sieve.sift(alone)
            sieve.settle(self.monitor.recorder, -1)

    def settle(self) -> None:
        """Bring the monitor's counts up to date."""
        for sieve in self._sieves.values():
            if sieve is not None:
                sieve.settle(self.monitor.recorder)
