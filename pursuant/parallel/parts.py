"""Replay the events of one part of the keys, or those that the unsplit rules need."""

from collections.abc import Callable
from datetime import datetime

from msgspec import Struct
from msgspec.structs import replace

from pursuant.parallel.job import workplace
from pursuant.parallel.partition_file import Filed
from pursuant.parallel.subsets import for_part
from pursuant.parallel.verdicts import Refusal, Verdicts, into_scratch, refusal, verdicts_of
from pursuant_runtime.errors import RefusedEvent
from pursuant_runtime.ingest.batches import Batch
from pursuant_runtime.monitor.check import Judging
from pursuant_runtime.monitor.monitor import Monitor
from pursuant_runtime.monitor.runs import Run
from pursuant_runtime.program.declarations import Edition
from pursuant_runtime.program.plan import Node
from pursuant_runtime.values.events import Event
from pursuant_runtime.values.zones import end_of


class Whole(Struct):
    """What a part needs to know of the whole log."""

    filed: list[Filed]
    began: datetime
    as_of: datetime
    covers: frozenset[str]


class Replayed(Struct):
    verdicts: Verdicts
    editions: list[Edition]  # those that were in force
    as_of: datetime | None  # in the rulebook's zone


def judge_part(folder: str, whole: Whole, nodes: frozenset[Node], part: int | None) -> Replayed:
    """A task. The unsplit part, None, also runs the keyed rules that its own rest on, but silently."""
    place = workplace(folder)
    job, plan = place.job, place.job.plan
    own = {name for kind, name in (plan.unsplit if part is None else plan.keyed) if kind == "rule"}
    validator = for_part(place.validator, plan, nodes, part, job.parts)
    judging = Judging(validator, replace(job.settings, covers=whole.covers), own)
    monitor, refusals = judging.monitor, list[Refusal]()

    def refuse(error: RefusedEvent, event: Event) -> None:
        if not job.options.keep_going:
            raise error
        refusals.append(refusal(monitor, event, error))

    with into_scratch(place, judging):
        monitor.begin(whole.began)
        for items in (
            window for filed in whole.filed for window in filed.windows(nodes, part, validator.schema)
        ):
            place.carry_on()
            for item in items:
                if isinstance(item, Batch):
                    _feed(monitor, item, refuse)
                    continue
                try:
                    monitor.feed(item)
                except RefusedEvent as error:
                    refuse(error, item)
        as_of = judging.finish(whole.as_of)
    return Replayed(verdicts_of(judging, refusals), [index.edition for index in monitor.used], as_of)


def _feed(monitor: Monitor, batch: Batch, refuse: Callable[[RefusedEvent, Event], None]) -> None:
    start, world = batch.start, monitor.world
    while start < batch.end:
        day = world.day_of(batch.times[start])
        end = batch.end_by(end_of(day, world.zone), start)
        world.dawns(day)
        monitor.advance(batch.times[start])
        own = batch.part(start, end)
        tables = own.own_tables()
        monitor.feed_run(
            Run(own, day, tables, [None] * len(tables)),
            lambda error, place: refuse(error, batch.event(place)),
        )
        start = end
