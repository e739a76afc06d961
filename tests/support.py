"""What many tests share."""

import json
from pathlib import Path
from textwrap import dedent

import pytest
from click.testing import CliRunner

from pursuant.cli import main
from pursuant.rulebook import Rulebook
from pursuant.sources import Sources

ROOT = Path(__file__).parent.parent
SHARED = ROOT.parent / "shared"
ENGINES = ("compiled", "interpreted")

needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the shared reference material is not here")

HEADER = """\
rulebook sample "Sample rules"
  language 1
  in force from 2016-01-01
  time zone Asia/Kuala_Lumpur
  currency MYR written RM
  currency USD
  unit tonnes
  Business Day follows calendar "calendar.csv"
"""
CALENDAR = """\
date,entry,detail
,source,Made up for the tests
2015-01-01,first day,
2018-12-31,last day,
2015-01-01,weekend,Saturday Sunday
2016-02-08,closed,New Year
2016-02-09,closed,New Year
"""


def files_of(rules, **others):
    """A rulebook's files: the header and `rules`, a calendar, and `<name>.rules` for each of `others`."""
    files = {"main.rules": HEADER + dedent(rules), "calendar.csv": CALENDAR}
    return files | {f"{name}.rules": dedent(text) for name, text in others.items()}


def rulebook_of(rules, drafts=(), known_at=None, **others):
    return Rulebook(Sources(Path("sample"), files_of(rules, **others), tuple(drafts)), known_at)


def write_rulebook(folder, rules, **others):
    folder.mkdir(exist_ok=True)
    for name, text in files_of(rules, **others).items():
        (folder / name).write_text(text, encoding="utf-8")
    return folder


def write_events(path, events):
    path.write_text("".join(json.dumps(event) + "\n" for event in events), encoding="utf-8")
    return path


def run(*arguments, input=None):
    """Run the command line in this process. A crash fails the test."""
    runner = CliRunner(env={"PURSUANT_TRACEBACK": "1"})
    result = runner.invoke(main, [str(each) for each in arguments], input=input, catch_exceptions=False)
    assert "Traceback (most recent call last)" not in result.stderr, result.stderr
    return result
