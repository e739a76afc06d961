"""A rulebook with its drafts, without them, and with them already in force."""

from collections.abc import Sequence

from pursuant.rulebook import Rulebook
from pursuant_compiler.amend.order import is_draft, requested, rows
from pursuant_compiler.provisions import Version
from pursuant_compiler.timeline import position_of
from pursuant_grammar.tree import Amendment


def with_drafts(rulebook: Rulebook, drafts: Sequence[str]) -> Rulebook:
    sources = rulebook.sources
    return (
        Rulebook(sources._replace(drafts=(*sources.drafts, *drafts)), rulebook.known_at)
        if drafts
        else rulebook
    )


def requested_amendments(rulebook: Rulebook) -> list[Amendment]:
    """Those that `--with` names, whether or not they call themselves drafts."""
    trees = rulebook.compilation.trees
    wanted = requested(trees, rulebook.sources.drafts)
    return [amendment for tree in trees for amendment in tree.amendments if amendment.span in wanted]


def requested_versions(rulebook: Rulebook) -> list[Version]:
    names = {amendment.id for amendment in requested_amendments(rulebook)}
    return [version for version in rulebook.history.versions if version.amendment in names]


def without_drafts(rulebook: Rulebook) -> Rulebook:
    """An amendment that is named but is no draft is left out too, by making it one."""
    files = dict(rulebook.sources.files)
    for amendment in reversed(requested_amendments(rulebook)):
        files[amendment.span.file] = _as_draft(files[amendment.span.file], amendment)
    return Rulebook(rulebook.sources._replace(files=files, drafts=()), rulebook.known_at)


def brought_forward(rulebook: Rulebook) -> Rulebook:
    """With the drafts starting as the version that they amend does."""
    history = rulebook.history
    start = history.versions[position_of(history, requested_versions(rulebook)[0]) - 1].effective
    files = dict(rulebook.sources.files)
    for amendment in reversed(requested_amendments(rulebook)):
        lines = files[amendment.span.file].split("\n")
        for day in (row.parts[0] for kind in ("effective", "stage") for row in rows(amendment, kind)):
            lines[day.span.line - 1] = lines[day.span.line - 1].replace(day.text, str(start), 1)
        files[amendment.span.file] = _as_draft("\n".join(lines), amendment)
    return Rulebook(rulebook.sources._replace(files=files), rulebook.known_at)


def _as_draft(text: str, amendment: Amendment) -> str:
    if is_draft(amendment):
        return text
    lines, first = text.split("\n"), amendment.operations[0].block.line
    lines.insert(first.number - 1, " " * (first.column - 1) + "draft")
    return "\n".join(lines)
