"""Take a run of one day's events in turn, straight from their tables' columns where that is enough."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date
from itertools import repeat
from operator import call
from typing import TYPE_CHECKING, Any

from msgspec import Struct

from pursuant_runtime.evaluation.operations.choices import TROUBLE
from pursuant_runtime.ingest.batches.tables import Batch, Table
from pursuant_runtime.monitor.lanes import Lane
from pursuant_runtime.monitor.plain_duties import serving, starting, trigger_matters
from pursuant_runtime.monitor.shortcuts import is_quick
from pursuant_runtime.program.declarations import Requirement
from pursuant_runtime.values.events import Take
from pursuant_runtime.values.schema import EventType

if TYPE_CHECKING:
    from pursuant_runtime.monitor.monitor import Monitor

#: Each step of it takes one event, or gives True if that event has still to be taken.
Turns = Iterator[Any]
#: Takes a table whose events all have times, and their day. Gives None if it cannot help.
ByColumn = Callable[[Table, date], Turns | None]


class Run(Struct):
    """The events of a batch that screens have not wholly dealt with."""

    batch: Batch
    day: date
    tables: list[Table]
    follow_ups: list[Sequence[Take] | None]  # for each event of a table that was screened


class Runs(dict[str, ByColumn | None]):
    """By type of event, for the version in force."""

    def __init__(self, monitor: "Monitor") -> None:
        self.monitor = monitor

    def __missing__(self, name: str) -> ByColumn | None:
        found = self[name] = _by_column(self.monitor, self.monitor.world.schema.events[name])
        return found

    def turns(self, run: Run) -> list[Turns]:
        """One for each table."""
        return [self._turns(run, *each) for each in zip(run.tables, run.follow_ups, strict=True)]

    def _turns(self, run: Run, table: Table, follow_ups: Sequence[Take] | None) -> Turns:
        if follow_ups is not None:
            return map(call, follow_ups, run.batch.events_of(table))
        by_column = self[table.kind.name] if table.offset is not None else None
        turns = by_column and by_column(table, run.day)
        return turns or map(self.monitor.shortcuts[table.kind.name], run.batch.events_of(table))


def _by_column(monitor: "Monitor", kind: EventType) -> ByColumn | None:
    """For an event that only starts one duty, or only performs one kind."""
    index = monitor.index
    pools = [pool.values() for pool in monitor.duties.lanes.get(kind.name, {}).values()]
    entries = index.on_event.get(kind.name, [])
    if monitor.explain or kind.name in index.settings or len(pools) + len(entries) != 1:
        return None
    if pools:
        return _performing(monitor, *pools[0]) if is_quick(monitor, pools[0]) else None
    [(requirement, _)] = entries
    return _triggering(monitor, kind, requirement) if requirement.id in index.logic.terms else None


def _rows(table: Table, names: Sequence[str]) -> Iterable[tuple[Any, ...]]:
    return zip(*map(table.column, names), strict=True) if names else repeat(())


def _performing(monitor: "Monitor", lane: Lane) -> ByColumn:
    serve, matching, total = serving(monitor, lane), lane.matching, lane.terms.total

    def turns(table: Table, _: date) -> Turns:
        keys = table.column(matching[0]) if len(matching) == 1 else _rows(table, matching)
        offers = table.column(total.name) if total else repeat(1)
        return serve(zip(table.subjects, keys, offers, table.lines(), repeat(None), strict=False), table.file)

    return turns


def _triggering(monitor: "Monitor", kind: EventType, requirement: Requirement) -> ByColumn | None:
    assert requirement.performance is not None
    if kind.key and not requirement.performance.matching:
        return None
    world, quick = monitor.world, monitor.index.logic.terms[requirement.id]
    start, keeps_trigger = starting(monitor, requirement), trigger_matters(monitor, requirement)

    def turns(table: Table, day: date) -> Turns | None:
        if any(world.is_determined_by_subject(name) for name in quick.parameters):
            return None
        world.turn_to("")
        try:
            terms = quick.prepare(world, day)
        except TROUBLE:
            return None
        triggers = zip(
            _rows(table, quick.columns),
            table.subjects,
            table.column("at"),
            table.ids or repeat(None),
            table.lines(),
            table.records() if keeps_trigger else repeat(None),
            strict=False,
        )
        return start(triggers, terms, table.file, None)

    return turns
