"""Read clean JSON Lines and CSV a batch at a time, by column.

This is only a shortcut. A line that is in any way unusual goes to the general decoder, which alone
decides what is refused and what it means.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import TYPE_CHECKING

from pursuant_runtime.ingest.batches.tables import CHUNK_BYTES, Batch, NotPlain, Table, blended
from pursuant_runtime.ingest.decoding import ReadOptions
from pursuant_runtime.ingest.log import Log
from pursuant_runtime.ingest.readers.source import InputFile
from pursuant_runtime.results.report import Tally
from pursuant_runtime.values.events import Event

if TYPE_CHECKING:
    from pursuant_runtime.ingest.batches.reader import Reader

__all__ = [
    "CHUNK_BYTES",
    "Batch",
    "NotPlain",
    "Table",
    "can_batch",
    "in_batches",
    "is_lines",
    "is_read_as_written",
    "merged",
    "read_part",
    "reader_of",
    "sorted_events",
]

_SHORTEST_BYTES = 1 << 16


def can_batch(log: Log) -> bool:
    """Whether the log is JSON Lines or CSV, read as written, and long enough to repay the preparation."""
    if not is_read_as_written(log.options) or not 0 < len(log.files) <= 100:
        return False
    sizes = [file.path.stat().st_size for file in log.files]
    return sum(sizes) > _SHORTEST_BYTES and all(sizes) and all(map(is_lines, log.files))


def is_read_as_written(options: ReadOptions) -> bool:
    return options == ReadOptions(
        keep_going=options.keep_going, date_order=options.date_order, percentages=options.percentages
    )


def is_lines(file: InputFile) -> bool:
    """Telling an encoding takes a pass over the file, which a reader puts off while it meets only ASCII."""
    return (file.form == "jsonl" and file.starts_in_ascii) or (
        file.form in ("jsonl", "table") and file.is_utf8
    )


def reader_of(log: Log, index: int) -> "Reader":
    if log.files[index].form == "table":
        from pursuant_runtime.ingest.batches.delimited import DelimitedReader

        return DelimitedReader(log, index)
    from pursuant_runtime.ingest.batches.json_lines import JsonReader

    return JsonReader(log, index)


def read_part(
    log: Log, index: int, start: int = 0, end: int | None = None, line: int = 1
) -> Iterator[Event | Batch]:
    """One of a log's files, or the lines of it from byte `start` (which is on line `line`) to byte `end`."""
    return reader_of(log, index).items(start, end, line)


def merged(streams: Sequence[Iterator[Event | Batch]]) -> Iterator[Event | Batch]:
    """In time order, with ties in the order of the streams."""
    if len(streams) == 1:
        yield from streams[0]
        return
    heads = {rank: item for rank, stream in enumerate(streams) if (item := next(stream, None))}
    while heads:
        # Nothing still unread can come before the end of the item that ends first.
        end, first = min((_last_time(item), rank) for rank, item in heads.items())
        parts = []
        for rank, item in heads.items():
            if type(item) is Batch:
                cut = (bisect_right if rank <= first else bisect_left)(item.times, end, item.start, item.end)
                if cut > item.start:
                    parts.append(item.part(item.start, cut))
                    heads[rank] = item.part(cut, item.end)
        if parts:
            yield parts[0] if len(parts) == 1 else blended(parts)
        if type(heads[first]) is not Batch:
            yield heads[first]
        if following := next(streams[first], None):
            heads[first] = following
        else:
            del heads[first]


def _last_time(item: Event | Batch) -> datetime:
    return item.times[item.end - 1] if isinstance(item, Batch) else item.at


def sorted_events(log: Log) -> Iterator[Event]:
    """Like `Log.events`, but read in batches."""

    def of_file(index: int) -> Iterator[Event]:
        reader = reader_of(log, index)
        reader.needs_order = False
        for item in reader.items(0, None, 1):
            yield from item.events(item.tables) if isinstance(item, Batch) else [item]

    return log.events(map(of_file, range(len(log.files))))


def in_batches(log: Log) -> Iterator[Event | Batch]:
    """Like `Log.in_file_order`, but read in batches."""
    log.tally = Tally()
    return merged([read_part(log, index) for index in range(len(log.files))])
