"""The terms that a version defines, and their uses in wording."""

import re
from collections.abc import Iterator

from attrs import frozen

from pursuant_compiler.provisions import Provision, Version
from pursuant_grammar.citations import DEFINITION, KEYWORD
from pursuant_grammar.tree import Statement

WORD = re.compile(r"[^\W_]+(?:[&.][^\W_]+)*")
_QUOTED = re.compile(r"[\"“]([^\"“”\n]{1,80})[\"”]|(?<!\w)[‘']([^‘’'\n]{1,80})[’'](?!\w)")
_INTRODUCES = re.compile(
    r"(?:\(|\bas|\bcalled|\btermed|\bexpression|\bterm|\bhereinafter|\bcollectively|\btogether|\beach)"
    r",? ?(?:the |an? )?$"
)
_EXPLAINS = re.compile(
    r"\)|,? (?:[^.;\"“‘]{0,60} )?(?:means?|includes?|refers to|(?:has|have) the (?:same )?meaning|is|are)\b"
)
_UNQUOTED = re.compile(r"(?<![\w-])((?:[A-Z][\w-]* ){1,6})(?:means(?! of)|shall mean|is as defined)\b")
_CITED = re.compile(r"\s+(?:[A-Z]{0,2}[.-]?\d|\(\w{1,4}\)|[IVX]+\b|[A-Z]\b(?! [a-z]{3}))")
_ABBREVIATION = re.compile(r"\((?:the )?([A-Z]{2,8})\)")


@frozen
class Use:
    start: int
    end: int
    term: str
    #: Where it is defined. None for one of the header's `terms defined elsewhere`.
    definition: Provision | None


def singular(word: str) -> str:
    """One form for a word and its plural, which need not be a word itself.

    >>> singular("Securities") == singular("Security"), singular("Losses") == singular("Loss")
    (True, True)
    """
    word = re.sub("ies$", "y", word)
    if len(word) > 2 and word.endswith("s") and not word.endswith(("ss", "us")):
        word = word[:-1]
    return re.sub("(?<=[sxh])e$", "", word)


def key_of(term: str) -> tuple[str, ...]:
    return tuple(singular(word) for word in WORD.findall(term))


def defined_in_passing(text: str) -> Iterator[str]:
    """Terms that wording itself defines: (the "Fund"), "Fund" means, referred to as "the Fund"."""
    for found in _QUOTED.finditer(text):
        before = text[max(found.start() - 24, 0) : found.start()]
        if _INTRODUCES.search(before) or _EXPLAINS.match(text, found.end()):
            yield re.sub(r"^(?:the|an?) ", "", (found[1] or found[2]).strip(" ,."))
    for found in _UNQUOTED.finditer(text):
        yield re.sub(rf"^(?:The|An?|{KEYWORD}) ", "", found[1].strip())
    yield from _ABBREVIATION.findall(text)


def _cites(text: str, word: re.Match[str]) -> bool:
    """Whether a word is the keyword of "Rule 5" or "this Rule", and so no use of a term "Rules"."""
    if not re.fullmatch(f"{KEYWORD}s?", word[0], re.IGNORECASE):
        return False
    return bool(_CITED.match(text, word.end())) or text.endswith(("this ", "This "), 0, word.start())


class Glossary:
    """Every term of a version: from a `Definition`, `defines`, the header, or wording that defines it."""

    def __init__(self, version: Version, header: Statement) -> None:
        self._terms: dict[tuple[str, ...], list[tuple[str, Provision | None]]] = {}
        live = [each for each in version.walk() if version.kind(each) != "deleted"]
        for provision in live:
            if provision.keyword == DEFINITION:
                for term in (provision.label, *re.split(r" or | ?/ ?| \(|\)", provision.label)):
                    self._add(term, provision)
        for provision in live:
            for statement in provision.stating("defines"):
                for each in statement.node.parts[0].parts:
                    self._add(each.string, provision)
        for row in header.rows:
            for each in row.parts[0].parts if row.kind == "outside_terms" else ():
                self._add(each.string, None)
        for provision in live:
            for term in defined_in_passing(f"{provision.wording.text}\n{provision.closing.text}"):
                self._add(term, provision)
        self._longest = max(map(len, self._terms), default=0)
        self._starts = {key[0] for key in self._terms}

    def _add(self, term: str, definition: Provision | None) -> None:
        if key := key_of(term):
            self._terms.setdefault(key, []).append((term, definition))

    @property
    def terms(self) -> list[str]:
        return [meanings[0][0] for meanings in self._terms.values()]

    def uses(self, text: str) -> list[Use]:
        """The terms in some wording, in order. The longest match wins, and a possessive is left outside."""
        words = list(WORD.finditer(text))
        uses = []
        place = 0
        while place < len(words):
            length, meaning = self._longest_at(text, words, place)
            if meaning and not (length == 1 and _cites(text, words[place])):
                uses.append(Use(words[place].start(), words[place + length - 1].end(), *meaning))
            place += length
        return uses

    def _longest_at(
        self, text: str, words: list[re.Match[str]], place: int
    ) -> tuple[int, tuple[str, Provision | None] | None]:
        first = singular(words[place][0])
        # A term in lower case gains a capital at the start of a sentence.
        firsts = [each for each in (first, first[0].lower() + first[1:]) if each in self._starts]
        if not firsts:
            return 1, None
        rest: list[str] = []
        for before, word in zip(
            words[place : place + self._longest], words[place + 1 : place + self._longest], strict=False
        ):
            if not re.fullmatch(r"[ \-/&()'’]{1,3}", text[before.end() : word.start()]):
                break
            rest.append(singular(word[0]))
        for length in range(len(rest), -1, -1):
            for start in firsts:
                if meanings := self._terms.get((start, *rest[:length])):
                    return length + 1, meanings[0]
        return 1, None
