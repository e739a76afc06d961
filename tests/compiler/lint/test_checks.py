from datetime import date
from textwrap import dedent, indent

import pytest

from pursuant.linting import lint, lint_against
from support import rulebook_of


def amendment(operations, name="a", when="effective 2017-01-01"):
    return f'amendment {name} "A"\n' + indent(f"{when}\n{dedent(operations).strip()}\n", "  ")


def faults(rules, operations=None, **options):
    if operations:
        options["a"] = amendment(operations)
    return lint(rulebook_of(rules, **options))


def brief(diagnostics):
    return [(each.severity, each.code, each.provision, each.target) for each in diagnostics]


RULES = """
    Rule 1 Deposits
      (a) > Cash.
      (b) > Bonds.
    Rule 2 Fees
      > Fees are due.
    Rule 3 Use
      > Subject to Rule 1(b) and Rule 2, it is used.
"""


def test_a_sound_rulebook_has_no_faults():
    assert faults(RULES) == []


def test_a_dangling_reference_is_reported_once_with_its_place_and_a_guess():
    rules = "Rule 6 Deposits\nRule 6A Cash\n  (a) > Cash.\n  (b) > More than under\n      > Rule 6(a).\n"
    (found,) = faults(rules, "insert at the end\n  Rule 7 New")
    assert brief([found]) == [("error", "dangling-reference", "6A(b)", "6(a)")]
    assert (found.version, found.span.line, found.span.column, found.span.length) == ("base", 13, 9, 9)
    assert found.hint == "Rule 6 has no paragraphs. Did you mean Rule 6A(a)?"


@pytest.mark.parametrize(
    ("operations", "code", "target", "said"),
    [
        ("delete Rule 2", "deleted-reference", "2", "is deleted"),
        ("delete Rule 1", "deleted-reference", "1(b)", "is deleted"),
        ("renumber Rule 2 as Rule 4", "stale-reference", "2", "has become Rule 4"),
        ("renumber Rule 1 as Rule 5", "stale-reference", "1(b)", "has become Rule 5(b)"),
        (
            "renumber Rule 2 as Rule 4\ninsert after Rule 1\n  Rule 2 Levies",
            "stale-reference",
            "2",
            '"Levies"',
        ),
        ("delete Rule 2\ninsert after Rule 1\n  Rule 2 Levies", "stale-reference", "2", "was deleted"),
        ("split Rule 2 as\n  Rule 2A One\n  Rule 2B Two", "deleted-reference", "2", "Rule 2A and Rule 2B"),
        (
            'renumber Rule 2 as Rule 4\nsubstitute "used" with "spent" in Rule 3',
            "stale-reference",
            "2",
            "Rule 4",
        ),
    ],
)
def test_what_an_amendment_does_to_a_reference(operations, code, target, said):
    (found,) = faults(RULES, operations)
    assert (found.code, found.provision, found.target, found.version) == (code, "3", target, "a")
    assert said in found.message + found.hint


@pytest.mark.parametrize(
    "mended",
    [
        "update references",
        "substitute wording of Rule 3\n  > Subject to Rule 1 and Rule 2(b), it is used.",
        'substitute "Rule 1(b) and Rule 2" with "Rule 2(b) and Rule 1" in Rule 3',
    ],
)
def test_wording_in_the_new_numbering_is_not_stale(mended):
    assert faults(RULES, f"renumber Rule 1 as Rule 2\nrenumber Rule 2 as Rule 1\n{mended}") == []


def test_a_later_update_does_not_hide_a_stale_reference():
    first = "renumber Rule 2 as Rule 4\ninsert after Rule 1\n  Rule 2 Levies"
    second = amendment("renumber Rule 2 as Rule 2A\nupdate references", "b", "effective 2018-01-01")
    rulebook = rulebook_of(RULES, a=amendment(first), b=second)
    assert [each.version for each in lint(rulebook)] == ["a"]
    (found,) = lint(rulebook, on=date(2018, 1, 1))
    assert "cites Rule 2A, which has become Rule 4" in found.message
    assert lint(rulebook, on=date(2016, 12, 31)) == []


