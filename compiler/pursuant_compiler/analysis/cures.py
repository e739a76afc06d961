"""Which duties to pay ask again for a debt that was breached, rather than for a new one."""

from collections import Counter, defaultdict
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
    VersionProgram,
)
from pursuant_runtime.values.schema import AMOUNTS, NUMBERS
from pursuant_runtime.values.unknown import Unknown

#: Values that call each other with ever new inputs multiply. Beyond these, a call is compared by its name.
_MAX_CALLS, _MAX_DEPTH = 5_000, 100


def with_cures(
    checks: Sequence[Check], values: Mapping[str, Value], earlier: Sequence[VersionProgram]
) -> list[Check]:
    """The same checks, with `Performance.cures` and `cures_earlier` filled in.

    A duty keeps the version under which it arose, so the debt may be that of any `earlier` one.
    """
    payments = {check.requirement.id: check for check in checks if check.term("amount")}
    followed = {name for check in payments.values() for name in check.requirement.trigger.breaches}
    forms = Forms(values)
    asked = {name: _amount(forms, check) for name, check in payments.items()}
    debts = [("", check, asked[name]) for name, check in payments.items() if name in followed]
    for version in earlier:
        forms.turn_to(version.values)
        for old in (
            each for each in version.checks if each.requirement.id in followed and each.term("amount")
        ):
            new = payments.get(old.requirement.id)
            # An amount that is written as it was is the same one, whatever its values have become.
            owed = asked[old.requirement.id] if new and _text(new) == _text(old) else _amount(forms, old)
            debts.append((version.edition.id, old, owed))
    by_requirement = defaultdict(list)
    for debt in debts:
        by_requirement[debt[1].requirement.id].append(debt)

    def marked(check: Check) -> Check:
        requirement, own = check.requirement, check.requirement.performance
        cured = [
            (version, name)
            for name in (dict.fromkeys(requirement.trigger.breaches) if requirement.id in payments else ())
            for version, breached, owed in by_requirement[name]
            if own
            and (other := breached.requirement.performance)
            and (own.event, own.total) == (other.event, other.total)
            and forms.includes(asked[requirement.id], owed)
        ]
        if not cured or own is None:
            return check
        cures = tuple(name for version, name in cured if not version)
        performance = replace(own, cures=cures, cures_earlier=tuple(each for each in cured if each[0]))
        return evolve(check, requirement=replace(requirement, performance=performance))

    return [marked(check) for check in checks]


def _amount(forms: "Forms", check: Check) -> int:
    amount = check.term("amount")
    assert amount is not None
    return forms.of(amount, {})


def _text(check: Check) -> str | None:
    amount = check.term("amount")
    return amount.text if amount else None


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

    def turn_to(self, values: Mapping[str, Value]) -> None:
        """Go on with another version's values."""
        self.values, self._calls = values, {}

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
