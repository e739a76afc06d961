"""A deadline on a strip of the calendar."""

from collections.abc import Mapping
from datetime import date

from markupsafe import Markup

from pursuant.publish.markup import day
from pursuant.publish.pictures.drawing import Drawing, figure
from pursuant_compiler.figures import MONTHS
from pursuant_runtime.values.calendars import Calendar, days_from
from pursuant_runtime.values.periods import WEEKDAYS

_CELL = 44
#: A longer strip keeps only the days near one that is marked.
_LONGEST = 15


def _why_closed(calendar: Calendar | None, each: date) -> str | None:
    return calendar.why_closed(each) if calendar and calendar.first <= each <= calendar.last else None


def calendar_strip(marks: Mapping[str, date], calendar: Calendar | None, caption: str) -> Markup:
    """`marks` gives the day of `due`, and of any of `event` and `done`."""
    days = list(days_from(min(marks.values()), max(marks.values())))
    cells: list[date | int] = []  # a number stands for that many days left out
    for each in days:
        if len(days) <= _LONGEST or any(abs((each - mark).days) < 3 for mark in marks.values()):
            cells.append(each)
        elif isinstance(cells[-1], int):
            cells[-1] += 1
        else:
            cells.append(1)
    stacked = max(list(marks.values()).count(each) for each in marks.values())
    drawing = Drawing(_CELL * len(cells), 64 + 14 * stacked)
    holidays, month, any_closed = [], 0, False
    for place, cell in enumerate(cells):
        left, middle = _CELL * place, _CELL * place + _CELL // 2
        if isinstance(cell, int):
            drawing.text(middle, 36, f"+{cell}", "s")
            drawing.text(middle, 50, "day" if cell == 1 else "days", "s")
            continue
        if cell.month != month:
            month = cell.month
            drawing.text(middle, 11, MONTHS[month - 1][:3], "s")
        closed = _why_closed(calendar, cell)
        any_closed |= bool(closed)
        if calendar and closed and cell.isoformat() in calendar.closed:
            holidays.append(f"{day(cell)}, {closed}")
        style = " ".join(filter(None, ["closed" * bool(closed), "due" * (cell == marks["due"])]))
        drawing.box(left + 2, 17, _CELL - 4, 42, style)
        drawing.text(middle, 33, WEEKDAYS[cell.weekday()][:3].title(), "s")
        drawing.text(middle, 51, str(cell.day), "x" if closed else "b")
        for line, name in enumerate(name for name, marked in marks.items() if marked == cell):
            drawing.text(middle, 73 + 14 * line, name, "mark")
    if calendar and any_closed:
        caption += f" A struck day is no {calendar.term}" + (
            f" ({'; '.join(holidays)})." if holidays else "."
        )
    return figure("days", drawing.svg("Calendar"), caption)
