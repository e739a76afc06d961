"""Take fields out of decoded lines, only when they are asked for."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any


def slot(index: int) -> str:
    """The attribute that holds a field. No name from a log or a rulebook becomes Python."""
    return f"f{index:d}"


class Slots:
    """Where one class of decoded line keeps each field.

    A comprehension that names its attributes is about twice as quick as `attrgetter`, as long as it meets
    only one class. So each class has its own compiled.
    """

    def __init__(self, names: Sequence[str]) -> None:
        self._places = {name: place for place, name in enumerate(names)}
        self._compiled: dict[str | tuple[str, ...], Callable[..., list[Any]]] = {}

    def column(self, name: str, rows: Sequence[Any]) -> list[Any]:
        if name not in self._compiled:
            self._compile(name, self._cell(name))
        return self._compiled[name](rows, None)

    def looked_up(self, names: tuple[str, ...], rows: Sequence[Any], known: Mapping[Any, Any]) -> list[Any]:
        """`known` has a level for each of these fields. Gives what each row leads to."""
        if names not in self._compiled:
            self._compile(names, "known" + "".join(f"[{self._cell(name)}]" for name in names))
        return self._compiled[names](rows, known)

    def _cell(self, name: str) -> str:
        return f"row.{slot(self._places[name])}"

    def _compile(self, key: str | tuple[str, ...], expression: str) -> None:
        self._compiled[key] = eval(f"lambda rows, known: [{expression} for row in rows]", {})
