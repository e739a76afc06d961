"""Logs and verdicts written on a line, with the events of `vocabulary`."""

from datetime import datetime
from textwrap import dedent, indent

from vocabulary import event

from support import ENGINES


def log_of(text):
    """Events parted by semicolons, like `04-04 09:00 called B amount=70`. The member defaults to A."""
    events = []
    for words in (line.split() for line in text.split(";")):
        timed = ":" in words[1]
        kind, *rest = words[1 + timed :]
        fields = {
            name: value.replace("_", " ") if name == "value" else value
            for name, value in (word.split("=") for word in rest if "=" in word)
        }
        events.append(
            event(" ".join(words[: 1 + timed]), kind, *(word for word in rest if "=" not in word), **fields)
        )
    return events


def amendment(operations):
    """An amendment that starts on 1 June 2016."""
    return 'amendment june "June"\n  effective 2016-06-01\n' + indent(dedent(operations), "  ") + "\n"


def report_of(rulebook, log, as_of="2016-11-01", **options):
    """The report, once both engines agree on it, with and without the findings that complied."""
    events = log_of(log) if isinstance(log, str) else log
    reports = [
        rulebook.check(events, as_of=as_of, engine=engine, include_complied=listed, **options)
        for listed in (True, False)
        for engine in ENGINES
    ]
    findings = list(reports[0].findings)
    others = [each for each in findings if each.status != "complied"]
    assert [list(each.findings) for each in reports[1:]] == [findings, others, others]
    assert all(
        (each.summary, each.unchecked) == (reports[0].summary, reports[0].unchecked) for each in reports
    )
    return reports[0]


def _shown(value):
    if isinstance(value, datetime):
        return f"{value:%m-%d %H:%M}"
    return str(value).removeprefix("2016-")


def verdicts(rulebook, log, *fields, rule=None, **options):
    """Each finding as the named fields and then its status, in the order of that text."""
    findings = [each for each in report_of(rulebook, log, **options).findings if rule in (None, each.rule)]
    lines = (" ".join(_shown(getattr(each, name)) for name in (*fields, "status")) for each in findings)
    return "; ".join(sorted(lines))
