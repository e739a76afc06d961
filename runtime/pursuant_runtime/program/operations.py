"""The table of operations: what each one takes, gives, reads and may do.

The checker, the analyses, both engines, explanations and mutation know an operation only from its row
here. `OPERATIONS` maps each name to its row. `evaluation.implementations` binds the names to functions.
"""

from collections.abc import Mapping
from enum import Enum
from typing import Any

from attrs import frozen

from pursuant_runtime.program.nodes import Apply, Expression
from pursuant_runtime.program.signatures import Alike, Callback, Holding, Lazy, OneOf, Pattern, Signature
from pursuant_runtime.values.schema import AMOUNTS, NUMBERS


class Reads(Enum):
    """What an operation reads besides its arguments. The argument after the world names which."""

    NOTHING = "nothing"
    CALENDARS = "calendars"  # and the time zone; no log changes either
    FACTS = "facts"
    PREVIOUS = "previous"
    ROSTER = "roster"
    PARAMETER = "parameter"
    EVERYTHING = "everything"


@frozen
class Operation:
    """One row. Each default is the worst case, so a row has to claim whatever makes it harmless."""

    name: str
    signatures: tuple[Signature, ...] = ()  # a call fits at least one
    reads: Reads = Reads.EVERYTHING
    may_raise: bool = True  # leaving aside a figure that outgrows the limit on digits
    may_be_absent: bool = True  # it may give "not given"
    costly: bool = True  # its work grows with a list, or it calls back
    turns_subject: bool = False  # its callback reads parameters as determined for another party
    starts_duty: bool = False
    group: str = ""  # "comparison", "connective" or "sum", for those that are shown or rewritten alike
    words: str = ""  # how a rulebook says it, if mutation can swap it
    swap: str = ""  # the operation that a mutant puts in its place

    def lazy(self, count: int) -> tuple[bool, ...]:
        """Whether each of so many arguments may be put off until the operation asks for it."""
        patterns = self.signatures[0].parameters(count) if self.signatures else None
        return tuple(isinstance(each, Lazy) for each in patterns) if patterns else (False,) * count


def _kinds(*kinds: str) -> OneOf:
    return OneOf(frozenset(kinds))


def _list(item: Pattern) -> Holding:
    return Holding("list", item)


def _per_party(item: Pattern) -> Holding:
    return Holding("per_party", item)


def _takes(*parameters: Pattern, gives: Pattern, **more: Any) -> Signature:
    return Signature(parameters, gives, **more)


def _row(name: str, *signatures: Signature, reads: Reads = Reads.NOTHING, **effects: Any) -> Operation:
    """A row that lists every effect that the operation has."""
    harmless: dict[str, Any] = {"may_raise": False, "may_be_absent": False, "costly": False}
    return Operation(name, signatures, reads, **(harmless | effects))


def _dated(name: str, *signatures: Signature, **effects: Any) -> Operation:
    """A row for an operation that reads the zone or a calendar, and fails outside their range."""
    return _row(name, *signatures, reads=Reads.CALENDARS, may_raise=True, **effects)


def _listed(name: str, *signatures: Signature, **effects: Any) -> Operation:
    """A row for an operation that goes through a list, and so may exceed a limit on work."""
    return _row(name, *signatures, costly=True, may_raise=True, **effects)


_ANY, _WORLD, _OUTCOME, _TUPLE = OneOf(), _kinds("world"), _kinds("outcome"), _kinds("tuple")
_TRUTH, _TEXT, _NAME = _kinds("boolean", "judgement"), _kinds("text"), _kinds("text", "party", "choice")
_WHOLE, _NUMBER, _AMOUNT = _kinds("whole"), OneOf(NUMBERS), OneOf(AMOUNTS)
_DATE, _TIME, _INSTANT, _MONTH = _kinds("date"), _kinds("time"), _kinds("instant"), _kinds("month")
_PERIOD, _RECORD, _MOMENT = _kinds("period"), _kinds("record"), _kinds("date", "instant", "month", "moment")
_T, _U, _A = Alike("T"), Alike("U"), Alike("A", AMOUNTS)
_ORDERED = Alike("O", AMOUNTS | {"date", "time", "instant", "month", "period"})

