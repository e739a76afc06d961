"""What a number says about where its provision belongs."""

import re

from attrs import frozen

from pursuant_compiler.amend.working_copy import Entry
from pursuant_grammar.citations import DEFINITION, DIVISION_KEYWORDS, KEYWORD, NUMBER, bare
from pursuant_runtime.results.findings import citation_order

_PARAGRAPH = re.compile(r'(.+)\(([^()"]+)\)')
_HEAD = re.compile(rf"(?:(.+) )?({KEYWORD}) ({NUMBER})")
_ROMAN = {"i": 1, "v": 5, "x": 10, "l": 50}


@frozen
class Number:
    """A citation, taken apart."""

    keyword: str
    label: str
    parent: str = ""  # the bare citation that it spells out before its own label

    @classmethod
    def of(cls, citation: str) -> "Number":
        """
        >>> Number.of("Rule 12.3(a)")
        Number(keyword='', label='a', parent='12.3')
        """
        if paragraph := _PARAGRAPH.fullmatch(citation):
            return cls("", paragraph[2], bare(paragraph[1]))
        if head := _HEAD.fullmatch(citation):
            return cls(head[2], head[3], bare(head[1] or ""))
        return cls(DEFINITION, citation.split('"')[1])

    @property
    def stem(self) -> str:
        """The rule that a sub-rule's number suggests, though there may be none: 12 for 12.3."""
        return "" if self.keyword in ("", DEFINITION, *DIVISION_KEYWORDS) else self.label.rpartition(".")[0]

    def __str__(self) -> str:
        return (
            f"{self.parent} {self.keyword} {self.label}".strip()
            if self.keyword
            else f"{self.parent}({self.label})"
        )


def extends(label: str, stem: str) -> bool:
    return label.startswith((f"{stem}.", f"{stem}-"))


def is_rule(entry: Entry) -> bool:
    return entry.keyword not in ("", DEFINITION) and not entry.division


def fits_beside(entry: Entry, anchor: Entry) -> bool:
    """Whether the two can share a parent. Rule 13 cannot stand beside Rule 12.3, inside Rule 12."""
    parent = anchor.parent
    if not parent or not parent.parent or not entry.keyword or entry.keyword == DEFINITION:
        return True
    if entry.division:
        return parent.division and all(each.keyword != entry.keyword for each in parent.lineage())
    if is_rule(parent) and (not anchor.keyword or extends(anchor.label, parent.label)):
        return extends(entry.label, parent.label)
    return bool(parent.keyword)


def position_among(entry: Entry, siblings: list[Entry]) -> int:
    """Where its label sorts, counting back from the end. A label that is a word goes last."""
    labels = [each.label.lower() for each in (entry, *siblings) if not each.keyword]
    roman = all(set(label) <= set(_ROMAN) for label in labels)

    def rank(each: Entry) -> tuple[tuple[int, str], ...] | None:
        label = each.label.lower()
        if each.keyword != entry.keyword:
            return None
        if label[0].isdigit():
            return citation_order(label)
        if roman and not each.keyword:
            values = [_ROMAN[letter] for letter in label]
            signed = (
                -this if this < after else this for this, after in zip(values, [*values[1:], 0], strict=True)
            )
            return ((sum(signed), ""),)
        return ((0, label),) if len(label) == 1 else None

    position, own = len(siblings), rank(entry)
    while own and position and (other := rank(siblings[position - 1])) and other > own:
        position -= 1
    return position
