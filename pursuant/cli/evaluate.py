from collections.abc import Iterator
from datetime import date
from typing import Any

import click

from pursuant.cli.options import engine_option, format_option, json_document, on_option, rulebook_argument
from pursuant.cli.read_options import fact_options
from pursuant.compiled import Engine
from pursuant.exit_statuses import UNDETERMINED
from pursuant.reports.output import emit
from pursuant.reports.phrases import explanation_lines
from pursuant.rulebook import Rulebook
from pursuant.terminal import one_line
from pursuant_runtime.ingest.decoding import ReadOptions


@click.command("eval")
@rulebook_argument
@click.argument("name")
@click.option("--facts", metavar="FILE", help="The inputs, and any determined parameters, as a JSON object.")
@on_option
@click.option("--explain", is_flag=True, help="Show the provisions and values behind the result.")
@engine_option
@format_option("text", "json")
@fact_options
def command(
    rulebook: Rulebook,
    name: str,
    facts: str | None,
    on: date | None,
    explain: bool,
    engine: Engine,
    form: str,
    options: ReadOptions,
) -> None:
    """Run one calculation. The exit status is 3 if the facts do not settle it.

    \b
    Example:
      pursuant eval my-rules/ default_waterfall --facts default.json --on 2016-03-01 --explain
    """
    result = rulebook.evaluate(name, facts, on=on, engine=engine, explain=explain, options=options)
    if form == "json":
        fields = {
            "name": name,
            "provision": result.provision,
            "version": result.version,
            "assumed": result.assumed or None,
        }
        emit([json_document(**fields, value=result.json, missing=result.missing, trace=result.trace)])
    else:
        lines = [f"{name} ({result.provision}, version {result.version})"]
        lines += [f"  {result.text}"] if result.json is None else _outline(result.json, "  ")
        lines += [f"Missing: {', '.join(result.missing)}"] if result.missing else []
        lines += [f"The date of this version is assumed. {result.assumed}"] if result.assumed else []
        lines += ["", *explanation_lines(result.trace)] if result.trace else []
        emit(one_line(line).encode() + b"\n" for line in lines)
    raise SystemExit(UNDETERMINED if result.json is None else 0)


def _word(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "not given" if value is None else "empty" if value in ([], {}) else str(value)


def _outline(value: Any, indent: str) -> Iterator[str]:
    if not value or not isinstance(value, dict | list):
        yield indent + _word(value)
        return
    for label, part in value.items() if isinstance(value, dict) else enumerate(value, 1):
        if part and isinstance(part, dict | list):
            yield f"{indent}{label}:"
            yield from _outline(part, indent + "  ")
        else:
            yield f"{indent}{label}: {_word(part)}"
