"""Work out once for a day whatever is the same for all its events."""

from pursuant_compiler.analysis.effects import Analysis, free_variables
from pursuant_compiler.passes.columns import DAY
from pursuant_runtime.program.nodes import WORLD, Apply, Expression, Function, Use, Variable, function_type
from pursuant_runtime.program.operations import operation
from pursuant_runtime.program.printer import printed

_FIXED = "$fixed"


def hoist_fixed(expression: Expression, analysis: Analysis) -> Expression:
    """Bind each fixed part to a variable, with a `using` around the whole.

    A parameter counts as fixed, so the result holds only until the next determination. A part is hoisted even
    from a branch that is never taken, so whoever runs the result must fall back if it raises.
    """
    found: dict[str, tuple[Variable, Expression]] = {}

    def hoist(part: Expression) -> Expression:
        if isinstance(part, Apply | Use) and _is_fixed(part, analysis):
            like = part.name.partition("$")[0] if isinstance(part, Use) else f"fixed {part.type.kind}"
            variable = Variable(part.type, f"{like}${len(found)}{_FIXED}", range=part.range)
            return found.setdefault(printed(part), (variable, part))[0]
        if isinstance(part, Apply) and operation(part.operation).turns_subject:
            return part  # a parameter means something else in there
        return part.rebuilt([hoist(each) for each in part.parts])

    whole = hoist(expression)
    for variable, fixed in reversed(found.values()):
        rest = Function(function_type(whole.type, variable), (variable.name,), whole, range=whole.range)
        whole = Apply(whole.type, "using", (fixed, rest), range=whole.range)
    return whole


def _is_fixed(part: Expression, analysis: Analysis) -> bool:
    needs = {each.name for each in free_variables(part)}
    return needs <= {WORLD, DAY} and analysis.of(part).reads_only("parameter")


def hoisted(expression: Expression) -> tuple[dict[str, Expression], Expression]:
    """Take the result of `hoist_fixed` apart: the fixed parts by their variables, and what is left."""
    fixed: dict[str, Expression] = {}
    while True:
        match expression:
            case Apply(operation="using", arguments=(part, Function(parameters=(name,), body=body))) if (
                name.endswith(_FIXED)
            ):
                fixed[name], expression = part, body
            case _:
                return fixed, expression
