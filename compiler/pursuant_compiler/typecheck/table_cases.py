"""Which combinations of a table's columns can arise, where the columns test the same things.

A condition is taken apart into tests of quantities against figures. Each quantity is then tried at each of
its figures and once between them. Whatever cannot be taken apart is a quantity of its own, so a combination
is left out only if no input gives it.
"""

import operator
from collections.abc import Callable, Collection, Hashable, Iterator, Mapping, Sequence
from enum import Enum
from itertools import islice, pairwise, product
from math import floor, prod
from typing import Any

import networkx as nx
from attrs import define, field, frozen

from pursuant_compiler.symbols.compatibility import TRUTHS
from pursuant_runtime.program.nodes import (
    Apply,
    Expression,
    FieldOf,
    Function,
    ListOf,
    Literal,
    RecordOf,
    Sourced,
    Use,
    Value,
    Variable,
)
from pursuant_runtime.values.periods import DAY
from pursuant_runtime.values.schema import BOOLEAN, NUMBER, Type
from pursuant_runtime.values.unknown import Unknown

MAX_COMBINATIONS = 100_000
#: How many named values one table may open. Names that double at each step would otherwise never end.
_MAX_OPENED = 100
_ORDERINGS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "==": "==", "!=": "!="}


class Special(Enum):
    OTHER = "any other value"  # one that no cell of the column names
    UNKNOWN = "unknown"
    NOT_GIVEN = "not given"


@frozen
class _Near:
    """A value just below (-1) or above (1) a figure, and short of the next one."""

    figure: Any
    side: int


@define(eq=False)
class _Quantity:
    type: Type
    optional: bool = False
    ordered: bool = False  # whether any test asks if it is above or below a figure
    figures: dict[Any, None] = field(factory=dict)


@frozen
class _Bound:
    """An expression, with what the inputs of the named value that holds it stand for."""

    expression: Expression
    inputs: Mapping[str, "_Bound"] = field(factory=dict)

    def part(self, expression: Expression) -> "_Bound":
        return _Bound(expression, self.inputs)


_Trial = Mapping[_Quantity, Any]
_Test = Callable[[_Trial], Any]
Case = tuple[Any, ...]


