"""Wording that an amendment changed while the logic for it stayed as it was."""

from collections.abc import Iterator

from pursuant_compiler.glossary import key_of
from pursuant_compiler.lint.faults import Defect, Text
from pursuant_compiler.provisions import LOGIC, STATED_KINDS, Provision


def check_amended(before: Text, after: Text) -> Iterator[Defect]:
    version = after.version
    for provision in after.live:
        was = before.version.by_id.get(provision.id)
        edits = [each for each in version.changes.get(provision.id, ()) if each.kind in ("wording", "words")]
        if was is None or not edits or _sense(before, was) == _sense(after, provision):
            continue
        encoder = _encoder(after, provision)
        old = before.version.by_id.get(encoder.id) if encoder else None
        if not encoder or not old or _places(old) != _places(encoder):
            continue
        changes = [change.kind for each in encoder.walk() for change in version.changes.get(each.id, ())]
        if "logic" in changes and _logic(old) != _logic(encoder):
            continue
        whose = "its logic" if encoder is provision else f"the logic of {version.name(encoder)}"
        yield after.defect(
            "unamended-logic",
            provision,
            version.id,
            f"{version.id} changes the wording of {version.name(provision)}, but not {whose}",
            "Amend the logic too. If it still holds, restate it in the amendment or acknowledge this.",
            edits[0].span,
            "warning",
            [("the logic", encoder.stating(*LOGIC)[0].span)],
        )


def _encoder(text: Text, provision: Provision) -> Provision | None:
    """The provision whose logic speaks for this wording: itself, or the one whose sentence it finishes."""
    for each in (provision, *text.version.ancestors(provision)):
        if each.stating(*LOGIC):
            return each
        if each.keyword or each.stating(*STATED_KINDS):
            break
    return None


def _sense(text: Text, provision: Provision) -> tuple[str, ...]:
    """The words, without the citations, punctuation and capitals that change no logic."""
    return key_of(" ".join(prose for prose, _ in text.prose(provision)).lower())


def _places(provision: Provision) -> list[tuple[str, int]]:
    """Logic that an amendment restates is in a new place, and counts as amended even if it says the same."""
    return [
        (statement.span.file, statement.span.line) for each in provision.walk() for statement in each.logic
    ]


def _logic(provision: Provision) -> list[str]:
    return [statement.block.text for each in provision.walk() for statement in each.logic]
