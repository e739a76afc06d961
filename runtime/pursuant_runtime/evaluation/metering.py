"""What a call of a rulebook's logic takes from the budget: more, the longer that logic is.

The interpreter says how many nodes a function has. For an emitted function they are counted from its
bytecode, which needs nothing of the emitter and so holds for the validators of every release.
"""

from collections.abc import Callable
from functools import lru_cache, wraps
from opcode import opmap
from types import CodeType
from typing import Any

from pursuant_runtime.budget import spend
from pursuant_runtime.values.numbers import within_digits

#: The steps that a call takes besides one for each node, and the extra for looking up a named value.
_CALL, _NAMED = 3, 5
#: The instructions of which a node compiles to one.
_NODES = frozenset(
    number
    for name, number in opmap.items()
    if name.startswith(("LOAD_", "BINARY_OP", "COMPARE_OP", "UNARY_", "BUILD_LIST"))
    and name != "LOAD_CLOSURE"
)


def sized(function: Callable[..., Any], nodes: int) -> Callable[..., Any]:
    """Mark an interpreter's function with the size of the logic that it runs."""
    vars(function)["nodes"] = nodes
    return function


def cost_of(function: Callable[..., Any]) -> int:
    """The steps of one call, with every branch counted whether or not it is taken."""
    code = getattr(function, "__code__", None)
    return _CALL + (getattr(function, "nodes", 0) or (_nodes_in(code) if code else 0))


@lru_cache(maxsize=4096)
def _nodes_in(code: CodeType) -> int:
    instructions = code.co_code[::2]
    nodes = sum(instruction in _NODES for instruction in instructions)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            nodes += _nodes_in(constant)
        elif isinstance(constant, tuple) and opmap["LIST_EXTEND"] in instructions:
            nodes += len(constant)  # Python loads a list of plain figures in one instruction
    return nodes


def cost_of_value(calculation: Callable[..., Any]) -> int:
    return _NAMED + cost_of(calculation)


def metered(calculation: Callable[..., Any]) -> Callable[..., Any]:
    """Make a named value that is not `remembered` pay for each call and keep to the limit on digits too."""
    if hasattr(calculation, "__wrapped__"):
        return calculation
    cost = cost_of_value(calculation)

    @wraps(calculation)
    def paying(*arguments: Any) -> Any:
        spend(cost)
        return within_digits(calculation(*arguments))

    return paying
