"""Short ways to build pieces of the typed program."""

from collections.abc import Sequence
from typing import Any

from attrs import evolve

from pursuant_runtime.evaluation.operations.choices import not_given
from pursuant_runtime.program.nodes import WORLD, Apply, Expression, FieldOf, Function, Literal, Variable
from pursuant_runtime.values.schema import BOOLEAN, NOTHING, TEXT, Type
from pursuant_runtime.values.unknown import Unknown

#: Operations that cost little and cannot fail, so nothing is gained by putting them off.
_HARMLESS = frozenset({
    "+", "-", "*", "==", "!=", "<", "<=", ">", ">=", "negate", "is_given", "unknown", "opinion", "previous",
    "needed",
})  # fmt: skip

#: Operations that may give a value that is not given.
_PICKING = frozenset({
    "choose", "settle", "failing_which", "determined", "previous", "as_party", "fold", "repeat",
    "first_of", "last_of", "item_of", "amount_for", "highest_of", "lowest_of", "average_of",
})  # fmt: skip

YES = Literal(BOOLEAN, True)
NO = Literal(BOOLEAN, False)


def apply(operation: str, kind: Type, *arguments: Expression, **keywords: Expression) -> Apply:
    return Apply(kind, operation, arguments, tuple(keywords.items()))


def world() -> Variable:
    return Variable(NOTHING, WORLD)


def text_literal(text: str) -> Literal:
    return Literal(TEXT, text)


def constant(value: Any) -> Literal:
    """An argument that only the operation understands."""
    return Literal(NOTHING, value)


def absent(name: str, kind: Type = NOTHING) -> Literal:
    return Literal(kind, not_given(name))


def function(body: Expression, *parameters: Variable) -> Function:
    return Function(body.type, tuple(each.name for each in parameters), body)


def deferred(expression: Expression) -> Expression:
    """Put off whatever may be costly or may fail until the operation asks for it."""
    harmless = all(
        isinstance(part, Literal | Variable | FieldOf)
        or (isinstance(part, Apply) and part.operation in _HARMLESS)
        for part in expression.walk()
    )
    return expression if harmless else function(expression)


def all_hold(conditions: Sequence[Expression]) -> Expression:
    return _connect("all_hold", conditions) if conditions else YES


def any_holds(conditions: Sequence[Expression]) -> Expression:
    return _connect("any_holds", conditions) if conditions else NO


def _connect(operation: str, conditions: Sequence[Expression]) -> Expression:
    first, *others = conditions
    return apply(operation, BOOLEAN, first, *map(deferred, others)) if others else first


def negate(condition: Expression) -> Expression:
    return apply("negate", BOOLEAN, condition)


def choose(
    kind: Type, branches: Sequence[tuple[Expression, Expression]], otherwise: Expression
) -> Expression:
    (condition, value), *others = branches
    later = [part for branch in others for part in branch]
    return apply("choose", kind, condition, *map(deferred, [value, *later, otherwise]))


def needed(value: Expression) -> Expression:
    """The value, or an unknown if it is not given."""
    if isinstance(value, Apply) and value.operation not in _PICKING:
        return value
    if isinstance(value, Literal) and type(value.value) is not Unknown:
        return value
    return apply("needed", value.type, value)


def retyped(expression: Expression, kind: Type) -> Expression:
    return evolve(expression, type=kind)
