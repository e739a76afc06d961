"""Each pass alone, and then all of them against the interpreter."""

from datetime import date, datetime, time
from functools import cache

import pytest

from harness import rows
from pursuant_compiler.analysis.effects import Analysis
from pursuant_compiler.analysis.signatures import misfits
from pursuant_compiler.passes import fill_ranges, for_rows
from pursuant_compiler.passes.columns import CLOCK, COLUMN, DAY, read_columns, read_day_and_clock
from pursuant_compiler.passes.hoisting import hoist_fixed, hoisted
from pursuant_compiler.passes.inlining import drop_sources, inline_values
from pursuant_compiler.typecheck.constructors import YES, negate
from pursuant_runtime.evaluation.interpreter import Interpreter
from pursuant_runtime.evaluation.world import World
from pursuant_runtime.program.nodes import EVENT, WORLD, Apply, Range
from pursuant_runtime.program.printer import printed
from pursuant_runtime.values.schema import BOOLEAN
from support import rulebook_of

VOCABULARY = f"""
party Firm
event ordered about book
  lots: whole number
  buyer: Firm
Rule 8
  when ordered
  require lots above 1
Rule 9
  limit is 5 unless determined otherwise
  (a) given lots: whole number
      doubled is 2 * lots
      quadrupled is doubled + doubled
      large is the sum of [{", ".join(["lots"] * 70)}]
"""


@cache
def compiled(condition):
    program = rulebook_of(f"{VOCABULARY}Rule 10\n  when ordered\n  require {condition}\n").program
    (version,) = program.versions
    return version.checks[-1].outcome.parts[1], Analysis(version.values), program


def after(condition, *passes):
    expression, analysis, _ = compiled(condition)
    for rewrite in passes:
        expression = rewrite(expression, analysis)
    assert not list(misfits(expression))
    assert all(part.range for part in expression.walk())
    return expression


@pytest.mark.parametrize(
    ("condition", "expected"),
    rows("""
        quadrupled is 4 => (((2 * $event.lots) + (2 * $event.lots)) == 4)
        doubled(3) is limit => ((2 * 3) == @limit())
        doubled(lots + 1) is 4 => (@doubled(($event.lots + 1)) == 4)
        large is 4 => (@large($event.lots) == 4)
    """),
)
def test_inline_values(condition, expected):
    assert printed(after(condition, inline_values)) == expected


def test_drop_sources():
    assert printed(after("meets Rule 8")).startswith("<")
    assert printed(after("meets Rule 8", drop_sources)) == "($event.lots > 1)"


def test_read_columns():
    assert printed(after('lots is 1 or book is "A"', read_columns)) == (
        "any_holds((lots$column == 1), (book$column == 'A'))"
    )


@pytest.mark.parametrize(
    ("moment", "read"),
    rows("""
        the date of at => day$own
        the time of at => clock$clock
        2 Business Days before at => day$own
        2 hours after at => at$column
    """),
)
def test_read_day_and_clock(moment, read):
    text = printed(after(f"({moment}) is given", read_columns, read_day_and_clock))
    assert [each for each in (DAY, CLOCK, "at" + COLUMN) if each in text] == [read]


def test_hoist_fixed_binds_each_fixed_part_once():
    fixed, rest = hoisted(after("lots + (limit + 1) is limit + 1", hoist_fixed))
    assert {name: printed(part) for name, part in fixed.items()} == {"fixed whole$0$fixed": "(@limit() + 1)"}
    assert printed(rest) == "(($event.lots + fixed whole$0$fixed) == fixed whole$0$fixed)"


@pytest.mark.parametrize("condition", ["lots is buyer.limit", "lots is the number of every Firm"])
def test_hoist_fixed_leaves_what_changes_during_a_day(condition):
    assert after(condition, hoist_fixed) == after(condition)


def test_fill_ranges_takes_the_nearest():
    outer, inner = Range("a", 1, 1, 2, 9), Range("a", 2, 1, 2, 9)
    filled = fill_ranges(negate(Apply(BOOLEAN, "negate", (YES,), range=inner)), outer)
    assert [part.range for part in filled.walk()] == [outer, inner, inner]


@pytest.mark.parametrize(("lots", "expected"), [(1, False), (2, True), (6, False)])
def test_the_passes_together_keep_the_value(lots, expected):
    expression, analysis, program = compiled(
        "meets Rule 8 and quadrupled at most 4 * limit and the time of at is 10:00"
        " and (1 Business Day after at) is 2016-02-10"
    )
    interpreter, world = Interpreter(program.versions[0]), World(program.schema, program.calendars)
    event = {"lots": lots, "at": datetime.fromisoformat("2016-02-05T10:00+08:00")}
    row = {"lots" + COLUMN: lots, DAY: date(2016, 2, 5), CLOCK: time(10)}
    assert interpreter.evaluate(expression, {WORLD: world, EVENT: event}) is expected
    assert interpreter.evaluate(for_rows(expression, analysis), {WORLD: world, **row}) is expected
