"""Errors that only follow from a syntax error: something is missed because its line could not be read."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from difflib import get_close_matches

from pursuant_compiler.symbols.unparsed import keyword_of, plain_text
from pursuant_grammar.citations import bare
from pursuant_grammar.diagnostics import Diagnostic, Fault
from pursuant_grammar.layout import blocks_of, lines_of
from pursuant_grammar.tree import Block

_HEADING = re.compile(r"\(\w{1,4}\s|[A-Za-z]+ ?\d")
_NAME_OR_NUMBER = re.compile(r"\w+(?:[.-]\w+)*")
#: The errors that miss a name or a provision, which is their target or else what they underline.
_MISSING_NAME = ("unknown-name", "dangling-reference", "missing-target")
#: The errors that miss a line of the header or of an amendment, with words that such a line has.
_MISSING_LINE = {
    "header": ("force", "from"),
    "unknown-currency": ("currency",),
    "unknown-calendar": ("follows", "calendar"),
    "unknown-unit": ("unit",),
    "amendment-date": ("effective", "draft"),
}


def without_follow_on(
    faults: Iterable[Diagnostic], parse_faults: Sequence[Diagnostic], files: Mapping[str, str]
) -> list[Diagnostic]:
    """The faults that would still be there if the syntax errors among `parse_faults` were mended."""
    syntax = [each for each in parse_faults if each.code in ("syntax", "mixed-and-or")]
    if not syntax:
        return list(faults)
    unread = list(_unread_structure(syntax, files))
    mentioned = {word for block in unread for word in _NAME_OR_NUMBER.findall(plain_text(block))}
    openings = {word.lower() for block in unread for word in block.line.text.split()[:5]}
    faulty_lines = {(each.span.file, each.span.line) for each in syntax}

    def follows(fault: Diagnostic) -> bool:
        if fault.code in _MISSING_NAME:
            missed = bare(fault.target or _underlined(fault, files))
            return bool(words := _NAME_OR_NUMBER.findall(missed)) and words[-1] in mentioned
        if fault.code == "bad-substitution":
            return any((span.file, span.line) in faulty_lines for _, span in fault.related)
        return any(
            get_close_matches(word, openings, cutoff=0.75) for word in _MISSING_LINE.get(fault.code, ())
        )

    return [each for each in faults if not follows(each)]


def _unread_structure(syntax: Sequence[Diagnostic], files: Mapping[str, str]) -> Iterator[Block]:
    """The faulty headings, and lines outside any provision. A provision's own statements keep their place."""
    for file in {each.span.file for each in syntax} & files.keys():
        outside = {each.span.line: each.provision is None for each in syntax if each.span.file == file}
        with suppress(Fault):
            waiting = list(blocks_of(list(lines_of(files[file], file))))
            while waiting:
                block = waiting.pop()
                waiting += block.children
                number, text = block.line.number, block.line.text
                if number in outside and (outside[number] or (_HEADING.match(text) and not keyword_of(text))):
                    yield block


def _underlined(fault: Diagnostic, files: Mapping[str, str]) -> str:
    span = fault.span
    line = next((each for each in lines_of(files.get(span.file, ""), "") if each.number == span.line), None)
    return line.text[span.column - line.column :][: span.length] if line else ""
