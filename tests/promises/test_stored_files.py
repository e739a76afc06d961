"""What release 0.1.0 stored still opens and runs.

That release wrote `baseline.json` and `report.json` by checking `events.jsonl`, `report.sarif` likewise, and
`validator.py` by compiling `rules/`. Never rewrite them, or their inputs.
"""

import json
import runpy
from datetime import datetime, timedelta

import pytest
from surface import STORED

import pursuant
from support import ENGINES, run, write_events

EVENTS = [json.loads(line) for line in (STORED / "events.jsonl").read_text("utf-8").splitlines()]
FINDINGS = [
    ("2(a)", "A", "breached", "03-21 09:00"),
    ("2(a)", "B", "complied", "03-21 09:05"),  # excepted
    ("1(b)", "Market", "complied", "03-22 10:00"),
    ("1(c)", "Market", "breached", "03-22 10:00"),  # 10.02 is off the tick of 0.05
    ("3(a)", "B", "complied", "03-30 10:00"),  # two Business Days after the eve of Easter
    ("3(a)", "A", "breached", "03-31 00:00"),  # its payment did not clear
    ("5", "Quay", "complied", "04-01 16:00"),
    ("2(a)", "C", "complied", "04-04 09:00"),
    ("4", "B", "breached", "04-06 00:00"),  # the open duty took the new 10 days
    ("3(c)", "A", "needs_judgement", "04-07 09:00"),
]


@pytest.fixture(autouse=True)
def among_the_stored_files(monkeypatch):
    monkeypatch.chdir(STORED)


@pytest.fixture(scope="module")
def emitted_check():
    return runpy.run_path(str(STORED / "validator.py"))["check"]


def brief(findings):
    return [(each.rule, each.subject, each.status, f"{each.at:%m-%d %H:%M}") for each in findings]


@pytest.mark.parametrize("engine", ENGINES)
def test_the_rulebook_gives_its_verdicts_and_values(engine):
    rules = pursuant.load("rules")
    assert brief(rules.check("events.jsonl", engine=engine, include_complied=True).findings) == FINDINGS
    assert rules.evaluate("fee", {"lots": 10, "tier": "light"}, engine=engine).json == "GBP 0.67"
    assert rules.evaluate("losses", "facts.json", engine=engine).value["charges"] == {"A": 20, "B": 40}


@pytest.mark.parametrize("command", ["lint rules --fail-on warning", "test rules"])
def test_the_rulebook_passes_the_checks_that_it_passed(command):
    assert run(*command.split()).exit_code == 0


def test_the_mapping_file_reads_its_export():
    report = pursuant.load("rules").check(
        "export.csv", options=pursuant.read_mapping("mapping.toml"), include_complied=True
    )
    assert brief(report.findings) == [
        ("2(a)", "A", "breached", "03-21 09:00"),
        ("4", "A", "complied", "04-11 12:00"),
    ]


@pytest.mark.parametrize("baseline", ["baseline.json", "report.json"])
def test_a_baseline_excuses_what_it_holds_and_no_more(baseline, tmp_path):
    assert run("check", "rules", "events.jsonl", "--baseline", baseline).exit_code == 0
    poor = {"type": "admitted", "at": "2016-04-08 10:00", "member": "D", "tier": "full", "capital": "1"}
    log = write_events(tmp_path / "log.jsonl", [*EVENTS, poor])
    result = run("check", "rules", log, "--baseline", baseline, "--format", "json")
    assert [each["subject"] for each in json.loads(result.stdout)["findings"]] == ["D"]


def test_a_report_as_a_baseline_does_not_excuse_a_larger_amount(tmp_path):
    larger = [each | {"amount": "26"} if each["type"] == "billed" else each for each in EVENTS]
    log = write_events(tmp_path / "log.jsonl", larger)
    assert run("check", "rules", log, "--baseline", "report.json").exit_code == 1


def test_sarif_results_keep_their_fingerprints():
    def fingerprints(text):
        return [each["partialFingerprints"] for each in json.loads(text)["runs"][0]["results"]]

    present = run("check", "rules", "events.jsonl", "--format", "sarif").stdout
    assert fingerprints(present) == fingerprints((STORED / "report.sarif").read_text("utf-8"))


def test_the_validator_gives_the_same_verdicts(emitted_check):
    assert brief(emitted_check(EVENTS)) == FINDINGS
    listed = [each for each in FINDINGS if each[2] != "complied"]
    assert brief(emitted_check(EVENTS, include_complied=False)) == listed


def seconds_from(start, count):
    return [str(datetime.fromisoformat(start) + timedelta(seconds=each)) for each in range(count)]


def test_the_validator_finds_the_one_trade_above_its_buyers_own_limit_in_a_long_log(emitted_check):
    limit = {"type": "determination", "at": "2016-05-03", "name": "largest_trade", "value": 5, "subject": "B"}
    trades = [
        {"type": "traded", "at": at, "buyer": "A", "price": "9.99", "lots": 6}
        for at in seconds_from("2016-05-03 09:00", 1500)
    ]
    trades[1200]["buyer"] = "B"
    assert brief(emitted_check([limit, *trades], include_complied=False)) == [
        ("1(b)", "Market", "breached", "05-03 09:20")
    ]


def test_the_validator_finds_the_one_short_payment_and_report_in_a_long_log(emitted_check):
    log = [
        {"type": kind, "at": at, "member": f"M{number}", **fields}
        for kind, start, fields in [
            ("admitted", "2016-05-03 08:00", {"tier": "full", "capital": "1000"}),
            ("billed", "2016-05-03 09:00", {"amount": "7"}),
            ("settled", "2016-05-03 10:00", {"amount": "7"}),
        ]
        for number, at in enumerate(seconds_from(start, 700))
    ]
    log[600]["capital"], log[-1]["amount"] = "999.99", "6.99"
    assert brief(emitted_check(log, "2016-05-20", include_complied=False)) == [
        ("2(a)", "M600", "breached", "05-03 08:10"),
        ("4", "M699", "breached", "05-14 00:00"),
    ]
