"""Choose the amendments that apply, cut them into stages and put those in order."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from itertools import groupby, pairwise

from attrs import evolve, frozen

from pursuant_compiler.provisions import BASE
from pursuant_grammar.diagnostics import Diagnostic, Fault, Span, did_you_mean
from pursuant_grammar.tree import Amendment, File, Node, Operation
from pursuant_runtime.errors import InputError

#: The rows that describe an amendment, as opposed to changing the text.
PARTICULARS = frozenset({"published", "effective", "draft", "after_amendment", "stage", "note"})


@frozen
class Stage:
    """What an amendment does on one day. It becomes one version."""

    id: str
    amendment: Amendment
    effective: date | None
    assumed: str
    published: date | None
    draft: bool
    operations: tuple[Operation, ...]
    span: Span
    #: The stages of the same day that are stated to come before it.
    follows: frozenset[str] = frozenset()

    @property
    def turn(self) -> tuple[date, bool]:
        """Stages with one turn have no order but the one they state. Drafts build on what is enacted."""
        return self.effective or date.max, self.draft


def rows(amendment: Amendment, kind: str) -> list[Node]:
    return [each.node for each in amendment.operations if each.node.kind == kind]


def is_draft(amendment: Amendment) -> bool:
    return bool(rows(amendment, "draft"))


def day_of(node: Node) -> date:
    try:
        return date.fromisoformat(node.text)
    except ValueError:
        raise Fault(
            "amendment-date", f"There is no such day as {node.text}", node.span, "Write year-month-day."
        ) from None


def requested(files: Sequence[File], drafts: Sequence[str]) -> set[Span]:
    """The amendments that `drafts` names by id or by file, each known by its first line."""
    by_path = {file.path: file for file in files}
    amendments = [amendment for file in files for amendment in file.amendments]
    wanted = set()
    for name in drafts:
        file = by_path.get(name)
        found = file.amendments if file else [each for each in amendments if each.id == name]
        if file and file.provisions and not file.header:
            remedy = "Indent new text under `insert` or `substitute`."
            line = file.provisions[0].span.line
            raise InputError("has a provision outside any amendment", remedy, file=name, line=line)
        if file and not found and not file.diagnostics:
            raise InputError("holds no amendment", 'Start it with: amendment my-id "Title"', file=name)
        if not file and not found:
            known = ", ".join(sorted({each.id for each in amendments if is_draft(each)}))
            remedy = f"Its drafts are {known}." if known else "It has no drafts."
            raise InputError(f"The rulebook has no draft `{name}`", f"{remedy} A file's name ends in .rules.")
        wanted |= {amendment.span for amendment in found}
    return wanted


def schedule(
    amendments: Sequence[Amendment],
    wanted: set[Span],
    start: date,
    known_at: date | None,
    faults: list[Diagnostic],
) -> list[Stage]:
    """The stages to apply, in an order that depends on no file's name."""
    stages: dict[str, list[Stage]] = {}
    for amendment in amendments:
        if is_draft(amendment) and amendment.span not in wanted:
            continue
        try:
            _check_id(amendment, stages)
            stages[amendment.id] = _stages(amendment, start)
        except Fault as fault:
            faults.append(fault.diagnostic)
    applied = [
        stage
        for each in stages.values()
        for stage in each
        if not known_at or stage.amendment.span in wanted or (stage.published or each[0].turn[0]) <= known_at
    ]
    faults += _misordered(stages, {amendment.id for amendment in amendments})
    applied.sort(key=lambda stage: (stage.turn, stage.id))
    turns = groupby(applied, key=lambda stage: stage.turn)
    return [stage for _, together in turns for stage in _in_stated_order(list(together), faults)]


def _check_id(amendment: Amendment, earlier: dict[str, list[Stage]]) -> None:
    if amendment.id == BASE or amendment.id in earlier:
        related = [("the other one", stage.amendment.span) for stage in earlier.get(amendment.id, [])[:1]]
        message = f"Another version is already called {amendment.id}"
        raise Fault("duplicate-amendment", message, amendment.span, "Give it an id of its own.", related)


def _only(amendment: Amendment, kind: str) -> Node | None:
    found = rows(amendment, kind)
    if len(found) > 1:
        message, related = f"{amendment.id} has two `{kind}` dates", [("the first", found[0].span)]
        hint = "Keep one. Put what starts on another day under `from DATE`."
        raise Fault("amendment-date", message, found[1].span, hint, related)
    return found[0] if found else None


