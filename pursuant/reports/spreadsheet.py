"""CSV that a spreadsheet opens with every text still a text."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

from pursuant.reports.phrases import place_of
from pursuant.terminal import plain
from pursuant_runtime.results.findings import Finding
from pursuant_runtime.results.report import Report

COLUMNS = (
    "rule", "provision_id", "version", "subject", "key", "status", "at", "due", "message", "missing",
    "amount", "excepted_by", "file", "line", "events",
)  # fmt: skip
_BATCH = 2000
_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
#: A formula, or what would become another number or a date: 007, 12.10, 1E5, a long account number, 1/2.
_WOULD_CHANGE = re.compile(
    r"\s*[-=+@'＝＋－＠]|[\t\r]"
    r"|(?:0\d+|\d*\.\d*0|[\d.]+e[-+]?\d+|\d{12,}|\d\d?[-/:]\d\d?(?:[-/:]\d+)?|\d+(?:,\d+)+|[\d.]+%"
    rf"|\(\d+\)|true|false|{_MONTH}[- ]?\d+|\d+[- ]?{_MONTH})\Z",
    re.IGNORECASE,
).match


def as_text(cell: str) -> str:
    """An apostrophe goes before any text that a spreadsheet would run or rewrite.

    >>> as_text("=1+1"), as_text("007"), as_text("12.10"), as_text("12.1")
    ("'=1+1", "'007", "'12.10", '12.1')
    """
    return "'" + plain(cell) if _WOULD_CHANGE(cell) else plain(cell)


def table(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> Iterator[bytes]:
    """Every text is quoted, so that a spreadsheet that splits at semicolons does not split one."""
    rest = iter(rows)
    yield (",".join(columns) + "\r\n").encode()
    while batch := list(islice(rest, _BATCH)):
        buffer = io.StringIO()
        csv.writer(buffer, quoting=csv.QUOTE_NONNUMERIC).writerows(batch)
        yield buffer.getvalue().encode()


def findings_as_csv(report: Report) -> Iterator[bytes]:
    # Excel takes a file for UTF-8 only if it has the mark, which other programs would rather do without.
    texts = (f"{each.rule}{each.subject}{each.key}{each.message}" for each in report.findings)
    is_ascii = all(map(str.isascii, chain(texts, (each.file for each in report.inputs))))
    yield b"" if is_ascii else "\ufeff".encode()
    yield from table(COLUMNS, map(_row, report.findings))


def _row(finding: Finding) -> list[object]:
    trigger = finding.events[0] if finding.events else None
    return [
        *map(
            as_text, (finding.rule, finding.provision_id, finding.version, finding.subject, finding.key or "")
        ),
        finding.status,
        finding.at.isoformat(),
        finding.due.isoformat() if finding.due else "",
        *map(as_text, (finding.message, ", ".join(finding.missing), finding.amount or "")),
        as_text(", ".join(finding.excepted_by)),
        as_text((trigger and trigger.file) or ""),
        (trigger and trigger.line) or "",
        as_text(", ".join(map(place_of, finding.events))),
    ]
