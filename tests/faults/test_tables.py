"""A table needs no row for a case that cannot arise, and still needs one for every case that can."""

from decimal import Decimal
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from harness import on_both
from support import rulebook_of

SCOPE = """
choice Tier: full, light, guest
Rule 1
  given
    size: whole number
    cap: whole number
    price: money
    day: date
    tier: Tier
    wish: optional Tier
    bank: yes or no
    sizes: list of whole number
  large is size above 500
  floor is 20
"""


def with_table(columns, rows, more=""):
    lines = "".join(f"    {row} gives {number}\n" for number, row in enumerate(rows.split("; "), 1))
    return rulebook_of(f"{SCOPE}  table band by {columns}\n{lines}{more}")


STEPS = "no, no; yes, no; yes, yes"
EITHER = "yes, no; no, yes"
TOTAL = "the sum of (each_size * 2 for each each_size in sizes)"


@pytest.mark.parametrize(
    ("columns", "rows", "cases"),
    [
        ("size above 20, size above 500", STEPS, [{"size": 20}, {"size": 500}, {"size": 501}]),
        ("floor below size, large", STEPS, [{"size": 20}, {"size": 21}, {"size": 501}]),
        (
            "price at least RM 2, price above RM 2",
            STEPS,
            [{"price": "1.99"}, {"price": 2}, {"price": "2.01"}],
        ),
        ("size at most 20, size at least 21", EITHER, [{"size": 20}, {"size": 21}]),
        (
            "day is before 2016-05-02, day is after 2016-05-01",
            EITHER,
            [{"day": "2016-05-01"}, {"day": "2016-05-02"}],
        ),
        ("bank, not bank", EITHER, [{"bank": True}, {"bank": False}]),
        ("bank, bank", "yes, yes; no, no", [{"bank": True}, {"bank": False}]),
        ("tier is full, tier is one of [light, guest]", EITHER, [{"tier": "full"}, {"tier": "guest"}]),
        ("tier, tier is not full", "full, no; [light, guest], yes", [{"tier": "full"}, {"tier": "light"}]),
        ("size above cap, cap at least size", EITHER, [{"size": 2, "cap": 1}, {"size": 1, "cap": 1}]),
        ("size is between 5 and 9, size below 5 or size above 9", EITHER, [{"size": 9}, {"size": 4}]),
        ("wish is given, wish is full", STEPS, [{}, {"wish": "light"}, {"wish": "full"}]),
        (f"{TOTAL} above 2, {TOTAL} above 4", STEPS, [{"sizes": [1]}, {"sizes": [1, 1]}, {"sizes": [3]}]),
        (
            "size below 5, size above 9",
            "yes, anything; anything, yes; no, no",
            [{"size": 4}, {"size": 10}, {"size": 5}],
        ),
    ],
)
def test_each_row_is_given_for_its_own_case(columns, rows, cases):
    rulebook = with_table(columns, rows)
    assert [on_both(rulebook, "band", facts).value for facts in cases] == list(range(1, len(cases) + 1))


@pytest.mark.parametrize(
    ("columns", "rows", "message"),
    [
        ("size above 20, large", "no, no; no, yes; yes, yes", "size above 20: yes, large: no"),
        ("size above 20, cap above 500", STEPS, "size above 20: no, cap above 500: yes"),
        ("price at most RM 20, price at least RM 21", EITHER, "RM 20: no, price at least RM 21: no"),
        ("size at most 20, size at least 22", EITHER, "20: no, size at least 22: no"),
        ("tier is full, tier is light", EITHER, "full: no, tier is light: no"),
        (
            "wish is full, wish is one of [light, guest]",
            EITHER,
            "full: no, wish is one of [light, guest]: no",
        ),
        ("size above cap, size below cap", EITHER, "cap: no, size below cap: no"),
        ("size below 9, size above 5", "yes, anything; anything, yes", "different answers"),
    ],
)
def test_a_gap_or_an_overlap_that_an_input_can_reach_is_an_error(columns, rows, message):
    (found,) = with_table(columns, rows).compilation.diagnostics
    assert message in found.message


def test_an_unknown_input_leaves_the_value_within_its_rows():
    rulebook = with_table("size above 20, large", STEPS, "  modest is band at most 3\n")
    assert on_both(rulebook, "band").missing == ("size",)
    assert on_both(rulebook, "modest").value is True


def test_an_input_that_is_not_given_against_its_declaration_gets_no_row():
    rulebook = with_table(
        "tier is full, tier is one of [light, guest]", EITHER, "  wished is band(tier: wish)\n"
    )
    assert on_both(rulebook, "wished", {"wish": "guest"}).value == 2
    assert on_both(rulebook, "wished").text == "undetermined"


TESTS = {"above": "__gt__", "below": "__lt__", "at least": "__ge__", "at most": "__le__", "is": "__eq__"}
COLUMNS = st.lists(st.tuples(st.sampled_from(list(TESTS)), st.integers(2, 8)), min_size=2, max_size=3)


@given(COLUMNS, st.data())
def test_a_table_compiles_just_if_every_whole_number_has_a_row(columns, data):
    """Figures are halves, from 1 to 4."""

    def case(size):
        return tuple(getattr(2 * size, TESTS[test])(figure) for test, figure in columns)

    arising = {case(size) for size in range(6)}
    every = list(product((True, False), repeat=len(columns)))
    left_out = data.draw(st.sets(st.sampled_from(every), max_size=3))
    rows = [each for each in every if each not in left_out]
    rulebook = with_table(
        ", ".join(f"size {test} {Decimal(figure) / 2}" for test, figure in columns),
        "; ".join(", ".join("yes" if cell else "no" for cell in row) for row in rows),
    )
    assert [each.code for each in rulebook.compilation.diagnostics] == ["gap"] * bool(arising & left_out)
    for size in () if arising & left_out else range(6):
        assert rulebook.evaluate("band", {"size": size}).value == rows.index(case(size)) + 1
