"""`pursuant test`: an example must be able to fail, and coverage and mutation must say what is weak."""

import json

import pytest

from support import run, write_rulebook

RULES = """
event reported about firm
  capital: money
Rule 1 Capital
  when reported
  require capital at least RM 500
  {}
Rule 2 Fee
  given lots: whole number
  fee is (total: lots * RM 2, parts: [lots, 1])
  {}
"""
AT_THE_LIMIT = """example "at the limit"
    2016-02-01 reported firm: "A", capital: RM 500
    expect complied"""
BOTH_SIDES = """example "both sides"
    2016-02-01 reported firm: "A", capital: RM 500
    2016-02-01 reported firm: "B", capital: RM 499.99
    expect complied for "A"
    expect breached for "B\""""
FEE = """example "three lots"
    given lots: 3
    expect fee is (total: RM 6, parts: [3, 1])"""


def outcome(tmp_path, first="", second="", *options):
    result = run("test", write_rulebook(tmp_path, RULES.format(first, second)), "--format", "json", *options)
    return result.exit_code, json.loads(result.stdout)


@pytest.mark.parametrize(
    ("first", "second", "words"),
    [
        (AT_THE_LIMIT.replace("complied", "breached"), "", 'Expected breached, and got 1 complied for "A"'),
        (AT_THE_LIMIT.replace("complied", 'complied for "B"'), "", 'Expected complied for "B"'),
        (AT_THE_LIMIT.replace("complied", "no finding"), "", "Expected no finding"),
        (AT_THE_LIMIT.replace("complied", "Rule 2 no finding"), "", "Rule 2 requires nothing"),
        (AT_THE_LIMIT.replace("    expect complied", ""), "", "It expects nothing"),
        (AT_THE_LIMIT.replace("RM 500", "USD 500"), "", "field `capital`"),
        (AT_THE_LIMIT.replace("RM 500", "RM 500, colour: 1"), "", "does not declare: reported.colour"),
        (BOTH_SIDES.rpartition("\n")[0], "", 'No line expects 1 breached for "B"'),
        ("", FEE.replace("RM 6", "RM 7"), "Expected fee.total to be RM 7, and got MYR 6.00"),
        ("", FEE.replace("RM 6", "USD 6"), "Expected fee.total to be USD 6"),
        ("", FEE.replace("[3, 1]", "[3]"), "Expected fee.parts to be [3]"),
        ("", FEE.replace("    given lots: 3\n", ""), "it is unknown: no lots"),
        ("", FEE.replace("is (total: RM 6, parts: [3, 1])", "is undetermined"), "to be undetermined"),
    ],
)
def test_a_wrong_or_empty_example_fails(tmp_path, first, second, words):
    status, report = outcome(tmp_path, first, second)
    assert status == 1
    assert words in report["examples"][0]["problems"][0]["message"]


def test_a_rulebook_without_examples_does_not_pass(tmp_path):
    result = run("test", write_rulebook(tmp_path, RULES.format("", "")))
    assert (result.exit_code, "has no examples" in result.stderr) == (2, True)


def test_coverage_is_by_provision_and_by_side(tmp_path):
    def coverage(*examples):
        return [
            (each["examples"], each["both_sides"]) for each in outcome(tmp_path, *examples)[1]["coverage"]
        ]

    assert coverage(AT_THE_LIMIT) == [(1, False), (0, None)]
    assert coverage(BOTH_SIDES, FEE) == [(1, True), (1, None)]


def test_mutation_lists_what_no_example_notices(tmp_path):
    # Three alterations of Rule 1 (above, RM 501, RM 499) and four of Rule 2 (RM 1, RM 3, 0, 2).
    status, report = outcome(tmp_path, AT_THE_LIMIT, FEE, "--mutate")
    survivors = [(each["before"], each["after"]) for each in report["mutation"]["survivors"]]
    assert (status, report["mutation"]["tried"], survivors) == (0, 7, [("RM 500", "MYR 499.00")])
    assert outcome(tmp_path, BOTH_SIDES, FEE, "--mutate")[1]["mutation"]["survivors"] == []


def test_a_threshold_makes_weak_examples_fail(tmp_path):
    assert outcome(tmp_path, AT_THE_LIMIT, FEE, "--mutate", "--fail-under", "85")[0] == 0
    assert outcome(tmp_path, AT_THE_LIMIT, FEE, "--mutate", "--fail-under", "86")[0] == 1


@pytest.mark.parametrize(
    ("form", "mark"), [("junit", "<failure"), ("sarif", '"ruleId"'), ("text", "FAILED Rule 2")]
)
def test_a_failure_shows_in_every_format(tmp_path, form, mark):
    folder = write_rulebook(tmp_path, RULES.format("", FEE.replace("RM 6", "RM 7")))
    result = run("test", folder, "--format", form)
    assert (result.exit_code, mark in result.stdout) == (1, True)
