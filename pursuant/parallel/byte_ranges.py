"""Cut JSON Lines and CSV files that are in time order into slices, each a byte range of every file.

A slice holds whole instants, so an event and its repeats are never apart. The cuts are found by sampling
and are only a guess: the workers find out whether the files really are in order.
"""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import accumulate, pairwise
from sys import maxsize
from typing import NamedTuple

from msgspec import Struct
from msgspec.structs import replace

from pursuant_runtime.ingest.batches import (
    Batch,
    NotPlain,
    is_lines,
    is_read_as_written,
    merged,
    read_part,
    reader_of,
)
from pursuant_runtime.ingest.batches.reader import Reader
from pursuant_runtime.ingest.decoding import ReadOptions
from pursuant_runtime.ingest.log import ORDERS_PER_FILE, Log, OutOfOrder
from pursuant_runtime.ingest.readers.source import InputFile
from pursuant_runtime.limits import MAX_RECORD_BYTES
from pursuant_runtime.values.events import DETERMINATION, WAIVER, Event
from pursuant_runtime.values.schema import Schema

_SAMPLES_PER_SLICE = 8
#: How far to look for a line that holds an event.
_PATIENCE_LINES = 1000
_CHUNK_BYTES = 1 << 20
_MAX_OPEN_FILES = 100


class Range(NamedTuple):
    file: InputFile
    rank: int  # of the file in the log
    start: int
    end: int | None  # None for the whole of a packed file
    line: int = 1  # the first


class Survey(NamedTuple):
    lines: int
    notices: list[tuple[int, bytes]]  # the lines that look like one, each with how many come before it


class InPlace(Struct):
    """A slice that is read straight from the log."""

    start: datetime | None
    ranges: list[Range]

    def read(self, log: Log) -> Iterator[Event | Batch]:
        # Only the files of this slice travel with it, and each must keep its place in the list.
        log.files = [self.ranges[0].file] * (self.ranges[-1].rank + 1)
        for each in self.ranges:
            log.files[each.rank] = each.file
        return merged([read_part(log, each.rank, each.start, each.end, each.line) for each in self.ranges])


def can_cut(files: Sequence[InputFile], options: ReadOptions) -> bool:
    return is_read_as_written(options) and all(map(is_lines, files))