class Columns:
    def __init__(
        self,
        columns: Sequence[Expression],
        domains: Sequence[Sequence[Any]],
        values: Mapping[str, Value],
        optional: Collection[str],
    ) -> None:
        """`domains` holds the values that each column has by itself, and `optional` the optional inputs."""
        self._values, self._optional, self._domains = values, optional, domains
        self._opened = 0
        self._identities: dict[Hashable, int] = {}
        self._quantities: dict[Hashable, _Quantity] = {}
        self._reads: list[set[_Quantity]] = []
        self._tests: list[_Test] = []
        for column, domain in zip(columns, domains, strict=True):
            self._reads.append(set())
            self._tests.append(self._column(_Bound(column), domain))

    def cases(self, any_not_given: bool = False) -> Iterator[Case]:
        """The combinations that can arise. With `any_not_given`, every input counts as optional."""
        shared = nx.utils.UnionFind(range(len(self._tests)))
        for quantity in self._quantities.values():
            shared.union(*(at for at, reads in enumerate(self._reads) if quantity in reads))
        groups = sorted(sorted(group) for group in shared.to_sets())
        places = [at for group in groups for at in group]
        for parts in product(*(self._group_cases(group, any_not_given) for group in groups)):
            found = dict(zip(places, (value for part in parts for value in part), strict=True))
            yield tuple(found[at] for at in range(len(places)))

    def _group_cases(self, group: Sequence[int], any_not_given: bool) -> list[Case]:
        read = set().union(*(self._reads[at] for at in group))
        quantities = [each for each in self._quantities.values() if each in read]
        samples = [
            [*_samples(each), *[Special.NOT_GIVEN] * (any_not_given or each.optional)] for each in quantities
        ]
        if prod(map(len, samples)) > MAX_COMBINATIONS:
            return list(islice(product(*(self._domains[at] for at in group)), MAX_COMBINATIONS + 1))
        trials = (dict(zip(quantities, each, strict=True)) for each in product(*samples))
        return list(dict.fromkeys(tuple(self._tests[at](trial) for at in group) for trial in trials))

    def _column(self, column: _Bound, domain: Sequence[Any]) -> _Test:
        if column.expression.type.kind in TRUTHS:
            return self._condition(column)
        quantity = self._quantity(column, [each for each in domain if each is not Special.OTHER])

        def cell(trial: _Trial) -> Any:
            value = trial[quantity]
            return (
                Special.UNKNOWN if value is Special.NOT_GIVEN else value if value in domain else Special.OTHER
            )

        return cell

    def _condition(self, condition: _Bound) -> _Test:
        condition = self._unwrapped(condition)
        expression = condition.expression
        name = expression.operation if isinstance(expression, Apply) else ""
        parts = [self._unwrapped(condition.part(each)) for each in expression.parts] if name else []
        if name in ("all_hold", "any_holds"):
            tests = [self._condition(each) for each in parts]
            return lambda trial: _connected([test(trial) for test in tests], decisive=name == "any_holds")
        if name == "negate":
            return _negated(self._condition(parts[0]))
        if name in _MIRRORED:
            return self._comparison(name, *parts)
        if name == "is_given":
            tested = self._quantity(parts[0], (), optional=True)
            return lambda trial: trial[tested] is not Special.NOT_GIVEN
        if name == "is_in" and isinstance(parts[1].expression, ListOf):
            items = [self._unwrapped(parts[1].part(each)) for each in parts[1].expression.items]
            if all(map(_is_figure, items)):
                return self._among(parts[0], [_figure(each) for each in items])
        whole = self._quantity(condition, ())
        return lambda trial: Special.UNKNOWN if trial[whole] is Special.NOT_GIVEN else trial[whole]

    def _comparison(self, name: str, left: _Bound, right: _Bound) -> _Test:
        if name == "!=":
            return _negated(self._comparison("==", left, right))
        if _is_figure(left) or (not _is_figure(right) and self._identity(left) > self._identity(right)):
            name, left, right = _MIRRORED[name], right, left
        if _is_figure(right):
            figure = _figure(right)
            if name == "==":
                return self._among(left, [figure])
            quantity = self._quantity(left, [figure])
        else:
            # Two quantities are compared as their difference is with nil.
            figure, pair = 0, (self._identity(left), self._identity(right))
            quantity = self._registered(
                pair, NUMBER, self._is_optional(left) or self._is_optional(right), [0]
            )
            if name == "==":
                return lambda trial: trial[quantity] == 0
        quantity.ordered = True

        def ordered(trial: _Trial) -> Any:
            value = trial[quantity]
            if value is Special.NOT_GIVEN:
                return Special.UNKNOWN
            return _ORDERINGS[name](
                (value.figure, value.side) if type(value) is _Near else (value, 0), (figure, 0)
            )

        return ordered

    def _among(self, tested: _Bound, figures: Sequence[Any]) -> _Test:
        quantity = self._quantity(tested, figures)
        return lambda trial: trial[quantity] in figures

    def _quantity(self, bound: _Bound, figures: Sequence[Any], optional: bool = False) -> _Quantity:
        bound = self._unwrapped(bound)
        kind = BOOLEAN if bound.expression.type.kind in TRUTHS else bound.expression.type
        return self._registered(self._identity(bound), kind, optional or self._is_optional(bound), figures)

    def _registered(
        self, identity: Hashable, kind: Type, optional: bool, figures: Sequence[Any]
    ) -> _Quantity:
        quantity = self._quantities.setdefault(identity, _Quantity(kind))
        quantity.optional |= optional
        quantity.figures.update(dict.fromkeys(figures))
        self._reads[-1].add(quantity)
        return quantity

    def _is_optional(self, bound: _Bound) -> bool:
        expression = bound.expression
        if isinstance(expression, FieldOf):
            return any(
                each.name == expression.name and each.optional for each in expression.record.type.fields
            )
        return isinstance(expression, Variable) and expression.name in self._optional

    def _unwrapped(self, bound: _Bound) -> _Bound:
        """What stands behind an input, a named value, or a wrapper that changes no value that is given."""
        while True:
            match bound.expression:
                case Variable(name=name) if name in bound.inputs:
                    bound = bound.inputs[name]
                case (
                    Function(parameters=(), body=body)
                    | Sourced(body=body)
                    | Apply(operation="needed", arguments=(body,))
                ):
                    bound = bound.part(body)
                case Use(name=name, inputs=inputs) if self._opened < _MAX_OPENED and self._is_simple(name):
                    self._opened += 1
                    value = self._values[name]
                    bound = _Bound(
                        value.body, dict(zip(value.calculation.inputs, map(bound.part, inputs), strict=True))
                    )
                case _:
                    return bound

    def _is_simple(self, name: str) -> bool:
        body = self._values[name].body
        return body.type.kind in TRUTHS or isinstance(body, Literal | Variable | FieldOf | Use | ListOf)

    def _identity(self, bound: _Bound, depth: int = 0) -> int:
        """A number that two expressions share only if they are the same but for their place and spelling."""
        bound = self._unwrapped(bound)
        expression = bound.expression
        label: Hashable
        match expression:
            case Literal(value=value):
                label = (expression.type, id(value) if type(value) is Unknown else repr(value))
            case Variable(name=name) | FieldOf(name=name) | Use(name=name):
                label = name
            case Apply(operation=name, keywords=keywords):
                label = (name, *(keyword for keyword, _ in keywords))
            case RecordOf(fields=fields):
                label = tuple(name for name, _ in fields)
            case Function(parameters=parameters):
                # Each copy of a phrase has variables of its own, so they go by their depth.
                label = len(parameters)
                renamed = {
                    each: _Bound(Variable(NUMBER, f"${depth}.{at}")) for at, each in enumerate(parameters)
                }
                bound = _Bound(expression, {**bound.inputs, **renamed})
            case ListOf():
                label = ""
            case _:
                label = id(expression)
        parts = [self._identity(bound.part(each), depth + 1) for each in expression.parts]
        key = (type(expression).__name__, label, *parts)
        return self._identities.setdefault(key, len(self._identities))


