"""Join lines into paragraphs, and cut paragraphs at the numbers that begin provisions."""

import re
from bisect import bisect_right

from attrs import define, evolve, field

from pursuant.importer.definitions import meant_term, quoted_term
from pursuant.importer.document import PLACEMENT, Document
from pursuant.importer.labels import Opener, is_first, opener, succeeds
from pursuant.importer.openers import openers_of
from pursuant.importer.passages import DELETED, Passage, dangles, has_verb, is_ended, is_prose, is_title

_INLINE_LABEL = re.compile(
    r"(?:(?<=[:;.,—–])|(?<=:-))\s*(?:(?:and|or|and/or)\s+)?(\((\d{1,2}|[a-z]{1,4}|[A-Z])\)\s+)(?=\S)"
)
_RUN_IN = re.compile(r"([^:]{3,90}?)(?:\.?\s*[—–]|\.|\s-)\s*(?=\((?:1|a|i|A)\)\s?[A-Z])")
_DASHED = re.compile(r"([^:.]{3,120})\. ?(?:[—–]|-{1,2}) ?(?=[A-Z])")
_TITLED = re.compile(r"([A-Z][a-z]{2,}(?: (?:[A-Z][a-z]{2,}|of|and|for|to|the|in|on|by)){0,7})\. (?=[A-Z])")
_CITED = re.compile(
    r"(?:of|and|or|to|above|below|through)\b(?: (?:this|the|paragraph|Rule|Article|\()|[.,;])|[,;]"
)


@define
class Text:
    """A paragraph of wording, or a table row with tabs between its cells."""

    words: str
    #: Each offset in `words` at which a line of the document begins, with that line.
    lines: list[tuple[int, int]]
    row: bool = False

    def line_at(self, offset: int) -> int:
        return self.lines[max(bisect_right(self.lines, offset, key=lambda each: each[0]) - 1, 0)][1]

    def part(self, start: int, end: int | None = None) -> "Text":
        words = self.words[start:end]
        start += len(words) - len(words.lstrip())
        first, last = (
            bisect_right(self.lines, at, key=lambda each: each[0]) for at in (start, start + len(words))
        )
        later = [(offset - start, line) for offset, line in self.lines[first:last]]
        return Text(words.strip(), [(0, self.line_at(start)), *later])

    def extend(self, other: "Text") -> None:
        # A line may break after a hyphen, or between the brackets of a citation.
        broken_word = re.fullmatch(r"\w-[A-Za-z]|\w\)\(", self.words[-2:] + other.words[:1])
        offset = len(self.words) + (bool(self.words) and not broken_word)
        self.words = self.words.ljust(offset) + other.words
        self.lines += [(offset + start, line) for start, line in other.lines]


@define
class Piece:
    """A paragraph, without the number that opens it."""

    opener: Opener | None
    text: Text
    passage: Passage  # its first line
    key: tuple[int, ...]
    heading: str = ""
    emphasised: list[str] = field(factory=list)
    inline: bool = False  # it begins in the middle of a line

    @property
    def line(self) -> int:
        return self.text.lines[0][1] if self.inline else self.passage.line


def pieces_of(passages: list[Passage], document: Document) -> list[Piece]:
    paragraphs: list[Piece] = []
    above = None
    for passage, number in zip(passages, openers_of(passages, document), strict=True):
        cells = [cell for cell in passage.text.split("\t") if cell]
        row = (
            passage.row
            and not number
            and (len(cells) > 1 or (passage.text[0] != "\t" and "\t" in passage.text))
        )
        words = passage.text if row else " ".join(cells)
        text = Text(words[number.end :] if number else words, [(0, passage.line)], row)
        if above and not number and not row and _continues(paragraphs[-1], above, passage, document):
            paragraphs[-1].text.extend(text)
            paragraphs[-1].emphasised += passage.emphasised
        else:
            paragraphs.append(
                Piece(number, text, passage, (*passage.key, 0), emphasised=list(passage.emphasised))
            )
        above = passage
    pieces: list[Piece] = []
    for index, paragraph in enumerate(paragraphs):
        coming = [each.opener.label for each in paragraphs[index + 1 : index + 9] if each.opener]
        following = paragraphs[index + 1] if index + 1 < len(paragraphs) else None
        pieces += _cut(paragraph, coming, following is not None and _starts_afresh(following), document)
    return pieces


