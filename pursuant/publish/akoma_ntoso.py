"""A version as an Akoma Ntoso 3.0 act."""

import re
from collections.abc import Iterator, Sequence
from datetime import date
from importlib.resources import files
from typing import NamedTuple

from pursuant.publish import wording
from pursuant.publish.markup import render
from pursuant.publish.pages import anchor, divides, number_of
from pursuant.rulebook import Rulebook
from pursuant_compiler.glossary import Glossary
from pursuant_compiler.provisions import History, Provision, Version
from pursuant_compiler.timeline import position_of, version_on
from pursuant_grammar.citations import DEFINITION

#: The elements that the standard has for the language's keywords, with their short names in an eId.
_ELEMENTS = {
    "rule": "rule", "subrule": "subrule", "article": "art", "section": "sec", "clause": "cl",
    "paragraph": "para", "subparagraph": "subpara", "point": "point", "part": "part", "chapter": "chp",
    "title": "title", "subpart": "subpart", "division": "dvs", "book": "book",
}  # fmt: skip
_STATUSES = {"deleted": "removed", "omitted": "incomplete"}


class _Dated(NamedTuple):
    position: int
    version: Version
    day: date
    name: str  # what kind of date it is
    enacted: bool


def akoma_ntoso(
    rulebook: Rulebook, *, on: date | None = None, country: str | None = None, language: str = "eng"
) -> str:
    """The version in force `on` a day, or else the latest. `country` defaults to that of the time zone."""
    history = rulebook.history
    version = version_on(history, on)
    glossary = Glossary(version, history.header)
    dates = list(_dates(history.versions[: position_of(history, version) + 1]))
    rows = {row.kind: row.parts[0] for row in history.header.rows}
    country = (country or _country_of(rows["time_zone"].text if "time_zone" in rows else "")).lower()
    work = f"/akn/{country}/act/rulebook/{dates[0].day}/{history.name}"
    same_day = sum(each.day == dates[-1].day for each in dates) > 1
    point = f";{version.id}" if version.draft or same_day else ""
    tags, ids = _names(version)
    terms = {ids[each.id]: each.label for each in version.walk() if each.keyword == DEFINITION}
    for term in glossary.terms:
        for use in glossary.uses(term):
            if use.definition:
                terms.setdefault(ids[use.definition.id], use.term)
    return render(
        "akoma-ntoso.xml",
        history=history,
        version=version,
        dates=dates,
        country=country,
        language=language,
        work=work,
        expression=f"{work}/{language}@{dates[-1].day}{point}",
        tags=tags,
        ids=ids,
        terms=terms,
        kinds=sorted(set(map(version.kind, version.walk()))),
        statuses=_STATUSES,
        notes=list(_notes(history, version, ids)),
        anchor=anchor,
        number_of=number_of,
        passages=lambda each, closing: wording.passages(version, each, history.header, glossary, closing),
    )


def _country_of(zone: str) -> str:
    """`zz` is the code for an unknown one."""
    rows = (
        line.split("\t")
        for line in (files("tzdata") / "zoneinfo" / "zone.tab").read_text("utf-8").splitlines()
    )
    return next((row[0] for row in rows if row[2:3] == [zone] and not row[0].startswith("#")), "zz")


def _dates(versions: Sequence[Version]) -> Iterator[_Dated]:
    day = date.min
    for position, version in enumerate(versions):
        day = version.effective or day
        name = "assumed" if version.assumed else "effective"
        yield _Dated(
            position,
            version,
            day,
            "draft" if version.draft else name,
            bool(version.effective) and not version.draft,
        )


def _names(version: Version) -> tuple[dict[str, str], dict[str, str]]:
    """Each provision's element and eId. A rule's number is its own, so it starts an eId afresh."""
    tags: dict[str, str] = {}
    ids: dict[str, str] = {}
    taken: set[str] = set()
    for provision in version.walk():
        parent = version.parents.get(provision.id)
        tag = tags[provision.id] = _element(provision, tags[parent.id] if parent else "", parent)
        label = "-".join(re.findall(r"[A-Za-z0-9.]+", provision.label)) or "x"
        nested = parent and (divides(provision) or provision.keyword in ("", DEFINITION))
        stem = f"{ids[parent.id]}__" if parent and nested else ""
        name = stem = f"{stem}{_ELEMENTS.get(tag, provision.keyword.lower())}_{label}"
        repeats = 1
        while name in taken:
            repeats += 1
            name = f"{stem}_{repeats}"
        taken.add(name)
        ids[provision.id] = name
    return tags, ids


def _element(provision: Provision, above: str, parent: Provision | None) -> str:
    if not provision.keyword:
        return (
            "paragraph"
            if not parent or parent.keyword
            else "subparagraph"
            if above == "paragraph"
            else "point"
        )
    if provision.keyword == "Rule" and above in ("rule", "subrule"):
        return "subrule"
    return provision.keyword.lower() if provision.keyword.lower() in _ELEMENTS else "hcontainer"


def _notes(history: History, version: Version, ids: dict[str, str]) -> Iterator[tuple[str, str, str]]:
    yield from (("", "notice", row.parts[0].string) for row in history.header.rows if row.kind == "notice")
    if version.assumed:
        yield "", "assumed-date", version.assumed
    for provision in version.walk():
        for statement in provision.stating("reading", "note"):
            yield ids[provision.id], statement.kind, statement.node.parts[0].string
