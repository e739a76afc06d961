"""Where open duties and unused performances are kept, so that an event finds its own at once."""

from bisect import bisect_left, bisect_right
from collections import OrderedDict
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import datetime
from typing import Any

from msgspec import Struct

from pursuant_runtime.evaluation.outcomes import Duty
from pursuant_runtime.evaluation.world import Record
from pursuant_runtime.monitor.recorder import Complied, Occasion
from pursuant_runtime.program.declarations import Performance, Requirement
from pursuant_runtime.results.findings import Place
from pursuant_runtime.values.events import Event
from pursuant_runtime.values.unknown import Unknown

#: The values that a performance must match: a tuple, unless there is just one.
Key = Any
#: By serial number, and oldest first.
Queue = dict[int, "OpenDuty"]

#: A plain dict steps over the gaps that its removed entries leave, which is slow in a long queue.
_LONG_QUEUE = 32


class OpenDuty(Struct, eq=False):
    serial: int
    occasion: Occasion
    duty: Duty
    lane: "Lane"
    key: Key | None  # None if it, or whose duty it is, is unknown
    amount: Any
    deadline: Any  # its last instant, which may be unknown; None if there is none
    plain: bool = False  # it is running, and nothing about it is unknown or late
    opens: Any = None
    paid: Any = 0  # certainly, and in time
    perhaps: Any = 0  # besides that
    settled: Any = 0  # used up on it, in time or not
    doubt: Unknown | None = None
    unsure_match: bool = False
    places: list[Place] | None = None  # of the performances that bear on it
    bundle: list[Any] | None = None  # as `Deadlines.add` sets them
    slot: int = 0
    concluded: bool = False

    @property
    def terms(self) -> Performance:
        terms = self.occasion.requirement.performance
        assert terms is not None
        return terms

    def cite(self, place: Place) -> None:
        if self.places is None:
            self.places = []
        self.places.append(place)


class Origin(Struct, frozen=True):
    """What all the plain duties of one requirement and version share."""

    requirement: Requirement
    version: str
    lane: "Lane"
    complied: Complied


class PlainDuty(Struct, eq=False):
    """An open duty about which nothing is unknown, and which is the only one with its subject and key.

    Most are performed in time and never looked at again, so this keeps the least that makes an `OpenDuty`.
    """

    serial: int
    origin: Origin
    subject: str
    key: Key
    amount: Any
    due: Any
    deadline: datetime | None
    label: str | None  # as `Occasion.key`
    at: datetime
    file: str | None
    line: int | None
    trigger: tuple[Record, Record, Record] | None  # its fields, party and previous facts, if they may be read
    bundle: list[Any] | None = None
    slot: int = 0
    paid: Any = 0
    places: list[Place] | None = None

    def in_full(self) -> OpenDuty:
        """Put an `OpenDuty` in its place."""
        entry = self.as_open()
        self.origin.lane.open[self.subject][self.key] = {self.serial: entry}
        return entry

    def as_open(self) -> OpenDuty:
        origin, (fields, party, previous) = self.origin, self.trigger or ({}, {}, {})
        places = (Place(self.file, self.line),)
        occasion = Occasion(
            origin.requirement,
            origin.version,
            self.subject,
            self.label,
            self.at,
            fields,
            party,
            places,
            None,
            previous,
        )
        duty = Duty(True, self.due)
        entry = OpenDuty(self.serial, occasion, duty, origin.lane, self.key, self.amount, self.deadline, True)
        entry.paid, entry.settled, entry.places = self.paid, self.paid, self.places
        entry.bundle, entry.slot = self.bundle, self.slot
        if self.bundle is not None and self.bundle[self.slot] is self:
            self.bundle[self.slot] = entry
        return entry


