"""What a provision says about the case in hand. The monitor turns these into findings."""

from collections.abc import Callable, Mapping
from datetime import datetime
from typing import Any

from msgspec import Struct

from pursuant_runtime.evaluation.operations.choices import any_holds, determined
from pursuant_runtime.evaluation.operations.dates import after
from pursuant_runtime.evaluation.world import Record, World
from pursuant_runtime.values.unknown import Unknown, bounds, negate


class Excepted(Struct, gc=False):
    by: tuple[str, ...]


class Condition(Struct, gc=False):
    applies: Any  # True, or unknown
    holds: Any
    figures: Callable[[], list[Any]] | None = None  # for the message, as `Requirement.figures` names them
    subject: Any = None  # who answers for it, if not the trigger's subject


class Duty(Struct, gc=False):
    applies: Any  # True, or unknown
    due: Any = None  # a date, an instant or a month; None for no deadline
    key: list[Any] | None = None
    amount: Any = None
    accepts: Callable[[Record], Any] | None = None
    subject: Any = None  # whose duty it is, if not the trigger's subject's
    since: Any = None  # performances from then count, even before the trigger
    opens: Any = None  # no performance counts before this
    looks_back: Any = True  # False where the branch of the deadline that was taken does not; may be unknown
    looks_back_if_past: Any = False  # the deadline steps back in part, so it does if that has passed already


Outcome = Excepted | Condition | Duty | None


def unless(applies: Any, exceptions: Mapping[str, Any]) -> Any:
    """The exceptions that hold, if any do. Otherwise whether the provision applies, given those in doubt."""
    if holding := tuple(citation for citation, holds in exceptions.items() if holds is True):
        return Excepted(holding)
    return applies & negate(any_holds(*exceptions.values()))


def promptly(world: World, parameter: str, start: Any) -> Any:
    """The deadline of a duty to act promptly. Only acting at the very same instant needs no opinion."""
    length = determined(world, parameter, None)
    if length is not None:
        return after(world, length, start)
    earliest: datetime | None = bounds(start)[0]
    return Unknown(opinions=[parameter], low=earliest)
