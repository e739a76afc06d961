from textwrap import indent

import pytest

from pursuant_compiler.references import follow, references_in
from support import rulebook_of

BOOK = """
Part 5 Margin
  Chapter I Calls
    Article 50 Calls
      (a)
        (i) > one
        (ii) > two
      (b)
        1.
          (i) > one
          (ii) > two
          (iii) > three
          (iv) > four
      (c) > WORDING
      (f)
        1. > one
        2. > two
    Article 51 Cover
      > Cover is (a) cash; or (b) a bond.
    Article 52 Elsewhere
      omitted
Part 6 Default
  Chapter I Fund
    Article 60 Fund
      Article 60.1 Size
  Chapter II Steps
Schedule 2 Forms
  1. > one
  Item 2401 Contract
Annex I Offences
  Section IV Others
    (a) > one
"""


def read(wording, book=BOOK, citation="50(c)"):
    history = rulebook_of('  other instruments "Blue Book"\n' + book.replace("WORDING", wording)).history
    version = history.versions[0]
    return references_in(version, version.find(citation), history.header)


@pytest.mark.parametrize(
    ("wording", "citations"),
    [
        ("under Article 50(a)(ii).", ["50(a)(ii)"]),
        ("Article 50 (a) applies", ["50(a)"]),
        ("paragraph (b) of this Article", ["50(b)"]),
        ("sub-rule (b) above", ["50(b)"]),
        ("subparagraph (1) of paragraph (f) of Article 50 of these Rules", ["50(f)(1)"]),
        ("subparagraphs (1), and (2) of paragraph (f) of this Article", ["50(f)(1)", "50(f)(2)"]),
        ("paragraphs (b)(1)(ii) and (iii)", ["50(b)(1)(ii)", "50(b)(1)(iii)"]),
        ("Articles 50(a)(ii) and (b)", ["50(a)(ii)", "50(b)"]),
        ("Article 50(f)(1), (2) or 51", ["50(f)(1)", "50(f)(2)", "51"]),
        ("paragraph (a) and paragraph (b) of Article 50", ["50(a)", "50(b)"]),
        ("Chapter I of Part 6", ["Part 6 Chapter I"]),
        ("Part VI, and Chapter 2", ["Part 6", "Part 6 Chapter II"]),
        ("Part 6 Chapter II", ["Part 6 Chapter II"]),
        ("this Chapter I", ["Part 5 Chapter I"]),
        ("subparagraph (1/iv) of paragraph (b)", ["50(b)(1)(iv)"]),
        ("Articles 50-52", ["50", "52"]),
        ("Articles 50(a) (Calls), 51 (Cover) and 60", ["50(a)", "51", "60"]),
        ("Chapter II (Steps) of Part 6", ["Part 6 Chapter II"]),
        ("Article 51 under the Companies Act", ["51"]),
        ("Art. 60.1", ["60.1"]),
        ("item 2401 of Schedule 2", ["2401"]),
        ("paragraph 1 of Schedule 2", ["Schedule 2(1)"]),
        ("point (a) of Section IV of Annex I", ["Annex I Section IV(a)"]),
        ("Article 50(b)(1), point (iv)", ["50(b)(1)(iv)"]),
        ("point (a) of the first subparagraph", ["50(a)"]),
        ("Article 50 and paragraph (f) of that Article", ["50", "50(f)"]),
        ("in accordance with 50(a)", ["50(a)"]),
        ("Article 51 of the Sample Rules", ["51"]),
        ("Article 51 of the Clearing House's decision", ["51"]),
        ("Article 51, 10 days after Article 60 and 10% of Article 50 or 3 Business Days", ["51", "60", "50"]),
        ("under Article 50(a), (b) the member pays", ["50(a)"]),
        ("this Article, these rules 10 days later, any part I hold, the item(s)", []),
    ],
)
def test_what_a_reference_names(wording, citations):
    assert [each.target and each.target.citation for each in read(wording)] == citations


