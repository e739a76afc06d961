"""Number expressions so that two have one number, their form, if they are written alike."""

from collections import Counter
from collections.abc import Hashable, Mapping
from fractions import Fraction
from typing import NamedTuple

from pursuant_runtime.program.nodes import (
    Apply,
    Expression,
    FieldOf,
    Function,
    Literal,
    RecordOf,
    Sourced,
    Use,
    Value,
    Variable,
)
from pursuant_runtime.values.numbers import Number
from pursuant_runtime.values.schema import AMOUNTS, PERCENTAGE
from pursuant_runtime.values.unknown import Unknown

#: Values that call each other with ever new inputs multiply. Beyond these, a call is compared by its name.
_MAX_CALLS, _MAX_DEPTH = 5_000, 100


class Shape(NamedTuple):
    """What a form is made of. Its parts have lower numbers than it has."""

    kind: str  # an operation, "figure", "field", "record", "unknown" or the class of a node
    parts: tuple[int, ...] = ()  # of a function, its body and then its parameters
    names: tuple[str, ...] = ()  # of a field, or of a record's fields
    figure: Fraction | None = None


class Forms:
    """Named values and brackets are seen through, and so is the order of terms and factors."""

    def __init__(self, values: Mapping[str, Value]) -> None:
        self.values = values
        self.shapes: list[Shape] = []  # by form
        self.percentages: set[int] = set()
        self._numbers: dict[Hashable, int] = {}
        self._calls: dict[tuple[str, tuple[int, ...]], int] = {}
        self._operands: dict[tuple[str, int], Counter[int]] = {}

    def turn_to(self, values: Mapping[str, Value]) -> None:
        """Go on with another version's values."""
        self.values, self._calls = values, {}

    def of(self, expression: Expression) -> int:
        return self._of(expression, {}, 0)

    def figures(self, form: int) -> set[int]:
        return {each for each in self._within(form) if self.shapes[each].kind == "figure"}

    def reads(self, form: int) -> set[int]:
        """The fields, facts and parameters in a form, but `at`, which a breach gives a new meaning."""
        kinds = ("field", "previous", "determined")
        shapes = {each: self.shapes[each] for each in self._within(form)}
        return {each for each, shape in shapes.items() if shape.kind in kinds and shape.names != ("at",)}

    def _within(self, form: int) -> set[int]:
        waiting, seen = [form], {form}
        while waiting:
            parts = set(self.shapes[waiting.pop()].parts) - seen
            waiting += parts
            seen |= parts
        return seen

    def _number(self, shape: Shape, identity: Hashable = None) -> int:
        form = self._numbers.setdefault(
            shape if identity is None else (shape.kind, identity), len(self.shapes)
        )
        if form == len(self.shapes):
            self.shapes.append(shape)
        return form

    def _of(self, expression: Expression, inputs: Mapping[str, int], depth: int) -> int:
        if isinstance(expression, Apply) and expression.operation == "using":
            value, function = expression.arguments
            if isinstance(function, Function):
                bound = {**inputs, function.parameters[0]: self._of(value, inputs, depth + 1)}
                return self._of(function.body, bound, depth + 1)
        parts = tuple([self._of(part, inputs, depth + 1) for part in expression.parts])
        if isinstance(expression, Use):
            return self._call(expression.name, parts, depth)
        if isinstance(expression, Variable) and expression.name in inputs:
            return inputs[expression.name]
        form = self._made_of(expression, parts)
        if expression.type == PERCENTAGE:
            self.percentages.add(form)
        return form

    def _made_of(self, expression: Expression, parts: tuple[int, ...]) -> int:
        match expression:
            case Variable(name=name):
                return self._variable(name)
            case Literal(value=Unknown() as value):
                return self._number(Shape("unknown"), repr(value))
            case Literal(value=value, type=kind) if kind.kind in AMOUNTS and isinstance(value, Number):
                return self._number(Shape("figure", figure=Fraction(value)), (kind.unit, value))
            case Literal(value=value):
                return self._number(Shape("Literal"), repr(value))
            case Sourced() | Function(parameters=()) | Apply(operation="needed"):
                return parts[0]
            case Function(parameters=names):
                return self._number(Shape("Function", (*parts, *map(self._variable, names))), parts)
            case Apply(operation="+" | "*" as operator):
                first, second = (self._operands.get((operator, each)) or Counter([each]) for each in parts)
                form = self._number(Shape(operator, parts), frozenset((first + second).items()))
                self._operands[operator, form] = first + second
                return form
            case Apply(operation=name):
                return self._number(Shape(name, parts))
            case FieldOf(name=name) if (
                record := self.shapes[parts[0]]
            ).kind == "record" and name in record.names:
                return record.parts[record.names.index(name)]
            case FieldOf(name=name):
                return self._number(Shape("field", parts, (name,)))
            case RecordOf(fields=fields):
                names = tuple(dict(fields))
                return self._number(Shape("record", parts, names), frozenset(zip(names, parts, strict=True)))
        return self._number(Shape(type(expression).__name__, parts))

    def _variable(self, name: str) -> int:
        return self._number(Shape("Variable"), name.rstrip("0123456789") if "$" in name else name)

    def _call(self, name: str, given: tuple[int, ...], depth: int) -> int:
        if (name, given) not in self._calls:
            value = self.values[name]
            if len(self._calls) < _MAX_CALLS and depth < _MAX_DEPTH:
                inputs = dict(zip(value.calculation.inputs, given, strict=True))
                form = self._of(value.body, inputs, depth + 1)
            else:
                form = self._number(Shape("Use", given, (name,)))
            self._calls[name, given] = form
        return self._calls[name, given]
