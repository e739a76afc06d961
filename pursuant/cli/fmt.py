"""`pursuant fmt`."""

import sys
from pathlib import Path

import click

from pursuant.terminal import one_line, plain
from pursuant_runtime.ingest.encodings import decode_text


@click.command()
@click.argument("paths", nargs=-1, required=True, metavar="PATH...")
@click.option("--check", is_flag=True, help="Write nothing, and exit with 1 if a file would change.")
@click.option("--diff", is_flag=True, help="As --check, and show the changes.")
def command(paths: tuple[str, ...], check: bool, diff: bool) -> None:
    """Put .rules files into the standard layout.

    PATH is a file, a folder, or - to format standard input onto standard output. Wording and comments are
    kept. If any file has a syntax error, none is written.

    \b
    Examples:
      pursuant fmt my-rules
      pursuant fmt --check my-rules
    """
    from pursuant.formatting import Formatted, format_files, format_text

    if paths == ("-",):
        text = decode_text(sys.stdin.buffer.read(), "<stdin>")
        results = [Formatted(Path("<stdin>"), text, format_text(text, "<stdin>"))]
        if not (check or diff):
            click.echo(results[0].after.encode(), nl=False)
            return
    else:
        results = format_files(paths)
    changed = [each for each in results if each.changed]
    for each in changed:
        if diff:
            click.echo(plain(each.diff()))
        if not (check or diff):
            each.write()
        click.echo(f"{'Would format' if check or diff else 'Formatted'} {one_line(str(each.path))}")
    kept = len(results) - len(changed)
    click.echo(f"{kept} of {len(results)} file{'s' * (len(results) != 1)} already in the standard layout.")
    if changed and (check or diff):
        sys.exit(1)
