"""`require`, `forbid`, `set` and `meets`."""

from functools import partial

from msgspec.structs import replace

from pursuant_compiler.analysis.watching import watching
from pursuant_compiler.symbols.compatibility import COLLECTIONS, NAMES, fits, remedy
from pursuant_compiler.symbols.vocabulary import AlreadyReported
from pursuant_compiler.typecheck.checker import Checker, Phrase, Placed, mismatch
from pursuant_compiler.typecheck.constructors import (
    OUTCOME,
    YES,
    all_hold,
    any_holds,
    apply,
    function,
    needed,
    negate,
    range_of,
    tuple_of,
)
from pursuant_compiler.typecheck.duties import duty
from pursuant_compiler.typecheck.exceptions import exceptions_to, scope_conditions, unless_excepted
from pursuant_compiler.typecheck.names import on_behalf_of, parts_of
from pursuant_compiler.typecheck.scopes import Reach, Scope, event_scope
from pursuant_compiler.typecheck.sharing import checked_once, reusable, written_out
from pursuant_grammar.diagnostics import Fault
from pursuant_grammar.tree import Node
from pursuant_runtime.program.declarations import Requirement, Setting, Trigger
from pursuant_runtime.program.nodes import (
    APPLIES,
    Apply,
    Change,
    Check,
    Expression,
    FieldOf,
    Literal,
    Sourced,
    Variable,
)
from pursuant_runtime.program.operations import group_of
from pursuant_runtime.results.report import Source
from pursuant_runtime.values.schema import BOOLEAN, Field, Type
from pursuant_runtime.values.unknown import left_out

REQUIREMENTS = ("require", "forbid")
_MAX_FIGURES = 8


def requirement_id(checker: Checker, placed: Placed) -> str:
    siblings = [each for each in checker.placed[placed.provision.id] if each.node.kind in REQUIREMENTS]
    return checker.requirement_ids[placed.provision.id][siblings.index(placed)]


def is_duty(placed: Placed) -> bool:
    return placed.node.parts[1].kind == "duty"


def _trigger(placed: Placed) -> Trigger:
    if placed.scope.spoilt:
        raise AlreadyReported
    if placed.scope.trigger is None:
        hint = "Put `when EVENT` or `at all times, for each ...` before it."
        raise Fault("no-scope", "Nothing says when this applies", placed.statement.span, hint)
    return placed.scope.trigger


def _holds(checker: Checker, placed: Placed, reach: Reach) -> Expression:
    condition = checker.condition(placed.node.parts[0], reach)
    return condition if placed.node.kind == "require" else negate(condition)


def check(checker: Checker, placed: Placed) -> Check:
    trigger, provision, version = _trigger(placed), placed.provision, checker.version
    reach = placed.scope.for_rules()
    conditions = scope_conditions(checker, placed, reach)
    exceptions = exceptions_to(checker, placed, reach)
    figures: dict[str, Expression] = {}
    performance = watch = None
    if is_duty(placed):
        outcome, performance = duty(checker, placed, reach)
    else:
        holds = _holds(checker, placed, reach)
        figures = _figures(checker, holds)
        shown = [function(tuple_of(list(figures.values())))] if figures else []
        owner = placed.node.parts[1]
        owed = {"subject": checker.of_kind(owner.parts[0], reach, NAMES, "a name")} if owner else {}
        if owed and trigger.kind == "always":
            raise Fault(
                "misplaced", "This is always the party's own duty", placed.node.parts[1].span, "Remove it."
            )
        outcome = apply("Condition", OUTCOME, Variable(BOOLEAN, APPLIES), holds, *shown, **owed)
    logic = [*conditions, *exceptions.values(), outcome]
    if trigger.kind == "always":
        trigger = watching(
            trigger, checker.vocabulary.schema, checker.effects.of(outcome), checker.effects.of(*logic)
        )
    elif trigger.kind == "lasted":
        _, lasting, length = placed.scope.opening.parts
        standing = Reach({name: each for name, each in reach.names.items() if name != "at"})
        with checker.inside(placed.scope.holder):
            period = checker.of_kind(length, standing, {"period"}, "a period")
            watch = checker.finished(
                tuple_of([checker.condition(lasting, standing), period]), placed.scope.opening.span
            )
        watched = checker.effects.of(watch)
        trigger = watching(trigger, checker.vocabulary.schema, watched, watched)
        logic.append(watch)
    lineage = [provision, *version.ancestors(provision)]
    heading = version.heading(provision)
    requirement = Requirement(
        requirement_id(checker, placed),
        provision.citation,
        tuple(each.id for each in lineage),
        Source(placed.statement.span.file, placed.statement.span.line, version.name(provision), heading),
        placed.node.text.partition(" ")[2],
        trigger,
        placed.node.kind == "forbid",
        tuple((name, each.type) for name, each in figures.items()),
        performance,
        checker.effects.of(*logic).reads_only("field"),
    )
    finished = partial(checker.finished, span=placed.statement.span)
    applies = finished(all_hold(conditions)) if conditions else None
    excepting = tuple((rule, finished(holds)) for rule, holds in exceptions.items())
    return Check(requirement, applies, excepting, finished(outcome), watch)


