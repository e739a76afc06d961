"""Change the words of source lines, which keep their file and line."""

import re
from bisect import bisect_right
from collections.abc import Container, Iterable, Iterator, Sequence
from itertools import accumulate

from attrs import evolve, frozen

from pursuant_compiler.amend.working_copy import conflict
from pursuant_grammar.diagnostics import Fault, Span
from pursuant_grammar.tree import Block, Line, Wording


@frozen(order=True)
class Edit:
    start: int
    end: int
    text: str
    kind: str  # of `Change`
    span: Span  # the amendment's line

    def overlaps(self, other: "Edit") -> bool:
        return self.start < other.end and other.start < self.end


_UNITS = "one|two|three|four|five|six|seven|eight|nine"
_SCALE = r"\s+(?:hundred|thousand|million|billion)\b"


def whole_words(words: str) -> str:
    """A pattern for these words across line breaks. It never finds a figure inside another.

    So 10 is not in 110, 10.5, 10,000, 10%, 10 million, 10:30 or 2016-10-10, nor one in twenty-one.
    """
    pattern = r"\s+".join(map(re.escape, words.split()))
    before, after = r"(?<!\w)" * words[:1].isalnum(), r"(?!\w)" * words[-1:].isalnum()
    if words[:1].isdigit():
        before += r"(?<!\d[.,:])(?<!\d{4}-)(?<!\d{4}-\d\d-)"
    elif re.match(rf"(?:{_UNITS})\b", words):
        before += r"(?<!(?:wen|hir|for|fif|six|ven|igh|ine)ty[- ])"
    if words[-1:].isdigit():
        after += rf"(?![.,:]\d|%|-\d\d-\d|{_SCALE})"
    elif re.search(rf"\b(?:{_UNITS}|ten)$|(?:teen|ty)$", words):
        after += rf"(?!-(?:{_UNITS})\b|{_SCALE})"
    return before + pattern + after if pattern else "(?!)"


def reconciled(stated: Iterable[Edit], mechanical: Iterable[Edit], name: str) -> list[Edit]:
    """Edits that do not overlap. What an author wrote wins over what would follow by itself."""
    kept: list[Edit] = []
    for edit in sorted(set(stated)):
        if kept and kept[-1].overlaps(edit):
            raise conflict(name, edit.span, kept[-1].span)
        kept.append(edit)
    for edit in mechanical:
        if not any(edit.overlaps(other) for other in kept):
            kept.append(edit)
    return sorted(kept)


def _edited(lines: Sequence[Line], edits: Sequence[Edit]) -> Iterator[str]:
    """The new text of each line, where `edits` count in the lines joined by single characters."""
    texts = [line.text for line in lines]
    starts = [0, *accumulate(len(text) + 1 for text in texts)]
    for edit in reversed(edits):
        first, last = bisect_right(starts, edit.start) - 1, bisect_right(starts, edit.end - 1) - 1
        head, tail = texts[first][: edit.start - starts[first]], texts[last][edit.end - starts[last] :]
        if first != last:
            tail, _, rest = tail.partition(" ")
            texts[first + 1 : last + 1] = [""] * (last - first - 1) + [rest]
        if not edit.text and head.endswith(" ") and tail[:1] in " .,;:":
            tail = tail[1:] if tail.startswith(" ") else tail
            head = head if tail[:1].isalnum() or tail[:1] in '("“' else head[:-1]
        texts[first] = head + edit.text + tail
    return (text.strip() for text in texts)


def edit_wording(wording: Wording, edits: Sequence[Edit]) -> Wording:
    """Apply edits that count in `wording.text`."""
    texts = _edited([line for line in wording.lines if line.text], edits)
    lines = []
    for line in wording.lines:
        if not line.text:
            lines.append(line)
        elif text := next(texts):
            lines.append(evolve(line, text=text))
    return Wording(tuple(lines))


def source_of(block: Block, hidden: Container[Line] = ()) -> str:
    """A statement's lines, with its comments and the `hidden` lines blanked."""
    text = "\n".join("\0" * len(line.text) if line in hidden else line.text for line in block.lines())
    return re.sub(r'("(?:[^"\\]|\\.)*"|“[^”]*”)|#[^\n]*', lambda found: found[1] or " " * len(found[0]), text)


def edit_block(block: Block, edits: Sequence[Edit]) -> Block:
    """Apply edits that count in `source_of(block)`."""
    texts = _edited(list(block.lines()), edits)

    def rebuilt(old: Block) -> list[Block]:
        text = next(texts)
        children = [new for child in old.children for new in rebuilt(child)]
        return [Block(evolve(old.line, text=text), tuple(children))] if text else children

    blocks = rebuilt(block)
    if not blocks:
        message, hint = "This leaves nothing of a statement", "Use `substitute logic of` to remove it."
        raise Fault("bad-substitution", message, edits[0].span, hint, [("the statement", block.line.span)])
    return evolve(blocks[0], children=blocks[0].children + tuple(blocks[1:]))
