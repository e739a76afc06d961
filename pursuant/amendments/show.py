"""The outline of a version, and everything about one provision."""

import re
from collections.abc import Iterable, Iterator
from datetime import date

from attrs import frozen

from pursuant.amendments.dependencies import logic_uses
from pursuant.rulebook import Rulebook
from pursuant_compiler.amend.order import day_of, rows
from pursuant_compiler.consolidate import consolidate
from pursuant_compiler.links import Link, Through, links_in
from pursuant_compiler.provisions import History, Provision, Version
from pursuant_compiler.redline import source_lines
from pursuant_compiler.timeline import Milestone, life_of, live, version_on
from pursuant_grammar.citations import DEFINITION, KEYWORD, bare
from pursuant_grammar.diagnostics import did_you_mean
from pursuant_runtime.errors import InputError


@frozen
class Edition:
    """Which text is shown."""

    rulebook: str
    title: str
    version: str
    effective: date | None
    assumed: str
    draft: bool


@frozen
class OutlineEntry:
    citation: str
    provision_id: str
    name: str
    heading: str
    kind: str
    depth: int


@frozen
class Outline:
    edition: Edition
    provisions: tuple[OutlineEntry, ...]


@frozen
class ProvisionText:
    citation: str
    provision_id: str
    name: str
    heading: str
    kind: str
    wording: str
    closing: str
    logic: tuple[str, ...]
    readings: tuple[str, ...]
    notes: tuple[str, ...]
    examples: tuple[str, ...]  # their titles
    file: str
    line: int
    within: str  # the page or paragraph, in a document that has no lines
    parts: tuple["ProvisionText", ...]


@frozen
class Citing:
    """A link between the provision shown, or one of its parts, and another."""

    citation: str  # of the other provision
    provision_id: str
    name: str
    heading: str
    through: Through
    part: str  # the citation at this end


@frozen
class ProvisionView:
    edition: Edition
    provision: ProvisionText
    history: tuple[Milestone, ...]  # oldest first, drafts last
    cites: tuple[Citing, ...]
    cited_by: tuple[Citing, ...]
    remarks: tuple[str, ...]


def outline(rulebook: Rulebook, *, on: date | None = None) -> Outline:
    """Every provision of the version in force `on` a day, or else of the latest."""
    version = version_on(rulebook.history, on)
    entries = (
        OutlineEntry(
            each.citation,
            each.id,
            version.name(each),
            each.heading,
            version.kind(each),
            len([*version.ancestors(each)]),
        )
        for each in version.walk()
    )
    return Outline(_edition(rulebook.history, version), tuple(entries))


def show(rulebook: Rulebook, citation: str, *, on: date | None = None) -> ProvisionView:
    """One provision, by its citation or defined term in the version in force `on` a day, or by its id."""
    history = rulebook.history
    version = version_on(history, on)
    provision = _find(history, version, citation)
    remarks = []
    if len(alike := version.by_citation[provision.citation]) > 1:
        remarks.append(
            f"{len(alike)} provisions have this number. Cite another as {provision.citation}(2nd)."
        )

    life = sorted(life_of(history, provision.id), key=lambda each: each.draft)
    for draft, drafted in _bundled_drafts(rulebook):
        if drafted.diagnostics:
            remarks.append(
                f"The draft {draft} is left out: it has faults. See `pursuant lint --with {draft}`."
            )
        else:
            stages = {each.id for each in drafted.versions if each.amendment == draft}
            life += [each for each in life_of(drafted, provision.id) if each.version in stages]

    if rulebook.compilation.diagnostics:
        remarks.append(
            "The logic has faults, so uses of values are not among the links. See `pursuant lint`."
        )
    own = {each.id for each in provision.walk()}
    links = links_in(version, history.header, logic_uses(rulebook, version.id))
    outward = [link for link in links if link.source in own and link.target not in own]
    inward = [Link(link.target, link.source, link.through) for link in links if link.target in own]
    return ProvisionView(
        _edition(history, version),
        _text(rulebook, version, provision),
        tuple(life),
        _citing(version, outward),
        _citing(version, (link for link in inward if link.target not in own)),
        tuple(remarks),
    )


