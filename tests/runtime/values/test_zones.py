import copy
import json
import os
import pickle
import subprocess
import sys
from datetime import datetime, timedelta
from importlib.resources import files
from zoneinfo import ZoneInfo

import pytest
import tzdata

from pursuant_runtime.errors import InputError
from pursuant_runtime.values.zones import zone_named
from support import ENGINES, run, write_events, write_rulebook

RULES = """
event entered about member
Rule 1
  when entered
  require the time of at is before 17:00
"""
#: 18:00 in Kuala Lumpur.
LATE = {"type": "entered", "at": "2016-03-01T10:00:00Z", "member": "P1"}


@pytest.mark.parametrize("engine", ENGINES)
def test_a_zone_file_on_the_host_changes_no_verdict(tmp_path, engine):
    planted = tmp_path / "host" / "Asia" / "Kuala_Lumpur"
    planted.parent.mkdir(parents=True)
    planted.write_bytes((files("tzdata") / "zoneinfo" / "UTC").read_bytes())
    rules, log = write_rulebook(tmp_path / "rules", RULES), write_events(tmp_path / "log.jsonl", [LATE])
    result = subprocess.run(
        [sys.executable, "-m", "pursuant", "check", rules, log, "--engine", engine, "--format", "json"],
        env=os.environ | {"PYTHONTZPATH": str(tmp_path / "host")},
        capture_output=True,
    )
    report = json.loads(result.stdout)
    assert [(each["status"], each["at"]) for each in report["findings"]] == [
        ("breached", "2016-03-01T18:00:00+08:00")
    ]
    assert report["tzdata"] == tzdata.IANA_VERSION


@pytest.mark.parametrize("form", ["text", "html"])
def test_a_report_names_the_release_of_the_zones(tmp_path, form):
    rules, log = write_rulebook(tmp_path / "rules", RULES), write_events(tmp_path / "log.jsonl", [LATE])
    assert f"tzdata {tzdata.IANA_VERSION}" in run("check", rules, log, "--format", form).stdout


def test_a_zone_survives_pickling_and_copying():
    zone = zone_named("Europe/London")
    assert pickle.loads(pickle.dumps(zone)) is zone
    assert copy.deepcopy(datetime(2016, 7, 1, tzinfo=zone)).utcoffset() == timedelta(hours=1)


def test_a_host_program_keeps_its_own_zones():
    assert zone_named("Europe/Oslo") is not ZoneInfo("Europe/Oslo")
    assert type(ZoneInfo("Europe/Oslo")) is ZoneInfo


@pytest.mark.parametrize("name", ["US/Eastern", "EST5EDT", "Etc/GMT+5", "posix/America/New_York"])
def test_the_other_names_of_a_zone_work(name):
    assert zone_named(name).utcoffset(datetime(2016, 1, 1)) == timedelta(hours=-5)


@pytest.mark.parametrize("name", ["../zones", "/UTC", "Asia/../UTC", "Asia", "zone.tab", "utc", "", "UTC\0"])
def test_only_a_listed_name_is_read(name):
    with pytest.raises(InputError, match="is not a time zone"):
        zone_named(name)
