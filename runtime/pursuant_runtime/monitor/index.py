"""A version's requirements, by what sets each one off, so that an event touches only its own."""

from collections import defaultdict

from pursuant_runtime.evaluation.validator import Judge, Logic, Rule
from pursuant_runtime.program.declarations import Edition, Requirement, Setting

Entry = tuple[Requirement, Judge]


class Index:
    def __init__(self, edition: Edition, logic: Logic) -> None:
        self.edition = edition
        self.logic = logic
        self.by_id = {entry[0].id: entry for entry in logic.requirements}
        self.on_event: dict[str, list[Entry]] = defaultdict(list)
        self.on_breach: dict[str, list[Entry]] = defaultdict(list)
        self.recurring: dict[str, list[Entry]] = defaultdict(list)  # by cycle
        self.standing: dict[str, list[Entry]] = defaultdict(list)  # by party
        self.on_own_fact: dict[tuple[str, str], list[Entry]] = defaultdict(list)
        self.on_any_fact: dict[tuple[str, str], list[Entry]] = defaultdict(list)
        self.on_parameter: dict[str, list[Entry]] = defaultdict(list)
        self.settings: dict[str, list[tuple[Setting, Rule]]] = defaultdict(list)
        self.set_on_breach: dict[str, list[tuple[Setting, Rule]]] = defaultdict(list)
        for setting in logic.settings:
            if setting[0].event:
                self.settings[setting[0].event].append(setting)
            for breach in setting[0].breaches:
                self.set_on_breach[breach].append(setting)
        for entry in logic.requirements:
            self._add(entry)
        self._watching: dict[tuple[str, tuple[str, ...]], tuple[list[Entry], list[Entry]]] = {}

    def watching(self, party: str, facts: tuple[str, ...]) -> tuple[list[Entry], list[Entry]]:
        """The standing requirements to judge again when these facts change: for that party, and for all."""
        if (party, facts) not in self._watching:
            own, wide = (
                list({each[0].id: each for fact in facts for each in by_fact.get((party, fact), ())}.values())
                for by_fact in (self.on_own_fact, self.on_any_fact)
            )
            self._watching[party, facts] = own, wide
        return self._watching[party, facts]

    def joins_quietly(self, party: str) -> bool:
        """Whether no standing requirement is judged just because a new party is named."""
        own, wide = self.watching(party, ("name",))
        return not wide and all(each.trigger.starts and "name" not in each.trigger.starts for each, _ in own)

    def _add(self, entry: Entry) -> None:
        trigger = entry[0].trigger
        if trigger.kind == "event":
            self.on_event[trigger.event].append(entry)
        elif trigger.kind == "breach":
            for requirement in trigger.breaches:
                self.on_breach[requirement].append(entry)
        elif trigger.kind == "every":
            self.recurring[trigger.cycle].append(entry)
        else:
            self.standing[trigger.party].append(entry)
            for fact in {"name", *trigger.reads}:
                self.on_own_fact[trigger.party, fact].append(entry)
            for party_fact in trigger.reads_others:
                self.on_any_fact[party_fact].append(entry)
            for parameter in trigger.parameters:
                self.on_parameter[parameter].append(entry)
