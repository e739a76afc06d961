"""Times as fast as a hand-written monitor, on deadlines and standing requirements"""

from itertools import accumulate

from benchmarks import logs
from benchmarks.measuring import HERE, Bench, check, peer, require_same_breaches

RULEBOOK = HERE / "margin-rules"


def run(bench: Bench) -> None:
    _compare(bench, f"with at least {_most_open(bench.events):,} open at once", 2000, least=1)
    # Most of these report one figure before the other, and so have an undetermined spell that only we list.
    _compare(bench, f"the same, of {bench.events // 10:,} parties", bench.events // 10)


def _compare(bench: Bench, what: str, members: int, least: float = 0) -> None:
    log = logs.write_lines(bench.folder / "margin.jsonl", logs.margin_events(bench.events, members))
    bench.warm(RULEBOOK, log)
    runs = bench.race({"ours": check(RULEBOOK, log), "theirs": peer("margin_monitor", log)})
    require_same_breaches(runs["ours"], runs["theirs"])
    bench.faster(what, runs["ours"], runs["theirs"], least)
    log.unlink()


def _most_open(events: int) -> int:
    """Too few if anything, since each instalment counts as closing a duty."""
    change = {"margin_called": 1, "trade_agreed": 1, "margin_paid": -1, "trade_reported": -1}
    return max(accumulate(change.get(each["type"], 0) for each in logs.margin_events(events)))