def test_moving_a_paragraph_strands_its_relative_reference():
    rules = "Rule 1 One\n  (a) > Cash.\n  (b) > See paragraph (a).\nRule 2 Two\n  (a) > Bonds.\n"
    (found,) = faults(rules, "move Rule 1(b) to Rule 2(b)")
    assert (found.code, found.provision) == ("stale-reference", "2(b)")
    assert "Write Rule 1(a)" in found.hint


def test_this_rule_must_be_this_rule():
    found = faults("Rule 1 One\n  > Under this Rule 1.\nRule 2 Two\n  > Under this Rule 1.\n")
    assert brief(found) == [("error", "stale-reference", "2", "1")]


def test_a_duplicate_is_reported_without_its_parts():
    found = faults("Rule 9 One\n  (a) > x\nRule 9 Two\n  (a) > y\n  (b) > z\n  (b) > z\n")
    assert [each.target for each in found if each.code == "duplicate-number"] == ["9", "9(b)"]


TERMS = """
    Rule 1 Terms
      Definition "Clearing Participant"
        > A firm that is admitted.
      Definition "Register"
        > To record.
    Rule 2 Duty
      > Each Clearing Participant pays once it is Registered. WORDING
"""


@pytest.mark.parametrize(
    ("wording", "terms"),
    [
        ("A Clearing Member pays, as all Clearing Members do.", ["Clearing Member"]),
        ("It tells the Committee.", ["Committee"]),
        ("It tells a Direct Clearing Participant.", ["Direct Clearing Participant"]),
        ("The Clearing Participants' fees are due. Payment is final.", []),
        ('It pays another (the "Payee"), and the Payee signs.', []),
        ("It pays in Kuala Lumpur on the Monday, under the Capital Markets and Services Act.", []),
        ("The Securities Commission watches the Port Klang tank, a price that Kuala Lumpur sets.", []),
        ("It tells the Bank for International Settlements and a European Stability Mechanism.", []),
        ("In this Rule Eligible Bond means a bond, and each Eligible Bond counts.", []),
        ("It keeps a Loan Book.", ["Loan Book"]),
        ("It follows the Schedule and a Malaysian court.", []),
    ],
)
def test_undefined_terms(wording, terms):
    assert brief(faults(TERMS.replace("WORDING", wording))) == [
        ("warning", "undefined-term", "2", each) for each in terms
    ]


def test_terms_defined_elsewhere():
    rules = '  terms defined elsewhere "Committee"\n' + dedent(TERMS).replace(
        "WORDING", "It tells the Committee."
    )
    assert faults(rules) == []


def test_without_a_glossary_only_slips_are_listed():
    others = " ".join(f"It has a Thing {letter}ox." for letter in "BCDFGHJKLMNP")
    rules = f"Rule 1 One\n  > {others} {'Each Clearing Participant pays. ' * 10} Each Clearing Member pays.\n"
    found = faults(rules)
    assert [(each.code, each.target) for each in found] == [
        ("missing-glossary", ""),
        ("undefined-term", "Clearing Member"),
    ]
    assert 'Did you mean "Clearing Participant"?' in found[1].hint


def test_a_definition_that_an_amendment_leaves_unused():
    found = faults(
        TERMS.replace("WORDING", ""), 'substitute "once it is Registered" with "at once" in Rule 2'
    )
    assert [(each.code, each.target, each.version) for each in found] == [
        ("unused-definition", "Register", "a")
    ]


