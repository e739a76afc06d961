"""The shortcuts that start and perform a duty about which nothing is unknown."""

from collections.abc import Callable, Collection
from datetime import date, datetime
from operator import itemgetter
from typing import TYPE_CHECKING, Any, cast

from pursuant_runtime.events import Event, Take
from pursuant_runtime.findings import Place
from pursuant_runtime.monitoring.lanes import Key, Lane, OpenDuty, Origin, PlainDuty, Queue
from pursuant_runtime.monitoring.recorder import Occasion
from pursuant_runtime.outcomes import Duty, Excepted
from pursuant_runtime.schema import EventType
from pursuant_runtime.unknown import Undecided, Unknown
from pursuant_runtime.validator import Requirement
from pursuant_runtime.world import Record
from pursuant_runtime.zones import end_of

if TYPE_CHECKING:
    from pursuant_runtime.monitoring.monitor import Monitor

#: Takes an event, the facts of its party, and what a requirement says of it.
Act = Callable[[Event, Record, Any], None]


def starting(monitor: "Monitor", kind: EventType, requirement: Requirement, in_general: Act) -> Act:
    terms, version, complied = requirement.performance, monitor.index.edition.id, (requirement.id, "complied")
    assert terms is not None
    duties, world, zone = monitor.duties, monitor.world, monitor.world.zone
    (lane, deadlines), serials = duties.expected[requirement.id], duties.serials
    origin, by_subject = Origin(requirement, version, lane, complied), lane.open
    looks_back, keyed_by_trigger = bool(terms.earlier), bool(kind.key and not terms.matching)
    keeps_trigger = _trigger_matters(monitor, requirement)
    last_day, last_instant = None, None

    def start(event: Event, party: Record, duty: Duty | Excepted) -> None:
        """Like `Duties.start`."""
        nonlocal last_day, last_instant
        if type(duty) is not Duty or duty.applies is not True or duty.opens is not None:
            return in_general(event, party, duty)
        due = deadline = duty.due
        if type(due) is date:
            if due != last_day:
                last_day, last_instant = due, end_of(due, zone)
            due, deadline = last_day, last_instant
        elif due is not None and type(due) is not datetime:
            return in_general(event, party, duty)
        at, values, amount = event.at, duty.key, duty.amount
        subject = event.subject if duty.subject is None else duty.subject
        key = () if values is None else values[0] if len(values) == 1 else tuple(values)
        try:
            keyed = by_subject.get(subject) or {}
            is_first = key not in keyed
        except Undecided:
            return in_general(event, party, duty)
        if (
            (deadline is not None and deadline < at)
            or (amount is not None and (type(amount) is Unknown or amount <= 0))
            or (looks_back and (lane, subject) in duties.ledger)
            or (duties.untimed and (lane, subject) in duties.untimed)
        ):
            return in_general(event, party, duty)
        serial, label = next(serials), monitor.key_text(event) if keyed_by_trigger else event.id
        entry: PlainDuty | OpenDuty
        if is_first and duty.accepts is None:
            if not keyed:
                by_subject[subject] = keyed
            trigger = (event.fields, party, world.previous) if keeps_trigger else None
            entry = keyed[key] = PlainDuty(
                serial,
                origin,
                subject,
                key,
                amount or 1,
                due,
                deadline,
                label,
                at,
                event.file,
                event.line,
                trigger,
            )
        else:
            places = (Place(event.file, event.line),)
            occasion = Occasion(
                requirement, version, subject, label, at, event.fields, party, places, None, world.previous
            )
            entry = OpenDuty(serial, occasion, duty, lane, key, amount or 1, deadline, duty.accepts is None)
            lane.add(entry)
        if deadline is not None:
            entry.timer = deadlines.add(deadline, serial, entry)
        return None

    return start


def _trigger_matters(monitor: "Monitor", requirement: Requirement) -> bool:
    """Whether a duty's trigger may be read again: by a later version, after a breach, or as one debt."""
    index = monitor.index
    siblings = [each for each, _ in index.on_event[requirement.trigger.event] if each.performance]
    return (
        index.edition.id != monitor.validator.in_force(None).id
        or requirement.id in index.on_breach
        or requirement.id in index.set_on_breach
        or len(siblings) > 1
    )


def serving(
    monitor: "Monitor",
    pool: Collection[Lane],
    parties: dict[str, Record] | None = None,
    take: Take | None = None,
) -> Take:
    """Like `Duties.serve`. With `take`, it is all that the event does, unless its party is new."""
    duties, counts = monitor.duties, monitor.recorder.counts

    def only_serve(event: Event) -> None:
        duties.serve(event, pool)

    in_general = monitor.judge if take else only_serve
    if len(pool) > 1 or not monitor.recorder.only_counts_complied:
        return take or in_general
    [lane] = pool
    by_subject, keeps = lane.open, bool(lane.terms.earlier)
    key_in: Callable[[Record], Any] = itemgetter(*lane.matching) if lane.matching else lambda _: ()
    nothing_open: dict[Key, Queue | PlainDuty] = {}
    total = lane.terms.total and lane.terms.total.name

    def serve(event: Event) -> None:
        fields, subject = event.fields, event.subject
        if parties is not None and take and subject not in parties:
            return take(event)
        key, offered = key_in(fields), fields[total] if total else 1
        keyed = by_subject.get(subject, nothing_open)
        try:
            entry = keyed.get(key)
        except Undecided:
            return in_general(event)
        if type(offered) is Unknown:
            return in_general(event)
        if entry is None:
            return in_general(event) if keeps or event.dated or offered < 0 else None
        if type(entry) is not PlainDuty:
            return serve_queue(event, cast("Queue", entry), offered)
        if event.dated and not is_in_time(event, entry):
            return in_general(event)
        paid = offered if entry.places is None else entry.paid + offered
        if paid == entry.amount or (paid > entry.amount and not (keeps or event.dated)):
            counts[entry.origin.complied] += 1
            if entry.timer is not None:
                del entry.timer[entry.serial]
            del keyed[key]
            if not keyed:
                del by_subject[subject]
        elif offered > 0 and paid < entry.amount:
            entry.paid, entry.places = paid, entry.places or []
            entry.places.append(Place(event.file, event.line))
        else:
            in_general(event)
        return None

    def serve_queue(event: Event, queue: Queue, offered: Any) -> None:
        waiting = iter(queue.values())
        entry, second = next(waiting), next(waiting, None)
        if (
            not entry.plain
            or (second and second.occasion.fields is entry.occasion.fields)
            or (event.dated and not is_in_time(event, entry))
        ):
            return in_general(event)
        paid = entry.paid + offered
        if paid == entry.amount:
            counts[entry.occasion.requirement.id, "complied"] += 1
            duties.withdraw(entry)
        elif offered > 0 and paid < entry.amount:
            entry.paid = entry.settled = paid
            entry.cite(event)
        else:
            in_general(event)
        return None

    def is_in_time(dated: Event, entry: OpenDuty | PlainDuty) -> bool:
        return dated.at == duties.today and (
            entry.deadline is None or dated.fields["at"].high <= entry.deadline
        )

    return serve
