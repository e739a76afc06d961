"""Pack events of one type by column, which is several times quicker than pickling each."""

import pickle
from collections.abc import Sequence
from itertools import repeat
from operator import itemgetter

from msgspec.structs import astuple

from pursuant_runtime.events import Event
from pursuant_runtime.packing import packed, unpacked


def pack(events: Sequence[Event]) -> bytes:
    kinds, times, subjects, records, dated, *rest = zip(*map(astuple, events), strict=True)
    # Unless it gives only a date, an event's `at` is also its field of that name.
    names = [name for name in records[0] if name != "at" or any(dated)]
    fields = {name: packed(list(map(itemgetter(name), records))) for name in names}
    return pickle.dumps((kinds[0], packed(times), subjects, fields, dated, rest), pickle.HIGHEST_PROTOCOL)


def unpack(data: bytes) -> list[Event]:
    kind, times, subjects, fields, dated, rest = pickle.loads(data)
    times = unpacked(*times)
    columns = {"at": times} | {name: unpacked(*column) for name, column in fields.items()}
    records = map(dict, map(zip, repeat(tuple(columns)), zip(*columns.values(), strict=True)))
    return list(map(Event, repeat(kind), times, subjects, records, dated, *rest))
