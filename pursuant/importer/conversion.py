"""Turn a document into the files of a rulebook."""

import re
from bisect import bisect_right
from itertools import groupby
from pathlib import Path

from attrs import frozen

from pursuant.importer.amendment import DRAFT, Amendment, differences, without_unmarked_insertions
from pursuant.importer.document import DAMAGE, PLACEMENT, Document, SetAside
from pursuant.importer.former import check_against_contents, with_former_numbers
from pursuant.importer.furniture import remove_furniture
from pursuant.importer.header import CALENDAR, Header, ImportOptions, slug
from pursuant.importer.listing import Listing
from pursuant.importer.origin import DocumentOrigin
from pursuant.importer.outline import outline_of
from pursuant.importer.provisions import Entry
from pursuant.importer.readers import read_document
from pursuant.importer.redline import sides
from pursuant.importer.suggestions import suggest
from pursuant.sources import Sources
from pursuant_compiler.consolidate import consolidate
from pursuant_grammar.diagnostics import Diagnostic, Span
from pursuant_grammar.parser import parse
from pursuant_runtime.errors import InputError
from pursuant_runtime.ingest.encodings import decode_text


@frozen
class Imported:
    """A document as a rulebook, with an account of what was not simply carried over."""

    sources: Sources
    document: Document
    provisions: int
    draft: str | None  # the id of the amendment that a redline gave
    suggested: tuple[str, ...]  # the provisions with a suggestion
    assumptions: tuple[str, ...]
    set_aside: tuple[SetAside, ...]
    warnings: tuple[Diagnostic, ...]


def convert(path: Path, options: ImportOptions | None = None, folder: str = "") -> Imported:
    """Read a document, and write nothing. `folder` goes before the name of each `.rules` file."""
    options = options or ImportOptions()
    options.check()
    document = read_document(path, options.encoding)
    old, new = outlines(document)
    header = Header(old, document.file, document.title, options)
    drafts = suggest(old, header)
    parts = [list(group) for _, group in groupby(old.children, lambda entry: entry.groups and entry)]
    digits = max(len(str(len(parts))), 2)
    listings = {f"{0:0{digits}}-rulebook.rules": header.listing(drafts.open_days, drafts.parties)}
    for number, entries in enumerate(parts, 1):
        name = slug(entries[0].name) if entries[0].groups else "rules"
        listing = listings[f"{number:0{digits}}-{name}.rules"] = Listing(drafts.lines)
        for entry in entries:
            listing.provision(entry, 0)
    amendment = new and Amendment(old, new, f"Changes marked in {path.name}")
    if new and amendment and not amendment.is_empty:
        listings[f"amendments/{DRAFT}.rules"] = amendment
        _verify(listings, new, document)
    listings = {folder + name: listing for name, listing in listings.items()}
    files = {name: listing.text for name, listing in listings.items()}
    if drafts.open_days or options.calendar:
        files[CALENDAR] = _read(options.calendar) if options.calendar else header.empty_calendar()
    warnings = _warnings(document, old)
    return Imported(
        Sources(path.parent, files, origin=DocumentOrigin(document, listings, warnings)),
        document,
        sum(1 for _ in old.walk()),
        DRAFT if amendment in listings.values() else None,
        tuple(entry.citation for entry in drafts.lines),
        tuple(header.assumptions),
        tuple(sorted(set(document.set_aside))),
        warnings,
    )


def outlines(document: Document) -> tuple[Entry, Entry | None]:
    """The provisions, and for a redline also those after its changes."""
    remove_furniture(document)
    before, after, insertions_marked = sides(document)
    if not before and not after:
        raise InputError("holds no text", "Check that it is the right file.", file=document.file)
    new = None if after is None else outline_of(after, document)
    if new and not document.tracked:
        before = with_former_numbers(before, new, document)
    doubts = list(document.doubts)
    old = outline_of(before, document)
    if new and not insertions_marked:
        document.doubts = doubts
        old = outline_of(without_unmarked_insertions(before, old, new, document), document)
    if not new:
        check_against_contents(old, document)
    if not any(entry.line and (not entry.bare or entry.keyword != "Part") for entry in (new or old).walk()):
        message = "No numbered provision was found, so the text stands under its headings alone"
        document.doubt(1, PLACEMENT, message, "If the numbers were lost in saving it, import the original.")
    return old, new


def _verify(listings: dict[str, Listing], new: Entry, document: Document) -> None:
    """Apply the draft, and say where it does not give the document's new text."""
    history = consolidate([parse(listing.text, name) for name, listing in listings.items()], [DRAFT])
    hint = f"Correct amendments/{DRAFT}.rules there."
    for fault in history.diagnostics:
        line = listings[fault.span.file].origins[fault.span.line - 1][0]
        document.doubt(
            line, DAMAGE, f"This change could not be written as an amendment: {fault.message}", hint
        )
    actual = (
        (each.citation, each.heading, "".join(re.findall(r"\w", each.wording.text + each.closing.text)))
        for each in history.versions[-1].walk()
    )
    for entry in () if history.diagnostics else differences(new, actual):
        document.doubt(
            entry.line, DAMAGE, f"The draft does not give {entry.name} as the document shows it", hint
        )


def _warnings(document: Document, root: Entry) -> tuple[Diagnostic, ...]:
    entries = sorted(root.walk(), key=lambda entry: entry.line)
    warnings = []
    for doubt in sorted(set(document.doubts)):
        position = bisect_right(entries, doubt.line, key=lambda entry: entry.line)
        citation = entries[position - 1].citation if position and doubt.line > 1 else None
        span = Span(document.file, doubt.line)
        warnings.append(
            Diagnostic(doubt.code, doubt.message, span, doubt.hint, "warning", citation, citation)
        )
    return tuple(warnings)


def _read(calendar: Path) -> str:
    try:
        return decode_text(calendar.read_bytes(), str(calendar)).replace("\r\n", "\n")
    except OSError as error:
        raise InputError(
            f"cannot be read ({error.strerror})", "Check the path.", file=str(calendar)
        ) from None