class Lane:
    """Duties that compete for the same events, and match them on the same fields."""

    __slots__ = ("matching", "open", "terms")

    def __init__(self, terms: Performance) -> None:
        self.terms = terms
        self.matching = tuple(field.name for field in terms.matching)
        self.open: dict[str, dict[Key, Queue | PlainDuty]] = {}  # by subject

    @staticmethod
    def key(values: Sequence[Any]) -> Key | None:
        """None if any is unknown."""
        if Unknown in map(type, values):
            return None
        return values[0] if len(values) == 1 else tuple(values)

    def values(self, key: Key) -> Iterable[Any]:
        return (key,) if len(self.matching) == 1 else key

    def queue(self, subject: str, key: Key) -> Queue | None:
        keyed = self.open.get(subject)
        found = keyed.get(key) if keyed else None
        if isinstance(found, PlainDuty):
            found.in_full()
            return self.queue(subject, key)
        return found

    def queues(self, subject: str, key: Key | None = None) -> list[Queue]:
        """Those that may have this key."""
        keys = list(self.open.get(subject, ())) if key is None else [key]
        return [queue for each in keys if (queue := self.queue(subject, each))]

    def add(self, entry: OpenDuty) -> None:
        subject, key = entry.occasion.subject, entry.key
        if (queue := self.queue(subject, key)) is None:
            self.open.setdefault(subject, {})[key] = {entry.serial: entry}
        else:
            queue[entry.serial] = entry
            if len(queue) == _LONG_QUEUE and type(queue) is dict:
                self.open[subject][key] = OrderedDict(queue)

    def remove(self, entry: OpenDuty) -> None:
        subject, key = entry.occasion.subject, entry.key
        if key is not None and (queue := self.queue(subject, key)):
            queue.pop(entry.serial, None)
            if not queue:
                del self.open[subject][key]
                if not self.open[subject]:
                    del self.open[subject]

    def put_in_order(self) -> None:
        """After duties have been added with the serial numbers that they had before."""
        for keyed in self.open.values():
            for key, queue in keyed.items():
                if isinstance(queue, dict) and len(queue) > 1:
                    keyed[key] = type(queue)(sorted(queue.items()))


class Credit(Struct, gc=False):
    """A performance, and how much of it is still unused."""

    event: Event
    left: Any
    spill: Any = 0  # used on a duty that may not have needed it
    cause: Unknown | None = None
    contested: Unknown | None = None  # whether an older duty has a claim on it
    last: tuple[Any, Any] = (None, 0)  # the trigger that it last paid for, and what it had before

    @property
    def is_spent(self) -> bool:
        return (self.left == 0) is True and not self.spill


def _time_of(credit: Credit) -> datetime:
    return credit.event.at


class Credits:
    """The unused performances of one subject and key, oldest first."""

    __slots__ = ("_all", "_gone")

    def __init__(self) -> None:
        self._all: list[Credit] = []
        self._gone = 0  # how many at the front no longer count

    def __bool__(self) -> bool:
        return len(self._all) > self._gone

    def append(self, credit: Credit) -> None:
        self._all.append(credit)

    def offer(self, take: Callable[[Credit], bool], trigger: Any, since: tuple[Any, Any] | None) -> None:
        """Offer them in turn until `take` has enough, and forget those that are spent.

        `since` is the start of a day and an instant on it. Only what may be from that instant is offered.
        """
        credits, looked_at = self._all, []
        for first, last in self._stretches(since):
            enough = next((place for place in range(first, last) if take(credits[place])), None)
            looked_at.append((first, last if enough is None else enough + 1))
            if enough is not None:
                break
        for place, (first, last) in reversed(list(enumerate(looked_at))):
            floor = looked_at[place - 1][1] if place else self._gone
            while first > floor and credits[first - 1].is_spent:
                first -= 1
            # Another duty of the same trigger may yet share what this one has used.
            kept = [each for each in credits[first:last] if not each.is_spent or each.last[0] is trigger]
            if first == self._gone and not place:
                first = self._gone = last - len(kept)
            credits[first:last] = kept
        if self._gone * 2 > len(credits):
            del credits[: self._gone]
            self._gone = 0

    def _stretches(self, since: tuple[Any, Any] | None) -> Iterator[tuple[int, int]]:
        credits, first = self._all, self._gone
        if since:
            first = bisect_left(credits, since[0], first, key=_time_of)
            if since[0] < since[1]:
                # An event that gives only its date stands at the start of its day.
                last = bisect_right(credits, since[0], first, key=_time_of)
                if first < last:
                    yield first, last
                first = bisect_left(credits, since[1], last, key=_time_of)
        yield first, len(credits)
