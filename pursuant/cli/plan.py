"""`pursuant plan`"""

import click

from pursuant.cli.options import format_option, json_document, rulebook_argument
from pursuant.reports.output import emit
from pursuant.rulebook import Rulebook
from pursuant.terminal import plain


@click.command("plan")
@rulebook_argument
@format_option("text", "json")
def command(rulebook: Rulebook, form: str) -> None:
    """Show how a log is split between workers.

    Each requirement is split by range of the log, split by the key that its state depends on, or run
    unsplit. The plan covers every version.

    \b
    Examples:
      pursuant plan my-rules/
      pursuant plan my-rules/ --with my-draft --format json
    """
    from pursuant.parallel.plans import plan, plan_as_text, summary_of

    found = plan(rulebook)
    if form == "text":
        click.echo(plain("\n".join(plan_as_text(found))))
        return
    document = json_document(
        sha256=rulebook.sources.sha256,
        summary=summary_of(found),
        requirements=found.placements,
    )
    emit([document], None)
