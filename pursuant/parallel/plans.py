"""A rulebook's plan, kept between runs, and in words."""

import pickle
from collections import Counter
from collections.abc import Iterator
from itertools import groupby
from textwrap import wrap

from pursuant import cache
from pursuant.compiled import CompiledRulebook
from pursuant_runtime.program.plan import Placement, Plan, Split

_HEADINGS: dict[Split, str] = {"range": "Split by range", "key": "Split by key", "unsplit": "Unsplit"}


def plan(rulebook: CompiledRulebook) -> Plan:
    """How a log can be split for this rulebook. `placements` says where each requirement runs, and why."""

    def compiled() -> bytes:
        from pursuant_compiler.analysis.partitioning import plan

        return pickle.dumps(plan(rulebook.program))

    found: Plan = pickle.loads(cache.data(f"plan {rulebook.sources.sha256} {rulebook.known_at}", compiled))
    return found


def summary_of(plan: Plan) -> dict[str, int]:
    counts = Counter(each.split for each in plan.placements)
    return {split: counts[split] for split in _HEADINGS}


def plan_as_text(plan: Plan) -> Iterator[str]:
    def reason(placement: Placement) -> str:
        return placement.reason

    for split, heading in _HEADINGS.items():
        own = [each for each in plan.placements if each.split == split]
        yield f"{heading}: {len(own):,} of {len(plan.placements):,} requirements"
        for words, alike in groupby(sorted(own, key=reason), reason):
            # A citation such as "Schedule 2(1)" is not broken over two lines.
            rules = ", ".join(dict.fromkeys(each.rule.replace(" ", "\0") for each in alike))
            yield f"  {words}"
            for line in wrap(rules, 96, break_long_words=False, break_on_hyphens=False):
                yield "    " + line.replace("\0", " ")
