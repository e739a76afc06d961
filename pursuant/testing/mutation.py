"""Alter a rulebook's figures, comparisons and periods, one at a time."""

from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any

from attrs import evolve, field, frozen

from pursuant_runtime.evaluation.interpreter import Interpreter, Variables
from pursuant_runtime.evaluation.world import World
from pursuant_runtime.program.nodes import Apply, Expression, Literal, Origin, Program, VersionProgram
from pursuant_runtime.program.operations import operation
from pursuant_runtime.values.formatting import as_text
from pursuant_runtime.values.periods import Period
from pursuant_runtime.values.schema import AMOUNTS

#: A place in the source, and what stands there: an amendment may put another figure in the same place.
Site = tuple[Origin, str]


@frozen
class Mutant:
    site: Site
    before: str
    after: str
    replacement: Any = field(eq=False)  # a value, or an operation's name

    @property
    def origin(self) -> Origin:
        return self.site[0]


def site_of(expression: Expression) -> Site | None:
    if expression.origin is None:
        return None
    return expression.origin, expression.operation if isinstance(expression, Apply) else expression.text


class Watcher(Interpreter):
    """Notes which provisions and sites an example reaches."""

    def __init__(self, version: VersionProgram, provisions: set[str], sites: set[Site]) -> None:
        super().__init__(version)
        self.provisions = provisions
        self.sites = sites

    def enter(self, provision_id: str, world: World) -> None:
        self.provisions.add(provision_id)

    def compute(self, expression: Expression, variables: Variables) -> Any:
        if site := site_of(expression):
            self.sites.add(site)
        return super().compute(expression, variables)


class Mutated(Interpreter):
    def __init__(self, version: VersionProgram, mutant: Mutant) -> None:
        super().__init__(version)
        self.mutant = mutant

    def compute(self, expression: Expression, variables: Variables) -> Any:
        if expression.origin and site_of(expression) == self.mutant.site:
            if not isinstance(expression, Apply):
                return self.mutant.replacement
            expression = evolve(expression, operation=self.mutant.replacement)
        return super().compute(expression, variables)


def mutants_of(program: Program) -> list[Mutant]:
    found: dict[Mutant, None] = {}
    for part in (part for version in program.versions for logic in version.logic for part in logic.walk()):
        site = site_of(part)
        if site and isinstance(part, Apply) and (row := operation(part.operation)).swap:
            found[Mutant(site, row.words, operation(row.swap).words, row.swap)] = None
        elif site and isinstance(part, Literal):
            for value in _neighbours(part):
                found[Mutant(site, part.text, as_text(value, part.type, program.schema), value)] = None
    return sorted(found, key=lambda mutant: (mutant.site, mutant.after))


def _neighbours(literal: Literal) -> list[Any]:
    """One step either way: in a figure's last written digit, a day, or a minute."""
    value = literal.value
    if literal.type.kind in AMOUNTS:
        step: Any = 1 if isinstance(value, int) else Decimal(1).scaleb(min(value.as_tuple().exponent, 0))
        return [value + step, *([value - step] if value else [])]
    if isinstance(value, Period):
        step = 60 if value.unit == "seconds" and value.count % 60 == 0 else 1
        return [Period(value.count + each, value.unit) for each in (step, -step) if value.count + each >= 0]
    if isinstance(value, time):
        moment = datetime.combine(date(2000, 1, 2), value)
        return [(moment + timedelta(minutes=each)).time() for each in (1, -1)]
    if isinstance(value, date):
        step = timedelta(minutes=1) if isinstance(value, datetime) else timedelta(days=1)
        return [value + step, value - step]
    return []
