"""What a first-time author types, and what they are told."""

import pytest

from pursuant.rulebook import Rulebook
from pursuant.sources import Sources
from pursuant_grammar.parser import parse
from support import HEADER, ROOT, run, write_rulebook


@pytest.mark.parametrize(("code", "sign"), [("GBP", "£"), ("EUR", "€"), ("SGD", "S$"), ("CAD", "$")])
def test_money_is_written_and_read_with_its_sign(code, sign):
    header = HEADER.split("  currency")[0] + f"  currency {code} written {sign}\n"
    rules = f"Rule 1\n  given y: money\n  x is y + {sign}1.5 million + {sign} 0.50\n"
    rulebook = Rulebook(Sources(ROOT, {"a.rules": header + rules}, ()))
    assert rulebook.evaluate("x", {"y": f"{sign}2.25"}).json == f"{code} 1500002.75"


def test_one_file_of_several_is_told_to_name_its_folder(tmp_path):
    folder = write_rulebook(tmp_path, "Rule 1\n", second="Rule 2\n")
    assert "name their folder" in run("lint", folder / "second.rules").output


def test_coverage_tells_two_holders_of_one_number_apart(tmp_path):
    split = (
        'amendment a "A"\n  effective 2016-02-03\n  split Rule 1 as\n    Rule 1\n      x is 1\n    Rule 2\n'
    )
    examples = 'Rule 1\n  x is 1\nRule 3\n  y is 2\n  example "y"\n    expect y is 2\n'
    assert (
        "Without an example: 1 in base, 1\n"
        in run("test", write_rulebook(tmp_path, examples, a=split)).output
    )


def test_a_comma_may_stand_before_except_where():
    (rule,) = parse("Rule 1\n  firms share pro rata to size, except where gone\n", "a").provisions
    assert [part.text for part in rule.statements[0].node.parts] == ["firms", "size", "gone"]


@pytest.mark.parametrize(
    ("slip", "hint"),
    [
        ("requier paid within 1 day", "`require`?"),
        ("require paid totaling at least x within 1 day", "`totalling at least`?"),
        ("when called\n    require x", "indented further than line 2"),
        ("when margin call", "join its words"),
        ("when called:", "punctuation"),
        ("require paid within 2 business days", "Business Days"),
        ("require paid within 2 calendar days", "Leave out `calendar`"),
        ("require x >= 1", "`at least`"),
        ("require x is greater than 1", "`at least`"),
        ("x = 1", "with `is`"),
        ("x is 'a'", "double quotes"),
        ("x is a \u00d7 2", "`*`"),
        ("x is €0,50", "1,000,000.50"),
        ("x is 0.50 €", "currency first"),
        ("x is £1m", "1.5 million"),
        ("Rule 2: Fees", "Head a provision"),
        ("schedule Tick by price\n    below RM 1.00   RM 0.005", "`gives`"),
        ('example "a"\n    2016-02-05 paid member "P1"', 'member: "P1"'),
        ('example "a"\n    2016-02-05 paid member: Smith, lots: 1', "in quotes"),
        ('example "a"\n    05/02/2016 paid', "2016-02-05"),
        ('example "a"\n    expect compliant', "complied, breached"),
        ("given\n    x: boolean", "yes or no"),
    ],
)
def test_a_common_slip_is_told_what_to_write(slip, hint):
    (fault,) = parse(f"Rule 1\n  {slip}\n", "a").diagnostics
    assert hint in fault.hint


@pytest.mark.parametrize(
    "text",
    [
        "Rule 1\n  (a) > One.\n   (b) > Two.\n",
        "Rule 1\n  (ix) > One.\n   (x) > Two.\n",
        "Rule 1\n    > One.\n Rule 2\n",
        "Rule 1\n    (a) > One.\n\trequire x\n",
    ],
)
def test_indentation_that_could_change_the_meaning_is_refused(text):
    assert [(each.code, each.span.line) for each in parse(text, "a").diagnostics] == [("misplaced", 3)]


@pytest.mark.parametrize(
    "text",
    [
        "Rule 1\n  (h) > One:\n    (i) > two.\n",
        "Rule 1\n  (u) > One:\n    (iv) > two;\n    (v) > three.\n",
        "Rule 1\n  (1) > One:\n      (2) > lined up.\n",
        "Rule 1\n\t(a) > One.\n\t\trequire x\n",
    ],
)
def test_indentation_with_one_meaning_is_accepted(text):
    assert not parse(text, "a").diagnostics
