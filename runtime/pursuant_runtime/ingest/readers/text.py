"""Read lines of text without ever holding one that is over the limit."""

import re
from collections.abc import Iterator
from typing import TextIO

from pursuant_runtime.ingest.encodings import undecodable
from pursuant_runtime.limits import MAX_RECORD_BYTES


def lines_of(stream: TextIO) -> Iterator[str | None]:
    """None stands for a line that is too long, which is passed over only if reading goes on."""
    while line := stream.readline(MAX_RECORD_BYTES + 2):
        if len(line) < MAX_RECORD_BYTES + 2 or line.endswith("\n"):
            yield line
            continue
        yield None
        while line and not line.endswith("\n"):
            line = stream.readline(MAX_RECORD_BYTES)


def is_too_long(text: str) -> bool:
    return len(text) > MAX_RECORD_BYTES // 4 and len(text.encode(errors="replace")) > MAX_RECORD_BYTES


def check_decoded(text: str, encoding: str) -> None:
    """Streams keep a byte that they cannot decode as a surrogate, so that only its own row is refused."""
    if not text.isascii() and re.search("[\ud800-\udfff]", text):
        raise undecodable(encoding)
