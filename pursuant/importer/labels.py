"""Recognise the number at the start of a passage, and say which numbers can follow which."""

import re
from functools import lru_cache

from attrs import frozen

from pursuant.importer.counters import in_words, roman
from pursuant_grammar.citations import DIVISION_KEYWORDS, KEYWORD, NUMBER, PARAGRAPH_LABEL, RULE_KEYWORDS

_KEYWORDS = {keyword.lower(): keyword for keyword in RULE_KEYWORDS + DIVISION_KEYWORDS} | {
    "§": "Section", "sec.": "Section", "art.": "Article", "reg.": "Regulation", "annexure": "Annex",
    "sub-part": "Subpart", "subchapter": "Division", "subsection": "Division", "principle": "Guideline",
    "exhibit": "Appendix", "addendum": "Appendix",
    "attachment": "Appendix", "by-law": "Rule", "bye-law": "Rule",
}  # fmt: skip
_ROMAN = {roman(number): number for number in range(1, 90)}
_WORDS = {in_words(number): number for number in range(1, 100)}
_KEYWORD = "|".join(map(re.escape, _KEYWORDS))
_HEAD = re.compile(
    rf"(?P<keyword>(?i:{_KEYWORD}))(?:\s+|(?<=[§.]))(?:No\.\s*)?"
    r"(?P<label>(?>(?:[A-Z]{1,2}[.-]?)?\d{1,6}(?:(?![A-Z][a-z]{2}|[A-Z][a-z]-[a-z])[A-Za-z]{1,3})?"
    r"(?:(?:[.–-]\d{1,4}(?:[A-Za-z]{1,2}\d{0,3})?|[.-][A-Z]{1,2}\d{0,3})(?![A-Za-z])){0,60})"
    rf"|(?i:{'|'.join(sorted(_WORDS, key=len, reverse=True))})|[IVXLC]{{1,7}}[A-Da-d]?|[A-Z])"
    r"(?:\s*[:–—-]\s*|\.(?!\d)(?:\s*[—–-])?\s*|\s+|$|(?<=\d)(?=[A-Z][a-z]))"
)
#: Article (3), as translations from Arabic have it, and Article 3 bis.
_OTHER_HEAD = re.compile(
    r"(?P<keyword>(?i:article|rule|chapter|part))"
    r"(?: ?\((?P<bracketed>\d{1,3})\)| (?P<plain>\d{1,3})(?= ?(?:bis|ter|quater)\b))"
    r"(?: ?(?P<suffix>bis|ter|quater)\b)?(?:\s*[:.–—-]\s*|\s+|$)"
)
_NUMBER = re.compile(
    r"(?:[A-Z]{3,6} (?=\d+[A-Z]?\.\d+[A-Z]?(?:\.\d| [A-Z][a-z])))?"  # a handbook's code
    r"(?P<label>(?:[A-Z]{1,2}\.?)?\d{1,6}[A-Z]{0,2}(?:\.(?:\d{1,4}[A-Z]{0,2}"
    r"|[A-Z](?![A-Za-z]))){0,60}|\.\d\d)"
    r"(?P<stop>\.?)(?:\s+[:–—-]\s+|\s+|$|[–—-](?=\(1\))|(?=\([a-z1]\))|(?<=\.)(?=[A-Z][a-z]))"
)
_LABEL = re.compile(
    r"\((?P<round>(?:\d\d?|[a-z]{1,4})\.\d\d?|\d{1,3}[A-Za-z]{0,2}|[a-z]{1,7}|[A-Z]{1,6})\)\.?\s*"
    r"|(?P<half>\d{1,3}[A-Za-z]?|[a-z]{1,7}|[A-Z]{1,4})\)\s*"
    r"|(?P<stop>\d{1,3}[a-z]|[a-z]{1,7}|[A-Z]|[IVX]{2,5})\.(?:\s+|$)"
    r"|(?P<dash>\d\d?|[a-z])- (?!(?:and|or|to) )(?=[A-Za-z])"
)
_NAMED = re.compile(r"\((?!continued|cont\b)([a-z]{3,}(?:-[a-z0-9]+)*|[a-z]+(?:-[a-z0-9]+)+)\)\s+(?=[A-Z])")
#: The style of a paragraph that has a name for a label, such as (price-limits). Names have no order.
NAMED = "named"
_SMALL = re.compile(r"\d{1,2}[A-Z]{0,2}")

#: A label's place in a sequence: its kind, its position, and whether it was inserted after that one.
Reading = tuple[str, int, bool]


@frozen
class Opener:
    """A number with which a provision may begin."""

    kind: str  # "head" after a keyword, "number" for a rule without one, "label" for a paragraph
    label: str
    end: int
    keyword: str = ""
    punctuation: str = ""

    @property
    def is_small(self) -> bool:
        """Such as `3.`, which numbers a rule in one document and a paragraph in another."""
        return self.kind == "number" and bool(_SMALL.fullmatch(self.label))


