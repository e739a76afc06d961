"""The garbage collector, in a process that is ours alone."""

import atexit
import gc


def collect_seldom() -> None:
    """Events, duties and syntax trees form few cycles, so frequent collections would only cost time."""
    gc.set_threshold(200_000, 50, 1000)
    # As would the last one, on the way out.
    atexit.unregister(gc.freeze)
    atexit.register(gc.freeze)
