"""Move the working copy's index to the new numbering, and find the numbers that collide."""

from collections.abc import Iterator, Mapping

from pursuant_compiler.amend.numbering import Numbering
from pursuant_compiler.amend.working_copy import Entry, Ledger, WorkingCopy
from pursuant_grammar.citations import DEFINITION, bare
from pursuant_grammar.diagnostics import Fault


def reindex(numbering: Numbering, ledger: Ledger) -> None:
    """A deleted provision gives way to its number's next holder."""
    index = ledger.copy.index
    old_numbers = {entry: bare(citation) for entry, (citation, _) in numbering.before.items()}
    arrivals = [each for each in numbering.settled if old_numbers.get(each) != bare(each.citation)]
    for entry in arrivals:
        if old := old_numbers.get(entry):
            index[old].remove(entry)
            ledger.vacated[old] = ledger.version, numbering.settled[entry], entry
    for entry in arrivals:
        index[bare(entry.citation)].append(entry)
    for entry in arrivals:
        holders = index[bare(entry.citation)]
        for displaced in [each for each in holders if each.deleted]:
            if len(holders) > 1 and displaced in holders:
                _remove(displaced, ledger.copy)
    # An operation that failed may be the one that would have freed a number.
    if not ledger.faults:
        for fault in _collisions(arrivals, old_numbers, numbering):
            ledger.report(fault)


def _remove(tombstone: Entry, copy: WorkingCopy) -> None:
    tombstone.detach()
    for entry in tombstone.walk():
        if entry in (holders := copy.index[bare(entry.citation)]):
            holders.remove(entry)


def _collisions(
    arrivals: list[Entry], old_numbers: Mapping[Entry, str], numbering: Numbering
) -> Iterator[Fault]:
    reported: set[Entry | None] = set()
    for entry in arrivals:
        old = old_numbers.get(entry)
        others = [
            each
            for each in numbering.copy.index[bare(entry.citation)]
            # Two that shared a number before, as in some official texts, may move together.
            if each is not entry and not (old and old == old_numbers.get(each))
            if _glossary(each) is _glossary(entry)
        ]
        if others and not entry.deleted:
            if not {entry, entry.parent} & reported:
                yield Fault(
                    "number-collision",
                    f"Two provisions would be numbered {entry.name}",
                    numbering.settled[entry],
                    "Renumber or delete the other one in this amendment, or choose another number.",
                    [("has the same number", numbering.settled.get(others[0], others[0].span))],
                )
            reported |= {entry, *others}


def _glossary(entry: Entry) -> Entry | None:
    """What holds the definition that this is, or is part of. Two rules may each define one term."""
    return next((each.parent for each in entry.lineage() if each.keyword == DEFINITION), None)
