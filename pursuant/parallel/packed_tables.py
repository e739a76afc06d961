"""Pack the rows of tables for a part."""

import pickle
from collections.abc import Sequence
from itertools import repeat
from operator import add
from typing import Any

from pursuant_runtime.ingest.batches.tables import Table, picker
from pursuant_runtime.results.columns import packed, unpacked
from pursuant_runtime.values.schema import Schema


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
