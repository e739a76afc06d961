"""Values that the log does not give, and three-valued logic.

An `Unknown` takes part in Python's operators, so a validator reads like ordinary arithmetic. It
keeps whatever bounds are certain, which is how RM1 is known to be below the higher of RM500,000 and
an unknown amount.
"""

from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import Any

from pursuant_runtime.values.schema import Field

_NOTHING: frozenset[str] = frozenset()
#: The usual types that cannot hold an unknown.
_SINGLE = frozenset({bool, int, str, Decimal, type(None)})


class Undecided(TypeError):
    """An unknown was asked to be true or false."""


class Unknown:
    __slots__ = ("absent", "high", "low", "missing", "opinions")

    def __init__(
        self,
        missing: Iterable[str] = (),
        opinions: Iterable[str] = (),
        low: Any = None,
        high: Any = None,
        absent: bool = False,
    ) -> None:
        self.missing = frozenset(missing)  # the facts that would settle it
        self.opinions = frozenset(opinions)  # the judgements that would
        self.low = low
        self.high = high
        self.absent = absent  # an optional field that is known not to be given

    def __repr__(self) -> str:
        return f"Unknown({sorted(self.missing | self.opinions)})"

    def __bool__(self) -> bool:
        raise Undecided(self)

    def __hash__(self) -> int:
        raise Undecided(self)

    def __getitem__(self, name: str) -> "Unknown":
        return blend(self)

    def __iter__(self) -> Iterator[Any]:
        raise Undecided(self)

    def __and__(self, other: Any) -> Any:
        return False if other is False else blend(self, other)

    def __or__(self, other: Any) -> Any:
        return True if other is True else blend(self, other)

    __rand__ = __and__
    __ror__ = __or__

    def __lt__(self, other: Any) -> Any:
        return _below(self, other)

    def __gt__(self, other: Any) -> Any:
        return _below(other, self)

    def __le__(self, other: Any) -> Any:
        return negate(_below(other, self))

    def __ge__(self, other: Any) -> Any:
        return negate(_below(self, other))

    def __eq__(self, other: Any) -> Any:
        if self.absent or (type(other) is Unknown and other.absent):
            return False
        if self.low is None and self.high is None:
            return blend(self, other)
        if _below(self, other) is True or _below(other, self) is True:
            return False
        return blend(self, other)

    def __ne__(self, other: Any) -> Any:
        return negate(self == other)

    def __neg__(self) -> "Unknown":
        return blend(self, low=_opposite(self.high), high=_opposite(self.low))

    def __add__(self, other: Any) -> "Unknown":
        low, high = bounds(other)
        return blend(
            self,
            other,
            low=None if low is None or self.low is None else self.low + low,
            high=None if high is None or self.high is None else self.high + high,
        )

    def __sub__(self, other: Any) -> "Unknown":
        return self.__add__(-other)

    def __rsub__(self, other: Any) -> "Unknown":
        return (-self).__add__(other)

    def __mul__(self, other: Any) -> Any:
        if type(other) is Unknown:
            return blend(self, other)
        if other == 0:
            return other
        low, high = (None if bound is None else bound * other for bound in (self.low, self.high))
        return blend(self, low=low, high=high) if other > 0 else blend(self, low=high, high=low)

    __radd__ = __add__
    __rmul__ = __mul__


def _opposite(bound: Any) -> Any:
    return None if bound is None else -bound


def _below(left: Any, right: Any) -> Any:
    left_low, left_high = (left.low, left.high) if type(left) is Unknown else (left, left)
    right_low, right_high = (right.low, right.high) if type(right) is Unknown else (right, right)
    if left_high is not None and right_low is not None and left_high < right_low:
        return True
    if left_low is not None and right_high is not None and left_low >= right_high:
        return False
    return blend(left, right)


def bounds(value: Any) -> tuple[Any, Any]:
    """The least and the most that a value can be; None where there is no telling."""
    return (value.low, value.high) if type(value) is Unknown else (value, value)


def blend(*values: Any, low: Any = None, high: Any = None) -> Unknown:
    """An unknown that rests on all that these values lack."""
    first: Unknown | None = None
    missing = opinions = _NOTHING
    for value in values:
        if type(value) is Unknown:
            if first is None and not missing and not opinions:
                first, missing, opinions = value, value.missing, value.opinions
            else:
                missing, opinions = missing | value.missing, opinions | value.opinions
        elif type(value) not in _SINGLE:
            for unknown in unknowns_in(value):
                missing, opinions = missing | unknown.missing, opinions | unknown.opinions
    # An unknown never changes, so one that says no more and no less will do.
    if (
        first is not None
        and missing is first.missing
        and opinions is first.opinions
        and low is first.low
        and high is first.high
        and not first.absent
    ):
        return first
    return Unknown(missing, opinions, low, high)


def between(low: Any, high: Any, *causes: Any) -> Any:
    """A value with these bounds, which is known after all if they meet."""
    return low if low is not None and high is not None and low == high else blend(*causes, low=low, high=high)


def unknowns_in(value: Any) -> Iterator[Unknown]:
    """The unknowns in a value, at any depth. A field of a record that is just not given is none."""
    if type(value) is Unknown:
        yield value
    elif isinstance(value, list):
        for item in value:
            yield from unknowns_in(item)
    elif isinstance(value, dict):
        for item in value.values():
            if not (type(item) is Unknown and item.absent):
                yield from unknowns_in(item)


def is_known(value: Any) -> bool:
    return next(unknowns_in(value), None) is None


def left_out(field: Field, path: str = "") -> Unknown:
    """The value of a field that the input does not give. `path` names it, if it is inside another."""
    names = [path or field.name]
    if field.type.kind == "judgement":
        return Unknown(opinions=names, absent=field.optional)
    return Unknown(
        names, low=0 if field.never_negative and not field.optional else None, absent=field.optional
    )


def negate(value: Any) -> Any:
    return blend(value) if type(value) is Unknown else not value
