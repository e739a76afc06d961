"""What all the tasks of a run share: a scratch folder, and in it the description of the job."""

import os
import pickle
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import date
from functools import lru_cache
from importlib.metadata import version
from pathlib import Path
from tempfile import NamedTemporaryFile, mkdtemp
from typing import IO, Any, NamedTuple, cast
from zlib import crc32

from msgspec import Struct

from pursuant.compiled import CompiledRulebook, Engine
from pursuant.sources import Sources
from pursuant_runtime.errors import PursuantError
from pursuant_runtime.evaluation.validator import Validator
from pursuant_runtime.files import no_scratch_space
from pursuant_runtime.ingest.decoding import ReadOptions
from pursuant_runtime.monitor.driver import Settings
from pursuant_runtime.program.plan import Plan
from pursuant_runtime.results.spill import blocks


class WorkerError(PursuantError):
    """The workers cannot do the job. It says nothing about the log."""


class Indivisible(Exception):
    """Only a single process can say what this log comes to. The text says why."""


class Job(Struct):
    sources: Sources
    known_at: date | None
    engine: Engine
    settings: Settings
    options: ReadOptions
    plan: Plan
    parts: int  # into which the keys are divided


class Workplace(NamedTuple):
    folder: str
    job: Job
    validator: Validator

    def new_file(self) -> IO[bytes]:
        """Each try at a task writes files of its own, so a killed one spoils nothing."""
        try:
            return cast(IO[bytes], NamedTemporaryFile(dir=self.folder, delete=False, buffering=0))
        except OSError as error:
            raise no_scratch_space(error) from None

    def carry_on(self, _: int = 0) -> None:
        """A cluster cannot stop a task that has started, so tasks look to see whether they are wanted."""
        if not os.path.isdir(self.folder):
            raise WorkerError("the run has been given up")


@contextmanager
def scratch_folder(job: Job) -> Iterator[str]:
    try:
        folder = os.path.abspath(mkdtemp(prefix="pursuant-"))
    except OSError as error:
        raise no_scratch_space(error) from None
    try:
        try:
            Path(folder, "job").write_bytes(pickle.dumps(version("pursuant")) + pickle.dumps(job))
        except OSError as error:
            raise no_scratch_space(error) from None
        yield folder
    finally:
        # Moved first, so that a task that is still running cannot add to it.
        with suppress(OSError):
            folder = str(Path(folder).rename(f"{folder}.done"))
        shutil.rmtree(folder, ignore_errors=True)


@lru_cache(maxsize=2)
def workplace(folder: str) -> Workplace:
    try:
        with Path(folder, "job").open("rb") as file:
            if (wanted := pickle.load(file)) != (installed := version("pursuant")):
                raise WorkerError(
                    f"a worker has Pursuant {installed}, not {wanted}. Install the same on all."
                )
            job: Job = pickle.load(file)
    except OSError as error:
        raise WorkerError(
            f"a worker cannot read the scratch folder {folder} ({error.strerror}). "
            "Set TMPDIR to a folder that the workers share, and run them as the same user."
        ) from None
    return Workplace(folder, job, CompiledRulebook(job.sources, job.known_at).validator(job.engine))


def part_of(name: str, parts: int) -> int:
    """The same on every machine."""
    return crc32(name.encode(errors="replace")) % parts


def read_blocks(path: str, start: int, end: int) -> Iterator[list[Any]]:
    """The file is open only while a block is read, since thousands of these may be merged."""
    while start < end:
        with open(path, "rb") as file:
            block = next(blocks(file, start, end))
            start = file.tell()
        yield block
