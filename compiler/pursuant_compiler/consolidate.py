"""Turn parsed files into the text of each version."""

from collections import Counter
from collections.abc import Sequence
from datetime import date

from attrs import evolve

from pursuant_compiler.amend.apply import Amender
from pursuant_compiler.amend.order import day_of, is_draft, requested, schedule
from pursuant_compiler.provisions import BASE, History, Version, from_outline
from pursuant_grammar.diagnostics import Diagnostic, Fault, Span
from pursuant_grammar.tree import Amendment, File, Statement


def consolidate(files: Sequence[File], drafts: Sequence[str] = (), known_at: date | None = None) -> History:
    """Apply the amendments in order, with the `drafts` named by id or by file.

    Faults are collected in the result. Only a missing header raises `Fault`, and an unknown draft
    `InputError`.
    """
    header = _header(files)
    wanted = requested(files, drafts)
    faults: list[Diagnostic] = []
    declarations: list[Statement] = []
    other_drafts: set[str] = set()
    for file in files:
        idle = [each for each in file.amendments if is_draft(each) and each.span not in wanted]
        other_drafts |= {amendment.id for amendment in idle}
        # A draft that nobody asked for changes nothing, even if it is still faulty.
        faults += [each for each in file.diagnostics if not _within(each.span, idle)]
        if file.header or file.provisions or not idle or len(idle) < len(file.amendments):
            declarations += [each for each in file.declarations if not _within(each.span, idle)]

    versions = [_base(header, files, faults)]
    amendments = [amendment for file in files for amendment in file.amendments]
    if stages := schedule(amendments, wanted, versions[0].effective or date.min, known_at, faults):
        amender = Amender(versions[0], [header, *declarations])
        versions += [amender.apply(stage) for stage in stages]
        faults += amender.faults
    other_drafts -= {version.amendment for version in versions}
    return History(header, tuple(declarations), tuple(versions), tuple(sorted(other_drafts)), tuple(faults))


def _header(files: Sequence[File]) -> Statement:
    headers = [file.header for file in files if file.header]
    if len(headers) != 1:
        span = headers[1].span if headers else Span(files[0].path, 1)
        hint = 'One file must start with a line such as: rulebook my-rules "My rules"'
        if headers:
            hint = "Remove one, or give each rulebook a folder of its own."
        elif len(files) == 1:
            hint += ". If another file has it, name their folder instead."
        related = [("the first", each.span) for each in headers[:1]]
        raise Fault("header", f"A rulebook has one header, and this has {len(headers)}", span, hint, related)
    return headers[0]


def _within(span: Span, amendments: Sequence[Amendment]) -> bool:
    return any(each.span.line <= span.line <= each.last_line for each in amendments)


def _base(header: Statement, files: Sequence[File], faults: list[Diagnostic]) -> Version:
    seen: Counter[str] = Counter()

    def identify(citation: str) -> str:
        seen[citation] += 1
        return citation if seen[citation] == 1 else f"{citation}~{seen[citation]}"

    provisions = tuple(from_outline(outline, identify) for file in files for outline in file.provisions)
    start, assumed = date.min, ""
    rows = [row for row in header.rows if row.kind == "in_force"]
    if len(rows) == 1:
        try:
            start, assumed = day_of(rows[0].parts[0]), rows[0].parts[1].string
        except Fault as fault:
            faults.append(evolve(fault.diagnostic, code="header"))
    else:
        message = "The header must say once when the rulebook came into force"
        hint = "Give it one line such as: in force from 2016-01-01"
        faults.append(Diagnostic("header", message, rows[1].span if rows else header.span, hint))
    return Version(BASE, header.node.parts[1].string, start, provisions, assumed)
