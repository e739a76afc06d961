"""Change the wording and logic of the provisions that a stage carries over.

All edits are found in the old text and made together, so new words are never renumbered or renamed again.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from attrs import define, field

from pursuant_compiler.amend.edits import (
    Edit,
    edit_block,
    edit_wording,
    reconciled,
    source_of,
    whole_words,
)
from pursuant_compiler.amend.rows import ROW_OPERATIONS, RowChange, plan_row, with_rows
from pursuant_compiler.amend.term_renames import QUOTED, Renaming
from pursuant_compiler.amend.working_copy import Entry, Ledger, citations_in, conflict, empty, running
from pursuant_grammar.citations import CITATION, bare
from pursuant_grammar.diagnostics import Fault, Span
from pursuant_grammar.statements import parse_statement
from pursuant_grammar.tree import Line, Node, Operation, Statement, Wording

_CITATION = re.compile(rf"({CITATION})|{QUOTED}", re.DOTALL)
#: Statements whose quoted text is prose.
_PROSE = frozenset({"reading", "note", "defines", "acknowledge"})
_WHOLE = {
    "substitute_heading": "heading",
    "substitute_wording": "wording",
    "substitute_closing": "closing",
    "substitute_logic": "logic",
}


@define(eq=False)
class _Words:
    """One substitution of words, in one cited provision and its parts."""

    pattern: re.Pattern[str]
    operation: Node
    cited: Node
    entry: Entry
    found: bool = False

    def edits(self, text: str, kind: str) -> list[Edit]:
        new, span = self.operation.parts[1].string, self.operation.span
        edits = [Edit(found.start(), found.end(), new, kind, span) for found in self.pattern.finditer(text)]
        self.found |= bool(edits)
        return edits


@define
class _Plan:
    whole: dict[str, Operation] = field(factory=dict)
    added: list[Operation] = field(factory=list)
    rows: list[RowChange] = field(factory=list)
    words: list[_Words] = field(factory=list)
    logic_words: list[_Words] = field(factory=list)
    #: The lines that aim at this very provision, and not at one above it.
    aimed: list[Span] = field(factory=list)


@define
class Rewriting:
    ledger: Ledger
    renaming: Renaming
    plans: dict[Entry, _Plan] = field(factory=lambda: defaultdict(_Plan))
    substitutions: list[_Words] = field(factory=list)
    #: By old number, each provision that the stage renumbers or deletes, and the line that does it.
    fates: Mapping[str, tuple[Entry, Span]] = field(factory=dict)
    successors: Mapping[Entry, Sequence[Entry]] = field(factory=dict)
    #: The new numbers for references in each provision's `heading`, `wording` and `closing`.
    references: Mapping[Entry, Mapping[str, Sequence[Edit]]] = field(factory=dict)

    def plan(self, operation: Operation) -> None:
        node = operation.node
        if node.kind in ROW_OPERATIONS:
            change = plan_row(operation, self.ledger)
            self._aim(change.entry, node.span).rows.append(change)
        elif node.kind in ("substitute_words", "substitute_logic_words"):
            for cited in node.parts[2].parts:
                entry = self.ledger.target(cited)
                words = _Words(re.compile(whole_words(node.parts[0].string.strip())), node, cited, entry)
                self.substitutions.append(words)
                self._aim(entry, node.span)
                for plan in (self.plans[each] for each in entry.walk()):
                    (plan.words if node.kind == "substitute_words" else plan.logic_words).append(words)
        else:
            entry = self.ledger.target(node.parts[0])
            _check_text(operation)
            plan = self._aim(entry, node.span)
            if node.kind == "add_to":
                plan.added.append(operation)
            elif (other := plan.whole.setdefault(_WHOLE[node.kind], operation)) is not operation:
                raise conflict(entry.name, node.span, other.node.span)

    def _aim(self, entry: Entry, span: Span) -> _Plan:
        self.plans[entry].aimed.append(span)
        return self.plans[entry]

    def run(self, others: Iterable[Entry]) -> None:
        """Carry out the plans, and what follows mechanically in those entries and in `others`."""
        for entry in dict.fromkeys([*self.plans, *self.references, *others]):
            plan = self.plans.get(entry) or _Plan()
            with self.ledger.carrying_on():
                if entry not in self.ledger.replaced:
                    self._heading(entry, plan)
                    self._wording(entry, plan)
                    self._logic(entry, plan)
                elif plan.aimed:
                    raise conflict(entry.name, plan.aimed[0], self.ledger.replaced[entry])
        for words in self.substitutions:
            if not words.found and words.entry not in self.ledger.replaced:
                part = "wording" if words.operation.kind == "substitute_words" else "logic"
                if whole := self.plans[words.entry].whole.get(part):
                    self.ledger.report(conflict(words.entry.name, words.operation.span, whole.node.span))
                else:
                    self.ledger.report(_not_found(words, part))

    def _heading(self, entry: Entry, plan: _Plan) -> None:
        if whole := plan.whole.get("heading"):
            entry.heading = whole.node.parts[1].string
            self.ledger.record(entry, "heading", whole.node.span)
        elif edits := reconciled(
            [],
            [*self.references.get(entry, {}).get("heading", ()), *self.renaming.in_text(entry.heading)],
            entry.name,
        ):
            entry.heading = edit_wording(Wording((Line(entry.heading, "", 0, 0),)), edits).text
            self._record(entry, edits)

    def _wording(self, entry: Entry, plan: _Plan) -> None:
        for part in ("wording", "closing"):
            if whole := plan.whole.get(part) or plan.whole.get("wording"):
                wording = whole.wording if whole is plan.whole.get(part) and whole.wording.text else Wording()
                self.ledger.record(entry, "wording", whole.node.span)
            else:
                wording = getattr(entry, part)
                text = wording.text
                stated = [edit for words in plan.words for edit in words.edits(text, "words")]
                mechanical = [*self.references.get(entry, {}).get(part, ()), *self.renaming.in_text(text)]
                if edits := reconciled(stated, mechanical, entry.name):
                    wording = edit_wording(wording, edits)
                    self._record(entry, edits)
            setattr(entry, part, wording)

    def _logic(self, entry: Entry, plan: _Plan) -> None:
        whole = plan.whole.get("logic")
        if whole and plan.rows:
            raise conflict(entry.name, plan.rows[0].span, whole.node.span)
        carried = [] if whole else [self._carry(entry, statement, plan) for statement in entry.statements]
        written = [whole, *plan.added] if whole else plan.added
        for operation in written:
            old = running(entry.statements) if operation is whole else []
            kind = "logic" if running(operation.statements) != old else "notes"
            self.ledger.record(entry, kind, operation.node.span)
        entry.statements = (*filter(None, carried), *(new for each in written for new in each.statements))

    def _carry(self, entry: Entry, statement: Statement, plan: _Plan) -> Statement | None:
        """The statement as the new version has it: the same object, unless something in it changes."""
        rows = [change for change in plan.rows if change.statement is statement]
        block = with_rows(statement, rows) if rows else statement.block
        source = source_of(block, {line for change in rows for row in change.new for line in row.lines()})
        kind = "logic" if running([statement]) else "notes"
        stated = [edit for words in plan.logic_words for edit in words.edits(source, kind)]
        renamed = (
            self.renaming.in_text(source) if statement.kind in _PROSE else self.renaming.in_logic(source)
        )
        followed = []
        for edit, target in self._citations(statement, source):
            if any(edit.overlaps(other) for other in stated):
                continue
            if not target.deleted:
                followed.append(edit)
            elif statement.kind == "example":
                # It still runs in the versions that have the provision.
                self.ledger.record(entry, "citations", edit.span)
                return None
            else:
                self.ledger.report(self._lost(entry, statement, source[edit.start : edit.end], target), entry)
        edits = reconciled(stated, [*followed, *renamed], entry.name)
        if not edits and not rows:
            return statement
        self._record(entry, edits)
        for change in rows:
            self.ledger.record(entry, "logic", change.span)
        rewritten, faults = parse_statement(edit_block(block, edits))
        if faults or not rewritten or (rewritten.kind == "deleted") != (statement.kind == "deleted"):
            cause = faults[0].diagnostic.message if faults else "use `delete`"
            message = f"After this change a statement of {entry.name} cannot be read: {cause}"
            span = (stated or rows or edits)[0].span
            hint = "It would read: " + " ".join(line.text for line in edit_block(block, edits).lines())[:300]
            raise Fault("bad-substitution", message, span, hint, [("the statement", statement.span)])
        return rewritten

    def _citations(self, statement: Statement, source: str) -> Iterator[tuple[Edit, Entry]]:
        cited = {node.text for node in citations_in([statement]) if bare(node.text) in self.fates}
        for found in _CITATION.finditer(source) if cited else ():
            if found[1] and " ".join(found[1].split()) in cited:
                target, span = self.fates[bare(found[1])]
                yield Edit(found.start(), found.end(), target.name, "citations", span), target

    def _lost(self, entry: Entry, statement: Statement, citation: str, target: Entry) -> Fault:
        node = next(each for each in citations_in([statement]) if bare(each.text) == bare(citation))
        heirs = next((self.successors[each] for each in target.lineage() if each in self.successors), [])
        fate = f"replaces with {', '.join(heir.name for heir in heirs)}" if heirs else "deletes"
        return Fault(
            "lost-citation",
            f"The logic of {entry.name} cites {node.text}, which {self.ledger.version} {fate}",
            node.span,
            "Say in the amendment what this logic cites now, with `substitute logic of` or "
            '`substitute "..." with "..." in logic of`.',
            [("it goes here", self.fates[bare(citation)][1])],
        )

    def _record(self, entry: Entry, edits: Iterable[Edit]) -> None:
        for edit in edits:
            self.ledger.record(entry, edit.kind, edit.span, edit.text if edit.kind == "words" else "")


def _check_text(operation: Operation) -> None:
    kind, span = operation.node.kind, operation.node.span
    if kind in ("substitute_wording", "substitute_closing"):
        if operation.provisions or operation.statements or not operation.wording:
            raise empty(span, "lines that start with `>`")
    elif kind != "substitute_heading" and (
        operation.provisions or operation.wording or not operation.block.children
    ):
        raise empty(span, "statements")
    for statement in operation.statements:
        if statement.kind == "deleted":
            raise Fault("misplaced", "This would leave the wording in force", statement.span, "Use `delete`.")


def _not_found(words: _Words, where: str) -> Fault:
    old = words.operation.parts[0]
    return Fault(
        "missing-target",
        f"The {where} of {words.cited.text} does not say {old.text}",
        old.span,
        "Quote whole words, as they stand before the amendment.",
        [("the provision", words.entry.span)],
    )
