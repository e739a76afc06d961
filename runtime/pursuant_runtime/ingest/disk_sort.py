"""Sort more items than memory holds."""

import heapq
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from functools import partial
from itertools import islice
from typing import IO, Any, TypeVar

from pursuant_runtime.results.spill import BLOCK, blocks, shelve, unnamed_file

Item = TypeVar("Item")

#: How many runs are merged at once, which bounds the open files and the blocks in memory.
_FAN_IN = 64


def sorted_on_disk(
    items: Iterable[Item],
    key: Callable[[Item], Any],
    in_memory: int,
    pack: Callable[[list[Item]], Any] = list,
    unpack: Callable[[Any], list[Item]] = list,
) -> Iterator[Item]:
    """Holds about `in_memory` items at once. Keys must differ. The files have no names, so none is left."""
    items, read = iter(items), partial(_read, unpack)
    with ExitStack() as stack:
        levels: list[list[IO[bytes]]] = [[]]
        while len(run := sorted(islice(items, in_memory), key=key)) == in_memory:
            levels[0].append(_write(run, pack, stack))
            run.clear()
            for depth, level in enumerate(levels):
                if len(level) == _FAN_IN:
                    if depth + 1 == len(levels):
                        levels.append([])
                    levels[depth + 1].append(_write(heapq.merge(*map(read, level), key=key), pack, stack))
                    level.clear()
        yield from heapq.merge(*(read(file) for level in levels for file in level), run, key=key)


def _write(items: Iterable[Any], pack: Callable[[Any], Any], stack: ExitStack) -> IO[bytes]:
    items, file = iter(items), stack.enter_context(unnamed_file(stack))
    while block := list(islice(items, BLOCK)):
        shelve(file, block, pack=pack)
    return file


def _read(unpack: Callable[[Any], Any], file: IO[bytes]) -> Iterator[Any]:
    with file:
        for block in blocks(file, 0, file.tell()):
            yield from unpack(block)
