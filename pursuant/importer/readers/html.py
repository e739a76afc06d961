"""Read HTML. The standard library's parser forgives as a browser does, and fetches nothing."""

import re
from html.parser import HTMLParser

from attrs import define, field

from pursuant.importer.counters import counter
from pursuant.importer.document import MAX_LEVELS, Block, Document, Mark, too_deep
from pursuant.importer.readers.tables import row_blocks

_CONTAINERS = {"ol", "ul", "dl", "table", "blockquote", "div", "section", "article", "main"}
_BLOCKS = _CONTAINERS | {"p", "li", "dt", "tr", "td", "th", "caption", "pre", "body", "center", "br", "hr"}
_EMPTY = {"br", "hr", "img", "meta", "link", "input", "col", "area", "base", "wbr", "source", "embed"}
_UNSEEN = {"script", "style", "template", "svg"}
_ASIDE = {"nav": "navigation", "footer": "footer", "button": "control", "select": "control", "title": "title"}
_ROLES = {
    "navigation": "navigation",
    "search": "control",
    "banner": "running header",
    "contentinfo": "footer",
}
_FOR_SCREEN_READERS = re.compile(r"\b(?:sr-only|visually-?hidden|screen-reader|invisible|wb-inv)\b")
_MARKS = {
    "del": Mark.STRUCK, "s": Mark.STRUCK, "strike": Mark.STRUCK, "ins": Mark.INSERTED, "u": Mark.UNDERLINED,
    "b": Mark.EMPHASIS, "strong": Mark.EMPHASIS, "i": Mark.EMPHASIS, "em": Mark.EMPHASIS,
}  # fmt: skip
_TYPES = {"a": "lowerLetter", "A": "upperLetter", "i": "lowerRoman", "I": "upperRoman"}
_STYLES = {
    "lower-alpha": "lowerLetter", "lower-latin": "lowerLetter", "upper-alpha": "upperLetter",
    "upper-latin": "upperLetter", "lower-roman": "lowerRoman", "upper-roman": "upperRoman",
    "decimal": "decimal", "none": "none",
}  # fmt: skip
#: What a start tag closes if its end tag was left out, and the tags beyond which it does not look.
_IMPLIED = {
    "li": ({"li"}, {"ol", "ul"}),
    "dt": ({"dt", "dd"}, {"dl"}),
    "dd": ({"dt", "dd"}, {"dl"}),
    "td": ({"td", "th"}, {"table"}),
    "th": ({"td", "th"}, {"table"}),
    "tr": ({"tr"}, {"table"}),
}
_CHARACTERS = {"em": 2, "rem": 2, "px": 1 / 8, "pt": 1 / 6, "in": 12, "cm": 4.7}
_MAX_OPEN = 500


@define
class _Element:
    tag: str
    mark: Mark = Mark.NONE
    aside: str = ""
    heading: int = 0
    depth: int = 0  # of containers
    indent: int = 0
    style: str = "decimal"  # of a list
    counts: list[int] = field(factory=lambda: [0, 0])  # of its items before and after the changes
    cells: list[list[Block]] = field(factory=list)  # of a row
    blocks: list[Block] = field(factory=list)  # where its text goes
    preformatted: bool = False


def read_html(text: str, document: Document) -> None:
    document.splits_sentences = False
    reader = _Reader(document, text)
    reader.feed(text)
    reader.close()
    reader.close_to(1)
    reader.end_block()


