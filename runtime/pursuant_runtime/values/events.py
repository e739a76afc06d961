"""An event, as the monitor takes it."""

from collections.abc import Callable
from datetime import datetime
from typing import Any

from msgspec import Struct

DETERMINATION = "determination"
WAIVER = "waiver"


class Event(Struct, gc=False):
    """One checked and typed record of a log.

    `fields` holds every declared field, with `unknown.left_out` for those not given, and `at`, which is
    `zones.some_time_on` the day if the record gives only a date.

    A determination has `name` and a `value` of that parameter's type. A waiver has `rule`, a bare
    citation, `until`: a date, an instant or None, and `key`: a text or None.
    A determination for everyone has no `subject`.
    """

    type: str
    at: datetime  # with a fixed offset; the start of the day if `dated`
    subject: str
    fields: dict[str, Any]
    dated: bool = False  # it gives a date but no time
    id: str | None = None
    file: str | None = None
    line: int | None = None  # for mappings, their position from 1
    order: int = 0  # its place among all the input, which settles ties in time


#: Does something with an event.
Take = Callable[[Event], Any]
