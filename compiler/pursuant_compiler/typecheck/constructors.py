"""Short ways to build pieces of the typed program."""

from collections.abc import Sequence
from typing import Any

from attrs import evolve

from pursuant_compiler.analysis.effects import is_harmless, may_be_absent
from pursuant_runtime.evaluation.operations.choices import not_given
from pursuant_runtime.program.nodes import WORLD, Apply, Expression, Function, Literal, Variable
from pursuant_runtime.values.schema import BOOLEAN, NOTHING, TEXT, Type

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
    return expression if is_harmless(expression) else function(expression)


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
    return apply("needed", value.type, value) if may_be_absent(value) else value


def retyped(expression: Expression, kind: Type) -> Expression:
    return evolve(expression, type=kind)