def _is_figure(bound: _Bound) -> bool:
    return isinstance(bound.expression, Literal) and type(bound.expression.value) is not Unknown


def _figure(bound: _Bound) -> Any:
    assert isinstance(bound.expression, Literal)
    return bound.expression.value


def _negated(test: _Test) -> _Test:
    return lambda trial: Special.UNKNOWN if (holds := test(trial)) is Special.UNKNOWN else not holds


def _connected(results: Sequence[Any], decisive: bool) -> Any:
    return (
        decisive if decisive in results else Special.UNKNOWN if Special.UNKNOWN in results else not decisive
    )


def _samples(quantity: _Quantity) -> list[Any]:
    """One value from each stretch that the quantity's figures tell apart."""
    kind = quantity.type
    if kind == BOOLEAN or kind.choices:
        return list(kind.choices or (True, False))
    possible = [each for each in quantity.figures if kind.kind != "whole" or each == floor(each)]
    if not quantity.ordered:
        return [Special.OTHER, *possible]
    figures = sorted(quantity.figures)
    between = [_Near(low, 1) for low, high in pairwise(figures) if _has_between(kind, low, high)]
    return [_Near(figures[0], -1), *possible, *between, _Near(figures[-1], 1)]


def _has_between(kind: Type, low: Any, high: Any) -> bool:
    if kind.kind == "whole":
        return bool(floor(low) + 1 < high)
    if kind.kind == "month":
        return bool(low.plus(1) != high)
    return kind.kind != "date" or high - low != DAY
