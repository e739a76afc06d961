"""Each operation of an amendment, and each way in which it can fail."""

from textwrap import dedent, indent

import pytest

from support import rulebook_of

BASE = """
party Member
  capital: money

Chapter 1 Trading
  Rule 10 Definitions
    Definition "Price"
      > The sum paid.
    Definition "Closing Price"
      > The last Price of the day. Prices are in ringgit.
  Rule 11 Orders
    Rule 11.1 Types
      (a) > These orders may be entered:
          (i) > market orders;
          (ii) > combination orders; and
          (iii) > stop orders.
      (b) > Orders are marked, subject to Rule 12.2 and Rules 13.1 and
          > 13.2.
  Rule 12 Capital
    Rule 12.1
      > A Member keeps RM3 or 3.5% of the Closing
      > Price, within 3 days.
      at all times, for each Member
      require capital at least RM 3
    Rule 12.2
      > Rule 12.1 does not bind the small.
      Rule 12.1 does not apply where capital is RM 0  # not Rule 12.1's concern
      example "Rule 12.1 is switched off"
        2016-02-01 reported member: "A"
        expect Rule 12.1 excepted
  Rule 13 Emergencies
    Rule 13.1
      > An emergency may be declared.
    Rule 13.2
      > It may be ended.
    Rule 13.3
      > Force majeure excuses delivery.
Chapter 2 Prices
  Rule 20 Ticks
    > The tick rises with the Price.
    schedule Tick by price
      below RM 1.00 gives RM 0.005
      from RM 1.00 gives RM 0.01
      from RM 10.00 gives RM 0.10
    table rebate by size
      large gives 5%
      otherwise gives 0%
  Rule 21 Losses
    waterfall losses covers loss
      first assets under Rule 21
      then reserves under Rule 13.3
      reporting surplus: left.assets
"""


def history_of(operations, base=BASE):
    text = 'amendment one "One"\n  effective 2017-01-01\n' + indent(dedent(operations).strip(), "  ")
    return rulebook_of(base, one=text).compilation.history


def amended(operations, base=BASE):
    history = history_of(operations, base)
    assert [each.message for each in history.diagnostics] == []
    return history.versions[-1]


def parts(version, citation):
    return [child.citation for child in version.find(citation).children]


def logic(version, citation):
    return [line.text for each in version.find(citation).statements for line in each.block.lines()]


def test_renumberings_are_simultaneous_and_identities_survive():
    version = amended("renumber Rule 12 as Rule 13\nrenumber Rule 13 as Rule 12")
    assert parts(version, "Chapter 1") == ["10", "11", "13", "12"]
    assert (version.find("13.1").id, version.find("12.3").id) == ("12.1", "13.3")


def test_logic_and_examples_follow_but_quotations_and_comments_do_not():
    version = amended("renumber Rule 12 as Rule 13\nrenumber Rule 13 as Rule 12")
    assert logic(version, "13.2") == [
        "Rule 13.1 does not apply where capital is RM 0  # not Rule 12.1's concern",
        'example "Rule 12.1 is switched off"',
        '2016-02-01 reported member: "A"',
        "expect Rule 13.1 excepted",
    ]
    exception = version.find("13.2").statements[0]
    assert (exception.node.parts[0].text, exception.span.file) == ("Rule 13.1", "main.rules")
    assert "then reserves under Rule 12.3" in logic(version, "21")
    assert version.find("13.2").wording.text == "Rule 12.1 does not bind the small."


def test_a_number_is_given_up_and_reused_while_parts_scatter():
    version = amended("""
        renumber Rule 12 as Rule 13
        move Rule 13.3 to Rule 12.6
        move Rule 13.2 to Rule 12.7(a)
        delete Rule 13
        split Rule 13.1 as
          Rule 12.4(c) > Notice is given.
          Rule 12.4 Emergency
            (a) > An emergency may be declared.
        insert after Rule 11
          Rule 12 Safeguards
            Rule 12.1 Limits
              Rule 13.1 does not apply where no
            Rule 12.7 Halts
    """)
    assert parts(version, "Chapter 1") == ["10", "11", "12", "13"]
    assert parts(version, "12") == ["12.1", "12.4", "12.6", "12.7"]
    assert parts(version, "12.4") == ["12.4(a)", "12.4(c)"]
    ids = [version.find(each).id for each in ("12", "13", "12.6", "12.7(a)", "12.4(c)")]
    assert ids == ["one:12", "12", "13.3", "13.2", "one:12.4(c)"]
    assert version.successors == {"13.1": ("one:12.4(c)", "one:12.4")}
    assert "13" not in version.by_id
    assert logic(version, "12.1") == ["Rule 13.1 does not apply where no"]
    assert version.find("12.4(c)").wording.text == "Notice is given."


