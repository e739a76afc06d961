"""The working copy that amendments change, and the record of what one stage does to it.

Only what was changed is frozen again, so versions share the rest and an amendment costs what it touches.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from attrs import define, evolve, field

from pursuant_compiler.provisions import LOGIC, SCOPES, Change, Provision, cite, is_division
from pursuant_grammar.citations import DEFINITION, bare
from pursuant_grammar.diagnostics import Diagnostic, Fault, Span, did_you_mean
from pursuant_grammar.tree import Node, Outline, Statement, Wording

_ORDINAL = re.compile(r"(.+)\(([1-9]\d{0,3})(?:st|nd|rd|th)\)")


@define(eq=False)
class Entry:
    """A provision while it is being amended."""

    id: str
    citation: str
    keyword: str
    label: str
    division: bool
    span: Span
    heading: str = ""
    wording: Wording = field(factory=Wording)
    closing: Wording = field(factory=Wording)
    statements: tuple[Statement, ...] = ()
    parent: "Entry | None" = field(default=None, repr=False)
    children: list["Entry"] = field(factory=list, repr=False)
    frozen: Provision | None = field(default=None, repr=False)  # None once it, or a part, has changed

    def walk(self) -> Iterator["Entry"]:
        yield self
        for child in self.children:
            yield from child.walk()

    def lineage(self) -> Iterator["Entry"]:
        """Itself and the provisions above it, nearest first."""
        entry = self
        while entry.parent:
            yield entry
            entry = entry.parent

    @property
    def deleted(self) -> bool:
        return any(statement.kind == "deleted" for statement in self.statements)

    @property
    def name(self) -> str:
        """The citation as logic and messages give it."""
        head = next((each for each in self.lineage() if each.keyword), self)
        spelt = head.division or head.keyword == DEFINITION
        return self.citation if spelt else f"{head.keyword} {self.citation}".strip()

    def citation_under(self, parent: "Entry") -> str:
        return cite(self.keyword, self.label, self.division, parent.citation, parent.division)

    def take_text(self, outline: Outline) -> None:
        self.heading, self.span = outline.heading, outline.span
        self.wording, self.closing, self.statements = outline.wording, outline.closing, outline.statements

    def touch(self) -> None:
        for entry in self.lineage():
            entry.frozen = None

    def detach(self) -> None:
        if self.parent and self in self.parent.children:
            self.parent.children.remove(self)
            self.parent.touch()


def blank_entry(outline: Outline) -> Entry:
    division = is_division(outline.keyword, outline.label, [child.keyword for child in outline.children])
    return Entry("", "", outline.keyword, outline.label, division, outline.span)


def citations_in(statements: Iterable[Statement]) -> Iterator[Node]:
    for statement in statements:
        for phrase in (statement.node, *statement.rows):
            yield from (node for node in phrase.walk() if node.kind == "CITATION")


def running(statements: Sequence[Statement]) -> list[tuple[Node, tuple[Node, ...]]]:
    """What the statements that run say, wherever and however they are laid out."""
    return [(each.node, each.rows) for each in statements if each.kind in LOGIC or each.kind in SCOPES]


class WorkingCopy:
    def __init__(self, provisions: Sequence[Provision]) -> None:
        self.root = Entry("", "", "", "", False, Span("", 0))
        #: By bare citation. While a stage is applied, this keeps the numbering from before it.
        self.index: dict[str, list[Entry]] = defaultdict(list)
        #: By bare citation, the entries whose statements have ever cited it.
        self.citers: dict[str, dict[Entry, None]] = defaultdict(dict)
        self._ids: Counter[str] = Counter()
        self.root.children = [self._thaw(provision, self.root) for provision in provisions]

    def _thaw(self, provision: Provision, parent: Entry) -> Entry:
        keywords = [child.keyword for child in provision.children]
        entry = Entry(
            provision.id,
            provision.citation,
            provision.keyword,
            provision.label,
            is_division(provision.keyword, provision.label, keywords),
            provision.span,
            provision.heading,
            provision.wording,
            provision.closing,
            provision.statements,
            parent,
            frozen=provision,
        )
        self.index[bare(entry.citation)].append(entry)
        self._note_citations(entry)
        entry.children = [self._thaw(child, entry) for child in provision.children]
        return entry

    def _note_citations(self, entry: Entry) -> None:
        for node in citations_in(entry.statements):
            self.citers[bare(node.text)][entry] = None

    def new_id(self, amendment: str, citation: str) -> str:
        name = f"{amendment}:{citation}"
        self._ids[name] += 1
        return name if self._ids[name] == 1 else f"{name}~{self._ids[name]}"

    def find(self, citation: str) -> Entry | None:
        """What logic means by a citation: see `Version.find`."""
        return min(self.index.get(bare(citation), ()), key=lambda entry: entry.deleted, default=None)

    def freeze(self) -> tuple[Provision, ...]:
        return tuple(entry.frozen or self._freeze(entry) for entry in self.root.children)

    def _freeze(self, entry: Entry) -> Provision:
        self._note_citations(entry)
        entry.frozen = Provision(
            entry.id,
            entry.citation,
            entry.keyword,
            entry.label,
            entry.heading,
            entry.wording,
            entry.closing,
            entry.statements,
            tuple(child.frozen or self._freeze(child) for child in entry.children),
            entry.span,
        )
        return entry.frozen


@define
class Ledger:
    """What one stage has done so far."""

    copy: WorkingCopy
    amendment: str
    version: str
    #: For each number that an earlier stage gave up, that stage's id, its line, and the provision.
    vacated: dict[str, tuple[str, Span, Entry]]
    faults: list[Diagnostic] = field(factory=list)
    changes: dict[Entry, list[Change]] = field(factory=lambda: defaultdict(list))
    #: The entries whose whole text this stage wrote or removed, with the line that did it.
    replaced: dict[Entry, Span] = field(factory=dict)
    #: The entries that it cites, and so depends on the numbers of.
    cited: dict[Entry, Span] = field(factory=dict)

    def record(self, entry: Entry, kind: str, span: Span, words: str = "") -> None:
        entry.touch()
        if (change := Change(kind, span, words)) not in self.changes[entry]:
            self.changes[entry].append(change)

    def report(self, fault: Fault, entry: Entry | None = None) -> None:
        found = evolve(fault.diagnostic, version=self.version)
        self.faults.append(evolve(found, provision=entry.citation, provision_id=entry.id) if entry else found)

    @contextmanager
    def carrying_on(self) -> Iterator[None]:
        """Abandon one operation at its first fault."""
        try:
            yield
        except Fault as fault:
            self.report(fault)

    def target(self, cited: Node, even_deleted: bool = False) -> Entry:
        """The provision that an operation cites, in the numbering before the stage."""
        number = bare(cited.text)
        found = self.copy.index.get(number, [])
        if not found and (nth := _ORDINAL.fullmatch(number)):
            found = self.copy.index.get(nth[1], [])[int(nth[2]) - 1 :][:1]
        live = [entry for entry in found if not entry.deleted]
        if len(live) > 1:
            live = [entry for entry in live if entry.name == cited.text] or live
        if len(live) > 1:
            raise Fault(
                "ambiguous-target",
                f"{len(live)} provisions are numbered {cited.text}",
                cited.span,
                f"Say which: {cited.text}(1st) or {cited.text}(2nd).",
                [("has this number", entry.span) for entry in live],
            )
        if not live and not (found and even_deleted):
            raise self._missing(cited, found)
        entry = (live or found)[0]
        self.cited.setdefault(entry, cited.span)
        return entry

    def _missing(self, cited: Node, deleted: Sequence[Entry]) -> Fault:
        number = bare(cited.text)
        hint = "Targets are cited in the numbering before the amendment."
        if deleted:
            related = [("deleted here", deleted[0].statements[0].span)]
            hint = "To use its number again, `insert` a provision with that number."
            return Fault(
                "missing-target", f"{cited.text} has already been deleted", cited.span, hint, related
            )
        if number in self.vacated:
            version, span, entry = self.vacated[number]
            message = f"{cited.text} is no longer there: {version} changed it"
            if any(each is entry for each in self.copy.index.get(bare(entry.citation), ())):
                hint = f"It is now {entry.name}. {hint}"
            return Fault("missing-target", message, cited.span, hint, [(f"changed by {version}", span)])
        known = [each for each, entries in self.copy.index.items() if entries and each[:1] == number[:1]]
        hint = f"{did_you_mean(number, known, '')} {hint}".strip()
        return Fault("missing-target", f"There is no {cited.text} to amend", cited.span, hint)


def conflict(name: str, span: Span, other: Span) -> Fault:
    message = f"Two lines of one amendment disagree about {name}"
    hint = "An amendment's operations happen at once. Make the whole change in one of them."
    return Fault("conflicting-operations", message, span, hint, [("also changed here", other)])


def empty(span: Span, what: str) -> Fault:
    return Fault("misplaced", f"This line needs {what} under it, and nothing else", span, "Indent it.")
