"""The monitor takes events in time order, and gives findings as they arise."""

from collections.abc import Callable, Iterable, Sequence
from datetime import date, datetime
from decimal import Inexact
from typing import Any, TypeVar

from pursuant_runtime.errors import CalendarRangeError, InputError, RefusedEvent
from pursuant_runtime.evaluation.operations.choices import one_of_these, same
from pursuant_runtime.evaluation.operations.dates import date_of
from pursuant_runtime.evaluation.outcomes import Condition, Duty, Excepted
from pursuant_runtime.evaluation.validator import Rule, Validator
from pursuant_runtime.evaluation.world import Record, World
from pursuant_runtime.monitor.cycles import next_start, period_around
from pursuant_runtime.monitor.duties import Duties
from pursuant_runtime.monitor.index import Entry, Index
from pursuant_runtime.monitor.recorder import FOR_GOOD, Occasion, Recorder, Remark, Waiver
from pursuant_runtime.monitor.runs import Run, Runs
from pursuant_runtime.monitor.shortcuts import Shortcuts
from pursuant_runtime.monitor.spells import Spells
from pursuant_runtime.monitor.timers import RECURRENCE, VERSION, WAIVER_END, Timers
from pursuant_runtime.program.declarations import Edition, Setting
from pursuant_runtime.results.findings import Finding, Place
from pursuant_runtime.values.events import DETERMINATION, WAIVER, Event, Take
from pursuant_runtime.values.formatting import as_text
from pursuant_runtime.values.numbers import MAX_RESULT_DIGITS
from pursuant_runtime.values.periods import DAY
from pursuant_runtime.values.unknown import Unknown, bounds
from pursuant_runtime.values.zones import TICK, end_of, start_of

Fault = TypeVar("Fault", bound=InputError)
Judged = tuple[Occasion, Condition | Duty | Excepted]


class _Carried(dict[str, Any]):
    """The fields behind a breach, which an older version's trigger may not have had."""

    def __missing__(self, name: str) -> Unknown:
        return Unknown([name])


def unusable(error: Exception, provision: str) -> InputError:
    """Say which provision could not be worked out, and why."""
    if isinstance(error, InputError):
        error.cause = f"{error.cause} ({provision})" if provision not in error.cause else error.cause
        return error
    if isinstance(error, RecursionError):
        return InputError(f"{provision} rests on too long a chain of values", "Shorten the chain.")
    if isinstance(error, Inexact):
        cause = f"{provision} needs a figure of more than {MAX_RESULT_DIGITS:,} digits"
        return InputError(cause, "Round it in the rule.")
    return InputError(f"{provision} leads to a date or figure out of range ({error})", "Check its inputs.")


