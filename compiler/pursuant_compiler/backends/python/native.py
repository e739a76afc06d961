"""Logic for the case in which nothing is unknown, for many events of one day.

It uses Python's own `and`, `or` and `not`. An unknown refuses to be true or false, which sends that event
to the provision's own function.
"""

from collections.abc import Iterator, Sequence

from attrs import evolve

from pursuant_compiler.backends.python.code import AND, BIT_OR, COMPARISON, LAMBDA, NOT, OR, Code, call, infix
from pursuant_compiler.backends.python.expressions import MAX_INFIX, Translator
from pursuant_compiler.passes.columns import COLUMN
from pursuant_runtime.program.nodes import (
    Apply,
    Expression,
    Function,
    ListOf,
    Variable,
)
from pursuant_runtime.values.schema import EventType

#: Python nests each `else`, so a longer `choose` stays a call.
_MAX_BRANCHES = 30
_BUILT_IN = {"absolute": "abs", "higher": "max", "lower": "min"}
_CONNECTIVES = {"all_hold": ("and", AND), "any_holds": ("or", OR)}
_OPPOSITES = {"in": "not in", "is not": "is"}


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

    def __init__(self, like: Translator, event: EventType) -> None:
        super().__init__(like.constants, like.functions, like.outer)
        self.optional = {each.name + COLUMN for each in event.fields if each.optional}

    def test(self, condition: Expression) -> Code:
        """For a place in which Python asks for its truth."""
        if isinstance(condition, Apply) and condition.operation in _CONNECTIVES:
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
        each = [self.code(exception) for exception in exceptions]
        return (
            infix("|", each, BIT_OR)
            if len(each) <= MAX_INFIX
            else call(self.constants.runtime("any_holds"), *each)
        )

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
            case "choose", (condition, chosen, *others) if len(others) < 2 * _MAX_BRANCHES:
                rest = evolve(expression, arguments=tuple(others)) if len(others) > 1 else others[0]
                test = self.test(_forced(condition)).within(OR).flat
                then, otherwise = (self.code(_forced(each)).within(OR).flat for each in (chosen, rest))
                return Code(f"{then} if {test} else {otherwise}", precedence=LAMBDA)
        if operation in _BUILT_IN:
            return call(_BUILT_IN[operation], *map(self.code, arguments))
        return super().application(expression)
