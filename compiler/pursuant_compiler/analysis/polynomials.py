"""Sums of products, multiplied out. Each factor is the number of a form."""

from collections.abc import Mapping
from fractions import Fraction

#: The coefficient of each product, whose factors are in order. No coefficient is zero.
Polynomial = Mapping[tuple[int, ...], Fraction]

#: A chain of values can square a polynomial at each step.
_MAX_TERMS, _MAX_FACTORS, _MAX_BITS = 64, 16, 2_000


class TooLarge(Exception):
    """A polynomial has outgrown what is worth multiplying out."""


def constant(figure: Fraction | int) -> Polynomial:
    return {(): Fraction(figure)} if figure else {}


def single(factor: int) -> Polynomial:
    return {(factor,): Fraction(1)}


def figure_of(polynomial: Polynomial) -> Fraction | None:
    """The value of a polynomial, if it has no factors."""
    return None if any(polynomial) else polynomial.get((), Fraction(0))


def total(*polynomials: Polynomial) -> Polynomial:
    terms: dict[tuple[int, ...], Fraction] = {}
    for polynomial in polynomials:
        for factors, times in polynomial.items():
            terms[factors] = terms.get(factors, 0) + times
            bits = times.numerator.bit_length() + times.denominator.bit_length()
            if len(terms) > _MAX_TERMS or len(factors) > _MAX_FACTORS or bits > _MAX_BITS:
                raise TooLarge
    return {factors: times for factors, times in terms.items() if times}


def negated(polynomial: Polynomial) -> Polynomial:
    return {factors: -times for factors, times in polynomial.items()}


def product(left: Polynomial, right: Polynomial) -> Polynomial:
    return total(*({tuple(sorted(one + other)): left[one] * right[other]} for one in left for other in right))


def substituted(polynomial: Polynomial, factor: int, value: Polynomial) -> Polynomial:
    terms = []
    for factors, times in polynomial.items():
        term: Polynomial = {tuple(each for each in factors if each != factor): times}
        for _ in range(factors.count(factor)):
            term = product(term, value)
        terms.append(term)
    return total(*terms)
