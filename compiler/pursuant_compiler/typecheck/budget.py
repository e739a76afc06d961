"""How large one version's logic may grow as its sugar is written out."""

from pursuant_compiler.symbols.vocabulary import AlreadyReported
from pursuant_grammar.diagnostics import Fault, Span
from pursuant_runtime.program.nodes import Expression

#: Python cannot compile brackets that are nested much deeper, and both engines recurse.
MAX_DEPTH = 120
#: A version may have so many nodes, and so many more for each phrase that is written in it.
ALLOWANCE, PER_PHRASE = 40_000, 100
MULTIPLIES = "This logic multiplies when it is written out, and grows too large to check"


class Budget:
    def __init__(self, phrases: int, spent: bool) -> None:
        """`spent` is for a rulebook of which another version was refused already."""
        self._steps = self._nodes = ALLOWANCE + PER_PHRASE * phrases
        self._spent = spent

    def step(self, span: Span) -> None:
        """Count the checking of one phrase, which some phrases repeat for their parts."""
        self._steps -= 1
        if self._spent or self._steps < 0:
            self._refuse(span)

    def allow(self, expression: Expression, span: Span) -> None:
        """Refuse an expression before anything walks it, if that would take too long or go too deep."""
        if expression.depth > MAX_DEPTH:
            message = f"This logic is nested more than {MAX_DEPTH} operations deep"
            raise Fault("too-deep", message, span, "Give some of its parts names of their own.")
        if expression.size > self._nodes:
            self._refuse(span)

    def keep(self, expression: Expression, span: Span) -> None:
        """Count an expression that becomes part of the program."""
        self.allow(expression, span)
        self._nodes -= expression.size

    def _refuse(self, span: Span) -> None:
        if self._spent:
            raise AlreadyReported
        self._spent = True
        raise Fault("too-deep", MULTIPLIES, span, "Give the parts that repeat or nest names of their own.")