class _Sampler:
    def __init__(self, reader: Reader) -> None:
        self.reader, self.file = reader, reader.file
        self.size = self.file.path.stat().st_size
        self.first = self._event_from(0)[1]
        if self.first is None:
            raise NotPlain

    def samples(self, per_byte: float) -> list[tuple[datetime, float]]:
        """Times at even steps through the file, each with the bytes that it stands for."""
        count = int(per_byte * self.size) + 1
        times = [at for n in range(count) if (at := self._event_from(self.size * n // count)[1])]
        if times != sorted(times):
            raise OutOfOrder(self.file.name)
        return [(at, self.size / count) for at in times]

    def _event_from(self, offset: int) -> tuple[int, datetime | None]:
        """Where the first event at or after a byte starts, and its time. None at the end of the file."""
        with self.file.binary() as stream:
            if offset:
                stream.seek(offset - 1)
                stream.readline(MAX_RECORD_BYTES)
            for _ in range(_PATIENCE_LINES):
                start, line = stream.tell(), stream.readline(MAX_RECORD_BYTES)
                if not line:
                    return self.size, None
                if len(line) == MAX_RECORD_BYTES:
                    break
                # Only the first line's number matters here, as it may be a header.
                if event := self.reader.in_general(line, 2 if start else 1):
                    return start, event.at
        raise NotPlain

    def cuts(self, times: Sequence[datetime]) -> list[int]:
        """Where the events from each of these times start. A packed file goes whole, by its first event."""
        assert self.first
        cuts = [0]
        for time in times:

            def reached(offset: int, time: datetime = time) -> bool:
                return (self._event_from(offset)[1] or time) >= time

            if cuts[-1] == self.size or time <= self.first:
                cuts.append(cuts[-1])
            elif self.file.is_gzip:
                cuts.append(self.size)
            else:
                cuts.append(self._event_from(bisect_left(range(self.size), True, cuts[-1], key=reached))[0])
        return [*cuts, self.size]


class Cutter:
    """Raises `OutOfOrder` or `NotPlain` on finding that the files cannot be read in place."""

    def __init__(self, files: Sequence[InputFile], schema: Schema, options: ReadOptions) -> None:
        # What this log refuses and counts is thrown away.
        log = Log(schema, [], replace(options, keep_going=True))
        log.files = list(files)
        self.samplers = [_Sampler(reader_of(log, rank)) for rank in range(len(files))]

    def cut(self, count: int) -> list[InPlace]:
        """Up to `count` slices of like size. If a file is packed, the cuts fall only where files start."""
        per_byte = count * _SAMPLES_PER_SLICE / sum(each.size for each in self.samplers)
        per_byte *= not any(each.file.is_gzip for each in self.samplers)
        samples = sorted(sample for each in self.samplers for sample in each.samples(per_byte))
        before = list(accumulate((size for _, size in samples), initial=0.0))
        places = (bisect_left(before, before[-1] * n / count - 1) for n in range(1, count))
        times = sorted({samples[min(place, len(samples) - 1)][0] for place in places})
        slices = [InPlace(start, []) for start in (None, *times)]
        for rank, sampler in enumerate(self.samplers):
            for piece, (start, end) in zip(slices, pairwise(sampler.cuts(times)), strict=True):
                if start < end:
                    piece.ranges.append(
                        Range(sampler.file, rank, start, None if sampler.file.is_gzip else end)
                    )
        if any(len(each.ranges) > _MAX_OPEN_FILES for each in slices):
            raise NotPlain
        return [each for each in slices if each.ranges]

    def number(self, slices: Sequence[InPlace], surveys: Sequence[Sequence[Survey]]) -> list[Event]:
        """Give the slices their line numbers. Returns the notices that were seen."""
        lines, notices = [1] * len(self.samplers), []
        for piece, surveyed in zip(slices, surveys, strict=True):
            for index, (each, seen) in enumerate(zip(piece.ranges, surveyed, strict=True)):
                first = lines[each.rank]
                lines[each.rank] += seen.lines
                piece.ranges[index] = each._replace(line=first)
                for before, text in seen.notices:
                    event = self.samplers[each.rank].reader.in_general(text, first + before)
                    if event and event.type in (DETERMINATION, WAIVER):
                        event.order = each.rank * ORDERS_PER_FILE + first + before
                        notices.append(event)
        return notices


def survey(ranges: Sequence[Range]) -> list[Survey]:
    """A task: a quick look at the bytes, for line numbers and for the determinations and waivers."""
    return [_survey(each) for each in ranges]


def _survey(within: Range) -> Survey:
    lines, notices = 0, {}
    quote = "" if within.file.form == "table" else '"'
    words = [f"{quote}{word}{quote}".encode() for word in (DETERMINATION, WAIVER)]
    with within.file.binary() as stream:
        stream.seek(within.start)
        while chunk := stream.read(max(min(_CHUNK_BYTES, (within.end or maxsize) - stream.tell()), 0)):
            chunk += b"" if chunk.endswith(b"\n") else stream.readline(MAX_RECORD_BYTES)
            for word in words:
                before, counted, end = lines, 0, 0
                while (found := chunk.find(word, end)) >= 0:
                    start, end = chunk.rfind(b"\n", 0, found) + 1, chunk.find(b"\n", found) + 1 or len(chunk)
                    before, counted = before + chunk.count(b"\n", counted, start), start
                    notices[before] = chunk[start:end]
            lines += len(chunk) - len(chunk.replace(b"\n", b""))  # several times quicker than `count`
    return Survey(lines, list(notices.items()))
