"""From files as people save them to raw records."""

from pursuant_runtime.ingest.readers.facts import read_facts
from pursuant_runtime.ingest.readers.jsontext import is_blank_line, json_record
from pursuant_runtime.ingest.readers.source import InputFile
from pursuant_runtime.ingest.readers.tables import read_table

__all__ = ["InputFile", "is_blank_line", "json_record", "read_facts", "read_table"]
