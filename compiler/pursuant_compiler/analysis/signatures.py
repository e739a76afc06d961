"""Hold a typed expression to the signatures in the table of operations."""

from collections.abc import Iterator

from pursuant_compiler.symbols.compatibility import common, fits
from pursuant_runtime.program.nodes import Apply, Expression
from pursuant_runtime.program.operations import operation
from pursuant_runtime.program.signatures import Alike, Callback, Holding, Lazy, OneOf, Pattern, Signature
from pursuant_runtime.values.schema import NOTHING, Type


def misfits(expression: Expression) -> Iterator[Apply]:
    """The calls that fit no signature of their operation. The checker and the passes must leave none."""
    for part in expression.walk():
        if isinstance(part, Apply) and not any(
            _fits(part, each) for each in operation(part.operation).signatures
        ):
            yield part


def _fits(call: Apply, signature: Signature) -> bool:
    patterns = signature.parameters(len(call.arguments))
    if patterns is None or not dict(call.keywords).keys() <= signature.keywords.keys():
        return False
    wanted = [*patterns, *(signature.keywords[name] for name, _ in call.keywords), signature.result]
    given = [*(part.type for part in call.parts), call.type]
    bound: dict[str, Type] = {}
    return all(_matches(kind, pattern, bound) for kind, pattern in zip(given, wanted, strict=True))


def _matches(kind: Type, pattern: Pattern, bound: dict[str, Type]) -> bool:
    """`bound` holds what each type variable has stood for so far."""
    if kind == NOTHING:
        return True  # `nothing`, and an item of `[]`, can stand for a value of any type
    match pattern:
        case Lazy(result=result):
            is_put_off = kind.kind == "function" and not kind.fields
            return _matches(kind.element if is_put_off else kind, result, bound)
        case Callback(parameters=parameters, result=result):
            if kind.kind != "function" or len(kind.fields) != len(parameters):
                return False
            pairs = zip(
                (*(each.type for each in kind.fields), kind.element), (*parameters, result), strict=True
            )
            return all(_matches(given, wanted, bound) for given, wanted in pairs)
        case Holding(kind=holder, item=item):
            return kind.kind == holder and _matches(kind.element, item, bound)
        case OneOf(kinds=kinds) | Alike(kinds=kinds) if kinds and kind.kind not in kinds:
            return False
        case Alike(name=name):
            known = bound.get(name, kind)
            wider = common(known, kind) or (known if fits(kind, known) else None)
            bound[name] = wider or known
            return wider is not None
    return True
