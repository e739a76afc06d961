"""Read one slice of time: judge the rules that have no state, and file the events that the others need."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from datetime import datetime
from functools import partial
from itertools import repeat
from operator import attrgetter
from typing import Any

from msgspec import Struct
from msgspec.structs import replace

from pursuant.parallel.byte_ranges import InPlace
from pursuant.parallel.job import workplace
from pursuant.parallel.partition_file import Filed, Filing
from pursuant.parallel.sorted_runs import FromRuns
from pursuant.parallel.subsets import for_slice
from pursuant.parallel.tallies import Account, Share
from pursuant.parallel.verdicts import Refusal, Verdicts, into_scratch, refusal, verdicts_of
from pursuant_runtime.errors import RefusedEvent
from pursuant_runtime.ingest.batches import Batch
from pursuant_runtime.monitor.check import Judging
from pursuant_runtime.monitor.driver import Feeder
from pursuant_runtime.monitor.monitor import Monitor
from pursuant_runtime.monitor.runs import Run
from pursuant_runtime.program.plan import Node, Plan, closure
from pursuant_runtime.values.events import DETERMINATION, WAIVER, Event, Take


class Sliced(Struct):
    account: Account
    verdicts: Verdicts
    filed: Filed
    span: tuple[datetime, datetime] | None  # of all the events that were read
    notices: list[Event]
    types: set[str]  # of the events that were put to the monitor one by one
    began: datetime | None  # the event that started the clock
    reached: datetime | None  # where the clock stopped


class _Sorter(Monitor):
    """Gets each event that is neither a repeat, nor after the as-of time, nor passed by a screen."""

    def __init__(self, filing: Filing, judged: set[str], *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        self.filing = filing
        self.judged = judged
        self.types: set[str] = set()
        self.notices: list[Event] = []
        self.refusals: list[Refusal] = []
        self.began: datetime | None = None
        self.ticking = False  # whether an event of this slice has moved the clock

    def catch_up(self, notices: Iterable[Event]) -> None:
        for event in notices:
            with suppress(RefusedEvent):
                super().feed(event)
        self.ticking = False

    def begin(self, at: datetime) -> None:
        super().begin(at)
        self.began = at

    def advance(self, to: datetime) -> None:
        super().advance(to)
        self.ticking = True

    def feed(self, event: Event, only: Take | None = None) -> None:
        self.types.add(event.type)
        if event.type in (DETERMINATION, WAIVER):
            self.notices.append(event)
            super().feed(event)
            self.ticking = True
            self.filing.add([event])
            return
        try:
            if not self.used or event.type in self.judged:
                super().feed(event, only)
            else:
                self.advance(event.at)
        except RefusedEvent as error:
            if self.used:
                self.refusals.append(refusal(self, event, error))
            raise
        finally:
            # Even if it is refused, for its other rules may have a fault that one process would meet first.
            self.ticking = bool(self.used)
            if self.used and event.type in self.filing.wanted:
                self.filing.add([event])

    def feed_run(self, run: Run, refuse: Callable[[RefusedEvent, int], None]) -> None:
        """The clock is moved on afterwards, so the events that are not judged here need only be filed."""
        passed: list[Event] = []
        tables, sources = [], []
        for table, follow_ups in zip(run.tables, run.follow_ups, strict=True):
            if table.kind.name not in self.judged and self.filing.takes_by_column(table):
                self.types.add(table.kind.name)
                self.filing.add_table(table)
            else:
                tables.append(table)
                sources.append(zip(run.batch.events_of(table), follow_ups or repeat(None), strict=False))
        for place, source in zip(*run.batch.in_turn(tables, sources), strict=True):
            event, follow_up = next(source)
            if event.type not in self.judged:
                passed.append(event)
                continue
            self._pass_on(passed)
            try:
                self.feed(event, follow_up)
            except RefusedEvent as error:
                refuse(error, place)
        self._pass_on(passed)

    def _pass_on(self, events: list[Event]) -> None:
        if events:
            self.types.update(map(attrgetter("type"), events))
            self.filing.add(events)
            events.clear()


def judged_in_slices(plan: Plan) -> set[str]:
    """The types of event that set off a rule with no state."""
    rules: list[Node] = [("rule", each.check) for each in plan.placements if each.split == "range"]
    return {name for kind, name in closure(plan.needs, rules) if kind == "event"}


def judge_slice(folder: str, source: InPlace | FromRuns, earlier: Sequence[Event]) -> Sliced:
    """A task. `earlier` holds the determinations and waivers of the slices before this one."""
    place = workplace(folder)
    job, schema = place.job, place.validator.schema
    log = Share(place, [])
    span: list[datetime] = []

    def timed(items: Iterable[Event | Batch]) -> Iterator[Event | Batch]:
        item = None
        for item in items:
            if not span:
                span.append(item.at)
            yield item
            filing.write_if_full()
        if item is not None:
            span.append(item.times[item.end - 1] if isinstance(item, Batch) else item.at)

    with place.new_file() as file:
        filing = Filing(job.plan, job.parts, schema, file)
        validator = for_slice(place.validator, job.plan, filing.wanted)
        # No recurring duty is judged here, so there is no call to start again when its event turns up.
        settings = replace(job.settings, covers=frozenset(schema.events))
        judging = Judging(validator, settings, kind=partial(_Sorter, filing, judged_in_slices(job.plan)))
        sorter = judging.monitor
        assert isinstance(sorter, _Sorter)
        with into_scratch(place, judging):
            sorter.catch_up(earlier)
            Feeder(sorter, log, settings.as_of, place.carry_on).feed(timed(source.read(log)))
        return Sliced(
            log.account(),
            verdicts_of(judging, sorter.refusals),
            filing.close(),
            (span[0], span[1]) if span else None,
            sorter.notices,
            sorter.types,
            sorter.began,
            sorter.now if sorter.ticking else None,
        )
