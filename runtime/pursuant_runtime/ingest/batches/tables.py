"""Events by column."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import datetime, timedelta
from functools import lru_cache
from itertools import compress, repeat
from operator import add, getitem, is_not, itemgetter, sub
from typing import Any, TypeVar

from msgspec import Struct, defstruct
from msgspec.structs import asdict, replace

from pursuant_runtime.ingest.batches.slots import Slots
from pursuant_runtime.values.events import Event
from pursuant_runtime.values.schema import EventType

#: Small enough to stay in the processor's cache, and within the limit on a record.
CHUNK_BYTES = 1 << 18
#: Short lines reach the same limit sooner, by what is made of them.
CHUNK_LINES = 1500
SHORTEST_BATCH = 8

Item = TypeVar("Item")

_NUMBERS = list(range(2 * CHUNK_LINES))


class Unusual(Exception):
    """Something that only the general decoder may judge."""


class NotPlain(Exception):
    """The file's lines are not what they seemed. Start again with the general reader."""


@lru_cache(maxsize=1000)
def _record(names: tuple[str, ...]) -> type[Struct]:
    """A struct turns into a dict faster than a row of cells does."""
    return defstruct("Record", names, gc=False)


def is_flat(kind: EventType) -> bool:
    """Whether each field is a single value, and none is called what the event's own `id` is."""
    return not any(
        each.type.kind in ("list", "per_party", "record") or each.name == "id" for each in kind.fields
    )


def numbers(count: int) -> Sequence[int]:
    """Like `range`, without making each number anew."""
    return _NUMBERS[:count] if count <= len(_NUMBERS) else range(count)


def picker(keys: Sequence[Any]) -> Callable[[Any], Sequence[Any]]:
    """Like `itemgetter`, but it gives a sequence however few the keys are."""
    return itemgetter(*keys) if len(keys) > 1 else lambda items: [items[key] for key in keys]


class Table(Struct):
    """The events of one type in a batch."""

    kind: EventType
    places: Sequence[int]  # of each in the batch
    ids: Sequence[str | None]  # empty if none has one
    columns: dict[str, Sequence[Any]]  # `at` is unknown for an event that gives only its date
    offset: timedelta | None = None  # of every `at`, if they are known to share one
    #: The decoded lines, if they hold fields that need no converting and are not in `columns`.
    rows: Sequence[Any] = ()
    slots: Slots | None = None
    file: str | None = None
    before: int = 0  # an event's order is this, plus its line
    first_line: int = 0
    distances: Sequence[int] = ()  # of each event's line from that one

    def column(self, name: str) -> Sequence[Any]:
        if name not in self.columns:
            assert self.slots
            self.columns[name] = self.slots.column(name, self.rows)
        return self.columns[name]

    def looked_up(self, names: tuple[str, ...], known: Mapping[Any, Any]) -> list[Any]:
        """`known` has a level for each of these fields. Gives what each event leads to."""
        if self.slots and self.columns.keys().isdisjoint(names):
            return self.slots.looked_up(names, self.rows, known)
        found: Iterator[Any] = repeat(known)
        for name in names:
            found = map(getitem, found, self.column(name))
        return list(found)

    @property
    def subjects(self) -> Sequence[str]:
        kind = self.kind
        return self.column(kind.subject) if kind.subject else [kind.fixed_subject] * len(self.places)

    def lines(self) -> Iterator[int]:
        return map(add, self.distances, repeat(self.first_line))

    def records(self) -> Iterator[dict[str, Any]]:
        """Each event's fields. One that is made only when it is needed stays in the processor's cache."""
        names = (*(field.name for field in self.kind.fields), "at")
        return map(asdict, map(_record(names), *map(self.column, names)))

    def event(self, row: int, at: datetime) -> Event:
        kind, line = self.kind, self.first_line + self.distances[row]
        fields = {field.name: self.column(field.name)[row] for field in kind.fields}
        fields["at"] = at if self.offset is not None else self.columns["at"][row]
        subject, id = (
            fields[kind.subject] if kind.subject else kind.fixed_subject,
            self.ids[row] if self.ids else None,
        )
        return Event(
            kind.name, at, subject, fields, fields["at"] is not at, id, self.file, line, self.before + line
        )

    def between(self, start: int, end: int) -> "Table":
        first, last = bisect_left(self.places, start), bisect_left(self.places, end)
        return self if last - first == len(self.places) else self._picked(itemgetter(slice(first, last)))

    def only(self, rows: Sequence[int]) -> "Table":
        return self._picked(picker(rows))

    def _picked(self, pick: Callable[[Any], Any]) -> "Table":
        return replace(
            self,
            places=pick(self.places),
            ids=self.ids and pick(self.ids),
            columns=dict(zip(self.columns, map(pick, self.columns.values()), strict=True)),
            rows=self.rows and pick(self.rows),
            distances=pick(self.distances),
        )


