"""The table of operations, its bindings, and the printer."""

import inspect

from pursuant_runtime import v1
from pursuant_runtime.operations import IMPLEMENTATIONS, OPERATIONS
from pursuant_runtime.program.operations import Reads, operation
from pursuant_runtime.program.printer import listing
from pursuant_runtime.program.signatures import OneOf
from support import rulebook_of


def test_both_engines_call_the_same_function_for_each_row():
    assert IMPLEMENTATIONS.keys() == OPERATIONS.keys()
    named = {name for name in OPERATIONS if name.isidentifier()} - {"minus"}
    assert {name: getattr(v1, name) for name in named} == {name: IMPLEMENTATIONS[name] for name in named}


def test_each_function_takes_what_its_signatures_say():
    for name, row in OPERATIONS.items():
        function = inspect.signature(IMPLEMENTATIONS[name])
        for each in row.signatures:
            arguments = (*each.first, *each.repeated, *each.optional, *each.last)
            function.bind(*arguments, **each.keywords)
            takes_world = arguments[0] == OneOf(frozenset({"world"}))
            assert takes_world == ("world" in function.parameters), name
            # The only way to read anything is through the world.
            assert takes_world or row.reads is Reads.NOTHING, name


def test_an_operation_that_is_not_listed_is_presumed_to_do_anything():
    row = operation("new")
    assert row.reads is Reads.EVERYTHING
    assert (row.may_raise, row.may_be_absent, row.costly, row.starts_duty) == (True,) * 4
    assert row.lazy(2) == (False, False)


def test_which_arguments_are_lazy():
    assert operation("choose").lazy(5) == (False, True, True, True, True)
    assert operation("determined").lazy(3) == (False, False, True)
    assert operation("higher").lazy(2) == (False, False)


def test_a_program_prints_with_its_sugar_gone():
    program = rulebook_of("""
        event ordered about firm
          lots: whole number
        Rule 1
          when ordered where firm is not "House"
          require lots at most largest
          largest is the sum of (2 * n for each n in [lots, 1])
    """).program
    (version,) = program.versions
    assert listing(program).splitlines() == [
        f"version {version.edition.id}",
        "  value largest(lots): whole number",
        "    is sum_of(for_each([lots, 1], (n$1) -> (2 * n$1)))",
        f"  requirement {version.checks[0].requirement.id} on ordered",
        "    where ($event.firm != 'House')",
        "    gives Condition($applies, ($event.lots <= @largest($event.lots)), "
        "() -> [$event.lots, @largest($event.lots)])",
    ]
