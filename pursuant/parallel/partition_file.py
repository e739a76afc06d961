"""The scratch file in which a slice leaves its events for the parts."""

import pickle
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from datetime import timedelta
from itertools import chain, groupby, repeat
from operator import add, attrgetter
from typing import IO

from msgspec import Struct

from pursuant.parallel.job import part_of
from pursuant.parallel.packed_tables import Sheet, unpack_sheet
from pursuant_runtime.ingest.batches.tables import Batch, Table, picker
from pursuant_runtime.ingest.log import time_order
from pursuant_runtime.program.plan import CLOCK, SUBJECT, Node, Plan, closure
from pursuant_runtime.results.columns import packed_events, unpacked_events
from pursuant_runtime.results.spill import append
from pursuant_runtime.values.events import DETERMINATION, WAIVER, Event
from pursuant_runtime.values.schema import Schema

#: So many events are written together, and put back in order together.
WINDOW = 20_000
#: A part, and either a type of event or a roster, which holds the first event about each party.
Stream = tuple[int, Node]
#: The determinations and waivers, which every part reads.
_NOTICES: Stream = (-1, CLOCK)
#: For each window, the stream, start and end of each block, and whether it is a sheet. It ends the file.
Catalogue = list[list[tuple[Stream, int, int, bool]]]
_TYPE, _ORDER = attrgetter("type"), attrgetter("order")


class Filed(Struct):
    path: str
    catalogue: int  # where it starts

    def windows(
        self, nodes: Collection[Node], part: int | None, schema: Schema
    ) -> Iterator[list[Event | Batch]]:
        """What one part needs, in time order. The unsplit part, None, draws on the streams of all."""
        with open(self.path, "rb") as file:
            file.seek(self.catalogue)
            catalogue: Catalogue = pickle.load(file)
            for window in catalogue:
                events, tables = list[Event](), list[Table]()
                for (owner, node), start, end, is_sheet in window:
                    if (owner, node) == _NOTICES or (part in (owner, None) and node in nodes):
                        file.seek(start)
                        if is_sheet:
                            tables.append(unpack_sheet(file.read(end - start), schema))
                        else:
                            events += unpacked_events(file.read(end - start))
                yield _in_order(events, tables)


def _in_order(events: list[Event], tables: list[Table]) -> list[Event | Batch]:
    orders = [order for table in tables for order in map(add, table.distances, repeat(table.before))]
    # An event may be in several streams.
    by_order = dict(zip(map(_ORDER, events), events, strict=True))
    for order in by_order.keys() & orders if by_order else ():
        del by_order[order]
    if not tables:
        return [*sorted(by_order.values(), key=time_order)]
    times = [
        *chain.from_iterable(table.columns["at"] for table in tables),
        *(each.at for each in by_order.values()),
    ]
    orders += by_order
    ranked = sorted(range(len(orders)), key=orders.__getitem__)
    ranked.sort(key=times.__getitem__)
    places, start = sorted(range(len(ranked)), key=ranked.__getitem__), 0
    for table in tables:
        table.places = places[start : (start := start + len(table.distances))]
    batch, items = Batch(picker(ranked)(times), tables, 0, len(times)), list[Event | Batch]()
    loose, start = sorted(zip(places[start:], by_order.values(), strict=True)), 0
    for place, event in loose:
        items += [batch.part(start, place), event] if start < place else [event]
        start = place + 1
    return [*items, batch.part(start, batch.end)] if start < batch.end else items


def parts_for(event: Event, plan: Plan, parts: int) -> set[int]:
    return {
        part_of(event.fields[key] if key else event.subject, parts) for key in plan.keys.get(event.type, ())
    }


class _Parts(dict[str, int]):
    def __init__(self, parts: int) -> None:
        self.parts = parts

    def __missing__(self, name: str) -> int:
        part = self[name] = part_of(name, self.parts)
        return part


