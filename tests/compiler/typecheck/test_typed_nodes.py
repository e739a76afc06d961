"""Every node of a typed program has a real type and a range, and every call fits the table."""

from random import Random

import pytest

import pursuant
from compiler.backends import generating
from pursuant_compiler.analysis.signatures import misfits
from pursuant_compiler.typecheck.constructors import YES, apply, constant, function, text_literal
from pursuant_grammar.parser import parse
from pursuant_runtime.program.nodes import Apply, FieldOf, Function, Literal, Use
from pursuant_runtime.program.printer import printed
from pursuant_runtime.values.schema import BOOLEAN, DATE, NOTHING, WHOLE
from support import HEADER, ROOT, rulebook_of

BUNDLED = sorted(each for each in (ROOT / "rulebooks").iterdir() if each.is_dir())


def hold_typed(program):
    for version in program.versions:
        for logic in version.logic:
            assert [printed(each) for each in misfits(logic)] == []
            for part in logic.walk():
                assert part.range and part.range[1:3] < part.range[3:], printed(part)
                assert part.type != NOTHING or (isinstance(part, Literal) and part.text == "nothing"), (
                    printed(part)
                )
                if isinstance(part, FieldOf):
                    assert part.record.type.field(part.name), printed(part)
                elif isinstance(part, Function):
                    assert [each.name for each in part.type.fields] == list(part.parameters)
                elif isinstance(part, Use):
                    assert len(part.inputs) == len(version.values[part.name].calculation.inputs)


@pytest.mark.parametrize("folder", BUNDLED, ids=lambda each: each.name)
def test_the_bundled_rulebooks(folder):
    hold_typed(pursuant.load(folder).program)


@pytest.mark.parametrize("seed", range(3))
def test_generated_rulebooks(seed):
    hold_typed(generating.rulebook(Random(seed))[0].program)
    hold_typed(generating.calculations(Random(seed))[0].program)


@pytest.mark.parametrize(
    "call",
    [
        apply("+", WHOLE, constant(1), YES),
        apply("+", DATE, constant(1), constant(2)),
        apply("==", BOOLEAN, constant(1), text_literal("1")),
        apply("negate", BOOLEAN, function(YES)),
        apply("negate", BOOLEAN, YES, YES),
        apply("negate", BOOLEAN, YES, twice=YES),
        apply("choose", WHOLE, YES, constant(1), YES, constant(2)),
        apply("unlisted", BOOLEAN),
    ],
    ids=printed,
)
def test_a_call_that_does_not_fit_is_found(call):
    assert list(misfits(call)) == [call]


RULES = """\
event ordered about firm
  lots: whole number
Rule 1
  when ordered
  require lots above 1
    # a comment
      and the weekday of at is monday
"""
FIRST = HEADER.count("\n")


def test_a_syntax_node_ends_on_the_line_of_its_last_word():
    (rule,) = parse(RULES, "main.rules").provisions
    statement = rule.statements[1]
    both = statement.node.parts[0]
    assert [
        (each.span.line, each.span.column, *each.span.end) for each in (rule, statement, both, *both.parts)
    ] == [
        (3, 1, 7, 38),
        (5, 3, 7, 38),
        (5, 11, 7, 38),
        (5, 11, 5, 23),
        (7, 11, 7, 38),
    ]


def test_a_made_up_node_has_the_range_of_its_phrase():
    (check,) = rulebook_of(RULES).program.versions[0].checks
    calls = {each.operation: each.range for each in check.outcome.walk() if isinstance(each, Apply)}
    assert calls["Condition"] == ("main.rules", FIRST + 5, 3, FIRST + 7, 38)
    assert calls["all_hold"] == ("main.rules", FIRST + 5, 11, FIRST + 7, 38)
    assert calls["date_of"] == calls["weekday_of"] == ("main.rules", FIRST + 7, 11, FIRST + 7, 28)
