"""Check one version, statement by statement, and give its typed program."""

from collections.abc import Iterator, Sequence

import networkx as nx
from attrs import evolve, frozen
from msgspec.structs import replace

from pursuant_compiler.analysis.calculators import calculators
from pursuant_compiler.analysis.cures import with_cures
from pursuant_compiler.provisions import LOGIC, SCOPES, STATED_KINDS, Provision, Version
from pursuant_compiler.symbols.unparsed import scope_word
from pursuant_compiler.symbols.vocabulary import AlreadyReported, Vocabulary
from pursuant_compiler.typecheck import arithmetic, collections, conditions, dates, names, requirements
from pursuant_compiler.typecheck.checker import Checker, Placed
from pursuant_compiler.typecheck.exceptions import scope_conditions
from pursuant_compiler.typecheck.identity import Identities
from pursuant_compiler.typecheck.requirements import REQUIREMENTS, is_duty, requirement_id
from pursuant_compiler.typecheck.scopes import AT, Scope, open_scope
from pursuant_compiler.typecheck.values import DEFINITIONS, define, defined_name
from pursuant_grammar.diagnostics import Diagnostic, Fault
from pursuant_grammar.tree import Node
from pursuant_runtime.program.declarations import Edition, Requirement
from pursuant_runtime.program.nodes import Change, Check, Text, VersionProgram

PHRASES = (
    names.PHRASES
    | conditions.PHRASES
    | arithmetic.PHRASES
    | dates.PHRASES
    | collections.PHRASES
    | requirements.PHRASES
)
_IDLE = {
    "exception": (
        "This switches off nothing",
        "Cite a provision that has a requirement, a cap or an exception.",
    ),
    "sharing": ("No waterfall has this layer", "Cite this provision after `under` in a waterfall."),
    "cap": ("This caps no share", "Cite the provision that says who shares a layer of a waterfall."),
    "resharing": ("This shares no excess", "Cite the provision that caps a share."),
}


@frozen
class Lowered:
    program: VersionProgram
    dependencies: "nx.DiGraph[str]"


def lower(
    version: Version,
    vocabulary: Vocabulary,
    identities: Identities,
    faults: list[Diagnostic],
    earlier: Sequence[Lowered],
) -> Lowered:
    before = len(faults)
    checker = Checker(version, vocabulary, faults, PHRASES, define)
    for provision in version.provisions:
        _place(checker, provision, Scope())
    required = [each for each in _all(checker) if each.node.kind in REQUIREMENTS]
    ids = identities.assign(version, required, faults)
    for placed in required:
        checker.requirement_ids[placed.provision.id].append(ids[placed])
    _follow_breaches(checker, _outlasting(earlier, set(ids.values())))
    for placed in _all(checker):
        with checker.reporting(placed.provision):
            _register(checker, placed)
    for name in _users_last(checker):
        first = checker.definitions[name][0]
        with checker.reporting(first.provision):
            checker.value(name, first.statement.span)
    changes: list[Change] = []
    checks: list[Check] = []
    for event, settings in vocabulary.settings.items():
        for setting in settings if event in vocabulary.events else ():
            with checker.reporting(None):
                changes.append(requirements.declared_change(checker, event, setting))
    for placed in _all(checker):
        with checker.reporting(placed.provision):
            if placed.node.kind in REQUIREMENTS:
                checks.append(requirements.check(checker, placed))
            elif placed.node.kind == "set":
                changes.append(requirements.change(checker, placed))
    unread = vocabulary.spoilt or any(each.stating("unparsed") for each in version.walk())
    _refuse_idle(checker, all_checked=len(faults) == before and not unread)
    live = [each for each in version.walk() if version.kind(each) != "deleted"]
    texts = {each.id: _text(version, each) for each in live if each.logic}
    duties = [each.requirement for each in checks if each.requirement.trigger.kind == "every"]
    recurring = tuple(sorted({each.performance.event for each in duties if each.performance}))
    transitional = tuple(sorted(version.transitional))
    edition = Edition(version.id, version.effective, version.assumed, version.draft, transitional, recurring)
    citations = {each.citation: each.id for each in live}
    checks = [identities.sharing(each) for each in checks]
    checks = with_cures(checks, checker.values, [each.program for each in earlier])
    calculating = {
        each.id: each.citation
        for each in live
        if each.stating(*LOGIC) and not each.stating(*REQUIREMENTS, "set", "exception")
    }
    users = calculators(calculating, checker.values, changes, checks)
    program = VersionProgram(edition, citations, texts, checker.values, tuple(changes), tuple(checks), users)
    checker.dependencies.add_nodes_from(version.by_id)
    return Lowered(program, checker.dependencies)


