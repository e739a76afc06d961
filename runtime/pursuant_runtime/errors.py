"""The errors that a user can cause, as opposed to faults in the program."""


class PursuantError(Exception):
    """Something the user can put right. Its text says what, where and how."""


class InputError(PursuantError):
    """An event, a fact or a file that cannot be used."""

    def __init__(
        self,
        cause: str,
        remedy: str = "",
        *,
        file: str | None = None,
        line: int | None = None,
        field: str | None = None,
    ) -> None:
        super().__init__(cause)
        self.cause = cause
        self.remedy = remedy
        self.file = file
        self.line = line
        self.field = field

    def at(self, file: str | None, line: int | None, field: str | None = None) -> "InputError":
        """Fill in the place, where it is not yet known."""
        if self.file is None:
            self.file = file
            self.line = line if self.line is None else self.line
        self.field = self.field or field
        return self

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.file, self.line) if part is not None)
        parts = [place, self.field and f"field `{self.field}`", self.cause]
        return ": ".join(filter(None, parts)) + (f". {self.remedy}" if self.remedy else "")


class RefusedEvent(InputError):
    """An event that could not be judged, and has left no trace: the run may go on without it."""


class CalendarRangeError(InputError):
    """A day about which a calendar says nothing."""

    def __init__(self, cause: str, remedy: str = "", day: object = None) -> None:
        super().__init__(cause, remedy)
        self.day = day
