"""Write small values out in place, and drop what only an explanation needs."""

from collections.abc import Mapping

from pursuant_compiler.analysis.effects import Analysis
from pursuant_runtime.program.nodes import (
    Expression,
    FieldOf,
    Literal,
    Quiet,
    Sourced,
    Use,
    Value,
    Variable,
)

#: The most nodes that one use of a value may become.
MAX_INLINED = 60


def inline_values(expression: Expression, analysis: Analysis) -> Expression:
    """Replace each use of a small value by its body, if its inputs cost nothing to repeat.

    A value with no inputs is left for `hoist_fixed`.
    """

    def inline(part: Expression) -> Expression:
        if not (isinstance(part, Use) and part.inputs and all(map(_is_free, part.inputs))):
            return part
        value = analysis.values[part.name]
        if not _is_small(value, analysis.values):
            return part
        given = dict(zip(value.calculation.inputs, part.inputs, strict=True))
        body = value.body.rewritten(
            lambda each: given.get(each.name, each) if isinstance(each, Variable) else each
        )
        return body.rewritten(inline)

    return expression.rewritten(inline)


def _is_free(expression: Expression) -> bool:
    read = expression.record if isinstance(expression, FieldOf) else expression
    return isinstance(read, Variable | Literal)


def _is_small(value: Value, values: Mapping[str, Value]) -> bool:
    """Whether it stays small when the values that it uses are written out too."""
    size, waiting = 0, [value.body]
    while waiting:
        body = waiting.pop()
        size += body.size
        if size > MAX_INLINED:
            return False
        waiting += [values[part.name].body for part in body.walk() if isinstance(part, Use) and part.inputs]
    return True


def drop_sources(expression: Expression, analysis: Analysis) -> Expression:
    """Remove the nodes that say which provision supplies some logic, or that it is not explained."""
    return expression.rewritten(lambda part: part.body if isinstance(part, Sourced | Quiet) else part)
