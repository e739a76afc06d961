"""Make each stage's version from the one before it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from attrs import evolve

from pursuant_compiler.amend.edits import Edit
from pursuant_compiler.amend.index import reindex
from pursuant_compiler.amend.labels import Number
from pursuant_compiler.amend.numbering import STRUCTURAL, Numbering
from pursuant_compiler.amend.order import Stage
from pursuant_compiler.amend.substitutions import Rewriting
from pursuant_compiler.amend.term_renames import Rename, Renaming
from pursuant_compiler.amend.working_copy import Entry, Ledger, WorkingCopy, citations_in, conflict
from pursuant_compiler.provisions import Version
from pursuant_compiler.references import follow
from pursuant_grammar.citations import DEFINITION, bare
from pursuant_grammar.diagnostics import Diagnostic, Fault, Span
from pursuant_grammar.tree import Line, Node, Operation, Statement, Wording

#: What follows by itself from another change, in whichever order two amendments come.
_MECHANICAL = frozenset({"citations", "references", "renamed"})


class Amender:
    """Applies stages one after another. `shared` is the header and the declarations."""

    def __init__(self, base: Version, shared: Sequence[Statement]) -> None:
        self.latest = base
        self.faults: list[Diagnostic] = []
        self._copy = WorkingCopy(base.provisions)
        self._shared = shared
        self._shared_citations = {bare(node.text): node for node in citations_in(shared)}
        self._vacated: dict[str, tuple[str, Span, Entry]] = {}
        self._turn: object = None
        #: What the stages of the current day have done to each provision, or to the spot beside it.
        self._uses: dict[tuple[str, Entry], list[tuple[Stage, Span]]] = defaultdict(list)

    def apply(self, stage: Stage) -> Version:
        ledger = Ledger(self._copy, stage.amendment.id, stage.id, self._vacated)
        numbering = Numbering(ledger)
        rewriting = Rewriting(ledger, self._renaming(stage, ledger, numbering))
        for operation in stage.operations:
            with ledger.carrying_on():
                if operation.node.kind in STRUCTURAL:
                    numbering.plan(operation)
                elif operation.node.kind not in ("rename", "update_references", "transitional"):
                    rewriting.plan(operation)
        updates = _clause(stage, "update_references")
        exempt: list[Entry] = []
        for cited in _cited(updates):
            with ledger.carrying_on():
                # An amendment's other stages need not have the provision.
                if self._copy.find(cited.text) or stage.id == stage.amendment.id:
                    exempt += ledger.target(cited).walk()
        transitions = _clause(stage, "transitional")
        moving = {
            cited: [*old.walk()] if (old := self._copy.find(cited.text)) else []
            for cited in _cited(transitions)
        }

        numbering.run()
        rewriting.fates = self._fates(numbering, ledger)
        rewriting.successors = numbering.successors
        reindex(numbering, ledger)
        if updates and rewriting.fates:
            rewriting.references = self._references({*exempt, *ledger.replaced}, updates[0].node.span)
        self._rewrite(rewriting, ledger)
        self._check_order(stage, ledger, numbering)

        version = Version(
            stage.id,
            stage.amendment.title,
            stage.effective,
            self._copy.freeze(),
            stage.assumed,
            stage.published,
            stage.draft,
            self._transitional(transitions, moving, numbering, ledger),
            {old.id: tuple(new.id for new in heirs if new.id) for old, heirs in numbering.successors.items()},
            {entry.id: tuple(changes) for entry, changes in ledger.changes.items() if changes},
            stage.amendment.id,
        )
        self.faults += ledger.faults
        self.latest = version
        return version

    def _renaming(self, stage: Stage, ledger: Ledger, numbering: Numbering) -> Renaming:
        renames: dict[str, Rename] = {}
        for operation in _clause(stage, "rename"):
            old, new = (" ".join(part.string.split()) for part in operation.node.parts)
            span = operation.node.span
            with ledger.carrying_on():
                if not old or not new or '"' in new:
                    raise Fault(
                        "bad-substitution", "This is no term", span, "Give the old and the new words."
                    )
                if old in renames:
                    raise conflict(old, span, renames[old].span)
                renames[old] = Rename(old, new, span)
                for entry in self._copy.index.get(f'{DEFINITION} "{old}"', ()):
                    if not entry.deleted:
                        numbering.plan_move(entry, span, Number(DEFINITION, new))
        if not renames:
            return Renaming([], [], ())
        phrases = [node for each in self._shared for row in (each.node, *each.rows) for node in row.walk()]
        declared = {node.text for node in phrases if node.kind in ("TERM", "NAME")}
        lists = [node for node in phrases if node.kind in ("outside_terms", "instruments")]
        terms = set(declared)
        for entry in self._copy.root.walk():
            terms |= {entry.label} if entry.keyword == DEFINITION else set()
            lists += [statement.node for statement in entry.statements if statement.kind == "defines"]
        terms |= {string.string for node in lists for string in node.parts[0].parts}
        renaming = Renaming(list(renames.values()), terms, declared)
        renaming.unused -= {each for each in renames.values() if each.old in terms}
        return renaming

    def _fates(self, numbering: Numbering, ledger: Ledger) -> dict[str, tuple[Entry, Span]]:
        """Read while the index still has the old numbering."""
        fates = {}
        for entry, (citation, name) in numbering.before.items():
            if not ledger.changes.get(entry):
                continue
            span = ledger.replaced.get(entry) if entry.deleted else numbering.settled.get(entry)
            # Of two with one number, logic meant the first that was not deleted.
            holders = self._copy.index[bare(citation)]
            meant = next((each for each in holders if not each.deleted or each in ledger.replaced), entry)
            if span and meant is entry and (entry.deleted or entry.name != name):
                fates[bare(citation)] = entry, span
        return fates

    def _references(self, exempt: set[Entry], span: Span) -> dict[Entry, dict[str, list[Edit]]]:
        renumbered = Version(self.latest.id, "", None, self._copy.freeze())
        edits: dict[Entry, dict[str, list[Edit]]] = defaultdict(lambda: defaultdict(list))
        for entry in self._copy.root.walk():
            if entry.frozen and (entry.wording or entry.closing) and entry not in exempt:
                for found in follow(entry.frozen, self.latest, renumbered, self._shared[0]):
                    edit = Edit(found.start, found.end, found.words, "references", span)
                    edits[entry]["closing" if found.closing else "wording"].append(edit)
            if entry.frozen and entry.heading and entry not in exempt:
                heading = Wording((Line(entry.heading, "", 1, 1),))
                headed = evolve(entry.frozen, wording=heading, closing=Wording())
                for found in follow(headed, self.latest, renumbered, self._shared[0]):
                    edits[entry]["heading"].append(
                        Edit(found.start, found.end, found.words, "references", span)
                    )
        return edits

    def _rewrite(self, rewriting: Rewriting, ledger: Ledger) -> None:
        if rewriting.renaming.forms:
            rewriting.run(list(self._copy.root.walk()))
        else:
            rewriting.run([entry for old in rewriting.fates for entry in self._copy.citers.get(old, ())])
        for rename in sorted(rewriting.renaming.unused, key=lambda each: each.span):
            message = f"The rulebook never says {rename.old}"
            ledger.report(Fault("missing-target", message, rename.span, "Give the term as it is defined."))
        for old in sorted(rewriting.fates.keys() & self._shared_citations.keys()):
            node, related = self._shared_citations[old], [("changed here", rewriting.fates[old][1])]
            message = f"A declaration holds for every version, so it cannot follow {node.text}"
            hint = "Name the value in a provision, and use that name here."
            ledger.report(Fault("lost-citation", message, node.span, hint, related))

    def _transitional(
        self,
        clauses: Sequence[Operation],
        moving: dict[Node, list[Entry]],
        numbering: Numbering,
        ledger: Ledger,
    ) -> frozenset[str]:
        if any(not any(clause.node.parts) for clause in clauses):
            return frozenset(self.latest.by_id) | {entry.id for entry in self._copy.root.walk() if entry.id}
        ids: set[str] = set()
        for cited, old in moving.items():
            if old:
                heirs = [heir for each in old for heir in numbering.successors.get(each, ())]
                ids |= {entry.id for entry in old}
                ids |= {entry.id for each in (old[0], *heirs) for entry in each.walk()}
            else:
                hint = "Cite the provision under which the duties arose, by its old number."
                ledger.report(Fault("missing-target", f"There is no {cited.text}", cited.span, hint))
        return frozenset(ids)

    def _check_order(self, stage: Stage, ledger: Ledger, numbering: Numbering) -> None:
        """Report what would come out differently if this stage and another of its day changed places."""
        if stage.turn != self._turn:
            self._turn = stage.turn
            self._uses.clear()
        uses: dict[tuple[str, Entry], Span] = dict(numbering.anchors)
        for entry, changes in ledger.changes.items():
            for change in changes:
                if change.kind not in _MECHANICAL:
                    uses.setdefault(("changes", entry), change.span)
                if change.kind in ("renumbered", "deleted", "inserted"):
                    uses.setdefault(("numbers", entry), change.span)
        written = [each for operation in stage.operations for each in _new_statements(operation)]
        cited = {each: node.span for node in citations_in(written) if (each := self._copy.find(node.text))}
        uses |= {("cites", entry): span for entry, span in (cited | ledger.cited).items()}

        rival_use = {"cites": "numbers", "numbers": "cites"}
        rivals: set[str] = set()
        for (use, entry), span in uses.items():
            for other, there in self._uses.get((rival_use.get(use, use), entry), ()):
                if other.id not in stage.follows and other.id not in rivals:
                    rivals.add(other.id)
                    ledger.faults.append(_clash(stage, other, entry, span, there))
        for key, span in uses.items():
            self._uses[key].append((stage, span))


def _clash(stage: Stage, other: Stage, entry: Entry, here: Span, there: Span) -> Diagnostic:
    when = f"on {stage.effective}" if stage.effective else "as drafts without a date"
    what = entry.name or "the end of the rulebook"
    fault = Fault(
        "unordered-amendments",
        f"{other.id} and {stage.id} both touch {what} {when}, in no stated order",
        here,
        f"Add `after {other.amendment.id}` to {stage.amendment.id}, or the reverse.",
        [(f"{other.id} touches it here", there)],
    )
    return evolve(
        fault.diagnostic, version=stage.id, provision=entry.citation or None, provision_id=entry.id or None
    )


def _clause(stage: Stage, kind: str) -> list[Operation]:
    return [operation for operation in stage.operations if operation.node.kind == kind]


def _cited(operations: Iterable[Operation]) -> Iterator[Node]:
    return (node for each in operations for node in each.node.walk() if node.kind == "CITATION")


def _new_statements(operation: Operation) -> Iterator[Statement]:
    yield from operation.statements
    outlines = list(operation.provisions)
    while outlines:
        outline = outlines.pop()
        yield from outline.statements
        outlines += outline.children
