"""Open duties, and the events that perform them.

An act is treated as a payment of one, so the same bookkeeping serves both. A payment is used once,
on the oldest duty that it matches, overdue or not; duties that one event started are one debt, and
share it. An act is used once for each requirement, on the oldest duty that is still open.
"""

from collections.abc import Collection, Iterable, Iterator
from datetime import date, datetime
from heapq import merge
from itertools import count
from operator import attrgetter
from typing import Any

from msgspec.structs import replace

from pursuant_runtime.errors import InputError
from pursuant_runtime.evaluation.operations.amounts import rising
from pursuant_runtime.evaluation.outcomes import Duty
from pursuant_runtime.evaluation.world import World
from pursuant_runtime.monitor.lanes import Credit, Credits, Key, Lane, OpenDuty, PlainDuty
from pursuant_runtime.monitor.recorder import Occasion, Recorder, open_status
from pursuant_runtime.monitor.timers import Deadlines, Timers
from pursuant_runtime.program.declarations import Requirement
from pursuant_runtime.results.findings import Place, Status, Step
from pursuant_runtime.values.events import Event
from pursuant_runtime.values.formatting import as_text
from pursuant_runtime.values.periods import Month
from pursuant_runtime.values.unknown import Unknown, blend, bounds
from pursuant_runtime.values.zones import TICK, end_of, local, start_of

Ledger = dict[tuple[Lane, str], dict[Key | None, Credits]]

_SERIAL = attrgetter("serial")


def pool_of(requirement: Requirement) -> str:
    """Duties to pay draw on the same payments. Any other has its event to itself."""
    total = requirement.performance and requirement.performance.total
    return f"total {total.name}" if total and not requirement.forbids else requirement.id


def _latest(entry: OpenDuty | PlainDuty) -> Any:
    return bounds(entry.deadline)[1]


