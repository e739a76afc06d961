"""When something happened, as far as the log shows."""

from datetime import datetime
from typing import Any

from msgspec import Struct

from pursuant_runtime.values.unknown import Unknown


class Moment(Struct, frozen=True, gc=False):
    """An instant, some time on a day, or some time while a window is open (see `windows`)."""

    at: Any  # as a rule reads it: an instant, or an unknown with bounds
    earliest: datetime
    latest: datetime | None  # None if there is no telling
    dated: bool = False  # of an event that gives only its date
    windows: tuple[int, ...] = ()

    @property
    def is_exact(self) -> bool:
        return type(self.at) is not Unknown


def exactly_at(instant: datetime) -> Moment:
    return Moment(instant, instant, instant)


def some_time(
    earliest: datetime, latest: datetime | None, cause: Unknown, windows: tuple[int, ...]
) -> Moment:
    return Moment(Unknown(cause.missing, cause.opinions, earliest, latest), earliest, latest, windows=windows)
