"""Rename a defined term."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence

from attrs import frozen

from pursuant_compiler.amend.edits import Edit, whole_words
from pursuant_grammar.diagnostics import Span

QUOTED = r'"(?:[^"\\]|\\.)*"|“[^”]*”'


@frozen
class Rename:
    old: str
    new: str
    span: Span


def plural(term: str) -> str:
    """
    >>> plural("Party"), plural("Business Day"), plural("Loss")
    ('Parties', 'Business Days', 'Losses')
    """
    if re.search(r"[^aeiou]y$", term):
        return term[:-1] + "ies"
    return term + ("es" if term.endswith(("s", "x", "ch", "sh")) else "s")


class Renaming:
    """All of a stage's renamings, which happen at once."""

    def __init__(self, renames: Sequence[Rename], terms: Iterable[str], declared: Collection[str]) -> None:
        self.declared = declared
        self.unused = set(renames)
        # A longer term that contains the old one is another term: match it, and leave it alone.
        others = [term for term in terms if any(each.old in term for each in renames)]
        self.forms: dict[str, tuple[Rename, str] | None] = dict.fromkeys(map(plural, others))
        self.forms |= {plural(each.old): (each, plural(each.new)) for each in renames}
        self.forms |= dict.fromkeys(others) | {each.old: (each, each.new) for each in renames}
        self.pattern = re.compile("|".join(map(whole_words, sorted(self.forms, key=len, reverse=True))))

    def in_text(self, text: str) -> Iterator[Edit]:
        return (edit for _, edit in self._found(text))

    def in_logic(self, source: str) -> Iterator[Edit]:
        """Quoted text is data here, and a declared name holds for every version: neither changes."""
        unquoted = re.sub(QUOTED, lambda found: "\0" * len(found[0]), source)
        return (edit for rename, edit in self._found(unquoted) if rename.old not in self.declared)

    def _found(self, text: str) -> Iterator[tuple[Rename, Edit]]:
        for found in self.pattern.finditer(text) if self.forms else ():
            if form := self.forms[" ".join(found[0].split())]:
                rename, words = form
                self.unused.discard(rename)
                yield rename, Edit(found.start(), found.end(), words, "renamed", rename.span)
