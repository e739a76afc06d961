"""Exact arithmetic: decimals wherever they suffice, and fractions where a division recurs."""

import operator
from collections.abc import Callable
from contextlib import AbstractContextManager
from decimal import (
    MAX_EMAX,
    MIN_EMIN,
    Context,
    Decimal,
    DivisionByZero,
    Inexact,
    InvalidOperation,
    Overflow,
    localcontext,
)
from fractions import Fraction
from math import ceil, floor
from typing import Any

#: A result that needs more digits than this is refused, never rounded.
MAX_RESULT_DIGITS = 2000

EXACT = Context(
    prec=MAX_RESULT_DIGITS,
    Emax=MAX_EMAX,
    Emin=MIN_EMIN,
    traps=[Inexact, InvalidOperation, DivisionByZero, Overflow],
)
LARGEST_BITS = MAX_RESULT_DIGITS * 3

Number = int | Decimal | Fraction


def exactly() -> AbstractContextManager[Context]:
    """Python's default context would round each result to 28 digits."""
    return localcontext(EXACT)


def _exact(operation: Callable[[Fraction, Fraction], Fraction], reflected: bool = False) -> Any:
    def method(self: Fraction, other: Any) -> Any:
        if not isinstance(other, int | Decimal | Fraction):
            return NotImplemented
        left, right = Fraction(self), Fraction(other)
        return simplest(operation(right, left) if reflected else operation(left, right))

    return method


class Ratio(Fraction):
    """A fraction with no decimal form. Unlike `Fraction`, it mixes with `Decimal`."""

    __slots__ = ()
    __add__ = __radd__ = _exact(operator.add)
    __mul__ = __rmul__ = _exact(operator.mul)
    __sub__ = _exact(operator.sub)
    __rsub__ = _exact(operator.sub, reflected=True)

    def __neg__(self) -> "Ratio":
        return Ratio(-self.numerator, self.denominator)

    def __abs__(self) -> "Ratio":
        return Ratio(abs(self.numerator), self.denominator)


def simplest(fraction: Fraction) -> Number:
    """The decimal that equals a fraction, if there is one."""
    numerator, denominator = fraction.numerator, fraction.denominator
    if max(numerator.bit_length(), denominator.bit_length()) > LARGEST_BITS:
        raise Inexact
    if pow(10, denominator.bit_length(), denominator):
        return Ratio(fraction)
    return EXACT.divide(Decimal(numerator), Decimal(denominator))


def quotient(dividend: Number, divisor: Number) -> Number:
    """
    >>> quotient(1, 8), quotient(10, 3)
    (Decimal('0.125'), Ratio(10, 3))
    """
    return simplest(Fraction(dividend) / Fraction(divisor))


def _half_up(steps: Fraction) -> int:
    whole = floor(abs(steps) + Fraction(1, 2))
    return whole if steps >= 0 else -whole


ROUNDINGS: dict[str, Callable[[Fraction], int]] = {
    "up": ceil,
    "down": floor,
    "half up": _half_up,
    "half even": round,
}


def to_step(value: Number, step: Number, rounding: str) -> Any:
    """
    >>> to_step(Decimal("8.165"), Decimal("0.01"), "half up")
    Decimal('8.17')
    """
    return ROUNDINGS[rounding](Fraction(value) / Fraction(step)) * step
