"""Compare an encoding with the official text, citation by citation."""

import re
from collections.abc import Callable, Iterator, Sequence

from attrs import evolve

from pursuant_compiler.figures import Figure
from pursuant_compiler.glossary import key_of
from pursuant_compiler.lint.faults import Defect, Text, listed
from pursuant_compiler.lint.figures import Placed, agree, currencies_of, logic_figures, stated_in
from pursuant_compiler.provisions import Provision
from pursuant_compiler.references.labels import arabic, from_roman
from pursuant_grammar.citations import DEFINITION
from pursuant_grammar.diagnostics import Span


def _key(provision: Provision) -> tuple[str, ...]:
    if provision.keyword == DEFINITION:
        return key_of(provision.citation.lower())
    head, bracket, rest = provision.citation.partition("(")
    words = key_of(head.lower()) if head.startswith(DEFINITION) else map(arabic, head.split())
    return (*words, bracket + rest)


def _is_numbered(provision: Provision) -> bool:
    """A label such as (price-limits) or Part Preamble is somebody's name for text that has no number."""
    word = re.match("[A-Za-z]{4}", provision.label) and not from_roman(provision.label)
    return provision.keyword == DEFINITION or not word


class _Side:
    def __init__(self, text: Text) -> None:
        self.text = text
        self.version = text.version
        self._by_key: dict[tuple[str, ...], list[Provision]] = {}
        for provision in text.version.walk():
            self._by_key.setdefault(_key(provision), []).append(provision)

    def twins(self, theirs: Provision) -> list[Provision]:
        return self._by_key.get(_key(theirs), [])

    def unmatched(self, provisions: Sequence[Provision], other: "_Side") -> Iterator[Provision]:
        """The outermost of these provisions and their parts that the other side lacks."""
        for provision in provisions:
            twins = other.twins(provision)
            kinds = {self.version.kind(provision), *map(other.version.kind, twins)}
            if twins and "deleted" in kinds and len(twins) == 1:
                continue
            if twins:
                parts = [each for each in provision.children if each.keyword or "omitted" not in kinds]
                yield from self.unmatched(parts, other)
            elif _is_numbered(provision) and not any(map(other.twins, provision.walk())):
                yield from [provision] * kinds.isdisjoint(("omitted", "deleted"))
            else:
                # A mere heading, over provisions that have citations of their own.
                yield from self.unmatched([each for each in provision.children if each.keyword], other)

    def own_figures(self, provision: Provision, other: "_Side") -> list[Placed]:
        """Those of a provision, and of its paragraphs that the other side does not set apart."""
        parts = [each for each in provision.children if not each.keyword and not other.twins(each)]
        return self.text.figures(provision) + [
            each for part in parts for each in self.own_figures(part, other)
        ]

    def family(self, provision: Provision) -> list[Provision]:
        """Two texts may divide a sentence differently between a provision, its lead-in and its parts."""
        return [*provision.walk(), *self.version.ancestors(provision)]