class Batch(Struct):
    """Consecutive events of a log, in time order. It stands for those from `start` to `end`."""

    times: Sequence[datetime]
    tables: list[Table]
    start: int
    end: int

    @property
    def at(self) -> datetime:
        return self.times[self.start]

    def part(self, start: int, end: int) -> "Batch":
        return Batch(self.times, self.tables, start, end)

    def end_by(self, last: datetime, start: int) -> int:
        """The place after the last event that is no later than this, looking from `start`."""
        return (
            self.end if self.times[self.end - 1] <= last else bisect_right(self.times, last, start, self.end)
        )

    def own_tables(self) -> list[Table]:
        if self.end - self.start == len(self.times):
            return self.tables
        return [part for table in self.tables if (part := table.between(self.start, self.end)).places]

    def event(self, place: int) -> Event:
        for table in self.tables:
            row = bisect_left(table.places, place)
            if row < len(table.places) and table.places[row] == place:
                return table.event(row, self.times[place])
        raise IndexError(place)

    def events(self, tables: Sequence[Table]) -> list[Event]:
        return list(map(next, self.in_turn(tables, list(map(self.events_of, tables)))[1]))

    def in_turn(self, tables: Sequence[Table], items: Sequence[Item]) -> tuple[Sequence[int], list[Item]]:
        """The places of these tables' events, in order, and for each the item that goes with its table."""
        if len(tables) < 2:
            places = tables[0].places if tables else ()
            return places, [*items] * len(places)
        start = self.start
        slots: list[Any] = [None] * (self.end - start)
        for table, item in zip(tables, items, strict=True):
            for place in map(sub, table.places, repeat(start)) if start else table.places:
                slots[place] = item
        places = range(start, self.end) if start else numbers(self.end)
        return list(compress(places, slots)), list(filter(None, slots))

    def times_at(self, places: Sequence[int]) -> Sequence[datetime]:
        return self.times if len(places) == len(self.times) else picker(places)(self.times)

    def events_of(self, table: Table) -> Iterator[Event]:
        times, dated = table.columns["at"], repeat(False)
        if table.offset is None:
            times = self.times_at(table.places)
            dated = map(is_not, times, table.columns["at"])  # type: ignore[assignment]
        return map(
            Event,
            repeat(table.kind.name),
            times,
            table.subjects,
            table.records(),
            dated,
            table.ids or repeat(None),
            repeat(table.file),
            table.lines(),
            map(add, table.distances, repeat(table.first_line + table.before)),
        )


def blended(parts: Sequence[Batch]) -> Batch:
    """Batches of the same stretch of time as one, with ties in the order of the parts."""
    times = [at for part in parts for at in part.times[part.start : part.end]]
    in_order = sorted(range(len(times)), key=times.__getitem__)
    new_places = sorted(range(len(times)), key=in_order.__getitem__)
    tables, before = [], 0
    for part in parts:
        shift = before - part.start
        for table in part.own_tables():
            tables.append(replace(table, places=[new_places[place + shift] for place in table.places]))
        before += part.end - part.start
    return Batch([times[place] for place in in_order], tables, 0, len(times))
