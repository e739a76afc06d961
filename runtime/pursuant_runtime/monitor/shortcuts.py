"""The monitor's work on an event, prepared for each type and for the case in which nothing is unknown.

Each step here does just what the general one does, and hands over to it at the first sign of anything
else. The interpreter takes none of them, so comparing the engines tests them all.
"""

from collections.abc import Callable, Collection
from functools import partial
from operator import itemgetter
from typing import TYPE_CHECKING, Any

from pursuant_runtime.evaluation.operations.choices import TROUBLE
from pursuant_runtime.evaluation.outcomes import Condition, Duty, Excepted
from pursuant_runtime.evaluation.world import Record
from pursuant_runtime.monitor.lanes import Lane
from pursuant_runtime.monitor.plain_duties import serving, starting, trigger_matters
from pursuant_runtime.monitor.plain_facts import Watching, reporting
from pursuant_runtime.monitor.recorder import Occasion
from pursuant_runtime.program.declarations import Requirement
from pursuant_runtime.results.findings import Place
from pursuant_runtime.values.events import Event, Take
from pursuant_runtime.values.schema import EventType
from pursuant_runtime.values.unknown import Undecided

if TYPE_CHECKING:
    from pursuant_runtime.monitor.monitor import Monitor

#: Takes an event, the facts of its party, and what a requirement says of it.
Act = Callable[[Event, Record, Any], None]


class Shortcuts(dict[str, Take]):
    """By type of event, for the version in force."""

    def __init__(self, monitor: "Monitor") -> None:
        self.monitor = monitor

    def __missing__(self, name: str) -> Take:
        monitor = self.monitor
        quick = monitor.validator.batched and not monitor.explain
        take = self[name] = _taking(monitor, monitor.world.schema.events[name]) if quick else monitor.judge
        return take


def _taking(monitor: "Monitor", kind: EventType) -> Take:
    """Like `Monitor.judge`."""
    world, index = monitor.world, monitor.index
    parties = world.parties[kind.party] if kind.party else None
    pools = [pool.values() for pool in monitor.duties.lanes.get(kind.name, {}).values()]
    totals = {lane.terms.total for pool in pools for lane in pool}
    signed = [total.name for total in totals if total and not total.never_negative]
    servers = [_performing(monitor, pool, partial(monitor.duties.serve, pool=pool)) for pool in pools]
    settings = [(setting.fact, rule) for setting, rule in index.settings.get(kind.name, ())]
    rules = [
        (judge, _acting(monitor, kind, requirement))
        for requirement, judge in index.on_event.get(kind.name, ())
    ]
    watching = Watching(monitor, kind.party)
    no_facts: Record = {}

    def take(event: Event) -> None:
        name, fields = event.subject, event.fields
        world.subject = name
        if world.memo:
            world.memo = {}
        before, known = no_facts, True
        if parties is not None:
            if not (known := name in parties):
                parties[name] = world.facts(kind.party, name)
            before = world.previous = parties[name]
        party = before
        changes: Record = {}
        said = []
        try:
            for total in signed:
                if fields[total] < 0:
                    raise Undecided
            for fact, rule in settings:
                applies, value = rule(fields, before, world)
                if applies is True and fact not in changes:
                    changes[fact] = value
                elif applies is not False:
                    raise Undecided
            if changes and parties is not None:
                party = parties[name] = before | changes
                if world.memo:
                    world.memo = {}
            for judge, act in rules:
                if (outcome := judge(fields, party, world)) is not None:
                    said.append((act, outcome))
        except TROUBLE:
            if parties is not None:
                parties[name] = before
                if not known:
                    del parties[name]
            monitor.judge(event)
            return
        for serve in servers:
            serve(event)
        for act, outcome in said:
            act(event, party, outcome)
        if not known:
            watching[("name", *changes)](name, Place(event.file, event.line))
        elif changes:
            watching[tuple(changes)](name, Place(event.file, event.line))

    if parties is not None and settings and not servers and not rules:
        return reporting(monitor, parties, settings, watching, take)
    if settings or len(servers) + len(rules) != 1:
        return take
    if servers:
        return _performing(monitor, pools[0], take)
    [(only_judge, only_act)] = rules

    def only_ask(event: Event) -> None:
        name = world.subject = event.subject
        party = no_facts
        if parties is not None:
            if name not in parties:
                return take(event)
            party = world.previous = parties[name]
        if world.memo:
            world.memo = {}
        try:
            outcome = only_judge(event.fields, party, world)
        except TROUBLE:
            return monitor.judge(event)
        return None if outcome is None else only_act(event, party, outcome)

    return only_ask


def is_quick(monitor: "Monitor", pool: Collection[Lane]) -> bool:
    return len(pool) == 1 and monitor.recorder.only_counts_complied


def _performing(monitor: "Monitor", pool: Collection[Lane], otherwise: Take) -> Take:
    if not is_quick(monitor, pool):
        return otherwise
    [lane] = pool
    serve, total = serving(monitor, lane), lane.terms.total and lane.terms.total.name
    key_in: Callable[[Record], Any] = itemgetter(*lane.matching) if lane.matching else lambda _: ()

    def perform(event: Event) -> None:
        fields, dated = event.fields, event if event.dated else None
        offer = event.subject, key_in(fields), fields[total] if total else 1, event.line, dated
        if any(serve([offer], event.file)):
            otherwise(event)

    return perform


def _acting(monitor: "Monitor", kind: EventType, requirement: Requirement) -> Act:
    """Like `Monitor.act`."""
    recorder, version, world = monitor.recorder, monitor.index.edition.id, monitor.world
    counts, complied = recorder.counts, (requirement.id, "complied")

    def in_general(event: Event, party: Record, outcome: Any) -> None:
        key, places = monitor.key_text(event), (Place(event.file, event.line),)
        occasion = Occasion(
            requirement,
            version,
            event.subject,
            key,
            event.at,
            event.fields,
            party,
            places,
            None,
            world.previous,
        )
        monitor.act((occasion, outcome))

    def count(event: Event, party: Record, outcome: Condition | Excepted) -> None:
        if type(outcome) is Condition and outcome.holds is not True:
            in_general(event, party, outcome)
        else:
            counts[complied] += 1

    terms = requirement.performance
    if terms is None:
        return count if recorder.only_counts_complied else in_general
    if requirement.forbids or terms.earlier == "standing":
        return in_general
    start, keeps_trigger = starting(monitor, requirement), trigger_matters(monitor, requirement)
    keyed_by_trigger = bool(kind.key and not terms.matching)

    def begin(event: Event, party: Record, outcome: Duty | Excepted) -> None:
        label = monitor.key_text(event) if keyed_by_trigger else event.id
        fields = event.fields if keeps_trigger else None
        trigger = outcome, event.subject, event.at, label, event.line, fields
        if any(start([trigger], _terms_of, event.file, world.previous)):
            in_general(event, party, outcome)

    return begin


def _terms_of(_: Record, duty: Duty | Excepted) -> tuple[Any, ...] | None:
    if type(duty) is not Duty or duty.applies is not True or duty.opens is not None or duty.accepts:
        return None
    values = duty.key
    return (
        duty.due,
        () if values is None else values[0] if len(values) == 1 else tuple(values),
        duty.amount,
        duty.subject,
    )
