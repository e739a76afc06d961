"""A tight loop for each requirement on a type of event whose requirements read nothing but the event.

A screen uses Python's own `and`, `or` and `not`. An unknown refuses to be true or false, which sends
that event to the provision's own function, like any other that does not plainly meet the requirement.
"""

from collections.abc import Iterator, Mapping

from attrs import evolve

from pursuant_compiler.emitting.code import AND, BIT_OR, COMPARISON, LAMBDA, NOT, OR, WIDTH, Code, call, infix
from pursuant_compiler.emitting.constants import Constants
from pursuant_compiler.emitting.expressions import OPERATORS, Translator
from pursuant_runtime.program import (
    EVENT,
    WORLD,
    Apply,
    Check,
    Expression,
    FieldOf,
    Function,
    ListOf,
    Literal,
    Sourced,
    Use,
    Variable,
    VersionProgram,
    reached,
)
from pursuant_runtime.schema import BOOLEAN, EventType, Schema
from pursuant_runtime.validator import Screen

_DAY, _CLOCK = "day$own", "clock$clock"
_MAX_INLINED = 60
_BUILT_IN = {"absolute": "abs", "higher": "max", "lower": "min"}
_OPPOSITES = {"in": "not in", "is not": "is"}
_STEP = "    "


def screened(version: VersionProgram, schema: Schema) -> set[str]:
    """The events that leave no trace."""
    found = set()
    by_event: dict[str, list[Check]] = {}
    for check in version.checks:
        if check.requirement.trigger.kind == "event":
            by_event.setdefault(check.requirement.trigger.event, []).append(check)
    for name, checks in by_event.items():
        parts = reached(version.values, [part for check in checks for part in check.logic])
        stateful = any(
            isinstance(each, Apply) and each.operation in ("facts_of", "every_party", "Duty")
            for each in parts
        )
        if not stateful and not schema.events[name].party:
            found.add(name)
    return found


def _lowered(expression: Expression, version: VersionProgram, inputs: Mapping[str, Expression]) -> Expression:
    """Make columns of the event's fields, and write small values out in place."""
    match expression:
        case Variable(name=name) if name in inputs:
            return inputs[name]
        case FieldOf(record=Variable(name=record), name=name) if record == EVENT:
            return Variable(expression.type, name + "$column")
        case Sourced(body=body):
            return _lowered(body, version, inputs)
    lowered = expression.rebuilt([_lowered(part, version, inputs) for part in expression.parts])
    match lowered:
        case Apply(operation="date_of", arguments=(_, Variable(name="at$column"))):
            return Variable(lowered.type, _DAY)
        case Apply(operation="time_of", arguments=(_, Variable(name="at$column"))):
            return Variable(lowered.type, _CLOCK)
        case Use(name=name, inputs=given) if given and all(
            isinstance(each, Variable | Literal) for each in given
        ):
            value = version.values[name]
            if sum(1 for _ in reached(version.values, [value.body])) <= _MAX_INLINED:
                return _lowered(value.body, version, dict(zip(value.calculation.inputs, given, strict=True)))
    return lowered


def _variables(expression: Expression) -> list[str]:
    return list(dict.fromkeys(each.name for each in expression.walk() if isinstance(each, Variable)))


def _is_fixed(expression: Expression) -> bool:
    """Whether it is the same for every event of a day."""
    return set(_variables(expression)) <= {WORLD, _DAY}


def _marks(tests: list[Expression]) -> list[Expression]:
    """The fixed times that the clock is compared with, unless it is put to any other use."""
    parts = [part for test in tests for part in test.walk()]
    marks = [
        other
        for part in parts
        if isinstance(part, Apply) and OPERATORS.get(part.operation) == COMPARISON
        for side, other in (part.arguments, part.arguments[::-1])
        if _is_clock(side) and _is_fixed(other)
    ]
    return marks if len(marks) == sum(map(_is_clock, parts)) else []


def _is_clock(expression: Expression) -> bool:
    return isinstance(expression, Variable) and expression.name == _CLOCK


def _forced(expression: Expression) -> Expression:
    return expression.body if isinstance(expression, Function) else expression


def _operands(expression: Expression, operation: str) -> Iterator[Expression]:
    expression = _forced(expression)
    if isinstance(expression, Apply) and expression.operation == operation:
        for each in expression.arguments:
            yield from _operands(each, operation)
    else:
        yield expression


