"""All that the monitor remembers, as plain data with a journal of changes.

A value in a table is never changed, only replaced. So the state can be copied or saved at any time, and
rolled back to any mark.
"""

from collections.abc import Iterator, Mapping
from datetime import datetime
from typing import Any, Generic, NamedTuple, TypeVar

Value = TypeVar("Value")
#: A table's name, a group, a key, and the value that was there or None.
Change = tuple[str, Any, Any, Any]

_EMPTY: Mapping[Any, Any] = {}
#: An ordered group is sorted at each reading until it is this long, and kept sorted from then on.
_LONG_GROUP = 32


class Mark(NamedTuple):
    """A point to roll back to."""

    changes: int
    now: datetime | None
    phase: int
    version: str
    serial: int


class State:
    def __init__(self) -> None:
        self.tables: dict[str, dict[Any, Any]] = {}
        self.journal: list[Change] = []
        self.now: datetime | None = None  # None until the first event
        self.phase = 0  # how far that instant has gone, as `timers` counts
        self.version = ""
        self.serial = 0

    def next_serial(self) -> int:
        self.serial += 1
        return self.serial

    def mark(self) -> Mark:
        return Mark(len(self.journal), self.now, self.phase, self.version, self.serial)

    def roll_back(self, mark: Mark, undoable: bool = False) -> list[Change]:
        """Return to a mark, and give the changes that were undone.

        If `undoable`, the return is itself journalled, so that the marks made since stay good.
        """
        undone = self.journal[mark.changes :]
        if not undoable:
            del self.journal[mark.changes :]
        for name, group, key, value in reversed(undone):
            groups = self.tables[name]
            entries = groups.setdefault(group, {})
            if undoable:
                self.journal.append((name, group, key, entries.get(key)))
            if value is not None:
                entries[key] = value
            elif entries.pop(key, None) is not None and not entries:
                del groups[group]
        _, self.now, self.phase, self.version, self.serial = mark
        return undone


class Table(Generic[Value]):
    """One table of a state: values by group, and within it by key. No value is None, and no group empty."""

    __slots__ = ("_journal", "_name", "groups")

    def __init__(self, state: State, name: str) -> None:
        self._name, self._journal = name, state.journal
        self.groups: dict[Any, Any] = state.tables.setdefault(name, {})

    def group(self, group: object) -> Mapping[Any, Value]:
        return self.groups.get(group, _EMPTY)  # type: ignore[no-any-return]

    def get(self, group: object, key: object) -> Value | None:
        return self.groups.get(group, _EMPTY).get(key)  # type: ignore[no-any-return]

    def put(self, group: object, key: object, value: Value) -> None:
        entries = self.groups.get(group)
        if entries is None:
            entries = self.groups[group] = {}
        self._journal.append((self._name, group, key, entries.get(key)))
        entries[key] = value

    def drop(self, group: object, key: object) -> None:
        entries = self.groups.get(group)
        if entries is not None and (value := entries.pop(key, None)) is not None:
            self._journal.append((self._name, group, key, value))
            if not entries:
                del self.groups[group]

    def in_order(self, group: object, start: Any = None) -> Iterator[Value]:
        """A group's values by key, from `start` on. Do not change the group meanwhile."""
        entries = self.groups.get(group, _EMPTY)
        if type(entries) is dict:
            if len(entries) < _LONG_GROUP:
                return iter([entries[key] for key in sorted(entries) if start is None or key >= start])
            from sortedcontainers import SortedDict

            entries = self.groups[group] = SortedDict(entries)
        return map(entries.__getitem__, entries.irange(start))
