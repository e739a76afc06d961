"""Run one example, and say where it differs from what it expects."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime
from typing import Any

from attrs import define, field

from pursuant.reports.phrases import when
from pursuant.testing.examples import Example
from pursuant.testing.expected_values import differences, picked
from pursuant_compiler.header import Header
from pursuant_compiler.provisions import History, Version
from pursuant_compiler.symbols.literals import as_data
from pursuant_grammar.diagnostics import Fault, Span
from pursuant_grammar.tree import Node, Statement
from pursuant_runtime.budget import OverBudget
from pursuant_runtime.calculate import Evaluation, evaluate
from pursuant_runtime.errors import InputError
from pursuant_runtime.evaluation.validator import Validator
from pursuant_runtime.ingest.log import Log
from pursuant_runtime.monitor.check import check_log, settings_for
from pursuant_runtime.program.declarations import Edition
from pursuant_runtime.results.findings import Finding
from pursuant_runtime.values.formatting import as_text
from pursuant_runtime.values.numbers import exactly
from pursuant_runtime.values.unknown import is_known


@define
class ExampleResult:
    example: Example
    #: Each thing that went wrong, with the line that expected otherwise.
    problems: list[tuple[Span, str]] = field(factory=list)
    findings: list[Finding] = field(factory=list)  # those of the provisions that it names
    expected: list[Finding] = field(factory=list)  # those that a line of it expects
    evaluations: list[Evaluation] = field(factory=list)
    over_budget: bool = False  # it was refused, and so shows nothing about the rule

    @property
    def passed(self) -> bool:
        return not self.problems


def _rows(statement: Statement, *kinds: str) -> list[Node]:
    return [row for row in statement.rows if row.kind in kinds]


class Runner:
    def __init__(self, history: History, header: Header, validator: Validator, explain: bool = False) -> None:
        self.history = history
        self.header = header
        self.validator = validator
        self.explain = explain

    def run(self, example: Example) -> ExampleResult:
        result = ExampleResult(example)
        statement = example.statement
        of_findings = _rows(statement, "expect_finding", "expect_nothing")
        of_values = _rows(statement, "expect_value", "expect_undetermined")
        try:
            if not of_findings and not of_values:
                result.problems.append(
                    (example.span, "It expects nothing, so it cannot fail. Add an `expect` line.")
                )
            if of_findings:
                self._judge(example, of_findings, result)
            elif events := _rows(statement, "example_event"):
                result.problems.append(
                    (events[0].span, "No finding is expected, and values do not read events.")
                )
            if of_values:
                for version, held in self._versions(example):
                    self._calculate(version, held, result)
        except Fault as fault:
            result.problems.append(
                (fault.diagnostic.span, f"{fault.diagnostic.message}. {fault.diagnostic.hint}")
            )
        except InputError as error:
            events = _rows(statement, "example_event")
            span = events[error.line - 1].span if error.line and error.line <= len(events) else example.span
            error.line = None
            result.over_budget = isinstance(error, OverBudget)
            result.problems.append((span, str(error)))
        result.problems = list(dict.fromkeys(result.problems))
        return result

    # ------------------------------------------------------------------ events

    def _judge(self, example: Example, expectations: Sequence[Node], result: ExampleResult) -> None:
        statement, header = example.statement, self.header
        validator = self.validator.until(example.version.id)
        events = [
            {**(as_data(fields, header) if fields else {}), "type": name.text, "at": as_data(at, header)}
            for at, name, fields in (row.parts for row in _rows(statement, "example_event"))
        ]
        as_of = next((as_data(row.parts[0], header) for row in _rows(statement, "example_as_of")), None)
        covers = [name.text for row in _rows(statement, "example_covers") for name in row.parts[0].parts]
        report = check_log(
            validator,
            Log(validator.schema, events),
            settings_for(validator, as_of, True, self.explain, covers),
        )
        if strays := [*report.tally.unknown_types, *report.tally.unknown_fields]:
            result.problems.append((example.span, f"The rulebook does not declare: {', '.join(strays)}"))
        if not report.tally.judged:
            result.problems.append((example.span, "It has no event to judge."))
        named: set[str] = set()
        for row in expectations:
            provisions = self._provisions(example, row)
            named |= provisions
            found = [finding for finding in report.findings if finding.provision_id in provisions]
            if row.kind == "expect_nothing":
                unwanted = [each for each in found if not row.parts[1] or each.subject == row.parts[1].string]
                if unwanted:
                    result.problems.append((row.span, f"Expected no finding, and got {_described(unwanted)}"))
            elif matching := [finding for finding in found if self._matches(finding, row)]:
                result.expected += matching
            else:
                result.problems.append(
                    (row.span, f"Expected {row.text.removeprefix('expect ')}, and got {_described(found)}")
                )
        result.findings = [finding for finding in report.findings if finding.provision_id in named]
        surprises = [
            each for each in result.findings if each.status == "breached" and each not in result.expected
        ]
        if surprises and not result.problems:
            result.problems.append((example.span, f"No line expects {_described(surprises)}"))

    def _provisions(self, example: Example, row: Node) -> set[str]:
        """The ids of the provision that a line is about and of its parts, in any version."""
        cited = example.version.find(row.parts[0].text) if row.parts[0] else example.provision
        if cited is None:
            raise Fault(
                "dangling-reference",
                f"There is no {row.parts[0].text}",
                row.parts[0].span,
                "Check the number.",
            )
        held = (version.by_id.get(cited.id) for version in self.history.versions)
        parts = [part for provision in held if provision for part in provision.walk()]
        if not any(part.stating("require", "forbid") for part in parts):
            message = f"{example.version.name(cited)} requires nothing, so it has no findings"
            raise Fault("no-scope", message, row.span, "Name the provision whose finding you expect.")
        return {part.id for part in parts}

    def _matches(self, finding: Finding, row: Node) -> bool:
        _, status, *details = row.parts
        if not (
            finding.excepted_by
            if status.text == "excepted"
            else finding.status == status.text.replace(" ", "_")
        ):
            return False
        for word, value in (detail.parts for detail in details):
            wanted: Any = value.text if word.text == "missing" else as_data(value, self.header)
            matches = {
                "for": finding.subject == wanted,
                "key": finding.key == wanted,
                "missing": wanted in finding.missing,
                "due": finding.due == wanted,
                "at": (finding.at if isinstance(wanted, datetime) else finding.at.date()) == wanted,
            }
            if not matches[word.text]:
                return False
        return True

    # ------------------------------------------------------------------ values

    def _versions(self, example: Example) -> Iterator[tuple[Version, Statement]]:
        if days := _rows(example.statement, "example_on"):
            day: date = as_data(days[0].parts[0], self.header)
            edition = self.validator.until(example.version.id).in_force(day)
            version = next(each for each in self.history.versions if each.id == edition.id)
            yield (
                version,
                next((held for each, _, held in example.held_by if each is version), example.statement),
            )
        else:
            yield from ((version, held) for version, _, held in example.held_by)

    def _calculate(self, version: Version, statement: Statement, result: ExampleResult) -> None:
        validator, header = self.validator, self.header
        edition = next(each for each in validator.editions if each.id == version.id)
        facts: dict[str, Any] = {}
        for row in _rows(statement, "example_facts"):
            facts |= as_data(row.parts[0], header)
        rows = _rows(statement, "expect_value", "expect_undetermined")
        calls = [self._call(row.parts[0], edition) for row in rows]
        # Several values may be expected of one set of facts, each taking its own.
        calculations = validator.logic(edition).calculations
        accepted = {
            name: {each.name for each in calculations[name][0].accepts} if name in calculations else set()
            for name, _ in calls
        }
        where = f" in version {version.id}" if len(validator.editions) > 1 else ""
        for row, (name, arguments) in zip(rows, calls, strict=True):
            others = set().union(*accepted.values()) - accepted[name]
            own = {fact: value for fact, value in facts.items() if fact not in others}
            evaluation = evaluate(validator, name, own | arguments, edition, explain=self.explain)
            result.evaluations.append(evaluation)
            with exactly():
                value, kind = picked(row.parts[0], evaluation.partial, evaluation.type, header)
                if row.kind == "expect_value":
                    faults = list(
                        differences(row.parts[1], value, kind, row.parts[0].text, header, validator.schema)
                    )
                elif is_known(value):
                    got = as_text(value, kind, validator.schema)
                    faults = [f"Expected {row.parts[0].text} to be undetermined, and got {got}"]
                else:
                    faults = []
            result.problems += [(row.span, fault + where) for fault in faults]

    def _call(self, node: Node, edition: Edition) -> tuple[str, dict[str, Any]]:
        """The value that a line names, and any inputs that it gives in brackets."""
        while node.kind in ("field_of", "item_of"):
            node = node.parts[0]
        if node.kind == "NAME":
            return node.text, {}
        if node.kind != "call":
            raise Fault(
                "bad-literal", "An example expects a named value", node.span, "Give the value a name."
            )
        callee, *arguments = node.parts
        found = self.validator.logic(edition).calculations.get(callee.text)
        names = [each.name for each in found[0].accepts] if found else []
        given = {}
        for position, argument in enumerate(arguments):
            if argument.kind == "entry":
                given[argument.parts[0].string] = as_data(argument.parts[1], self.header)
            else:
                given[names[position] if position < len(names) else f"input {position + 1}"] = as_data(
                    argument, self.header
                )
        return callee.text, given


def _described(findings: Sequence[Finding]) -> str:
    def one(finding: Finding) -> str:
        due = f", due {when(finding.due)}" if finding.due else ""
        key = f', key "{finding.key}"' if finding.key else ""
        status = "excepted" if finding.excepted_by else finding.status.replace("_", " ")
        line = f'{finding.rule} {status} for "{finding.subject}"{key}{due}, at {when(finding.at)}'
        return line if finding.status == "complied" else f"{line} ({finding.message})"

    more = f"; and {len(findings) - 5} more" if len(findings) > 5 else ""
    return "; ".join(map(one, findings[:5])) + more or "no finding"
