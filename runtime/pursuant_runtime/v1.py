"""All that an emitted validator imports.

Users keep emitted files, so every name here keeps its meaning and its arguments for good. A change
that cannot do so belongs in a `v2`.
"""

import warnings
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from pursuant_runtime.evaluation.operations.amounts import (
    absolute,
    divide,
    higher,
    is_multiple,
    lower,
    multiply,
    rounded,
)
from pursuant_runtime.evaluation.operations.choices import (
    Case,
    all_hold,
    any_holds,
    as_party,
    choose,
    determined,
    every_party,
    facts_of,
    failing_which,
    is_given,
    is_in,
    needed,
    not_given,
    opinion,
    previous,
    same,
    settle,
    unknown,
    using,
)
from pursuant_runtime.evaluation.operations.dates import (
    after,
    before,
    date_of,
    days_between,
    duration,
    each_day_from,
    first_day_of,
    is_open,
    last_day_of,
    lengthened,
    minutes_between,
    month_number_of,
    month_of,
    months_between,
    nth_day_of,
    nth_open_day_of,
    open_day_from,
    open_days_from,
    period,
    scaled,
    time_of,
    time_on,
    weekday_of,
    year_of,
)
from pursuant_runtime.evaluation.operations.lists import (
    all_but_first,
    all_but_last,
    all_of,
    amount_for,
    amounts_of,
    any_of,
    average_of,
    combined,
    distinct,
    each_scaled,
    entries_of,
    first_of,
    fold,
    for_each,
    highest_of,
    item_of,
    joined,
    last_of,
    lowest_of,
    number_of,
    numbers_from,
    per_party,
    repeat,
    sorted_by,
    sum_of,
    where,
)
from pursuant_runtime.evaluation.operations.shares import Layer, shared, waterfall
from pursuant_runtime.evaluation.outcomes import Condition, Duty, Excepted, promptly, unless
from pursuant_runtime.evaluation.validator import Logic, Validator
from pursuant_runtime.evaluation.world import remembered
from pursuant_runtime.ingest.log import Log
from pursuant_runtime.monitor.check import Moment, check_log, settings_for
from pursuant_runtime.program.declarations import (
    Calculation,
    Calculator,
    Edition,
    Performance,
    Requirement,
    Setting,
    Trigger,
)
from pursuant_runtime.results.findings import Finding
from pursuant_runtime.results.report import Source
from pursuant_runtime.values.calendars import Calendar
from pursuant_runtime.values.numbers import Ratio
from pursuant_runtime.values.periods import Month, Period
from pursuant_runtime.values.schema import Currency, EventType, Field, Schema, Type
from pursuant_runtime.values.unknown import Unknown, negate

__all__ = [
    "Calculation",
    "Calculator",
    "Calendar",
    "Case",
    "Condition",
    "Currency",
    "Duty",
    "Edition",
    "EventType",
    "Excepted",
    "Field",
    "Layer",
    "Logic",
    "Month",
    "Performance",
    "Period",
    "Ratio",
    "Requirement",
    "Schema",
    "Setting",
    "Source",
    "Trigger",
    "Type",
    "Unknown",
    "Validator",
    "absolute",
    "after",
    "all_but_first",
    "all_but_last",
    "all_hold",
    "all_of",
    "amount_for",
    "amounts_of",
    "any_holds",
    "any_of",
    "as_party",
    "average_of",
    "before",
    "choose",
    "combined",
    "date_of",
    "days_between",
    "determined",
    "distinct",
    "divide",
    "duration",
    "each_day_from",
    "each_scaled",
    "entries_of",
    "every_party",
    "facts_of",
    "failing_which",
    "findings_of",
    "first_day_of",
    "first_of",
    "fold",
    "for_each",
    "higher",
    "highest_of",
    "is_given",
    "is_in",
    "is_multiple",
    "is_open",
    "item_of",
    "joined",
    "last_day_of",
    "last_of",
    "lengthened",
    "lower",
    "lowest_of",
    "minutes_between",
    "month_number_of",
    "month_of",
    "months_between",
    "multiply",
    "needed", "negate",
    "not_given",
    "nth_day_of",
    "nth_open_day_of",
    "number_of",
    "numbers_from",
    "open_day_from",
    "open_days_from",
    "opinion",
    "per_party",
    "period",
    "previous",
    "promptly",
    "remembered",
    "repeat",
    "rounded",
    "same",
    "scaled",
    "settle",
    "shared",
    "sorted_by",
    "sum_of",
    "time_of",
    "time_on",
    "unknown",
    "unless",
    "using",
    "waterfall",
    "weekday_of",
    "where",
    "year_of",
]  # fmt: skip


def findings_of(
    validator: Validator,
    events: Iterable[Mapping[str, Any]],
    as_of: Moment | None = None,
    include_complied: bool = True,
    covers: Iterable[str] = (),
) -> Iterator[Finding]:
    """Judge events in any order, and yield the findings in the order of a report."""
    settings = settings_for(validator, as_of, include_complied, False, covers)
    report = check_log(validator, Log(validator.schema, events), settings)
    if unknown_names := [*report.tally.unknown_types, *report.tally.unknown_fields]:
        warnings.warn(
            f"Not known to {validator.name}, so not judged: {', '.join(unknown_names)}", stacklevel=2
        )
    yield from report.findings
