"""Insert, substitute and delete the rows of a schedule, a table or a waterfall."""

import re
from collections.abc import Sequence
from fractions import Fraction

from attrs import evolve, frozen

from pursuant_compiler.amend.edits import whole_words
from pursuant_compiler.amend.working_copy import Entry, Ledger, conflict, empty
from pursuant_grammar.diagnostics import Fault, Span
from pursuant_grammar.statements import ROWS, parse_phrase
from pursuant_grammar.tree import Block, Node, Operation, Statement

ROW_OPERATIONS = frozenset({"insert_row", "substitute_row", "delete_row"})

_LOWER_BOUND = re.compile(
    r"(?:from|above)\s+[^\d\s-]*\s*(-?[\d,]{1,30}(?:\.\d{1,30})?)(?: (million|billion))?"
)
_SCALES = {None: 1, "million": 10**6, "billion": 10**9}


@frozen
class RowChange:
    entry: Entry
    statement: Statement
    side: str  # "before", "after" or "instead"; empty where the row finds its own place
    row: Block | None
    new: tuple[Block, ...]
    span: Span


def plan_row(operation: Operation, ledger: Ledger) -> RowChange:
    node = operation.node
    if node.kind == "insert_row":
        cited, side, words = node.parts[0], node.parts[1].text, node.parts[2]
    else:
        cited, side, words = node.parts[1], "instead", node.parts[0]
    new = () if node.kind == "delete_row" else operation.block.children
    if not new and node.kind != "delete_row":
        raise empty(node.span, "a row")
    tables = [
        (entry, statement)
        for entry in ledger.target(cited).walk()
        for statement in entry.statements
        if statement.kind in ("schedule", "table", "waterfall")
    ]
    if not tables:
        message = f"{cited.text} has no schedule, table or waterfall"
        raise Fault("missing-target", message, cited.span, "Cite the provision whose logic holds the row.")
    start = re.compile(whole_words(words.string.strip()))
    found = [
        RowChange(entry, statement, side, row, new, node.span)
        for entry, statement in tables
        for row in (statement.block.children if words else [None])
        if row is None or start.match(_text(row))
    ]
    change = _the_one(found, cited, words, [statement for _, statement in tables])
    for row in new:
        parse_phrase(list(row.lines()), ROWS[change.statement.kind])
    return change


def _the_one(found: Sequence[RowChange], cited: Node, words: Node, tables: Sequence[Statement]) -> RowChange:
    if not found:
        message = f"No row of {cited.text} starts with {words.text}"
        related = [("the rows are here", statement.span) for statement in tables]
        raise Fault("missing-target", message, words.span, "Quote the row's first words exactly.", related)
    if len(found) > 1:
        what = f"rows that start with {words.text}" if words else "schedules, tables or waterfalls"
        hint = "Quote more of the row." if words else 'Add `after "the first words of a row"`.'
        related = [("this one", (each.row or each.statement.block).line.span) for each in found]
        raise Fault("ambiguous-target", f"{cited.text} has {len(found)} {what}", cited.span, hint, related)
    return found[0]


def with_rows(statement: Statement, changes: Sequence[RowChange]) -> Block:
    replaced: dict[Block | None, RowChange] = {}
    for change in changes:
        if change.side == "instead" and replaced.setdefault(change.row, change) is not change:
            raise conflict(f"a row of {change.entry.name}", change.span, replaced[change.row].span)

    def beside(side: str, row: Block) -> list[Block]:
        return [new for each in changes if each.side == side and each.row is row for new in each.new]

    rows: list[Block] = []
    for row in statement.block.children:
        rows += [
            *beside("before", row),
            *(replaced[row].new if row in replaced else [row]),
            *beside("after", row),
        ]
    for row in (new for change in changes if not change.side for new in change.new):
        later = (position for position, other in enumerate(rows) if _comes_before(row, other))
        rows.insert(next(later, len(rows)), row)
    return evolve(statement.block, children=tuple(rows))


def _text(row: Block) -> str:
    return " ".join(line.text for line in row.lines())


def _comes_before(row: Block, other: Block) -> bool:
    """A band goes in the order of its lower bound; any other row goes last, but for the closing ones."""
    own, theirs = _LOWER_BOUND.match(_text(row)), _LOWER_BOUND.match(_text(other))
    if own and theirs:
        low, high = (Fraction(each[1].replace(",", "")) * _SCALES[each[2]] for each in (own, theirs))
        return low < high
    if re.match(r"(?:first|below|up\s+to|to)\s", row.line.text):
        return True
    closing = re.compile(r"(?:otherwise|reporting)\s")
    return bool(closing.match(other.line.text)) and not closing.match(row.line.text)
