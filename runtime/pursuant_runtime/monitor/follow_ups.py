"""Judge the events that screens have not passed."""

from collections.abc import Sequence
from functools import partial
from operator import itemgetter
from typing import Any

from pursuant_runtime.evaluation.validator import Screen
from pursuant_runtime.monitor.index import Entry
from pursuant_runtime.monitor.monitor import Monitor
from pursuant_runtime.monitor.recorder import Occasion, Remark
from pursuant_runtime.results.findings import Place
from pursuant_runtime.values.events import Event, Take
from pursuant_runtime.values.unknown import Undecided

_MAX_REMARKS = 1000


class FollowUps(dict[tuple[int, ...], Take]):
    """By the places of the requirements left open. Good for one day, and until the next determination."""

    def __init__(self, monitor: Monitor, entries: Sequence[Entry], screens: Sequence[Screen]) -> None:
        self.monitor, self.entries, self.screens = monitor, entries, screens

    def __missing__(self, places: tuple[int, ...]) -> Take:
        screen = self.screens[places[0]]
        if len(places) == 1 and screen.repeatable:
            self[places] = _repeating(self.monitor, self.entries[places[0]], screen)
        else:
            self[places] = partial(self.monitor.judge_screened, [self.entries[each] for each in places])
        return self[places]


def _repeating(monitor: Monitor, entry: Entry, screen: Screen) -> Take:
    """A fault tends to recur, and what was said of the same values once holds again."""
    requirement, version, record = entry[0], monitor.index.edition.id, monitor.recorder.record
    values_in = itemgetter(*screen.columns)
    remarks: dict[Any, Remark] = {}

    def take(event: Event) -> object:
        values = values_in(event.fields)
        try:
            remark = remarks.get(values)
        except Undecided:
            return monitor.judge_screened([entry], event)
        if remark is None:
            if (remark := monitor.judge_screened([entry], event)) and len(remarks) < _MAX_REMARKS:
                remarks[values] = remark
            return None
        status, message, doubt = remark
        key, places = monitor.key_text(event), (Place(event.file, event.line),)
        occasion = Occasion(requirement, version, event.subject, key, event.at, event.fields, {}, places)
        return record(occasion, status, event.at, message, doubt)

    return take