@pytest.mark.parametrize("verb", ["move {} to {}", "renumber {} as {}"])
def test_a_part_takes_the_number_of_its_deleted_parent(verb):
    lines = [
        verb.format(f"Rule 11.1(a)({old})", f"Rule 11.1({new})") for old, new in [("iii", "b"), ("i", "a")]
    ]
    version = amended("\n".join([*lines, "delete Rule 11.1(a), Rule 11.1(b)"]))
    assert [(each.citation, each.id) for each in version.find("11.1").children] == [
        ("11.1(a)", "11.1(a)(i)"),
        ("11.1(b)", "11.1(a)(iii)"),
    ]


def test_a_paragraph_becomes_a_rule_and_a_rule_a_sub_rule():
    version = amended("move Rule 11.1(b) to Rule 11A\nrenumber Rule 20 as Rule 13.4")
    assert parts(version, "Chapter 1") == ["10", "11", "11A", "12", "13"]
    assert parts(version, "13") == ["13.1", "13.2", "13.3", "13.4"]


DIVIDED = """
Part 1 General
  Article 1
Part 2 Members
  Chapter I Admission
    Article 2
      (a) > One.
      (b) > Two.
  Chapter II Exit
    Article 3
Part 3 Default
  Chapter I Steps
    Article 4
      x is 1 where meets Part 2 Chapter II
"""


def test_parts_chapters_and_articles_are_renumbered_together():
    version = amended(
        """
        delete Part 1
        renumber Part 2 as Part 1
        renumber Part 3 as Part 2
        renumber Part 2 Chapter II as Chapter III
        renumber Part 3 Chapter I as Part 2 Chapter II
        renumber Article 2 as Article 1
        renumber Article 2(b) as Article 1(c)
        insert after Article 2(a)
          (b) > New.
        insert after Article 2
          Chapter II Duties
            Article 2
        """,
        DIVIDED,
    )
    assert [(each.citation, each.id) for each in version.walk()] == [
        ("Part 1", "Part 2"),
        ("Part 1 Chapter I", "Part 2 Chapter I"),
        ("1", "2"),
        ("1(a)", "2(a)"),
        ("1(b)", "one:1(b)"),
        ("1(c)", "2(b)"),
        ("Part 1 Chapter II", "one:Part 1 Chapter II"),
        ("2", "one:2"),
        ("Part 1 Chapter III", "Part 2 Chapter II"),
        ("3", "3"),
        ("Part 2", "Part 3"),
        ("Part 2 Chapter II", "Part 3 Chapter I"),
        ("4", "4"),
    ]
    assert logic(version, "4") == ["x is 1 where meets Part 1 Chapter III"]


def test_a_move_without_a_number_takes_the_citation_of_its_place():
    version = amended("move Part 2 Chapter II into Part 3", DIVIDED)
    assert version.by_id["Part 2 Chapter II"].citation == "Part 3 Chapter II"


def test_places():
    version = amended("""
        insert after new Rule 15
          Rule 16
        insert after Rule 13.3
          Rule 14
        insert after Rule 13
          Rule 15
        insert before Rule 10
          Rule 8
          Rule 9
        insert into Rule 11.1
          (c) > More.
        insert at the end
          Chapter 3
    """)
    assert parts(version, "Chapter 1") == ["8", "9", "10", "11", "12", "13", "14", "15", "16"]
    assert parts(version, "11.1")[-1] == "11.1(c)"
    assert version.provisions[-1].citation == "Chapter 3"


def test_deletion_leaves_tombstones():
    version = amended("delete Rule 12")
    for citation in ("12", "12.1", "12.2"):
        provision = version.find(citation)
        assert (version.kind(provision), provision.wording.text, provision.logic) == ("deleted", "", [])


def test_merge_names_the_successor_of_each():
    version = amended("merge Rule 13.1, Rule 13.2 as\n  Rule 13.1\n    > Both.")
    assert version.successors == {"13.1": ("one:13.1",), "13.2": ("one:13.1",)}
    assert [(each.id, version.kind(each)) for each in version.find("13").children] == [
        ("one:13.1", "unencoded"),
        ("13.2", "deleted"),
        ("13.3", "unencoded"),
    ]


