"""Place each piece of a document in a tree of provisions."""

import re
from collections import Counter
from itertools import pairwise

from pursuant.importer.citing import settle_citations
from pursuant.importer.definitions import GLOSSARY, listed_term, meant_term, quoted_term, run_together_term
from pursuant.importer.document import LAST_COLUMN, PLACEMENT, Document
from pursuant.importer.editorial import without_editorial_marks
from pursuant.importer.heads import Hierarchy
from pursuant.importer.labels import Opener, is_first, succeeds
from pursuant.importer.paragraphs import begin, place
from pursuant.importer.passages import DELETED, Passage, is_ended, is_prose, is_title, leads_in
from pursuant.importer.pieces import Piece, pieces_of
from pursuant.importer.provisions import ATTACHMENTS, PREAMBLE, Entry, give_citations
from pursuant_grammar.citations import DEFINITION, DIVISION_KEYWORDS

#: A division under a keyword that the language lacks, such as PROTOCOL II.
_OTHER_DIVISION = re.compile(r"([A-Z]{4,}) ([IVX]+|\d\d?|[A-Z])(?:[.:] | [–—-] |$)")
#: The rule that brings in a schedule, printed beside its number.
_BRINGS_IN = re.compile(r"(?:Rule|Regulation|Section|Article)s? \d[\w.()]*(?:(?:,| and) [\w.()]+)*")
_IN_THIS = re.compile(r"(?:In|For(?: the purposes? of)?) (?:this|these|[A-Z][a-z]+ \d)[^:]{0,60}:$")
_COLUMN_HEADINGS = ("term", "terms", "word", "words", "expression", "defined term", "defined terms")


def outline_of(passages: list[Passage], document: Document) -> Entry:
    passages = without_editorial_marks(passages, document)
    builder = _Builder(_after_title_page(pieces_of(passages, document), document), document)
    builder.build()
    settle_citations(builder.root)
    give_citations(builder.root)
    return builder.root


def _after_title_page(pieces: list[Piece], document: Document) -> list[Piece]:
    """Set aside what stands before the first number or sentence, but for a heading over that."""
    numbered = any(piece.opener for piece in pieces)
    count = 0
    for piece, following in pairwise(pieces):
        words, number = piece.text.words, following.opener
        if (
            piece.opener
            or _is_sentence(words)
            or quoted_term(words)
            or not (numbered or piece.passage.heading)
        ):
            break
        heads_rule = number is not None and number.keyword not in DIVISION_KEYWORDS and not following.heading
        heads_text = number is None and _is_sentence(following.text.words) and piece.passage.stands_out
        if count and is_title(words) and (heads_rule or heads_text) and not re.search(r"\d", words):
            break
        count += 1
        document.put_aside(piece.line, "title page", words)
    titles = [each.text.words for each in pieces[:count] if is_title(each.text.words) and not each.text.row]
    named = [each for each in titles if re.search("rule|regulation", each, re.IGNORECASE)]
    document.title = document.title or next(iter(named or titles), "")
    return pieces[count:]


def _is_sentence(words: str) -> bool:
    return is_ended(words) and is_prose(words) and not words.isupper()


