"""Pack events by column, for a scratch file."""

import pickle
from collections import defaultdict
from collections.abc import Sequence
from itertools import repeat
from operator import itemgetter

from msgspec.structs import astuple

from pursuant_runtime.results.columns import packed, unpacked
from pursuant_runtime.values.events import Event


def _packed_alike(events: Sequence[Event]) -> bytes:
    """Events of one type."""
    kinds, times, subjects, records, dated, *rest = zip(*map(astuple, events), strict=True)
    # Unless it gives only a date, an event's `at` is also its field of that name.
    names = [name for name in records[0] if name != "at" or any(dated)]
    fields = {name: packed(list(map(itemgetter(name), records))) for name in names}
    return pickle.dumps((kinds[0], packed(times), subjects, fields, dated, rest), pickle.HIGHEST_PROTOCOL)


def _unpacked_alike(data: bytes) -> list[Event]:
    kind, times, subjects, fields, dated, rest = pickle.loads(data)
    times = unpacked(*times)
    columns = {"at": times} | {name: unpacked(*column) for name, column in fields.items()}
    records = map(dict, map(zip, repeat(tuple(columns)), zip(*columns.values(), strict=True)))
    return list(map(Event, repeat(kind), times, subjects, records, dated, *rest))


def packed_events(events: Sequence[Event]) -> tuple[list[str], dict[str, bytes]]:
    by_type = defaultdict(list)
    for event in events:
        by_type[event.type].append(event)
    return [each.type for each in events], {kind: _packed_alike(own) for kind, own in by_type.items()}


def unpacked_events(mixture: tuple[list[str], dict[str, bytes]]) -> list[Event]:
    by_type = {kind: iter(_unpacked_alike(data)) for kind, data in mixture[1].items()}
    return list(map(next, map(by_type.__getitem__, mixture[0])))