def test_substitution_keeps_the_identity_of_labels_that_stay():
    version = amended("""
        substitute Rule 11.1(a)
          (a) > Only these:
              (i) > limit orders; and
              (iv) > others.
    """)
    assert [(each.id, version.kind(each)) for each in version.find("11.1(a)").children] == [
        ("11.1(a)(i)", "unencoded"),
        ("11.1(a)(ii)", "deleted"),
        ("11.1(a)(iii)", "deleted"),
        ("one:11.1(a)(iv)", "unencoded"),
    ]
    assert version.find("11.1(a)(i)").wording.text == "limit orders; and"


def test_substitution_combines_with_renumbering():
    version = amended("""
        renumber Rule 11 as Rule 15
        renumber Rule 11.1(b) as Rule 15.1(c)
        substitute Rule 11
          Rule 15 Entry
            Rule 15.1
              (a) > First.
              (b) > Second.
              (c) > Third.
    """)
    assert [(each.id, each.wording.text) for each in version.find("15.1").children] == [
        ("11.1(a)", "First."),
        ("one:15.1(b)", "Second."),
        ("11.1(b)", "Third."),
    ]
    assert (version.find("15").id, version.find("15.1").id) == ("11", "11.1")


def test_wording_logic_and_heading_change_apart():
    version = amended("""
        substitute wording of Rule 12.1
          > New words.
        substitute closing wording of Rule 11.1(a)
          > And no others.
        substitute logic of Rule 12.2
          judgement
        add to Rule 12.1
          reading "Plainly."
        substitute heading of Rule 12 with "Funds"
    """)
    assert (version.find("12.1").wording.text, version.find("12.1").readings) == ("New words.", ["Plainly."])
    assert len(version.find("12.1").logic) == 2
    assert version.find("11.1(a)").closing.text == "And no others."
    assert version.find("11.1(a)").wording.text == "These orders may be entered:"
    assert (version.kind(version.find("12.2")), version.find("12").heading) == ("judgement", "Funds")
    kinds = {name: [change.kind for change in changes] for name, changes in version.changes.items()}
    assert kinds == {
        "12.1": ["wording", "notes"],
        "11.1(a)": ["wording"],
        "12.2": ["logic"],
        "12": ["heading"],
    }


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("3", "2", "A Member keeps RM3 or 3.5% of the Closing Price, within 2 days."),
        ("Closing Price", "Mean", "A Member keeps RM3 or 3.5% of the Mean, within 3 days."),
        ("RM3 or", "", "A Member keeps 3.5% of the Closing Price, within 3 days."),
        ("of the Closing Price", "", "A Member keeps RM3 or 3.5%, within 3 days."),
        ("days", r"\\1 days", r"A Member keeps RM3 or 3.5% of the Closing Price, within 3 \1 days."),
    ],
)
def test_words_are_substituted_whole_and_across_lines(old, new, expected):
    assert amended(f'substitute "{old}" with "{new}" in Rule 12').find("12.1").wording.text == expected


@pytest.mark.parametrize(
    ("old", "others"),
    [
        ("10", "110, 10.5, 10,000, 10%, 10 million, 10:30, 9:10, 2016-10-10"),
        ("RM 10", "RM 10 million, RM 100"),
        ("one day", "twenty-one days, thirty one day"),
        ("twenty", "twenty-one, twenty thousand"),
    ],
)
def test_a_figure_is_not_substituted_inside_another(old, others):
    version = amended(f'substitute "{old}" with "X" in Rule 1', f"Rule 1\n  > {others}, {old}.\n")
    assert version.find("1").wording.text == f"{others}, X."


def test_new_words_use_the_new_numbering():
    version = amended("""
        renumber Rule 12 as Rule 13
        renumber Rule 13 as Rule 12
        substitute "Rule 12.1" with "Rule 12.2" in logic of Rule 12.2
        substitute "Rule 12.1" with "Rule 12.2" in Rule 12.2
        update references
    """)
    assert logic(version, "13.2")[0].startswith("Rule 12.2 does not apply")
    assert version.find("13.2").wording.text == "Rule 12.2 does not bind the small."


def test_references_are_updated_on_request():
    version = amended("""
        renumber Rule 12 as Rule 13
        renumber Rule 13 as Rule 12
        update references except in Rule 12.2
    """)
    assert (
        version.find("11.1(b)").wording.text
        == "Orders are marked, subject to Rule 13.2 and Rules 12.1 and 12.2."
    )
    assert version.find("13.2").wording.text == "Rule 12.1 does not bind the small."


