"""The grammar has no conflicts, and avoids the traps of Lark's lexer."""

from datetime import date

import pytest

from pursuant_grammar.parser import parse
from pursuant_grammar.statements import build
from support import rulebook_of


def test_the_grammar_has_no_conflicts():
    build(strict=True)


def statements(logic):
    tree = parse(f"Rule 1\n  {logic}\n", "a.rules")
    assert tree.diagnostics == ()
    return tree.provisions[0].statements


def shape(node):
    if not node.parts:
        return node.text
    return f"{node.kind}({', '.join(shape(part) for part in node.parts if part)})"


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        # A keyword ends where its word does.
        ("order or notional or island or iffy", "disjunction(order, notional, island, iffy)"),
        ("yes_votes + nothing_owed + days_left", "add(add(yes_votes, nothing_owed), days_left)"),
        ("3 Buy-in Days", "period(3, Buy-in Days)"),
        # A phrase takes any white space, and the longest one wins.
        ("a is  not\n      one   of b", "not_member(a, b)"),
        ("a is not given_price", "compare(a, is not, given_price)"),
        ("the number of days from a to b", "spanning(span(the number of days from), a, b)"),
        ("the number of days_open", "apply(function(the number of), days_open)"),
        # A date is no subtraction.
        ("2016-02-05 - 1 day", "subtract(2016-02-05, period(1, period_unit(day)))"),
        ("2016-02-05 16:00", "2016-02-05 16:00"),
        ("2016 - 02", "subtract(2016, 02)"),
        # Only a comma before three digits is part of a number.
        ("[100, 200]", "list_of(100, 200)"),
        ("[1,000, 2]", "list_of(1,000, 2)"),
        ("[1,2]", "list_of(1, 2)"),
        # What a word processor leaves behind.
        ("RM\u00a0500\u00a0+\u200b a", "add(RM 500, a)"),
        ("a is “B”", "compare(a, is, “B”)"),
        # A citation ends before the words after it.
        ("meets Rule 208A(a)(ii) and (b)", "conjunction(meets(Rule 208A(a)(ii)), group(b))"),
        ('"a # b" # a comment', '"a # b"'),
    ],
)
def test_how_a_phrase_is_read(written, expected):
    (statement,) = statements(f"x is {written}")
    assert shape(statement.node.parts[2]) == expected


def test_curly_quotes_are_quotes():
    assert rulebook_of('Rule 1\n  x is “P1” is "P1"\n').evaluate("x").value is True


def test_an_accent_is_the_same_however_it_is_typed():
    rulebook = rulebook_of('Rule 1\n  given firm: text\n  x is firm is "Socie\u0301te\u0301"\n')
    assert rulebook.evaluate("x", {"firm": "Soci\u00e9t\u00e9"}, on=date(2016, 1, 1)).value is True


@pytest.mark.parametrize(
    "slip", ["x is", "x is 1 +* 2", "require a within", "when", 'note "a', "x is (1", "Must"]
)
def test_a_slip_is_told_in_an_authors_words_and_the_next_provision_is_read(slip):
    tree = parse(f"Rule 1\n  {slip}\nRule 2\n  y is 1\n", "a.rules")
    (fault,) = tree.diagnostics
    assert (fault.code, fault.span.line) == ("syntax", 2)
    assert not any(word in fault.message + fault.hint for word in ("NAME", "__", "$END", "LPAR", "STRING"))
    assert tree.provisions[1].statements[0].kind == "value_definition"