def _stages(amendment: Amendment, start: date) -> list[Stage]:
    effective, published = _only(amendment, "effective"), _only(amendment, "published")
    later = [each for each in amendment.operations if each.node.kind == "stage"]
    own = [each for each in amendment.operations if each.node.kind not in PARTICULARS]
    # These speak of the whole amendment, whichever day a part of it starts on.
    throughout = [
        each
        for each in own
        if each.node.kind == "update_references"
        or (each.node.kind == "transitional" and not any(each.node.parts))
    ]
    has_own = not later or len(own) > len(throughout)
    if not effective and has_own and (later or not is_draft(amendment)):
        hint = "Add a line such as `effective 2016-02-05`" + ("." if later else ", or `draft`.")
        raise Fault("amendment-date", f"{amendment.id} does not say when it starts", amendment.span, hint)

    days: dict[date | None, tuple[Node | None, list[Operation]]] = {}
    first = day_of(effective.parts[0]) if effective else None
    if has_own:
        days[first] = effective, own
    for part in later:
        for each in part.operations:
            if each.node.kind in PARTICULARS - {"note"}:
                hint = "Indent it directly under `amendment`."
                raise Fault("misplaced", "This line speaks of the whole amendment", each.node.span, hint)
        _, operations = days.setdefault(day_of(part.node.parts[0]), (part.node, list(throughout)))
        operations += [each for each in part.operations if each.node.kind != "note"]

    stages = []
    for day, (dated, operations) in sorted(days.items(), key=lambda item: item[0] or date.max):
        if day and dated and day < start:
            message = f"{amendment.id} starts on {day}, before the rulebook does"
            raise Fault("amendment-date", message, dated.span, f"The rulebook is in force from {start}.")
        stages.append(
            Stage(
                amendment.id if day == first else f"{amendment.id}@{day}",
                amendment,
                day,
                dated.parts[1].string if dated else "",
                day_of(published.parts[0]) if published else None,
                is_draft(amendment),
                tuple(operations),
                dated.span if dated and day != first else amendment.span,
            )
        )
    return stages


def _misordered(stages: dict[str, list[Stage]], known: Iterable[str]) -> Iterator[Diagnostic]:
    for name, own in stages.items():
        for row in rows(own[0].amendment, "after_amendment"):
            other = row.parts[0]
            if other.text not in known and other.text != BASE:
                hint = did_you_mean(other.text, known, "Give the id that follows `amendment`.")
                yield Diagnostic("amendment-order", f"There is no amendment {other.text}", other.span, hint)
            elif other.text in stages and (theirs := stages[other.text][0]).turn > own[-1].turn:
                yield Diagnostic(
                    "amendment-order",
                    f"{name} is to follow {other.text}, which applies later",
                    row.span,
                    "`after` orders the amendments of one day, and a draft follows that day's others.",
                    related=(("applies later", theirs.span),),
                )


def _in_stated_order(stages: list[Stage], faults: list[Diagnostic]) -> list[Stage]:
    if not any(rows(stage.amendment, "after_amendment") for stage in stages):
        return stages
    import networkx as nx

    by_name = {stage.amendment.id: stage for stage in stages}
    graph: nx.DiGraph[str] = nx.DiGraph()
    graph.add_nodes_from(by_name)
    stated = {
        (row.parts[0].text, name): row.span
        for name, stage in by_name.items()
        for row in rows(stage.amendment, "after_amendment")
        if row.parts[0].text in by_name
    }
    graph.add_edges_from(stated)
    while not nx.is_directed_acyclic_graph(graph):
        circle = [(edge[0], edge[1]) for edge in nx.find_cycle(graph)]
        names = " after ".join([circle[0][0], *(first for first, _ in reversed(circle))])
        related = tuple((f"follows {edge[0]}", stated[edge]) for _, edge in pairwise(circle))
        message, hint = f"The order runs in a circle: {names}", "Remove one `after`."
        faults.append(Diagnostic("amendment-order", message, stated[circle[0]], hint, related=related))
        graph.remove_edge(*circle[0])
    earlier: dict[str, frozenset[str]] = defaultdict(frozenset)
    for name in nx.lexicographical_topological_sort(graph):
        earlier[name] = frozenset[str]().union(
            *(earlier[each] | {by_name[each].id} for each in graph.pred[name])
        )
    return [evolve(by_name[name], follows=follows) for name, follows in earlier.items()]
