"""Give the nodes that the compiler made up a place in the source."""

from attrs import evolve

from pursuant_runtime.program.nodes import Expression, Range


def fill_ranges(expression: Expression, outer: Range) -> Expression:
    """A node with no range takes that of the nearest phrase that holds it."""
    own = expression.range or outer
    before = expression.parts
    parts = [fill_ranges(part, own) for part in before]
    if any(new is not old for new, old in zip(parts, before, strict=True)):
        expression = expression.rebuilt(parts)
    return expression if expression.range else evolve(expression, range=own)
