"""Read a calendar's CSV file."""

import re
from datetime import date
from typing import cast

from pursuant_grammar.diagnostics import Diagnostic, Span, did_you_mean
from pursuant_runtime.errors import InputError
from pursuant_runtime.ingest.decoding import Decoder
from pursuant_runtime.ingest.readers import read_table
from pursuant_runtime.values.calendars import Calendar
from pursuant_runtime.values.periods import WEEKDAYS
from pursuant_runtime.values.schema import DATE, Schema

ENTRIES = ("source", "first day", "last day", "weekend", "closed", "open", "disputed")


def read_calendar(term: str, file: str, text: str, faults: list[Diagnostic]) -> Calendar | None:
    before = len(faults)

    def fault(line: int | None, message: str, hint: str) -> None:
        faults.append(Diagnostic("calendar", message, Span(file, line or 1), hint))

    try:
        rows = list(read_table(text, file, ("date", "entry", "detail")))
    except InputError as error:
        fault(error.line, f"The calendar {error.cause}", error.remedy)
        return None
    decoder = Decoder(Schema("UTC", (), (), {}, {}, {}), dialect="table")
    sources = []
    entries: dict[str, dict[date, str]] = {entry: {} for entry in ENTRIES}
    weekends = {}
    for line, row in rows:
        entry, detail = " ".join(row.get("entry", "").lower().split()), row.get("detail", "").strip()
        if entry == "source":
            sources.append(detail)
            continue
        if entry not in ENTRIES:
            fault(
                line,
                f"{entry!r} is no kind of entry",
                did_you_mean(entry, ENTRIES, f"Use {', '.join(ENTRIES)}."),
            )
            continue
        try:
            day = cast(date, decoder.value(DATE, row.get("date", "")))
        except InputError as error:
            fault(line, f"The date {error.cause}", error.remedy)
            continue
        if day in entries.get({"closed": "open", "open": "closed"}.get(entry, ""), ()) or (
            entry == "weekend" and day in weekends
        ):
            fault(line, f"{day} has entries that contradict each other", "Keep one of them.")
        entries[entry][day] = "; ".join(filter(None, [entries[entry].get(day), detail]))
        if entry == "weekend":
            names = re.findall(r"\w+", detail.lower())
            days = {at for at, name in enumerate(WEEKDAYS) for each in names if each in (name, name[:3])}
            if names != ["none"] and not 0 < len(days) == len(names):
                fault(
                    line, f"{detail!r} is not a list of weekdays", "Write it like Saturday Sunday, or none."
                )
            weekends[day] = tuple(sorted(days))
    if len(faults) > before:
        return None
    first, last = list(entries["first day"]), list(entries["last day"])
    if len(first) != 1 or len(last) != 1 or first > last:
        fault(1, "A calendar has one `first day` and one later `last day`", "They give the range it covers.")
    elif not weekends or min(weekends) > first[0]:
        fault(
            1, "The calendar gives no weekend for its first day", f"Add: {first[0]},weekend,Saturday Sunday"
        )
    if len(faults) > before:
        return None
    closed, opened, disputed = (
        {day.isoformat(): detail for day, detail in sorted(entries[entry].items())}
        for entry in ("closed", "open", "disputed")
    )
    return Calendar(
        term, " ".join(sources), first[0], last[0], tuple(sorted(weekends.items())), closed, opened, disputed
    )
