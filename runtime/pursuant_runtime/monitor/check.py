"""Judge a whole log."""

from collections import Counter, deque
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import date, datetime
from functools import partial

from msgspec import Struct
from msgspec.structs import replace

from pursuant_runtime.errors import InputError
from pursuant_runtime.evaluation.validator import Validator
from pursuant_runtime.ingest.batches import Batch, NotPlain, can_batch, in_batches, sorted_events
from pursuant_runtime.ingest.batches.from_events import gathered
from pursuant_runtime.ingest.decoding import Decoder
from pursuant_runtime.ingest.decoding.times import within_range
from pursuant_runtime.ingest.log import Log, OutOfOrder
from pursuant_runtime.monitor.driver import Feeder, Uncovered
from pursuant_runtime.monitor.monitor import Monitor
from pursuant_runtime.program.declarations import Edition, Requirement
from pursuant_runtime.results.findings import STATUSES, Finding
from pursuant_runtime.results.report import Report, Unchecked, VersionUsed
from pursuant_runtime.results.selection import Selection
from pursuant_runtime.results.store import Findings
from pursuant_runtime.values.events import Event
from pursuant_runtime.values.numbers import exactly
from pursuant_runtime.values.schema import Schema
from pursuant_runtime.values.zones import end_of, local, zone_named

Moment = date | datetime | str
Reading = Callable[[], Iterator[Event | Batch]]


class Settings(Struct, frozen=True):
    as_of: datetime | None = None
    include_complied: bool = False
    explain: bool = False
    covers: frozenset[str] = frozenset()
    selection: Selection | None = None


class Counts(Struct):
    """How many findings arose, by requirement and status."""

    judged: Counter[tuple[str, str]]
    selected: Counter[tuple[str, str]]


class Judging:
    """A monitor, with what it has found. `own` names the requirements that it reports on, if not all."""

    def __init__(
        self,
        validator: Validator,
        settings: Settings,
        own: Collection[str] | None = None,
        kind: Callable[..., Monitor] = Monitor,
    ) -> None:
        self.selection = settings.selection
        self.own = own
        self.findings = Findings()
        self._listed: Counter[tuple[str, str]] = Counter()
        self.monitor = kind(
            validator,
            self.findings.add if own is None and self.selection is None else self._sift,
            include_complied=settings.include_complied,
            explain=settings.explain,
            covers=settings.covers,
        )
        self.monitor.recorder.selection = self.selection

    def _sift(self, finding: Finding) -> None:
        if self.own is not None and finding.check not in self.own:
            return
        if self.selection:
            if not self.selection.has(finding.version, finding.provision_id, finding.subject):
                return
            self._listed[finding.check, finding.status] += 1
        self.findings.add(finding)

    def finish(self, as_of: datetime | None) -> datetime | None:
        """Run the clock on to the as-of time, and give that time."""
        monitor = self.monitor
        if not monitor.used:
            return as_of
        try:
            monitor.advance(as_of or monitor.now)
            monitor.spells.judge_lapsed()
        except InputError as error:
            error.cause = f"on the way to the as-of time, {error.cause}"
            raise
        monitor.duties.report_open(monitor.now)
        return local(monitor.now, monitor.world.zone)

    def counts(self) -> Counts:
        def own(counts: Mapping[tuple[str, str], int]) -> Counter[tuple[str, str]]:
            return Counter({key: n for key, n in counts.items() if self.own is None or key[0] in self.own})

        recorder = self.monitor.recorder
        unlisted = {(requirement, "complied"): count for requirement, count in recorder.selected.items()}
        return Counts(own(recorder.all_counts()), self._listed + own(unlisted))


def as_of_instant(moment: Moment | None, schema: Schema) -> datetime | None:
    """A date means the end of that day, and a time without an offset is the rulebook's."""
    if moment is None:
        return None
    try:
        given = within_range(Decoder(schema).moment(moment))
    except InputError as error:
        raise InputError(f"the as-of time: {error.cause}", error.remedy) from None
    return given if isinstance(given, datetime) else end_of(given, zone_named(schema.zone))


def settings_for(
    validator: Validator, as_of: Moment | None, include_complied: bool, explain: bool, covers: Iterable[str]
) -> Settings:
    covered = frozenset([covers] if isinstance(covers, str) else covers)
    for name in sorted(covered - validator.schema.events.keys()):
        raise InputError(f"there is no event called {name!r} to cover", "Give an event's type.")
    return Settings(as_of_instant(as_of, validator.schema), include_complied, explain, covered)