class _Reader(HTMLParser):
    def __init__(self, document: Document, text: str) -> None:
        super().__init__()
        self.document = document
        self.open = [_Element("", blocks=document.blocks)]
        self.block: Block | None = None
        self.numbers = ("", "")
        self.bullet = False
        self.classes = {
            (tag, name): declarations
            for sheet in re.findall(r"<style[^>]*>([^<]*)", text, re.IGNORECASE)
            for tag, name, declarations in re.findall(r"(?<![\w.-])(\w*)\.([\w-]{1,60})\s*\{([^{}]*)", sheet)
        }

    def end_block(self) -> None:
        self.block = None

    def close_to(self, size: int) -> None:
        while len(self.open) > size:
            element = self.open.pop()
            if element.tag in _BLOCKS or element.heading or element.tag == "dd":
                self.block = self.block if element.tag == "dt" else None
            if element.tag == "tr":
                self.open[-1].blocks += row_blocks(element.cells)

    def innermost(self, tags: set[str], limits: set[str]) -> int:
        for index in range(len(self.open) - 1, 0, -1):
            if self.open[index].tag in tags:
                return index
            if self.open[index].tag in limits:
                break
        return 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        given = {name: value or "" for name, value in attrs}
        heading = int(tag[1]) if re.fullmatch("h[1-6]", tag) else 0
        if tag in _IMPLIED and (index := self.innermost(*_IMPLIED[tag])):
            self.close_to(index)
        if tag in _BLOCKS or heading:
            self.close_to(self.innermost({"p"}, _BLOCKS) * (tag != "br") or len(self.open))
            self.end_block()
        if tag == "dd" and self.block:
            self.block.runs.append(("\t", Mark.NONE))
            self.block.row = True
        if tag == "img":
            self.document.put_aside(
                self.getpos()[0], "picture", given.get("alt") or given.get("src", "")[:80]
            )
        if tag in _EMPTY:
            return
        outer = self.open[-1]
        classes = (
            self.classes.get((of, name), "") for name in given.get("class", "").split() for of in ("", tag)
        )
        style = ";".join([*classes, given.get("style", "")]).lower()
        aside = "unseen" if tag in _UNSEEN else _ASIDE.get(tag, "")
        if (
            "hidden" in given
            or re.search(r"display\s*:\s*none", style)
            or _FOR_SCREEN_READERS.search(given.get("class", ""))
        ):
            aside = aside or "hidden text"
        elif given.get("role") in _ROLES:
            aside = aside or _ROLES[given["role"]]
        elif given.get("title") in ("header", "footer"):  # as word processors write them
            aside = f"running {given['title']}"
        element = _Element(
            tag,
            outer.mark | _MARKS.get(tag, Mark.NONE) | (Mark.NONE if tag == "a" else _styled(style)),
            outer.aside or aside,
            heading or outer.heading,
            outer.depth + (tag in _CONTAINERS),
            outer.indent + 4 * (tag in ("ol", "ul", "blockquote")) + _margin(style),
            blocks=outer.blocks,
            preformatted=outer.preformatted or tag == "pre",
        )
        if element.depth > MAX_LEVELS or len(self.open) > _MAX_OPEN:
            raise too_deep(self.document.file, self.getpos()[0])
        if tag == "ol":
            listed = re.search(rf"list-style(?:-type)?\s*:\s*({'|'.join(_STYLES)})", style)
            element.style = _STYLES[listed[1]] if listed else _TYPES.get(given.get("type", ""), "decimal")
            element.counts = [_whole(given.get("start", ""), 1) - 1] * 2
        elif tag == "li":
            self.number(element, given.get("value", ""))
        elif tag in ("td", "th") and (row := self.innermost({"tr"}, {"table"})):
            element.blocks = []
            self.open[row].cells.append(element.blocks)
        self.open.append(element)

    def number(self, item: _Element, value: str) -> None:
        holder = self.open[self.innermost({"ol", "ul"}, set())]
        if any(self.numbers):  # the item before had no words of its own
            item.blocks.append(Block([], self.getpos()[0], numbers=self.numbers))
        self.bullet, self.numbers = holder.tag != "ol", ("", "")
        if holder.tag == "ol" and holder.style != "none":
            numbers = []
            for side, absent in enumerate((Mark.INSERTED, Mark.STRUCK)):
                if not item.mark & absent:
                    holder.counts[side] = _whole(value, holder.counts[side] + 1)
                numbers.append("" if item.mark & absent else f"{counter(holder.counts[side], holder.style)}.")
            self.numbers = (numbers[0], numbers[1])

    def handle_endtag(self, tag: str) -> None:
        if index := self.innermost({tag}, set()):
            self.close_to(index)

    def handle_data(self, data: str) -> None:
        element = self.open[-1]
        line = self.getpos()[0]
        if element.aside == "title":
            self.document.title = self.document.title or " ".join(data.split())
        elif element.aside:
            self.document.put_aside(line, element.aside, data * (element.aside != "unseen"))
        elif element.preformatted:
            self.document.splits_sentences = True
            for offset, text in enumerate(data.split("\n")):
                self.block = None if offset else self.block
                self.add(text, line + offset, element)
        else:
            leading = data[: len(data) - len(data.lstrip())]
            self.add(re.sub(r"\s+", " ", data), line + leading.count("\n"), element)

    def add(self, text: str, line: int, element: _Element) -> None:
        if self.block is None:
            if not text.strip():
                return
            self.block = Block([], line, element.indent, element.heading, bullet=self.bullet)
            self.block.numbers, self.numbers, self.bullet = self.numbers, ("", ""), False
            element.blocks.append(self.block)
        self.block.runs.append((text, element.mark))


def _margin(style: str) -> int:
    """The indent that a style gives, in characters."""
    lengths = re.findall(r"(?:margin|padding)-left\s*:\s*(\d{1,4}(?:\.\d+)?)(r?em|px|pt|in|cm)", style)
    return round(sum(float(size) * _CHARACTERS[unit] for size, unit in lengths))


def _styled(style: str) -> Mark:
    mark = Mark.STRUCK if "line-through" in style else Mark.NONE
    mark |= Mark.UNDERLINED if "underline" in style else Mark.NONE
    return mark | (Mark.EMPHASIS if re.search(r"bold|italic|font-weight\s*:\s*[6-9]00", style) else Mark.NONE)


def _whole(text: str, otherwise: int) -> int:
    return int(text) if re.fullmatch(r"[0-9]{1,6}", text.strip()) else otherwise
