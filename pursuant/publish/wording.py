"""A provision's wording as paragraphs and tables, with its references and defined terms found."""

import re
from collections.abc import Callable, Iterator
from itertools import groupby
from typing import Literal, NamedTuple

from markupsafe import Markup

from pursuant_compiler.glossary import Glossary
from pursuant_compiler.provisions import Provision, Version
from pursuant_compiler.references import references_in
from pursuant_grammar.tree import Statement

_RULED = re.compile(r"[|:\s-]*-{3}[|:\s-]*")


class Piece(NamedTuple):
    """A stretch of wording, and what it points at."""

    text: str
    kind: Literal["text", "reference", "term", "dangling"] = "text"
    target: Provision | None = None


Cell = list[Piece]


class Passage(NamedTuple):
    """A table, or else a paragraph, which is one row of one cell."""

    rows: list[list[Cell]]
    table: bool

    @property
    def headed(self) -> bool:
        """Whether a table's first row names its columns, rather than saying something itself."""
        first = ("".join(piece.text for piece in cell) for cell in self.rows[0])
        return len(self.rows) > 1 and not any(text.endswith((".", ";")) and " " in text for text in first)


def cells_of(row: str) -> list[tuple[int, int]]:
    """Where each cell of a table's row starts and ends.

    >>> cells_of("| a |  | bc")
    [(2, 3), (7, 7), (9, 11)]
    """
    cells = re.finditer(r"\|(?=.)\s*((?:\\\||[^|])*?)\s*(?=\||$)", row.rstrip())
    return [found.span(1) for found in cells]


def lines_of(text: str) -> Iterator[tuple[int, str]]:
    """Each paragraph or row with its offset. A row of dashes is only layout."""
    for found in re.finditer(r"[^\n]+", text):
        if not (found[0].startswith("|") and _RULED.fullmatch(found[0])):
            yield found.start(), found[0]


def passages(
    version: Version, provision: Provision, header: Statement, glossary: Glossary, closing: bool = False
) -> list[Passage]:
    """A term is linked where a passage first uses it."""
    text = (provision.closing if closing else provision.wording).text
    if not text:
        return []
    marks = [
        (each.start, each.end, Piece("", "reference" if each.target else "dangling", each.target))
        for each in references_in(version, provision, header)
        if each.closing == closing and not each.instrument
    ]
    seen = {provision.id}
    for use in glossary.uses(text):
        clear = all(use.end <= start or end <= use.start for start, end, _ in marks)
        if clear and use.definition and not {use.term, use.definition.id} & seen:
            seen.add(use.term)
            marks.append((use.start, use.end, Piece("", "term", use.definition)))
    marks.sort(key=lambda mark: mark[0])

    def cell(start: int, end: int) -> Cell:
        pieces = []
        for first, last, piece in marks:
            if start <= first and last <= end:
                pieces += [Piece(text[start:first]), piece._replace(text=text[first:last])]
                start = last
        return [piece for piece in (*pieces, Piece(text[start:end])) if piece.text]

    found = []
    for table, lines in groupby(lines_of(text), lambda line: line[1].startswith("|")):
        if table:
            rows = [[cell(at + start, at + end) for start, end in cells_of(row)] for at, row in lines]
            found += [Passage([*filter(None, rows)], True)] if any(rows) else []
        else:
            found += [Passage([[cell(at, at + len(line))]], False) for at, line in lines]
    return found


def as_html(found: list[Passage], href: Callable[[str], str] | None = None) -> Markup:
    """Without `href`, nothing is linked."""

    def piece(each: Piece) -> str:
        if each.kind == "dangling":
            return Markup('<span class="dangling" title="No such provision">{}</span>').format(each.text)
        if not each.target or not href:
            return each.text
        link = '<a class="t" href="{}">{}</a>' if each.kind == "term" else '<a href="{}">{}</a>'
        return Markup(link).format(href(each.target.id), each.text)

    parts = []
    for passage in found:
        rows = [[Markup().join(map(piece, cell)) for cell in row] for row in passage.rows]
        if not passage.table:
            parts.append(Markup("<p>{}</p>").format(rows[0][0]))
        else:
            parts.append(table(rows[0], rows[1:]) if passage.headed else table([], rows))
    return Markup().join(parts)


def with_parts(
    version: Version,
    provision: Provision,
    header: Statement,
    glossary: Glossary,
    href: Callable[[str], str] | None = None,
) -> Markup:
    """Its wording with that of its paragraphs, for quoting away from its page."""
    own, closing = (
        as_html(passages(version, provision, header, glossary, end), href) for end in (False, True)
    )
    item = Markup('<div class="item"><span>({})</span><div>{}</div></div>')
    parts = (
        item.format(each.label, with_parts(version, each, header, glossary, href))
        for each in provision.children
        if not each.keyword and each.wording
    )
    return own + Markup().join(parts) + closing


def table(heads: list[Markup], rows: list[list[Markup]]) -> Markup:
    def row(cells: list[Markup], tag: str) -> Markup:
        return Markup("<tr>{}").format(Markup().join(Markup(f"<{tag}>{{}}").format(cell) for cell in cells))

    body = Markup().join([row(heads, "th") if heads else "", *(row(each, "td") for each in rows)])
    return Markup('<div class="scroll"><table>{}</table></div>').format(body)