class Monitor:
    """Call it inside `numbers.exactly()`. `covers` names the events whose recurring duties are judged."""

    def __init__(
        self,
        validator: Validator,
        sink: Callable[[Finding], None],
        *,
        include_complied: bool = False,
        explain: bool = False,
        covers: Iterable[str] = (),
    ) -> None:
        self.validator = validator
        self.explain = explain
        self.covers = set(covers)
        self.world = World(validator.schema, validator.calendars)
        self.timers = Timers()
        self.recorder = Recorder(self.world, include_complied, sink, self._follow_breach)
        self.duties = Duties(self.world, self.timers, self.recorder)
        self.spells = Spells(self)
        self.used: list[Index] = []  # the versions that have been in force
        self.index: Index
        self.now: datetime
        self.shortcuts: Shortcuts
        self.runs: Runs
        self._cycles: set[str] = set()
        self._setting: set[tuple[str, str]] = set()

    # ------------------------------------------------------------------ the clock

    def begin(self, at: datetime) -> None:
        """Start the clock at the beginning of the first event's day."""
        zone = self.world.zone
        day = at.astimezone(zone).date()
        first = self.validator.in_force(day)
        self.now = start_of(day, zone)
        for start, edition in self.validator.timeline():
            if start > day:
                self.timers.add(start_of(start, zone), VERSION, self._enter, edition)
        self._enter(first)

    def advance(self, to: datetime) -> None:
        timers = self.timers
        while timers.next is not None and timers.next <= to:
            self.now = max(self.now, timers.next)
            timers.run_next()
        self.now = to

    def _enter(self, edition: Edition) -> None:
        self.index = Index(edition, self.validator.logic(edition))
        self.used.append(self.index)
        for requirement, _ in self.index.logic.requirements:
            self.duties.expect(requirement)
        self.shortcuts, self.runs = Shortcuts(self), Runs(self)
        if edition.transitional:
            self._move_duties(set(edition.transitional))
        self.spells.version_changed()
        self.start_cycles()

    def _move_duties(self, provisions: set[str]) -> None:
        for old in self.duties.all_open():
            occasion, latest = old.occasion, bounds(old.deadline)[1]
            if occasion.requirement.lineage[0] not in provisions or (
                latest is not None and latest < self.now
            ):
                continue
            self.duties.withdraw(old)
            entry = self.index.by_id.get(occasion.requirement.id)
            trigger = occasion.requirement.trigger
            self.world.previous = _Carried((trigger.event and trigger.party and occasion.previous) or {})
            judged = entry and self.ask(
                entry,
                _Carried(occasion.fields),
                occasion.party,
                occasion.subject,
                occasion.places,
                occasion.at,
            )
            if judged and isinstance(judged[1], Duty):
                judged[0].key = self.duties.key_text(old)
                self.duties.start(judged[0], judged[1], self.now, old)
            elif judged:
                self.act(judged)
        for lane in self.duties.all_lanes():
            lane.put_in_order()

    def start_cycles(self) -> None:
        """Schedule the recurring duties that the log covers, from the next period that starts."""
        zone = self.world.zone
        for cycle, entries in self.index.recurring.items():
            if cycle not in self._cycles and any(map(self._is_covered, entries)):
                self._cycles.add(cycle)
                today = self.now.astimezone(zone).date()
                first = next_start(cycle, today if self.now == start_of(today, zone) else today + DAY)
                self.timers.add(start_of(first, zone), RECURRENCE, self._recur, (cycle, first))

    def _is_covered(self, entry: Entry) -> bool:
        return entry[0].performance is None or entry[0].performance.event in self.covers

    def _recur(self, period: tuple[str, date]) -> None:
        cycle, day = period
        world = self.world
        first, last = period_around(cycle, day)
        self.timers.add(start_of(last + DAY, world.zone), RECURRENCE, self._recur, (cycle, last + DAY))
        if cycle in world.calendars and not world.calendars[cycle].is_open(day):
            return
        for entry in filter(self._is_covered, self.index.recurring.get(cycle, ())):
            trigger = entry[0].trigger
            subjects = world.parties[trigger.party] if trigger.party else {trigger.subject: {}}
            for name, party in list(subjects.items()):
                fields = {"at": self.now, "first_day": first, "last_day": last}
                self.put(entry, fields, party, name, (), key=first.isoformat())

    # ------------------------------------------------------------------ events

    def feed(self, event: Event, only: Take | None = None) -> None:
        """`only` does what is left to do, where screens have dealt with the rest."""
        try:
            self._take(event, only)
        except InputError as error:
            raise _placed(error, event, self.world) from None

    def feed_run(self, run: Run, refuse: Callable[[RefusedEvent, int], None]) -> None:
        """Like `feed` for each event, once the clock has reached their day. `refuse` also gets a place."""
        batch, timers = run.batch, self.timers
        places, turns = batch.in_turn(run.tables, self.runs.turns(run))
        for place, at, turn in zip(places, batch.times_at(places), turns, strict=True):
            try:
                if timers.next is not None and timers.next <= at:
                    self.advance(at)
                self.now = at
                if next(turn) is True:
                    event = batch.event(place)
                    self.shortcuts[event.type](event)
            except RefusedEvent as error:
                refuse(_placed(error, batch.event(place), self.world), place)
            except InputError as error:
                raise _placed(error, batch.event(place), self.world) from None

    def _take(self, event: Event, only: Take | None) -> None:
        if not self.used:
            try:
                self.begin(event.at)
            except InputError as error:
                raise RefusedEvent(error.cause, error.remedy, field="at") from None
        waived = self._waiver_in(event) if event.type == WAIVER else None
        if self.timers.next is not None and self.timers.next <= event.at:
            self.advance(event.at)
        self.now = event.at
        if event.type == DETERMINATION:
            self.world.determine(event.fields["name"], event.subject, event.fields["value"])
            self.spells.determined(event.fields["name"], event.subject, Place(event.file, event.line))
        elif waived:
            self._grant(event.subject, *waived)
        elif only is not None:
            only(event)
        else:
            self.shortcuts[event.type](event)

    def judge_screened(self, entries: Sequence[Entry], event: Event) -> Remark | None:
        """Such an event is about no party, and performs nothing. Gives the last thing said of it."""
        places, outcomes = (Place(event.file, event.line),), []
        try:
            for entry in entries:
                outcomes.append(self.ask(entry, event.fields, {}, event.subject, places))
        except InputError as error:
            raise RefusedEvent(error.cause, error.remedy, field=error.field) from error
        return self._act_on(event, outcomes)

    def judge(self, event: Event) -> None:
        """The general way with an event of the rulebook's own types. `shortcuts` must do just the same."""
        world, name, fields = self.world, event.subject, event.fields
        kind = world.schema.events[event.type]
        places = (Place(event.file, event.line),)
        party: Record = {}
        changes: Record = {}
        known = True
        if kind.party:
            parties = world.parties[kind.party]
            known = name in parties
            party = world.previous = parties[name] if known else world.facts(kind.party, name)
        performs = event.type in self.duties.lanes
        try:
            if performs:
                self.duties.check(event)
            if event.type in self.index.settings:
                changes = self._changes(self.index.settings[event.type], fields, party, name)
            if changes or not known:
                party = parties[name] = party | changes
            entries = self.index.on_event.get(event.type, ())
            outcomes = [self.ask(each, fields, party, name, places) for each in entries]
        except InputError as error:
            if not known:
                parties.pop(name, None)
            elif changes:
                parties[name] = world.previous
            raise RefusedEvent(error.cause, error.remedy, field=error.field) from error
        if performs:
            self.duties.perform(event)
        self._act_on(event, outcomes)
        if changes or not known:
            self.spells.facts_changed(kind.party, name, changes if known else ["name", *changes], places[0])

    def _act_on(self, event: Event, outcomes: Iterable[Judged | None]) -> Remark | None:
        remark = None
        for judged in outcomes:
            if judged:
                judged[0].key = self.key_text(event)
                remark = self.act(judged)
        return remark

    def key_text(self, event: Event) -> str | None:
        kind = self.world.schema.events[event.type]
        if not kind.key:
            return event.id
        types = {field.name: field.type for field in kind.fields}
        return ", ".join(as_text(event.fields[name], types[name], self.world.schema) for name in kind.key)

    def _changes(
        self, settings: list[tuple[Setting, Rule]], fields: Record, party: Record, subject: str
    ) -> Record:
        """What an event does to its party's facts. The order of the provisions makes no difference."""
        certain: dict[str, tuple[str, Any]] = {}
        doubtful = []
        for setting, rule in settings:
            provision = setting.provision or f"the declaration of {setting.event}"
            applies, value = self.run(rule, provision, fields, party, subject)
            if applies is True:
                other, earlier = certain.setdefault(setting.fact, (provision, value))
                if earlier is not value and (agree := same(earlier, value)) is not True:
                    if agree is False:
                        cause = f"{other} and {provision} set {setting.fact} to different values"
                        raise InputError(cause, "Narrow one of them, or switch it off with `does not apply`.")
                    certain[setting.fact] = (other, one_of_these([earlier, value]))
            elif applies is not False:
                doubtful.append((setting.fact, applies, value))
        changes = {fact: value for fact, (_, value) in certain.items()}
        for fact, applies, value in doubtful:
            changes[fact] = one_of_these([changes.get(fact, party[fact]), value], applies)
        return changes

    def _waiver_in(self, event: Event) -> tuple[str, Waiver]:
        """With the id of the provision that it cites."""
        zone, rule, end = self.world.zone, event.fields["rule"], event.fields["until"]
        day = event.at.astimezone(zone).date()
        provision = self.validator.logic(self.validator.in_force(day)).citations.get(rule)
        if provision is None:
            raise RefusedEvent(
                f"there is no {rule} on {day}", "Cite the numbering of that day.", field="rule"
            )
        end = end_of(end, zone) if type(end) is date else end
        if end is not None and end < event.at:
            raise RefusedEvent("is before the waiver itself", "Correct the date.", field="until")
        return provision, Waiver(rule, event.at, end or FOR_GOOD, Place(event.file, event.line))

    def _grant(self, subject: str, provision: str, waiver: Waiver) -> None:
        self.recorder.grant(subject, provision, waiver)
        if waiver.end is not FOR_GOOD:
            self.timers.add(waiver.end + TICK, WAIVER_END, self.spells.waiver_ends, subject)

    def _follow_breach(self, occasion: Occasion, at: datetime) -> None:
        requirement, name, world = occasion.requirement, occasion.subject, self.world
        settings = self.index.set_on_breach.get(requirement.id)
        if not settings and requirement.id not in self.index.on_breach:
            return
        # A breach by an event that gives no time is itself at no known time.
        fields = _Carried(occasion.fields, at=occasion.fields.get("at", at) if at == occasion.at else at)
        if settings:
            self._set_on_breach(settings, fields, occasion)
        for entry in self.index.on_breach.get(requirement.id, ()):
            kind = entry[0].trigger.party
            party = world.facts(kind, name) if kind else {}
            self.put(entry, fields, party, name, occasion.places, key=occasion.key, at=at)

    def _set_on_breach(
        self, settings: list[tuple[Setting, Rule]], fields: Record, occasion: Occasion
    ) -> None:
        kind, name, breach = (
            settings[0][0].party,
            occasion.subject,
            (occasion.requirement.id, occasion.subject),
        )
        if breach in self._setting:
            cause = f"a breach of {occasion.requirement.source.name} sets facts that bring it about again"
            raise InputError(cause, "Break the circle in the rulebook.")
        party = self.world.facts(kind, name)
        if changes := self._changes(settings, fields, party, name):
            new = [] if name in self.world.parties[kind] else ["name"]
            self.world.parties[kind][name] = party | changes
            self._setting.add(breach)
            self.spells.facts_changed(kind, name, [*new, *changes], next(iter(occasion.places), None))
            self._setting.remove(breach)

    # ------------------------------------------------------------------ requirements

    def run(self, rule: Rule, provision: str, fields: Record, party: Record, subject: str) -> Any:
        world = self.world
        world.turn_to(subject)
        if self.explain:
            world.steps = []
        try:
            return rule(fields, party, world)
        except (InputError, ArithmeticError, ValueError, RecursionError) as error:
            raise unusable(error, provision) from None

    def ask(
        self,
        entry: Entry,
        fields: Record,
        party: Record,
        subject: str,
        places: tuple[Place, ...],
        at: datetime | None = None,
    ) -> Judged | None:
        """What a requirement says of a case. Nothing changes."""
        requirement, judge = entry
        outcome = self.run(judge, requirement.source.name, fields, party, subject)
        if outcome is None:
            return None
        version, steps = self.index.edition.id, self.world.steps
        return Occasion(
            requirement,
            version,
            subject,
            None,
            at or self.now,
            fields,
            party,
            places,
            steps,
            self.world.previous,
        ), outcome

    def put(
        self,
        entry: Entry,
        fields: Record,
        party: Record,
        subject: str,
        places: tuple[Place, ...],
        key: str | None = None,
        at: datetime | None = None,
        certain: Any = True,
    ) -> None:
        """Put a requirement to a case that no event of its own brings about."""
        if judged := self.ask(entry, fields, party, subject, places, at):
            judged[0].key = key
            if not isinstance(judged[1], Excepted):
                judged[1].applies &= certain
            self.act(judged)

    def act(self, judged: Judged) -> Remark | None:
        occasion, outcome = judged
        if type(outcome) is Duty:
            self.duties.start(occasion, outcome, self.now)
            return None
        return self.recorder.condition(occasion, outcome)  # type: ignore[arg-type]


def _placed(error: Fault, event: Event, world: World) -> Fault:
    if isinstance(error, CalendarRangeError) or isinstance(error.__cause__, CalendarRangeError):
        error.field = error.field or _nearest_date(
            event, getattr(error.__cause__ or error, "day", None), world
        )
    error.at(event.file, event.line)
    return error


def _nearest_date(event: Event, day: object, world: World) -> str:
    """The field most likely to have led to a day outside the calendar."""
    if not isinstance(day, date):
        return "at"
    moments = {"at": event.at} | {name: value for name, value in event.fields.items() if name != "at"}
    distances = {
        name: abs(date_of(world, value) - day) for name, value in moments.items() if isinstance(value, date)
    }
    return min(distances, key=distances.__getitem__)
