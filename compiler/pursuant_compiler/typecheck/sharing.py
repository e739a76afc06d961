"""Logic that is used in several places is written out in each, unless it is large."""

from collections.abc import Callable, Hashable, Iterator, Mapping

from attrs import evolve

from pursuant_compiler.typecheck.checker import Checker
from pursuant_compiler.typecheck.scopes import Reach
from pursuant_runtime.program.nodes import Expression, Use, Value
from pursuant_runtime.program.printer import printed

#: Logic that is any larger or deeper becomes a value, so that a chain of uses neither doubles nor nests.
_MAX_SIZE, _MAX_DEPTH = 300, 20


def reusable(checker: Checker, logic: Expression) -> Expression:
    """The same logic, in a form that is cheap to repeat."""
    if (logic.size <= _MAX_SIZE and logic.depth <= _MAX_DEPTH) or checker.provision is None:
        return logic
    use = checker.made_up("shared", evolve(logic, text=""), checker.provision)
    return evolve(use, text=logic.text, range=logic.range)


def checked_once(
    checker: Checker, what: Hashable, reach: Reach, check: Callable[[], Expression]
) -> Expression:
    """Check another provision's logic with these names in reach, unless that gave a large result before."""
    known = checker.shared.get(what, {})
    if known and (key := _key(reach)) in known:
        return known[key]
    logic = check()
    if (shared := reusable(checker, logic)) is not logic:
        checker.shared.setdefault(what, {})[_key(reach)] = shared
    return shared


def _key(reach: Reach) -> Hashable:
    names = tuple((name, repr(each.type), printed(each)) for name, each in reach.names.items())
    return names, tuple((alias, _key(each)) for alias, each in reach.aliases.items()), reach.twofold


def written_out(logic: Expression, values: Mapping[str, Value]) -> Iterator[Expression]:
    """Every node of some logic, and of the large parts that were made values."""
    waiting, seen = [logic], set()
    while waiting:
        for part in waiting.pop().walk():
            yield part
            if isinstance(part, Use) and values[part.name].made_up and part.name not in seen:
                seen.add(part.name)
                waiting.append(values[part.name].body)