def _users_last(checker: Checker) -> list[str]:
    """Values after those that they mention, so that a long chain needs no deep recursion in any order."""
    mentions: nx.DiGraph[str] = nx.DiGraph()
    mentions.add_nodes_from(checker.definitions)
    for name, definitions in checker.definitions.items():
        phrases = (node for each in definitions for node in (each.node, *each.statement.rows))
        words = (part.text for node in phrases for part in node.walk() if not part.parts)
        mentions.add_edges_from((name, word) for word in words if word in checker.definitions)
    # A circle is left until last, and so reported from its first value.
    circling = {name for ring in nx.strongly_connected_components(mentions) if len(ring) > 1 for name in ring}
    return [
        *(name for name in nx.dfs_postorder_nodes(mentions) if name not in circling),
        *checker.definitions,
    ]


def _text(version: Version, provision: Provision) -> Text:
    holders = (provision, *version.ancestors(provision))
    readings = [(version.name(holder), each) for holder in holders for each in holder.readings]
    return Text(provision.citation, version.name(provision), provision.wording.text, tuple(readings))


def _all(checker: Checker) -> Iterator[Placed]:
    return (each for logic in checker.placed.values() for each in logic)


def _place(checker: Checker, provision: Provision, scope: Scope) -> None:
    """Give each statement the scope in force where it stands."""
    for statement in provision.statements:
        if statement.kind in ("unparsed", "given"):
            checker.vocabulary.excuse_unparsed(statement)
        if statement.kind in SCOPES:
            outer, scope = scope, Scope(spoilt=True)
            before = len(checker.faults)
            with checker.reporting(provision):
                scope = open_scope(statement, provision, outer, checker.vocabulary)
            for at in range(before, len(checker.faults)):
                checker.faults[at] = evolve(
                    checker.faults[at],
                    provision=provision.citation,
                    provision_id=provision.id,
                    version=checker.version.id,
                )
        elif statement.kind == "unparsed" and (word := scope_word(statement, checker.vocabulary.events)):
            # `only where` brings no names into reach, so any condition can stand in for its own.
            narrowed = (*scope.conditions, (Node("yes", (), "yes", statement.span), provision))
            scope = evolve(scope, conditions=narrowed) if word == "only" else Scope(spoilt=True)
        elif statement.kind in LOGIC:
            checker.placed[provision.id].append(Placed(statement, provision, scope))
        elif statement.kind in ("rulebook", "amendment"):
            with checker.reporting(provision):
                raise Fault(
                    "misplaced", "This line belongs at the margin", statement.span, "Remove its indentation."
                )
    stated = provision.stating(*STATED_KINDS)
    with checker.reporting(provision):
        if len(stated) > 1 or (
            stated and provision.stating(*LOGIC) and stated[0].kind not in ("judgement", "discretion")
        ):
            message = (
                "This provision has two kinds"
                if len(stated) > 1
                else f"This has logic, so it is not {stated[0].kind}"
            )
            raise Fault("misplaced", message, stated[-1].span, "Remove this line.")
        if provision.stating(*LOGIC) and any(
            each.stating("deleted") for each in checker.version.ancestors(provision)
        ):
            raise Fault(
                "misplaced", "This logic is part of a deleted provision", provision.span, "Remove it."
            )
        logic = provision.stating(*LOGIC, *SCOPES, "unparsed")
        if (
            len(logic) > 1
            and logic[-1].kind == "only_where"
            and logic[-2].kind in LOGIC
            and not any(
                part.stating(*LOGIC, "unparsed") for child in provision.children for part in child.walk()
            )
        ):
            hint = "`only where` narrows what comes after it. Move it above the logic that it limits."
            raise Fault("idle-override", "This limits nothing", logic[-1].span, hint)
    for child in provision.children:
        _place(checker, child, scope)


def _outlasting(earlier: Sequence[Lowered], present: set[str]) -> list[Requirement]:
    """The duties that only earlier versions have, which may still be open."""
    duties = {check.requirement.id: check.requirement for each in earlier for check in each.program.checks}
    return [each for name, each in duties.items() if each.performance and name not in present]