class Comparison:
    """`locate` turns a place in the official text into one that a diagnostic can show."""

    def __init__(self, ours: Text, theirs: Text, locate: Callable[[Span], Span]) -> None:
        self.ours, self.theirs = _Side(ours), _Side(theirs)
        self.locate = locate
        self.currencies = currencies_of(ours.header)
        self.defect = ours.defect

    def defects(self) -> Iterator[Defect]:
        yield from self._missing()
        yield from self._extra()
        for provision in self.ours.version.walk():
            twins, kind = self.theirs.twins(provision), self.ours.version.kind(provision)
            if not twins or kind == "omitted":
                continue
            parent = self.ours.version.parents.get(provision.id)
            if (kind == "deleted") in {self.theirs.version.kind(each) == "deleted" for each in twins}:
                yield from self._figures(provision, twins)
            elif not parent or self.ours.version.kind(parent) != "deleted":
                yield self._deleted_once(provision, twins[0], kind == "deleted")

    def _missing(self) -> Iterator[Defect]:
        for provision in self.theirs.unmatched(self.theirs.version.provisions, self.ours):
            holders = [
                twin for each in self.theirs.version.ancestors(provision) for twin in self.ours.twins(each)
            ]
            if holders and self.ours.version.kind(holders[0]) == "omitted":
                continue
            holder = next(iter([*holders, *self.ours.version.provisions, provision]))
            message = f"{self.theirs.version.name(provision)} is in the document but not in the rulebook"
            hint, span = "Add it, or declare it `omitted`.", self.locate(provision.span)
            found = self.defect("missing-provision", holder, provision.citation, message, hint, span)
            yield evolve(
                found, diagnostic=evolve(found.diagnostic, provision=provision.citation, provision_id=None)
            )

    def _extra(self) -> Iterator[Defect]:
        for provision in self.ours.unmatched(self.ours.version.provisions, self.theirs):
            parent = self.ours.version.parents.get(provision.id)
            holders = self.theirs.twins(parent) if parent and not provision.keyword else []
            # The document may have this paragraph inside its parent's sentence.
            if not any(
                re.search(rf"\b{re.escape(provision.label)}\)", each.wording.text) for each in holders
            ):
                message = f"{self.ours.version.name(provision)} is not in the document"
                hint = "Check its number, and that the document is the edition in force on this day."
                yield self.defect(
                    "extra-provision", provision, provision.citation, message, hint, None, "warning"
                )

    def _deleted_once(self, provision: Provision, twin: Provision, here: bool) -> Defect:
        code = "missing-provision" if here else "extra-provision"
        where = "here, but not in the document" if here else "in the document"
        message = f"{self.ours.version.name(provision)} is deleted {where}"
        related = [("the document", self.locate(twin.span))]
        return self.defect(
            code, provision, provision.citation, message, "Check the edition.", related=related
        )

    def _lacking(self, figures: list[Placed], others: list[Figure]) -> list[Placed]:
        return [
            (figure, span)
            for figure, span in figures
            if not any(agree(figure, other, self.currencies) for other in others)
        ]

    def _figures(self, provision: Provision, twins: list[Provision]) -> Iterator[Defect]:
        ours, theirs, name = self.ours, self.theirs, self.ours.version.name(provision)
        own = ours.own_figures(provision, theirs)
        official = [each for twin in twins for each in theirs.own_figures(twin, ours)]
        they_say = stated_in(theirs.text, [each for twin in twins for each in theirs.family(twin)])
        unstated = self._lacking(official, [figure for figure, _ in own])
        added = []
        for figure, span in self._lacking(own, they_say):
            rivals = [each for each in unstated if each[0].kind == figure.kind]
            # A paraphrase brings small words such as "one" and "first" of its own.
            if _is_slight(figure) and (figure.kind == "number" or not rivals):
                continue
            added.append(figure.kind)
            says = (
                f"says {listed(dict.fromkeys(each.written for each, _ in rivals), 3)}"
                if rivals
                else "does not"
            )
            message = f"{name} says {figure.written}, but the document {says}"
            related = [("the document", self.locate(rivals[0][1] if rivals else twins[0].span))]
            severity = "error" if rivals else "warning"
            yield self.defect(
                "figure-differs",
                provision,
                figure.written,
                message,
                "Follow the document.",
                span,
                severity,
                related,
            )
        if provision is not ours.twins(provision)[-1]:
            return
        family = [each for twin in ours.twins(provision) for each in ours.family(twin)]
        we_say = stated_in(ours.text, family) + [
            figure for each in family for figure, _ in logic_figures(each)
        ]
        for figure, span in self._lacking(unstated, we_say):
            if figure.kind not in added and not _is_slight(figure):
                message = f"The document's {name} says {figure.written}, which the rulebook leaves out"
                related = [("the document", self.locate(span))]
                yield self.defect(
                    "figure-differs",
                    provision,
                    figure.written,
                    message,
                    "State it in the wording.",
                    None,
                    "warning",
                    related,
                )


def _is_slight(figure: Figure) -> bool:
    return figure.incidental or (figure.kind == "number" and figure.value in (0, 1, 2))
