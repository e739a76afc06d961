"""The shortcuts that take in a party's facts, and judge its standing requirements again."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from pursuant_runtime.events import Event, Take
from pursuant_runtime.findings import Place
from pursuant_runtime.monitoring.recorder import status_of
from pursuant_runtime.operations.choices import TROUBLE
from pursuant_runtime.unknown import Undecided
from pursuant_runtime.validator import Rule
from pursuant_runtime.world import Record

if TYPE_CHECKING:
    from pursuant_runtime.monitoring.monitor import Monitor


class Watching(dict[tuple[str, ...], Callable[[str, Place], None]]):
    """Like `Spells.facts_changed`, by the facts that an event has changed. Each takes the party's name."""

    def __init__(self, monitor: "Monitor", party: str) -> None:
        self.monitor = monitor
        self.party = party

    def __missing__(self, facts: tuple[str, ...]) -> Callable[[str, Place], None]:
        monitor = self.monitor
        world, spells, screens = monitor.world, monitor.spells, monitor.index.logic.standing_screens
        recorder = monitor.recorder
        parties, reports = world.parties[self.party], spells.reported[self.party]
        own, wide = monitor.index.watching(self.party, facts)
        rules = [(entry, screens.get(entry[0].id), spells.statuses[entry[0].id]) for entry in own]

        def changed(name: str, place: Place) -> None:
            reported = reports.get(name)
            if reported is None:
                reported = reports[name] = {}
            for fact in facts:
                reported[fact] = place
            for entry, is_met, statuses in rules:
                before = statuses.get(name)
                if (
                    before is None
                    and (starts := entry[0].trigger.starts)
                    and reported.keys().isdisjoint(starts)
                ):
                    continue
                if is_met:
                    world.subject = name
                    if world.memo:
                        world.memo = {}
                    party = parties[name]
                    status: Any = None
                    if before == "complied" or before is None:
                        try:
                            if is_met(party, world) is True:
                                status = "complied"
                        except TROUBLE:
                            pass
                    if status is None:
                        try:
                            outcome: Any = entry[1]({}, party, world)
                        except TROUBLE:
                            spells.judge(entry, name, place)
                            continue
                        status = outcome and status_of(outcome)
                    if status == before:
                        continue
                    if status == "complied" and recorder.only_counts_complied:
                        statuses[name] = status
                        recorder.counts[entry[0].id, status] += 1
                        continue
                spells.judge(entry, name, place)
            if wide:
                spells.judge_everyone(wide, place)

        self[facts] = changed
        return changed


def reporting(
    monitor: "Monitor",
    parties: dict[str, Record],
    settings: list[tuple[str, Rule]],
    watching: Watching,
    take: Take,
) -> Take:
    """For an event that only reports facts about a party, each of them once and for certain."""
    world, facts = monitor.world, tuple(fact for fact, _ in settings)
    if len(set(facts)) < len(facts):
        return take
    changed = watching[facts]

    def only_set(event: Event) -> object:
        name = world.subject = event.subject
        before = parties.get(name)
        if before is None:
            return take(event)
        world.previous, party, fields = before, before.copy(), event.fields
        if world.memo:
            world.memo = {}
        try:
            for fact, rule in settings:
                applies, party[fact] = rule(fields, before, world)
                if applies is not True:
                    raise Undecided
        except TROUBLE:
            return take(event)
        parties[name] = party
        return changed(name, Place(event.file, event.line))

    return only_set
