"""Read JSON with exact numbers: one value, JSON Lines, or an array too large for memory."""

import json
import re
from collections.abc import Iterator
from decimal import Decimal
from typing import Any, TextIO

from pursuant_runtime.errors import InputError
from pursuant_runtime.ingest.readers.rows import Rows
from pursuant_runtime.ingest.readers.text import check_decoded, is_too_long, lines_of
from pursuant_runtime.limits import (
    MAX_DIGITS,
    MAX_NESTING,
    MAX_RECORD_BYTES,
    nested_too_deep,
    record_too_long,
)

_STRING = r'"[^"\\]*+(?:\\.[^"\\]*+)*+"'
_CHUNK = 1 << 16
_WRAPPER = r'\s*\{\s*"(?:events|records|data|rows|items)"\s*:\s*\['


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        seen: set[str] = set()
        for key, _ in pairs:
            if key in seen:
                raise InputError("is given twice", "Keep one.", field=key[:80])
            seen.add(key)
    return found


# Python's own parser, because msgspec's keeps the last of two like keys without a word. NaN gets
# through it, so that the error can name its field.
_DECODER = json.JSONDecoder(object_pairs_hook=_object, parse_float=Decimal, parse_constant=Decimal)


def _check_nesting(text: str) -> None:
    if text.count("[") + text.count("{") <= MAX_NESTING:
        return
    depth = 0
    for token in re.finditer(_STRING + r"?|[\[\]{}]", text, re.DOTALL):
        depth += (token[0] in "[{") - (token[0] in "]}")
        if depth > MAX_NESTING:
            raise nested_too_deep()


def parse_json(text: str) -> Any:
    """One JSON value. A syntax error has `offset_lines`: how far below the first line it is."""
    _check_nesting(text)
    try:
        return _DECODER.decode(text)
    except json.JSONDecodeError as error:
        raise JsonError(error) from None
    except (ValueError, ArithmeticError):
        raise InputError(f"a number is over the limit of {MAX_DIGITS} digits", "Round it.") from None


class JsonError(InputError):
    def __init__(self, error: json.JSONDecodeError) -> None:
        near = ascii(error.doc[max(error.pos - 20, 0) : error.pos + 20].strip())[1:-1]
        what = error.msg.removesuffix(" at").removesuffix(" starting")
        super().__init__(
            f"not valid JSON: {what[0].lower()}{what[1:]} at column {error.colno}, near `{near}`",
            "Check its quotes, commas and brackets.",
        )
        self.offset_lines = error.lineno - 1

    def __reduce__(self) -> tuple[Any, ...]:
        return InputError, (self.cause, self.remedy), self.__dict__


def json_record(line: str | bytes, encoding: str = "utf-8") -> dict[str, Any]:
    """One line of JSON Lines, within the limits, for `Decoder.event`."""
    text = line.decode(errors="surrogateescape") if isinstance(line, bytes) else line
    # Files that were joined end to end keep their byte-order marks.
    text = text.rstrip("\r\n").lstrip("\ufeff")
    if is_too_long(text):
        raise record_too_long()
    check_decoded(text, encoding)
    record = parse_json(text)
    if not isinstance(record, dict):
        raise InputError(
            f"`{ascii(text.strip()[:40])[1:-1]}` is not an event", 'Write it like {"type": ..., "at": ...}.'
        )
    return record


def _row(number: int, text: str | None, encoding: str) -> tuple[int, dict[str, Any] | InputError]:
    try:
        if text is None:
            raise record_too_long()
        return number, json_record(text, encoding)
    except InputError as error:
        return number + getattr(error, "offset_lines", 0), error


def is_blank_line(line: str | bytes) -> bool:
    text = line.decode(errors="replace") if isinstance(line, bytes) else line
    return not text.strip().strip("\ufeff\x1a")


def is_json_lines(start: str) -> bool:
    """Whether JSON that starts like this has an object on each line, and is not laid out over several."""
    first, _, rest = start.lstrip().replace("\r", "\n").partition("\n")
    if first.startswith("["):
        return False
    if re.match(_WRAPPER, start):
        # An event may itself start with a list of that name.
        _, record = _row(1, first, "utf-8")
        return isinstance(record, dict) and "type" in record
    return not rest.lstrip().startswith('"')


def json_lines(stream: TextIO) -> Rows:
    for number, line in enumerate(lines_of(stream), 1):
        if line is None or line.startswith("{") or not is_blank_line(line):
            yield _row(number, line, stream.encoding)


def json_values(stream: TextIO) -> Rows:
    """The items of an array, of `{"events": [...]}`, or of objects that follow one another."""
    for number, text in _Splitter(stream).items():
        yield _row(number, text, stream.encoding)


class _Splitter:
    """Finds where each item ends without parsing it, so that one bad item does not hide the next."""

    def __init__(self, stream: TextIO) -> None:
        self.stream = stream
        self.text = stream.read(_CHUNK)
        self.position = 0
        self.line = 1
        self.flat = re.compile(rf'\{{(?:[^"{{}}\[\]]++|{_STRING})*+\}}').match
        self.tokens = re.compile(rf'{_STRING}|["{{}}\[\],]').finditer
        self.space = re.compile(r"[\s\ufeff]*")

    def items(self) -> Iterator[tuple[int, str]]:
        wrapper = re.match(_WRAPPER, self.text)
        if wrapper:
            self._take(wrapper.end() - 1)
        while first := self._peek():
            if first != "[":
                yield self.line, self._item()
                continue
            self._take(self.position + 1)
            while self._peek() != "]":
                yield self.line, self._item()
                if self._peek() != "]":
                    self._expect(",")
            self._expect("]")
            if wrapper:
                self._expect("}")
                wrapper = None

    def _expect(self, mark: str) -> None:
        if (found := self._peek()) != mark:
            what = f"`{ascii(found)[1:-1]}` stands" if found else "the file ends"
            raise self._broken(f"{what} where `{mark}` should be")
        self._take(self.position + 1)

    def _broken(self, cause: str) -> InputError:
        remedy = "Check that the file is whole, and holds an array of events and nothing else."
        return InputError(f"not valid JSON: {cause}", remedy, line=self.line)

    def _more(self) -> bool:
        chunk = self.stream.read(_CHUNK)
        self.text, self.position = self.text[self.position :] + chunk, 0
        return bool(chunk)

    def _take(self, end: int) -> str:
        taken, self.position = self.text[self.position : end], end
        self.line += taken.count("\n")
        return taken

    def _peek(self) -> str:
        while True:
            if space := self.space.match(self.text, self.position):
                self._take(space.end())
            if self.position < len(self.text) or not self._more():
                return self.text[self.position : self.position + 1]

    def _item(self) -> str:
        try:
            while (end := self._end()) is None:
                _check_nesting(self.text[self.position :])
                if len(self.text) - self.position > MAX_RECORD_BYTES:
                    raise record_too_long()
                if not self._more():
                    raise self._broken("the file ends before its brackets close")
        except InputError as error:
            error.line = self.line
            raise
        if end == self.position:
            raise self._broken(f"`{self.text[end]}` stands where an event should be")
        return self._take(end)

    def _end(self) -> int | None:
        if flat := self.flat(self.text, self.position):
            return flat.end()
        depth = 0
        for token in self.tokens(self.text, self.position):
            mark = token[0]
            if mark == '"':
                break
            if mark in ",]}" and not depth:
                return token.start()
            depth += (mark in "[{") - (mark in "]}")
            if mark in "]}" and not depth:
                return token.end()
        return None