class _Builder:
    def __init__(self, pieces: list[Piece], document: Document) -> None:
        self.pieces = pieces
        self.document = document
        self.root = Entry("", "")
        self.hierarchy = Hierarchy(self.root)
        self.holder = self.root  # the rule, division or definition that paragraphs go under
        self.body: list[Piece] = []  # what has been read since its head
        self.rule_labels: set[str] = set()
        self.part_names: Counter[str] = Counter()
        self.tabled = False  # the last definition was a row of a real table
        self.side_heading = ""  # for the provision that comes next

    @property
    def last_words(self) -> str:
        return self.body[-1].text.words if self.body else self.holder.words

    def build(self) -> None:
        for index, piece in enumerate(self.pieces):
            number = piece.opener
            if self.ends_glossary(piece):
                self.flush()
                self.holder, self.tabled = self.holder.parent or self.root, False
            if number and number.kind != "label":
                self.head(piece, number, index)
            elif number and number.label.isupper() and piece.heading and self.is_outermost(number):
                self.flush()
                self.open(self.root, Entry("Part", number.label, bare=True, groups=True), piece)
            elif number or not (self.definition(piece, index) or self.unnumbered_heading(piece, index)):
                self.body.append(piece)
        self.flush()

    def ends_glossary(self, piece: Piece) -> bool:
        """Whether a paragraph stands after a rule's table of terms, and not in its last cell."""
        holder, indent = self.holder, piece.passage.indent
        if not (self.tabled and holder.keyword == DEFINITION and holder.parent and holder.parent.keyword):
            return False
        outside = not piece.text.row and indent is not None and indent < LAST_COLUMN
        own = piece.opener.kind == "label" if piece.opener else not quoted_term(piece.text.words)
        return outside and own and self.last_words.endswith((".", "]"))

    def is_outermost(self, number: Opener) -> bool:
        """Whether a heading such as `II. Margin` is of the kind that divides the whole document."""
        last = self.root.children[-1] if self.root.children else None
        if last is None:
            return not any(piece.opener for piece in self.body)
        return (
            last.bare
            and last.groups
            and last.punctuation == number.punctuation
            and succeeds(number.label, last.label)
        )

    def open(self, parent: Entry, entry: Entry, piece: Piece) -> None:
        self.holder = begin(parent, entry, piece, self.document)
        if self.side_heading and entry.heading:
            entry.notes.append(f"Under the heading: {self.side_heading}")
        if piece.passage.status and not piece.inline:
            entry.notes.append(f"Status: {piece.passage.status}")
        entry.heading, self.side_heading = entry.heading or self.side_heading, ""

    def flush(self, next_head: str = "") -> Entry:
        """Place what has been read since the last head. Gives the provision that took the last of it."""
        body, self.body = self.body, []
        if self.holder is self.root and body:
            self.open_preamble(body[0].line)
        return place(body, self.holder, next_head, self.document) if body else self.holder

    def open_preamble(self, line: int) -> None:
        self.holder = self.root.adopt(Entry("Part", PREAMBLE, line, (-1,), bare=True, groups=True))

    def head(self, piece: Piece, number: Opener, index: int) -> None:
        holder = self.holder
        is_note = holder.keyword in ATTACHMENTS and not (holder.children or holder.heading or self.last_words)
        is_note = is_note and number.keyword not in DIVISION_KEYWORDS and number.label != "1"
        if is_note and not (piece.heading or piece.text.words) and number.label in self.rule_labels:
            holder.notes.append(piece.passage.text)  # the rule that brings in a schedule
            return
        self.flush(number.label)
        self.rule_labels.add(number.label)
        entry = Entry(number.keyword or "Rule", number.label, bare=not number.keyword)
        if entry.keyword in ATTACHMENTS and _BRINGS_IN.fullmatch(piece.heading):
            entry.notes, piece.heading = [piece.heading], ""
        entry.level = piece.passage.heading
        entry.groups = entry.keyword in DIVISION_KEYWORDS or self.holds_rules(piece, number, index)
        above = [each for each in self.holder.lineage() if each.keyword not in ("", DEFINITION)]
        above = [each for each in above if not (each.groups and each.is_deleted)]
        self.open(self.hierarchy.parent_for(entry, above), entry, piece)

    def holds_rules(self, piece: Piece, number: Opener, index: int) -> bool:
        if number.keyword != "Section" or piece.text.words:
            return False
        coming = (
            each
            for each in self.pieces[index + 1 : index + 4]
            if each.opener or not is_title(each.text.words)
        )
        first = next(coming, piece).opener
        return number.label.isalpha() or bool(
            first and first.keyword not in ("", "Section", *DIVISION_KEYWORDS)
        )

    def unnumbered_heading(self, piece: Piece, index: int) -> bool:
        """A heading on a line of its own names the head before it, the one after it, or a Part of its own."""
        words, holder = piece.text.words, self.holder
        strong = piece.passage.stands_out or (words.isupper() and len(words) > 3)
        following = self.pieces[min(index + 1, len(self.pieces) - 1)]
        number = following.opener
        if number and number.label == ".01" and len(words) < 60 and not is_prose(words):
            self.side_heading = words.strip(".…•*:- ")
            return True
        if piece.text.row or not is_title(words) or (words.endswith(".") and not strong):
            return False
        if holder.parent and not (
            holder.heading or holder.wording or holder.children or self.body or holder.keyword == DEFINITION
        ):
            holder.heading = words.rstrip(".")
            return True
        starts_again = number is not None and number.kind == "number" and number.label == "1"
        if strong and self.begins_part(
            piece, starts_again, heads_rule=bool(number and number.kind != "label")
        ):
            self.flush()
            level = piece.passage.heading
            parent = next(
                (
                    each
                    for each in holder.lineage()
                    if each.groups and not each.bare and 0 < each.level < level
                ),
                self.root,
            )
            piece.text = piece.text.part(0, 0)
            self.open(
                parent,
                Entry("Part", self.part_name(words), heading=words.rstrip("."), bare=True, groups=True),
                piece,
            )
            return True
        before = self.last_words
        apart = (
            not before
            or before.endswith("]")
            or DELETED.fullmatch(before)
            or (is_ended(before) and not leads_in(before))
        ) and not re.search(r"\d", words)
        if number and number.kind != "label" and (strong or (apart and words.count(" ") < 10)):
            self.side_heading = words[1:-1] if re.fullmatch(r"\([^()]*\)", words) else words
            return True
        # A marginal note over a later paragraph. Over a first one, it may head the whole list.
        over_paragraph = number and number.kind == "label" and not is_first(number.label) and self.body
        brief = piece.passage.stands_out or (words.count(" ") < 4 and words.replace(" ", "").isalpha())
        if over_paragraph and brief and before.endswith(".") and not following.heading:
            following.heading = words
            return True
        return False

    def begins_part(self, piece: Piece, starts_again: bool, heads_rule: bool) -> bool:
        words, level, holder = piece.text.words, piece.passage.heading, self.holder
        glossary = bool(GLOSSARY.match(words)) and not any(
            GLOSSARY.search(each.heading) for each in holder.lineage()
        )
        if _OTHER_DIVISION.match(words):
            return True
        if heads_rule:
            attached = any(each.keyword in ATTACHMENTS for each in holder.lineage())
            return (
                starts_again
                and holder is not self.root
                and (glossary or not attached)
                and bool(self.last_words)
            )
        levels = [each.level for each in holder.lineage() if each.level]
        unnumbered = holder is self.root or (holder.bare and holder.groups)
        return unnumbered or (bool(levels) and 0 < level <= levels[0]) or (glossary and words.isupper())

    def part_name(self, heading: str) -> str:
        words = re.findall(r"[A-Za-z0-9]+", re.sub(r"(?i)\b(?:the|of|and|an?|part)\b", "", heading))
        name = words[0].capitalize() if words else "Text"
        name += f"-{other[2]}" if (other := _OTHER_DIVISION.match(heading)) else ""
        self.part_names[name] += 1
        return name + f"-{self.part_names[name]}" * (self.part_names[name] > 1)

    def definition(self, piece: Piece, index: int) -> bool:
        words, holder, lead = piece.text.words, self.holder, self.last_words
        among = holder.keyword == DEFINITION
        headings = [each.heading for each in list(holder.lineage())[:2] if each is holder or not each.groups]
        headings += [each.heading for each in self.body[-1:]]
        expected = among or any(map(GLOSSARY.search, (*headings, lead[-300:])))
        term = quoted_term(words)
        first, *cells = words.split("\t")
        # Under "In this Rule:", a row with a bold term beside a sentence.
        glossed = piece.text.row and len(cells) == 1 and piece.emphasised == [first] and is_ended(cells[0])
        expected = expected or (glossed and leads_in(lead) and bool(_IN_THIS.match(lead)))
        if not term and expected and (piece.text.row or among or leads_in(lead) or not lead):
            term = listed_term(words)
        if not term and (expected or leads_in(lead)):
            term = meant_term(words)
        if (
            not term
            and among
            and not self.body
            and (is_ended(lead) or holder.is_deleted)
            and (term := run_together_term(words))
        ):
            message = f'This was read as the definition of "{term}", though nothing marks where the term ends'
            self.document.doubt(piece.line, PLACEMENT, message, "Check the term.")
        if not term and (among or GLOSSARY.search(lead[-300:])) and self.is_term_over_meaning(index, among):
            term, piece.text = words, piece.text.part(0, 0)
        if not term or (piece.text.row and term.lower() in _COLUMN_HEADINGS):
            return False
        # A rule that defines one term keeps its own paragraphs.
        if not (
            among
            or self.another_definition_follows(index)
            or (expected and (lead or piece.text.row or not piece.text.words))
        ):
            return False
        if self.body and not self.body[-1].opener and lead.casefold() == term.casefold():
            self.body.pop()  # the term as a heading over its definition
        last = self.flush()
        if self.holder is self.root:
            self.open_preamble(piece.line)
        introduces = (
            not last.keyword
            and not last.children
            and (leads_in(last.words) or GLOSSARY.search(last.heading + last.words))
        )
        inside = [each for each in last.lineage() if each.keyword == DEFINITION]
        rule = next((each for each in last.lineage() if each.keyword), self.holder)
        glossary = inside[0].parent if inside else last if introduces else rule
        assert glossary
        if piece.text.row:
            cell = words.lstrip().partition("\t")[0]
            only_term = cell.strip("“”\"‘’': ") == term
            piece.text = piece.text.part(words.index(cell) + len(cell) if only_term else 0)
            piece.text.words = piece.text.words.replace("\t", " ")
        self.tabled = (
            piece.passage.row and piece.passage.indent is None and not self.document.splits_sentences
        )
        self.open(glossary, Entry(DEFINITION, term.replace('"', "'").replace("”", "'")), piece)
        return True

    def is_term_over_meaning(self, index: int, among: bool) -> bool:
        """A glossary's table may be saved with each cell on a line of its own."""
        pieces = self.pieces[index : index + (2 if among else 6)]
        if len(pieces) < (2 if among else 6) or any(piece.opener or piece.text.row for piece in pieces):
            return False
        if among and not self.last_words:
            return False
        words = [piece.text.words for piece in pieces]
        return all(
            is_title(term) and not is_ended(term) and term.count(" ") < 7 and not quoted_term(meaning)
            for term, meaning in zip(words[::2], words[1::2], strict=True)
        ) and (among or all(map(is_ended, words[1::2])))

    def another_definition_follows(self, index: int) -> bool:
        for piece in self.pieces[index + 1 : index + 30]:
            if piece.opener and piece.opener.kind != "label":
                break
            if not piece.opener and (quoted_term(piece.text.words) or meant_term(piece.text.words)):
                return True
        return False