def _follow_breaches(checker: Checker, outlasting: Sequence[Requirement]) -> None:
    """Give each `when Rule X is breached` the names of X's scope, and the requirements that X has or had."""
    resolved: dict[Scope, Scope] = {}

    def resolve(scope: Scope) -> Scope:
        if scope.trigger is None or scope.trigger.kind != "breach" or scope.trigger.breaches:
            return scope
        if scope not in resolved:
            assert scope.holder is not None
            found = Scope(spoilt=True)
            with (
                checker.reporting(scope.holder),
                checker.working_out(
                    f"{checker.version.name(scope.holder)} ({scope.opening.text})", scope.opening.span
                ),
            ):
                found = follow(scope)
            resolved[scope] = found
        return resolved[scope]

    def follow(scope: Scope) -> Scope:
        assert scope.trigger is not None and scope.holder is not None
        followed = []
        for citation in scope.opening.parts[0].parts:
            under = checker.under(checker.cited(citation), *REQUIREMENTS)
            # A paragraph may follow any breach of the rule that it is part of.
            if not (under := [each for each in under if each.scope.opening is not scope.opening]):
                raise Fault(
                    "idle-override",
                    f"{citation.text} cannot be breached",
                    citation.span,
                    "Cite a requirement.",
                )
            followed += under
        scopes = [resolve(each.scope) for each in followed]
        if any(each.spoilt or each.trigger is None for each in scopes):
            raise AlreadyReported
        for each in followed:
            checker.depends_on(each.provision)
        parties = {_subject_party(checker, each, own) for each, own in zip(followed, scopes, strict=True)}
        users = [each for part in scope.holder.walk() for each in checker.placed.get(part.id, ())]
        users = [each for each in users if each.scope.opening is scope.opening]
        if len(parties - {""}) == 1 and all(each.node.kind == "set" for each in users):
            # Only a party has facts, so a breach by anyone else sets nothing.
            parties.discard("")
            pairs = [pair for pair in zip(followed, scopes, strict=True) if _subject_party(checker, *pair)]
            followed, scopes = [each for each, _ in pairs], [own for _, own in pairs]
        party = parties.pop() if len(parties) == 1 else ""
        shared = [
            field for field in scopes[0].own if field != AT and all(field in each.own for each in scopes)
        ]
        cited = {checker.cited(citation).id for citation in scope.opening.parts[0].parts}
        breaches = [requirement_id(checker, each) for each in followed]
        for old in (each for each in outlasting if not cited.isdisjoint(each.lineage)):
            assert old.performance is not None
            if party in ("", checker.vocabulary.events[old.performance.event].party):
                breaches.append(old.id)
        trigger = replace(scope.trigger, party=party, breaches=tuple(breaches))
        return evolve(
            scope, trigger=trigger, own=(*shared, AT), facts=checker.vocabulary.facts(party) if party else ()
        )

    for logic in checker.placed.values():
        logic[:] = [evolve(each, scope=resolve(each.scope)) for each in logic]


def _subject_party(checker: Checker, placed: Placed, scope: Scope) -> str:
    """The kind of party whose breach it would be."""
    named, clauses = placed.node.parts
    if is_duty(placed):
        performance = checker.vocabulary.events.get(named.text)
        return performance.party if performance else ""
    if clauses:
        owner = (
            checker.infer(clauses.parts[0], scope.for_rules()) if clauses.parts[0].kind == "NAME" else None
        )
        return owner.type.unit if owner and owner.type.kind == "party" else ""
    return scope.trigger.party if scope.trigger else ""


def _register(checker: Checker, placed: Placed) -> None:
    if placed.node.kind in DEFINITIONS:
        checker.definitions[defined_name(placed.node).text].append(placed)
        if placed.node.kind == "open_parameter":
            checker.vocabulary.type(placed.node.parts[2])  # its choices are known from the start
    elif placed.node.kind == "exception":
        for citation in placed.node.parts[0].parts:
            checker.exceptions[checker.cited(citation).id].append(placed)
    elif placed.node.kind in ("cap", "resharing"):
        checker.cited(placed.node.parts[0])


def _refuse_idle(checker: Checker, all_checked: bool) -> None:
    """Logic that can have no effect is surely not what its author meant."""
    for placed in _all(checker):
        with checker.reporting(placed.provision):
            # Logic that could not be checked may have used this. Where none is cited, none can have.
            if not all_checked and not _cites_no_logic(checker, placed):
                continue
            if placed.node.kind in _IDLE and placed not in checker.effective:
                message, hint = _IDLE[placed.node.kind]
                raise Fault("idle-override", message, placed.statement.span, hint)
            for citation in placed.node.parts[0].parts if placed.node.kind == "exception" else ():
                cited = checker.cited(citation)
                if (placed, cited.id) not in checker.switched_off and checker.under(cited, *LOGIC):
                    message = f"This switches off nothing in {citation.text}"
                    raise Fault("idle-override", message, citation.span, _IDLE["exception"][1])
            if placed.node.kind in DEFINITIONS and placed.scope.trigger:
                scope_conditions(checker, placed, placed.scope.for_rules())


def _cites_no_logic(checker: Checker, placed: Placed) -> bool:
    citations = placed.node.parts[0].parts if placed.node.kind == "exception" else ()
    return bool(citations) and not any(checker.under(checker.cited(each), *LOGIC) for each in citations)
