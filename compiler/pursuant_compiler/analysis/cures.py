"""Which duties to pay ask again for a debt that was breached, rather than for a new one."""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from fractions import Fraction
from math import prod

from attrs import evolve
from msgspec.structs import replace

from pursuant_runtime.program.nodes import (
    Apply,
    Check,
    Expression,
    FieldOf,
    Function,
    Literal,
    RecordOf,
    Sourced,
    Use,
    Value,
    Variable,
)
from pursuant_runtime.values.schema import AMOUNTS, NUMBERS
from pursuant_runtime.values.unknown import Unknown

#: Values that call each other with ever new inputs multiply. Beyond these, a call is compared by its name.
_MAX_CALLS, _MAX_DEPTH = 5_000, 100


def with_cures(checks: Sequence[Check], values: Mapping[str, Value]) -> list[Check]:
    """The same checks, with `Performance.cures` filled in."""
    payments = {check.requirement.id: check for check in checks if check.term("amount")}
    forms = Forms(values)

    def asks_again(check: Check, breached: Check) -> bool:
        own, other = check.requirement.performance, breached.requirement.performance
        asked, owed = check.term("amount"), breached.term("amount")
        if not (own and other and asked and owed and (own.event, own.total) == (other.event, other.total)):
            return False
        return forms.includes(forms.of(asked, {}), forms.of(owed, {}))

    def marked(check: Check) -> Check:
        requirement = check.requirement
        followed = (each for each in dict.fromkeys(requirement.trigger.breaches) if each in payments)
        cures = tuple(each for each in followed if asks_again(check, payments[each]))
        if not cures or requirement.performance is None:
            return check
        performance = replace(requirement.performance, cures=cures)
        return evolve(check, requirement=replace(requirement, performance=performance))

    return [marked(check) for check in checks]


class Forms:
    """Numbers expressions so that two have one number if they are written alike.

    Named values and brackets are seen through, and so is the order of terms and factors.
    """

    def __init__(self, values: Mapping[str, Value]) -> None:
        self.values = values
        self._numbers: dict[Hashable, int] = {}
        self._calls: dict[tuple[str, tuple[int, ...]], int] = {}
        self._operands: dict[str, dict[int, Counter[int]]] = {"+": {}, "*": {}}
        self._figures: dict[int, Fraction] = {}

    def _number(self, *form: Hashable) -> int:
        return self._numbers.setdefault(form, len(self._numbers))

    def _split(self, operator: str, form: int) -> Counter[int]:
        return self._operands[operator].get(form) or Counter([form])

    def of(self, expression: Expression, inputs: Mapping[str, int], depth: int = 0) -> int:
        parts = tuple([self.of(part, inputs, depth + 1) for part in expression.parts])
        match expression:
            case Variable(name=name):
                return inputs[name] if name in inputs else self._number("variable", name.rstrip("0123456789"))
            case Literal():
                return self._literal(expression)
            case Sourced() | Function(parameters=()):
                return parts[0]
            case Use(name=name):
                return self._call(name, parts, depth)
            case Apply(operation="+" | "*" as operator):
                operands = self._split(operator, parts[0]) + self._split(operator, parts[1])
                form = self._number(operator, frozenset(operands.items()))
                self._operands[operator][form] = operands
                return form
            case Apply(operation=label) | FieldOf(name=label):
                return self._number(type(expression).__name__, label, parts)
            case RecordOf(fields=fields):
                return self._number("record", frozenset(zip(dict(fields), parts, strict=True)))
        return self._number(type(expression).__name__, parts)

    def _literal(self, literal: Literal) -> int:
        value, kind = literal.value, literal.type
        if kind.kind not in AMOUNTS or type(value) is Unknown:
            return self._number("literal", repr(value))
        form = self._number("figure", kind.unit, value)
        if kind.kind in NUMBERS:
            self._figures[form] = Fraction(value)
        return form

    def _call(self, name: str, given: tuple[int, ...], depth: int) -> int:
        if (name, given) not in self._calls:
            value = self.values[name]
            if len(self._calls) < _MAX_CALLS and depth < _MAX_DEPTH:
                form = self.of(value.body, dict(zip(value.calculation.inputs, given, strict=True)), depth + 1)
            else:
                form = self._number("call", name, given)
            self._calls[name, given] = form
        return self._calls[name, given]

    def includes(self, asked: int, owed: int) -> bool:
        """Whether `asked` is `owed` alone, with something added, or times a written factor of 1 or more."""
        waiting, seen = [asked], {asked}
        while waiting:
            form = waiting.pop()
            terms, factors = self._split("+", form), self._split("*", form)
            owed_factors = self._split("*", owed)
            if self._split("+", owed) <= terms:
                return True
            if owed_factors <= factors and self._never_lessens(factors - owed_factors):
                return True
            inner = {*terms, *(each for each in factors if self._never_lessens(factors - Counter([each])))}
            waiting += inner - seen
            seen |= inner
        return False

    def _never_lessens(self, factors: Counter[int]) -> bool:
        if not factors.keys() <= self._figures.keys() or factors.total() > _MAX_DEPTH:
            return False
        return prod(self._figures[each] for each in factors.elements()) >= 1
