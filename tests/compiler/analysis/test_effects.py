"""What an expression reads and may raise."""

from pursuant_compiler.analysis.effects import Analysis, Holder, Read, is_harmless, may_be_absent
from pursuant_compiler.analysis.watching import watching
from pursuant_compiler.typecheck.constructors import apply
from pursuant_runtime.program.declarations import Trigger
from pursuant_runtime.values.schema import BOOLEAN
from support import rulebook_of

VOCABULARY = """
party Firm
  capital: money
event sold about seller: Firm
  buyer: Firm
  lots: whole number
Rule 9
  limit is 5 unless determined otherwise
  (a) given f: Firm
      cushion is f.capital
"""


def effects_of(condition, more=""):
    (version,) = rulebook_of(
        f"{VOCABULARY}{more}Rule 1\n  when sold\n  require {condition}\n"
    ).program.versions
    return Analysis(version.values).of(version.checks[0].outcome.parts[1])


def test_reads_are_followed_through_values_and_put_in_the_callers_terms():
    effects = effects_of("cushion(buyer) above capital + the previous capital and buyer.limit above limit")
    assert set(effects.reads) == {
        Read("field", "buyer"),
        Read("named fact", "capital", "Firm", Holder("$event", "buyer")),
        Read("fact", "capital"),
        Read("previous", "capital"),
        Read("named parameter", "limit"),
        Read("parameter", "limit"),
    }


def test_a_party_that_is_calculated_has_no_holder():
    assert effects_of("cushion(the first of every Firm) above RM 1").reads == (
        Read("named fact", "capital", "Firm"),
        Read("roster", "name", "Firm"),
    )


def test_what_may_raise_is_followed_through_values():
    more = "Rule 8\n  given at: instant\n  open is at is a Business Day\n"
    assert effects_of("open", more).may_raise
    assert not effects_of("lots + 1 above limit").may_raise


def test_the_worst_is_presumed_of_an_operation_that_is_not_listed():
    call = apply("unlisted", BOOLEAN)
    effects = Analysis({}).of(apply("negate", BOOLEAN, call))
    assert not effects.reads_only("field", "fact", "parameter")
    assert effects.may_raise and effects.costly and effects.starts_duty
    assert may_be_absent(call) and not is_harmless(call)
    trigger = watching(
        Trigger("always", party="Firm"), rulebook_of(VOCABULARY).program.schema, effects, effects
    )
    assert (trigger.reads, trigger.parameters, trigger.own_parameters) == (("capital",), ("limit",), False)
    assert trigger.reads_others == (("Firm", "capital"), ("Firm", "name"))


def test_a_long_chain_of_values_that_double_is_scanned_once():
    chain = "Rule 8\n  v0 is limit\n" + "".join(f"  v{n + 1} is v{n} + v{n}\n" for n in range(1200))
    assert effects_of("v1200 above 1", chain).reads == (Read("parameter", "limit"),)
