"""What the readers of batches share: chunks of lines, and closing in on the unusual ones."""

from abc import ABC, abstractmethod
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from io import BytesIO
from typing import Any, BinaryIO

from msgspec import UNSET

from pursuant_runtime.errors import InputError
from pursuant_runtime.ingest.batches.tables import (
    CHUNK_BYTES,
    CHUNK_LINES,
    SHORTEST_BATCH,
    Batch,
    NotPlain,
    Table,
    Unusual,
    numbers,
    picker,
)
from pursuant_runtime.ingest.batches.times import TimeColumn, Times, in_range
from pursuant_runtime.ingest.decoding.values import Values
from pursuant_runtime.ingest.log import ORDERS_PER_FILE, Log, OutOfOrder
from pursuant_runtime.ingest.names import Names
from pursuant_runtime.limits import MAX_RECORD_BYTES
from pursuant_runtime.values.events import Event
from pursuant_runtime.values.schema import EventType


class Reader(ABC):
    """A row is a line that has been split up, and whose type the reader has learnt."""

    def __init__(self, log: Log, index: int) -> None:
        self.log = log
        self.file = log.files[index]
        self.before = index * ORDERS_PER_FILE
        self.decoder = log.decoder_for(self.file)
        self.values = Values(log.schema, log.options, self.decoder.conventions)
        self.chunk_bytes = CHUNK_BYTES
        self.is_ascii = False  # the chunk in hand
        self.needs_order = True  # without it, a batch is only good for its `events`
        self.times = TimeColumn(self.values)
        #: The unknown fields of the batch in hand, as `Tally` counts them.
        self.strays: Counter[str] = Counter()

    @abstractmethod
    def rows(self, data: bytes) -> list[Any]:
        """One for each line. Raises `Unusual`."""

    @abstractmethod
    def tables(self, rows: list[Any], data: bytes) -> tuple[Times, list[Table]]:
        """Raises `Unusual` or `InputError`."""

    @abstractmethod
    def in_general(self, line: bytes, number: int) -> Event | None: ...

    def items(self, start: int, end: int | None, line: int) -> Iterator[Event | Batch]:
        latest = None
        for chunk in self._chunks(start, end):
            items: Iterable[Event | Batch]
            if batch := self._whole(chunk, line):
                items, count = [batch], batch.end
            else:
                lines = BytesIO(chunk).readlines()
                items, count = self._in_runs(lines, line), len(lines)
            for item in items:
                if self.needs_order and latest is not None and item.at < latest:
                    raise OutOfOrder(f"{self.file.name}:{line}")
                latest = item.times[-1] if type(item) is Batch else item.at
                yield item
            # Two batches at once would not fit in the processor's cache.
            batch = item = items = None  # type: ignore[assignment]
            line += count
            self.chunk_bytes = min(CHUNK_BYTES, len(chunk) * CHUNK_LINES // count + 1)
        if latest is None and not start and end is None:
            raise NotPlain  # the general reader remarks on a file that holds nothing

    def _chunks(self, start: int, end: int | None) -> Iterator[bytes]:
        """Whole lines."""
        with self.file.binary() as stream:
            stream.seek(start)
            while size := min(self.chunk_bytes, CHUNK_BYTES if end is None else max(end - stream.tell(), 0)):
                if not (chunk := _to_line_end(stream, size, self.file.is_gzip)):
                    return
                if len(chunk) > MAX_RECORD_BYTES or (
                    b"\r" in chunk and chunk.count(b"\r") != chunk.count(b"\r\n")
                ):
                    raise NotPlain
                self.is_ascii = chunk.isascii()
                if not self.is_ascii and not self.file.is_utf8:
                    raise NotPlain
                yield chunk

    def _whole(self, chunk: bytes, first: int) -> Batch | None:
        try:
            return self._batch(self.rows(chunk), chunk, first)
        except Unusual:
            return None

    def _in_runs(self, lines: list[bytes], first: int) -> Iterator[Event | Batch]:
        run: list[Any] = []
        for place, line in enumerate(lines):
            try:
                run += self.rows(line)
            except Unusual:
                yield from self._narrowed(run, lines[place - len(run) : place], first + place - len(run))
                run = []
                yield from self._one_by_one([line], first + place)
        yield from self._narrowed(run, lines[len(lines) - len(run) :], first + len(lines) - len(run))

    def _narrowed(self, rows: list[Any], lines: list[bytes], first: int) -> Iterator[Event | Batch]:
        """Close in on the unusual rows, so that their neighbours still take the shortcut."""
        if len(rows) < SHORTEST_BATCH:
            yield from self._one_by_one(lines, first)
        elif batch := self._batch(rows, b"".join(lines), first):
            yield batch
        else:
            step = max(len(rows) // 8, SHORTEST_BATCH - 1)
            for at in range(0, len(rows), step):
                yield from self._narrowed(rows[at : at + step], lines[at : at + step], first + at)

    def _batch(self, rows: list[Any], data: bytes, first: int) -> Batch | None:
        self.strays.clear()
        try:
            times, tables = self.tables(rows, data)
        except (Unusual, InputError, TypeError):
            return None
        in_order = times.in_order()
        if not in_range(in_order[0], in_order[-1]):
            return None
        if self.needs_order and times.instants is not in_order:
            raise OutOfOrder(f"{self.file.name}:{first}")
        tally = self.log.tally
        tally.read += len(rows)
        for name, count in self.strays.items():
            tally.unknown_fields[name] += count
        for table in tables:
            table.file, table.before = self.file.name, self.before
            table.first_line, table.distances = first, table.places
        return Batch(times.instants, tables, 0, len(rows))

    def _one_by_one(self, lines: list[bytes], first: int) -> Iterator[Event]:
        for number, line in enumerate(lines, first):
            if event := self.in_general(line, number):
                event.order = self.before + number
                yield event

    def is_stray(self, kind: EventType, name: str) -> bool:
        """Whether the general decoder has passed over a field like this, and would in any record."""
        names = Names(["type", "at", "id", *(field.name for field in kind.fields)])
        counted = f"{kind.name}.{name}" in self.log.tally.unknown_fields
        return counted and not names.find(name) and not names.resembling(name)

    def count_strays(self, kind: EventType, name: str, raws: Sequence[Any]) -> None:
        blank = sum(map(self.values.is_blank, raws)) + raws.count(UNSET)
        self.strays[f"{kind.name}.{name}"] += len(raws) - blank


def _to_line_end(stream: BinaryIO, size: int, is_packed: bool) -> bytes:
    """So many bytes, and the rest of their last line."""
    if is_packed:
        chunk = stream.read(size)
        return chunk if chunk.endswith(b"\n") else chunk + stream.readline(MAX_RECORD_BYTES + 2)
    # Looking ahead costs less than joining two pieces.
    start = stream.tell()
    stream.seek(start + size - 1)
    size += len(stream.readline(MAX_RECORD_BYTES + 3)[1:])
    stream.seek(start)
    return stream.read(size)


def by_type(kinds: list[Any], rows: list[Any], times: Times) -> Iterator[tuple[Any, Sequence[int], Any, Any]]:
    """Each type, with the places, rows and moments of its events. A single one stands for all the rows."""
    if kinds.count(kinds[0]) == len(kinds):
        yield kinds[0], numbers(len(rows)), rows, times.moments
        return
    places: dict[Any, list[int]] = defaultdict(list)
    for place, kind in zip(numbers(len(kinds)), kinds, strict=True):
        places[kind].append(place)
    moments = times.moments[:]
    for kind, own in places.items():
        pick = picker(own)
        yield kind, own, pick(rows), pick(moments)