def _starts_afresh(paragraph: Piece) -> bool:
    """Whether the paragraph before it could be its heading."""
    if paragraph.opener:
        return paragraph.opener.kind == "label" and is_first(paragraph.opener.label)
    return paragraph.text.words[:1].isupper() and is_prose(paragraph.text.words)


def _continues(paragraph: Piece, above: Passage, passage: Passage, document: Document) -> bool:
    """Whether a line without a number goes on with the paragraph before it."""
    before, words, number = paragraph.text.words[-400:], passage.text.strip(), paragraph.opener
    if not before:
        return bool(number and number.kind == "label")
    if number and number.kind != "label" and DELETED.fullmatch(before):
        return False
    if passage.bullet or "$$" in (before[-2:], words[:2]) or DELETED.fullmatch(words):
        return False
    if not document.splits_sentences or (quoted_term(words) and not dangles(before)):
        return passage.wrapped and not quoted_term(words)
    closed = re.search(r"[.;](?: \([^()]{1,60}\))?$", before)
    if closed and (meant_term(words) or (passage.stands_out and is_title(words) and not above.stands_out)):
        return False
    adjacent = passage.line == above.line + 1
    shift = (passage.indent or 0) - (above.indent or 0)
    heads = adjacent and number is not None and number.kind != "label" and is_title(before.rstrip(","))
    if heads and not is_ended(words) and ((shift > 2 and not is_prose(words)) or words[0].islower()):
        return True  # the second line of a heading
    if above.heading or passage.heading:
        unfinished = passage.wrapped or dangles(before.lower()) or words[0].islower()
        return adjacent and passage.heading == above.heading and unfinished
    if paragraph.text.row:
        under = adjacent and (passage.indent or 0) > (paragraph.passage.indent or 0) + 4
        return (
            passage.text[0] == "\t"
            or passage.wrapped
            or under
            or (words[0].islower() and not is_ended(before))
        )
    if passage.wrapped and not (
        before.endswith((".", ";")) and shift < -1 and (above is not paragraph.passage or number)
    ):
        return words[0].islower() or dangles(before) or passage.stands_out or before not in above.emphasised
    if is_ended(before):
        return bool(re.fullmatch(r"[a-z]-[a-z]", before[-2:] + words[0]))
    if before.endswith(","):
        return False  # a page ended here, or the words after a list begin: only the outline can tell
    if words[0].islower():
        return " " in words or is_ended(words) or is_prose(before) or dangles(before)
    if adjacent and len(before) > 40 and re.match(r"\(?\d|\(\w{1,4}\)", words):
        return True  # it starts with a figure or a citation, which was not taken for a number
    if adjacent and before.isupper() and words.isupper():
        return dangles(before.lower())
    return dangles(before) or (
        len(before) > 90 and is_prose(before) and not is_title(words.rstrip(".") or ".")
    )