class _Native(Translator):
    """Translates for the case in which nothing is unknown."""

    def __init__(
        self, constants: Constants, functions: Mapping[str, str], outer: set[str], event: EventType
    ) -> None:
        super().__init__(constants, functions, outer)
        self.optional = {f"{each.name}$column" for each in event.fields if each.optional}
        self.hoisted: dict[str, tuple[str, Code]] = {}
        self._hoisting = True

    def code(self, expression: Expression) -> Code:
        if not (self._hoisting and isinstance(expression, Apply | Use) and _is_fixed(expression)):
            return super().code(expression)
        # The same for every event of the day, so it is worked out before the loop.
        self._hoisting = False
        code = super().code(expression)
        self._hoisting = True
        if code.flat not in self.hoisted:
            like = expression.name if isinstance(expression, Use) else f"fixed {expression.type.kind}"
            self.hoisted[code.flat] = (self.bind(f"{like}${len(self.hoisted)}fixed"), code)
        return Code(self.hoisted[code.flat][0])

    def application(self, expression: Apply) -> Code:
        operation, arguments = expression.operation, expression.arguments
        match operation, arguments:
            case "all_hold", _:
                return infix("and", list(map(self.code, _operands(expression, operation))), AND)
            case "any_holds", _:
                return infix("or", list(map(self.code, _operands(expression, operation))), OR)
            case "negate", (Apply(operation="==", arguments=sides),):
                return infix("!=", [self.code(each) for each in sides], COMPARISON)
            case "negate", (condition,):
                code = self.code(condition)
                if code.separator in _OPPOSITES and not code.opening:
                    return infix(_OPPOSITES[code.separator], code.items, COMPARISON)
                return code.within(NOT).after("not ", NOT)
            case "is_given", (Variable(name=name),) if name in self.optional:
                unknown = Code(self.constants.runtime("Unknown"))
                return infix("is not", [call("type", self.code(arguments[0])), unknown], COMPARISON)
            case "is_in", (value, ListOf(items=items)) if items and value.type.kind in ("choice", "text"):
                listed = Code("(", [self.code(each) for each in items], ",)" if len(items) == 1 else ")")
                return infix("in", [self.code(value), listed], COMPARISON)
            case "choose", (condition, chosen, *others):
                rest = evolve(expression, arguments=tuple(others)) if len(others) > 1 else others[0]
                test, then, otherwise = (
                    self.code(_forced(each)).within(OR).flat for each in (condition, chosen, rest)
                )
                return Code(f"{then} if {test} else {otherwise}", precedence=LAMBDA)
        if operation in _BUILT_IN:
            return call(_BUILT_IN[operation], *map(self.code, arguments))
        return super().application(expression)


def screen(
    event: EventType, check: Check, version: VersionProgram, translator: Translator, name: str
) -> Iterator[str]:
    """The lines of a screen."""
    assert isinstance(check.outcome, Apply)
    constants = translator.constants
    native = _Native(constants, translator.functions, translator.outer, event)
    day, rows, row, met, doubtful = map(native.bind, (_DAY, "rows$own", "row$own", "met$own", "doubtful$own"))
    applies, holds, *exceptions = tests = [
        _lowered(each, version, {})
        for each in (
            check.applies or Literal(BOOLEAN, True),
            check.outcome.arguments[1],
            *dict(check.exceptions).values(),
        )
    ]
    read = (variable for each in tests for variable in _variables(each))
    columns = list(dict.fromkeys(each for each in read if each.endswith(("$column", "$clock"))))
    cells = [Code(row), *(Code(native.bind(each)) for each in columns)]
    passes = native.code(holds)
    if exceptions:
        passes = infix("or", [infix("|", [native.code(each) for each in exceptions], BIT_OR), passes], OR)
    scope = native.code(applies) if check.applies else None

    terms = list(_terms(check, columns, version, constants))
    if marks := _marks(tests):
        opening = f"marks=lambda world, {translator.bind(_DAY)}: "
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


def _terms(check: Check, columns: list[str], version: VersionProgram, constants: Constants) -> Iterator[Code]:
    """The arguments of `Logic.screen`."""
    assert isinstance(check.outcome, Apply)
    yield constants.value(check.requirement.trigger.event)
    yield constants.value(check.requirement.id)
    for column in columns:
        yield constants.value(Screen.CLOCK if column.endswith("$clock") else column.partition("$")[0])
    parameters = {
        each.arguments[1].value
        for each in reached(version.values, check.logic)
        if isinstance(each, Apply)
        and each.operation == "determined"
        and isinstance(each.arguments[1], Literal)
    }
    if parameters:
        yield constants.value(tuple(sorted(parameters))).after("parameters=")
    if "subject" in dict(check.outcome.keywords):
        yield Code("names_others=True")
    elif columns and not {"at$column", _CLOCK}.intersection(columns):
        shown = _variables(_lowered(check.outcome, version, {}))
        if all(each in columns for each in shown if each.endswith(("$column", "$clock"))):
            yield Code("repeatable=True")
