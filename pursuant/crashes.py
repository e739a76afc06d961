"""End a crash with status 2. Python and Click would end it with 1, which means a breach.

Only the standard library is imported here, so that a library that fails to load is reported too.
"""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import NoReturn

from pursuant.exit_statuses import INTERRUPTED, UNUSABLE
from pursuant.terminal import one_line

TRACEBACK_SWITCH = "PURSUANT_TRACEBACK"
_LONGEST_DETAIL = 300


@contextmanager
def guarded(*passing: type[BaseException]) -> Iterator[None]:
    """Exit with a short message on any exception, other than an exit and the kinds in `passing`."""
    try:
        yield
    except SystemExit:
        raise
    except passing:
        raise
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    except BaseException as error:
        _report(error)


def run(module: str, prog_name: str) -> None:
    """Import a module and run its `main` command."""
    with guarded():
        import_module(module).main(prog_name=prog_name)


def _report(error: BaseException) -> NoReturn:
    # The status matters more than the message, for which there may be no memory or no stream.
    with suppress(Exception):
        import traceback

        traceback.clear_frames(error.__traceback__)  # frees whatever used the memory up
        if os.environ.get(TRACEBACK_SWITCH):
            traceback.print_exception(error)
        sys.stderr.write(f"error: {_message(error)}\n")
    sys.exit(UNUSABLE)


def _message(error: BaseException) -> str:
    if isinstance(error, MemoryError):
        return "memory ran out before the run could finish. Give it more, or a smaller input."
    detail = one_line(f"{type(error).__name__}: {error}".removesuffix(": "))[:_LONGEST_DETAIL]
    return (
        f"Pursuant stopped unexpectedly ({detail}), so this run gives no verdict. "
        f"Set {TRACEBACK_SWITCH}=1 to see where."
    )
