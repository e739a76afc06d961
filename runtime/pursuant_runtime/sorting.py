"""Sort more items than memory holds."""

import heapq
import pickle
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from functools import partial
from itertools import islice
from typing import IO, Any, TypeVar

from pursuant_runtime.readers.source import no_scratch_space

Item = TypeVar("Item")

_BATCH = 256
#: How many runs are merged at once, which bounds the open files and the batches in memory.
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
    items = iter(items)
    try:
        file = stack.enter_context(tempfile.TemporaryFile(prefix="pursuant-", buffering=0))  # noqa: SIM115
        while batch := list(islice(items, _BATCH)):
            data = memoryview(pickle.dumps(pack(batch), pickle.HIGHEST_PROTOCOL))
            while data:
                data = data[file.write(data) :]
    except OSError as error:
        raise no_scratch_space(error) from None
    return file


def _read(unpack: Callable[[Any], Any], file: IO[bytes]) -> Iterator[Any]:
    with file:
        end = file.tell()
        file.seek(0)
        while file.tell() < end:
            yield from unpack(pickle.load(file))
