"""Start and perform a duty about which nothing is unknown.

These take an event's parts, so that a table's columns can be put to them directly. Each gives True, having
changed nothing, for an event that must go the general way.
"""

from collections.abc import Callable
from datetime import date, datetime
from typing import TYPE_CHECKING, Any

from pursuant_runtime.events import Event
from pursuant_runtime.findings import Place
from pursuant_runtime.monitoring.lanes import Key, Lane, OpenDuty, Origin, PlainDuty, Queue
from pursuant_runtime.operations.choices import TROUBLE
from pursuant_runtime.unknown import Undecided, Unknown
from pursuant_runtime.validator import Requirement, Terms
from pursuant_runtime.world import Record
from pursuant_runtime.zones import end_of

if TYPE_CHECKING:
    from pursuant_runtime.monitoring.monitor import Monitor


def starting(monitor: "Monitor", requirement: Requirement) -> Callable[..., bool]:
    """Like `Duties.start`."""
    performance, version = requirement.performance, monitor.index.edition.id
    assert performance is not None
    duties, world, zone = monitor.duties, monitor.world, monitor.world.zone
    (lane, deadlines), serials = duties.expected[requirement.id], duties.serials
    origin, by_subject = Origin(requirement, version, lane, (requirement.id, "complied")), lane.open
    kind, looks_back = world.schema.events[requirement.trigger.event], bool(performance.earlier)
    parties = world.parties[kind.party] if kind.party else None
    performers = world.parties.get(world.schema.events[performance.event].party)
    no_facts: Record = {}
    last_day, last_instant = None, None

    def start(
        terms: Terms,
        row: Any,
        subject: str,
        at: datetime,
        label: str | None,
        file: str | None,
        line: int | None,
        fields: Record | None,
        previous: Record | None,
    ) -> bool:
        """`fields` is None unless the trigger matters, and `previous` unless the event has set facts."""
        nonlocal last_day, last_instant
        party = no_facts
        if parties is not None:
            if (party := parties.get(subject, no_facts)) is no_facts:
                return True
            subject = party["name"]  # one string for all its duties
        if world.memo:
            world.memo = {}
        try:
            if not (said := terms(party, row)):
                return said is None
            due, key, amount, owner = said
            if owner is not None:
                subject = owner
            if (
                (owner is not None or performers is not parties)
                and performers is not None
                and subject not in performers
            ):
                return True
            keyed = by_subject.get(subject) or {}
            is_first = key not in keyed
            if amount is None:
                amount = 1
            elif type(amount) is Unknown or amount <= 0:
                return True
        except TROUBLE:
            return True
        deadline = due
        if type(due) is date:
            if due != last_day:
                last_day, last_instant = due, end_of(due, zone)
            due, deadline = last_day, last_instant
        elif due is not None and type(due) is not datetime:
            return True
        if (
            (deadline is not None and deadline < at)
            or (looks_back and (lane, subject) in duties.ledger)
            or (duties.untimed and (lane, subject) in duties.untimed)
        ):
            return True
        trigger = (fields, party, previous or party) if fields else None
        entry: PlainDuty | OpenDuty
        entry = PlainDuty(
            next(serials), origin, subject, key, amount, due, deadline, label, at, file, line, trigger
        )
        if is_first:
            if not keyed:
                by_subject[subject] = keyed
            keyed[key] = entry
        else:
            lane.add(entry := entry.as_open())
        if deadline is not None:
            deadlines.add(deadline, entry)
        return False

    return start


def trigger_matters(monitor: "Monitor", requirement: Requirement) -> bool:
    """Whether a duty's trigger may be read again: by a later version, after a breach, or as one debt."""
    index = monitor.index
    siblings = [each for each, _ in index.on_event[requirement.trigger.event] if each.performance]
    return (
        index.edition.id != monitor.validator.in_force(None).id
        or requirement.id in index.on_breach
        or requirement.id in index.set_on_breach
        or len(siblings) > 1
    )


def serving(monitor: "Monitor", lane: Lane) -> Callable[..., bool]:
    """Like `Duties.serve`, for a pool of one lane, where what complies is only counted."""
    duties, counts, world = monitor.duties, monitor.recorder.counts, monitor.world
    by_subject, keeps = lane.open, bool(lane.terms.earlier)
    party = world.schema.events[lane.terms.event].party
    parties = world.parties[party] if party else None
    nothing_open: dict[Key, Queue | PlainDuty] = {}

    def serve(subject: str, key: Key, offered: Any, file: str | None, line: int, dated: Event | None) -> bool:
        """`dated` is the event, if it gives no time."""
        if type(offered) is Unknown:
            return True
        keyed = by_subject.get(subject, nothing_open)
        try:
            entry = keyed.get(key)
        except Undecided:
            return True
        if type(entry) is not PlainDuty:
            # Whoever has a plain duty is a known party already.
            if parties is not None and subject not in parties:
                return True
            if entry is None:
                return bool(keeps or dated or offered < 0)
            return serve_queue(entry, offered, Place(file, line), dated)
        if dated and not is_in_time(dated, entry):
            return True
        paid = offered if entry.places is None else entry.paid + offered
        if paid == entry.amount or (paid > entry.amount and not (keeps or dated)):
            counts[entry.origin.complied] += 1
            if entry.bundle is not None:
                entry.bundle[entry.slot] = None
            del keyed[key]
            if not keyed:
                del by_subject[subject]
        elif offered > 0 and paid < entry.amount:
            entry.paid, entry.places = paid, entry.places or []
            entry.places.append(Place(file, line))
        else:
            return True
        return False

    def serve_queue(queue: Any, offered: Any, place: Place, dated: Event | None) -> bool:
        waiting = iter(queue.values())
        entry, second = next(waiting), next(waiting, None)
        if (
            not entry.plain
            or (second and second.occasion.fields is entry.occasion.fields)
            or (dated and not is_in_time(dated, entry))
        ):
            return True
        paid = entry.paid + offered
        if paid == entry.amount:
            counts[entry.occasion.requirement.id, "complied"] += 1
            duties.withdraw(entry)
        elif offered > 0 and paid < entry.amount:
            entry.paid = entry.settled = paid
            entry.cite(place)
        else:
            return True
        return False

    def is_in_time(dated: Event, entry: OpenDuty | PlainDuty) -> bool:
        return dated.at == duties.today and (
            entry.deadline is None or dated.fields["at"].high <= entry.deadline
        )

    return serve
