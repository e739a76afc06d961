"""Keep a run's findings, on disk once there are many, and give them back in order."""

from collections.abc import Iterable, Iterator
from io import BytesIO
from typing import IO, TYPE_CHECKING, Any

from pursuant_runtime.results.findings import Finding, finding_order

if TYPE_CHECKING:
    from pursuant_runtime.results.spill import SortedRun

#: About 20 MB of them.
FINDINGS_IN_MEMORY = 25_000
#: Findings that linger among the short-lived objects of a batch scatter those over the heap, and slow the
#: whole run by a tenth. So they are packed away this many at a time.
_SHORTEST_RUN = 500


class Findings:
    """Add them in any order, and then call `in_order`."""

    def __init__(self) -> None:
        self.held: list[Finding] = []
        self.file: IO[bytes] = BytesIO()
        self.runs: list[SortedRun] = []
        self.shelved = 0
        self._run_length = min(_SHORTEST_RUN, FINDINGS_IN_MEMORY)
        self._last: Any = None  # the key that ends the last run

    def add(self, finding: Finding) -> None:
        held = self.held
        held.append(finding)
        if len(held) >= self._run_length:
            self.shelve()

    def shelve(self) -> None:
        """Move what is held to the file."""
        from pursuant_runtime.results.columns import packed_findings
        from pursuant_runtime.results.spill import shelve

        if not (held := self.held):
            return
        self._make_room(len(held))
        held.sort(key=finding_order)
        run = shelve(self.file, held, finding_order(held[0]), packed_findings)
        if self._last is not None and self._last <= run.key:
            self.runs[-1] = self.runs[-1]._replace(end=run.end)
            self._run_length = min(max(self._run_length // 2, _SHORTEST_RUN), FINDINGS_IN_MEMORY)
        else:
            # Runs that overlap are read side by side, so there must not be many.
            self._run_length = min(self._run_length * (2 if self.runs else 1), FINDINGS_IN_MEMORY)
            self.runs.append(run)
        self._last = finding_order(held[-1])
        held.clear()

    def _make_room(self, count: int) -> None:
        from pursuant_runtime.results.spill import append, unnamed_file

        self.shelved += count
        if isinstance(so_far := self.file, BytesIO) and self.shelved >= FINDINGS_IN_MEMORY:
            self.file = unnamed_file(self)
            append(self.file, so_far.getvalue())

    def adopt(self, file: IO[bytes], runs: Iterable["SortedRun"], count: int) -> None:
        """Take in what another process has shelved, without unpacking it."""
        from pursuant_runtime.results.spill import SortedRun, append

        self._make_room(count)
        before, self._last = self.file.seek(0, 2), None
        while data := file.read(1 << 20):
            append(self.file, data)
        self.runs += [SortedRun(run.key, before + run.start, before + run.end) for run in runs]

    def in_order(self) -> Iterable[Finding]:
        """A plain list, unless there are too many for one."""
        if not self.runs:
            self.held.sort(key=finding_order)
            return self.held
        self.shelve()
        return list(self) if self.shelved < FINDINGS_IN_MEMORY else self

    def __len__(self) -> int:
        return self.shelved

    def __iter__(self) -> Iterator[Finding]:
        from pursuant_runtime.results.columns import unpacked_findings
        from pursuant_runtime.results.spill import blocks, interleaved

        runs = [(run.key, map(unpacked_findings, blocks(self.file, run.start, run.end))) for run in self.runs]
        # As a generator, this keeps the file's owner alive for as long as it is being read.
        yield from interleaved(runs, finding_order)