def check_log(
    validator: Validator, log: Log, settings: Settings, progress: Callable[[int], None] | None = None
) -> Report:
    """Read the log in the quickest way, and start again in a slower one if it turns out not to suit."""
    readings: list[Reading] = [log.in_file_order, log.events]
    sortings: list[Reading] = [log.events]
    if validator.batched:
        readings = [partial(_gathered, each, log.schema) for each in (log.in_file_order, log.events)]
        sortings = readings[1:]
        if can_batch(log):
            sortings.insert(0, partial(_gathered, partial(sorted_events, log), log.schema))
            readings.insert(0, partial(in_batches, log))
    log.while_sorting = progress
    while True:
        judging = Judging(validator, settings)
        monitor = judging.monitor
        try:
            with exactly():
                items = readings[0]()
                try:
                    Feeder(monitor, log, settings.as_of, progress).feed(items)
                except Uncovered:
                    # Learn every type in the rest of the log, so that one more pass is enough.
                    covers = frozenset([*monitor.covers, *_types_in(items, settings.as_of)])
                    settings = replace(settings, covers=covers)
                    continue
                except InputError:
                    # A fault found while judging is only certain if the log was in order.
                    if len(readings) > 1 and not log.options.keep_going:
                        with suppress(InputError):
                            deque(items, maxlen=0)
                    raise
                as_of = judging.finish(settings.as_of)
        except OutOfOrder:
            readings = sortings
        except NotPlain:
            del readings[0]
        else:
            editions = [index.edition for index in monitor.used]
            settings = replace(settings, as_of=as_of)
            return report_of(validator, log, settings, editions, judging.counts(), judging.findings)


def _gathered(reading: Callable[[], Iterator[Event]], schema: Schema) -> Iterator[Event | Batch]:
    return gathered(reading(), schema)


def _types_in(items: Iterator[Event | Batch], as_of: datetime | None) -> Iterator[str]:
    for item in items:
        if isinstance(item, Batch):
            tables = item.own_tables()
            yield from (
                each.kind.name for each in tables if as_of is None or item.times[each.places[0]] <= as_of
            )
        elif as_of is None or item.at <= as_of:
            yield item.type


def _why_unchecked(requirement: Requirement, covers: Collection[str]) -> str:
    trigger, performance = requirement.trigger, requirement.performance
    if trigger.kind == "event":
        return f"it applied to no {trigger.event} event"
    if trigger.kind == "breach":
        return "the breach that it follows did not arise"
    if trigger.kind == "every":
        if performance and performance.event not in covers:
            return f"the log holds no {performance.event} event, and is not said to cover them"
        return "no period of it started in the log"
    return f"it applied to no report of {' or '.join(trigger.starts) or trigger.party}"


def report_of(
    validator: Validator,
    log: Log,
    settings: Settings,
    editions: Sequence[Edition],
    counts: Counts,
    findings: Findings,
) -> Report:
    """`settings` has the as-of time and the covered events as they turned out."""
    log.sort_refusals()
    selection = settings.selection
    summary = dict.fromkeys(map(str, STATUSES), 0)
    for (_, status), count in (counts.selected if selection else counts.judged).items():
        summary[status] += count
    requirements = [
        (edition, each) for edition in editions for each, _ in validator.logic(edition).requirements
    ]
    found = {requirement for (requirement, _), count in counts.judged.items() if count}
    checked = {each.lineage[0] for _, each in requirements if each.id in found}
    unchecked = {
        each.lineage[0]: Unchecked(each.rule, each.lineage[0], _why_unchecked(each, settings.covers))
        for _, each in requirements
        if each.lineage[0] not in checked
        and (not selection or any(selection.has_provision(used.id, each.lineage[0]) for used in editions))
    }
    return Report(
        rulebook=validator.name,
        sha256=validator.sha256,
        notice=validator.notice,
        versions=[VersionUsed(each.id, each.effective, each.assumed, each.draft) for each in editions],
        as_of=settings.as_of,
        summary=summary,
        findings=findings.in_order(),
        unchecked=list(unchecked.values()),
        inputs=log.inputs,
        tally=log.tally,
        sources={(edition.id, each.lineage[0]): each.source for edition, each in requirements},
        unselected=counts.judged.total() - sum(summary.values()),
    )
