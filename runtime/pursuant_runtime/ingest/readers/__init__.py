"""From files as people save them to raw records."""

import os

from pursuant_runtime.ingest.readers.facts import read_facts
from pursuant_runtime.ingest.readers.jsontext import is_blank_line, json_record
from pursuant_runtime.ingest.readers.source import InputFile
from pursuant_runtime.ingest.readers.tables import read_table

__all__ = ["InputFile", "is_blank_line", "is_plain_json_lines", "json_record", "read_facts", "read_table"]


def is_plain_json_lines(path: str | os.PathLike[str]) -> bool:
    """For a file on disk. A pipe can be read only once, so ask its `InputFile`."""
    return os.path.isfile(path) and InputFile(path).is_plain_json_lines
