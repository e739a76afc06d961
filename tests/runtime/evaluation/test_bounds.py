"""Each operation on unknowns with bounds, against every value within them."""

import operator
from decimal import Decimal
from itertools import product

import pytest

from pursuant_runtime import v1
from pursuant_runtime.values.numbers import exactly
from pursuant_runtime.values.unknown import Unknown, bounds

FIGURES = [-3, -1, Decimal("-0.5"), 0, v1.Ratio(1, 3), 1, 2, 5]
ENDS = [None, -1, 0, 2]
#: Each operand, with the values that it could turn out to have.
OPERANDS = [(figure, [figure]) for figure in FIGURES] + [
    (
        Unknown(["x"], low=low, high=high),
        [each for each in FIGURES if (low is None or low <= each) and (high is None or each <= high)],
    )
    for low, high in product(ENDS, ENDS)
    if low is None or high is None or low < high
]
OPERATIONS = {
    **{name: getattr(operator, name) for name in ("add", "sub", "mul", "eq", "ne", "lt", "le", "gt", "ge")},
    "higher": v1.higher,
    "lower": v1.lower,
    "divide": lambda a, b: v1.divide(a, b) if (b == 0) is not True else a * 0,
    "minus": lambda a, _: -a,
    "absolute": lambda a, _: v1.absolute(a),
    "up": lambda a, _: v1.rounded(a, 2, "up"),
    "half up": lambda a, _: v1.rounded(a, 2, "half up"),
    "average": lambda a, b: v1.average_of([a, b]),
    "is_in": lambda a, b: v1.is_in(a, [b, 5]),
    "choose": lambda a, b: v1.choose(a > 0, a, b > 0, b, 1),
}


@pytest.mark.parametrize("name", OPERATIONS)
def test_a_result_allows_for_every_value_that_its_operands_could_have(name):
    operation = OPERATIONS[name]
    with exactly():
        for (left, lefts), (right, rights) in product(OPERANDS, OPERANDS):
            low, high = bounds(operation(left, right))
            for a, b in product(lefts, rights):
                actual = operation(a, b)
                assert low is None or low <= actual, (a, b)
                assert high is None or actual <= high, (a, b)
