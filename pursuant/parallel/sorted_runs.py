"""Decode and sort any other log in parallel, and cut the sorted runs into slices of time."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import islice, pairwise
from math import ceil
from operator import attrgetter
from typing import NamedTuple

from msgspec import Struct

from pursuant.parallel.job import read_blocks, workplace
from pursuant.parallel.tallies import Account, Share
from pursuant_runtime.ingest.log import Log, time_order
from pursuant_runtime.ingest.readers.source import InputFile
from pursuant_runtime.results.spill import BLOCK, interleaved, shelve
from pursuant_runtime.values.events import DETERMINATION, WAIVER, Event
from pursuant_runtime.values.numbers import exactly

EVENTS_PER_RUN = 50_000
EVENTS_PER_SLICE = 100_000
#: Workers that share a file take turns at this many rows.
STRIPE = 64
_AT = attrgetter("at")


class Sorted(NamedTuple):
    """A run of events in a scratch file."""

    path: str
    times: list[datetime]  # of the first event of each block
    offsets: list[int]  # of each block, and of the end
    last: datetime


class Staged(Struct):
    account: Account
    runs: list[Sorted]
    notices: list[Event]


class FromRuns(Struct):
    """A slice that is read from sorted runs: from `start`, and up to but without `end`."""

    start: datetime | None
    end: datetime | None
    spans: list[tuple[datetime, str, int, int]]

    def read(self, log: Log) -> Iterator[Event]:
        runs = [((first, 0), self._within(path, start, end)) for first, path, start, end in self.spans]
        return interleaved(runs, time_order)

    def _within(self, path: str, start: int, end: int) -> Iterator[list[Event]]:
        for block in read_blocks(path, start, end):
            first = bisect_left(block, self.start, key=_AT) if self.start else 0
            if own := block[first : bisect_left(block, self.end, key=_AT) if self.end else None]:
                yield own


def stripes(files: Sequence[InputFile], workers: int) -> list[tuple[InputFile, int, int, int]]:
    """The arguments of `stage`. Each file gets a share of the workers that is in proportion to its size."""
    sizes = [file.path.stat().st_size for file in files]
    counts = [ceil(workers * size / max(sum(sizes), 1)) or 1 for size in sizes]
    return [
        (file, rank, turn, counts[rank]) for rank, file in enumerate(files) for turn in range(counts[rank])
    ]


def stage(folder: str, file: InputFile, rank: int, turn: int, turns: int) -> Staged:
    """A task. Only a file's own reader can tell where its rows end, so each worker passes over them all."""
    place = workplace(folder)
    log = Share(place, [file])
    events = log.of_file(file, rank, lambda row: row // STRIPE % turns == turn)
    runs, notices = [], []
    with place.new_file() as scratch, exactly():
        while run := sorted(islice(events, EVENTS_PER_RUN), key=time_order):
            place.carry_on()
            notices += [event for event in run if event.type in (DETERMINATION, WAIVER)]
            shelved = [shelve(scratch, run[at : at + BLOCK]) for at in range(0, len(run), BLOCK)]
            offsets = [shelved[0].start, *(each.end for each in shelved)]
            runs.append(Sorted(scratch.name, [event.at for event in run[::BLOCK]], offsets, run[-1].at))
    return Staged(log.account(), runs, notices)


def cut(runs: Sequence[Sorted], workers: int) -> list[FromRuns]:
    times = sorted(at for run in runs for at in run.times)
    count = workers * ceil(len(times) * BLOCK / EVENTS_PER_SLICE / workers)
    cuts = sorted({times[len(times) * n // count] for n in range(1, count)})
    slices = []
    for start, end in pairwise([None, *cuts, None]):
        spans = []
        for run in runs:
            first = max(bisect_left(run.times, start) - 1, 0) if start else 0
            last = bisect_left(run.times, end) if end else len(run.times)
            if first < last and not (start and run.last < start):
                spans.append((run.times[first], run.path, run.offsets[first], run.offsets[last]))
        if spans:
            slices.append(FromRuns(start, end, spans))
    return slices
