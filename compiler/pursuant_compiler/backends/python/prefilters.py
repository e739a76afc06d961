"""A tight loop for each requirement on a type of event whose requirements read nothing but the event.

An event that does not plainly meet the requirement goes to the provision's own function.
"""

from collections.abc import Iterator, Mapping

from pursuant_compiler.analysis.effects import Analysis, free_variables
from pursuant_compiler.backends.python.code import WIDTH, Code, call
from pursuant_compiler.backends.python.expressions import Translator
from pursuant_compiler.backends.python.native import Native
from pursuant_compiler.passes import for_rows
from pursuant_compiler.passes.columns import CLOCK, COLUMN, DAY
from pursuant_compiler.passes.hoisting import hoisted
from pursuant_runtime.evaluation.validator import Screen
from pursuant_runtime.program.nodes import (
    Check,
    Expression,
    ListOf,
    Literal,
    Use,
    Variable,
    VersionProgram,
)
from pursuant_runtime.program.operations import group_of
from pursuant_runtime.values.schema import BOOLEAN, EventType, Schema, Type

_STEP = "    "
#: A prefilter nests more than the logic that it tests, and has to stay within what Python can compile.
_MAX_DEPTH = 20


def prefiltered(version: VersionProgram, schema: Schema, analysis: Analysis) -> set[str]:
    """The types of event that are about no party, and whose requirements neither read nor keep state."""
    verdicts: dict[str, bool] = {}
    for check in version.checks:
        trigger = check.requirement.trigger
        if trigger.kind == "event" and not schema.events[trigger.event].party:
            verdicts[trigger.event] = verdicts.get(trigger.event, True) and _fits_a_row(check, analysis)
    return {event for event, fits in verdicts.items() if fits}


def _fits_a_row(check: Check, analysis: Analysis) -> bool:
    effects = analysis.of(*check.logic)
    uses = (part for each in check.logic for part in each.walk() if isinstance(part, Use))
    return (
        effects.reads_only("field", "parameter")
        and not effects.starts_duty
        and all(each.depth <= _MAX_DEPTH for each in check.logic)
        # A made-up value takes the event whole, and a row has only cells.
        and not any(analysis.values[use.name].made_up for use in uses)
    )


def _marks(tests: Expression, fixed: Mapping[str, Expression]) -> list[Expression]:
    """The fixed times that the clock is compared with, unless it is put to any other use."""
    parts = list(tests.walk())
    marks = [
        fixed[other.name] if isinstance(other, Variable) else other
        for part in parts
        if group_of(part) == "comparison"
        for side, other in (part.parts, part.parts[::-1])
        if _is_clock(side)
        and (isinstance(other, Literal) or (isinstance(other, Variable) and other.name in fixed))
    ]
    return marks if len(marks) == sum(map(_is_clock, parts)) else []


def _is_clock(expression: Expression) -> bool:
    return isinstance(expression, Variable) and expression.name == CLOCK


def prefilter(
    event: EventType, check: Check, analysis: Analysis, translator: Translator, name: str
) -> Iterator[str]:
    """The lines of one requirement's prefilter."""
    constants = translator.constants
    native = Native(translator, event)
    day, rows, row, met, doubtful = map(native.bind, (DAY, "rows$own", "row$own", "met$own", "doubtful$own"))
    logic = (
        check.applies or Literal(BOOLEAN, True),
        check.outcome.parts[1],
        *dict(check.exceptions).values(),
    )
    fixed, tests = hoisted(for_rows(ListOf(Type("list", item=BOOLEAN), logic), analysis))
    applies, holds, *exceptions = tests.parts
    columns = [each.name for each in free_variables(tests) if each.name.endswith((COLUMN, CLOCK))]
    before_loop = {native.bind(variable): native.code(part) for variable, part in fixed.items()}
    cells = [Code(row), *(Code(native.bind(each)) for each in columns)]
    passes = native.is_met(holds, exceptions)
    scope = native.test(applies) if check.applies else None

    names = [Screen.CLOCK if each == CLOCK else each.removesuffix(COLUMN) for each in columns]
    terms = [constants.value(each) for each in (event.name, check.requirement.id, *names)]
    if parameters := analysis.of(*check.logic).names("parameter"):
        terms.append(constants.value(parameters).after("parameters="))
    if check.term("subject"):
        terms.append(Code("names_others=True"))
    if marks := _marks(tests, fixed):
        opening = f"marks=lambda world, {translator.bind(DAY)}: "
        terms.append(Code("[", [translator.code(each) for each in marks], "]").after(opening))
    yield from call("logic.prefilter", *terms).lines(_STEP, "@")
    yield f"{_STEP}def {name}(world, {day}, {rows}):"
    for local, value in before_loop.items():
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
