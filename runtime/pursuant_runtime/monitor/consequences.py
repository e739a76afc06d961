"""Put cases to requirements, and follow up the breaches that come of it."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from msgspec.structs import replace

from pursuant_runtime.errors import InputError
from pursuant_runtime.evaluation.validator import Rule
from pursuant_runtime.monitor.cases import Breach, Carried, Case, Terms, Verdict, ask, hidden_by, party_for
from pursuant_runtime.monitor.context import Context
from pursuant_runtime.monitor.duties import Duties, Said
from pursuant_runtime.monitor.facts import Changes, Facts
from pursuant_runtime.monitor.index import Entry
from pursuant_runtime.monitor.moments import exactly_at
from pursuant_runtime.monitor.queues import Successor
from pursuant_runtime.monitor.recorder import Recorder
from pursuant_runtime.monitor.standing import Standing
from pursuant_runtime.program.declarations import Requirement, Setting
from pursuant_runtime.values.unknown import Unknown, blend, bounds

#: Possible breaches may set each other off without end, so in one step each is followed only so often.
_MAX_POSSIBLE_BREACHES = 3
_NEW_TRIGGER = Unknown(["whether the new version, which has another trigger, keeps this duty"])


class Consequences:
    def __init__(
        self, context: Context, recorder: Recorder, facts: Facts, duties: Duties, standing: Standing
    ) -> None:
        self.context = context
        self.recorder = recorder
        self.facts = facts
        self.duties = duties
        self.standing = standing
        self._setting: set[tuple[str, str]] = set()  # the breaches whose facts are being set
        self._possible: Counter[tuple[str, str]] = Counter()

    def start_step(self) -> None:
        self.context.view.just_set.clear()
        if self._setting or self._possible:
            self._setting, self._possible = set(), Counter()

    # ------------------------------------------------------------------ cases

    def ask(self, entry: Entry, case: Case) -> Said | None:
        context = self.context
        answer = ask(context, entry, case, context.state.version)
        if answer is None:
            return None
        if answer.check in context.reported_elsewhere and type(answer.owner) is Unknown:
            case = replace(case, silent=True)
        is_moving = context.versions.moves and type(answer) is Terms
        return Said(answer, case, self._successors(entry[0], case) if is_moving else ())

    def _successors(self, requirement: Requirement, case: Case) -> tuple[Successor, ...]:
        """What later versions say of a duty, worked out now so that nothing in between can change it."""
        versions, found = self.context.versions, list[Successor]()
        check, version = requirement.id, self.context.state.version
        case = replace(
            case,
            fields=Carried(case.fields),
            party=Carried(case.party),
            previous=Carried(case.previous or {}),
        )
        while version := versions.moves.get((version, check), ""):
            entry = versions.indexes[version].by_id.get(check)
            try:
                answer = entry and ask(self.context, entry, case, version)
                if answer and not self._has_same_trigger(requirement, version, case):
                    answer = replace(answer, applies=answer.applies & _NEW_TRIGGER)
                found.append((version, answer))
            except InputError as error:
                found.append((version, error.cause))
            if not isinstance(found[-1][1], Terms):
                break
        return tuple(found)

    def _has_same_trigger(self, requirement: Requirement, version: str, case: Case) -> bool:
        """Whether a later version would have been set off by this same case."""
        context, old = self.context, requirement.trigger
        index = context.versions.indexes[version]
        new = index.by_id[requirement.id][0].trigger
        if (old.kind, old.event, old.cycle, old.subject) != (new.kind, new.event, new.cycle, new.subject):
            return False
        if old.kind == "breach":
            return case.follows in new.breaches
        if old.kind != "lasted":
            return old.party == new.party
        before, after = (
            context.run(each.watches[requirement.id], requirement.source.name, {}, case.party, case.subject)
            for each in (context.index, index)
        )
        return old.party == new.party and after[0] is not False and (before[1] == after[1]) is True

    def apply(self, said: Sequence[Said], breach: Breach | None = None, window: int | None = None) -> None:
        """Let what the requirements have said of one case take effect."""
        starting = [each for each in said if type(each.answer) is Terms]
        opened = self.duties.open(starting, breach) if starting else []
        if window is not None:
            windows = self.context.windows
            windows.update(
                window, duties=(*windows[window].duties, *((each.queue, each.rank) for each in opened))
            )
        waiting = iter(opened)
        for answer, case, _ in said:
            if isinstance(answer, Verdict):
                self.recorder.condition(answer, case)
            else:
                self.duties.begin(next(waiting))

    def ask_all(self, entries: Sequence[Entry], case: Case) -> list[Said]:
        """For a case that no event of their own brings about."""
        cases = (
            replace(case, party=party_for(self.context, entry[0].trigger.party, case)) for entry in entries
        )
        return list(filter(None, map(self.ask, entries, cases)))

    def spell_ends(self, check: str, case: Case, window: int | None) -> None:
        self.apply(self.ask_all([self.context.index.by_id[check]], case), None, window)

    # ------------------------------------------------------------------ breaches

    def follow(self, breach: Breach, window: int | None) -> None:
        context, index = self.context, self.context.index
        if window is not None:
            context.windows.update(window, breach=breach)
        settings, entries = index.set_on_breach.get(breach.check), index.on_breach.get(breach.check, [])
        if not (settings or entries) or not self._is_new(breach):
            return
        case = replace(
            breach.case, fields=Carried(breach.case.fields, at=breach.case.moment.at), follows=breach.check
        )
        if settings:
            self._setting.add(guard := (breach.check, case.subject))
            self._set_facts(settings, case, window)
            self._setting.discard(guard)
        said = self.ask_all(entries, case)
        if window is not None:
            known = context.windows[window].followers
            words = [_in_words(each.answer) for each in said]
            said = [each for each, text in zip(said, words, strict=True) if text not in known]
            context.windows.update(window, followers=known.union(filter(None, words)))
        self.apply(said, breach, window)

    def _is_new(self, breach: Breach) -> bool:
        guard = breach.check, breach.case.subject
        entry = self.context.index.by_id.get(breach.check)
        if breach.case.certain is not True:
            if entry and entry[0].trigger.kind == "always":
                self._possible[guard] += 1
                return guard not in self._setting and self._possible[guard] <= _MAX_POSSIBLE_BREACHES
        elif guard in self._setting:
            name = entry[0].source.name if entry else breach.check
            cause = f"a breach of {name} sets facts that bring it about again"
            raise InputError(cause, "Break the circle in the rulebook.")
        return True

    def _set_facts(self, settings: Sequence[tuple[Setting, Rule]], case: Case, window: int | None) -> None:
        context, kind = self.context, settings[0][0].party
        party = party_for(context, kind, case)
        context.view.hidden_by = doubt = hidden_by(case)
        try:
            changes = self.facts.changes(settings, case.fields, party, case.subject)
        finally:
            context.view.hidden_by = None
        if not changes:
            return
        happens = case.certain if doubt is None else blend(case.certain, doubt)
        perhaps = {fact: (value, is_set & happens) for fact, (value, is_set) in changes.items()}
        names = [case.subject] if case.nobody is None else context.view.names(kind)
        place = next(iter(case.places), None)
        changed = [(name, self._set(kind, name, perhaps, case)) for name in names]
        if case.nobody is not None:
            self.facts.set_for_strangers(kind, changes, happens)
        if case.moment.windows:
            pending = self.facts.expect(
                (kind, case.subject if case.nobody is None else None), changes, case.moment
            )
            if window is not None and case.nobody is None:
                context.windows.update(window, settings=tuple(pending))
        for name, facts in changed:
            self.standing.facts_changed(kind, name, facts, case.moment, place)

    def _set(self, kind: str, name: str, changes: Changes, case: Case) -> tuple[str, ...]:
        known: Any = False
        for _, is_set in changes.values():
            known |= is_set
        return self.facts.set(kind, name, changes, next(iter(case.places), None), known)

    def window_ends(self, serial: int, happened: Any) -> None:
        """If what a window was opened for did happen, its duties and facts are no longer in doubt."""
        context = self.context
        window = context.windows.close(serial)
        for queue, rank in window.duties if happened is True else ():
            if duty := self.duties.deadlines.find(queue, rank):
                self.duties.ledger.put(replace(duty, case=replace(duty.case, certain=True)))
        changes: Changes = {}
        for holder, pending in window.settings:
            changes |= self.facts.confirm(holder, pending)
        if changes and happened is True:
            (kind, name), case = window.settings[0][0], window.breach.case
            facts = self._set(kind, name, changes, case)
            self.standing.facts_changed(
                kind, name, facts, exactly_at(context.now), next(iter(case.places), None)
            )

    def follow_version(self) -> None:
        """A breach in an open window may arise under either version, and has the consequences of both."""
        windows = self.context.windows
        for serial in windows.all_open():
            # Following one breach may close windows, its own among them.
            if windows.still_open([serial]) and (breach := windows[serial].breach) is not None:
                self.follow(breach, serial)
                if windows.still_open([serial]):
                    windows.update(serial, duties=(), settings=())


def _in_words(answer: Verdict | Terms) -> str:
    """What tells one follower's duty from another, whatever its version."""
    if not isinstance(answer, Terms):
        return ""
    parts = (
        answer.check,
        answer.applies,
        answer.owner,
        answer.key,
        answer.amount,
        answer.deadline,
        answer.since,
    )
    return repr([(each, bounds(each)) for each in parts])
