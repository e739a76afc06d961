"""`pursuant explain`."""

import click

from pursuant.diagnostic_codes import explain, explanations


@click.command()
@click.argument("code", required=False)
def command(code: str | None) -> None:
    """Say what a diagnostic code means, or list the codes.

    \b
    Example:
      pursuant explain stale-reference
    """
    click.echo(explain(code) if code else "\n".join(explanations()))
