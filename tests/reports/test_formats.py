import csv
import errno
import io
import json
import os
from xml.etree import ElementTree

import pytest
import tzdata
from hypothesis import given
from hypothesis import strategies as st

from pursuant.reports.junit import junit
from pursuant.reports.output import emit
from pursuant.reports.results import Location, Result
from pursuant.reports.sarif import sarif
from pursuant_runtime.errors import InputError
from pursuant_runtime.results.findings import STATUSES, Step
from pursuant_runtime.results.report import Caution, Tally, Unassessed, Unchecked
from reports.made_up import AWKWARD, finding, report, written
from support import SHARED, needs_shared

REFUSED = InputError("`x` is not a number", "Correct it.", file="my events.csv", line=7, field="amount")
EVERYTHING = report(
    *(finding(status=status, subject=AWKWARD, key=AWKWARD, message=AWKWARD) for status in STATUSES),
    unchecked=[Unchecked("13", "13", "the log has no notice")],
    tally=Tally(read=9, judged=6, unknown_types={AWKWARD: 2}, refused=[REFUSED]),
)


def test_text_cites_the_provision_and_ends_with_the_verdict():
    steps = [Step("the deposit", "MYR 0.00", "12(a)", [Step("nothing was lodged")])]
    assert written(report(finding(explanation=steps)), "text").splitlines() == [
        "breached: Rule 12(a) Deposits",
        "  --> main.rules:30, version base",
        "  P1, 2016-02-11 00:00, due 2016-02-10",
        "    no deposit was lodged",
        "    my events.csv:4, my events.csv:9",
        "      the deposit = MYR 0.00  [12(a)]",
        "        nothing was lodged",
        "",
        "Not the rules of any venue.",
        "Version base is assumed to start on 2016-01-01: The edition has no date.",
        f"Time zones are from tzdata {tzdata.IANA_VERSION}.",
        "2 rows read: 2 judged.",
        "sample, version base, as of 2016-02-11 00:00: 1 breached.",
    ]


def test_text_groups_thousands_of_like_findings():
    many = report(*(finding(subject=f"P{n % 40}") for n in range(5000)), finding(rule="2", status="pending"))
    text = written(many, "text")
    assert len(text.splitlines()) < 80
    assert "(5,000 findings)" in text and "and 4,980 more" in text and "40 subjects" in text
    assert text.index("breached: ") < text.index("pending: ")
    assert written(many, "text", limit=0).count("no deposit was lodged") == 5001


def test_text_lists_hundreds_of_unchecked_provisions_once_in_a_few_lines():
    quiet = report(unchecked=[Unchecked(f"{n}(z)", str(n), f"no event {n // 2}") for n in range(300)])
    text = written(quiet, "text")
    assert text.count("(z)") == 300 and len(text.splitlines()) < 35
    assert "no event 149: 298(z), 299(z)" in written(quiet, "text", reasons=True)


def test_text_folds_unchecked_parts_only_where_none_beside_them_was_checked():
    cited = ["1(a)", "1(b)(i)", "1(b)(ii)", "2(a)", "12(b)(i)", "12(b)(ii)", "12(c)"]
    text = written(report(finding(), unchecked=[Unchecked(each, each, each) for each in cited]), "text")
    assert "Not checked: 7 provisions" in text and "\n  1, 2(a), 12(b), 12(c)\n" in text


def test_text_shows_a_key_that_is_a_time_as_the_start_of_the_duty():
    assert "due 2016-02-10, from 2016-02-05 16:00\n" in written(
        report(finding(key="2016-02-05T16:00:00+08:00")), "text"
    )
    assert "due 2016-02-10, key C1\n" in written(report(finding(key="C1")), "text")


def test_text_cannot_drive_the_terminal_and_accounts_for_each_row():
    text = written(EVERYTHING, "text")
    assert "\x1b" not in text and "\x00" not in text and "\n[a]" not in text
    assert "refused: my events.csv:7: field `amount`: `x` is not a number" in text
    assert "9 rows read: 6 judged, 2 of an unknown type, 1 refused." in text


def test_json_and_json_lines_hold_the_same_findings():
    document = json.loads(written(EVERYTHING, "json"))
    assert document["findings"] == [json.loads(line) for line in written(EVERYTHING, "jsonl").splitlines()]
    first = document["findings"][0]
    assert (first["subject"], first["at"], first["due"]) == (
        AWKWARD,
        "2016-02-11T00:00:00+08:00",
        "2016-02-10",
    )
    assert first["events"][0] == {"file": "my events.csv", "line": 4}
    assert (document["format_version"], document["sha256"]) == (1, "a" * 64)
    assert document["rows"]["refused"][0]["line"] == 7
    assert json.loads(written(report(), "json"))["findings"] == []