def opener(text: str) -> Opener | None:
    if found := _OTHER_HEAD.match(text):
        label = (found["bracketed"] or found["plain"]) + (found["suffix"] or "")
        return Opener("head", label, found.end(), found["keyword"].capitalize())
    if found := re.match(r"\((\d\d?)\)(-\d\d?) ", text):
        return Opener("label", found[1] + found[2], found.end(), punctuation="round")
    if found := _HEAD.match(text):
        label = found["label"].capitalize() if found["label"].lower() in _WORDS else found["label"]
        return Opener("head", label.replace("–", "-"), found.end(), _KEYWORDS[found["keyword"].lower()])
    if found := _NUMBER.match(text):
        return Opener("number", found["label"], found.end(), punctuation="stop" if found["stop"] else "")
    if (found := _LABEL.match(text)) and found.lastgroup and readings(found[found.lastgroup]):
        return Opener("label", found[found.lastgroup], found.end(), punctuation=found.lastgroup)
    if found := re.match(r"([a-h])\.(?=[a-z]{3,} )", text):  # a PDF may leave no room after a label
        return Opener("label", found[1], found.end(), punctuation="stop")
    if found := _NAMED.match(text):
        return Opener("label", found[1], found.end(), punctuation=NAMED)
    return None


def named_opener(text: str) -> Opener | None:
    """The label of a passage that is known to open with a name."""
    if found := re.match(rf"\(({PARAGRAPH_LABEL})\)\s*", text):
        return Opener("label", found[1], found.end(), punctuation=NAMED)
    found = re.match(rf"({KEYWORD}) ({NUMBER})\s*", text)
    return Opener("head", found[2], found.end(), found[1]) if found else None


@lru_cache(maxsize=1024)
def readings(label: str) -> tuple[Reading, ...]:
    """Every way to read a paragraph's label: (i) is the first numeral or the ninth letter."""
    if "." in label:  # (a.1) was inserted after (a)
        return tuple((kind, position, True) for kind, position, _ in readings(label.partition(".")[0]))
    if digits := re.match(r"\d+", label):
        return (("1", int(digits[0]), digits[0] != label),)
    lower = label.lower()
    letter, numeral, double = ("a", "i", "aa") if label.islower() else ("A", "I", "AA")
    position = ord(lower[0]) - ord("a") + 1
    found: list[Reading] = []
    if lower in _ROMAN:
        found.append((numeral, _ROMAN[lower], False))
    elif lower[:-1] in _ROMAN and lower[-1] in "abc":
        found.append((numeral, _ROMAN[lower[:-1]], True))
    if len(set(lower)) == 1 and len(lower) <= 3:
        found.append((letter, position + 26 * (len(lower) - 1), False))
        if len(lower) > 1:
            found.append((double + letter * (len(lower) - 2), position, False))
    if len(lower) == 2 and lower[1] <= "h":
        found.append((letter, position, True))
    return tuple(found)


def is_first(label: str) -> bool:
    return label.lower() in ("1", "a", "i", "aa", "one")


def succeeds(label: str, previous: str) -> bool:
    """Whether a paragraph's label can come straight after another in one list."""
    return any(
        kind == other and position == before + (not inserted)
        for kind, position, inserted in readings(label)
        for other, before, _ in readings(previous)
    )


def ordinal(label: str) -> int | None:
    """The position that a division's label stands for."""
    lower = label.lower()
    digits = re.match(r"\d+", label)
    return int(digits[0]) if digits else _ROMAN.get(lower) or _WORDS.get(lower)


def sort_key(number: str) -> tuple[tuple[int, str], ...]:
    """Orders rule numbers as a reader does: 5.2 < 5.2A < 5.10."""
    parts = re.findall(r"(\d*)([A-Za-z]*)\.?", number.lstrip("ABCDEFGHIJKLMNOPQRSTUVWXYZ."))[:-1]
    return tuple((int(digits or 0), letters) for digits, letters in parts)


def follows(number: str, previous: str) -> bool:
    """Whether a rule's number is a likely next one, allowing for a few that are missing."""
    this, last = sort_key(number), sort_key(previous)
    if this <= last:
        return False
    shared = next((n for n, (a, b) in enumerate(zip(this, last, strict=False)) if a != b), len(last))
    value, before = this[shared][0], last[shared][0] if shared < len(last) else 0
    starts_a_hundred = value >= 100 and value % 100 <= 1 and value - before <= 1000
    return (value - before <= 10 or starts_a_hundred) and all(part[0] <= 1 for part in this[shared + 1 :])
