"""Reports put together directly, so that the writers can be tried on any text."""

from datetime import date, datetime

from pursuant.report_formats import render
from pursuant.reports.selection import count_statuses
from pursuant_runtime.results.findings import Finding, Place
from pursuant_runtime.results.report import Input, Report, Source, Tally, VersionUsed
from support import rulebook_of

AT = datetime.fromisoformat("2016-02-11T00:00+08:00")
AWKWARD = "=cmd|' /C x'!A0 <b>&\"]]>\x1b[2J\x00\ufffe\n[a](b) é"


def finding(**changes):
    fields = {
        "rule": "12(a)",
        "provision_id": "10(a)",
        "version": "base",
        "subject": "P1",
        "key": None,
        "status": "breached",
        "at": AT,
        "due": date(2016, 2, 10),
        "message": "no deposit was lodged",
        "events": (Place("my events.csv", 4), Place("my events.csv", 9)),
    }
    return Finding(**fields | changes)


def report(*findings, **changes):
    fields = {
        "rulebook": "sample",
        "sha256": "a" * 64,
        "notice": "Not the rules of any venue.",
        "versions": [VersionUsed("base", date(2016, 1, 1), "The edition has no date.", False)],
        "as_of": AT,
        "summary": count_statuses(iter(findings)),
        "findings": findings,
        "unchecked": [],
        "inputs": [Input("my events.csv", "b" * 64)],
        "tally": Tally(read=2, judged=2),
        "sources": {("base", "10(a)"): Source("main.rules", 30, "Rule 12(a)", "Deposits")},
    }
    return Report(**fields | changes)


def written(report, form, **options):
    return b"".join(render(report, rulebook_of(""), form, **options)).decode()
