"""The typed program: what the compiler makes of a rulebook, and what both engines run.

All the sugar of the language is gone. Whatever is not a name, a literal or a record is an operation:
a Python operator, or a function of `pursuant_runtime.v1`.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from attrs import evolve, field, frozen

from pursuant_runtime.program.declarations import Calculation, Calculator, Edition, Requirement, Setting
from pursuant_runtime.values.calendars import Calendar
from pursuant_runtime.values.schema import Schema, Type

#: The variables that every rule is given. No name in a rulebook can start with `$`.
EVENT, PARTY, WORLD, APPLIES = "$event", "$party", "$world", "$applies"


@frozen(order=True)
class Origin:
    file: str
    line: int
    column: int
    provision_id: str


@frozen
class Expression:
    type: Type
    text: str = field(default="", kw_only=True)  # as written; empty if the compiler made it up
    origin: Origin | None = field(default=None, kw_only=True)  # of a figure or a comparison

    @property
    def parts(self) -> tuple["Expression", ...]:
        return ()

    def walk(self) -> Iterator["Expression"]:
        """This node and all below it, in the order written."""
        waiting = [self]
        while waiting:
            yield (part := waiting.pop())
            waiting += part.parts[::-1]

    def rebuilt(self, parts: Sequence["Expression"]) -> "Expression":
        """The same expression, made of other parts."""
        match self:
            case FieldOf():
                return evolve(self, record=parts[0])
            case Apply(arguments=arguments, keywords=keywords):
                named = zip((name for name, _ in keywords), parts[len(arguments) :], strict=True)
                return evolve(self, arguments=tuple(parts[: len(arguments)]), keywords=tuple(named))
            case Use():
                return evolve(self, inputs=tuple(parts))
            case Function() | Sourced() | Quiet():
                return evolve(self, body=parts[0])
            case RecordOf(fields=fields):
                return evolve(self, fields=tuple(zip((name for name, _ in fields), parts, strict=True)))
            case ListOf():
                return evolve(self, items=tuple(parts))
        return self


@frozen
class Literal(Expression):
    value: Any


@frozen
class Variable(Expression):
    name: str


@frozen
class FieldOf(Expression):
    record: Expression
    name: str

    @property
    def parts(self) -> tuple[Expression, ...]:
        return (self.record,)


@frozen
class Apply(Expression):
    operation: str
    arguments: tuple[Expression, ...]
    keywords: tuple[tuple[str, Expression], ...] = ()

    @property
    def parts(self) -> tuple[Expression, ...]:
        return (*self.arguments, *(value for _, value in self.keywords))


@frozen
class Use(Expression):
    """A named value, with its inputs in order."""

    name: str
    inputs: tuple[Expression, ...]

    @property
    def parts(self) -> tuple[Expression, ...]:
        return self.inputs


@frozen
class Function(Expression):
    """Something that an operation evaluates when, and as often as, it needs to."""

    parameters: tuple[str, ...]
    body: Expression

    @property
    def parts(self) -> tuple[Expression, ...]:
        return (self.body,)


@frozen
class RecordOf(Expression):
    fields: tuple[tuple[str, Expression], ...]

    @property
    def parts(self) -> tuple[Expression, ...]:
        return tuple(value for _, value in self.fields)


@frozen
class ListOf(Expression):
    items: tuple[Expression, ...]

    @property
    def parts(self) -> tuple[Expression, ...]:
        return self.items


@frozen
class Sourced(Expression):
    """Logic that another provision supplies, such as a cap in a waterfall."""

    provision_id: str
    body: Expression

    @property
    def parts(self) -> tuple[Expression, ...]:
        return (self.body,)


@frozen
class Quiet(Expression):
    """Logic that the compiler derived from other logic, and that an explanation leaves out."""

    body: Expression

    @property
    def parts(self) -> tuple[Expression, ...]:
        return (self.body,)


@frozen
class Check:
    requirement: Requirement
    applies: Expression | None
    exceptions: tuple[tuple[str, Expression], ...]  # by the citation of each
    outcome: Expression
    watch: Expression | None = None

    @property
    def logic(self) -> list[Expression]:
        return [
            each for each in (self.applies, *dict(self.exceptions).values(), self.outcome, self.watch) if each
        ]

    def term(self, name: str) -> Expression | None:
        """A named part of the outcome, such as a duty's `amount` or `subject`."""
        return dict(self.outcome.keywords).get(name) if isinstance(self.outcome, Apply) else None


@frozen
class Change:
    setting: Setting
    applies: Expression
    value: Expression
    provision_id: str = ""


@frozen
class Value:
    calculation: Calculation
    body: Expression
    provision_id: str
    made_up: bool = False  # by the compiler, so that no user can ask for it


@frozen
class Text:
    """What an explanation quotes of a provision."""

    citation: str
    name: str
    wording: str
    readings: tuple[tuple[str, str], ...]  # its own and those above it, each after its provision's name


@frozen
class VersionProgram:
    edition: Edition
    citations: Mapping[str, str]
    texts: Mapping[str, Text]  # by provision id
    values: Mapping[str, Value]  # each after those that it uses
    changes: tuple[Change, ...]
    checks: tuple[Check, ...]
    calculators: tuple[Calculator, ...] = ()


@frozen
class Program:
    name: str
    title: str
    notice: str
    schema: Schema
    calendars: Mapping[str, Calendar]
    versions: tuple[VersionProgram, ...]