def test_rows():
    version = amended("""
        renumber Rule 13 as Rule 14
        substitute row "from RM 1.00" in Rule 20
          from RM 1.00 gives RM 0.02
        delete row "from RM 10.00" in Rule 20
        insert row in Rule 20 before "large"
          small gives 1%
        insert row in Rule 21
          then fund under Rule 13.3
    """)
    assert logic(version, "20") == [
        "schedule Tick by price",
        "below RM 1.00 gives RM 0.005",
        "from RM 1.00 gives RM 0.02",
        "table rebate by size",
        "small gives 1%",
        "large gives 5%",
        "otherwise gives 0%",
    ]
    assert [row.text for row in version.find("21").statements[0].rows][1:] == [
        "then reserves under Rule 14.3",
        "then fund under Rule 13.3",
        "reporting surplus: left.assets",
    ]


def test_a_band_finds_its_own_place():
    base = "Rule 1\n  schedule Tick by price\n    from RM 2 gives 1\n    from RM 1,000 gives 3"
    version = amended("insert row in Rule 1\n  from RM 30 gives 2\n  below RM 2 gives 0", base)
    assert [line[-1] for line in logic(version, "1")[1:]] == ["0", "1", "2", "3"]


def test_renaming_spares_longer_terms_and_keeps_plurals():
    version = amended("rename Price as Quantity")
    assert version.by_id['Definition "Price"'].citation == 'Definition "Quantity"'
    closing = version.find('Definition "Closing Price"')
    assert closing.wording.text == "The last Quantity of the day. Quantities are in ringgit."
    assert "Closing Price" in version.find("12.1").wording.text
    assert version.find("Chapter 2").heading == "Quantities"


def test_renaming_reaches_logic_but_not_a_declared_name():
    version = amended("rename Tick as Step\nrename Member as Participant")
    assert logic(version, "20")[0] == "schedule Step by price"
    assert version.find("12.1").wording.text.startswith("A Participant keeps")
    assert logic(version, "12.1")[0] == "at all times, for each Member"


def test_another_rule_may_define_the_same_term():
    version = amended('insert into Rule 20\n  Definition "Price"\n    (a) > Here, the bid.')
    assert len(version.by_citation['Definition "Price"']) == 2


def test_an_example_about_a_deleted_provision_stays_behind():
    base = 'Rule 1\nRule 2\n  x is 1\n  example "e"\n    expect Rule 1 no finding'
    assert logic(amended("delete Rule 1", base), "2") == ["x is 1"]


def test_a_transitional_clause_covers_parts_old_and_new():
    version = amended("open duties under Rule 12 follow the new version\ninsert into Rule 12\n  Rule 12.3")
    assert version.transitional == {"12", "12.1", "12.2", "one:12.3"}
    everything = amended("open duties follow the new version")
    assert everything.transitional == set(everything.by_id)


def test_a_transitional_clause_covers_the_successors_of_a_split():
    version = amended(
        "open duties under Rule 12 follow the new version\nsplit Rule 12 as\n  Rule 90\n  Rule 91"
    )
    assert version.transitional == {"12", "12.1", "12.2", "one:90", "one:91"}


def test_what_is_not_changed_is_shared():
    base, version = history_of('substitute heading of Rule 12.1 with "Floor"').versions
    assert version.find("Chapter 2") is base.find("Chapter 2")
    assert version.find("12.2") is base.find("12.2")
    assert version.find("12.1").statements[1] is base.find("12.1").statements[1]
    assert base.find("12.1").heading == ""


def test_one_of_two_provisions_with_a_number_can_be_named():
    base = "Rule 9 First\nRule 9 Second\nRule 10\n  x is 1 where meets Rule 9"
    (fault,) = history_of("delete Rule 9", base).diagnostics
    assert (fault.code, len(fault.related)) == ("ambiguous-target", 2)
    assert history_of("delete Rule 9(0th)", base).diagnostics[0].code == "missing-target"
    version = amended("renumber Rule 9(2nd) as Rule 9A", base)
    assert (version.find("9A").heading, logic(version, "10")) == ("Second", ["x is 1 where meets Rule 9"])


