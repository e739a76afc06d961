"""Requirements that hold at all times, and conditions that must have lasted a while."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from datetime import date, datetime
from typing import TYPE_CHECKING, Any

from pursuant_runtime.evaluation.operations.dates import after
from pursuant_runtime.evaluation.outcomes import Condition, Excepted
from pursuant_runtime.monitor.index import Entry
from pursuant_runtime.monitor.recorder import status_of
from pursuant_runtime.monitor.timers import LAPSE, SPELL
from pursuant_runtime.results.findings import Place
from pursuant_runtime.values.unknown import Unknown
from pursuant_runtime.values.zones import TICK, end_of

if TYPE_CHECKING:
    from pursuant_runtime.monitor.monitor import Monitor


class Spells:
    def __init__(self, monitor: "Monitor") -> None:
        self.monitor = monitor
        self._lapsed: list[tuple[datetime, str]] = []  # waivers that ended at this instant
        #: The facts that have been set, by party and then name, each with the event that last set it.
        self.reported: dict[str, dict[str, dict[str, Place | None]]] = defaultdict(dict)
        self.statuses: dict[str, dict[str, str]] = defaultdict(dict)  # by requirement, then subject
        self.lasting: dict[tuple[str, str], tuple[bool, Any]] = {}  # whether it is certain, and its timer

    def facts_changed(self, party: str, name: str, facts: Collection[str], place: Place | None) -> None:
        self.reported[party].setdefault(name, {}).update(dict.fromkeys(facts, place))
        own, wide = self.monitor.index.watching(party, tuple(facts))
        for entry in own:
            self.judge(entry, name, place)
        self.judge_everyone(wide, place)

    def determined(self, parameter: str, subject: str, place: Place) -> None:
        for entry in self.monitor.index.on_parameter.get(parameter, ()):
            trigger = entry[0].trigger
            if not subject or trigger.reads_others:
                self.judge_everyone([entry], place)
            elif subject in self.monitor.world.parties[trigger.party]:
                self.judge(entry, subject, place)

    def waiver_ends(self, subject: str) -> None:
        """Wait for the events of this same instant, one of which may renew it."""
        monitor = self.monitor
        self._lapsed.append((monitor.now, subject))
        monitor.timers.add(monitor.now + TICK, LAPSE, lambda _: self.judge_lapsed(), None)

    def judge_lapsed(self) -> None:
        monitor, now = self.monitor, self.monitor.now
        lapsed, self._lapsed = self._lapsed, []
        for monitor.now, subject in lapsed:
            for party, entries in monitor.index.standing.items():
                if subject in monitor.world.parties[party]:
                    for entry in entries:
                        self.judge(entry, subject, None)
        monitor.now = now

    def version_changed(self) -> None:
        kept = self.monitor.index.by_id
        for requirement in self.statuses.keys() - kept.keys():
            del self.statuses[requirement]
        for entries in self.monitor.index.standing.values():
            self.judge_everyone(entries, None)

    def judge_everyone(self, entries: Iterable[Entry], place: Place | None) -> None:
        for entry in entries:
            for name in list(self.monitor.world.parties[entry[0].trigger.party]):
                self.judge(entry, name, place)

    def judge(self, entry: Entry, name: str, place: Place | None) -> None:
        monitor, (requirement, _) = self.monitor, entry
        trigger = requirement.trigger
        reported = self.reported[trigger.party].get(name, {})
        if trigger.starts and reported.keys().isdisjoint(trigger.starts):
            return
        if trigger.kind == "lasted":
            self._watch(entry, name, place)
            return
        causes = [place, *(reported.get(fact) for fact in trigger.starts)]
        places = tuple(dict.fromkeys(each for each in causes if each))
        judged = monitor.ask(entry, {}, monitor.world.parties[trigger.party][name], name, places)
        statuses = self.statuses[requirement.id]
        if judged is None:
            statuses.pop(name, None)
            return
        occasion, outcome = judged
        assert isinstance(outcome, Condition | Excepted)
        status: str = status_of(outcome)
        before = statuses.get(name)
        # A waiver excuses breaches that arise under it, and not one that was there already.
        if status == "breached" != before and monitor.recorder.waiver_of(requirement, name, occasion.at):
            status = "waived"
        if status != before:
            statuses[name] = status
            monitor.recorder.condition(occasion, outcome)

    def _watch(self, entry: Entry, name: str, place: Place | None) -> None:
        monitor, requirement = self.monitor, entry[0]
        party = monitor.world.parties[requirement.trigger.party][name]
        watch = monitor.index.logic.watches[requirement.id]
        holds, length = monitor.run(watch, requirement.source.name, {}, party, name)
        spell = (requirement.id, name)
        if spell in self.lasting:
            if holds is not False and self.lasting[spell][0] == (holds is True):
                return
            monitor.timers.cancel(self.lasting.pop(spell)[1])
        if holds is False:
            return
        end = after(monitor.world, length, monitor.now)
        if type(end) is Unknown:
            end, holds = monitor.now, holds & end
        elif type(end) is date:
            end = end_of(end, monitor.world.zone) + TICK
        timer = monitor.timers.add(end, SPELL, self._lasted, (requirement.id, name, holds, end, place))
        self.lasting[spell] = (holds is True, timer)

    def _lasted(self, spell: tuple[str, str, Any, datetime, Place | None]) -> None:
        requirement, name, holds, at, place = spell
        monitor = self.monitor
        entry = monitor.index.by_id.get(requirement)
        if entry and entry[0].trigger.kind == "lasted":
            party = monitor.world.facts(entry[0].trigger.party, name)
            monitor.put(entry, {"at": at}, party, name, (place,) if place else (), certain=holds)