def _edition(history: History, version: Version) -> Edition:
    return Edition(history.name, history.title, version.id, version.effective, version.assumed, version.draft)


def _bundled_drafts(rulebook: Rulebook) -> Iterator[tuple[str, History]]:
    """The history with each unapplied draft, and with those that it says it follows."""
    trees, known_at = rulebook.compilation.trees, rulebook.known_at
    drafts = {
        each.id: each
        for tree in trees
        for each in tree.amendments
        if each.id in rulebook.history.other_drafts
    }
    for name, draft in sorted(drafts.items()):
        needed = [name]
        for each in needed:
            earlier = {row.parts[0].text for row in rows(drafts[each], "after_amendment")}
            needed += sorted(earlier & drafts.keys() - set(needed))
        drafted = consolidate(trees, [*rulebook.sources.drafts, *needed], known_at)
        published = [] if drafted.diagnostics else [day_of(row.parts[0]) for row in rows(draft, "published")]
        if not known_at or all(day <= known_at for day in published):
            yield name, drafted


def _find(history: History, version: Version, written: str) -> Provision:
    citation = re.sub(r"\s+(?=\()", "", " ".join(written.split()))
    citation = re.sub(rf"(?i)\b{KEYWORD}(?= )", lambda found: found[0].capitalize(), citation)
    if found := _cited(version, citation) or _cited(version, written):
        return found
    if re.search("[:~]", written) and written in version.by_id:
        return version.by_id[written]
    message = f"Version {version.id} of {history.name} has no provision `{written}`"
    for other in reversed(history.versions):
        if (there := _cited(other, citation)) and live(other, there.id):
            now = live(version, there.id)
            remedy = f"Version {other.id} has one" + (f", which here is {version.name(now)}." if now else ".")
            raise InputError(message, remedy + (f" Try --on {other.effective}." if other.effective else ""))
    raise InputError(
        message, did_you_mean(bare(citation), version.by_citation, "Leave it out for the outline.")
    )


def _cited(version: Version, citation: str) -> Provision | None:
    if found := version.find(citation) or version.find(f'{DEFINITION} "{citation}"'):
        # Rule 3 and Guideline 3 have one bare citation.
        alike = [each for each in version.by_citation[found.citation] if live(version, each.id)]
        return next((each for each in alike if version.name(each) == citation), found)
    nth = re.fullmatch(r"(.+)\(([1-9]\d{0,3})(?:st|nd|rd|th)\)", bare(citation))
    return next(iter(version.by_citation.get(nth[1], [])[int(nth[2]) - 1 :]), None) if nth else None


def _text(rulebook: Rulebook, version: Version, provision: Provision) -> ProvisionText:
    def quoted(kind: str) -> tuple[str, ...]:
        return tuple(statement.node.parts[0].string for statement in provision.stating(kind))

    place = rulebook.sources.place_of(provision.span)
    return ProvisionText(
        provision.citation,
        provision.id,
        version.name(provision),
        provision.heading,
        version.kind(provision),
        provision.wording.text,
        provision.closing.text,
        tuple("\n".join(source_lines(statement)) for statement in provision.logic),
        quoted("reading"),
        quoted("note"),
        quoted("example"),
        place.file,
        place.line,
        place.within,
        tuple(_text(rulebook, version, part) for part in provision.children),
    )


def _citing(version: Version, links: Iterable[Link]) -> tuple[Citing, ...]:
    """`source` is the end in the provision shown."""
    order = {name: position for position, name in enumerate(version.by_id)}
    ordered = sorted(links, key=lambda link: (order[link.target], order[link.source], link.through))
    return tuple(
        Citing(other.citation, other.id, version.name(other), other.heading, link.through, own.citation)
        for link in ordered
        for own, other in [(version.by_id[link.source], version.by_id[link.target])]
    )
