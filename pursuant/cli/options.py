"""The arguments and options that several commands share."""

from collections.abc import Callable
from datetime import date
from functools import wraps
from typing import Any

import click
import msgspec

from pursuant.compiled import ENGINES
from pursuant.rulebook import Rulebook, load
from pursuant_runtime.results.report import FORMAT_VERSION

Command = Callable[..., None]


class Day(click.ParamType):  # type: ignore[type-arg, unused-ignore]
    name = "date"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> date:
        try:
            return value if isinstance(value, date) else date.fromisoformat(value)
        except ValueError:
            self.fail(f"{value!r} is not a date. Write it like 2016-02-05.", param, ctx)


def rulebook_argument(command: Command) -> Command:
    """Add RULEBOOK, --with and --known-at, and pass the loaded `rulebook`."""

    @click.argument("rulebook")
    @click.option("--with", "drafts", multiple=True, metavar="ID|FILE", help="Apply a draft amendment.")
    @click.option("--known-at", type=Day(), help="Leave out amendments published after this day.")
    @wraps(command)
    def loading(rulebook: str, drafts: tuple[str, ...], known_at: date | None, **others: Any) -> None:
        command(rulebook=load(rulebook, drafts=drafts, known_at=known_at), **others)

    return loading


def dated_rulebook_argument(command: Command) -> Command:
    """The same with --on, for a command that uses every version up to that day."""

    @rulebook_argument
    @click.option("--on", type=Day(), help="Leave out the versions that start after this day.")
    @wraps(command)
    def cutting(rulebook: Rulebook, on: date | None, **others: Any) -> None:
        command(rulebook=rulebook.as_it_stood(on), **others)

    return cutting


on_option = click.option(
    "--on", type=Day(), help="Use the version in force on this day.  [default: the latest]"
)
engine_option = click.option("--engine", type=click.Choice(ENGINES), default="compiled", show_default=True)


def format_option(*formats: str) -> Callable[[Command], Command]:
    """Add --format, passed as `form`. The first is the default."""
    return click.option("--format", "form", type=click.Choice(formats), default=formats[0], show_default=True)


def json_document(**fields: Any) -> bytes:
    return msgspec.json.format(msgspec.json.encode({"format_version": FORMAT_VERSION, **fields})) + b"\n"
