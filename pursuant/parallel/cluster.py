"""Run tasks on Dask distributed."""

import logging
from collections.abc import Generator, Sequence
from concurrent.futures import CancelledError
from typing import Any

from pursuant.parallel.job import WorkerError
from pursuant.parallel.pools import Pool
from pursuant.parallel.worker import perform

#: How long to wait for the scheduler to answer, and then for it to have a worker.
PATIENCE_SECONDS = 30


class ClusterPool(Pool):
    """Dask runs a task again if its worker dies."""

    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise WorkerError(
                "--scheduler needs Dask. Install it with `pip install 'pursuant[cluster]'`."
            ) from None
        self._dask: Any = distributed
        self._address = address
        if not address.strip():
            # Given no address, Dask would look for one in its own settings.
            raise WorkerError("the scheduler's address is empty. Write it like tcp://HOST:8786.")
        try:
            self._client = self._dask.Client(address, timeout=PATIENCE_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise WorkerError(
                f"no Dask scheduler answers at {address} ({error}). Start one, and write it like tcp://HOST:8786."
            ) from None
        try:
            self._client.wait_for_workers(1, timeout=PATIENCE_SECONDS)
            self.size = max(sum(self._client.nthreads().values()), 1)
        except BaseException as error:
            self.close()
            if isinstance(error, OSError):
                raise WorkerError(f"the scheduler at {address} has no workers. Start some.") from None
            raise

    def run(self, tasks: Sequence[bytes]) -> Generator[tuple[int, bytes], None, None]:
        futures = []
        try:
            futures = self._client.map(perform, list(tasks), pure=False)
            places = {future.key: index for index, future in enumerate(futures)}
            for future in self._dask.as_completed(futures, loop=self._client.loop):
                yield places[future.key], future.result()
        except self._dask.KilledWorker:
            raise WorkerError(
                "several workers in turn died on one part of the log. Their logs may say why."
            ) from None
        except (OSError, CancelledError):
            raise WorkerError(
                f"the scheduler at {self._address} was lost. Check it, and run this again."
            ) from None
        finally:
            for future in futures:
                future.release()

    def close(self) -> None:
        # A client that has lost its scheduler logs a traceback as it closes.
        logger = logging.getLogger("distributed.client")
        level = logger.level
        logger.setLevel(logging.CRITICAL)
        try:
            self._client.close()
        finally:
            logger.setLevel(level)
