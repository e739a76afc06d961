"""What every check is given, and what it hands back."""

import re
from collections.abc import Callable, Iterable
from functools import cached_property

from attrs import evolve, frozen

from pursuant_compiler.figures import Figure, figures_in
from pursuant_compiler.glossary import Glossary
from pursuant_compiler.provisions import Change, Provision, Version
from pursuant_compiler.references import Reference, references_in
from pursuant_compiler.references.spans import spans_in
from pursuant_grammar.citations import KEYWORD
from pursuant_grammar.diagnostics import Diagnostic, Span
from pursuant_grammar.tree import Line, Statement, Wording

#: The (1) of a list inside a sentence, the year or number of an Act, and a citation too damaged to read.
_NO_FIGURE = re.compile(
    r"(?:^|(?<=[:;,] )|(?<=and )|(?<=\bor ))\(\d\d?\)"
    rf"|\b(?:Act|Law|Code|Directive|Regulations?|No\.?|{KEYWORD}s?) [^\w\s]*\d\S*"
)


@frozen
class Defect:
    """A diagnostic as found in one version."""

    diagnostic: Diagnostic
    #: Equal for one defect in every version that has it.
    key: tuple[object, ...]
    #: The provisions on which, or above which, it can be acknowledged.
    holders: tuple[Provision, ...]


class Text:
    """One version, with what the checks read from its wording worked out once."""

    def __init__(self, version: Version, header: Statement) -> None:
        self.version = version
        self.header = header
        self._figures: dict[str, list[tuple[Figure, Span]]] = {}
        self.live = [each for each in version.walk() if version.kind(each) != "deleted"]
        self.references: dict[str, list[Reference]] = {
            each.id: references_in(version, each, header) for each in version.walk()
        }

    @cached_property
    def glossary(self) -> Glossary:
        return Glossary(self.version, self.header)

    def cited_by(self, provision: Provision) -> list[Reference]:
        """The references of the heading, then those of the wording."""
        if not provision.heading:
            return self.references[provision.id]
        place = provision.span
        heading = Line(
            provision.heading, place.file, place.line, place.column + place.length + bool(provision.keyword)
        )
        headed = evolve(provision, wording=Wording((heading,)), closing=Wording())
        return references_in(self.version, headed, self.header) + self.references[provision.id]

    def prose(self, provision: Provision) -> list[tuple[str, Callable[[int, int], Span]]]:
        """The wording and the closing words with citations blanked out, and how to find a place in each."""
        wordings = (provision.wording, provision.closing)
        texts = [list(each.text) for each in wordings]
        phrases = {(each.closing, each.mention.phrase) for each in self.references[provision.id]}
        for closing, (start, end) in phrases:
            texts[closing][start:end] = "·" * (end - start)
        return [("".join(text), spans_in(each)) for text, each in zip(texts, wordings, strict=True)]

    def figures(self, provision: Provision) -> list[tuple[Figure, Span]]:
        if provision.id not in self._figures:
            self._figures[provision.id] = [
                (figure, span_of(figure.start, figure.end))
                for text, span_of in self.prose(provision)
                for figure in figures_in(_NO_FIGURE.sub(lambda found: " " * len(found[0]), text))
            ]
        return self._figures[provision.id]

    def _substitution(self, provision: Provision, span: Span) -> Change | None:
        """The amendment's line that put in the words at a place. The base's line does not have them."""
        for line in (*provision.wording.lines, *provision.closing.lines):
            if (line.file, line.number) != (span.file, span.line):
                continue
            start = span.column - line.column
            for change in self.version.changes.get(provision.id, ()):
                places = re.finditer(re.escape(change.words), line.text) if change.words else ()
                if any(each.start() < start + span.length and start < each.end() for each in places):
                    return change
        return None

    def defect(
        self,
        code: str,
        provision: Provision,
        target: str,
        message: str,
        hint: str,
        span: Span | None = None,
        severity: str = "error",
        related: Iterable[tuple[str, Span]] = (),
        key: tuple[object, ...] = (),
        holders: Iterable[Provision] = (),
    ) -> Defect:
        if span and (change := self._substitution(provision, span)):
            span = change.span
        diagnostic = Diagnostic(
            code,
            message,
            span or provision.span,
            hint,
            severity,
            provision.citation,
            provision.id,
            self.version.id,
            target,
            tuple(related),
        )
        return Defect(diagnostic, (code, *(key or (provision.id, target))), (provision, *holders))


def listed(names: Iterable[str], most: int = 6) -> str:
    """
    >>> listed("abc"), listed("abc", 2)
    ('a, b and c', 'a, b and 1 more')
    """
    shown = list(names)
    if len(shown) > most:
        shown[most:] = [f"{len(shown) - most} more"]
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))
