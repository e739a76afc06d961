"""Which requirements rest on each provision that only calculates."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from pursuant_runtime.program.declarations import Calculator
from pursuant_runtime.program.nodes import Change, Check, Expression, Sourced, Use, Value


def calculators(
    citations: Mapping[str, str],
    values: Mapping[str, Value],
    changes: Sequence[Change],
    checks: Sequence[Check],
) -> tuple[Calculator, ...]:
    """`citations` has the provisions that only calculate, by id."""
    mentions = {name: _mentions([value.body]) for name, value in values.items()}
    logic = {check.requirement.id: check.logic for check in checks}
    logic[""] = [part for change in changes for part in (change.applies, change.value)]
    users: dict[str, list[str]] = defaultdict(list)
    for user, expressions in logic.items():
        used, provisions = _mentions(expressions)
        waiting = list(used)
        while waiting:
            name = waiting.pop()
            further, sources = mentions[name]
            provisions |= {values[name].provision_id, *sources}
            waiting += further - used
            used |= further
        for provision in provisions:
            users[provision].append(user)
    return tuple(Calculator(each, rule, tuple(users[each])) for each, rule in citations.items())


def _mentions(logic: Iterable[Expression]) -> tuple[set[str], set[str]]:
    """The values that some logic uses directly, and the provisions that supply parts of it."""
    parts = [part for each in logic for part in each.walk()]
    return (
        {part.name for part in parts if isinstance(part, Use)},
        {part.provision_id for part in parts if isinstance(part, Sourced)},
    )