def _figures(checker: Checker, holds: Expression) -> dict[str, Expression]:
    """What a message should show: the two sides of a comparison, or else the facts that were read."""
    while isinstance(holds, Apply) and holds.operation == "negate":
        holds = holds.arguments[0]
    if group_of(holds) == "comparison":
        shown = [each for each in holds.parts if not isinstance(each, Literal)]
    else:
        shown = [each for each in written_out(holds, checker.values) if _is_direct(each)]
    fit = [each for each in shown if each.text and each.type.kind not in COLLECTIONS]
    return dict(list({each.text: each for each in fit}.items())[:_MAX_FIGURES])


def _is_direct(expression: Expression) -> bool:
    if not isinstance(expression, FieldOf):
        return False
    return isinstance(expression.record, Variable) and expression.record.name.startswith("$")


def change(checker: Checker, placed: Placed) -> Change:
    trigger = _trigger(placed)
    name, value, condition = placed.node.parts
    if trigger.kind not in ("event", "breach"):
        raise Fault(
            "misplaced",
            "Only an event or a breach sets a fact",
            placed.statement.span,
            "Put it under `when EVENT`.",
        )
    fact = checker.vocabulary.fact(trigger.party, name)
    reach = placed.scope.for_rules()
    conditions = scope_conditions(checker, placed, reach)
    conditions += [checker.condition(condition, reach)] if condition else []
    conditions += unless_excepted(checker, placed, reach)
    setting = Setting(
        trigger.event, fact.name, checker.version.name(placed.provision), trigger.party, trigger.breaches
    )
    logic = all_hold(conditions), _new_value(checker, value, placed.scope, fact)
    applies, new = (checker.finished(each, placed.statement.span) for each in logic)
    return Change(setting, applies, new, placed.provision.id)


def declared_change(checker: Checker, event_name: str, setting: Node) -> Change:
    event = checker.vocabulary.events[event_name]
    name, value = setting.parts
    fact = checker.vocabulary.fact(event.party, name)
    scope = event_scope(event, checker.vocabulary)
    logic = YES, _new_value(checker, value or name, scope, fact)
    applies, new = (checker.finished(each, setting.span) for each in logic)
    return Change(Setting(event.name, fact.name), applies, new)


def _new_value(checker: Checker, node: Node, scope: Scope, fact: Field) -> Expression:
    """Only an optional fact can be known not to be given. Any other becomes unknown."""
    value = checker.check(node, scope.for_rules(), fact.type)
    required = any(each.name == node.text and not each.optional for each in scope.fields)
    return value if fact.optional or required else needed(value)


def meets(checker: Checker, node: Node, reach: Reach, liked: Type | None) -> Expression:
    citation = node.parts[-1]
    party = None
    if node.kind == "party_meets":
        party = reusable(checker, checker.infer(node.parts[0], reach))
        if party.type.kind not in ("party", "record"):
            raise mismatch(node.parts[0], party.type, "a party or a record")
        reach = Reach(parts_of(checker, party))
    found = [each for each in checker.under(checker.cited(citation), *REQUIREMENTS) if not is_duty(each)]
    # A rule's standing conditions say what someone must be; those on events, what it may do.
    found = [each for each in found if _trigger(each).kind == "always"] or found
    if not found:
        hint = "Cite a provision that has a `require` or `forbid` without a deadline."
        raise Fault("idle-override", f"{citation.text} sets no condition to meet", citation.span, hint)
    met = all_hold([_met(checker, each, citation, reach) for each in found])
    return on_behalf_of(party, met) if party and party.type.kind == "party" else met


def _met(checker: Checker, placed: Placed, citation: Node, outer: Reach) -> Expression:
    names: dict[str, Expression] = {}
    clashing = {}
    for field in placed.scope.fields:
        supplied = outer.names.get(field.name)
        if supplied and fits(supplied.type, field.type):
            names[field.name] = supplied
            continue
        lacking = left_out(replace(field, never_negative=False))
        names[field.name] = Literal(field.type, lacking if field.initial is None else field.initial)
        if supplied:
            clashing[field.name] = (supplied.type, field.type)
    reach = placed.scope.reaching(names)
    name = checker.version.name(placed.provision)

    def check() -> Expression:
        with checker.working_out(f"{name} ({placed.node.text})", placed.statement.span):
            outside = [negate(each) for each in scope_conditions(checker, placed, reach)]
            excepted = exceptions_to(checker, placed, reach).values()
            holds, place = _holds(checker, placed, reach), range_of(placed.node.span)
        own = Sourced(BOOLEAN, placed.provision.id, holds, text=placed.node.text, range=place)
        return any_holds([*outside, *excepted, own])

    with checker.inside(placed.provision):
        met = checked_once(checker, placed, reach, check)
    for part in written_out(met, checker.values) if clashing else ():
        if isinstance(part, Literal) and part.text in clashing:
            given, wanted = clashing[part.text]
            message = f"{name} needs `{part.text}` to be {wanted}, and here it is {given}"
            raise Fault("type-mismatch", message, citation.span, remedy(given, wanted))
    return met


PHRASES: dict[str, Phrase] = {"meets": meets, "party_meets": meets}
