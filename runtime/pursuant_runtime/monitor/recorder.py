"""Turn verdicts into findings: waivers, messages and counts."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Sequence
from datetime import UTC, date, datetime
from operator import attrgetter
from typing import Any

from msgspec import Struct
from msgspec.structs import replace

from pursuant_runtime.evaluation.outcomes import Condition, Excepted
from pursuant_runtime.evaluation.world import Record, World
from pursuant_runtime.program.declarations import Requirement
from pursuant_runtime.results.findings import Finding, Place, Status, Step
from pursuant_runtime.results.selection import Selection
from pursuant_runtime.values.formatting import as_text
from pursuant_runtime.values.unknown import Unknown, blend

FOR_GOOD = datetime.max.replace(tzinfo=UTC)
#: What a finding says before waivers: its status, its message and what is in doubt.
Remark = tuple[Status, str, Unknown | None]


class Occasion(Struct, gc=False):
    """One time that a requirement is put to a subject."""

    requirement: Requirement
    version: str
    subject: str
    key: str | None
    at: datetime
    fields: Record
    party: Record
    places: tuple[Place, ...]
    steps: list[Step] | None = None
    previous: Record | None = None  # if the trigger is an event about a party: its facts before then


class Waiver(Struct, frozen=True):
    rule: str
    start: datetime
    end: datetime  # its last instant
    place: Place


class Complied(Struct):
    """A count that is quicker to add to than `Recorder.counts`."""

    count: int = 0


def open_status(doubt: Unknown) -> Status:
    return "undetermined" if doubt.missing or not doubt.opinions else "needs_judgement"


def status_of(outcome: Condition | Excepted) -> Status:
    """Before waivers. A requirement that is met is met whether or not it applies."""
    if type(outcome) is not Condition or outcome.holds is True:
        return "complied"
    if outcome.holds is False and outcome.applies is True:
        return "breached"
    return open_status(blend(outcome.applies, outcome.holds))


class Recorder:
    def __init__(
        self,
        world: World,
        include_complied: bool,
        sink: Callable[[Finding], None],
        on_breach: Callable[[Occasion, datetime], None],
    ) -> None:
        self.world = world
        self.include_complied = include_complied
        self.sink = sink
        self.on_breach = on_breach
        self.counts: Counter[tuple[str, str]] = Counter()  # by requirement and status
        self._counters: dict[str, Complied] = {}
        self.waivers: dict[str, dict[str, list[Waiver]]] = {}  # by subject, then provision id
        self.selection: Selection | None = None
        #: By requirement: the complied findings that are in the selection, but did not go to the sink.
        self.selected: Counter[str] = Counter()

    def counter(self, requirement: Requirement) -> Complied:
        return self._counters.setdefault(requirement.id, Complied())

    def all_counts(self) -> Counter[tuple[str, str]]:
        return self.counts + Counter(
            {(name, "complied"): each.count for name, each in self._counters.items()}
        )

    def grant(self, subject: str, provision: str, waiver: Waiver) -> None:
        """One that an earlier waiver outlasts adds nothing, so those kept are in order of both ends."""
        granted = self.waivers.setdefault(subject, {}).setdefault(provision, [])
        if not granted or granted[-1].end < waiver.end:
            granted.append(waiver)

    def waiver_of(self, requirement: Requirement, subject: str, at: datetime) -> Waiver | None:
        if granted := self.waivers.get(subject):
            for provision in requirement.lineage:
                if waivers := granted.get(provision):
                    first = bisect_left(waivers, at, key=attrgetter("end"))
                    if first < len(waivers) and waivers[first].start <= at:
                        return waivers[first]
        return None

    @property
    def only_counts_complied(self) -> bool:
        """Whether adding to `counts` is all that need be done for what complies."""
        return not self.include_complied and not self.selection

    def wants(self, occasion: Occasion, status: Status, owner: Any = None) -> bool:
        """Whether a finding is to be listed. If not, this counts it and nothing more need be done."""
        if status == "complied" and not self.include_complied:
            requirement = occasion.requirement
            self.counts[requirement.id, status] += 1
            if self.selection:
                subject = owner if isinstance(owner, str) else occasion.subject
                self.selected[requirement.id] += self.selection.has(
                    occasion.version, requirement.lineage[0], subject
                )
            return False
        return True

    def met(self, requirement: Requirement, version: str, times: int) -> None:
        """Count what a screen has passed. It passes no event whose subject is selected by name."""
        self.counts[requirement.id, "complied"] += times
        selection = self.selection
        if selection and not selection.subjects and selection.has_provision(version, requirement.lineage[0]):
            self.selected[requirement.id] += times

    def condition(self, occasion: Occasion, outcome: Condition | Excepted) -> Remark | None:
        """Gives what it said, if it listed a finding on a condition."""
        if type(outcome) is not Condition:
            assert isinstance(outcome, Excepted)
            if self.wants(occasion, "complied"):
                message = f"Does not apply, by reason of {' and '.join(outcome.by)}."
                self.record(occasion, "complied", occasion.at, message, excepted_by=outcome.by)
            return None
        owner = outcome.subject
        if type(owner) is Unknown:
            outcome.applies &= owner
        requirement, status = occasion.requirement, status_of(outcome)
        if not self.wants(occasion, status, owner):
            return None
        # The explanation has these values already.
        steps, self.world.steps = self.world.steps, None
        self.world.turn_to(occasion.subject)
        figures = outcome.figures() if outcome.figures else ()
        self.world.steps, schema, found = steps, self.world.schema, ""
        for (name, kind), value in zip(requirement.figures, figures, strict=True):
            found += f"{found and '; '}{name} is {as_text(value, kind, schema)}"
        if isinstance(owner, str):
            occasion = replace(occasion, subject=owner, key=occasion.key or occasion.subject)
        message = f"{'Forbids' if requirement.forbids else 'Requires'} {requirement.text}."
        message += f" Here {found}." if found else ""
        doubt = None if status in ("complied", "breached") else blend(outcome.applies, outcome.holds)
        self.record(occasion, status, occasion.at, message, doubt)
        return status, message, doubt

    def record(
        self,
        occasion: Occasion,
        status: Status,
        at: datetime,
        message: str,
        doubt: Unknown | None = None,
        *,
        due: date | datetime | None = None,
        amount: str | None = None,
        places: Sequence[Place] = (),
        excepted_by: tuple[str, ...] = (),
    ) -> None:
        requirement, local = occasion.requirement, self.world.local
        if status == "breached" and (waiver := self.waiver_of(requirement, occasion.subject, at)):
            status = "waived"
            message += f" Excused by a waiver of {waiver.rule}."
            places = [*places, waiver.place]
        missing: Any = ()
        if doubt is not None:
            missing = tuple(sorted(doubt.missing if status == "undetermined" else doubt.opinions))
            message += (
                f" {'Missing' if status == 'undetermined' else 'Needs judgement on'}: {', '.join(missing)}."
            )
        self.counts[requirement.id, status] += 1
        self.sink(
            Finding(
                requirement.rule,
                requirement.lineage[0],
                occasion.version,
                occasion.subject,
                occasion.key,
                status,
                local(at),
                local(due) if type(due) is datetime else due,
                message,
                missing,
                (*occasion.places, *places) if places else occasion.places,
                excepted_by,
                amount,
                requirement.id,
                occasion.steps,
            )
        )
        if status == "breached":
            self.on_breach(occasion, at)
