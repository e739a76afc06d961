"""Run tasks on local processes."""

import pickle
import subprocess
import sys
from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import closing, suppress
from queue import SimpleQueue
from threading import Lock
from typing import Any, TypeVar

from pursuant.parallel.job import WorkerError
from pursuant.parallel.worker import receive, send

Result = TypeVar("Result")
#: A task that has cost this many workers their lives is not tried again.
MAX_TRIES = 3
_START = (
    "import sys; sys.path[:] = sys.argv[1:]; import pursuant.parallel.coordinator; "
    "from pursuant.parallel.worker import serve; serve()"
)


class Pool(ABC):
    size: int

    def map(
        self,
        task: Callable[..., Result],
        arguments: Sequence[Sequence[Any]],
        done: Callable[[Result], None] = lambda _: None,
    ) -> list[Result]:
        """The results in order. The first error that comes back is raised, and the rest is called off."""
        results: dict[int, Result] = {}
        with closing(self.run([pickle.dumps((task, each)) for each in arguments])) as answers:
            for index, answer in answers:
                results[index], error = pickle.loads(answer)
                if error:
                    raise error
                done(results[index])
        return [results[index] for index in range(len(arguments))]

    @abstractmethod
    def run(self, tasks: Sequence[bytes]) -> Generator[tuple[int, bytes], None, None]:
        """What `worker.perform` makes of each task, with its index, as they finish."""

    @abstractmethod
    def close(self) -> None: ...


class LocalPool(Pool):
    """Python's own pools break as a whole when one process dies, and may import the caller's script again."""

    def __init__(self, size: int) -> None:
        self.size = size
        self.processes: list[subprocess.Popen[bytes]] = []
        self._idle: SimpleQueue[subprocess.Popen[bytes]] = SimpleQueue()
        self._threads = ThreadPoolExecutor(size)
        self._lock = Lock()
        self._closed = False
        # All at once, since each takes a while to be ready.
        with suppress(WorkerError):
            for process in [self._process() for _ in range(size)]:
                self._idle.put(process)

    def run(self, tasks: Sequence[bytes]) -> Generator[tuple[int, bytes], None, None]:
        futures = {self._threads.submit(self._perform, task): index for index, task in enumerate(tasks)}
        try:
            for future in as_completed(futures):
                yield futures[future], future.result()
        finally:
            for future in futures:
                future.cancel()

    def _perform(self, task: bytes) -> bytes:
        for _ in range(MAX_TRIES):
            process = self._process()
            assert process.stdin and process.stdout
            try:
                send(process.stdin, task)
                answer = receive(process.stdout)
            except (OSError, EOFError):
                process.kill()
                process.wait()
            else:
                self._idle.put(process)
                return answer
        raise WorkerError(
            f"{MAX_TRIES} workers in turn died on one part of the log (the last with status "
            f"{process.returncode}). If memory ran out, use fewer workers."
        )

    def _process(self) -> "subprocess.Popen[bytes]":
        with self._lock:
            if self._closed:
                raise WorkerError("the run has been given up")
            while not self._idle.empty():
                if (idle := self._idle.get()).poll() is None:
                    return idle
            # In a session of its own, so that Ctrl-C reaches only this process, which then clears up.
            command = [sys.executable, "-c", _START, *sys.path]
            pipe = subprocess.PIPE
            try:
                self.processes.append(
                    subprocess.Popen(command, stdin=pipe, stdout=pipe, start_new_session=True)
                )
            except OSError as error:
                raise WorkerError(f"a worker cannot be started ({error.strerror}). Use fewer.") from None
            return self.processes[-1]

    def close(self) -> None:
        with self._lock:
            self._closed = True
        for process in self.processes:
            process.kill()
        self._threads.shutdown(cancel_futures=True)
        for process in self.processes:
            # Leaving the block closes its pipes and waits for it.
            with suppress(OSError), process:
                pass
