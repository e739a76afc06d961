"""`does not apply`: which exceptions reach a provision, and when they hold."""

from collections.abc import Sequence
from functools import partial

from attrs import evolve

from pursuant_compiler.provisions import Provision
from pursuant_compiler.symbols.vocabulary import AlreadyReported
from pursuant_compiler.typecheck.checker import Checker, Placed
from pursuant_compiler.typecheck.constructors import all_hold, any_holds, negate, range_of
from pursuant_compiler.typecheck.scopes import Reach
from pursuant_compiler.typecheck.sharing import checked_once
from pursuant_grammar.diagnostics import Fault
from pursuant_grammar.tree import Node
from pursuant_runtime.program.nodes import Expression, Sourced
from pursuant_runtime.values.schema import BOOLEAN


def exceptions_to(
    checker: Checker, placed: Placed, reach: Reach, of_exception: bool = False
) -> dict[str, Expression]:
    """By the name of the provision that makes each. Conditions are read in `reach`."""
    version, provision = checker.version, placed.provision
    found: dict[str, list[Expression]] = {}
    for holder in (provision, *version.ancestors(provision)):
        for exception in checker.exceptions.get(holder.id, ()):
            # "This Rule does not apply to banks" is not meant to switch off itself or its neighbours.
            from_within = holder.id in (
                each.id for each in (exception.provision, *version.ancestors(exception.provision))
            )
            if not (of_exception and from_within):
                checker.switched_off.add((exception, holder.id))
                name = version.name(exception.provision)
                checker.depends_on(exception.provision)
                check = partial(_holds, checker, exception, placed, reach)
                found.setdefault(name, []).append(checked_once(checker, (exception, placed), reach, check))
    return {name: any_holds(conditions) for name, conditions in found.items()}


def _holds(checker: Checker, exception: Placed, target: Placed, reach: Reach) -> Expression:
    checker.effective.add(exception)
    name = checker.version.name(exception.provision)
    with (
        checker.working_out(f"the exception in {name}", exception.statement.span),
        checker.inside(exception.provision),
    ):
        try:
            _refuse_other_event(exception, target)
            conditions = scope_conditions(checker, exception, reach, beyond=[target])
            conditions.append(checker.condition(exception.node.parts[1], reach))
        except Fault as fault:
            place = (
                f"it is read in the scope of {checker.version.name(target.provision)}",
                target.provision.span,
            )
            fault.diagnostic = evolve(fault.diagnostic, related=fault.diagnostic.related or (place,))
            raise
        holds = all_hold([*conditions, *unless_excepted(checker, exception, reach, of_exception=True)])
    written = range_of(exception.node.span)
    return Sourced(BOOLEAN, exception.provision.id, holds, text=exception.node.text, range=written)


def _refuse_other_event(exception: Placed, target: Placed) -> None:
    own, other = (each.scope.trigger.event if each.scope.trigger else "" for each in (exception, target))
    if own and other and own != other:
        message = f"This stands under `when {own}`, but is read when {other}"
        hint = f"Cite only what is about {own}, or leave that scope with a line that says just `given`."
        raise Fault("ambiguous", message, exception.statement.span, hint)


def unless_excepted(
    checker: Checker, placed: Placed, reach: Reach, of_exception: bool = False
) -> list[Expression]:
    """The conditions under which a provision is not switched off."""
    return [negate(each) for each in exceptions_to(checker, placed, reach, of_exception).values()]


def narrowing(placed: Placed, beyond: Sequence[Placed] = ()) -> list[tuple[Node, Provision]]:
    """The conditions of a statement's scope, less those that all the statements `beyond` stand under too."""
    return [
        (node, provision)
        for node, provision in placed.scope.conditions
        if not beyond or not all(any(node is own for own, _ in each.scope.conditions) for each in beyond)
    ]


def scope_conditions(
    checker: Checker, placed: Placed, reach: Reach, beyond: Sequence[Placed] = ()
) -> list[Expression]:
    if placed.scope.spoilt:
        raise AlreadyReported
    conditions = []
    for node, provision in narrowing(placed, beyond):
        with checker.inside(provision):
            conditions.append(checker.condition(node, reach))
    return conditions
