"""Reword references so that they name the same provisions after a renumbering."""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from attrs import evolve

from pursuant_compiler.provisions import Provision, Version
from pursuant_compiler.references.labels import arabic
from pursuant_compiler.references.resolver import Reference, references_in
from pursuant_grammar.tree import Line, Statement, Wording


class Edit(NamedTuple):
    """Put `words` in place of `text[start:end]`, in the closing words or else the wording."""

    closing: bool
    start: int
    end: int
    words: str


def follow(provision: Provision, before: Version, after: Version, header: Statement) -> list[Edit]:
    """The edits that make wording which was written for `before` name the same provisions in `after`.

    `provision` holds that wording, and its id is in both versions. Only labels change where that is
    enough; otherwise the phrase is written out in full. A reference to what has gone is left alone.
    """
    old = evolve(before.by_id[provision.id], wording=provision.wording, closing=provision.closing)
    holder = after.by_id[provision.id]
    edits: list[Edit] = []
    references = references_in(before, old, header)
    for (closing, (start, end)), items in groupby(
        references, lambda each: (each.closing, each.mention.phrase)
    ):
        phrase = list(items)
        text = (old.closing if closing else old.wording).text
        meant = [after.by_id.get(each.target.id) if each.target else None for each in phrase]
        for attempt in ([], _relabelled(phrase, after)):
            trial = evolve(holder, wording=_wording(text, attempt), closing=Wording())
            if _names(references_in(after, trial, header), start, meant):
                edits += attempt
                break
        else:
            edits.append(Edit(closing, start, end, _in_full(phrase, meant, text, before, after)))
    return edits


def _relabelled(phrase: Sequence[Reference], after: Version) -> list[Edit]:
    edits = set()
    for reference in phrase:
        for step, old in zip(reference.mention.steps, reference.trail, strict=False):
            new = after.by_id.get(old.id)
            if new and new.label != old.label and step.start >= reference.mention.phrase[0]:
                edits.add(Edit(reference.closing, step.start, step.end, new.label))
        if reference.target and not reference.trail and (new := after.by_id.get(reference.target.id)):
            # Rule 7.1 of an omitted Rule 7.
            step, old = reference.mention.steps[0], reference.target
            if step.label.startswith(f"{old.label}.") and arabic(new.label) != arabic(old.label):
                edits.add(Edit(reference.closing, step.start, step.start + len(old.label), new.label))
    return sorted(edits)


def _wording(text: str, edits: Sequence[Edit]) -> Wording:
    for edit in reversed(edits):
        text = text[: edit.start] + edit.words + text[edit.end :]
    return Wording((Line(text, "", 1, 1),))


def _names(references: Sequence[Reference], start: int, meant: Sequence[Provision | None]) -> bool:
    found = [each.target for each in references if each.mention.phrase[0] == start]
    return len(found) == len(meant) and all(
        wanted is None or (target is not None and target.id == wanted.id)
        for target, wanted in zip(found, meant, strict=True)
    )


def _in_full(
    phrase: Sequence[Reference], meant: Sequence[Provision | None], text: str, before: Version, after: Version
) -> str:
    words = ""
    for place, (reference, new) in enumerate(zip(phrase, meant, strict=True)):
        if place:
            joint = text[phrase[place - 1].end : reference.start]
            words += joint if len(joint) <= len(", and/or ") or reference.mention.ends_range else " and "
        old = reference.target
        if old is None:
            keyword = reference.mention.steps[0].keyword
            words += (
                reference.citation
                if reference.citation.startswith(keyword)
                else f"{keyword} {reference.citation}"
            )
        else:
            unlisted = reference.citation.removeprefix(old.citation)
            words += (after.name(new) if new else before.name(old)) + unlisted
    return words
