"""One syntax error neither hides the errors after it nor invents any."""

from pathlib import Path

import pytest

from pursuant.linting import lint
from pursuant.rulebook import Rulebook
from pursuant.sources import Sources
from support import files_of

RULES = """
choice Tier: full, light
party Firm
  tier: Tier
  frozen: yes or no initially no
event frozen about firm: Firm
  sets frozen to yes
event dealt about firm: Firm
  size: money
  venue: one of floor, screen
  weight: quantity in tonnes
Rule 1 Dealing
  when dealt
  SLIP
  require size at most RM 9 and weight below 5 tonnes and venue is floor and tier is full and not frozen
  require absent_name above RM 1
Rule 2 Limits
  > This adds to Rule 3.
  Rule 3 does not apply where size below RM 1
Rule 3 Notice
  when dealt
  require frozen within 2 Business Days
Rule 4 Powers
  informative
Rule 5 Relief
  Rule 4 does not apply where yes
amendment later "Later"
  effective 2016-06-01
  substitute "2" with "3" in logic of Rule 3
"""
OTHERS = [("idle-override", "5"), ("unknown-name", "1")]


def errors(old="SLIP", new=""):
    files = files_of(RULES)
    assert old in files["main.rules"]
    files["main.rules"] = files["main.rules"].replace(old, new, 1).replace("SLIP", "")
    found = lint(Rulebook(Sources(Path("sample"), files, ())))
    return sorted((each.code, each.provision or "") for each in found if each.severity == "error")


def beside_syntax(found):
    assert [code for code, _ in found].count("syntax") == 1
    return [each for each in found if each[0] != "syntax"]


def test_the_rulebook_has_two_errors_of_its_own():
    assert errors() == OTHERS


@pytest.mark.parametrize(
    "slip",
    [
        "require size above above RM 5",
        "forbid size above above RM 5",
        "formula is 1 + + 2",
        "whenever_due is ) 2",
        "attained is 1 +",
        "everything is (",
        "given_rate is 5 5 5",
        "only_once is (",
        "every is (",
        "only where size above above RM 5",
        "require absent_name above above RM 5",
        "require size above RM 5\n    and absent_name above above RM 5",
        'example "one" two\n    2016-01-04 dealt absent_name: 5',
    ],
)
def test_a_faulty_statement_hides_nothing(slip):
    assert beside_syntax(errors(new=slip)) == OTHERS


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("currency MYR written RM", "curency MYR written RM"),
        ("in force from", "in force form"),
        ("unit tonnes", "unit tonnes ("),
        ("follows calendar", "follows calender"),
        ("choice Tier: full, light", "choice Tier: light full"),
        ("choice Tier", "chioce Tier"),
        ("frozen: yes or no", "frozen yes or no"),
        ("venue: one of", "venue one of"),
        ("Rule 3 Notice", "Rlue 3 Notice"),
        ("Rule 3 Notice\n  when", "Rule 3 Notice\n  wehn"),
        ("Rule 3 Notice\n  when", "Rule 3 Notice\n  upon"),
        ("within 2 Business Days", "within within 2 Business Days"),
        ("effective 2016", "efective 2016"),
    ],
)
def test_what_rests_on_a_faulty_line_is_not_blamed(old, new):
    found = beside_syntax(errors(old, new))
    assert OTHERS[0] in found
    assert set(found) <= set(OTHERS)


@pytest.mark.parametrize(("old", "new"), [("party Firm", "praty Firm"), ("event dealt", "evnt dealt")])
def test_a_misspelt_declaration_is_not_missed_wherever_it_is_used(old, new):
    assert beside_syntax(errors(old, new)) == OTHERS[:1]


def test_a_faulty_first_line_is_not_called_a_missing_header():
    assert errors('"Sample rules"', "Sample rules") == [("syntax", "")]
