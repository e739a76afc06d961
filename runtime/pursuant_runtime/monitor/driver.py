"""Feed a log to a monitor, event by event or batch by batch, and account for every row."""

from bisect import bisect_left
from collections.abc import Callable, Iterable
from datetime import date, datetime
from functools import partial

from pursuant_runtime.errors import InputError, RefusedEvent
from pursuant_runtime.evaluation.validator import Validator
from pursuant_runtime.ingest.batches import Batch, Table
from pursuant_runtime.ingest.log import Log, Repeats
from pursuant_runtime.monitor.monitor import Monitor
from pursuant_runtime.monitor.runs import Run
from pursuant_runtime.monitor.screening import Screening
from pursuant_runtime.values.events import Event
from pursuant_runtime.values.zones import end_of

_PROGRESS_EVERY = 10_000


class Uncovered(Exception):
    """The log holds an event that performs a recurring duty, so earlier periods should have been judged."""


def recurring_events(validator: Validator) -> set[str]:
    """The events that perform a recurring duty in some version."""
    return {name for _, edition in validator.timeline() for name in edition.recurring}


class Feeder:
    def __init__(
        self, monitor: Monitor, log: Log, as_of: datetime | None, progress: Callable[[int], None] | None
    ) -> None:
        self.monitor = monitor
        self.log = log
        self.as_of = as_of
        self.progress = progress
        self.repeats = Repeats()
        self.screening = Screening(monitor)
        self.uncovered = recurring_events(monitor.validator) - monitor.covers

    def feed(self, items: Iterable[Event | Batch]) -> None:
        shown = 0
        try:
            for item in items:
                if isinstance(item, Batch):
                    self._batch(item)
                else:
                    self._events([item])
                del item  # before the next batch is read
                if self.progress and self.log.tally.judged >= shown + _PROGRESS_EVERY:
                    shown = self.log.tally.judged
                    self.progress(shown)
        finally:
            self.screening.settle()

    def _events(self, events: Iterable[Event]) -> None:
        monitor, tally, as_of = self.monitor, self.log.tally, self.as_of
        for event in events:
            if event.id is not None and self._is_repeat(event):
                continue
            if as_of is not None and event.at > as_of:
                tally.after_as_of += 1
                continue
            if event.type in self.uncovered:
                monitor.covers.add(event.type)
                raise Uncovered
            try:
                monitor.feed(event)
            except RefusedEvent as error:
                self.log.refuse(error)
            else:
                tally.judged += 1

    def _is_repeat(self, event: Event) -> bool:
        try:
            repeated = self.repeats.is_repeat(event)
        except InputError as error:
            self.log.refuse(error)
            return True
        self.log.tally.repeated += repeated
        return repeated

    def _batch(self, batch: Batch) -> None:
        """Take it a day at a time, so that one version is in force for each part."""
        monitor, start, world = self.monitor, batch.start, self.monitor.world
        while start < batch.end:
            at = batch.times[start]
            day = world.day_of(at)
            last = end_of(day, world.zone)
            if not monitor.used or (self.as_of and at > self.as_of):
                end = batch.end if monitor.used else start + 1
                self._each(batch.part(start, end))
            else:
                end = batch.end_by(min(last, self.as_of or last), start)
                world.dawns(day)
                self._day(batch.part(start, end), day)
            start = end

    def _each(self, batch: Batch) -> None:
        self._events(batch.events(batch.own_tables()))

    def _day(self, batch: Batch, day: date) -> None:
        tables = batch.own_tables()
        if any(table.kind.name in self.uncovered for table in tables):
            self._each(batch)
        elif not any(table.ids for table in tables):
            self._run(batch, tables, day)
        elif self._may_repeat(batch):
            self._each(batch)
        else:
            self._run(batch, tables, day)
            # Only an event at the last instant can be repeated in what follows.
            last = bisect_left(batch.times, batch.times[batch.end - 1], batch.start, batch.end)
            for event in batch.events(batch.part(last, batch.end).own_tables()):
                self.repeats.is_repeat(event)

    def _may_repeat(self, batch: Batch) -> bool:
        tables, times = batch.own_tables(), batch.times
        ids = [each for table in tables for each in table.ids if each]
        if self.repeats.has_any(batch.at, ids):
            return True
        if len(set(ids)) == len(ids):
            return False
        placed = (zip(table.places, table.ids, strict=False) for table in tables)
        return len({(times[place], each) for pairs in placed for place, each in pairs if each}) < len(ids)

    def _run(self, batch: Batch, own: list[Table], day: date) -> None:
        self._reach(batch, batch.start)
        run = Run(batch, day, [], [])
        for table in own:
            left = self.screening.screen(table, day)
            if left or left is None:
                run.tables.append(table.only(list(left)) if left else table)
                run.follow_ups.append(list(left.values()) if left else None)
        self.log.tally.judged += batch.end - batch.start
        if run.tables:
            self.monitor.feed_run(run, partial(self._refuse, run))
        self._reach(batch, batch.end - 1)

    def _refuse(self, run: Run, error: RefusedEvent, place: int) -> None:
        self.log.refuse(error)
        self.log.tally.judged -= 1
        for table, follow_ups in zip(run.tables, run.follow_ups, strict=True):
            if follow_ups and place in table.places:
                self.screening.take_back(table.between(place, place + 1), run.day)

    def _reach(self, batch: Batch, place: int) -> None:
        try:
            self.monitor.advance(batch.times[place])
        except InputError as error:
            event = batch.event(place)
            raise error.at(event.file, event.line) from None