@pytest.mark.parametrize(
    ("wording", "value", "severity"),
    [
        ("fourteen (14) days", "14 days", None),
        ("fourteen (14) days", "15 days", "error"),
        ("fourteen (14) days", "14 Business Days", "error"),
        ("three days", "1 day", "error"),
        ("the next day", "1 day", None),
        ("two weeks", "14 days", None),
        ("one year", "12 months", None),
        ("RM1 million", "RM 1,000,000", None),
        ("RM1 million", "RM 100,000", "error"),
        ("RM1 million", "USD 1 million", "error"),
        ("0.5 sen", "RM 0.005", None),
        ("the amount set", "RM 5", "warning"),
        ("ten per cent", "10%", None),
        ("ten per cent", "12%", "error"),
        ("10% above", "110%", None),
        ("twice", "200%", None),
        ("10.00 a.m.", "10:00", None),
        ("10.00 p.m.", "10:00", "error"),
        ("ten (10) Ticks", "5", "warning"),
        ("as in Rule 1", "[RM 0, RM 0][1] rounded up to RM 0.01", None),
        ("25 tonnes", "25 tonnes", None),
    ],
)
def test_figures_of_the_logic(wording, value, severity):
    rules = f'  terms defined elsewhere "Tick"\nRule 1 Limit\n  > It is {wording}.\n  limit is {value}\n'
    found = [each for each in faults(rules) if each.code == "figure-mismatch"]
    assert brief(found) == ([(severity, "figure-mismatch", "1", value)] if severity else [])


def test_a_figure_may_be_in_the_lead_in_a_part_a_reading_or_what_is_cited_but_not_next_door():
    found = faults("""
        Rule 30 Fees
          > The fee is RM5 and:
          extra is RM 7
          (a) > a levy of RM7;
              fee is RM 5
          (b) > a charge under Rule 30(c).
              reading "The charge is taken to be RM9."
              charge is RM 9
              lots is 30
              levy is RM 7
              toll is RM 8
          (c) > a toll of RM8.
    """)
    assert [(each.provision, each.target) for each in found] == [("30(b)", "30"), ("30(b)", "RM 7")]


FEE = """
    Rule 1 Fee
      > A member pays the Fee of RM5 under Rule 2.
      defines "Fee"
      fee is RM 5
    Rule 2 Other
"""
REWORD = 'substitute "A member" with "A new member" in Rule 1'


@pytest.mark.parametrize(
    ("operations", "codes"),
    [
        (REWORD, ["unamended-logic"]),
        (f'{REWORD}\nadd to Rule 1\n  note "Nothing runs."', ["unamended-logic"]),
        ('substitute "RM5" with "RM6" in Rule 1', ["unamended-logic", "figure-mismatch"]),
        ('substitute "RM5" with "RM6" in Rule 1\nsubstitute "RM 5" with "RM 6" in logic of Rule 1', []),
        (f'{REWORD}\nsubstitute logic of Rule 1\n  defines "Fee"\n  fee is RM 5', []),
        ("renumber Rule 2 as Rule 3\nupdate references", []),
        ("rename Fee as Levy", []),
    ],
)
def test_wording_amended_without_its_logic(operations, codes):
    assert [each.code for each in faults(FEE, operations)] == codes


def test_an_acknowledged_defect_is_still_reported():
    found = faults("""
        Rule 1 One
          acknowledge dangling-reference "Rule 9" because "So printed."
          (a) > See Rule 9 and Rule 8.
        Rule 2 Two
          > See Rule 9.
          acknowledge dangling-reference "7" because "Mended since."
          acknowledge dangling-refrence because "A slip."
    """)
    assert brief(found) == [
        ("note", "dangling-reference", "1(a)", "9"),
        ("error", "dangling-reference", "1(a)", "8"),
        ("error", "dangling-reference", "2", "9"),
        ("warning", "unused-acknowledgement", "2", "7"),
        ("warning", "unused-acknowledgement", "2", "dangling-refrence"),
    ]
    assert found[0].hint == "Acknowledged: So printed."
    assert found[-1].hint == "Did you mean dangling-reference?"


def test_an_acknowledgement_may_wait_for_a_draft():
    rules = dedent(RULES) + '  acknowledge stale-reference "2" because "So drafted."\n'
    draft = amendment("renumber Rule 2 as Rule 4", when="draft")
    assert faults(rules, a=draft) == []
    assert brief(faults(rules, a=draft, drafts=["a"])) == [("note", "stale-reference", "3", "2")]


