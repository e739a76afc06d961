"""Pack the events of one type for a part."""

import pickle
from collections.abc import Sequence
from itertools import repeat
from operator import add, itemgetter
from typing import Any

from msgspec.structs import astuple

from pursuant_runtime.batches.tables import Table, picker
from pursuant_runtime.events import Event
from pursuant_runtime.packing import packed, unpacked
from pursuant_runtime.schema import Schema


class Sheet:
    """Rows from tables of one type, file and offset, in time order."""

    def __init__(self, like: Table) -> None:
        self.heading = like.kind.name, like.offset, like.file, like.before
        self.columns: dict[str, list[Any]] = {
            name: [] for name in ("at", *(each.name for each in like.kind.fields))
        }
        self.ids: list[str | None] = []
        self.lines: list[int] = []

    def add(self, table: Table, rows: Sequence[int]) -> None:
        pick = picker(rows)
        for name, column in self.columns.items():
            column += pick(table.column(name)[:])
        self.ids += pick(table.ids) if table.ids else repeat(None, len(rows))
        self.lines += map(add, pick(table.distances), repeat(table.first_line))

    def pack(self) -> bytes:
        columns = {name: packed(column) for name, column in self.columns.items()}
        ids = self.ids if any(self.ids) else []
        return pickle.dumps((self.heading, columns, ids, self.lines), pickle.HIGHEST_PROTOCOL)


def unpack_sheet(data: bytes, schema: Schema) -> Table:
    """Its events have yet to be given their places."""
    (kind, offset, file, before), columns, ids, lines = pickle.loads(data)
    columns = {name: unpacked(*column) for name, column in columns.items()}
    return Table(schema.events[kind], (), ids, columns, offset, file=file, before=before, distances=lines)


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
