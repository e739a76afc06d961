"""Place the labelled paragraphs and loose text that stand between one head and the next."""

import re

from pursuant.importer.definitions import quoted_term
from pursuant.importer.document import MAX_LEVELS, PLACEMENT, Document, too_deep
from pursuant.importer.labels import is_first
from pursuant.importer.nesting import Item, nest
from pursuant.importer.passages import DELETED, leads_in
from pursuant.importer.pieces import Piece
from pursuant.importer.provisions import Entry
from pursuant_grammar.citations import DEFINITION

_LIKE_A_NUMBER = re.compile(
    r"\W?\([\w.-]{0,5}\d[\w.-]{0,3}\) [A-Za-z]|§ ?\d\S* [A-Z]"
    r"|[A-Z]{0,4}[.-]?\d+[A-Za-z]*(?:[.-]\d+[A-Za-z]*)+\.? [A-Z][a-z]* [a-z]"
)


def begin(parent: Entry, entry: Entry, piece: Piece, document: Document) -> Entry:
    """Give a new provision the words and the place of the piece that opens it."""
    if sum(1 for _ in parent.lineage()) >= MAX_LEVELS:
        raise too_deep(document.file, piece.line if document.unit == "line" else None)
    entry.line, entry.key, entry.heading = piece.line, piece.key, entry.heading or piece.heading
    entry.level, entry.indent = piece.passage.heading, piece.passage.indent
    entry.renumbered = piece.passage.renumbered and not piece.inline
    entry.punctuation = piece.opener.punctuation if piece.opener else ""
    entry.wording = [piece.text] if piece.text.words else []
    entry.defines = "" if entry.keyword == DEFINITION else quoted_term(piece.text.words)
    if parent.closing:
        _set_apart(parent, piece.line)
    return parent.adopt(entry)


def _set_apart(parent: Entry, line: int) -> Entry:
    """Words between two paragraphs become a paragraph, so that they keep their place."""
    earlier = (child.label for child in reversed(parent.children) if child.label.startswith("text-"))
    count = int(next(earlier, "text-0").removeprefix("text-")) + 1
    line = parent.closing[0].line_at(0) if parent.closing else line
    entry = parent.adopt(Entry("", f"text-{count}", line, (*parent.key, -count), wording=parent.closing))
    parent.closing = []
    return entry


def place(body: list[Piece], holder: Entry, next_head: str, document: Document) -> Entry:
    """Put some pieces under a rule, a division or a definition. Gives the provision that took the last."""
    # A definition may stand in a paragraph, whose list goes on after it.
    outer = []
    for entry in list(holder.lineage())[1:] if holder.keyword == DEFINITION else ():
        outer.append(entry)
        if entry.keyword:
            break
    stack = [*outer[:0:-1], holder]
    earlier = [
        Item(each.label, each.punctuation, each.indent, True, False, None, True)
        for each in outer[-2::-1]
        if each.punctuation
    ]
    if len(earlier) < len(stack) - 1:
        stack, earlier = [holder], []
    items = [
        _item(piece, body[index - 1] if index else None) for index, piece in enumerate(body) if piece.opener
    ]
    placements = nest([*earlier, *items])[len(earlier) :]
    if len(placements) < len(items):
        raise too_deep(document.file)
    current, placed = holder, 0
    for piece in body:
        if piece.opener:
            depth, doubt = placements[placed]
            placed += 1
            del stack[depth + 1 :]
            current = _paragraph(piece, piece.opener.label, stack, document)
            if doubt:
                hint = "Compare its place with the document, and indent it differently if it is wrong."
                document.doubt(piece.line, PLACEMENT, f"({current.label}) {doubt}", hint)
            continue
        # The depth of the list that goes on after these words, if one does.
        resumes = placements[placed].depth - is_first(items[placed].label) if placed < len(items) else -1
        parent = current.parent
        assert parent
        if current is holder:
            last = (
                not items
                and holder.label.startswith(f"{parent.label}.")
                and not next_head.startswith(f"{parent.label}.")
            )
            last = last and holder.words[:1].islower()
        else:
            last = current is stack[-1] and len(stack) - 2 > resumes
        if last and _ends_the_list(piece, current, parent, document):
            del stack[max(len(stack) - 1, 1) :]
            current = parent
            while len(stack) - 2 > resumes and current is stack[-1] and _is_outside(piece, current, document):
                del stack[-1]
                current = stack[-1]
            current.closing.append(piece.text)
        else:
            _add_text(piece, current, document)
    return current


