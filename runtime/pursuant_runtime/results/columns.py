"""Pack records by column, which is several times quicker than pickling each."""

from collections.abc import Sequence
from datetime import datetime, timedelta, timezone
from decimal import Decimal
from itertools import chain, islice, repeat
from operator import attrgetter
from typing import Any

import msgspec
from msgspec.structs import astuple

from pursuant_runtime.results.findings import Finding, Place

_AS_TEXT: dict[type, msgspec.json.Decoder[Any]] = {
    datetime: msgspec.json.Decoder(list[datetime]),
    Decimal: msgspec.json.Decoder(list[Decimal]),
}
#: The type of a column that has been turned into JSON, and the column.
Packed = tuple[type | None, Any]


def packed(column: Sequence[Any]) -> Packed:
    kind = type(column[0])
    if kind not in _AS_TEXT or set(map(type, column)) != {kind}:
        return None, column
    if kind is datetime and not all(map(_fits_json, set(map(attrgetter("tzinfo"), column)))):
        return None, column
    return kind, msgspec.json.encode(column)


def _fits_json(zone: object) -> bool:
    """It has no room for the seconds of an offset, which some zones once had."""
    return isinstance(zone, timezone) and not zone.utcoffset(None) % timedelta(minutes=1)


def unpacked(kind: type | None, column: Any) -> Any:
    return _AS_TEXT[kind].decode(column) if kind else column


def packed_findings(findings: Sequence[Finding]) -> dict[str, Any]:
    cells = zip(*map(astuple, findings), strict=True)
    columns: dict[str, Any] = dict(zip(Finding.__struct_fields__, cells, strict=True))
    places = list(chain.from_iterable(columns["events"]))
    cited = list(map(len, columns["events"])), [each.file for each in places], [each.line for each in places]
    return columns | {"at": packed(columns["at"]), "due": packed(columns["due"]), "events": cited}


def unpacked_findings(columns: dict[str, Any]) -> list[Finding]:
    counts, files, lines = columns["events"]
    events = map(tuple, map(islice, repeat(map(Place, files, lines)), counts))
    columns |= {"at": unpacked(*columns["at"]), "due": unpacked(*columns["due"]), "events": events}
    return list(map(Finding, *columns.values()))