def csv_rows(*findings):
    return list(csv.DictReader(io.StringIO(written(report(*findings), "csv").lstrip("\ufeff"), newline="")))


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1", "@A1", " =1", "\t1", "007", "1E5", "1/2", "MAR1", "'a"])
def test_csv_keeps_a_text_from_being_run_or_rewritten(text):
    [row] = csv_rows(finding(subject=text, key=text, message=text))
    assert row["subject"] == row["key"] == row["message"] == "'" + text


def test_csv_leaves_plain_text_alone_and_marks_only_what_is_not_ascii():
    [row] = csv_rows(finding(subject='A, "B"\nC', key="2016-02-05"))
    assert (row["rule"], row["subject"], row["key"], row["line"]) == ("12(a)", 'A, "B"\nC', "2016-02-05", "4")
    assert written(report(finding()), "csv").startswith("rule,")
    assert written(report(finding(subject="é")), "csv").startswith("\ufeffrule,")


def test_junit_fails_what_fails_the_run_and_points_at_both_lines():
    [suite] = ElementTree.fromstring(written(EVERYTHING, "junit"))
    cases = suite.findall("testcase")
    assert [suite.get(name) for name in ("tests", "failures", "errors", "skipped")] == ["9", "2", "1", "4"]
    assert len({case.get("name") for case in cases}) == len(cases) == 9
    assert [each.get("type") for each in suite.iter("failure")] == ["breached", "undetermined"]
    assert "my events.csv:4\nmain.rules:30" in suite.find("testcase/failure").text
    assert written(EVERYTHING, "junit", failing=()).count("<failure") == 0


def test_sarif_cites_the_rule_and_points_at_both_lines():
    [run] = json.loads(written(report(finding()), "sarif"))["runs"]
    [result] = run["results"]
    places = [each["physicalLocation"] for each in result["locations"] + result["relatedLocations"]]
    assert (result["ruleId"], result["level"]) == ("12(a)", "error")
    assert [(each["artifactLocation"]["uri"], each["region"]["startLine"]) for each in places] == [
        ("my%20events.csv", 4),
        ("main.rules", 30),
        ("my%20events.csv", 9),
    ]
    assert run["tool"]["driver"]["rules"] == [
        {"id": "12(a)", "shortDescription": {"text": "Rule 12(a) Deposits"}}
    ]


@needs_shared
@pytest.mark.parametrize("sample", [EVERYTHING, report(), report(finding(events=()), sources={})])
def test_junit_and_sarif_are_valid(sample):
    schemas = SHARED / "outside" / "schemas"
    rules = json.loads((schemas / "sarif-schema-2.1.0.json").read_text(encoding="utf-8"))
    pytest.importorskip("jsonschema").Draft7Validator(rules).validate(json.loads(written(sample, "sarif")))
    pytest.importorskip("xmlschema").validate(written(sample, "junit"), str(schemas / "junit-10.xsd"))


@given(st.text(min_size=1))
def test_any_text_stays_text(text):
    results = [Result(text, "failed", text, (Location("a.rules", 1, 2, 3, text),), text, text, text)]
    [suite] = ElementTree.fromstring(b"".join(junit(text, iter(results), {text: text})))
    assert [element.tag for element in suite.iter()] == [
        "testsuite",
        "properties",
        "property",
        "testcase",
        "failure",
    ]
    assert json.loads(b"".join(sarif(iter(results))))["runs"][0]["results"][0]["ruleId"] == text
    assert len(csv_rows(finding(subject=text))) == 1


@pytest.mark.parametrize(
    ("fault", "seen"), [(KeyboardInterrupt(), KeyboardInterrupt), (OSError(errno.ENOSPC, "full"), InputError)]
)
def test_an_interrupt_or_a_full_disk_leaves_the_old_report(tmp_path, fault, seen):
    def pieces():
        yield b"half"
        raise fault

    (path := tmp_path / "report.json").write_text("old")
    with pytest.raises(seen):
        emit(pieces(), path)
    assert path.read_text() == "old" and list(tmp_path.iterdir()) == [path]


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_or_a_link_is_written_through_and_not_replaced(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as end:
        emit([b"report"], pipe)
        assert end.read() == b"report" and pipe.is_fifo()
    (target := tmp_path / "target").touch()
    (link := tmp_path / "link").symlink_to(target)
    emit([b"report"], link)
    assert link.is_symlink() and target.read_text() == "report"


@pytest.mark.parametrize("form", ["text", "json", "junit", "sarif"])
def test_warnings_and_parties_that_were_not_assessed_are_reported(form):
    silent = report(
        finding(),
        unassessed=[Unassessed("13", "13", ("Quiet Ltd",), "nothing started it")],
        warnings=[Caution("A waiver reached nothing.", "my events.csv", 7)],
    )
    assert "A waiver reached nothing." in written(silent, form)
    assert "Quiet Ltd" in written(silent, form)
