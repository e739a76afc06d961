"""The notation in which the table of operations says what each one takes and gives."""

from collections.abc import Mapping

from attrs import field, frozen


@frozen
class OneOf:
    """Any type of these kinds. With no kinds, any type at all."""

    kinds: frozenset[str] = frozenset()


@frozen
class Alike:
    """A type variable. The types at all its places in a signature have a type in common."""

    name: str
    kinds: frozenset[str] = frozenset()


@frozen
class Holding:
    """A list, per-party amounts or a case, and what it holds."""

    kind: str
    item: "Pattern"


@frozen
class Callback:
    """A function, which the operation calls when and as often as it needs to."""

    parameters: tuple["Pattern", ...]
    result: "Pattern"


@frozen
class Lazy:
    """A value that the operation may not need. It may come as a function of no arguments."""

    result: "Pattern"


Pattern = OneOf | Alike | Holding | Callback | Lazy


@frozen
class Signature:
    """It takes `first`, then `repeated` any number of times or a start of `optional`, then `last`."""

    first: tuple[Pattern, ...]
    result: Pattern
    repeated: tuple[Pattern, ...] = ()
    last: tuple[Pattern, ...] = ()
    optional: tuple[Pattern, ...] = ()
    keywords: Mapping[str, Pattern] = field(factory=dict)

    def parameters(self, count: int) -> tuple[Pattern, ...] | None:
        """The pattern for each of so many arguments, or None if it does not take that many."""
        spare = count - len(self.first) - len(self.last)
        middle = self.repeated * (spare // len(self.repeated)) if self.repeated else self.optional[:spare]
        return (*self.first, *middle, *self.last) if len(middle) == spare else None
