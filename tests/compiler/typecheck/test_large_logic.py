"""Logic that is long, or that repeats its parts, is judged or refused, and never multiplies."""

import pytest

from pursuant import RulebookError
from pursuant_compiler.typecheck import budget
from support import ENGINES, rulebook_of

VOCABULARY = """
party Firm
  level: whole number
  parent: Firm
event entered about firm: Firm
  level: whole number
  sets level
event ordered about book
  lots: whole number
"""


def statuses(rules, rule, lots):
    """What one rule says of an order of each size, on both engines and with explanations."""
    rulebook = rulebook_of(VOCABULARY + rules)
    events = [{"type": "ordered", "at": "2016-03-01T10:00", "book": "B", "lots": each} for each in lots]
    runs = [{"engine": engine} for engine in ENGINES] + [{"explain": True}]
    reports = [rulebook.check(events, include_complied=True, **options) for options in runs]
    first, *others = [[each.status for each in report.findings if each.rule == rule] for report in reports]
    assert others == [first, first]
    return first


def nested(template, innermost, times):
    for level in range(times):
        innermost = template.format(innermost, n=level)
    return innermost


def requiring(condition):
    return f"Rule 1\n  when ordered\n  require {condition}\n"


@pytest.mark.parametrize(
    ("link", "length"), [("{0} and {0}", 30), ("lots above 0 and {0}", 40), ("{0}", 120)]
)
def test_a_chain_of_meets(link, length):
    rules = requiring("lots above 1") + "".join(
        f"Rule {n + 1}\n  when ordered\n  require {link.format(f'meets Rule {n}')}\n"
        for n in range(1, length)
    )
    assert statuses(rules, str(length), [1, 2]) == ["breached", "complied"]


def test_a_large_condition_that_is_met_still_shows_its_figures():
    listed = " or ".join(f"lots is {n}" for n in range(200))
    rulebook = rulebook_of(
        VOCABULARY + requiring(listed) + "Rule 2\n  when ordered\n  require meets Rule 1\n"
    )
    assert [name for name, _ in rulebook.program.versions[0].checks[1].requirement.figures] == ["lots"]


def test_exceptions_that_each_have_two_exceptions():
    rules = requiring("lots above 100") + "".join(
        f"Rule {n + 1}\n"
        + "".join(f"  ({x}) Rule {n} does not apply where lots at least {n}\n" for x in "ab")
        for n in range(1, 26)
    )
    # The last exception that an order reaches holds, so the first does for an odd size.
    assert statuses(rules, "1", [0, 1, 24, 25]) == ["breached", "complied", "breached", "complied"]


def test_a_large_exception_reads_the_previous_fact_of_each_event():
    listed = " or ".join(f"the previous level is {n}" for n in range(0, 200, 2))
    rules = f"Rule 1\n  when entered\n  require no\nRule 2\n  Rule 1 does not apply where {listed}\n"
    events = [{"type": "entered", "at": f"2016-03-0{n}T10:00", "firm": "F", "level": n} for n in (1, 2, 3)]
    rulebook = rulebook_of(VOCABULARY + rules)
    for engine in ENGINES:
        report = rulebook.check(events, include_complied=True, engine=engine)
        assert [each.status for each in report.findings] == ["undetermined", "breached", "complied"]


@pytest.mark.parametrize(
    "condition",
    [
        " or ".join(f"lots is {n}" for n in range(2, 1500)),
        " and ".join(f"lots is not {-n}" for n in range(-1, 1500)),
        nested("(if {} is between 2 and 9 then 2 otherwise 0)", "lots", 18) + " is 2",
        nested("the number of months from 2016-01 to (2016-01 + ({}) months)", "lots", 11) + " is 2",
        " + ".join(["lots"] * 55) + " is 110",
        "".join(f"if lots is {n} then {'yes' if n == 2 else 'no'} otherwise " for n in range(55)) + "no",
    ],
    ids=["or", "and", "between", "months", "sum", "if"],
)
def test_a_long_or_nested_condition(condition):
    assert statuses(requiring(condition), "1", [1, 2]) == ["breached", "complied"]


def test_a_table_of_many_rows():
    table = "".join(f"    {n} gives {n % 2}\n" for n in range(1200))
    rules = requiring("odd is 0") + f"  table odd by lots\n{table}    otherwise gives 0\n"
    assert statuses(rules, "1", [1199, 2]) == ["breached", "complied"]


INPUTS = "".join(
    f"Rule {n + 10}\n  given\n    a{n}: whole number\n    b{n}: whole number\n"
    f"  a{n + 1} is a{n} + b{n}\n  b{n + 1} is a{n} - b{n}\n"
    for n in range(30)
)


@pytest.mark.parametrize(
    "rules",
    [
        requiring(nested("(start with v{n} as 1 then 0.5 * {} repeated 1 times)", "lots", 25) + " above 0"),
        requiring("a30 above 0") + "  a0 is 1\n  b0 is 1\n" + INPUTS,
    ],
    ids=["loops", "inputs"],
)
def test_logic_that_multiplies_is_refused_once(rules, monkeypatch):
    monkeypatch.setattr(budget, "ALLOWANCE", 1000)
    monkeypatch.setattr(budget, "PER_PHRASE", 2)
    later = 'amendment a "Later"\n  effective 2017-01-01\n  delete Rule 2\n'
    with pytest.raises(RulebookError) as raised:
        rulebook_of(VOCABULARY + rules + "Rule 2\n  x is 1\n", later=later).compile()
    assert [(each.code, each.message) for each in raised.value.diagnostics] == [
        ("too-deep", budget.MULTIPLIES)
    ]


def test_logic_that_python_could_not_compile_is_refused():
    deep = nested("the first Business Day of {}", "at", 50)
    with pytest.raises(RulebookError, match="nested more than 120 operations deep"):
        rulebook_of(VOCABULARY + requiring(f"({deep}) is given")).compile()


@pytest.mark.parametrize(
    "rules",
    [
        "Rule 1\n  v0 is 1\n" + "".join(f"  v{n + 1} is (a: v{n}, b: v{n})\n" for n in range(30)),
        "Rule 1\n  v0 is 1\n" + "".join(f"  v{n + 1} is [v{n}]\n" for n in range(60)),
        "".join(f"record {'A' * n}x\n  a: {'A' * (n + 1)}x\n  b: {'A' * (n + 1)}x\n" for n in range(1, 30))
        + f"record {'A' * 30}x\n  a: text\n",
        "".join(f"record {'A' * n}x\n  a: {'A' * (n + 1)}x\n" for n in range(1, 300))
        + f"record {'A' * 300}x\n  a: text\n",
    ],
    ids=["values that double", "lists of lists", "records that double", "records in records"],
)
def test_a_type_that_is_too_large_is_refused(rules):
    with pytest.raises(RulebookError) as raised:
        rulebook_of(rules).compile()
    assert {each.code for each in raised.value.diagnostics} == {"too-deep"}
