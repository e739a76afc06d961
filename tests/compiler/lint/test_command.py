import json
import re
from xml.etree import ElementTree

import jsonschema
import pytest

from support import ROOT, SHARED, needs_shared, run, write_rulebook

MANUAL = (ROOT / "docs/lint.md").read_text("utf-8")


@pytest.fixture
def quay(tmp_path):
    path = tmp_path / "quay.rules"
    path.write_text(re.search(r"```rules\n(.*?)```", MANUAL, re.DOTALL)[1], encoding="utf-8")
    return path


def test_the_manual(quay):
    result = run("lint", quay)
    shown = re.search(r"```text\n(.*?)```", MANUAL, re.DOTALL)[1].splitlines()
    assert [line for line in result.stdout.splitlines() if re.match(r"\w+\[", line)] == shown
    assert (result.exit_code, result.stdout.splitlines()[-1]) == (1, "1 error, 1 note.")


def test_json(quay):
    report = json.loads(run("lint", quay, "--format", "json").stdout)
    assert report["summary"] == {"error": 1, "warning": 0, "note": 1}
    wanted = {"code": "figure-mismatch", "version": "base", "provision_id": "6A(a)", "target": "GBP 100,000"}
    assert (
        report["diagnostics"][0].items() >= (wanted | {"file": str(quay), "line": 10, "column": 18}).items()
    )


def test_junit(quay, tmp_path):
    result = run("lint", quay, "--format", "junit", "--output", tmp_path / "lint.xml")
    suite = ElementTree.parse(tmp_path / "lint.xml").find("testsuite")
    assert (result.exit_code, result.stdout, suite.get("tests"), suite.get("failures")) == (1, "", "2", "1")


def test_sarif(quay):
    results = json.loads(run("lint", quay, "--format", "sarif").stdout)["runs"][0]["results"]
    lines = [each["locations"][0]["physicalLocation"]["region"]["startLine"] for each in results]
    assert [(each["ruleId"], each["level"]) for each in results] == [
        ("figure-mismatch", "error"),
        ("dangling-reference", "note"),
    ]
    assert lines == [10, 11]


@needs_shared
def test_sarif_is_valid(quay):
    schema = json.loads(next((SHARED / "outside/schemas").glob("sarif*")).read_text("utf-8"))
    jsonschema.validate(json.loads(run("lint", quay, "--format", "sarif").stdout), schema)


def test_warnings_fail_only_on_request(tmp_path):
    folder = write_rulebook(tmp_path / "book", "Rule 1 One\n  > It tells the Committee.\n")
    assert run("lint", folder).exit_code == 0
    assert run("lint", folder, "--fail-on", "warning").exit_code == 1


def test_a_day_before_the_first_version_is_refused(quay):
    result = run("lint", quay, "--on", "2019-12-31")
    assert (result.exit_code, "2020-01-01" in result.stderr) == (2, True)


def test_a_file_without_a_header_is_a_fault(tmp_path):
    (tmp_path / "a.rules").write_text("Rule 1 One\n")
    result = run("lint", tmp_path, "--format", "json")
    assert (result.exit_code, json.loads(result.stdout)["diagnostics"][0]["code"]) == (1, "header")
