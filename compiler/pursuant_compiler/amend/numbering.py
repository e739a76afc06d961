"""Insert, delete, renumber, move, split, merge and substitute provisions, all at once.

Every target is found first, in the old numbering. A provision is then *settled*, given its place and its
new number, once its new parent has been. Lines are taken in their written order, and one that depends on
something unsettled waits for it.
"""

import heapq
from collections import defaultdict
from collections.abc import Sequence

from attrs import define, evolve

from pursuant_compiler.amend.labels import Number, extends, fits_beside, is_rule, position_among
from pursuant_compiler.amend.working_copy import Entry, Ledger, blank_entry, conflict, empty, running
from pursuant_grammar.citations import DEFINITION, DIVISION_KEYWORDS, bare
from pursuant_grammar.diagnostics import Fault, Span
from pursuant_grammar.layout import MAX_DEPTH
from pursuant_grammar.tree import Block, Line, Node, Operation, Outline, Statement, Wording

STRUCTURAL = frozenset({"insert", "delete", "renumber", "move", "split", "merge", "substitute"})


@define(eq=False)
class Place:
    side: str  # "after", "before" or "into"
    anchor: Entry | Node  # a citation, if it is in the new numbering
    stated: bool = True  # not so for the spot that a split or a merge leaves


@define(eq=False)
class Job:
    """One provision that needs a place and a number."""

    entry: Entry
    span: Span
    number: Number | None = None
    place: Place | None = None
    apart: bool = False  # its number may take it away from `place`
    stemless: bool = False  # nothing has the number that its own begins with


class _Wait(Exception):
    def __init__(self, awaited: Entry | str, optional: bool = False) -> None:
        self.awaited = awaited
        self.optional = optional


