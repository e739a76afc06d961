"""Defects of the official text that an author has accepted, with a reason."""

import re
from collections.abc import Iterator, Sequence

from attrs import evolve

from pursuant_compiler.figures import figures_in
from pursuant_compiler.glossary import key_of
from pursuant_compiler.lint.faults import Defect, Text
from pursuant_grammar.citations import bare
from pursuant_grammar.diagnostics import Diagnostic, Span, did_you_mean
from pursuant_grammar.tree import Statement


def acknowledging(text: Text, defect: Defect) -> list[Statement]:
    """The acknowledgements that cover a defect, nearest first."""
    found = defect.diagnostic
    return [
        statement
        for holder in {each.id: each for each in defect.holders}.values()
        for provision in (holder, *text.version.ancestors(holder))
        for statement in provision.stating("acknowledge")
        if statement.node.parts[0].text == found.code and _names(statement.node.parts[1].string, found)
    ]


def _names(wanted: str, found: Diagnostic) -> bool:
    target = found.target or ""
    if not wanted or bare(wanted) == target:
        return True
    if found.code.endswith("-reference"):
        return target.startswith(f"{wanted} ")  # Part 5, for Part 5 Chapter I
    if found.code.startswith("figure-"):
        values = [[(each.kind, each.value) for each in figures_in(words)] for words in (wanted, target)]
        return bool(values[0]) and values[0] == values[1]
    return key_of(wanted) == key_of(target) and not re.search(r"\d", target)


def as_note(diagnostic: Diagnostic, acknowledgement: Statement) -> Diagnostic:
    return evolve(diagnostic, severity="note", hint=f"Acknowledged: {acknowledgement.node.parts[2].string}")


def check_acknowledgements(
    texts: Sequence[Text], used: set[Span], known: Sequence[str], checked: Sequence[str]
) -> Iterator[Diagnostic]:
    """Those that cover nothing in any version. One for a check that did not run may still be needed."""
    seen = set(used)
    for text in texts:
        for provision in text.version.walk():
            for statement in provision.stating("acknowledge"):
                code, target = (part.string for part in statement.node.parts[:2])
                if statement.span in seen or (code in known and code not in checked):
                    continue
                seen.add(statement.span)
                if code in known:
                    what = f'{code} of "{target}"' if target else code
                    message = f"{text.version.name(provision)} acknowledges {what}, but has no such fault"
                    hint = "Remove the acknowledgement, or give it the code and target that lint reports."
                else:
                    message = f"`{code}` is no code that can be acknowledged"
                    hint = did_you_mean(code, known, f"The codes are {', '.join(known)}.")
                yield text.defect(
                    "unused-acknowledgement",
                    provision,
                    target or code,
                    message,
                    hint,
                    statement.span,
                    "warning",
                ).diagnostic
