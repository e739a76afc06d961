"""What a task has found, in a form that goes back to the coordinator."""

from collections.abc import Iterator
from contextlib import contextmanager

from msgspec import Struct

from pursuant.parallel.job import Workplace
from pursuant_runtime.errors import InputError
from pursuant_runtime.monitor.collector import Totals
from pursuant_runtime.monitor.driver import Driver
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
    totals: Totals
    refusals: list[Refusal]
    path: str  # of the scratch file that holds the findings
    runs: list[SortedRun]
    listed: int

    def add_to(self, findings: Findings) -> None:
        if self.listed:
            with open(self.path, "rb") as file:
                findings.adopt(file, self.runs, self.listed)


def refusal(driver: Driver, event: Event, error: InputError) -> Refusal:
    view = driver.monitor.view
    kind = view.schema.events.get(event.type)
    return Refusal(
        event, error, bool(kind and kind.party and not view.parties.get(kind.party, event.subject))
    )


@contextmanager
def into_scratch(place: Workplace, driver: Driver) -> Iterator[None]:
    """Judge inside this, and the findings end up in the scratch folder."""
    findings = driver.collector.findings
    with place.new_file() as findings.file, exactly():
        yield
        findings.shelve()


def verdicts_of(driver: Driver, refusals: list[Refusal]) -> Verdicts:
    findings = driver.collector.findings
    return Verdicts(driver.collector.totals, refusals, findings.file.name, findings.runs, findings.shelved)