class Numbering:
    def __init__(self, ledger: Ledger) -> None:
        self.ledger = ledger
        self.copy = ledger.copy
        self.jobs: dict[Entry, Job] = {}
        self.new_text: dict[Entry, tuple[Outline, Span]] = {}
        self.deletions: dict[Entry, Span] = {}
        self.successors: dict[Entry, list[Entry]] = {}
        #: The old citation and name of whatever may change its number.
        self.before: dict[Entry, tuple[str, str]] = {}
        #: The entries that were given a number, with the line that caused it.
        self.settled: dict[Entry, Span] = {}
        #: The places that something was put next to.
        self.anchors: dict[tuple[str, Entry], Span] = {}
        self._by_new_number: dict[str, Entry] = {}
        self._claims: dict[str, Entry] = {}
        self._stems: dict[Entry, tuple[tuple[str, str], ...]] = {}
        self._last_after: dict[tuple[Entry, Entry], Entry] = {}
        self._woken: list[Entry | str] = []
        self._position = 0

    # ------------------------------------------------------------ reading the operations

    def plan(self, operation: Operation) -> None:
        kind, parts, span = operation.node.kind, operation.node.parts, operation.node.span
        if kind == "delete":
            for cited in parts[0].parts:
                with self.ledger.carrying_on():
                    self._plan_deletion(self.ledger.target(cited), cited.span)
        elif kind in ("renumber", "move"):
            self.plan_move(self.ledger.target(parts[0], even_deleted=True), span, *parts[1:])
        elif kind == "substitute":
            entry = self.ledger.target(parts[0], even_deleted=True)
            outline, *others = _outlines(operation)
            if others:
                raise Fault("misplaced", "`substitute` takes one provision", others[0].span, "Use `split`.")
            if other := self.deletions.get(entry) or self.new_text.get(entry, (None, None))[1]:
                raise conflict(entry.name, span, other)
            self.new_text[entry] = outline, span
        elif kind == "insert":
            self._plan_arrivals(_outlines(operation), self._place(parts[0]), span, apart=False)
        else:
            old = [self.ledger.target(cited) for cited in parts[0].parts or [parts[0]]]
            place = self._place(parts[1]) if parts[1] else Place("after", old[0], stated=False)
            outlines = _outlines(operation)
            for entry in old:
                self._plan_deletion(entry, span)
            self.successors |= dict.fromkeys(old, self._plan_arrivals(outlines, place, span, apart=True))

    def plan_move(self, entry: Entry, span: Span, to: Node | Number, place: Node | None = None) -> None:
        if not to and not place:
            raise Fault("misplaced", "This move does not say where to", span, "Add `to Rule N`, or a place.")
        if other := self.deletions.get(entry) or (entry in self.jobs and self.jobs[entry].span):
            raise conflict(entry.name, span, other)
        number = to if isinstance(to, Number) else Number.of(to.text) if to else None
        self.jobs[entry] = Job(entry, span, number, self._place(place) if place else None)
        if number:
            self._claims[bare(str(number))] = entry

    def _plan_deletion(self, entry: Entry, span: Span) -> None:
        moved = entry in self.jobs and self.jobs[entry].span
        if other := self.deletions.get(entry) or moved or self.new_text.get(entry, (None, None))[1]:
            raise conflict(entry.name, span, other)
        self.deletions[entry] = span

    def _plan_arrivals(
        self, outlines: Sequence[Outline], place: Place, span: Span, apart: bool
    ) -> list[Entry]:
        entries = [blank_entry(outline) for outline in outlines]
        for entry, outline in zip(entries, outlines, strict=True):
            number = _number_of(outline)
            entry.keyword, entry.label = number.keyword, number.label
            self.jobs[entry] = Job(entry, outline.span, number, place, apart)
            self.new_text[entry] = outline, span
        return entries

    def _place(self, place: Node) -> Place:
        if place.kind == "at_end":
            return Place("into", self.copy.root)
        side, new, cited = place.parts
        return Place(side.text, cited if new else self.ledger.target(cited, even_deleted=side.text != "into"))

    # ------------------------------------------------------------ carrying them out

    def run(self) -> None:
        """Give everything its place and number. The copy's index is left as it was."""
        for entry, (_, span) in self.new_text.items():
            self.jobs.setdefault(entry, Job(entry, span))
        for entry in [*self.jobs, *self.deletions]:
            if entry.id and entry not in self.before:
                self.before |= {each: (each.citation, each.name) for each in entry.walk()}
        for entry, span in self.deletions.items():
            self._delete(entry, span)
        for entry, span in self.deletions.items():
            if entry.parent and entry.parent not in self.before:
                self._settle(entry, span)
        self._run_jobs()

    def _run_jobs(self) -> None:
        jobs = list(self.jobs.values())
        ready = list(range(len(jobs)))
        waiting: dict[int, _Wait] = {}
        waiters: dict[Entry | str, list[int]] = defaultdict(list)
        hopeful: list[int] = []
        while ready or hopeful:
            turn = heapq.heappop(ready or hopeful)
            if turn in waiting:
                # Nothing else can happen, so the rule that this number suggests is not coming.
                if not waiting[turn].optional:
                    continue
                del waiting[turn]
                jobs[turn].stemless = True
            try:
                if jobs[turn].entry in self.jobs and jobs[turn].entry not in self.settled:
                    self._carry_out(jobs[turn])
            except _Wait as wait:
                waiting[turn] = wait
                waiters[wait.awaited].append(turn)
                if wait.optional:
                    heapq.heappush(hopeful, turn)
            except Fault as fault:
                self.ledger.report(fault)
                del self.jobs[jobs[turn].entry]
            while self._woken:
                for woken in waiters.pop(self._woken.pop(), ()):
                    if waiting.pop(woken, None):
                        heapq.heappush(ready, woken)
        stuck = [
            (jobs[turn], wait.awaited)
            for turn, wait in waiting.items()
            if jobs[turn].entry not in self.settled
        ]
        self._report_stuck(stuck)

    def _report_stuck(self, stuck: list[tuple[Job, Entry | str]]) -> None:
        unknown = [(job, name) for job, name in stuck if isinstance(name, str) and name not in self._claims]
        for job, name in unknown:
            message = f"Nothing is numbered {name} after this amendment"
            hint = "New numbers, and places marked `new`, use the numbering after the amendment."
            self.ledger.report(Fault("missing-target", message, job.span, hint))
        if stuck and not self.ledger.faults:
            message = "This puts a provision inside itself, or beside one that is waiting for it"
            related = [("waits too", job.span) for job, _ in stuck[1:4]]
            hint = "Place one of them next to a provision that stays."
            self.ledger.report(Fault("bad-place", message, stuck[0][0].span, hint, related))

    def _ready(self, entry: Entry) -> Entry:
        if (entry in self.before or entry in self.jobs) and entry not in self.settled:
            raise _Wait(entry)
        return entry

    def _renumbered(self, number: str, optional: bool = False) -> Entry:
        """The live provision that has this number after the stage."""
        unmoved = (each for each in self.copy.index.get(number, ()) if each not in self.before)
        found = self._by_new_number.get(number) or next((each for each in unmoved if not each.deleted), None)
        if not found:
            raise _Wait(number, optional)
        return found

    def _named_parent(self, job: Job, old_stem: str) -> Entry | None:
        if job.number and job.number.parent:
            return self._renumbered(job.number.parent)
        if job.number and job.number.stem not in ("", old_stem) and not job.stemless:
            return self._renumbered(job.number.stem, optional=True)
        return None

    def _carry_out(self, job: Job) -> None:
        entry, place = job.entry, job.place
        probe = evolve(entry)
        if job.number:
            _give_number(probe, job.number)
        if place:
            named = self._named_parent(job, "") if job.apart or (job.number and job.number.parent) else None
            anchor = place.anchor
            anchor = self._ready(anchor) if isinstance(anchor, Entry) else self._renumbered(bare(anchor.text))
            while place.side != "into" and anchor.parent and not fits_beside(probe, anchor):
                anchor = anchor.parent
            parent, side = anchor if place.side == "into" else anchor.parent, place.side
            if named and named is not parent:
                if not job.apart and not any(each is named for each in anchor.lineage()):
                    message = f"{job.number} belongs under {named.name}, which is not this place"
                    raise Fault("bad-place", message, job.span, "Change the place or the number.")
                parent, side = named, "among"
            elif side != "into" and not probe.keyword and anchor.keyword and parent and not is_rule(parent):
                hint = f"Write `into {anchor.name}`, or name the paragraph that it follows."
                raise Fault("bad-place", f"A paragraph cannot stand beside {anchor.name}", job.span, hint)
        else:
            anchor, parent, side = self._unstated_place(job, probe)
        assert parent
        self._check_parent(job, probe, parent)
        if side != "stay":
            self._attach(job, probe, parent, side, anchor)
        self._settle(entry, job.span, job.number)

    def _unstated_place(self, job: Job, probe: Entry) -> tuple[Entry, Entry | None, str]:
        entry = job.entry
        assert entry.parent
        old_parent = self.before.get(entry.parent, (entry.parent.citation, ""))[0]
        inside = is_rule(entry.parent) and (not entry.keyword or extends(entry.label, old_parent))
        if named := self._named_parent(job, "" if inside else Number(entry.keyword, entry.label).stem):
            return entry, named, "stay" if named is entry.parent else "among"
        self._ready(entry.parent)
        if not job.number or not inside or extends(probe.label, entry.parent.label):
            return entry, entry.parent, "stay"
        anchor = entry.parent
        while anchor.parent and not fits_beside(probe, anchor):
            anchor = anchor.parent
        return anchor, anchor.parent, "after"

    def _check_parent(self, job: Job, probe: Entry, parent: Entry) -> None:
        if parent.deleted and not job.entry.deleted:
            message = f"This leaves a provision inside {parent.name}, which is deleted"
            related = [("deleted here", parent.statements[0].span)]
            raise Fault("bad-place", message, job.span, "Use `move` to give it another place.", related)
        if not probe.keyword and parent is self.copy.root:
            raise Fault("bad-place", "A paragraph needs a provision above it", job.span, "Use `into`.")
        if sum(1 for _ in parent.lineage()) > MAX_DEPTH:
            message = f"This nests a provision more than {MAX_DEPTH} levels deep"
            raise Fault("too-deep", message, job.span, "Give it another place.")

    def _attach(self, job: Job, probe: Entry, parent: Entry, side: str, anchor: Entry) -> None:
        entry = job.entry
        entry.detach()
        if side == "among":
            position = position_among(probe, parent.children)
        elif side == "into":
            position = len(parent.children)
        elif side == "before":
            position = _index(parent.children, anchor, self._position)
        else:
            position = (
                _index(parent.children, self._last_after.get((parent, anchor), anchor), self._position) + 1
            )
            self._last_after[parent, anchor] = entry
        if side != "among":
            self.anchors.setdefault((side, anchor), job.span)
        parent.children.insert(position, entry)
        self._position = position
        entry.parent = parent
        if entry.id:
            self.ledger.record(entry, "moved", job.span)

    def _settle(self, entry: Entry, span: Span, number: Number | None = None) -> None:
        """Number a provision that is in its place, and then its parts."""
        parent, old_label, had_stem = entry.parent, entry.label, bool(entry.keyword)
        assert parent
        stems = self._stems.get(parent, ())
        if number:
            _give_number(entry, number)
        else:
            entry.label = self._followed(entry, stems, span)
        entry.citation = entry.citation_under(parent)
        if had_stem and (entry.label != old_label or not entry.keyword):
            stems = ((old_label, entry.label if entry.keyword else ""), *stems)
        self._stems[entry] = stems
        self.settled[entry] = span
        if not entry.id:
            entry.id = self.copy.new_id(self.ledger.amendment, entry.citation)
            self.ledger.record(entry, "inserted", span)
        elif entry.name != self.before[entry][1]:
            self.ledger.record(entry, "renumbered", span)
        if entry in self.new_text:
            self._write(entry, *self.new_text[entry])
        self._woken.append(entry)
        if not entry.deleted:
            self._by_new_number[bare(entry.citation)] = entry
            self._woken.append(bare(entry.citation))
        for child in entry.children:
            if child not in self.jobs and child not in self.settled:
                self._settle(child, span)

    def _followed(self, entry: Entry, stems: Sequence[tuple[str, str]], span: Span) -> str:
        """A sub-rule's label, once the rule that it extends has been renumbered."""
        for old, new in stems if is_rule(entry) and entry.id else ():
            if extends(entry.label, old):
                if not new and not entry.deleted:
                    message = f"{entry.name} has no number once its rule is a paragraph"
                    self.ledger.report(Fault("bad-place", message, span, "Renumber it too."))
                return new + entry.label.removeprefix(old) if new else entry.label
        return entry.label

    def _write(self, entry: Entry, outline: Outline, span: Span) -> None:
        """Put new text in a settled provision. A part whose label stays keeps its identity."""
        head = _number_of(outline)
        if entry in self.before and head.label != entry.label:
            message = f"This text is headed {head}, but it replaces {entry.name}"
            hint = "Head it with the number that it has after the amendment. `renumber` changes that."
            self.ledger.report(Fault("bad-place", message, outline.span, hint, [("substituted here", span)]))
        if entry in self.before:
            self.ledger.record(entry, "wording", span)
            if outline.heading != entry.heading:
                self.ledger.record(entry, "heading", span)
            if running(outline.statements) != running(entry.statements):
                self.ledger.record(entry, "logic", span)
        entry.take_text(outline)
        self.ledger.replaced[entry] = span

        staying: dict[tuple[str, str], list[Entry]] = defaultdict(list)
        for child in entry.children:
            if child not in self.jobs and not child.deleted:
                staying[child.keyword, self._followed(child, self._stems[entry], span)].append(child)
        parts = []
        for written in outline.children:
            part = blank_entry(written)
            claimed = self._claims.get(bare(part.citation_under(entry)))
            if claimed and claimed not in self.settled and claimed in self.jobs:
                part = claimed
                if part.parent is not entry:
                    part.detach()
                    part.parent = entry
                    self.ledger.record(part, "moved", self.jobs[part].span)
            elif staying[part.keyword, part.label]:
                part = staying[part.keyword, part.label].pop(0)
            if part in self.new_text:
                self.ledger.report(conflict(part.name, self.new_text[part][1], span))
            part.parent = entry
            self.new_text[part] = written, span
            parts.append(part)
        for dropped in (child for children in staying.values() for child in children):
            self._delete(dropped, span)
        kept = set(parts)
        for child in entry.children:
            if child not in kept:
                parts.insert(position_among(child, parts), child)
        entry.children = parts
        for part in parts:
            if part in kept and part in self.jobs:
                self._settle(part, self.jobs[part].span, self.jobs[part].number)
            elif part in kept:
                self._settle(part, span if part.id else self.new_text[part][0].span)

    def _delete(self, entry: Entry, span: Span) -> None:
        """Leave only the number and heading, of it and of the parts that do not move out."""
        if not entry.deleted:
            entry.wording = entry.closing = Wording()
            line = Line("deleted", span.file, span.line, span.column)
            entry.statements = (Statement(Node("deleted", (), line.text, span), (), Block(line)),)
            self.ledger.record(entry, "deleted", span)
            self.ledger.replaced[entry] = span
        for child in entry.children:
            if child not in self.jobs:
                self._delete(child, self.deletions.get(child, span))


def _index(entries: list[Entry], entry: Entry, hint: int) -> int:
    """Amendments run in reading order, so look first from where the last thing was put."""
    try:
        return entries.index(entry, hint)
    except ValueError:
        return entries.index(entry)


def _outlines(operation: Operation) -> tuple[Outline, ...]:
    if operation.wording or operation.closing or operation.statements or not operation.provisions:
        raise empty(operation.node.span, "a provision, starting with its number,")
    return operation.provisions


def _number_of(outline: Outline) -> Number:
    if outline.label.endswith(")") and outline.keyword != DEFINITION:
        return Number.of(f"{outline.keyword} {outline.label}")
    return Number(outline.keyword, outline.label)


def _give_number(entry: Entry, number: Number) -> None:
    if number.keyword != entry.keyword:
        entry.division = number.keyword in DIVISION_KEYWORDS or (
            number.keyword == "Section" and entry.division
        )
    entry.keyword, entry.label = number.keyword, number.label
