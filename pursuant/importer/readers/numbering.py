"""Work out Word's automatic numbers, which a file never stores."""

import re
from collections import defaultdict
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from attrs import frozen

from pursuant.importer.counters import counter
from pursuant.importer.readers.ooxml import Package, is_on, value, whole

_LEVELS = range(9)


@frozen
class Level:
    start: int = 0
    style: str = "decimal"
    pattern: str = ""
    restart_after: int = 9  # it starts again after any level above this one
    legal: bool = False  # every part is in figures: 1.1 under Article I
    paragraph_style: str | None = None
    indent: str | None = None


@frozen
class List:
    id: str
    sequence: str  # lists with one abstract definition count on from each other
    levels: dict[int, Level]
    restarts: frozenset[int]


class Styles:
    def __init__(self, package: Package) -> None:
        found = package.parts("styles")[0].findall("style")
        self.by_id = {style.get("styleId"): style for style in found}

    def chain(self, style_id: str | None) -> Iterator[Element]:
        """A style, then those that it is based on."""
        seen = set()
        while style_id in self.by_id and style_id not in seen:
            seen.add(style_id)
            yield self.by_id[style_id]
            style_id = value(self.by_id[style_id], "basedOn")

    def setting(self, properties: Element | None, path: str, attribute: str = "val") -> str | None:
        """A paragraph's own setting, or the one that its style gives it."""
        own = value(properties, path, attribute)
        inherited = (
            value(each, f"pPr/{path}", attribute) for each in self.chain(value(properties, "pStyle"))
        )
        return own if own is not None else next((each for each in inherited if each is not None), None)


class Lists:
    def __init__(self, package: Package, styles: Styles) -> None:
        self.styles = styles
        numbering = package.parts("numbering")[0]
        abstracts = {each.get("abstractNumId"): each for each in numbering.findall("abstractNum")}
        linked = {value(each, "styleLink"): each for each in abstracts.values()}
        self.by_id: dict[str | None, List] = {}
        for instance in numbering.findall("num"):
            abstract = abstracts.get(value(instance, "abstractNumId"))
            if link := value(abstract, "numStyleLink"):
                abstract = linked.get(link)
            if abstract is not None:
                self.by_id[instance.get("numId")] = _list(instance, abstract)

    def membership(self, properties: Element | None) -> tuple[List, int] | None:
        """The list that a paragraph is in, and its level there."""
        member_of = self.by_id.get(self.styles.setting(properties, "numPr/numId"))
        if member_of is None:
            return None
        styles = [each.get("styleId") for each in self.styles.chain(value(properties, "pStyle"))]
        by_style = [
            n for style in styles for n, each in member_of.levels.items() if each.paragraph_style == style
        ]
        stated = whole(self.styles.setting(properties, "numPr/ilvl"), 0)
        level = whole(value(properties, "numPr/ilvl"), by_style[0] if by_style else stated)
        return (member_of, level) if level in member_of.levels else None


def _list(instance: Element, abstract: Element) -> List:
    elements = {whole(each.get("ilvl"), 0): each for each in abstract.findall("lvl")}
    starts = {}
    for override in instance.findall("lvlOverride"):
        level = whole(override.get("ilvl"), 0)
        if (replacement := override.find("lvl")) is not None:
            elements[level] = replacement
        if (start := value(override, "startOverride")) is not None:
            starts[level] = whole(start, 1)
    levels = {}
    for level, each in elements.items():
        # A custom format stands in a compatibility wrapper, after which comes the plain one.
        formats = [found.get("val", "decimal") for found in each.iter("numFmt")]
        levels[level] = Level(
            starts.get(level, whole(value(each, "start"), 0)),
            formats[-1] if formats else "decimal",
            value(each, "lvlText") or "",
            whole(value(each, "lvlRestart"), level),
            is_on(each, "isLgl"),
            value(each, "pStyle"),
            value(each, "pPr/ind", "left") or value(each, "pPr/ind", "start"),
        )
    return List(instance.get("numId", ""), abstract.get("abstractNumId", ""), levels, frozenset(starts))


class Counters:
    """The state of every list at one point in the document."""

    def __init__(self) -> None:
        self.counts: defaultdict[str, dict[int, int]] = defaultdict(dict)
        self.begun: set[tuple[str, int]] = set()
        self.unknown_styles: set[str] = set()

    def next(self, member_of: List, level: int) -> str:
        """Count one more paragraph, and give its number. A bullet has none."""
        counts, levels = self.counts[member_of.sequence], member_of.levels
        if level in member_of.restarts and (member_of.id, level) not in self.begun:
            counts.pop(level, None)
        self.begun.add((member_of.id, level))
        counts[level] = counts[level] + 1 if level in counts else levels[level].start
        for other in _LEVELS:
            definition = levels.get(other, Level())
            if other < level:
                counts.setdefault(other, definition.start)
            elif other > level < definition.restart_after:
                counts.pop(other, None)

        def part(found: re.Match[str]) -> str:
            index = int(found[1]) - 1
            style = levels.get(index, Level()).style
            style = "decimal" if levels[level].legal and style != "decimalZero" else style
            written = counter(counts.get(index, 0), style)
            if written is None:
                self.unknown_styles.add(style)
            return str(counts.get(index, 0)) if written is None else written

        return (
            "" if levels[level].style == "bullet" else re.sub("%([1-9])", part, levels[level].pattern).strip()
        )