class Filing:
    def __init__(self, plan: Plan, parts: int, schema: Schema, file: IO[bytes]) -> None:
        self.plan, self.parts, self.file = plan, parts, file
        needed = closure(plan.needs, plan.keyed | plan.unsplit)
        self.types = {name for kind, name in needed if kind == "event"}
        self.rosters = {
            each.name: each.party for each in schema.events.values() if ("roster", each.party) in needed
        }
        self.wanted = {*self.types, *self.rosters}
        self._known: dict[str, set[str]] = defaultdict(set)  # by party
        self._known_in_tables: dict[str, set[str]] = defaultdict(set)  # by type of event
        self._catalogue: Catalogue = []
        self._open_window()

    def _open_window(self) -> None:
        self._waiting: list[Event] = []
        self._firsts: list[Event] = []
        self._sheets: dict[tuple[Stream, int, timedelta | None], Sheet] = {}
        self._part_named, self._rows = _Parts(self.parts), 0

    def add(self, events: Iterable[Event]) -> None:
        """They come in time order."""
        self._waiting += events

    def takes_by_column(self, table: Table) -> bool:
        """If each event has a time, and goes to one part."""
        keys = self.plan.keys.get(table.kind.name, ())
        return table.offset is not None and keys in ((), (SUBJECT,))

    def add_table(self, table: Table) -> None:
        kind, subjects = table.kind.name, table.subjects
        if kind in self.rosters and not (known := self._known_in_tables[kind]).issuperset(subjects):
            for row, name in enumerate(subjects):
                if name not in known:
                    known.add(name)
                    self._firsts.append(table.event(row, table.column("at")[row]))
        shares: dict[int, list[int]] = defaultdict(list)
        if self.plan.keys.get(kind):
            for row, part in enumerate(map(self._part_named.__getitem__, subjects)):
                shares[part].append(row)
        elif kind in self.types:
            shares[0] += range(len(subjects))
        for part, rows in shares.items():
            stream: Stream = part, ("event", kind)
            key = stream, table.before, table.offset
            if key not in self._sheets:
                self._sheets[key] = Sheet(table)
            self._sheets[key].add(table, rows)
        self._rows += len(subjects)

    def write_if_full(self) -> None:
        """Call it only when all that is still to come is later than all that has been added."""
        if self._rows + len(self._waiting) >= WINDOW:
            self._write()

    def close(self) -> Filed:
        self._write()
        data = pickle.dumps(self._catalogue)
        return Filed(self.file.name, append(self.file, data) - len(data))

    def _write(self) -> None:
        blocks = chain(
            ((stream, packed_events(events), False) for stream, events in self._blocks()),
            ((stream, sheet.pack(), True) for (stream, *_), sheet in self._sheets.items()),
        )
        window = []
        for stream, data, is_sheet in blocks:
            end = append(self.file, data)
            window.append((stream, end - len(data), end, is_sheet))
        self._catalogue.append(window)
        self._open_window()

    def _blocks(self) -> Iterator[tuple[Stream, list[Event]]]:
        firsts, part_named = self._firsts, self._part_named
        for event in self._waiting:
            if (party := self.rosters.get(event.type)) and event.subject not in self._known[party]:
                self._known[party].add(event.subject)
                firsts.append(event)
        for kind, events in _by_type(firsts):
            yield from _shared(
                ("roster", self.rosters[kind]), ((part_named[each.subject], each) for each in events)
            )
        for kind, events in _by_type(self._waiting):
            node: Node = ("event", kind)
            keys = self.plan.keys.get(kind)
            if kind in (DETERMINATION, WAIVER):
                yield _NOTICES, events
            elif keys == (SUBJECT,):
                yield from _shared(node, ((part_named[each.subject], each) for each in events))
            elif keys:
                placed = ((part, each) for each in events for part in parts_for(each, self.plan, self.parts))
                yield from _shared(node, placed)
            elif kind in self.types:
                # Only unsplit rules need it, and they read every part's streams.
                yield (0, node), events


def _by_type(events: list[Event]) -> Iterator[tuple[str, list[Event]]]:
    return ((kind, list(alike)) for kind, alike in groupby(sorted(events, key=_TYPE), _TYPE))


def _shared(node: Node, placed: Iterable[tuple[int, Event]]) -> Iterator[tuple[Stream, list[Event]]]:
    shares = defaultdict(list)
    for part, event in placed:
        shares[part].append(event)
    return (((part, node), events) for part, events in shares.items())
