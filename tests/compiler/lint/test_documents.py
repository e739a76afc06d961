import itertools
import json
import re

import pytest

from pursuant.linting import lint
from pursuant.rulebook import load
from support import SHARED, needs_shared, run, write_rulebook

CLEARING = SHARED / "sources/bursa-derivatives-clearing-rules.txt"
DOCUMENT = """\
Rule 1 Deposits

(a) A member lodges GBP 5 million.

(b) The deposit under Rule 1(c) earns no interest.

Rule 2 Fees

Fees are due monthly.
"""


def reference_faults(path):
    return [each for each in lint(load(path)) if each.code.endswith("-reference")]


def test_a_fault_is_shown_at_its_line_of_the_document(tmp_path):
    (tmp_path / "rules.txt").write_text(DOCUMENT)
    (found,) = json.loads(run("lint", tmp_path / "rules.txt", "--format", "json").stdout)["diagnostics"]
    assert (found["target"], found["file"], found["line"], found["column"]) == (
        "1(c)",
        str(tmp_path / "rules.txt"),
        5,
        23,
    )


def test_against_shows_both_places(tmp_path):
    (tmp_path / "rules.txt").write_text(DOCUMENT)
    folder = write_rulebook(
        tmp_path / "book", "Rule 1 Deposits\n  (a) > Lodge GBP 4 million.\n  (b) > No interest.\n"
    )
    result = run("lint", folder, "--against", tmp_path / "rules.txt")
    assert result.exit_code == 1
    assert "Rule 1(a) says GBP 4 million, but the document says GBP 5 million" in result.stdout
    assert "Rule 2 is in the document but not in the rulebook" in result.stdout
    assert re.findall(r"--> .*/(\S+)", result.stdout) == [
        "rules.txt:7:1",
        "main.rules:10:15",
        "rules.txt:3:21",
    ]


@needs_shared
def test_the_defects_of_the_clearing_rules():
    found = {(each.code, each.provision, each.target) for each in lint(load(CLEARING))}
    assert {each for each in found if each[0].endswith(("-reference", "-number"))} == {
        *(("dangling-reference", f"206A({label})", "206(a)") for label in "cde"),
        ("deleted-reference", "212", "204"),
        ("duplicate-number", "900", "900"),
    }
    assert ("undefined-term", "104(b)", "Clearing Member") in found


#: Citations found without the product's reader: a keyword, then anything that looks like numbers.
_PHRASE = r"(?:[Rr]ules?|with) \d{3,4}[AB]?(?: ?\(\w{1,4}\)|(?:,| and| or) (?:\d{3,4}[AB]?|\(\w\)))*"


@needs_shared
@pytest.mark.parametrize(
    ("phrase", "part", "broken", "at_least"),
    [
        (_PHRASE, r"\d{3,4}[AB]?", "{}".format, 180),
        (_PHRASE, r"(?<=\d)\(\w+\)|(?<=\d[AB ])\(\w+\)", "(z{})".format, 75),
        (r"(?<=[a-z] )(?:Chapter|Schedule) [0-9IV]+", r"(?<= )\w+", "{}".format, 7),
    ],
    ids=["rules", "paragraphs", "divisions"],
)
def test_a_reference_broken_anywhere_in_the_clearing_rules_is_found(tmp_path, phrase, part, broken, at_least):
    contents, first, body = CLEARING.read_text("utf-8").partition("\nChapter 1\n")
    numbers, made = itertools.count(5001), []

    def break_one(found):
        made.append(str(next(numbers)))
        return broken(made[-1])

    def break_all(found):
        cites_the_deleted = found[0].startswith("Rule 204")
        return found[0] if cites_the_deleted else re.sub(part, break_one, found[0].replace(" (a)", "(a)"))

    (tmp_path / "broken.txt").write_text(contents + first + re.sub(phrase, break_all, body), encoding="utf-8")
    reported = " ".join(each.target for each in reference_faults(tmp_path / "broken.txt"))
    assert len(made) >= at_least
    assert [each for each in made if each not in reported] == []


@needs_shared
def test_emir_s_references_to_other_instruments_are_no_faults():
    # The file leaves out the Regulation's two Annexes.
    assert [each.target for each in reference_faults(SHARED / "outside/eu-emir-648-2012.md")] == [
        "Annex I",
        "Annex II",
    ]
