"""A typed program as text, for a person who works on the compiler.

Two expressions print alike only if they calculate alike, so the text also serves as a key.
"""

from collections.abc import Iterable, Iterator
from datetime import date, time
from decimal import Decimal
from typing import Any

from pursuant_runtime.program.nodes import (
    Apply,
    Expression,
    FieldOf,
    Function,
    ListOf,
    Literal,
    Program,
    Quiet,
    RecordOf,
    Sourced,
    Use,
    Variable,
    VersionProgram,
)
from pursuant_runtime.values.unknown import Unknown


def printed(expression: Expression) -> str:
    """One expression, on one line."""
    parts = [printed(part) for part in expression.parts]
    match expression:
        case Literal(value=value):
            return _value(value)
        case Variable(name=name):
            return name
        case FieldOf(name=name):
            return f"{parts[0]}.{name}"
        case Apply(operation=name) if not name.isidentifier():
            return f"({parts[0]} {name} {parts[1]})"
        case Apply(operation=name, arguments=arguments, keywords=keywords):
            named = _labelled(dict(keywords), parts[len(arguments) :])
            return f"{name}({', '.join([*parts[: len(arguments)], *named])})"
        case Use(name=name):
            return f"@{name}({', '.join(parts)})"
        case Function(parameters=parameters):
            return f"({', '.join(parameters)}) -> {parts[0]}"
        case RecordOf(fields=fields):
            return f"{{{', '.join(_labelled(map(repr, dict(fields)), parts))}}}"
        case ListOf():
            return f"[{', '.join(parts)}]"
        case Sourced(provision_id=provision_id):
            return f"<{provision_id}: {parts[0]}>"
        case Quiet():
            return f"<quietly {parts[0]}>"
    raise TypeError(expression)


def _labelled(labels: Iterable[str], parts: Iterable[str]) -> list[str]:
    return [f"{label}: {part}" for label, part in zip(labels, parts, strict=True)]


def _value(value: Any) -> str:
    if type(value) is Unknown:
        word = "not given" if value.absent else "opinion" if value.opinions else "unknown"
        return f"<{word} {', '.join(map(repr, sorted(value.missing | value.opinions)))}>"
    if isinstance(value, date | time):
        return value.isoformat()
    return str(value) if isinstance(value, Decimal) else repr(value)


def listing(program: Program) -> str:
    """Every version, with its values, settings and requirements."""
    return "".join(f"{line}\n" for version in program.versions for line in _lines(version))


def _lines(version: VersionProgram) -> Iterator[str]:
    yield f"version {version.edition.id}"
    for name, value in version.values.items():
        yield f"  value {name}({', '.join(value.calculation.inputs)}): {value.calculation.type}"
        yield f"    is {printed(value.body)}"
    for change in version.changes:
        yield f"  set {change.setting.fact} on {change.setting.event or 'a breach'}"
        yield f"    where {printed(change.applies)}"
        yield f"    to {printed(change.value)}"
    for check in version.checks:
        trigger = check.requirement.trigger
        yield f"  requirement {check.requirement.id} on {trigger.event or trigger.kind}"
        exceptions = [(f"unless {rule}:", holds) for rule, holds in check.exceptions]
        parts = [("watch", check.watch), ("where", check.applies), *exceptions, ("gives", check.outcome)]
        yield from (f"    {label} {printed(part)}" for label, part in parts if part)
