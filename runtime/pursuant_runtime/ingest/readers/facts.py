"""Read the facts of a calculation."""

import io
import os
import re
from collections.abc import Sequence
from typing import Any

from pursuant_runtime.errors import InputError
from pursuant_runtime.ingest.encodings import decode_text
from pursuant_runtime.ingest.names import squashed
from pursuant_runtime.ingest.readers.jsontext import JsonError, parse_json
from pursuant_runtime.ingest.readers.source import InputFile
from pursuant_runtime.ingest.readers.tables import Table, records
from pursuant_runtime.limits import MAX_DOCUMENT_BYTES


class Facts(dict[str, Any]):
    """Raw facts by name, with what `Decoder.record` needs to know of their file."""

    def __init__(self, given: dict[str, Any] | None = None) -> None:
        super().__init__(given or {})
        self.dialect = "json"
        self.lines: dict[str, int] = {}  # by squashed name


def read_document(source: InputFile, encoding: str | None = None) -> str:
    """The whole text of a small file."""
    with source.binary() as file:
        data = file.read(MAX_DOCUMENT_BYTES + 1)
        if len(data) > MAX_DOCUMENT_BYTES:
            raise InputError(
                f"is over the limit of {MAX_DOCUMENT_BYTES >> 20} MB", "Check that it is the right file."
            )
    text = decode_text(data, source.name, encoding)
    if not text.strip():
        raise InputError("is empty", "Check that whatever wrote it finished.", file=source.name)
    return re.sub(r"\r\n?", "\n", text)


def parse_document(text: str, file: str) -> dict[str, Any]:
    """A JSON object, or TOML if the file is so named."""
    try:
        found = _toml(text) if file.lower().endswith(".toml") else parse_json(text)
    except InputError as error:
        raise error.at(file, error.offset_lines + 1 if isinstance(error, JsonError) else None) from None
    if not isinstance(found, dict):
        raise InputError("does not hold a JSON object", 'Write it like {"name": "value"}.', file=file, line=1)
    return found


def _toml(text: str) -> dict[str, Any]:
    import tomllib
    from decimal import Decimal

    try:
        return tomllib.loads(text, parse_float=Decimal)
    except (ValueError, ArithmeticError, RecursionError) as error:
        line = re.search(r"at line (\d+)", str(error))
        raise InputError(
            f"not valid TOML: {error}", "Check its quotes and brackets.", line=int(line[1]) if line else None
        ) from None


def read_facts(path: str | os.PathLike[str], encoding: str | None = None) -> Facts:
    """A JSON object, TOML or a table. `-` is standard input."""
    source = InputFile(path, encoding)
    text = read_document(source, encoding)
    if source.name.lower().endswith((".csv", ".tsv")):
        with source.reporting():
            return _from_table(text)
    facts = Facts(parse_document(text, source.name))
    for number, line in enumerate(text.split("\n"), 1):
        for name in re.findall(r'(?:^|[{,])\s*+"?([\w -]{1,80}+)"?\s*+[:=]', line):
            facts.lines.setdefault(squashed(name), number)
    return facts


def _from_table(text: str) -> Facts:
    """Either a fact to a row, under `name` and `value`, or a fact to a column."""
    remedy = "Give it the columns `name` and `value`, or a column for each fact and one row."
    table = Table(io.StringIO(text), _header_score, remedy)
    facts = Facts()
    facts.dialect = table.dialect
    for index, (line, row) in enumerate(records(table.cells(), pad="")):
        if isinstance(row, InputError):
            raise row.at(None, line)
        columns = {squashed(column): cell for column, cell in row.items()}
        by_row = columns.keys() >= {"name", "value"}
        if index and not by_row:
            raise InputError("has a second row of facts", remedy, line=line)
        for name, cell in [(columns["name"], columns["value"])] if by_row else row.items():
            if name in facts:
                raise InputError("is given twice", "Keep one.", line=line, field=name)
            facts[name], facts.lines[squashed(name)] = cell, line
    return facts


def _header_score(cells: Sequence[str]) -> int:
    names = [cell for cell in cells if cell]
    return (
        len(names) if len(names) > 1 and all(re.fullmatch(r"[^\W\d][\w -]*", each) for each in names) else 0
    )