_ORDERING = _takes(_ORDERED, _ORDERED, gives=_TRUTH)
_EQUALITY = _takes(_T, _T, gives=_TRUTH)
_EXTREME = _takes(_ORDERED, _ORDERED, gives=_ORDERED)
_CONNECTIVE = _takes(_TRUTH, repeated=(Lazy(_TRUTH),), gives=_TRUTH)
_SHIFTS = (
    _takes(_WORLD, _PERIOD, _kinds("date", "instant"), gives=_kinds("date", "instant", "moment")),
    _takes(_WORLD, _PERIOD, _TIME, gives=_TIME),
    _takes(_WORLD, _PERIOD, _MONTH, gives=_MONTH),
)

_ARITHMETIC = (
    _row("+", _takes(_A, _A, gives=_A), group="sum"),
    _row("-", _takes(_A, _A, gives=_A), group="sum"),
    _row("*", _takes(_A, _NUMBER, gives=_A), _takes(_NUMBER, _A, gives=_A)),
    _row("minus", _takes(_A, gives=_A)),
    _row("divide", _takes(_A, _A, gives=_NUMBER), _takes(_A, _NUMBER, gives=_A), may_raise=True),
    _row("absolute", _takes(_A, gives=_A)),
    _row("rounded", _takes(_A, _A, _TEXT, gives=_A), may_raise=True),
    _row("is_multiple", _takes(_A, _A, gives=_TRUTH), may_raise=True),
    _row("higher", _EXTREME, words="the higher", swap="lower"),
    _row("lower", _EXTREME, words="the lower", swap="higher"),
)
_CONDITIONS = (
    _row("==", _EQUALITY, group="comparison", words="is", swap="!="),
    _row("!=", _EQUALITY, group="comparison", words="is not", swap="=="),
    _row("<", _ORDERING, group="comparison", words="below", swap="<="),
    _row("<=", _ORDERING, group="comparison", words="at most", swap="<"),
    _row(">", _ORDERING, group="comparison", words="above", swap=">="),
    _row(">=", _ORDERING, group="comparison", words="at least", swap=">"),
    _listed("same", _EQUALITY),
    _listed("is_in", _takes(_T, _list(_T), gives=_TRUTH)),
    _row("is_given", _takes(_ANY, gives=_TRUTH)),
    _row("negate", _takes(_TRUTH, gives=_TRUTH), group="connective"),
    _row("all_hold", _CONNECTIVE, group="connective", costly=True),
    _row("any_holds", _CONNECTIVE, group="connective", costly=True),
)
_CHOICES = (
    _row("unknown", _takes(_TEXT, gives=_ANY)),
    _row("opinion", _takes(_TEXT, gives=_TRUTH)),
    _row("needed", _takes(_T, gives=_T)),
    _row("failing_which", _takes(_T, Lazy(_T), gives=_T), may_be_absent=True, costly=True),
    _row(
        "choose",
        _takes(_TRUTH, Lazy(_T), repeated=(Lazy(_TRUTH), Lazy(_T)), last=(Lazy(_T),), gives=_T),
        may_be_absent=True,
        costly=True,
    ),
    _row(
        "Case",
        _takes(_TEXT, Lazy(_TRUTH), Lazy(_T), _list(_WHOLE), optional=(_TEXT,), gives=Holding("case", _T)),
    ),
    _listed("settle", _takes(_WORLD, _TEXT, repeated=(Holding("case", _T),), gives=_T), may_be_absent=True),
    _row("using", _takes(_T, Callback((_T,), _U), gives=_U), may_be_absent=True, costly=True),
)
_STATE = (
    _row(
        "determined",
        _takes(_WORLD, _TEXT, Lazy(_T), gives=_T),
        reads=Reads.PARAMETER,
        may_be_absent=True,
        costly=True,
    ),
    _row("promptly", _takes(_WORLD, _TEXT, _INSTANT, gives=_MOMENT), reads=Reads.PARAMETER, may_raise=True),
    _row("facts_of", _takes(_WORLD, _TEXT, _NAME, gives=_RECORD), reads=Reads.FACTS, costly=True),
    _row("previous", _takes(_WORLD, _TEXT, gives=_ANY), reads=Reads.PREVIOUS, may_be_absent=True),
    _listed("every_party", _takes(_WORLD, _TEXT, gives=_list(_NAME)), reads=Reads.ROSTER),
    _row(
        "as_party",
        _takes(_WORLD, _NAME, Callback((), _T), gives=_T),
        turns_subject=True,
        may_be_absent=True,
        costly=True,
    ),
)
_DATES = (
    _row("period", _takes(_NUMBER, _TEXT, _WHOLE, gives=_PERIOD), may_raise=True),
    _row("scaled", _takes(_PERIOD, _NUMBER, gives=_PERIOD), may_raise=True),
    _row("lengthened", _takes(_PERIOD, _PERIOD, gives=_PERIOD)),
    _dated("after", *_SHIFTS),
    _dated("before", *_SHIFTS),
    _dated("date_of", _takes(_WORLD, _INSTANT, gives=_DATE)),
    _dated("time_of", _takes(_WORLD, _INSTANT, gives=_TIME)),
    _dated("time_on", _takes(_WORLD, _TIME, _DATE, gives=_INSTANT)),
    _row("month_of", _takes(_DATE, gives=_MONTH)),
    _row("year_of", _takes(_MONTH, gives=_WHOLE)),
    _row("month_number_of", _takes(_MONTH, gives=_WHOLE)),
    _row("weekday_of", _takes(_DATE, gives=_kinds("choice"))),
    _row("first_day_of", _takes(_MONTH, gives=_DATE), may_raise=True),
    _row("last_day_of", _takes(_MONTH, gives=_DATE), may_raise=True),
    _row("nth_day_of", _takes(_WHOLE, _MONTH, gives=_DATE), may_raise=True),
    _dated("nth_open_day_of", _takes(_WORLD, _TEXT, _WHOLE, _MONTH, gives=_DATE)),
    _dated("is_open", _takes(_WORLD, _TEXT, _DATE, gives=_TRUTH)),
    _dated("open_day_from", _takes(_WORLD, _TEXT, _DATE, keywords={"forward": _TRUTH}, gives=_DATE)),
    _dated("open_days_from", _takes(_WORLD, _TEXT, _DATE, _DATE, gives=_list(_DATE)), costly=True),
    _listed("each_day_from", _takes(_DATE, _DATE, gives=_list(_DATE))),
    _row("days_between", _takes(_DATE, _DATE, gives=_WHOLE)),
    _row(
        "months_between",
        _takes(_DATE, _DATE, gives=_WHOLE),
        _takes(_MONTH, _MONTH, gives=_WHOLE),
        may_raise=True,
    ),
    _row("minutes_between", _takes(_INSTANT, _INSTANT, gives=_NUMBER), _takes(_TIME, _TIME, gives=_NUMBER)),
)
_LISTS = (
    _listed("numbers_from", _takes(_NUMBER, _NUMBER, gives=_list(_WHOLE))),
    _listed("joined", _takes(_list(_T), _list(_T), gives=_list(_T))),
    _listed("where", _takes(_list(_T), Callback((_T,), _TRUTH), gives=_list(_T))),
    _listed("sorted_by", _takes(_list(_T), Callback((_T,), _ANY), _TRUTH, gives=_list(_T))),
    _listed("for_each", _takes(_list(_T), Callback((_T,), _U), gives=_list(_U))),
    _listed("fold", _takes(_U, _list(_T), Callback((_U, _T), _U), gives=_U), may_be_absent=True),
    _listed("repeat", _takes(_U, _NUMBER, Callback((_U,), _U), gives=_U), may_be_absent=True),
    _listed("sum_of", _takes(_list(_A), gives=_A)),
    _listed("average_of", _takes(_list(_A), gives=_A), may_be_absent=True),
    _listed("highest_of", _takes(_list(_ORDERED), gives=_ORDERED), may_be_absent=True),
    _listed("lowest_of", _takes(_list(_ORDERED), gives=_ORDERED), may_be_absent=True),
    _listed("any_of", _takes(_list(_TRUTH), gives=_TRUTH)),
    _listed("all_of", _takes(_list(_TRUTH), gives=_TRUTH)),
    _listed("all_but_first", _takes(_list(_T), gives=_list(_T))),
    _listed("all_but_last", _takes(_list(_T), gives=_list(_T))),
    _listed("distinct", _takes(_list(_T), gives=_list(_T))),
    _row("number_of", _takes(_list(_ANY), gives=_WHOLE), _takes(_per_party(_ANY), gives=_WHOLE)),
    _row("first_of", _takes(_list(_T), gives=_T), may_be_absent=True),
    _row("last_of", _takes(_list(_T), gives=_T), may_be_absent=True),
    _row("item_of", _takes(_list(_T), _NUMBER, gives=_T), may_be_absent=True, may_raise=True),
)
_SHARES = (
    _listed(
        "per_party", _takes(_list(_T), Callback((_T,), _NAME), Callback((_T,), _U), gives=_per_party(_U))
    ),
    _listed("amounts_of", _takes(_per_party(_T), gives=_list(_T))),
    _listed("entries_of", _takes(_per_party(_ANY), gives=_list(_RECORD))),
    _row("amount_for", _takes(_per_party(_T), _NAME, gives=_T), may_be_absent=True),
    _listed("combined", _takes(_per_party(_A), _per_party(_A), _WHOLE, gives=_per_party(_A))),
    _listed(
        "each_scaled",
        _takes(_per_party(_A), _NUMBER, gives=_per_party(_A)),
        _takes(_per_party(_NUMBER), _A, gives=_per_party(_A)),
    ),
    _listed("shared", _takes(_A, _per_party(_AMOUNT), _A, optional=(_per_party(_A),), gives=_per_party(_A))),
    _row(
        "Layer",
        _takes(_TEXT, _TEXT, Lazy(_A), optional=(Lazy(_per_party(_RECORD)),), gives=Holding("layer", _A)),
    ),
    _listed("waterfall", _takes(_WORLD, _A, _A, repeated=(Holding("layer", _A),), gives=_RECORD)),
)
_DUTY_TERMS: dict[str, Pattern] = {
    "due": _MOMENT,
    "key": _TUPLE,
    "amount": _AMOUNT,
    "accepts": Callback((_RECORD,), _TRUTH),
    "subject": _NAME,
    "since": _MOMENT,
    "opens": _MOMENT,
    "looks_back": _TRUTH,
    "looks_back_if_past": _TRUTH,
}
_OUTCOMES = (
    _row(
        "Condition",
        _takes(_TRUTH, _TRUTH, optional=(Callback((), _TUPLE),), keywords={"subject": _NAME}, gives=_OUTCOME),
    ),
    _row("Duty", _takes(_TRUTH, keywords=_DUTY_TERMS, gives=_OUTCOME), starts_duty=True),
)

OPERATIONS: Mapping[str, Operation] = {
    row.name: row
    for rows in (_ARITHMETIC, _CONDITIONS, _CHOICES, _STATE, _DATES, _LISTS, _SHARES, _OUTCOMES)
    for row in rows
}


def operation(name: str) -> Operation:
    """The row for a name. One that is not listed is presumed to read everything, and to fail."""
    return OPERATIONS.get(name) or Operation(name, turns_subject=True, starts_duty=True)


def group_of(expression: Expression | None) -> str:
    return operation(expression.operation).group if isinstance(expression, Apply) else ""
