"""The hooks for pre-commit, which hands over changed files where the commands take a rulebook."""

if __name__ == "__main__":
    from pursuant import crashes

    # This imports the module again, so that a failure in the imports below is reported too. It never returns.
    crashes.run("pursuant.hooks", "python -m pursuant.hooks")

import sys
from collections.abc import Sequence
from pathlib import Path

import click

from pursuant import cli
from pursuant.cli.guarded import GuardedCommand
from pursuant.exit_statuses import UNUSABLE
from pursuant.rulebook_finder import Home, Homes
from pursuant.terminal import one_line, plain
from pursuant_runtime.errors import PursuantError


@click.command(cls=GuardedCommand, context_settings={"ignore_unknown_options": True})
@click.argument("command", type=click.Choice(["lint", "test", "fmt"]))
@click.argument("arguments", nargs=-1, type=click.UNPROCESSED, metavar="[--OPTION=VALUE]... FILE...")
@click.option("--rulebook", help="The rulebook that a draft outside any rulebook amends.")
def main(command: str, arguments: tuple[str, ...], rulebook: str | None) -> None:
    """Run COMMAND once on each rulebook that the files belong to, and once with each draft among them."""
    files = [Path(each) for each in arguments if not each.startswith("-")]
    options = [each for each in arguments if each.startswith("-")]
    for file in (each for each in files if not each.is_file()):
        raise click.UsageError(
            f"{one_line(str(file))} is no file. Write an option's value as --OPTION=VALUE."
        )
    if command == "fmt":
        known = Homes()
        rules = [_shown(file) for file in files if _is_rules(file, known)]
        sys.exit(_run(["fmt", *options, "--", *rules]) if rules else 0)
    homes, status = _homes(files, rulebook)
    broken: set[Path] = set()
    for path, drafts in sorted({(home.rulebook, home.drafts) for home in homes}):
        if path not in broken:  # else its drafts would only repeat its faults
            named = [f"--with={_shown(draft)}" for draft in drafts]
            click.echo(one_line(" ".join(["$ pursuant", command, _shown(path), *named, *options])))
            outcome = _run([command, *named, *options, "--", _shown(path)])
            status = max(status, outcome)
            if outcome and not drafts:
                broken.add(path)
    sys.exit(status)


def _homes(files: Sequence[Path], default: str | None) -> tuple[list[Home], int]:
    try:
        homes = Homes(default)
    except PursuantError as error:
        raise click.BadParameter(plain(str(error)), param_hint="--rulebook") from None
    found = []
    errors: dict[str, None] = {}
    for file in files:
        try:
            found.append(homes.of(file))
        except PursuantError as error:
            errors[f"error: {plain(str(error))}"] = None
    for message in errors:
        click.echo(message, err=True)
    return [home for home in found if home], UNUSABLE if errors else 0


def _is_rules(file: Path, homes: Homes) -> bool:
    try:
        return file.suffix == ".rules" and homes.of(file) is not None
    except PursuantError:
        return True  # a draft needs no rulebook to be formatted, and `fmt` reports what it cannot read


def _shown(path: Path) -> str:
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)


def _run(arguments: list[str]) -> int:
    try:
        cli.main(arguments, prog_name="pursuant")
    except SystemExit as end:
        status = int(end.code or 0)
    if status > 128:  # interrupted
        sys.exit(status)
    return status