@pytest.mark.parametrize(
    "wording",
    [
        "Articles 10 to 14 of Regulation (EU) No 1095/2010",
        "point (18)(a) and (b) and point (19) of Article 4(1) of Directive 2004/39/EC",
        "Article 50(9) and (5) of that Directive",
        "Article 51 of that Regulation",
        "Article 51 of Council Directive 86/635/EEC",
        "points (2) to (12) of Annex I to Directive 2006/48/EC",
        "Article 1 and Annex V of the Markets Directive",
        "Section 2 of the Capital Markets and Services Act",
        "section 70 of the Bankruptcy Act 1967",
        "Chapter I of the Exchange Rules",
        "Article 51 of the Rules of the Central Depository",
        "paragraph 3.02 of the Guidelines on Outsourcing",
        "Article 51 of the Blue Book",
        "Blue Book Article 51",
        "Article 290 TFEU",
        "Article 51 of EMIR",
        "12 U.S.C. § 51",
        "Section 51",
        "Article 51 (Default) of the Exchange Rules",
        "Articles 51 and 52 respectively of the U.S. Bankruptcy Code",
        "Article 99 under the Securities Exchange Act",
        "Commission Regulation § 51",
        "Article 99 of this Title",
        "a Schedule 13D filing",
    ],
)
def test_another_instrument_is_not_this_one(wording):
    found = read(wording)
    assert found
    assert all(each.instrument and not each.target and not each.dangling for each in found)


@pytest.mark.parametrize(
    ("wording", "citation"),
    [
        ("Article 49", "49"),
        ("Article 50(d)", "50(d)"),
        ("Articles 50(a)(ii) and (v)", "50(a)(v)"),
        ("paragraph (z) of this Article", "50(z)"),
        ("subparagraph (3) of paragraph (f) of Article 50", "50(f)(3)"),
        ("Article 51(c)", "51(c)"),
        ("Chapter III of Part 6", "Part 6 Chapter III"),
        ("Schedule 3", "Schedule 3"),
        ("Articles 50 to 59", "59"),
    ],
)
def test_a_dangling_reference_says_what_it_meant(wording, citation):
    assert [each.citation for each in read(wording) if each.dangling] == [citation]


def test_a_part_without_an_entry_resolves_to_what_holds_it():
    found = read("Article 51(b), Article 52(q)(i) and Article 52.3")
    assert [(each.citation, each.target.id) for each in found] == [
        ("51(b)", "51"),
        ("52(q)(i)", "52"),
        ("52.3", "52"),
    ]


def test_a_range_holds_what_lies_between():
    first, last = read("paragraphs (b)(1)(i) through (iv)")
    assert (first.citation, last.citation) == ("50(b)(1)(i)", "50(b)(1)(iv)")
    assert [each.label for each in last.between] == ["ii", "iii"]


def test_offsets_cover_each_item():
    wording = "see Articles 50(a) and (b) of these Rules"
    assert [wording[each.start : each.end] for each in read(wording)] == ["Articles 50(a)", "(b)"]


def test_the_section_sign():
    book = "Section 39.16 Default\n  (c) > See § 39.16(d) and §§ 39.17 and 39.18.\n  (d) > x\n"
    found = read("", book, "39.16(c)")
    assert [(each.citation, each.dangling) for each in found] == [
        ("39.16(d)", False),
        ("39.17", True),
        ("39.18", True),
    ]


@pytest.mark.parametrize(
    ("wording", "operation", "expected"),
    [
        ("Articles 50(a) and 51", "renumber Article 51 as Article 55", "Articles 50(a) and 55"),
        ("Chapter I of Part 6", "renumber Part 6 as Part 7", "Chapter I of Part 7"),
        (
            "paragraph (f) of this Article",
            "renumber Article 50(f) as Article 50(g)",
            "paragraph (g) of this Article",
        ),
        ("paragraph (f) of this Article", "move Article 50(f) to Article 60(a)", "Article 60(a)"),
        ("Article 51 of the Blue Book", "renumber Article 51 as Article 55", "Article 51 of the Blue Book"),
        (
            "Article 52(q) and Article 52.3",
            "renumber Article 52 as Article 53",
            "Article 53(q) and Article 53.3",
        ),
    ],
)
def test_following_a_renumbering(wording, operation, expected):
    amendment = 'amendment a "A"\n' + indent(f"effective 2017-01-01\n{operation}\n", "  ")
    history = rulebook_of(
        '  other instruments "Blue Book"\n' + BOOK.replace("WORDING", wording), a=amendment
    ).history
    before, after = history.versions
    for edit in reversed(follow(before.find("50(c)"), before, after, history.header)):
        wording = wording[: edit.start] + edit.words + wording[edit.end :]
    assert wording == expected