def test_compile_errors_come_first_and_cannot_be_acknowledged():
    found = faults('Rule 1 One\n  > See Rule 9.\n  acknowledge syntax because "No."\n  require (\n')
    assert [(each.severity, each.code) for each in found] == [
        ("error", "syntax"),
        ("error", "dangling-reference"),
    ]


OFFICIAL = """
    Chapter I General
      Rule 1 Deposit
        (a) > A deposit of RM1 million is lodged within fourteen (14) days.
        (b) > It earns 2.5% a year.
      Rule 2 Fees
        (a) > Fees are due.
      Rule 3 Old
        deleted
"""


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("RM1 million is lodged within fourteen (14) days", "RM1,000,000 comes in 2 weeks", []),
        ("Chapter I", "Chapter 1", []),
        (
            "(a) > Fees are due.",
            "> Fees are due: (a) at once.",
            [("error", "missing-provision", "2(a)", "2(a)")],
        ),
        ("Fees are due.", "Fees are due under the Fees Act 1967.\n        (late-fees) > So are these.", []),
        ("RM1 million", "RM2 million", [("error", "figure-differs", "1(a)", "RM2 million")]),
        ("fourteen (14) days", "14 Business Days", [("error", "figure-differs", "1(a)", "14 Business Days")]),
        ("2.5% a year", "interest", [("warning", "figure-differs", "1(b)", "2.5%")]),
        ("Fees are due", "Fees are due in 5 days", [("warning", "figure-differs", "2(a)", "5 days")]),
        ("(a) > Fees are due.", "omitted", []),
        ("(a) > Fees are due.", "", [("error", "missing-provision", "2(a)", "2(a)")]),
        (
            "Rule 2",
            "Rule 4",
            [("error", "missing-provision", "2", "2"), ("warning", "extra-provision", "4", "4")],
        ),
        ("deleted", "> Kept.", [("error", "extra-provision", "3", "3")]),
    ],
)
def test_against_the_official_text(old, new, expected):
    assert brief(lint_against(rulebook_of(OFFICIAL.replace(old, new)), rulebook_of(OFFICIAL))) == expected


def test_against_compares_the_version_of_the_day():
    rulebook = rulebook_of(OFFICIAL, a=amendment('substitute "2.5%" with "3%" in Rule 1(b)'))
    assert lint_against(rulebook, rulebook_of(OFFICIAL), on=date(2016, 6, 1)) == []
    assert [each.target for each in lint_against(rulebook, rulebook_of(OFFICIAL))] == ["3%"]


def test_a_fault_and_its_acknowledgement_survive_a_renumbering():
    rules = (
        'Rule 1 One\n  > See paragraph (z).\n  acknowledge dangling-reference "1(z)" because "So printed."\n'
    )
    assert brief(faults(rules, "renumber Rule 1 as Rule 2")) == [("note", "dangling-reference", "1", "1(z)")]


def test_references_in_headings():
    rules = "Rule 1 Capital\nSchedule 1 Capital under rule 1\nSchedule 2 Assets under rule 9\n"
    found = faults(rules, "renumber Rule 1 as Rule 2")
    assert [(each.code, each.provision, each.span.column) for each in found] == [
        ("stale-reference", "Schedule 1", 26),
        ("dangling-reference", "Schedule 2", 25),
    ]


def test_update_references_rewrites_headings():
    rules = "Rule 1 Capital\nSchedule 1 Capital under rule 1\n"
    assert faults(rules, "renumber Rule 1 as Rule 2\nupdate references") == []


def test_a_fault_in_substituted_words_is_placed_in_the_amendment():
    rules = "Rule 1 Fees\n  > Pay the fee soon.\n"
    (found,) = faults(rules, 'substitute "soon" with "as Rule 9 requires" in Rule 1')
    assert (found.code, found.span.file) == ("dangling-reference", "a.rules")
