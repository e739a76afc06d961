"""Events that a log gives twice."""

from collections.abc import Iterable
from datetime import datetime

from pursuant_runtime.errors import InputError
from pursuant_runtime.ingest.names import quoted
from pursuant_runtime.values.events import Event
from pursuant_runtime.values.unknown import Unknown


class Repeats:
    """Spots an event that repeats an id. Events come in time order, so only one instant's ids are kept."""

    def __init__(self) -> None:
        self._at: datetime | None = None
        self._seen: dict[str, Event] = {}

    def has_any(self, at: datetime, ids: Iterable[str | None]) -> bool:
        return at == self._at and not self._seen.keys().isdisjoint(ids)

    def remember(self, event: Event) -> None:
        """Call it once an event has been taken, so that one that is refused can be sent again."""
        if event.at != self._at:
            self._at, self._seen = event.at, {}
        if event.id is not None:
            self._seen[event.id] = event

    def is_repeat(self, event: Event) -> bool:
        """Raises `InputError` for the same id and time with other contents."""
        first = self._seen.get(event.id) if event.at == self._at and event.id is not None else None
        if first is None:
            return False
        if differing := _difference(first, event):
            place = ":".join(str(part) for part in (first.file, first.line) if part is not None)
            raise InputError(
                f"{quoted(event.id)} is also the id of the event at {place or 'the same time'}, "
                f"which has the same time but another `{differing}`",
                "Remove one, or give each its own id.",
                file=event.file,
                line=event.line,
                field="id",
            )
        return True


def _difference(first: Event, second: Event) -> str | None:
    if first.type != second.type:
        return "type"
    unlike = (name for name, value in first.fields.items() if _plain(value) != _plain(second.fields[name]))
    return next(unlike, None if first.subject == second.subject else "subject")


def _plain(value: object) -> object:
    """An unknown does not compare, even with itself."""
    if isinstance(value, dict):
        return {name: _plain(each) for name, each in value.items()}
    if isinstance(value, list):
        return [_plain(each) for each in value]
    return None if type(value) is Unknown else value
