"""Read a mapping file, which renames a firm's own columns, types and codes."""

import os
from typing import Any

import msgspec

from pursuant_runtime.errors import InputError
from pursuant_runtime.ingest.decoding.options import ReadOptions, Renaming
from pursuant_runtime.ingest.names import Names, quoted
from pursuant_runtime.ingest.readers.facts import parse_document, read_document
from pursuant_runtime.ingest.readers.source import InputFile

_SECTIONS = tuple(name for name in Renaming.__struct_fields__ if name != "file")
_SETTINGS = tuple(name for name in ReadOptions.__struct_fields__ if name not in ("mapping", "keep_going"))


def read_mapping(path: str | os.PathLike[str]) -> ReadOptions:
    """TOML or JSON, with the sections of `Renaming` and any of the settings of `ReadOptions`."""
    source = InputFile(path)
    names = Names(_SECTIONS + _SETTINGS)
    sections: dict[str, Any] = {"file": source.name}
    settings: dict[str, Any] = {}
    for key, value in parse_document(read_document(source), source.name).items():
        name = names.find(key)
        if name is None:
            close = names.resembling(key)
            remedy = f"Did you mean `{close}`?" if close else f"It may hold {', '.join(names.exact)}."
            raise InputError(f"{quoted(key)} has no meaning in a mapping", remedy, file=source.name)
        (sections if name in _SECTIONS else settings)[name] = _as_texts(value)
    try:
        return msgspec.convert({"mapping": sections, **settings}, ReadOptions)
    except (msgspec.ValidationError, UnicodeError) as error:
        cause = str(error).replace("$.mapping.", "").replace("$.", "")
        remedy = 'Write a name like "Theirs" = "ours", and a setting as `pursuant check --help` gives it.'
        raise InputError(cause, remedy, file=source.name) from None


def _as_texts(value: Any) -> Any:
    """A code may well map to true or to 5."""
    if isinstance(value, dict):
        return {key: _as_texts(each) for key, each in value.items()}
    return value if value is None or isinstance(value, str | list) else str(value).lower()
