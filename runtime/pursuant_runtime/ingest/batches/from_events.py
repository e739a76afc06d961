"""Make batches of events that were read one by one, or sorted, so that they can be screened too."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from operator import itemgetter
from typing import Any

from pursuant_runtime.errors import InputError
from pursuant_runtime.ingest.batches.tables import SHORTEST_BATCH, Batch, Table, is_flat, picker
from pursuant_runtime.values.events import Event
from pursuant_runtime.values.schema import EventType, Schema

#: A short log would not repay the preparation.
_LEFT_ALONE = 200
_LONGEST_BATCH = 500


def gathered(events: Iterable[Event], schema: Schema) -> Iterator[Event | Batch]:
    """The events come in time order. Their `order` is not kept."""
    rest = iter(events)
    yield from islice(rest, _LEFT_ALONE)
    kinds = {name: kind for name, kind in schema.events.items() if is_flat(kind)}
    run: list[Event] = []
    try:
        for event in rest:
            if event.type not in kinds:
                yield from _together(run, kinds)
                yield event
            else:
                run.append(event)
                if len(run) == _LONGEST_BATCH:
                    yield from _together(run, kinds)
    except InputError:
        # One of those before the faulty row may be the first fault.
        yield from _together(run, kinds)
        raise
    yield from _together(run, kinds)


def _together(run: list[Event], kinds: dict[str, EventType]) -> list[Event] | list[Batch]:
    """Empties the run."""
    events, run[:] = run[:], []
    if len(events) < SHORTEST_BATCH:
        return events
    places: dict[tuple[str, str | None], list[int]] = defaultdict(list)
    for place, event in enumerate(events):
        places[event.type, event.file].append(place)
    tables = [_table(kinds[kind], own, picker(own)(events)) for (kind, _), own in places.items()]
    return [Batch([event.at for event in events], tables, 0, len(events))]


def _table(kind: EventType, places: list[int], events: Sequence[Event]) -> Table:
    records, ids = [each.fields for each in events], [each.id for each in events]
    columns: dict[str, Sequence[Any]] = {name: list(map(itemgetter(name), records)) for name in records[0]}
    columns["at"] = [each.fields["at"] if each.dated else each.at for each in events]
    zones = {None if each.dated else each.at.tzinfo for each in events}
    offset = events[0].at.utcoffset() if len(zones) == 1 and None not in zones else None
    lines: list[Any] = [each.line for each in events]
    return Table(kind, places, ids if any(ids) else [], columns, offset, file=events[0].file, distances=lines)
