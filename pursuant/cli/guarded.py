"""A command that exits with 1 only when it means to."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import click

from pursuant import crashes
from pursuant.exit_statuses import READER_GONE, UNUSABLE
from pursuant.terminal import plain
from pursuant_runtime.errors import PursuantError


class GuardedCommand(click.Command):
    """Click gives status 1 to `Abort`, an interrupt and a broken pipe, so it must not see them."""

    def main(self, *arguments: Any, **options: Any) -> Any:
        with crashes.guarded(click.UsageError):
            return super().main(*arguments, **options)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with _failures_reported(ctx):
            return super().parse_args(ctx, args)  # which writes the help

    def invoke(self, ctx: click.Context) -> object:
        with _failures_reported(ctx):
            try:
                return super().invoke(ctx)
            finally:
                sys.stdout.flush()


@contextmanager
def _failures_reported(ctx: click.Context) -> Iterator[None]:
    with crashes.guarded(click.exceptions.Exit, click.UsageError):
        try:
            yield
        except PursuantError as error:
            text = plain(str(error))
            click.echo(text if text.startswith("error") else f"error: {text}", err=True)
            ctx.exit(UNUSABLE)
        except OSError as error:
            # Python would fail once more, flushing standard output as it exits.
            os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
            if isinstance(error, BrokenPipeError):
                ctx.exit(READER_GONE)
            click.echo(plain(f"error: {error.filename or 'output'}: {error.strerror or error}"), err=True)
            ctx.exit(UNUSABLE)
