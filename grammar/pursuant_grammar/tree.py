"""The syntax tree of a `.rules` file."""

import re
from collections.abc import Iterator

from attrs import evolve, field, frozen

from pursuant_grammar.diagnostics import Diagnostic, Span


@frozen
class Line:
    """A source line without its indentation."""

    text: str
    file: str
    number: int
    column: int

    @property
    def span(self) -> Span:
        return Span(self.file, self.number, self.column, len(self.text))


@frozen
class Block:
    """A line and the lines indented under it."""

    line: Line
    children: tuple["Block", ...] = ()

    def lines(self) -> Iterator[Line]:
        yield self.line
        for child in self.children:
            yield from child.lines()

    @property
    def span(self) -> Span:
        last = self
        while last.children:
            last = last.children[-1]
        return evolve(self.line.span, runs_to=last.line.span.end) if self.children else self.line.span

    @property
    def text(self) -> str:
        """The source, with indentation counted from the first line's."""
        return "\n".join(" " * (line.column - self.line.column) + line.text for line in self.lines())


@frozen
class Node:
    """A phrase of a statement.

    `kind` is the name that rules.lark gives it: lower case for a phrase, upper case for a word or
    figure. An optional part that was left out is `ABSENT`, which is false.
    """

    kind: str
    parts: tuple["Node", ...]
    text: str
    span: Span = field(eq=False)

    def __bool__(self) -> bool:
        return self.kind != "absent"

    def walk(self) -> Iterator["Node"]:
        waiting = [self]
        while waiting:
            yield (part := waiting.pop())
            waiting += part.parts[::-1]

    @property
    def string(self) -> str:
        """What a quoted string says."""
        if self.kind != "STRING":
            return self.text
        inner = re.sub(r"\s*\n\s*", " ", self.text[1:-1])
        return re.sub(r'\\(["\\])', r"\1", inner) if self.text[0] == '"' else inner


ABSENT = Node("absent", (), "", Span("", 0))


@frozen
class Statement:
    """One statement, with its rows: fields, bands, layers or the lines of an example."""

    node: Node
    rows: tuple[Node, ...]
    block: Block

    @property
    def kind(self) -> str:
        return self.node.kind

    @property
    def span(self) -> Span:
        return self.block.span


@frozen
class Wording:
    """The lines that follow `>`. An empty one ends a paragraph; one that starts with `|` is a table row."""

    lines: tuple[Line, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.lines)

    def placed(self) -> Iterator[tuple[str, Line]]:
        """Each line that has words, with what separates it from the one before."""
        separator = ""
        for line in self.lines:
            if not line.text:
                separator = separator and "\n"
                continue
            row = line.text.startswith("|")
            yield ("\n" if row and separator else separator), line
            separator = "\n" if row else " "

    @property
    def text(self) -> str:
        return "".join(separator + line.text for separator, line in self.placed())

    def span_of(self, start: int, end: int) -> Span:
        """Where `text[start:end]` begins in the source."""
        offset = 0
        for separator, line in self.placed():
            offset += len(separator)
            if start < offset + len(line.text):
                within = max(start - offset, 0)
                return Span(
                    line.file, line.number, line.column + within, min(end - start, len(line.text) - within)
                )
            offset += len(line.text)
        return self.lines[-1].span


@frozen
class Outline:
    """A provision as written, before it has a citation or an identity."""

    keyword: str  # "Rule", "Chapter", "Definition" and so on; empty for a paragraph
    label: str  # "12A", "ii" or the defined term
    heading: str
    wording: Wording
    closing: Wording  # wording that follows the paragraphs
    statements: tuple[Statement, ...]
    children: tuple["Outline", ...]
    span: Span


@frozen
class Operation:
    """One line of an amendment, with whatever is indented under it."""

    node: Node
    block: Block
    provisions: tuple[Outline, ...] = ()
    wording: Wording = Wording()
    closing: Wording = Wording()
    statements: tuple[Statement, ...] = ()
    operations: tuple["Operation", ...] = ()  # of a stage that starts on its own day


@frozen
class Amendment:
    id: str
    title: str
    operations: tuple[Operation, ...]
    span: Span
    last_line: int = 0


@frozen
class File:
    path: str
    header: Statement | None
    declarations: tuple[Statement, ...]  # wherever in the file they stand
    provisions: tuple[Outline, ...]
    amendments: tuple[Amendment, ...]
    diagnostics: tuple[Diagnostic, ...]
