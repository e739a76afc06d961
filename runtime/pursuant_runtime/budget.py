"""The work that one evaluation may do: one requirement on one case, or one calculation.

Work is counted in steps and never timed, so the same input is always judged or always refused. A step
stands for about one name, figure or operation in a rule, or a few dozen bytes of a list.
"""

import os
from threading import local

from pursuant_runtime.errors import InputError

MAX_STEPS = 10_000_000
#: The environment variable that allows more.
LIMIT_SWITCH = "PURSUANT_MAX_STEPS"


class OverBudget(InputError):
    """An evaluation that does too much work. Whatever tolerates other failures must let this one through."""


class _Meter(local):
    """Most operations are given no world, so the count is kept by thread."""

    steps = 0


_meter = _Meter()


def restart() -> None:
    _meter.steps = 0


def spend(steps: int) -> None:
    """Count work, before it is done where possible."""
    _meter.steps = spent = _meter.steps + steps
    if spent > MAX_STEPS and spent > (limit := _limit()):
        raise OverBudget(
            f"one evaluation takes more than the limit of {limit:,} steps",
            "Shorten its lists, or give a name to what is worked out again for every item. "
            f"{LIMIT_SWITCH} raises the limit.",
        )


def _limit() -> int:
    chosen = os.environ.get(LIMIT_SWITCH) or "0"
    if not chosen.isdecimal():
        raise OverBudget(f"{LIMIT_SWITCH} is {chosen!r}", "Give a whole number, such as 50000000.")
    return max(int(chosen), MAX_STEPS)
