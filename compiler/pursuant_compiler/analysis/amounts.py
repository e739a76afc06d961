"""Compare two amounts by how they are written, taking no field, rate or added term to be negative.

An amount is multiplied out. A factor that has branches is then replaced by each, outermost first.
"""

from collections.abc import Hashable, Iterator, Mapping
from contextlib import suppress
from typing import NamedTuple

from pursuant_compiler.analysis.forms import Forms
from pursuant_compiler.analysis.polynomials import (
    Polynomial,
    TooLarge,
    constant,
    figure_of,
    negated,
    product,
    single,
    substituted,
    total,
)

#: Branches multiply. A comparison that needs more than these shows nothing.
_MAX_STEPS, _MAX_DEPTH = 2_000, 60
#: A factor that is no form's number, for the size of a negative one.
_LOSS = -1


class _Branches(NamedTuple):
    """The values that a factor may have."""

    values: tuple[Polynomial, ...]
    side: int = 0  # 1 if the factor is at least every one of them, and -1 if it is at most that
    chooser: Hashable = None  # factors with the same one take the same branch
    complete: bool = True  # the factor is always one of them


class Amounts:
    """Answers questions about the forms of amounts."""

    def __init__(self, forms: Forms) -> None:
        self.forms = forms
        self._polynomials: list[Polynomial] = []  # by form
        self._branches: dict[int, _Branches] = {}
        self._steps = 0

    def includes(self, asked: int, owed: int) -> bool:
        """Whether `asked` is `owed` or more, and is written with all that `owed` is."""
        forms = self.forms
        written = forms.figures(owed) <= forms.figures(asked) and forms.reads(owed) <= forms.reads(asked)
        return written and self._is_at_least(asked, owed)

    def asks_again(self, asked: int, owed: int) -> bool:
        """Whether `asked` is `owed` or more. A fine that is merely larger than another is a new debt."""
        return self.includes(asked, owed) or (
            self._takes_whole(asked, owed) and self._is_at_least(asked, owed)
        )

    def resembles(self, asked: int, owed: int) -> bool:
        """Whether `asked` is calculated from something that `owed` reads, and is not plainly a fraction."""
        ours, theirs = self._polynomial(asked), self._polynomial(owed)
        in_both = any(factors and 0 < times <= ours.get(factors, 0) for factors, times in theirs.items())
        return in_both or self._takes_whole(asked, owed)

    # ------------------------------------------------------------------ multiplying out

    def _polynomial(self, form: int) -> Polynomial:
        # Taking forms in their order needs no recursion, however long a chain they make.
        for each in range(len(self._polynomials), form + 1):
            found = single(each)
            with suppress(TooLarge):
                found = self._multiplied_out(each)
                if found == single(each) and (branches := self._branches_of(each)):
                    self._branches[each] = branches
            self._polynomials.append(found)
        return self._polynomials[form]

    def _multiplied_out(self, form: int) -> Polynomial:
        shape = self.forms.shapes[form]
        if shape.figure is not None:
            return constant(shape.figure)
        parts = [self._polynomials[each] for each in shape.parts]
        match shape.kind:
            case "+":
                return total(*parts)
            case "*":
                return product(*parts)
            case "minus":
                return negated(parts[0])
            case "rounded":
                return parts[0]
            case "-" if figure_of(difference := total(parts[0], negated(parts[1]))) is not None:
                return difference
            case "divide" if divisor := figure_of(parts[1]):
                return product(parts[0], constant(1 / divisor))
            case "sum_of" if (items := self.forms.shapes[shape.parts[0]]).kind == "ListOf":
                return total(*(self._polynomials[each] for each in items.parts))
        return single(form)

    def _branches_of(self, form: int) -> _Branches | None:
        shapes = self.forms.shapes
        kind, parts = shapes[form].kind, shapes[form].parts

        def values(*forms: int) -> tuple[Polynomial, ...]:
            return tuple(self._polynomials[each] for each in forms)

        def given(*forms: int) -> tuple[Polynomial, ...]:
            """Without the branches that give no amount, such as a gap in a table."""
            return values(*(each for each in forms if shapes[each].kind != "unknown"))

        match kind:
            case "-":
                # It stays a factor until it is needed, so that `amount + (a - b)` has an added term.
                return _Branches((total(*values(parts[0]), negated(*values(parts[1]))),))
            case "as_party":
                return _Branches(values(parts[-1]))
            case "higher" | "lower":
                return _Branches(values(*parts), 1 if kind == "higher" else -1)
            case "highest_of" | "lowest_of" if (items := shapes[parts[0]]).kind == "ListOf" and items.parts:
                return _Branches(values(*items.parts), 1 if kind == "highest_of" else -1)
            case "choose" if found := given(*(ends := (*parts[1::2], parts[-1]))):
                gaps = tuple(shapes[each].kind == "unknown" for each in ends)
                return _Branches(found, chooser=(parts[:-1:2], gaps))
            case "failing_which" if found := given(*parts):
                return _Branches(found)
            case "settle" if found := given(*(shapes[case].parts[2] for case in parts[2:])):
                return _Branches(found)
            case "absolute":
                return _Branches(values(parts[0]), 1, complete=False)
            case "divide" if self._is_within(self._polynomials[parts[1]], constant(1)):
                return _Branches(values(parts[0]), 1, complete=False)
            case "repeat" | "fold" if self._is_within(*values(*shapes[parts[2]].parts[1::-1])):
                # No step is less than the one before.
                return _Branches(values(parts[0]), 1, complete=False)
        return None

    def _outermost(self, polynomial: Polynomial, below: int) -> int | None:
        factors = (each for factors in polynomial for each in factors)
        return max((each for each in factors if each < below and each in self._branches), default=None)

    def _step(self, depth: int) -> None:
        self._steps += 1
        if self._steps > _MAX_STEPS or depth > _MAX_DEPTH:
            raise TooLarge

    # ------------------------------------------------------------------ as much or more

    def _is_at_least(self, asked: int, owed: int) -> bool:
        ours, theirs = self._polynomial(asked), self._polynomial(owed)
        match list(theirs.items()):
            case [((*_, factor), times)] if times < 0:
                # Where `-gain` is owed, it is the gain that is negative.
                with suppress(TooLarge):
                    ours, theirs = (
                        substituted(each, factor, negated(single(_LOSS))) for each in (ours, theirs)
                    )
        return asked == owed or self._is_within(theirs, ours)

    def _is_within(self, amount: Polynomial, limit: Polynomial) -> bool:
        self._steps = 0
        try:
            return self._is_never_negative(total(limit, negated(amount)), len(self._polynomials), {}, 0)
        except TooLarge:
            return False

    def _is_never_negative(
        self, polynomial: Polynomial, below: int, taken: Mapping[Hashable, int], depth: int
    ) -> bool:
        """Only factors `below` a number are still to be replaced. `taken` has each chooser's branch."""
        self._step(depth)
        if all(times > 0 for times in polynomial.values()):
            return True
        factor = self._outermost(polynomial, below)
        if factor is None:
            return False
        values, side, chooser, complete = self._branches[factor]
        signs = {1 if times > 0 else -1 for factors, times in polynomial.items() if factor in factors}

        def holds(value: Polynomial, taken: Mapping[Hashable, int] = taken) -> bool:
            return self._is_never_negative(substituted(polynomial, factor, value), factor, taken, depth + 1)

        if signs == {1} and holds(constant(0)):
            return True
        if signs == {side}:
            return any(map(holds, values))
        if not complete:
            return holds(single(factor))
        if chooser is None:
            return all(map(holds, values))
        open_branches = [taken[chooser]] if chooser in taken else range(len(values))
        return all(holds(values[at], {**taken, chooser: at}) for at in open_branches)

    # ------------------------------------------------------------------ fractions

    def _takes_whole(self, asked: int, owed: int) -> bool:
        """Whether some branch of `asked` takes more than a fraction of something that `owed` reads."""
        reads, polynomial = self.forms.reads(owed), self._polynomial(asked)
        self._steps = 0
        try:
            return any(
                times >= 1
                and any(self.forms.reads(each) & reads for each in factors)
                and not any(self._is_rate(each) for each in factors if each not in reads)
                for branch in self._each_branch(polynomial, 0)
                for factors, times in branch.items()
            )
        except TooLarge:
            return bool(self.forms.reads(asked) & reads)

    def _each_branch(self, polynomial: Polynomial, depth: int) -> Iterator[Polynomial]:
        self._step(depth)
        factor = self._outermost(polynomial, len(self._polynomials))
        if factor is None:
            yield polynomial
            return
        for value in self._branches[factor].values:
            yield from self._each_branch(substituted(polynomial, factor, value), depth + 1)

    def _is_rate(self, factor: int) -> bool:
        """A parameter goes by its default, and anything else by whether it is a percentage."""
        shape = self.forms.shapes[factor]
        default = figure_of(self._polynomials[shape.parts[-1]]) if shape.kind == "determined" else None
        return factor in self.forms.percentages if default is None else default < 1
