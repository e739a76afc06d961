"""Run the screens of one type of event on its tables."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date, datetime, time
from functools import partial
from itertools import compress, count
from typing import Any, NamedTuple

from pursuant_runtime.evaluation.operations.choices import TROUBLE
from pursuant_runtime.evaluation.operations.dates import time_of
from pursuant_runtime.evaluation.validator import Screen
from pursuant_runtime.ingest.batches.tables import Table, numbers
from pursuant_runtime.monitor.follow_ups import FollowUps
from pursuant_runtime.monitor.monitor import Monitor
from pursuant_runtime.monitor.recorder import Recorder
from pursuant_runtime.values.schema import EventType
from pursuant_runtime.values.unknown import Undecided, Unknown
from pursuant_runtime.values.zones import steady_offset

MAX_COMBINATIONS = 20_000
#: The first so many patterns that leave nothing open have ASCII letters, and are counted in bulk.
_PLAIN_PATTERNS = 64
_NOT_PLAIN = re.compile(r"[^\0-\x7f]")


class _Pattern(NamedTuple):
    """What the requirements that read only choices say of an event. Each is a place in `Sieve.entries`."""

    met: tuple[int, ...]
    open: tuple[int, ...]


class Sieve:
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
        self.seen: set[tuple[Any, ...]] = set()
        self.by_combination: dict[Any, Any] = {}  # the letters, with a level for each choice
        self.letters: dict[_Pattern, str] = {}
        self.plain: dict[str, _Pattern] = {}
        self.others: dict[str, _Pattern] = {}
        self.follow_ups = FollowUps(monitor, self.entries, screens)
        self.version = monitor.index.edition.id
        self.anything = {name: Unknown([name]) for name in ("at", *(each.name for each in kind.fields))}

    def _letters_of(self, table: Table) -> str:
        with suppress(KeyError):
            return "".join(table.looked_up(self.choices, self.by_combination))
        if len(self.seen) >= MAX_COMBINATIONS:
            self.seen, self.by_combination = set(), {}
        for choices in set(zip(*map(table.column, self.choices), strict=True)) - self.seen:
            level = self.by_combination
            for choice in choices[:-1]:
                level = level.setdefault(choice, {})
            level[choices[-1]] = self._letter_of(choices)
            self.seen.add(choices)
        return "".join(table.looked_up(self.choices, self.by_combination))

    def _letter_of(self, choices: tuple[Any, ...]) -> str:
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
        return self.letters.get(pattern) or self._new_letter(pattern)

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
                letters = self._letters_of(table)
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