def _is_outside(piece: Piece, item: Entry, document: Document) -> bool:
    """Whether words that end an inner list also end the list that holds it, as their indent shows."""
    holder, own = item.parent, piece.passage.indent
    if item.keyword or not holder or not leads_in(holder.words) or not item.words[:1].islower():
        return False
    if own is not None and item.indent is not None and item.indent > (holder.indent or 0) + 1:
        return own < item.indent - 1
    message = f"These words follow two lists, and were read as closing only ({item.label})"
    document.doubt(piece.line, PLACEMENT, message, "Move them if they close the outer list too.")
    return False


def _item(piece: Piece, above: Piece | None) -> Item:
    assert piece.opener
    before, words = above.text.words if above else "", piece.heading or piece.text.words
    return Item(
        piece.opener.label,
        piece.opener.punctuation,
        None if piece.inline else piece.passage.indent,
        led_in=leads_in(before) or (above is not None and not before),
        after_text=above is not None and not above.opener and not before[:1].islower() and len(before) > 6,
        capital=words[0].isupper() if words[:1].isalpha() and not DELETED.fullmatch(words) else None,
        first_child=piece.inline and is_first(piece.opener.label),
    )


def _paragraph(piece: Piece, label: str, stack: list[Entry], document: Document) -> Entry:
    parent = stack[-1]
    holds_a_list = parent.label.startswith("text-") and parent.parent
    if is_first(label) and parent.children and (parent.closing or parent.children[-1].label != label):
        # A second list with the same labels needs a parent of its own, or two would share a citation.
        if holds_a_list and parent.parent:
            parent.parent.closing, parent.closing = parent.closing, []
            parent = parent.parent
        if holds_a_list or any(child.label == label for child in parent.children):
            parent = stack[-1] = _set_apart(parent, piece.line)
    stack.append(begin(parent, Entry("", label), piece, document))
    return stack[-1]


def _add_text(piece: Piece, entry: Entry, document: Document) -> None:
    texts, words = entry.closing if entry.children else entry.wording, piece.text.words
    resumed = bool(texts) and texts[-1].words.endswith(",") and words[:1].islower()
    if resumed and document.splits_sentences and not piece.text.row and not piece.passage.bullet:
        texts[-1].extend(piece.text)
    else:
        texts.append(piece.text)
    if piece.passage.heading and re.match(r"\S+ \(?\d|\d", words):
        message = "This heading has a number of a kind that is not known, and was read as wording"
        document.doubt(piece.line, PLACEMENT, message, "If it begins a provision, start one there.")
    elif not resumed and not piece.text.row and _LIKE_A_NUMBER.match(words):
        message = f"`{words.split()[0][:20]}` may be a provision's number, but was read as wording"
        document.doubt(piece.line, PLACEMENT, message, "If it is one, start a provision there.")
    if entry.keyword != DEFINITION:
        entry.defines = entry.defines or quoted_term(words)


def _ends_the_list(piece: Piece, item: Entry, parent: Entry, document: Document) -> bool:
    """Whether words after the last item of a list belong to the provision that the list is in."""
    if len(item.wording) != 1 or item.closing or item.children or leads_in(item.words) or piece.text.row:
        return False
    indents = (parent.indent, item.indent, piece.passage.indent)
    if None not in indents:
        outer, inner, own = (each or 0 for each in indents)
        # A word processor gives the indent of an item's words, and a page that of its label.
        aligned = not document.splits_sentences and inner > outer + 1 and own > inner - 1
        if own > inner + 1 or (aligned and not piece.text.words[:1].islower()):
            return False
    introduced = bool(parent.wording) and not parent.words.endswith(".")
    return introduced or item.words[0].islower()
