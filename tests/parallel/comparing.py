"""Hold a run in parts against a run in one process."""

import logging
from contextlib import closing, contextmanager
from difflib import unified_diff
from functools import cache
from itertools import islice
from unittest.mock import patch

from pursuant.parallel import coordinator, job
from pursuant.parallel.pools import Pool
from pursuant.parallel.worker import perform
from pursuant.report_formats import render
from pursuant.rulebook import load
from pursuant_runtime.errors import InputError

bundled_rulebook = cache(load)


class InThisProcess(Pool):
    """The same tasks and messages as on real workers, without the time that it takes to start them."""

    def run(self, tasks):
        for index in reversed(range(len(tasks))):
            yield index, perform(tasks[index])

    def close(self):
        pass


@contextmanager
def without_processes(rulebook):
    with (
        patch.object(coordinator, "pool_of", lambda *_: closing(InThisProcess())),
        patch.object(job, "CompiledRulebook", lambda *_: rulebook),
    ):
        yield


@contextmanager
def retreats():
    """Gives the reasons for which runs went back to one process."""
    reasons, logger, handler = [], logging.getLogger("pursuant.scaling"), logging.Handler()
    handler.emit = lambda record: reasons.append(record.getMessage())
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        yield reasons
    finally:
        logger.removeHandler(handler)
        logger.setLevel(logging.NOTSET)


def outcome(rulebook, files, forms=("json",), **keywords):
    try:
        report = rulebook.check(files, **{"include_complied": True, **keywords})
    except InputError as error:
        return [f"error: {error}"]
    return [line for form in forms for line in b"".join(render(report, rulebook, form)).decode().split("\n")]


def compare(rulebook, files, workers=3, **keywords):
    """Asserts that the two are equal. Gives the outcome, and why the run was not split, if it was not."""
    alone = outcome(rulebook, files, **keywords)
    with without_processes(rulebook), retreats() as reasons:
        split = outcome(rulebook, files, workers=workers, **keywords)
    assert split == alone, "\n".join(islice(unified_diff(alone, split, n=0, lineterm=""), 12))
    return "\n".join(alone), "".join(reasons)
