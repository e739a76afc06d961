"""Judge events as they happen."""

from collections.abc import Iterable, Mapping
from typing import Any

from pursuant_runtime.errors import InputError
from pursuant_runtime.evaluation.validator import Validator
from pursuant_runtime.ingest.decoding import Decoder, ReadOptions
from pursuant_runtime.ingest.log import Repeats
from pursuant_runtime.monitor import monitor
from pursuant_runtime.monitor.check import Moment, as_of_instant
from pursuant_runtime.monitor.driver import recurring_events
from pursuant_runtime.results.findings import Finding, finding_order
from pursuant_runtime.results.report import Tally
from pursuant_runtime.values.numbers import exactly


class Monitor:
    """Takes one event at a time, in time order. `Rulebook.monitor` makes one.

    It cannot know what a log will hold, so a recurring duty is judged from the start only if `covers`
    names its event, and otherwise from the first period after such an event.
    """

    def __init__(
        self,
        validator: Validator,
        *,
        include_complied: bool,
        explain: bool,
        covers: Iterable[str],
        options: ReadOptions,
    ) -> None:
        self.tally = Tally()
        self._arisen: list[Finding] = []
        self._decoder = Decoder(validator.schema, options, self.tally)
        self._repeats = Repeats()
        self._recurring = recurring_events(validator)
        self._monitor = monitor.Monitor(
            validator, self._arisen.append, include_complied=include_complied, explain=explain, covers=covers
        )

    def feed(self, record: Mapping[str, Any]) -> list[Finding]:
        """Judge an event, and give all that has arisen since the last call. A refused one changes nothing."""
        engine = self._monitor
        self.tally.read += 1
        event = self._decoder.event(record, None, self.tally.read)
        if event is None:
            return []
        if engine.used and event.at < engine.now:
            cause = f"{event.at.isoformat()} is before the monitor's time, {engine.now.isoformat()}"
            raise InputError(
                cause, "Feed events in order, or use `check`, which sorts.", line=event.line, field="at"
            )
        if self._repeats.is_repeat(event):
            self.tally.repeated += 1
            return []
        with exactly():
            engine.feed(event)
        self.tally.judged += 1
        if event.type in self._recurring and event.type not in engine.covers:
            engine.covers.add(event.type)
            engine.start_cycles()
        return self._collect()

    def advance(self, to: Moment) -> list[Finding]:
        """Let time pass, and give what arises, such as missed deadlines. A date means its end."""
        engine = self._monitor
        moment = as_of_instant(to, engine.world.schema)
        assert moment is not None
        if not engine.used:
            engine.begin(moment)
        with exactly():
            engine.advance(max(moment, engine.now))
            engine.spells.judge_lapsed()
        return self._collect()

    def open_duties(self) -> list[Finding]:
        """How each duty that is still open stands now. Asking changes nothing."""
        held = self._collect()
        if self._monitor.used:
            with exactly():
                self._monitor.duties.report_open(self._monitor.now)
        standing = self._collect()
        self._arisen += held
        return standing

    def _collect(self) -> list[Finding]:
        findings = sorted(self._arisen, key=finding_order)
        self._arisen.clear()
        return findings
