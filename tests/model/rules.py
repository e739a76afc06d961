"""Abstract rules and logs: the plain data that the generator draws and the model judges."""

from dataclasses import dataclass, field, fields, is_dataclass
from datetime import date, datetime
from typing import NamedTuple

data = dataclass(frozen=True)


@data
class Expr:
    """An expression. `op` is a key of `forms.FORMS`, or a special form that `values.Reach` knows."""

    op: str
    type: str
    args: tuple = ()
    detail: object = None


@data
class Scope:
    kind: str  # "when", "breach", "always", "every" or "lasted"
    event: str | None = None
    breached: tuple = ()
    each: str | None = None  # the period of "every"
    house: bool = False  # "every" for the House, not for each Member
    condition: Expr | None = None
    period: Expr | None = None


@data
class Require:
    condition: Expr
    forbid: bool = False
    who: Expr | None = None


@data
class Duty:
    event: str
    deadline: str  # "within", "within of", "by", "no later than", "during", or the deadline's one word
    period: Expr | None = None
    time: Expr | None = None
    forbid: bool = False
    who: Expr | None = None
    matching: tuple = ()
    where: Expr | None = None
    total: Expr | None = None
    earlier: bool = False
    parameter: str | None = None  # the NAME of `unless NAME is determined`


@data
class Set:
    fact: str
    value: Expr
    where: Expr | None = None


@data
class Exempt:
    rules: tuple
    condition: Expr


@data
class Parameter:
    name: str
    type: str
    default: Expr | None


@data
class Formula:
    """A value. Each of `cases` is (where, value), and goes before those that follow it."""

    name: str
    type: str
    inputs: tuple | None  # (name, type) pairs, or None for `given Member`
    cases: tuple
    subject_to: bool = False


@data
class Table:
    """A table. Each of `rows` is (cells, value). A cell is a tuple of literals, empty for `anything`."""

    name: str
    type: str
    inputs: tuple
    keys: tuple
    rows: tuple
    otherwise: Expr | None


@data
class Schedule:
    """A schedule by money. Each of `rows` is (start word, start, end word, end, value)."""

    name: str
    type: str
    rows: tuple
    inputs: tuple = (("price", "money"),)


@data
class Waterfall:
    """A waterfall over `assets`, `reserves` and the shared layer `holders`, in the order of `layers`."""

    name: str
    layers: tuple  # (name, `up to` or None)
    excluded: Expr | None
    cap: Expr | None
    capped_where: Expr | None
    reshared: bool
    type: str = "result"
    inputs: tuple = (("loss", "money"), ("assets", "money"), ("reserves", "money"), ("holders", "holding[]"))


@data
class Rule:
    id: str
    body: object
    scope: Scope | None = None
    where: Expr | None = None
    only: Expr | None = None


@data
class Amendment:
    id: str
    effective: date
    changed: tuple = ()
    inserted: tuple = ()
    deleted: tuple = ()
    renumbered: tuple = ()  # (id, new number)
    follow: tuple | None = None  # the ids under `open duties`, empty for all, or None with no such clause


class Version(NamedTuple):
    start: date
    rules: dict  # by id, in the rulebook's order
    numbers: dict
    follow: tuple | None


@data
class Book:
    zone: str
    first_day: date  # where the logs start
    initial: tuple  # (fact, value)
    keyed: tuple  # the events that are `keyed by ref`
    rules: tuple
    amendments: tuple = ()

    def versions(self):
        rules = {rule.id: rule for rule in self.rules}
        numbers = {id: id for id in rules}
        found = [Version(date(2015, 1, 1), rules, numbers, None)]
        for each in self.amendments:
            rules = rules | {rule.id: rule for rule in each.changed + each.inserted}
            rules = {id: rule for id, rule in rules.items() if id not in each.deleted}
            numbers = numbers | {rule.id: rule.id.split(":")[1] for rule in each.inserted}
            numbers |= dict(each.renumbered)
            found.append(Version(each.effective, rules, numbers, each.follow))
        return found


@data
class Row:
    """An event. The product is not shown the fields in `blank`, nor the clock time if `at` is among them."""

    type: str
    at: datetime
    fields: dict
    id: str | None = None
    blank: frozenset = field(default_factory=frozenset)
    last: bool = False  # comes after the other rows of its instant, wherever it is in the file
    serial: int = 0  # stays with the row when others are removed


@data
class Log:
    rows: tuple
    last_day: date
    covers: tuple


class Finding(NamedTuple):
    provision: str
    citation: str
    subject: str
    key: str | None
    status: str
    at: datetime
    due: date | datetime | None
    amount: object
    line: int | None  # of the trigger


def walk(thing):
    """`thing` and every piece of abstract rule inside it."""
    if is_dataclass(thing):
        yield thing
        thing = tuple(getattr(thing, each.name) for each in fields(thing))
    if isinstance(thing, tuple):
        for each in thing:
            yield from walk(each)
