"""The capitalised phrases in wording that look like defined terms."""

import re
from collections.abc import Iterator
from difflib import get_close_matches
from functools import cache

from attrs import frozen

from pursuant_compiler.figures import MONTHS
from pursuant_compiler.glossary import key_of
from pursuant_compiler.lint.faults import Text
from pursuant_compiler.provisions import Provision
from pursuant_compiler.references.instruments import INSTRUMENT_NOUNS, instruments_of
from pursuant_compiler.references.scanner import KEYWORD
from pursuant_grammar.diagnostics import Span

DETERMINERS = frozenset({"a", "an", "the", "each", "any", "every", "no", "such", "its", "another", "all"})

_WORD = r"[A-Z][a-z]+(?:-[A-Za-z][a-z]+)*(?!\w)"
_RUN = re.compile(rf"(?<![\w-]){_WORD}(?: {_WORD})*")
#: Runs that may be one name, such as the Bank for International Settlements.
_CHAIN = re.compile(rf"{_RUN.pattern}(?: (?:of|for|on|and)(?: the)? {_RUN.pattern})*")
_PROPER = frozenset(
    """Berhad Bhd Sdn Limited Ltd Inc Corporation Plc Kingdom Republic Union Parliament Government Federation
    Monday Tuesday Wednesday Thursday Friday Saturday Sunday Ringgit Dollar Euro Riyal Arabic States Gazette
    Journal Court Ministry Association Institute""".split()  # noqa: SIM905
).union(MONTHS, INSTRUMENT_NOUNS)
_NAME = re.compile(r"\w+(?:[sbl]ian|[pr]ean|ese|ish|ican)\b.*|.+ (?:Commission|Authority|Agency|Council)")
#: After "the New York", anything else is taken for the noun that a name describes.
_ENDS_A_PHRASE = re.compile(
    r"(?! [a-z])| (?:\w+(?:s|ed|ing|ly)|\w{1,3}|shall|must|will|from|with|under|that|which|have|when|where"
    r"|before|after|within|until|upon|then|also|cannot|pursuant|only|into|against)\b"
)
#: The rest of a name such as the Securities Contracts (Regulation) Act.
_IN_A_TITLE = re.compile(r" \([A-Z][^()]{1,80}\) (?:Act|Ordinance|Order|Regulations|Rules)\b")
_WORD_BEFORE = re.compile(r"([\w·’']+)[,;]? $")
_ENDINGS = re.compile(r"(?:ship|ration|ation|ering|ered|ing|ion|ies|ed|er|es|al|y|e|s)$")


@frozen
class Phrase:
    term: str
    before: str  # the word before it, in lower case
    provision: Provision
    span: Span
    defined: bool


@cache
def stem(word: str) -> str:
    """One form for Register, Registered and Registration."""
    return _ENDINGS.sub("", _ENDINGS.sub("", word)) if len(word) > 5 else word.removesuffix("s")


def _stemmed(words: list[str]) -> tuple[str, ...]:
    return (*words[:-1], stem(words[-1]))


def capitalised(text: Text) -> Iterator[Phrase]:
    """Each phrase that is a defined term, or is written like one and is no proper name."""
    instruments = instruments_of(text.header)
    names = " | ".join([instruments.title, *instruments.others])
    terms = text.glossary.terms
    forms = {_stemmed(re.split("[ -]", term)) for term in terms}

    @cache
    def is_defined(term: str) -> bool:
        uses = text.glossary.uses(term)
        words = [(each.start(), each[0]) for each in re.finditer(r"[^ -]+", term)]
        known = [
            any(use.start <= place < use.end for use in uses) or word == "Non" or word.islower()
            for place, word in words
        ]
        if all(known):
            # Two terms side by side are sound, unless they are all but a third.
            alike = [each for each in terms if key_of(each)[1:] == key_of(term)[1:]] if uses[1:] else []
            return not get_close_matches(term, alike, n=1, cutoff=0.9)
        rest = [word for _, word in words]
        return any(_stemmed(rest[skip:]) in forms and all(known[:skip]) for skip in range(len(rest)))

    for provision in text.live:
        for prose, span_of in text.prose(provision):
            uses = text.glossary.uses(prose)
            within = {place: use for use in uses for place in range(use.start, use.end)}
            for chain in _CHAIN.finditer(prose):
                runs = list(_runs(prose, *chain.span()))
                words = chain[0].replace(" For ", " for ").split()
                plain = not any(place in within for place in range(*chain.span()))
                titled = words[-1] in _PROPER or (
                    len(runs) > 1 and chain[0].split(" on ")[0].split()[-1] in _PROPER
                )
                if _IN_A_TITLE.match(prose, chain.end()):
                    continue
                if plain and (titled or "for" in words or "on" in words):
                    continue
                for start, end, before in runs:
                    term, use = prose[start:end], within.get(start)
                    defined = bool(use and use.end >= end) or is_defined(term)
                    proper = _PROPER.intersection(term.split()) or _NAME.fullmatch(term)
                    if defined or not (
                        proper or (titled and len(runs) > 1) or (" " in term and term in names)
                    ):
                        yield Phrase(term, before, provision, span_of(start, end), defined)


def _runs(prose: str, begin: int, finish: int) -> Iterator[tuple[int, int, str]]:
    """Each run of capitalised words that owes its capitals to no sentence, table or quotation."""
    for found in _RUN.finditer(prose, begin, finish):
        start, end = found.span()
        lead = prose[max(start - 30, 0) : start]
        if prose.startswith("|", prose.rfind("\n", 0, start) + 1) or lead.endswith(('"', "“", "‘", "'")):
            continue
        word = _WORD_BEFORE.search(lead)
        before = word[1].lower() if word else ""
        first, _, rest = found[0].partition(" ")
        if not word or (before == "this" and KEYWORD.fullmatch(first)):
            if not rest or not (word or first.lower() in DETERMINERS):
                continue
            start, before = end - len(rest), first.lower()
        if not KEYWORD.fullmatch(prose, start, end):
            yield start, end, "" if before == "the" and not _ENDS_A_PHRASE.match(prose, end) else before
