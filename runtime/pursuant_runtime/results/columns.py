"""Pack records by column, which is several times quicker than pickling each."""

import pickle
from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime, timedelta, timezone
from decimal import Decimal
from itertools import chain, islice, repeat
from operator import attrgetter, itemgetter
from typing import Any

import msgspec
from msgspec.structs import astuple

from pursuant_runtime.results.findings import Finding, Place
from pursuant_runtime.values.events import Event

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


def packed_events(events: Sequence[Event]) -> bytes:
    """They are of one type."""
    kinds, times, subjects, records, dated, *rest = zip(*map(astuple, events), strict=True)
    # Unless it gives only a date, an event's `at` is also its field of that name.
    names = [name for name in records[0] if name != "at" or any(dated)]
    fields = {name: packed(list(map(itemgetter(name), records))) for name in names}
    return pickle.dumps((kinds[0], packed(times), subjects, fields, dated, rest), pickle.HIGHEST_PROTOCOL)


def unpacked_events(data: bytes) -> list[Event]:
    kind, times, subjects, fields, dated, rest = pickle.loads(data)
    times = unpacked(*times)
    columns = {"at": times} | {name: unpacked(*column) for name, column in fields.items()}
    records = map(dict, map(zip, repeat(tuple(columns)), zip(*columns.values(), strict=True)))
    return list(map(Event, repeat(kind), times, subjects, records, dated, *rest))


def packed_mixture(events: Sequence[Event]) -> tuple[list[str], dict[str, bytes]]:
    by_type = defaultdict(list)
    for event in events:
        by_type[event.type].append(event)
    return [each.type for each in events], {kind: packed_events(own) for kind, own in by_type.items()}


def unpacked_mixture(mixture: tuple[list[str], dict[str, bytes]]) -> list[Event]:
    by_type = {kind: iter(unpacked_events(data)) for kind, data in mixture[1].items()}
    return list(map(next, map(by_type.__getitem__, mixture[0])))
