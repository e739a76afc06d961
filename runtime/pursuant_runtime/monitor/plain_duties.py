"""Start and perform a duty about which nothing is unknown.

Each of these is a loop over the parts of some events, which takes one event at each step. So a table's
columns can be put to it directly, and the clock can move between the steps. A step that gives True has
changed nothing, and its event must go the general way.
"""

from collections.abc import Callable, Iterable, Iterator
from datetime import date, datetime
from typing import TYPE_CHECKING, Any, cast

from pursuant_runtime.evaluation.operations.choices import TROUBLE
from pursuant_runtime.evaluation.validator import Terms
from pursuant_runtime.evaluation.world import Record
from pursuant_runtime.monitor.lanes import Key, Lane, OpenDuty, Origin, PlainDuty, Queue
from pursuant_runtime.program.declarations import Requirement
from pursuant_runtime.results.findings import Place
from pursuant_runtime.values.events import Event
from pursuant_runtime.values.unknown import Undecided, Unknown
from pursuant_runtime.values.zones import end_of

if TYPE_CHECKING:
    from pursuant_runtime.monitor.monitor import Monitor


#: What `terms` reads, subject, time, label, line, and the event's fields if its trigger matters.
Trigger = tuple[Any, str, datetime, str | None, int | None, Record | None]
#: Subject, key, amount, line, and the event if it gives no time.
Offer = tuple[str, Key, Any, int | None, Event | None]
Start = Callable[[Iterable[Trigger], Terms, str | None, Record | None], Iterator[bool]]
Serve = Callable[[Iterable[Offer], str | None], Iterator[bool]]


def starting(monitor: "Monitor", requirement: Requirement) -> Start:
    """Like `Duties.start`."""
    performance, version = requirement.performance, monitor.index.edition.id
    assert performance is not None
    duties, world, zone = monitor.duties, monitor.world, monitor.world.zone
    (lane, deadlines), serials = duties.expected[requirement.id], duties.serials
    origin = Origin(requirement, version, lane, monitor.recorder.counter(requirement))
    by_subject, looks_back = lane.open, bool(performance.earlier)
    kind = world.schema.events[requirement.trigger.event].party
    parties, joins_quietly = world.parties.get(kind), monitor.index.joins_quietly(kind)
    performers = world.parties.get(world.schema.events[performance.event].party)
    no_facts: Record = {}

    def start(
        triggers: Iterable[Trigger], terms: Terms, file: str | None, previous: Record | None
    ) -> Iterator[bool]:
        """`previous` is None unless the event has set facts."""
        last_day, last_instant = None, None
        for row, subject, at, label, line, fields in triggers:
            name, party = subject, no_facts if parties is None else parties.get(subject)
            if is_new := party is None and joins_quietly:
                party = world.facts(kind, name)
            if world.memo:
                world.memo = {}
            try:
                said = None if party is None else terms(party, row)
                if said:
                    due, key, amount, owner = said
                    if owner is not None:
                        subject = owner
                    keyed = by_subject.get(subject)
                    is_first = key not in (keyed or no_facts)
                    if amount is None:
                        amount = 1
                    elif type(amount) is Unknown or amount <= 0:
                        said = None
            except TROUBLE:
                said = None
            if not said:
                yield said is None or is_new
                continue
            deadline = due
            if type(due) is date:
                if due != last_day:
                    last_day, last_instant = due, end_of(due, zone)
                due, deadline = last_day, last_instant
            if (
                (deadline is not None and (type(deadline) is not datetime or deadline < at))
                or (looks_back and (lane, subject) in duties.ledger)
                or (duties.untimed and (lane, subject) in duties.untimed)
                or (
                    (owner is not None or performers is not parties)
                    and performers is not None
                    and subject not in performers
                )
            ):
                yield True
                continue
            if is_new:
                world.parties[kind][name] = cast("Record", party)
            trigger: Any = (fields, party, previous or party) if fields else None
            entry: Any = PlainDuty(
                next(serials), origin, subject, key, amount, due, deadline, label, at, file, line, trigger
            )
            if keyed is None:
                by_subject[subject] = {key: entry}
            elif is_first:
                keyed[key] = entry
            else:
                lane.add(entry := entry.as_open())
            if deadline is not None:
                deadlines.add(deadline, entry)
            yield False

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


def serving(monitor: "Monitor", lane: Lane) -> Serve:
    """Like `Duties.serve`, for a pool of one lane, where what complies is only counted."""
    duties, counts, world = monitor.duties, monitor.recorder.counts, monitor.world
    by_subject, keeps = lane.open, bool(lane.terms.earlier)
    parties = world.parties.get(world.schema.events[lane.terms.event].party)
    nothing_open: dict[Key, Queue | PlainDuty] = {}

    def serve(offers: Iterable[Offer], file: str | None) -> Iterator[bool]:
        for subject, key, offered, line, dated in offers:
            keyed = by_subject.get(subject, nothing_open)
            try:
                entry = keyed.get(key)
            except Undecided:
                offered = entry = None
            if offered is None or type(offered) is Unknown:
                yield True
            elif type(entry) is not PlainDuty:
                # Whoever has a plain duty is a known party already.
                if parties is not None and subject not in parties:
                    yield True
                elif entry is None:
                    yield bool(keeps or dated or offered < 0)
                else:
                    yield serve_queue(entry, offered, Place(file, line), dated)
            elif dated and not is_in_time(dated, entry):
                yield True
            elif (paid := offered if entry.places is None else entry.paid + offered) == entry.amount or (
                paid > entry.amount and not (keeps or dated)
            ):
                entry.origin.complied.count += 1
                if entry.bundle is not None:
                    entry.bundle[entry.slot] = None
                del keyed[key]
                if not keyed:
                    del by_subject[subject]
                yield False
            elif offered > 0 and paid < entry.amount:
                entry.paid, entry.places = paid, entry.places or []
                entry.places.append(Place(file, line))
                yield False
            else:
                yield True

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
