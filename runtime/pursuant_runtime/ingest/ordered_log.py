"""Read a log in time order, in the quickest way that it turns out to allow."""

from collections.abc import Callable, Iterator
from functools import partial

from pursuant_runtime.ingest.batches import Batch, NotPlain, can_batch, in_batches, sorted_events
from pursuant_runtime.ingest.batches.from_events import gathered
from pursuant_runtime.ingest.log import Log, OutOfOrder
from pursuant_runtime.values.events import Event

Way = Callable[[], Iterator[Event | Batch]]


class OrderedLog:
    def __init__(self, log: Log, batched: bool) -> None:
        """Only if `batched` are events given in batches."""

        def by_row(read: Callable[[], Iterator[Event]]) -> Way:
            return (lambda: gathered(read(), log.schema)) if batched else read

        self._as_it_stands: list[Way] = [by_row(log.in_file_order)]
        self._sorted: list[Way] = [by_row(log.events)]
        if batched and can_batch(log):
            self._as_it_stands.insert(0, partial(in_batches, log))
            self._sorted.insert(0, by_row(partial(sorted_events, log)))
        self._keep_going = log.options.keep_going
        #: False once a reading has ended early, because its way did not suit. The next takes another.
        self.is_whole = True

    @property
    def may_be_out_of_order(self) -> bool:
        return bool(self._as_it_stands) and not self._keep_going

    def read(self) -> Iterator[Event | Batch]:
        """From the start, with a new tally."""
        ways, self.is_whole = self._as_it_stands or self._sorted, True
        try:
            return self._until_unsuited(ways[0](), ways)
        except NotPlain:
            del ways[0]
            return self.read()

    def _until_unsuited(self, items: Iterator[Event | Batch], ways: list[Way]) -> Iterator[Event | Batch]:
        try:
            yield from items
        except OutOfOrder:
            self._as_it_stands, self.is_whole = [], False
        except NotPlain:
            del ways[0]
            self.is_whole = False
