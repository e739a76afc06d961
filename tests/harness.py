"""Work out many expressions with one compilation, on both engines."""

from pathlib import Path
from textwrap import dedent, indent

from pursuant.rulebook import Rulebook
from pursuant.sources import Sources
from pursuant_runtime.evaluation.operations.choices import same
from pursuant_runtime.values.unknown import Unknown, bounds
from support import CALENDAR, ENGINES, HEADER


def rulebook_in(rules, zone="Asia/Kuala_Lumpur", calendar=CALENDAR):
    files = {
        "main.rules": HEADER.replace("Asia/Kuala_Lumpur", zone) + dedent(rules),
        "calendar.csv": calendar,
    }
    return Rulebook(Sources(Path("sample"), files, ()))


def on_both(rulebook, name, facts=None):
    """The evaluation, once both engines and the explanation agree on it."""
    results = [rulebook.evaluate(name, facts, engine=engine) for engine in ENGINES]
    results.append(rulebook.evaluate(name, facts, explain=True))
    assert len({(each.text, each.missing) for each in results}) == 1
    return results[-1]


class Expressions:
    def __init__(self, expressions, given="", declarations="", **where):
        self.names = {text: f"value_{number}" for number, text in enumerate(expressions)}
        scope = f"  given\n{indent(dedent(given), '    ')}\n" if given else ""
        lines = "".join(f"  {name} is {text}\n" for text, name in self.names.items())
        self.rulebook = rulebook_in(f"{dedent(declarations)}\nRule 1\n{scope}{lines}", **where)

    def __call__(self, expression, **facts):
        return on_both(self.rulebook, self.names[expression], facts)


def allows(partial, full):
    """Whether what was said with facts left out is true of an answer with them filled in."""
    if type(partial) is Unknown and not partial.absent:
        (low, high), (least, most) = bounds(partial), bounds(full)
        if type(full) is Unknown and not full.absent:
            return True
        return (low is None or (least is not None and low <= least)) and (
            high is None or (most is not None and most <= high)
        )
    if isinstance(partial, list) and isinstance(full, list):
        return len(partial) == len(full) and all(map(allows, partial, full))
    if isinstance(partial, dict) and isinstance(full, dict):
        return partial.keys() == full.keys() and all(allows(partial[key], full[key]) for key in full)
    return same(partial, full) is True


def rows(table):
    """Lines of `expression => result`."""
    return [tuple(map(str.strip, line.split("=>"))) for line in table.splitlines() if line.strip()]
