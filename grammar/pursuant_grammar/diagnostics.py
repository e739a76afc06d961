"""Faults in a rulebook, each tied to a place in its source."""

from collections.abc import Iterable
from difflib import get_close_matches

from attrs import field, frozen


@frozen(order=True)
class Span:
    """A stretch of source. Lines and columns count from 1. `length` is what to underline on `line`."""

    file: str
    line: int
    column: int = 1
    length: int = 1
    runs_to: tuple[int, int] | None = field(default=None, eq=False)  # if it goes on after that

    @property
    def end(self) -> tuple[int, int]:
        """The line and column just after its last character."""
        return self.runs_to or (self.line, self.column + self.length)


@frozen
class Diagnostic:
    code: str
    message: str
    span: Span
    hint: str = ""
    severity: str = "error"  # or "warning", "note"
    provision: str | None = None  # its citation
    provision_id: str | None = None
    version: str | None = None
    target: str | None = None  # the reference, term or figure at fault
    related: tuple[tuple[str, Span], ...] = ()  # the other places involved, each with a caption


class Fault(Exception):
    """Abandons one statement; whoever catches it carries on with the next."""

    def __init__(
        self, code: str, message: str, span: Span, hint: str, related: Iterable[tuple[str, Span]] = ()
    ) -> None:
        super().__init__(message)
        self.diagnostic = Diagnostic(code, message, span, hint, related=tuple(related))


def did_you_mean(word: str, known: Iterable[str], otherwise: str) -> str:
    """A hint that names the nearest known word, if one is near."""
    close = get_close_matches(word, sorted(known), n=1, cutoff=0.7)
    return f"Did you mean {close[0]}?" if close else otherwise
