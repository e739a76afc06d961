"""The scratch file in which a slice leaves its events for the parts."""

import pickle
from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import IO

from msgspec import Struct

from pursuant.parallel.job import part_of
from pursuant_runtime.ingest.event_columns import packed_events, unpacked_events
from pursuant_runtime.ingest.log import time_order
from pursuant_runtime.program.plan import CLOCK, Node, Plan, closure
from pursuant_runtime.results.spill import append
from pursuant_runtime.values.events import DETERMINATION, WAIVER, Event
from pursuant_runtime.values.schema import Schema
from pursuant_runtime.values.unknown import Unknown

#: So many events are written together, and put back in order together.
WINDOW = 20_000

#: A part, and either a type of event or a roster, which holds the events that make each party known.
Stream = tuple[int, Node]
#: The determinations and waivers, which every part reads.
_NOTICES: Stream = (-1, CLOCK)
#: For each window, the stream, start and end of each block. It ends the file.
Catalogue = list[list[tuple[Stream, int, int]]]


class PartitionFile(Struct):
    path: str
    catalogue: int  # where it starts

    def windows(self, nodes: Collection[Node], part: int | None) -> Iterator[list[Event]]:
        """What one part needs, in time order. The unsplit part, None, draws on the streams of all."""
        with open(self.path, "rb") as file:
            file.seek(self.catalogue)
            catalogue: Catalogue = pickle.load(file)
            for window in catalogue:
                by_order: dict[int, Event] = {}  # an event may be in several streams
                for (owner, node), start, end in window:
                    if (owner, node) == _NOTICES or (part in (owner, None) and node in nodes):
                        file.seek(start)
                        by_order |= {
                            each.order: each for each in unpacked_events(pickle.loads(file.read(end - start)))
                        }
                yield sorted(by_order.values(), key=time_order)


def parts_for(event: Event, plan: Plan, parts: int) -> set[int]:
    """An event with an unknown key may bear on any key, and so goes to all."""
    names = [event.fields[key] if key else event.subject for key in plan.keys.get(event.type, ())]
    return set(range(parts)) if Unknown in map(type, names) else {part_of(name, parts) for name in names}


class PartitionWriter:
    def __init__(self, plan: Plan, parts: int, schema: Schema, file: IO[bytes]) -> None:
        self.plan, self.parts, self.file = plan, parts, file
        needed = closure(plan.needs, plan.keyed | plan.unsplit)
        self._types = {name for kind, name in needed if kind == "event"}
        self._rosters = {
            each.name: each.party for each in schema.events.values() if ("roster", each.party) in needed
        }
        self.wanted = {*self._types, *self._rosters}
        #: By kind and name: whether the event that made a party known gave only its date.
        self._known: dict[tuple[str, str], bool] = {}
        self._catalogue: Catalogue = []
        self._streams: dict[Stream, list[Event]] = defaultdict(list)
        self._waiting = 0

    def add(self, event: Event) -> None:
        """They come in time order."""
        streams = self._streams
        if event.type in (DETERMINATION, WAIVER):
            streams[_NOTICES].append(event)
        elif event.type in self._types:
            # One that only unsplit rules need has no key, and they read every part's streams.
            for part in parts_for(event, self.plan, self.parts) or [0]:
                streams[part, ("event", event.type)].append(event)
        if party := self._rosters.get(event.type):
            was_dated = self._known.get((party, event.subject))
            if was_dated is None or (was_dated and not event.dated):
                self._known[party, event.subject] = event.dated
                streams[part_of(event.subject, self.parts), ("roster", party)].append(event)
        self._waiting += 1
        if self._waiting >= WINDOW:
            self._write()

    def close(self) -> PartitionFile:
        self._write()
        data = pickle.dumps(self._catalogue)
        return PartitionFile(self.file.name, append(self.file, data) - len(data))

    def _write(self) -> None:
        window = []
        for stream, events in self._streams.items():
            data = pickle.dumps(packed_events(events), pickle.HIGHEST_PROTOCOL)
            end = append(self.file, data)
            window.append((stream, end - len(data), end))
        self._catalogue.append(window)
        self._streams, self._waiting = defaultdict(list), 0
