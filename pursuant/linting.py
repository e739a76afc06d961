"""Find a rulebook's drafting faults, and its differences from the official text."""

from collections import Counter
from collections.abc import Sequence
from datetime import date
from hashlib import sha256
from typing import TYPE_CHECKING, NamedTuple

from pursuant.diagnostic_codes import explanations
from pursuant.diagnostics import RulebookError, as_json, render
from pursuant.reports.results import Location, Outcome, Result
from pursuant.rulebook import Rulebook
from pursuant.sources import Place, Sources

if TYPE_CHECKING:
    from pursuant_grammar.diagnostics import Diagnostic, Span

SEVERITIES = ("error", "warning", "note")
#: Starts the file of each place in the official text, whose files may be named like the rulebook's.
_OFFICIAL = "official:"


def lint(rulebook: Rulebook, *, on: date | None = None) -> list["Diagnostic"]:
    """Compile errors, then the drafting faults of every version, or of the one in force `on` a day."""
    from pursuant_compiler import lint as checks
    from pursuant_compiler.timeline import version_on
    from pursuant_compiler.typecheck.follow_on import without_follow_on

    try:
        compilation = rulebook.compilation
    except RulebookError as error:
        return list(error.diagnostics)
    errors = list(compilation.diagnostics)
    drafting = checks.lint(compilation, version_on(compilation.history, on) if on else None)
    if compilation.history.diagnostics:
        # Some text was not read or not amended, and it may hold what an acknowledgement is for.
        drafting = [each for each in drafting if each.code != "unused-acknowledgement"]
    drafting = without_follow_on(drafting, compilation.history.diagnostics, compilation.files)
    drafting += rulebook.sources.origin.warnings if rulebook.sources.origin else ()
    reported = {(each.code, each.span) for each in errors}
    return errors + sorted(
        (each for each in drafting if (each.code, each.span) not in reported), key=lambda each: each.span
    )


def lint_against(rulebook: Rulebook, document: Rulebook, *, on: date | None = None) -> list["Diagnostic"]:
    """How the version in force `on` a day, or else the latest, differs from the official text.

    Of a redline, the old wording is compared with the first version and the new with any other. To show
    the diagnostics, use the sources that `beside` gives.
    """
    from attrs import evolve

    from pursuant_compiler import lint as checks
    from pursuant_compiler.timeline import version_on

    def locate(span: "Span") -> "Span":
        return evolve(span, file=_OFFICIAL + span.file)

    history = rulebook.history
    version = version_on(history, on) if on else history.versions[-1]
    if document.sources.origin and version is not history.versions[0] and document.history.other_drafts:
        document = Rulebook(document.sources._replace(drafts=document.history.other_drafts))
    official = document.history
    return checks.compare(history, version, official, official.versions[-1], locate)


def beside(rulebook: Rulebook, document: Rulebook) -> Sources:
    """The rulebook's sources, able to show places in the document too."""
    return rulebook.sources._replace(origin=_Both(rulebook.sources, document.sources))


class _Both(NamedTuple):
    ours: Sources
    official: Sources
    warnings: Sequence["Diagnostic"] = ()

    def place_of(self, span: "Span") -> Place:
        from attrs import evolve

        if span.file.startswith(_OFFICIAL):
            return self.official.place_of(evolve(span, file=span.file.removeprefix(_OFFICIAL)))
        return self.ours.place_of(span)


def counts(diagnostics: Sequence["Diagnostic"]) -> dict[str, int]:
    found = Counter(each.severity for each in diagnostics)
    return {severity: found[severity] for severity in SEVERITIES}


def as_text(diagnostics: Sequence["Diagnostic"], sources: Sources, colour: bool = False) -> str:
    """The notes first and the errors last, where a terminal leaves them in sight."""
    ordered = sorted(diagnostics, key=lambda each: -SEVERITIES.index(each.severity))
    totals = [f"{count} {name}{'s' * (count != 1)}" for name, count in counts(diagnostics).items() if count]
    return "\n\n".join(
        [*(render(each, sources, colour) for each in ordered), f"{', '.join(totals) or 'No faults'}.\n"]
    )


def as_results(
    diagnostics: Sequence["Diagnostic"], sources: Sources, failing: Sequence[str] = ("error",)
) -> list[Result]:
    """For the JUnit and SARIF writers. `failing` holds the severities that fail the run."""
    titles = {code: " ".join(entry.split()).partition(". ")[0] for code, entry in explanations().items()}
    seen: Counter[str] = Counter()
    results = []
    for each in diagnostics:
        found = as_json(each, sources)
        outcome: Outcome = (
            "failed" if each.severity in failing else "note" if each.severity == "note" else "warning"
        )
        places = [Location(found["file"], found["line"], found["column"], each.span.length)]
        places += [
            Location(o["file"], o["line"], o["column"], caption=o["message"]) for o in found["related"]
        ]
        identity = f"{each.code} {each.provision_id or each.span.file} {each.target or each.message}"
        seen[identity] += 1
        results.append(
            Result(
                each.code,
                outcome,
                f"{each.message}. {each.hint}".strip(),
                tuple(places),
                name=" ".join(filter(None, [each.provision, each.target]))
                or f"{found['file']}:{found['line']}",
                title=titles.get(each.code, ""),
                details=render(each, sources),
                fingerprint=sha256(f"{identity} {seen[identity]}".encode()).hexdigest()[:32],
                properties={key: found[key] for key in ("version", "provision", "provision_id", "target")},
            )
        )
    return results