def _cut(piece: Piece, coming: list[str], heads_next: bool, document: Document) -> list[Piece]:
    """Take off its heading, and split it where a first child or a list runs on in the same line."""
    pieces = [piece]
    while piece.opener and len(pieces) < 8:
        _take_heading(piece, heads_next)
        child = opener(piece.text.words)

        if (
            not child
            or not is_first(child.label)
            or child.kind == "head"
            or (child.kind == "number" and not child.punctuation)
        ):
            break
        if _CITED.match(piece.text.words[child.end :]):
            break
        rest, piece.text = piece.text.part(child.end), piece.text.part(0, 0)
        piece = _inline_piece(piece, evolve(child, kind="label"), rest, len(pieces))
        pieces.append(piece)
    if piece.text.row:
        return pieces
    whole, start = piece.text, 0
    found = [
        each for each in _INLINE_LABEL.finditer(whole.words) if not _CITED.match(whole.words, each.end())
    ]
    open_labels = [each.opener.label for each in pieces if each.opener and each.opener.kind == "label"]
    for index, match in enumerate(found):
        label, before = match[2], whole.words[max(match.start() - 3, 0) : match.start()]
        later = [each[2] for each in found[index + 1 : index + 12]]
        if is_first(label) and not before.endswith((",", ";")):
            fits = any(succeeds(each, label) for each in later or coming[:1]) and not re.search(
                r"\d\.$", before
            )
        else:
            fits = not before.endswith("),") and any(succeeds(label, each) for each in open_labels[-12:])
            fits = fits and label not in coming[:1] and (before.endswith(";") or len(pieces) > 1)
        if fits:
            piece.text = whole.part(start, match.start(1))
            start = match.end()
            piece = _inline_piece(piece, Opener("label", label, 0, punctuation="round"), whole, len(pieces))
            pieces.append(piece)
            open_labels.append(label)
    if start:
        piece.text = whole.part(start)
        if re.search(r"[a-z]\. [A-Z]", piece.text.words):
            message = (
                "A list runs on inside one paragraph, and the sentences after it were left in "
                f"({open_labels[-1]})"
            )
            document.doubt(piece.line, PLACEMENT, message, "Move them if they close the whole provision.")
    return pieces


def _inline_piece(outer: Piece, number: Opener, text: Text, count: int) -> Piece:
    return Piece(
        number, text, outer.passage, (*outer.passage.key, count), emphasised=outer.emphasised, inline=True
    )


def _take_heading(piece: Piece, heads_next: bool) -> None:
    if piece.opener and (length := _heading_length(piece, piece.opener, heads_next)):
        heading = re.sub(r"(?<! etc)\.$", "", piece.text.words[:length].rstrip(" :—–-"))
        piece.heading = heading[1:-1] if re.fullmatch(r"\([^()]*\)", heading) else heading
        piece.text = piece.text.part(length)


def _heading_length(piece: Piece, number: Opener, heads_next: bool) -> int:
    """A rule's heading follows its number. A paragraph's is known by its type, or by what comes next."""
    words, styled = piece.text.words, piece.passage.heading
    if not words or ((child := opener(words)) and child.kind == "label") or DELETED.fullmatch(words):
        return 0
    if (bracket := words.rfind(" [")) > 0 and DELETED.fullmatch(words, bracket + 1):
        return bracket if is_title(words[:bracket].rstrip(".")) else 0
    stressed = (each[own.end :] if (own := opener(each)) else each for each in piece.emphasised)
    lead = next((each for each in stressed if re.search("[A-Za-z]{3}", each) and words.startswith(each)), "")
    run_in = _RUN_IN.match(words)
    if run_in and is_title(run_in[1]) and not (lead and len(lead) < len(run_in[1]) - 1):
        return run_in.end()
    if is_title(words) or (styled and not is_prose(words) and not is_ended(words)):
        stands_out = styled or lead.rstrip(".") == words.rstrip(".")
        ruled = number.kind == "head" or (
            number.kind == "number" and (words.istitle() or not words.endswith("."))
        )
        if (
            stands_out
            or ruled
            or (heads_next and re.fullmatch(r"[\w -]{3,50}", words) and not has_verb(words))
        ):
            return len(words)
    if lead and (lead.istitle() or is_title(lead.rstrip(":—.") + ".")) and not quoted_term(words):
        rest = words[len(lead) :].lstrip(" .:—–-")
        closed = words[len(lead) - 1 : len(words) - len(rest)].strip()[-1] in ".:—–-" or number.kind == "head"
        if closed and not rest[:1].islower():
            return len(words) - len(rest)
    run_in = run_in or _DASHED.match(words) or (_TITLED.match(words) if number.kind == "head" else None)
    return run_in.end() if run_in and is_title(run_in[1]) else 0
