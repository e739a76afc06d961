"""`--on` for the commands that use every version."""

import pytest

from support import run, write_events, write_rulebook

RULES = """
event reported about firm
  capital: money
Rule 1 Capital
  when reported
  require capital at least RM 500
  example "enough, until the floor is raised"
    2016-07-01 reported firm: "A", capital: RM 600
    expect complied
"""
AMENDMENT = """
amendment higher "A higher floor"
  effective 2016-06-01
  substitute "RM 500" with "RM 700" in logic of Rule 1
"""


@pytest.mark.parametrize(("on", "status"), [("2016-05-31", 0), ("2016-06-01", 1), ("2015-12-31", 2)])
def test_later_versions_are_left_out(tmp_path, on, status):
    folder = write_rulebook(tmp_path / "rules", RULES, amendment=AMENDMENT)
    log = write_events(
        tmp_path / "log.jsonl", [{"type": "reported", "at": "2016-07-01", "firm": "A", "capital": 600}]
    )
    assert run("check", folder, log, "--on", on).exit_code == status
    assert run("test", folder, "--on", on).exit_code == status
    assert ("def version_higher" in run("compile", folder, "--on", on).stdout) == (status == 1)
