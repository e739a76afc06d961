"""Compare two texts word by word."""

import re
from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from itertools import groupby
from typing import Literal

from attrs import frozen

Mark = Literal["kept", "deleted", "inserted"]

#: A figure or a citation changes whole: RM1,000.50, 10%, T+3, 12.1(a), buy-in.
_WORD = re.compile(r"(?:\w+(?:[.,:'’/+-]\w+)*(?:%|(?:\(\w+\))+)?|\(\w{1,4}\)|\S)\s*|\s+")
#: Beyond this many words, common ones start no match, which keeps the time from growing as the square.
_LONG = 2000
#: Texts that share less than this are easier to read one after the other.
_UNLIKE = 0.3
_SMALL_WORD = 3


@frozen
class Run:
    mark: Mark
    text: str


Passage = tuple[Run, ...]


def compare(old: str, new: str) -> Passage:
    """The runs that are not inserted spell `old` exactly, and those not deleted spell `new`.

    >>> [(run.mark, run.text) for run in compare("within 3 days", "within 2 days")]
    [('kept', 'within '), ('deleted', '3'), ('inserted', '2'), ('kept', ' days')]
    """
    if old == new:
        return (Run("kept", old),) if old else ()
    runs = [run for before, after in _pieces(old, new) for run in _runs(before, after) if run.text]
    return tuple(
        Run(mark, "".join(run.text for run in alike)) for mark, alike in groupby(runs, lambda run: run.mark)
    )


def differs(passage: Passage) -> bool:
    return any(run.mark != "kept" for run in passage)


def _pieces(old: str, new: str) -> Iterator[tuple[str, str]]:
    """Each word that stays, paired with itself, and between those what goes paired with what comes."""
    before, after = _WORD.findall(old), _WORD.findall(new)
    blocks = _matches([word.strip() for word in before], [word.strip() for word in after])
    done_old = done_new = 0
    for start_old, start_new, size in blocks:
        yield "".join(before[done_old:start_old]), "".join(after[done_new:start_new])
        done_old, done_new = start_old + size, start_new + size
        yield from zip(before[start_old:done_old], after[start_new:done_new], strict=True)
    yield "".join(before[done_old:]), "".join(after[done_new:])


def _matches(old: Sequence[str], new: Sequence[str]) -> list[tuple[int, int, int]]:
    shorter = min(len(old), len(new))
    head = next((place for place in range(shorter) if old[place] != new[place]), shorter)
    tail = next(
        (place for place in range(shorter - head) if old[-1 - place] != new[-1 - place]), shorter - head
    )
    inner_old, inner_new = old[head : len(old) - tail], new[head : len(new) - tail]
    matcher = SequenceMatcher(None, inner_old, inner_new, autojunk=len(inner_new) > _LONG)
    inner = [
        (head + start_old, head + start_new, size)
        for start_old, start_new, size in matcher.get_matching_blocks()
        # A lone "the" or comma between two changes is a coincidence, and only breaks up the reading.
        if size > 1 or (size and len(inner_old[start_old]) > _SMALL_WORD)
    ]
    if sum(size for _, _, size in inner) < _UNLIKE * min(len(inner_old), len(inner_new)):
        inner = []
    return [(0, 0, head), *inner, (len(old) - tail, len(new) - tail, tail)]


def _runs(old: str, new: str) -> list[Run]:
    words_old, words_new = old.rstrip(), new.rstrip()
    space_old, space_new = old[len(words_old) :], new[len(words_new) :]
    if words_old == words_new and space_old != space_new:
        return [Run("kept", words_old), Run("deleted", space_old), Run("inserted", space_new)]
    if old == new:
        return [Run("kept", old)]
    if space_old == space_new:
        return [Run("deleted", words_old), Run("inserted", words_new), Run("kept", space_old)]
    return [Run("deleted", old), Run("inserted", new)]
