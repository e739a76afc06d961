"""Which duties to pay ask again for a debt that was breached, rather than for a new one."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cache

import networkx as nx
from attrs import evolve
from msgspec.structs import replace

from pursuant_compiler.analysis.amounts import Amounts
from pursuant_compiler.analysis.forms import Forms
from pursuant_runtime.program.nodes import Check, Expression, Value, VersionProgram

#: A duty to pay, by its version and its requirement's id. The version in hand is "".
_Duty = tuple[str, str]


def with_cures(
    checks: Sequence[Check], values: Mapping[str, Value], earlier: Sequence[VersionProgram]
) -> list[Check]:
    """The same checks, with `Performance.cures` and `cures_earlier` filled in.

    A duty keeps the version under which it arose, so the debt may be that of any `earlier` one.
    """
    if not any(check.requirement.trigger.breaches for check in payments_of(checks).values()):
        return list(checks)
    debts = _Debts(checks, values, earlier)

    def marked(check: Check) -> Check:
        requirement, own = check.requirement, check.requirement.performance
        cured = debts.cured_by(requirement.id)
        if not cured or own is None:
            return check
        cures = tuple(name for version, name in cured if not version)
        performance = replace(own, cures=cures, cures_earlier=tuple(each for each in cured if each[0]))
        return evolve(check, requirement=replace(requirement, performance=performance))

    return [marked(check) for check in checks]


def payments_of(checks: Sequence[Check]) -> dict[str, Check]:
    """The duties to pay, by their requirements' ids."""
    return {check.requirement.id: check for check in checks if check.term("amount")}


def amount_of(payment: Check) -> Expression:
    amount = payment.term("amount")
    assert amount is not None
    return amount


def are_paid_alike(first: Check, second: Check) -> bool:
    one, other = first.requirement.performance, second.requirement.performance
    return one is not None and other is not None and (one.event, one.total) == (other.event, other.total)


def is_debt(payment: Check) -> bool:
    """A duty to have paid `beforehand` uses nothing up, so nothing is owed under it."""
    assert payment.requirement.performance is not None
    return payment.requirement.performance.earlier != "standing"


class _Debts:
    """The duties to pay of every version so far, with an edge from each to those whose debt it asks for."""

    def __init__(
        self, checks: Sequence[Check], values: Mapping[str, Value], earlier: Sequence[VersionProgram]
    ) -> None:
        self.forms, self.payments = Forms(values), payments_of(checks)
        self.asked = {("", name): self.forms.of(amount_of(check)) for name, check in self.payments.items()}
        self.editions = defaultdict(list, {name: [("", check)] for name, check in self.payments.items()})
        self.cures: nx.DiGraph[_Duty] = nx.DiGraph()
        for version in earlier:
            self._add_earlier(version)
        self.cures.add_nodes_from(self.asked)
        self._find_cures()

    def _add_earlier(self, version: VersionProgram) -> None:
        self.forms.turn_to(version.values)
        for name, old in payments_of(version.checks).items():
            duty, new, performance = (
                (version.edition.id, name),
                self.payments.get(name),
                old.requirement.performance,
            )
            assert performance is not None
            # An amount that is written as it was is the same one, whatever its values have become.
            unchanged = new and amount_of(new).text == amount_of(old).text
            self.asked[duty] = self.asked["", name] if unchanged else self.forms.of(amount_of(old))
            self.editions[name].append((version.edition.id, old))
            cured = [*((version.edition.id, each) for each in performance.cures), *performance.cures_earlier]
            self.cures.add_edges_from((duty, each) for each in cured)

    def _followed_by(self, name: str) -> list[_Duty]:
        check = self.payments[name]
        return [
            (version, breach)
            for breach in dict.fromkeys(check.requirement.trigger.breaches)
            for version, breached in self.editions[breach]
            if are_paid_alike(check, breached) and is_debt(check) and is_debt(breached)
        ]

    def _find_cures(self) -> None:
        """A duty may ask for the breached amount, or for that of any duty which the breached one cures."""
        asks_again = cache(Amounts(self.forms).asks_again)
        waiting = [(("", name), breached) for name in self.payments for breached in self._followed_by(name)]
        while found := [
            (duty, breached)
            for duty, breached in waiting
            if not self.cures.has_edge(duty, breached)
            and (
                asks_again(self.asked[duty], self.asked[breached])
                or any(
                    asks_again(self.asked[duty], self.asked[each])
                    for each in nx.descendants(self.cures, breached)
                )
            )
        ]:
            self.cures.add_edges_from(found)

    def cured_by(self, name: str) -> list[_Duty]:
        followed = self._followed_by(name) if name in self.payments else []
        return [each for each in followed if self.cures.has_edge(("", name), each)]
