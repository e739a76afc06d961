"""What the compiler tells the monitor about each requirement, on both engines."""

import pytest

from harness import rows
from support import ENGINES, rulebook_of

VOCABULARY = """
party Firm
  capital: money
  active: yes or no
  parent: Firm
event reported about firm: Firm
  capital: money
  sets capital
event called about firm: Firm
  amount: money
  fee: money
  lots: whole number
event paid about firm: Firm
  amount: money
  other: money
event refunded about firm: Firm
  amount: money
event crossed about book
  buyer: Firm
  lots: whole number
Rule 90
  limit is 10 unless determined otherwise
Rule 91
  given f: Firm
  cushion is f.capital
  their_limit is f.limit
Rule 92
  given amount: money
  owed is amount
  uplifted is uplift of amount
  uplift is 120%
Rule 93
  at all times, for each Firm
  require limit above 1
"""


def logic_of(rules, engine):
    validator = rulebook_of(VOCABULARY + rules).validator(engine)
    return validator.logic(validator.editions[0])


def requirements(rules, engine):
    return {each.rule: each for each, _ in logic_of(rules, engine).requirements}


STATELESS = rows("""
    require lots below 5 and at is a Business Day => yes
    require paid totalling at least owed within 1 Business Day => yes
    require lots below limit => no
    require capital above amount => no
    require the previous capital above amount => no
    require cushion(firm) above amount => no
    require the number of every Firm above lots => no
    require paid promptly => no
    require paid where amount above capital within 1 day => no
    require meets Rule 93 => no
""")


@pytest.mark.parametrize("engine", ENGINES)
def test_a_requirement_is_stateless_if_it_reads_only_its_trigger(engine):
    rules = "".join(f"Rule {n}\n  when called\n  {logic}\n" for n, (logic, _) in enumerate(STATELESS, 1))
    rules += (
        "Rule 20\n  when called\n  require lots below 5\nRule 21\n  Rule 20 does not apply where active\n"
    )
    found = requirements(rules, engine)
    said = [(logic, "yes" if found[str(n)].stateless else "no") for n, (logic, _) in enumerate(STATELESS, 1)]
    assert said == STATELESS
    assert not found["20"].stateless


@pytest.mark.parametrize("engine", ENGINES)
def test_a_standing_requirement_lists_all_that_it_reads(engine):
    found = requirements(
        """
Rule 1
  at all times, for each Firm where active
  require capital above limit * RM 1
Rule 2
  at all times, for each Firm
  require cushion(parent) above their_limit(parent) * RM 1
Rule 3
  at all times, for each Firm
  require cushion(firm) above RM 1
Rule 4
  at all times, for each Firm
  require active
  (a) Rule 4 does not apply where all of (f meets Rule 93 for each f in every Firm)
Rule 5
  for each Firm, once parent.limit above 1 has lasted 2 days
  require paid within 1 day
""",
        engine,
    )

    def said(rule):
        each = found[rule].trigger
        return each.starts, each.reads, each.reads_others, each.parameters, each.own_parameters

    assert said("1") == (("capital",), ("active", "capital"), (), ("limit",), True)
    assert said("2") == (("parent",), ("parent",), (("Firm", "capital"),), ("limit",), False)
    assert said("3") == (("capital",), ("capital", "name"), (), (), True)
    assert said("4") == (("active",), ("active",), (("Firm", "name"),), ("limit",), False)
    assert said("5") == (("parent",), ("parent",), (), ("limit",), False)


CURES = rows("""
    amount => paid totalling at least amount => yes
    call.amount => paid totalling at least (owed) => yes
    amount => paid totalling at least fee + amount => yes
    amount => paid totalling at least 100% of amount => yes
    amount => paid totalling at least amount * 2 + fee => yes
    amount => paid totalling at least uplifted => yes
    amount => paid totalling at least 2 * (amount + fee) => yes
    amount + fee => paid totalling at least amount + RM 5 + fee => yes
    lots * fee => paid totalling at least 110% of lots * fee => yes
    50% of amount => paid totalling at least owed(50% of amount) => yes
    amount => paid totalling at least 10% of amount => no
    amount => paid totalling at least 10% of amount * 2 => no
    amount => paid totalling at least 10% of (amount + fee) => no
    amount => paid totalling at least amount - fee => no
    amount => paid totalling at least amount * lots => no
    amount => paid totalling at least amount * limit => no
    amount => paid totalling at least owed(fee) => no
    amount => paid totalling at least RM 100 => no
    amount + fee => paid totalling at least amount => no
    amount => paid with other totalling at least amount => no
    amount => refunded totalling at least amount => no
    amount => paid => no
""")


@pytest.mark.parametrize("engine", ENGINES)
def test_a_duty_cures_the_debt_whose_amount_it_asks_for(engine):
    rules = "".join(
        f"Rule {n}\n  (a) when Rule {n}(b) is breached\n      require {asked} within 5 days\n"
        f"  (b) when called as call\n      require paid totalling at least {owed} within 1 day\n"
        for n, (owed, asked, _) in enumerate(CURES, 1)
    )
    rules += "Rule 50\n  when Rule 1(a) is breached\n  require paid totalling at least amount within 9 days\n"
    found = requirements(rules, engine)
    for n, (owed, asked, cures) in enumerate(CURES, 1):
        expected = (found[f"{n}(b)"].id,) if cures == "yes" else ()
        assert found[f"{n}(a)"].performance.cures == expected, (owed, asked)
    assert found["50"].performance.cures == (found["1(a)"].id,)


@pytest.mark.parametrize("engine", ENGINES)
def test_each_provision_that_only_calculates_lists_its_users(engine):
    logic = logic_of(
        """
Rule 1
  when called
  require lots below largest
  (a) Rule 1 does not apply where uplifted above RM 5
Rule 2
  largest is 5
Rule 3
  given lots: whole number
  notwithstanding Rule 2, largest is limit where lots above 100
Rule 4
  when called
  require meets Rule 93
Rule 5
  when called
  set capital to cushion(parent)
Rule 6
  unused is 1
""",
        engine,
    )
    rules = {each.id: each.rule for each, _ in logic.requirements} | {"": "a setting"}
    assert {each.rule: {rules[user] for user in each.users} for each in logic.calculators} == {
        "90": {"93", "1", "4"},
        "91": {"a setting"},
        "92": {"1"},
        "2": {"1"},
        "3": {"1"},
        "6": set(),
    }


@pytest.mark.parametrize(
    ("logic", "expected"),
    rows("""
        require lots below limit => yes
        require lots below buyer.limit => no
        require lots below their_limit(buyer) => no
        require buyer meets Rule 93 => no
        require buyer.active => no
        require the number of every Firm above 1 => no
        require paid from buyer within 1 day => no
    """),
)
def test_an_event_gets_prefilters_only_if_none_of_its_requirements_has_state(logic, expected):
    rules = f"Rule 1\n  when crossed\n  require lots above 0\n  {logic}\n"
    screens = logic_of(rules, "compiled").screens.get("crossed", {})
    assert [each.parameters for each in screens.values()] == ([(), ("limit",)] if expected == "yes" else [])
