"""The `pursuant` command. Each subcommand is a module with a `command`, imported only when it runs."""

import io
import signal
import sys
from contextlib import suppress
from difflib import get_close_matches
from importlib import import_module

import click

from pursuant.cli.guarded import GuardedCommand
from pursuant.exit_statuses import TERMINATED, UNUSABLE
from pursuant.garbage import collect_seldom

#: In the order of the help, with each one's module.
COMMANDS = {
    "check": "check",
    "eval": "evaluate",
    "compile": "compile",
    "test": "test",
    "lint": "lint",
    "show": "show",
    "diff": "diff",
    "impact": "impact",
    "plan": "plan",
    "import": "import_document",
    "init": "init",
    "docs": "docs",
    "export": "export",
    "fmt": "fmt",
    "explain": "explain",
}


class _Commands(GuardedCommand, click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = import_module(f"{__name__}.{COMMANDS[cmd_name]}").command
        return command

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        if args[0] not in COMMANDS and (close := get_close_matches(args[0], COMMANDS, n=1)):
            ctx.fail(f"No such command {args[0]!r}. Did you mean {close[0]!r}?")
        return super().resolve_command(ctx, args)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        # Python gives None for a stream that was closed before it started.
        sys.stdin = sys.stdin or io.TextIOWrapper(io.BytesIO())
        sys.stderr = sys.stderr or io.TextIOWrapper(io.BytesIO())
        if not sys.stdout:
            click.echo("error: standard output is closed. Redirect it to a file instead.", err=True)
            ctx.exit(UNUSABLE)
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="backslashreplace")  # a code page may lack € or a party's letters
        return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> object:
        with suppress(ValueError):  # only the main thread may do this
            # Unwind, so that unfinished files are removed.
            signal.signal(signal.SIGTERM, lambda *_: sys.exit(TERMINATED))
        collect_seldom()
        return super().invoke(ctx)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="pursuant")
def main() -> None:
    """Judge clearing events against a rulebook, amend it and publish it.

    RULEBOOK is a bundled name, a folder, a .rules file or a document. The exit status is 0 if all is well,
    1 for a breach, a lint error or a failed example, 2 for unusable input, and 3 if nothing is breached but
    something is undetermined.
    """
