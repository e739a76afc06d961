"""Keep sorted runs of items in a file, and merge them as often as is wanted."""

import pickle
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Sequence
from heapq import heapify, heappop, heappush
from typing import IO, Any, NamedTuple
from weakref import finalize

from pursuant_runtime.files import no_scratch_space

#: How many items are read back at once.
BLOCK = 256


class SortedRun(NamedTuple):
    """The bytes that hold some sorted items, with the key of the first."""

    key: Any
    start: int
    end: int


def unnamed_file(owner: object) -> IO[bytes]:
    """It lasts as long as its owner, and having no name it cannot be left behind."""
    import tempfile

    try:
        file = tempfile.TemporaryFile(prefix="pursuant-", buffering=0)  # noqa: SIM115
    except OSError as error:
        raise no_scratch_space(error) from None
    finalize(owner, file.close)
    return file


def append(file: IO[bytes], data: bytes) -> int:
    """Gives the new length of the file."""
    try:
        file.seek(0, 2)
        rest = memoryview(data)
        while rest:
            rest = rest[file.write(rest) :]
        return file.tell()
    except OSError as error:
        raise no_scratch_space(error) from None


def shelve(
    file: IO[bytes], items: Sequence[Any], key: Any = None, pack: Callable[[Any], Any] = list
) -> SortedRun:
    start = end = file.seek(0, 2)
    for at in range(0, len(items), BLOCK):
        data = pickle.dumps(pack(items[at : at + BLOCK]), pickle.HIGHEST_PROTOCOL)
        end = append(file, len(data).to_bytes(8) + data)
    return SortedRun(key, start, end)


def blocks(file: IO[bytes], start: int, end: int) -> Iterator[Any]:
    """Several of these may be reading one file by turns."""
    while start < end:
        file.seek(start)
        size = int.from_bytes(file.read(8))
        start += 8 + size
        yield pickle.loads(file.read(size))


def interleaved(runs: Sequence[tuple[Any, Iterator[list[Any]]]], key: Callable[[Any], Any]) -> Iterator[Any]:
    """Merge runs, each given as a key no later than its first and its blocks. Ties go to the earlier run.

    Runs seldom overlap much, so a run is not opened before its turn, and whole stretches pass at once.
    """
    heads: list[tuple[Any, int, list[Any], int]] = [
        (first, rank, [], 0) for rank, (first, _) in enumerate(runs)
    ]
    heapify(heads)
    while heads:
        _, rank, block, start = heappop(heads)
        end = len(block)
        if heads and block:
            bound, search = heads[0][0], bisect_right if rank < heads[0][1] else bisect_left
            if start + 1 < end and (following := key(block[start + 1])) > bound:
                yield block[start]
                heappush(heads, (following, rank, block, start + 1))
                continue
            end = search(block, bound, start + 1, key=key)
        yield from block[start:end]
        if end == len(block):
            block, end = next(runs[rank][1], []), 0
        if block:
            heappush(heads, (key(block[end]), rank, block, end))
