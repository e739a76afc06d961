"""What a task has found, in a form that goes back to the coordinator."""

from collections.abc import Iterator
from contextlib import contextmanager

from msgspec import Struct

from pursuant.parallel.job import Workplace
from pursuant_runtime.errors import InputError
from pursuant_runtime.monitor.check import Counts, Judging
from pursuant_runtime.monitor.monitor import Monitor
from pursuant_runtime.results.spill import SortedRun
from pursuant_runtime.results.store import Findings
from pursuant_runtime.values.events import Event
from pursuant_runtime.values.numbers import exactly


class Refusal(Struct):
    """An event that one monitor could not judge."""

    event: Event
    error: InputError
    introduces: bool  # whether its party was not yet known there


class Verdicts(Struct):
    counts: Counts
    refusals: list[Refusal]
    path: str  # of the scratch file that holds the findings
    runs: list[SortedRun]
    listed: int

    def add_to(self, findings: Findings) -> None:
        if self.listed:
            with open(self.path, "rb") as file:
                findings.adopt(file, self.runs, self.listed)


def refusal(monitor: Monitor, event: Event, error: InputError) -> Refusal:
    kind = monitor.world.schema.events.get(event.type)
    return Refusal(
        event, error, bool(kind and kind.party and event.subject not in monitor.world.parties[kind.party])
    )


@contextmanager
def into_scratch(place: Workplace, judging: Judging) -> Iterator[None]:
    """Judge inside this, and the findings end up in the scratch folder."""
    with place.new_file() as judging.findings.file, exactly():
        yield
        judging.findings.shelve()


def verdicts_of(judging: Judging, refusals: list[Refusal]) -> Verdicts:
    findings = judging.findings
    return Verdicts(judging.counts(), refusals, findings.file.name, findings.runs, findings.shelved)
