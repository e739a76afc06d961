"""The shortcuts that take in a party's facts, and judge its standing requirements again."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from pursuant_runtime.evaluation.operations.choices import TROUBLE
from pursuant_runtime.evaluation.validator import Rule, StandingScreen
from pursuant_runtime.evaluation.world import Record, World
from pursuant_runtime.monitor.index import Entry
from pursuant_runtime.monitor.recorder import status_of
from pursuant_runtime.results.findings import Place
from pursuant_runtime.values.events import Event, Take
from pursuant_runtime.values.unknown import Undecided

if TYPE_CHECKING:
    from pursuant_runtime.monitor.monitor import Monitor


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

        def is_settled(entry: Entry, is_met: StandingScreen, name: str, statuses: dict[str, str]) -> bool:
            """Whether nothing need be listed: its status stays, or it now complies and has been counted."""
            world.turn_to(name)
            party, before = parties[name], statuses.get(name)
            status: str | None = "complied"
            if before not in ("complied", None) or not _passes(is_met, party, world):
                try:
                    outcome: Any = entry[1]({}, party, world)
                except TROUBLE:
                    return False
                status = None if outcome is None else status_of(outcome)
            if status == "complied" != before and recorder.only_counts_complied:
                statuses[name] = before = "complied"
                recorder.counts[entry[0].id, "complied"] += 1
            return status == before

        def changed(name: str, place: Place) -> None:
            reported = reports.get(name)
            if reported is None:
                reported = reports[name] = {}
            for fact in facts:
                reported[fact] = place
            for entry, is_met, statuses in rules:
                if (
                    name not in statuses
                    and (starts := entry[0].trigger.starts)
                    and reported.keys().isdisjoint(starts)
                ):
                    continue
                if not (is_met and is_settled(entry, is_met, name, statuses)):
                    spells.judge(entry, name, place)
            if wide:
                spells.judge_everyone(wide, place)

        self[facts] = changed
        return changed


def _passes(is_met: StandingScreen, party: Record, world: World) -> bool:
    try:
        return is_met(party, world) is True
    except TROUBLE:
        return False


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