@pytest.mark.parametrize(
    ("operations", "code", "says", "places"),
    [
        ("delete Rule 99", "missing-target", "no Rule 99", 1),
        ("insert after new Rule 99\n  Rule 100", "missing-target", "Nothing is numbered 99", 1),
        ("move Rule 13.1 to Rule 99(a)", "missing-target", "Nothing is numbered 99", 1),
        ('substitute "keep" with "hold" in Rule 12', "missing-target", 'does not say "keep"', 2),
        ('substitute "RM 4" with "RM 5" in logic of Rule 12.1', "missing-target", "does not say", 2),
        ('delete row "from RM 1" in Rule 20', "missing-target", "No row", 3),
        ('delete row "from" in Rule 12', "missing-target", "no schedule", 1),
        ("rename Nothing as Something", "missing-target", "never says Nothing", 1),
        ("open duties under Rule 99 follow the new version", "missing-target", "no Rule 99", 1),
        ("update references except in Rule 99", "missing-target", "no Rule 99", 1),
        ('delete row "from" in Rule 20', "ambiguous-target", "2 rows", 3),
        ("insert row in Rule 20\n  small gives 1%", "ambiguous-target", "2 schedules", 3),
        ("renumber Rule 11 as Rule 12", "number-collision", "numbered Rule 12", 2),
        ("insert after Rule 11\n  Rule 12", "number-collision", "numbered Rule 12", 2),
        ("renumber Rule 11 as Rule 30\nrenumber Rule 12 as Rule 30", "number-collision", "Rule 30", 2),
        ("rename Price as Closing Price", "number-collision", "Closing Price", 2),
        ("delete Rule 11\nrenumber Rule 11 as Rule 30", "conflicting-operations", "Rule 11", 2),
        ("renumber Rule 11 as Rule 30\nrenumber Rule 11 as Rule 31", "conflicting-operations", "Rule 11", 2),
        ("delete Rule 11\nadd to Rule 11.1\n  informative", "conflicting-operations", "Rule 11.1", 2),
        ("delete Rule 11\nsubstitute Rule 11.1\n  Rule 11.1", "bad-place", "which is deleted", 2),
        (
            'substitute "3 days" with "a" in Rule 12\nsubstitute "days" with "b" in Rule 12',
            "conflicting-operations",
            "Rule 12.1",
            2,
        ),
        (
            'substitute wording of Rule 13.1\n  > A.\nsubstitute "emergency" with "b" in Rule 13.1',
            "conflicting-operations",
            "Rule 13.1",
            2,
        ),
        ("delete Rule 12.1", "lost-citation", "cites Rule 12.1, which one deletes", 2),
        ("delete Rule 12.1\ninsert into Rule 12\n  Rule 12.1", "lost-citation", "cites Rule 12.1", 2),
        ("split Rule 13.3 as\n  Rule 13.3\n  Rule 13.4", "lost-citation", "with Rule 13.3, Rule 13.4", 2),
        ("move Rule 11 into Rule 11.1", "bad-place", "inside itself", 1),
        ("move Rule 11 after Rule 12\nmove Rule 12 after Rule 11", "bad-place", "waiting", 2),
        ("delete Chapter 2\nrenumber Rule 20 as Rule 22", "bad-place", "inside Chapter 2", 2),
        ("move Rule 13.1 to Rule 11.1(c) after Rule 12.1", "bad-place", "belongs under Rule 11.1", 1),
        ("insert after Rule 11\n  (c) > Words.", "bad-place", "cannot stand beside", 1),
        ("substitute Rule 13.1\n  Rule 13.9", "bad-place", "headed Rule 13.9", 2),
        ('substitute "at least" with "over" in logic of Rule 12.1', "bad-substitution", "cannot be read", 2),
        ("insert after Rule 11", "misplaced", "needs a provision", 1),
        ("move Rule 11", "misplaced", "where to", 1),
        ("substitute wording of Rule 11\n  > A.\n  informative", "misplaced", "nothing else", 1),
        ("substitute logic of Rule 11\n  > A.", "misplaced", "statements", 1),
        ("add to Rule 11\n  deleted", "misplaced", "wording in force", 1),
        ("insert row in Rule 21\n  later fund", "syntax", "later", 1),
    ],
)
def test_faults(operations, code, says, places):
    (fault,) = history_of(operations).diagnostics
    assert (fault.code, 1 + len(fault.related), fault.version) == (code, places, "one")
    assert says in fault.message
    assert fault.hint


def test_every_fault_is_reported():
    faults = history_of("delete Rule 98, Rule 99\nrenumber Rule 97 as Rule 1").diagnostics
    assert [fault.span.line for fault in faults] == [3, 3, 4]
