"""A tight loop for each requirement on a type of event whose requirements read nothing but the event.

An event that does not plainly meet the requirement goes to the provision's own function.
"""

from collections.abc import Iterator

from pursuant_compiler.backends.python.code import AND, COMPARISON, WIDTH, Code, call, infix
from pursuant_compiler.backends.python.expressions import OPERATORS, Translator
from pursuant_compiler.backends.python.native import (
    CLOCK,
    DAY,
    Native,
    columns_of,
    is_fixed,
    lowered,
    registration,
    uses,
)
from pursuant_runtime.program.nodes import (
    Apply,
    Check,
    Expression,
    Literal,
    Variable,
    VersionProgram,
)
from pursuant_runtime.values.schema import BOOLEAN, EventType, Schema

_STEP = "    "


def screened(version: VersionProgram, schema: Schema) -> set[str]:
    """The events that leave no trace."""
    found = set()
    by_event: dict[str, list[Check]] = {}
    for check in version.checks:
        if check.requirement.trigger.kind == "event":
            by_event.setdefault(check.requirement.trigger.event, []).append(check)
    for name, checks in by_event.items():
        stateful = any(uses(check, version, "facts_of", "every_party", "Duty") for check in checks)
        if not stateful and not schema.events[name].party:
            found.add(name)
    return found


def _marks(tests: list[Expression]) -> list[Expression]:
    """The fixed times that the clock is compared with, unless it is put to any other use."""
    parts = [part for test in tests for part in test.walk()]
    marks = [
        other
        for part in parts
        if isinstance(part, Apply) and OPERATORS.get(part.operation) == COMPARISON
        for side, other in (part.arguments, part.arguments[::-1])
        if _is_clock(side) and is_fixed(other)
    ]
    return marks if len(marks) == sum(map(_is_clock, parts)) else []


def _is_clock(expression: Expression) -> bool:
    return isinstance(expression, Variable) and expression.name == CLOCK


def screen(
    event: EventType, check: Check, version: VersionProgram, translator: Translator, name: str
) -> Iterator[str]:
    """The lines of a screen."""
    assert isinstance(check.outcome, Apply)
    constants = translator.constants
    native = Native(translator, event)
    day, rows, row, met, doubtful = map(native.bind, (DAY, "rows$own", "row$own", "met$own", "doubtful$own"))
    applies, holds, *exceptions = tests = [
        lowered(each, version, {})
        for each in (
            check.applies or Literal(BOOLEAN, True),
            check.outcome.arguments[1],
            *dict(check.exceptions).values(),
        )
    ]
    columns = columns_of(tests)
    cells = [Code(row), *(Code(native.bind(each)) for each in columns)]
    passes = native.is_met(holds, exceptions)
    scope = native.test(applies) if check.applies else None

    terms = [constants.value(event.name), *registration(check, columns, version, constants)]
    if "subject" in dict(check.outcome.keywords):
        terms.append(Code("names_others=True"))
    elif _is_repeatable(check.outcome, columns, version):
        terms.append(Code("repeatable=True"))
    if marks := _marks(tests):
        opening = f"marks=lambda world, {translator.bind(DAY)}: "
        terms.append(Code("[", [translator.code(each) for each in marks], "]").after(opening))
    yield from call("logic.screen", *terms).lines(_STEP, "@")
    yield f"{_STEP}def {name}(world, {day}, {rows}):"
    for local, value in native.hoisted.values():
        yield from value.lines(_STEP * 2, f"{local} = ")
    yield f"{_STEP * 2}{met}, {doubtful} = 0, []"
    unpacking = f"{_STEP * 2}for {', '.join(each.flat for each in cells)} in {rows}:"
    if columns and len(unpacking) <= WIDTH:
        yield unpacking
    else:
        yield from Code("(", cells, ")" if columns else ",)").lines(_STEP * 2, "for ", f" in {rows}:")
    yield f"{_STEP * 3}try:"
    inner = _STEP * (5 if scope else 4)
    if scope:
        yield from scope.lines(_STEP * 4, "if ", ":")
    yield from passes.lines(inner, "if ", ":")
    yield from (f"{inner}{_STEP}{met} += 1", f"{inner}else:", f"{inner}{_STEP}{doubtful}.append({row})")
    yield from (f"{_STEP * 3}except TypeError:", f"{_STEP * 4}{doubtful}.append({row})")
    yield f"{_STEP * 2}return {met}, {doubtful}"


def standing_screen(
    check: Check, version: VersionProgram, translator: Translator, name: str
) -> Iterator[str]:
    """The lines of a test that a party plainly meets a requirement that holds at all times."""
    assert isinstance(check.outcome, Apply)
    native = Native(translator, None)
    holds, *exceptions = (
        lowered(each, version, {}) for each in (check.outcome.arguments[1], *dict(check.exceptions).values())
    )
    met = native.is_met(holds, exceptions)
    if check.applies:
        met = infix("and", [native.test(lowered(check.applies, version, {})), met], AND)
    yield from call("logic.standing_screen", native.constants.value(check.requirement.id)).lines(_STEP, "@")
    yield f"{_STEP}def {name}(party, world):"
    yield from met.lines(_STEP * 2, "return ")


def _is_repeatable(outcome: Expression, columns: list[str], version: VersionProgram) -> bool:
    """Whether a finding's figures, like its verdict, rest on those columns alone, and on no time."""
    shown = columns_of([lowered(outcome, version, {})])
    return bool(columns) and {"at$column", CLOCK}.isdisjoint(columns) and set(shown) <= set(columns)
