"""A quick function for the terms of a duty, where starting it is all that an event does."""

from collections import Counter
from collections.abc import Iterator

from pursuant_compiler.backends.python.code import NOT, Code, call
from pursuant_compiler.backends.python.expressions import Translator
from pursuant_compiler.backends.python.native import (
    CLOCK,
    DAY,
    Native,
    columns_of,
    lowered,
    registration,
    uses,
)
from pursuant_runtime.program.nodes import Apply, Check, VersionProgram
from pursuant_runtime.values.schema import EventType

_STEP = "    "
_TERMS = ("due", "key", "amount", "subject")


def with_terms(version: VersionProgram) -> set[str]:
    """The requirements that get one."""
    triggered = [check for check in version.checks if check.requirement.trigger.kind == "event"]
    effects = Counter(check.requirement.trigger.event for check in triggered)
    effects.update(change.setting.event for change in version.changes)
    return {
        check.requirement.id
        for check in triggered
        if effects[check.requirement.trigger.event] == 1 and _is_plain(check, version)
    }


def _is_plain(check: Check, version: VersionProgram) -> bool:
    performance, outcome = check.requirement.performance, check.outcome
    return (
        performance is not None
        and not check.requirement.forbids
        and performance.earlier in ("", "once")
        and isinstance(outcome, Apply)
        and dict(outcome.keywords).keys() <= set(_TERMS)
        # These change during a day, and yet would be worked out once for it.
        and not uses(check, version, "facts_of", "every_party", "previous", "as_party")
        and CLOCK not in columns_of(lowered(each, version, {}) for each in check.logic)
    )


def terms(
    event: EventType, check: Check, version: VersionProgram, translator: Translator, name: str
) -> Iterator[str]:
    """Its lines. It gives False if the requirement does not apply, and None if an exception does."""
    assert isinstance(check.outcome, Apply)
    native = Native(translator, event)
    day, row, inner = map(native.bind, (DAY, "row$own", "terms$own"))
    given = {term: lowered(each, version, {}) for term, each in check.outcome.keywords}
    applies = [lowered(each, version, {}) for each in (check.applies,) if each]
    exceptions = [lowered(each, version, {}) for _, each in check.exceptions]
    columns = columns_of([*applies, *exceptions, *given.values()])
    cells = [Code(native.bind(each)) for each in columns]
    body, indent = [], _STEP * 3
    if cells:
        body += Code("(", cells, ",)" if len(cells) == 1 else ")").lines(indent, tail=f" = {row}")
    for each in applies:
        body += [*native.test(each).within(NOT).lines(indent, "if not ", ":"), f"{indent}{_STEP}return False"]
    if exceptions:
        excepted = native.is_excepted(exceptions)
        body += [*excepted.lines(indent, "if ", ":"), f"{indent}{_STEP}return None"]
    parts = [native.code(each) for each in given["key"].parts] if "key" in given else []
    key = parts[0] if len(parts) == 1 else Code("(", parts, ")")
    values = [
        key if term == "key" else native.code(given[term]) if term in given else Code("None")
        for term in _TERMS
    ]
    body += Code("(", values, ")").lines(indent, "return ")

    yield from call("logic.quick_terms", *registration(check, columns, version, native.constants)).lines(
        _STEP, "@"
    )
    yield f"{_STEP}def {name}(world, {day}):"
    for local, value in native.hoisted.values():
        yield from value.lines(_STEP * 2, f"{local} = ")
    yield from ("", f"{_STEP * 2}def {inner}(party, {row}):", *body, "", f"{_STEP * 2}return {inner}")
