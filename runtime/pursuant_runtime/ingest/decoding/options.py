"""What a user can say about how their files are written."""

from typing import Literal

from msgspec import Struct

DateOrder = Literal["dmy", "mdy", "ymd"]
DecimalMark = Literal["point", "comma"]
DateNumbers = Literal["excel", "excel-1904", "unix", "unix-ms"]
Percentages = Literal["fraction", "percent"]


class Renaming(Struct, frozen=True, forbid_unknown_fields=True):
    """A firm's own names, each with the rulebook's."""

    columns: dict[str, str] = {}
    types: dict[str, str] = {}
    codes: dict[str, dict[str, str]] = {}  # by the rulebook's name for the field
    joined: dict[str, tuple[str, ...]] = {}  # a field that is split over columns, such as a date and a time
    defaults: dict[str, str] = {}  # for a field that a record leaves out
    columns_of: dict[str, dict[str, str]] = {}  # by the rulebook's name for the type
    file: str | None = None  # where it was read from


class ReadOptions(Struct, frozen=True, forbid_unknown_fields=True):
    mapping: Renaming = Renaming()
    date_order: DateOrder | None = None
    decimal_mark: DecimalMark | None = None
    date_numbers: DateNumbers | None = None  # what a number means where a date is expected
    percentages: Percentages | None = None  # what a number without % means where a percentage is expected
    encoding: str | None = None
    sheet: str | None = None
    ignore: tuple[str, ...] = ()  # types and fields that are no misspellings
    blank: tuple[str, ...] = ()  # texts that mean "not given"
    keep_going: bool = False