class Duties:
    def __init__(self, world: World, timers: Timers, recorder: Recorder) -> None:
        self.world = world
        self.timers = timers
        self.recorder = recorder
        self.serials = count()
        #: By event type, then by pool, then by the fields that match. A performance serves each pool once.
        self.lanes: dict[str, dict[str, dict[tuple[str, ...], Lane]]] = {}
        #: By requirement, for the version in force.
        self.expected: dict[str, tuple[Lane, Deadlines]] = {}
        #: Unused performances that a later duty may count. One with an unknown key is under None.
        self.ledger: Ledger = {}
        #: The same for today's performances that give no time, and so may follow a trigger later today.
        self.untimed: Ledger = {}
        self.today: datetime | None = None

    def expect(self, requirement: Requirement) -> None:
        """Start looking out for what performs a requirement."""
        if terms := requirement.performance:
            pool = pool_of(requirement)
            lane = Lane(terms)
            lane = self.lanes.setdefault(terms.event, {}).setdefault(pool, {}).setdefault(lane.matching, lane)
            if terms.earlier and not requirement.forbids:
                lane.terms = terms
            self.expected[requirement.id] = lane, Deadlines(self.timers, _latest, self._expire)

    def all_lanes(self) -> Iterator[Lane]:
        return (lane for pools in self.lanes.values() for pool in pools.values() for lane in pool.values())

    def all_open(self) -> list[OpenDuty]:
        queues = [queue for lane in self.all_lanes() for name in lane.open for queue in lane.queues(name)]
        return sorted(
            (duty for queue in queues for duty in queue.values() if not duty.concluded), key=_SERIAL
        )

    # ------------------------------------------------------------------ a duty arises

    def start(self, occasion: Occasion, duty: Duty, now: datetime, old: OpenDuty | None = None) -> None:
        """`old` is the same duty under the last version, whose performances carry over."""
        requirement = occasion.requirement
        lane, deadlines = self.expected[requirement.id]
        key = lane.key(duty.key or ())
        entry = OpenDuty(
            old.serial if old else next(self.serials),
            occasion,
            duty,
            lane,
            key,
            1 if duty.amount is None else duty.amount,
            None if duty.due is None else rising(self._last_instant, duty.due),
            opens=None if duty.opens is None else rising(self._first_instant, duty.opens),
        )
        if old:
            entry.paid, entry.perhaps, entry.settled = old.paid, old.perhaps, old.settled
            entry.doubt, entry.unsure_match, entry.places = old.doubt, old.unsure_match, old.places
        if duty.subject is not None and type(duty.subject) is not Unknown:
            occasion.subject = duty.subject
        if type(duty.subject) is Unknown or key is None:
            entry.key, entry.doubt = None, blend(duty.subject, duty.key)
            entry.perhaps = entry.amount
            self._conclude(entry, now)
            return
        lane.add(entry)
        earlier = entry.terms.earlier
        if (entry.paid >= entry.amount) is True:
            self._conclude(entry, now)
        elif not requirement.forbids and (earlier or self.untimed):
            self._look_back(entry, now)
        latest = _latest(entry)
        if entry.concluded:
            pass
        elif earlier == "standing" or (latest is not None and latest < now):
            self._conclude(entry, now)
        elif latest is not None:
            deadlines.add(latest, entry)

    def key_text(self, entry: OpenDuty) -> str | None:
        """What tells a duty from the subject's others. Most are never reported, so this waits until asked."""
        occasion, schema = entry.occasion, self.world.schema
        if entry.key is not None and entry.lane.matching:
            parts = zip(entry.lane.values(entry.key), entry.terms.matching, strict=True)
            return ", ".join([as_text(part, field.type, schema) for part, field in parts])
        if occasion.key is None and entry.key is not None:
            return local(occasion.at, self.world.zone).isoformat()
        return occasion.key

    def _first_instant(self, moment: Any) -> Any:
        moment = moment.first_day if isinstance(moment, Month) else moment
        return moment if isinstance(moment, datetime) else start_of(moment, self.world.zone)

    def _last_instant(self, moment: Any) -> Any:
        moment = moment.last_day if isinstance(moment, Month) else moment
        return moment if isinstance(moment, datetime) else end_of(moment, self.world.zone)

    def _look_back(self, entry: OpenDuty, now: datetime) -> None:
        occasion, earlier, world = entry.occasion, entry.terms.earlier, self.world
        if not earlier and (now == self.today or start_of(world.day_of(now), world.zone) != self.today):
            return
        ledger = self.ledger if earlier else self.untimed
        keyed = ledger.get((entry.lane, occasion.subject))
        if not keyed:
            return
        since = rising(self._first_instant, entry.duty.since) if earlier == "since" else now
        earliest = bounds(since)[0] if earlier == "since" else None
        stretch = earliest and (start_of(world.day_of(earliest), world.zone), earliest)

        def take(credit: Credit) -> bool:
            if credit.event.fields is not occasion.fields:
                matches = self._matches(entry, credit.event)
                if earlier in ("", "since"):
                    matches &= credit.event.fields["at"] >= since
                if self._apply(entry, Credit(credit.event, 1) if earlier == "standing" else credit, matches):
                    self._review(entry, now)
            return entry.concluded

        for key in (entry.key, None):
            if not entry.concluded and (credits := keyed.get(key)):
                credits.offer(take, occasion.fields, stretch)
                if not credits:
                    del keyed[key]
        if not keyed:
            del ledger[entry.lane, occasion.subject]

    # ------------------------------------------------------------------ an event performs

    def check(self, event: Event) -> None:
        """Refuse a performance that cannot be used, before anything has changed."""
        for pool in self.lanes[event.type].values():
            for lane in pool.values():
                if (total := lane.terms.total) and (event.fields[total.name] < 0) is True:
                    raise InputError("cannot be negative", "Correct the amount.", field=total.name)

    def perform(self, event: Event) -> None:
        for pool in self.lanes[event.type].values():
            self.serve(event, pool.values())

    def serve(self, event: Event, pool: Collection[Lane]) -> None:
        fields = event.fields
        if event.dated and event.at != self.today:
            self.today, self.untimed = event.at, {}
        queues: list[Iterable[OpenDuty]] = []
        keys = []
        for lane in pool:
            key = lane.key([fields[name] for name in lane.matching])
            keys.append(key)
            queues += [queue.values() for queue in lane.queues(event.subject, key)]
            total = lane.terms.total
        credit = Credit(event, fields[total.name] if total else 1)
        if queues:
            self._spend(credit, queues, sure=all(key is not None for key in keys))
        if not credit.is_spent:
            for lane, key in zip(pool, keys, strict=True):
                self._keep(credit, lane, key)

    def _spend(self, credit: Credit, queues: list[Iterable[OpenDuty]], sure: bool) -> None:
        event = credit.event
        ordered = queues[0] if len(queues) == 1 else merge(*queues, key=_SERIAL)
        touched = []
        for entry in ordered:
            spent = type(credit.left) is not Unknown and not credit.left and not credit.spill
            if spent and credit.last[0] is not entry.occasion.fields:
                break
            if self._apply(entry, credit, True if sure else self._matches(entry, event)):
                touched.append(entry)
        for entry in touched:
            self._review(entry, event.at)

    def _keep(self, credit: Credit, lane: Lane, key: Key | None) -> None:
        event, terms = credit.event, lane.terms
        if terms.earlier:
            kept = self.ledger.setdefault((lane, event.subject), {}).setdefault(key, Credits())
            if terms.filtered or terms.earlier != "standing" or not kept:
                kept.append(credit)
        if event.dated:
            self.untimed.setdefault((lane, event.subject), {}).setdefault(key, Credits()).append(credit)

    def _matches(self, entry: OpenDuty, event: Event) -> Any:
        matches: Any = True
        for name, wanted in zip(entry.lane.matching, entry.lane.values(entry.key), strict=True):
            matches &= event.fields[name] == wanted
        return matches

    def _apply(self, entry: OpenDuty, credit: Credit, matches: Any) -> bool:
        """Put a performance towards a duty, and say whether it bears on it."""
        event, occasion = credit.event, entry.occasion
        moment = event.fields["at"]
        if entry.opens is not None:
            matches &= moment >= entry.opens
        if entry.duty.accepts and matches is not False:
            self.world.turn_to(occasion.subject)
            steps, self.world.steps = self.world.steps, occasion.steps
            matches &= entry.duty.accepts(event.fields)
            self.world.steps = steps
        if matches is False:
            return False
        in_time = True if entry.deadline is None else moment <= entry.deadline
        same_debt = credit.last[0] is occasion.fields
        offered = credit.last[1] if same_debt else credit.left
        if credit.contested is not None and not same_debt:
            matches &= credit.contested
        if occasion.requirement.forbids:
            offered = 1
        elif credit.spill and not same_debt and in_time is not False:
            self._doubt(entry, credit.spill, credit.cause)
        if type(offered) is not Unknown and not offered:
            return False
        if not entry.concluded:
            entry.cite(Place(event.file, event.line))
        entry.plain &= in_time is True
        if matches is not True or type(offered) is Unknown:
            if in_time is not False:
                self._doubt(entry, offered, matches)
            if matches is not True and not occasion.requirement.forbids:
                credit.contested = blend(credit.contested, matches)
            return True
        owed = entry.amount - entry.settled
        taken = offered if type(owed) is Unknown else min(offered, owed)
        entry.settled += taken
        if in_time is True:
            entry.paid += taken
        elif in_time is not False:
            entry.perhaps += taken
            opinion = type(entry.deadline) is Unknown and entry.deadline.opinions
            entry.doubt = blend(entry.doubt, entry.deadline if opinion else in_time)
        if not occasion.requirement.forbids:
            credit.last = (occasion.fields, offered)
            credit.left = min(credit.left, offered - taken)
            if entry.unsure_match or type(owed) is Unknown or entry.duty.applies is not True:
                credit.spill = max(credit.spill, taken)
                credit.cause = blend(credit.cause, entry.doubt, owed, entry.duty.applies)
        return True

    @staticmethod
    def _doubt(entry: OpenDuty, amount: Any, cause: Any) -> None:
        entry.perhaps += amount
        entry.doubt = blend(entry.doubt, amount, cause)
        entry.unsure_match, entry.plain = True, False

    def _review(self, entry: OpenDuty, now: datetime) -> None:
        if entry.occasion.requirement.forbids and not entry.paid:
            return
        if (entry.settled >= entry.amount) is True:
            if entry.concluded:
                self.withdraw(entry)
            else:
                self._conclude(entry, now)

    # ------------------------------------------------------------------ a duty ends

    def withdraw(self, entry: OpenDuty) -> None:
        if entry.bundle is not None:
            entry.bundle[entry.slot] = None
            entry.bundle = None
        entry.lane.remove(entry)

    def _expire(self, entry: OpenDuty | PlainDuty) -> None:
        """A day's deadline is missed at the next midnight, and a clock time's at that time."""
        latest: datetime = _latest(entry)
        entry = entry.in_full() if isinstance(entry, PlainDuty) else entry
        self._conclude(entry, latest + TICK if latest.microsecond == 999_999 else latest)

    def _conclude(self, entry: OpenDuty, at: datetime) -> None:
        done = entry.paid >= entry.amount
        if done is not True and (entry.paid + entry.perhaps >= entry.amount) is not False:
            done = blend(entry.doubt, entry.amount)
        forbids = entry.occasion.requirement.forbids
        if done is (not forbids):
            status: Status = "complied"
        elif type(done) is bool and entry.duty.applies is True:
            status = "breached"
        else:
            status = open_status(done := blend(done, entry.duty.applies))
        entry.concluded, entry.plain = True, False
        still_owed = entry.terms.total and done is False and (entry.settled < entry.amount) is True
        if not still_owed or forbids:
            self.withdraw(entry)
        self._report(entry, status, at, done if type(done) is Unknown else None)

    def report_open(self, now: datetime) -> None:
        """Say how the duties that are still open stand."""
        for entry in self.all_open():
            deadline = entry.deadline
            if type(deadline) is Unknown and (deadline.opinions or (now <= deadline) is not True):
                doubt = blend(deadline, entry.duty.applies)
                self._report(entry, open_status(doubt), entry.occasion.at, doubt)
            else:
                self._report(entry, "pending", entry.occasion.at, None)

    def _report(self, entry: OpenDuty, status: Status, at: datetime, doubt: Unknown | None) -> None:
        occasion, terms, schema = entry.occasion, entry.terms, self.world.schema
        if not self.recorder.wants(occasion, status):
            return
        occasion.key, places = self.key_text(entry), entry.places or ()
        due = entry.duty.due.last_day if isinstance(entry.duty.due, Month) else entry.duty.due
        due = due if isinstance(due, date) else None
        amount = as_text(entry.amount, terms.total.type, schema) if terms.total else None
        if terms.total and type(entry.amount) is not Unknown:
            found = f"{as_text(entry.paid, terms.total.type, schema)} of {amount} is shown in time"
        elif entry.paid:
            found = "The log shows it" + ("" if occasion.requirement.forbids else " in time")
        elif places:
            doubt_words = ", with no period set" if status == "needs_judgement" else ", perhaps in time"
            found = "The log shows it" + (" too late" if status == "breached" else doubt_words)
        else:
            found = "The log shows none" + (" yet" if status == "pending" else "")
        verb = "Forbids" if occasion.requirement.forbids else "Requires"
        if occasion.steps is not None:
            counted = [Step(f"{terms.event} at {place.file or 'event'}:{place.line}") for place in places]
            occasion = replace(occasion, steps=[*occasion.steps, Step(found, steps=counted)])
        message = f"{verb} {occasion.requirement.text}. {found}."
        self.recorder.record(occasion, status, at, message, doubt, due=due, amount=amount, places=places)
