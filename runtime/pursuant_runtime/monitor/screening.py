"""Judge a table of events that leave no trace, by column.

An emitted screen counts the events that plainly meet its requirement, and lists those that need a closer
look. Only those go to the provision's own function, so a screen never makes a finding.
"""

from collections.abc import Sequence
from datetime import date
from functools import partial

from pursuant_runtime.evaluation.operations.choices import TROUBLE
from pursuant_runtime.ingest.batches.tables import Table
from pursuant_runtime.monitor.monitor import Monitor
from pursuant_runtime.monitor.sieves import MAX_COMBINATIONS, Sieve
from pursuant_runtime.values.events import Take
from pursuant_runtime.values.schema import EventType


class Screening:
    def __init__(self, monitor: Monitor) -> None:
        self.monitor = monitor
        self._sieves: dict[str, Sieve | None] = {}
        self._made_for: tuple[date, int] | None = None

    def _sieve(self, kind: EventType, day: date) -> Sieve | None:
        monitor, index = self.monitor, self.monitor.index
        if self._made_for != (day, monitor.world.revision):
            self._start_afresh()
            self._made_for = day, monitor.world.revision
        if kind.name not in self._sieves:
            performs = kind.name in monitor.duties.lanes
            usable = (
                kind.name in index.logic.screens and not performs and not monitor.recorder.include_complied
            )
            self._sieves[kind.name] = Sieve(monitor, kind, day) if usable else None
        return self._sieves[kind.name]

    def _start_afresh(self) -> None:
        self.settle()
        self._sieves = {}

    def screen(self, table: Table, day: date) -> dict[int, Take] | None:
        """Count what is plainly met, and give what is left to do for each other row, in order.

        None if the table cannot be screened. All its events are on one day.
        """
        sieve = self._sieve(table.kind, day)
        if sieve is None:
            return None
        own = sieve.set_apart(table)
        rows: Sequence[int] = range(len(table.places))
        if own:
            rows = sorted(set(rows).difference(own))
        try:
            left = sieve.sift(table.only(rows) if own else table) if rows else {}
        except TROUBLE:
            return None
        if len(sieve.letters) >= MAX_COMBINATIONS:
            self._start_afresh()
        found: dict[int, Take] = dict.fromkeys(own, partial(self.monitor.judge_screened, sieve.entries))
        found |= {rows[row]: sieve.follow_ups[places] for row, places in left.items()}
        return dict(sorted(found.items()))

    def take_back(self, alone: Table, day: date) -> None:
        """A refused event leaves no trace, so what it was counted as meeting does not count."""
        sieve = self._sieve(alone.kind, day)
        if sieve is not None and not sieve.set_apart(alone):
            self.settle()
            sieve.sift(alone)
            sieve.settle(self.monitor.recorder, -1)

    def settle(self) -> None:
        """Bring the monitor's counts up to date."""
        for sieve in self._sieves.values():
            if sieve is not None:
                sieve.settle(self.monitor.recorder)
