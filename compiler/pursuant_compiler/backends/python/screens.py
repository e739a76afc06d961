"""A tight loop for each requirement on a type of event whose requirements read nothing but the event.

An event that does not plainly meet the requirement goes to the provision's own function.
"""

from collections.abc import Iterator

from pursuant_compiler.analysis.effects import Analysis, Effects
from pursuant_compiler.backends.python.code import COMPARISON, WIDTH, Code, call
from pursuant_compiler.backends.python.expressions import OPERATORS, Translator
from pursuant_compiler.backends.python.native import (
    CLOCK,
    DAY,
    Native,
    columns_of,
    is_fixed,
    lowered,
)
from pursuant_runtime.evaluation.validator import Screen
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


def screened(version: VersionProgram, schema: Schema, effects: Analysis) -> set[str]:
    """The types of event that are about no party, and whose requirements neither read nor keep state."""
    verdicts: dict[str, bool] = {}
    for check in version.checks:
        trigger = check.requirement.trigger
        if trigger.kind == "event" and not schema.events[trigger.event].party:
            own = effects.of(*check.logic)
            is_simple = own.reads_only("field", "parameter") and not own.starts_duty
            verdicts[trigger.event] = verdicts.get(trigger.event, True) and is_simple
    return {event for event, is_simple in verdicts.items() if is_simple}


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
    event: EventType,
    check: Check,
    effects: Effects,
    version: VersionProgram,
    translator: Translator,
    name: str,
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

    names = [Screen.CLOCK if each == CLOCK else each.partition("$")[0] for each in columns]
    terms = [constants.value(each) for each in (event.name, check.requirement.id, *names)]
    if parameters := effects.names("parameter"):
        terms.append(constants.value(parameters).after("parameters="))
    if "subject" in dict(check.outcome.keywords):
        terms.append(Code("names_others=True"))
    if marks := _marks(tests):
        opening = f"marks=lambda world, {translator.bind(DAY)}: "
        terms.append(Code("[", [translator.code(each) for each in marks], "]").after(opening))
    yield from call("logic.prefilter", *terms).lines(_STEP, "@")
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
