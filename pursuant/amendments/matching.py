"""Pair the findings of two replays of one log."""

from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from heapq import merge
from itertools import groupby

from msgspec import Struct
from msgspec.structs import replace

from pursuant_runtime.results.findings import Finding, Place, citation_order


class ChangedFinding(Struct, frozen=True):
    """A finding without the draft and with it. One of the two may not arise at all."""

    before: Finding | None
    after: Finding | None
    rule: str = ""  # the provision's citation once the drafts apply, or its last if they delete it

    @property
    def finding(self) -> Finding:
        """As it is with the draft, if it arises then."""
        finding = self.after or self.before
        assert finding
        return finding

    @property
    def changed(self) -> tuple[str, ...]:
        """Some of `status`, `due` and `amount`; failing those, `key` or `at`."""
        before, after = self.before, self.after
        if not before or not after:
            return ("status",)
        differing = [name for name in (*_MAIN, "key", "at") if getattr(before, name) != getattr(after, name)]
        return tuple(name for name in differing if name in _MAIN) or tuple(differing)


_MAIN = ("status", "due", "amount")


def changed_findings(
    before: Iterable[Finding],
    after: Iterable[Finding],
    successors: Mapping[str, Sequence[str]],
    citations: Mapping[str, str],
) -> list[ChangedFinding]:
    """The findings that differ, by provision and subject. Both sides come in time order.

    A new number, a new version or other words in a message are no difference.
    """
    old, new = _without_equals(before, after)
    lineage = {heir: name for name, heirs in successors.items() for heir in heirs}
    lineage |= {name: lineage[heirs[0]] for name, heirs in successors.items() if heirs}
    # From the surest match to the loosest: amended logic may name its requirements and keys anew.
    likenesses: list[Callable[[Finding], Hashable]] = [
        lambda each: (each.provision_id, each.check, each.key),
        lambda each: (each.provision_id, each.key),
        lambda each: (lineage.get(each.provision_id, each.provision_id), each.key),
        lambda each: each.provision_id,
    ]
    pairs = []
    for likeness in likenesses:
        waiting: dict[Hashable, deque[Finding]] = defaultdict(deque)
        for each in old:
            waiting[likeness(each), each.subject, _trigger(each)].append(each)
        unmatched = []
        for each in new:
            if alike := waiting.get((likeness(each), each.subject, _trigger(each))):
                pairs.append(ChangedFinding(alike.popleft(), each))
            else:
                unmatched.append(each)
        old, new = (
            sorted((each for rest in waiting.values() for each in rest), key=lambda each: each.at),
            unmatched,
        )
    pairs += [*(ChangedFinding(each, None) for each in old), *(ChangedFinding(None, each) for each in new)]
    cited = (
        replace(each, rule=citations.get(each.finding.provision_id, each.finding.rule)) for each in pairs
    )
    return sorted((pair for pair in cited if pair.changed), key=_order)


def _trigger(finding: Finding) -> Place | None:
    return finding.events[0] if finding.events else None


def _without_equals(
    before: Iterable[Finding], after: Iterable[Finding]
) -> tuple[list[Finding], list[Finding]]:
    """Equal findings arise at one moment, so only that moment's and the differences are ever held."""
    left: tuple[list[Finding], list[Finding]] = [], []
    both = merge(_tagged(0, before), _tagged(1, after), key=lambda item: item[1].at)
    for _, moment in groupby(both, lambda item: item[1].at):
        unanswered: dict[Hashable, list[Finding]] = defaultdict(list)
        for side, each in moment:
            verdict = (
                each.provision_id,
                each.subject,
                each.key,
                _trigger(each),
                each.status,
                each.due,
                each.amount,
            )
            if side == 0:
                unanswered[verdict].append(each)
            elif equals := unanswered.get(verdict):
                equals.pop(next((n for n, other in enumerate(equals) if other.check == each.check), 0))
            else:
                left[1].append(each)
        left[0].extend(each for rest in unanswered.values() for each in rest)
    return left


def _tagged(side: int, findings: Iterable[Finding]) -> Iterator[tuple[int, Finding]]:
    return ((side, finding) for finding in findings)


def _order(pair: ChangedFinding) -> tuple[object, ...]:
    finding = pair.finding
    return citation_order(pair.rule), finding.provision_id, finding.subject, finding.at, finding.key or ""
