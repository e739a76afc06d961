"""Logic for the case in which nothing is unknown, for many events of one day.

It uses Python's own `and`, `or` and `not`. An unknown refuses to be true or false, which sends that event
to the provision's own function.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from attrs import evolve

from pursuant_compiler.backends.python.code import AND, BIT_OR, COMPARISON, LAMBDA, NOT, OR, Code, call, infix
from pursuant_compiler.backends.python.expressions import Translator
from pursuant_runtime.program.nodes import (
    EVENT,
    WORLD,
    Apply,
    Expression,
    FieldOf,
    Function,
    ListOf,
    Literal,
    Sourced,
    Use,
    Variable,
    VersionProgram,
)
from pursuant_runtime.values.schema import DATE, EventType

DAY, CLOCK = "day$own", "clock$clock"
_MAX_INLINED = 60
_BUILT_IN = {"absolute": "abs", "higher": "max", "lower": "min"}
_CONNECTIVES = {"all_hold": ("and", AND), "any_holds": ("or", OR)}
_OPPOSITES = {"in": "not in", "is not": "is"}


def lowered(expression: Expression, version: VersionProgram, inputs: Mapping[str, Expression]) -> Expression:
    """Make columns of the event's fields, and write small values out in place."""
    match expression:
        case Variable(name=name) if name in inputs:
            return inputs[name]
        case FieldOf(record=Variable(name=record), name=name) if record == EVENT:
            return Variable(expression.type, name + "$column")
        case Sourced(body=body):
            return lowered(body, version, inputs)
    whole = expression.rebuilt([lowered(part, version, inputs) for part in expression.parts])
    match whole:
        case Apply(operation="date_of", arguments=(_, Variable(name="at$column"))):
            return Variable(whole.type, DAY)
        case Apply(operation="after", arguments=(world, length, Variable(name="at$column") as at)) if (
            length.type.unit
        ):
            if length.type.unit == "seconds":
                return Apply(whole.type, "+", (at, Apply(length.type, "duration", (length,))))
            return evolve(whole, arguments=(world, length, Variable(DATE, DAY)))
        case Apply(operation="time_of", arguments=(_, Variable(name="at$column"))):
            return Variable(whole.type, CLOCK)
        case Use(name=name, inputs=given) if given and all(
            isinstance(each, Variable | Literal) for each in given
        ):
            value = version.values[name]
            if sum(1 for _ in value.body.walk()) <= _MAX_INLINED and not any(
                isinstance(each, Use) and each.inputs for each in value.body.walk()
            ):
                return lowered(value.body, version, dict(zip(value.calculation.inputs, given, strict=True)))
    return whole


def _variables(expression: Expression) -> list[str]:
    return list(dict.fromkeys(each.name for each in expression.walk() if isinstance(each, Variable)))


def is_fixed(expression: Expression) -> bool:
    """Whether it is the same for every event of a day."""
    return set(_variables(expression)) <= {WORLD, DAY}


def _forced(expression: Expression) -> Expression:
    return expression.body if isinstance(expression, Function) else expression


def _operands(expression: Expression, operation: str) -> Iterator[Expression]:
    expression = _forced(expression)
    if isinstance(expression, Apply) and expression.operation == operation:
        for each in expression.arguments:
            yield from _operands(each, operation)
    else:
        yield expression


class Native(Translator):
    """Translates for the case in which nothing is unknown."""

    def __init__(self, like: Translator, event: EventType | None) -> None:
        """With no event there is no day, and nothing is worked out beforehand."""
        super().__init__(like.constants, like.functions, like.outer)
        self.optional = {f"{each.name}$column" for each in (event.fields if event else ()) if each.optional}
        self.hoisted: dict[str, tuple[str, Code]] = {}
        self._hoisting = event is not None

    def code(self, expression: Expression) -> Code:
        if not (self._hoisting and isinstance(expression, Apply | Use) and is_fixed(expression)):
            return super().code(expression)
        # The same for every event of the day, so it is worked out before the loop.
        self._hoisting = False
        code = super().code(expression)
        self._hoisting = True
        if code.flat not in self.hoisted:
            like = expression.name if isinstance(expression, Use) else f"fixed {expression.type.kind}"
            self.hoisted[code.flat] = (self.bind(f"{like}${len(self.hoisted)}fixed"), code)
        return Code(self.hoisted[code.flat][0])

    def test(self, condition: Expression) -> Code:
        """For a place in which Python asks for its truth."""
        is_hoisted = self._hoisting and is_fixed(condition)
        if isinstance(condition, Apply) and condition.operation in _CONNECTIVES and not is_hoisted:
            return self._joined(condition)
        return self.code(condition)

    def _joined(self, expression: Apply) -> Code:
        word, precedence = _CONNECTIVES[expression.operation]
        return infix(word, list(map(self.test, _operands(expression, expression.operation))), precedence)

    def is_met(self, holds: Expression, exceptions: Sequence[Expression]) -> Code:
        met = self.test(holds)
        return infix("or", [self.is_excepted(exceptions), met], OR) if exceptions else met

    def is_excepted(self, exceptions: Sequence[Expression]) -> Code:
        # Each is worked out, as it is for a finding, so that a fault in one is not passed over.
        return infix("|", [self.code(each) for each in exceptions], BIT_OR)

    def application(self, expression: Apply) -> Code:
        operation, arguments = expression.operation, expression.arguments
        match operation, arguments:
            case "all_hold" | "any_holds", _:
                # Python would hand on the last operand untested, and one that is not given would stay so.
                return call("bool", self._joined(expression))
            case "negate", (Apply(operation="==", arguments=sides),):
                return infix("!=", [self.code(each) for each in sides], COMPARISON)
            case "negate", (condition,):
                code = self.test(condition)
                if code.separator in _OPPOSITES and not code.opening:
                    return infix(_OPPOSITES[code.separator], code.items, COMPARISON)
                return code.within(NOT).after("not ", NOT)
            case "is_given", (Variable(name=name),) if name in self.optional:
                unknown = Code(self.constants.runtime("Unknown"))
                return infix("is not", [call("type", self.code(arguments[0])), unknown], COMPARISON)
            case "is_in", (value, ListOf(items=items)) if items and value.type.kind in ("choice", "text"):
                listed = Code("(", [self.code(each) for each in items], ",)" if len(items) == 1 else ")")
                return infix("in", [self.code(value), listed], COMPARISON)
            case "choose", (condition, chosen, *others):
                rest = evolve(expression, arguments=tuple(others)) if len(others) > 1 else others[0]
                test = self.test(_forced(condition)).within(OR).flat
                then, otherwise = (self.code(_forced(each)).within(OR).flat for each in (chosen, rest))
                return Code(f"{then} if {test} else {otherwise}", precedence=LAMBDA)
        if operation in _BUILT_IN:
            return call(_BUILT_IN[operation], *map(self.code, arguments))
        return super().application(expression)


def columns_of(expressions: Iterable[Expression]) -> list[str]:
    read = (variable for each in expressions for variable in _variables(each))
    return list(dict.fromkeys(each for each in read if each.endswith(("$column", "$clock"))))
