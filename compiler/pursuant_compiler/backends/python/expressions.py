"""Typed expressions as Python expressions."""

from collections.abc import Mapping

from pursuant_compiler.backends.python.code import (
    BIT_AND,
    BIT_OR,
    COMPARISON,
    LAMBDA,
    PRODUCT,
    SUM,
    UNARY,
    Code,
    call,
    identifier,
    infix,
    quoted,
)
from pursuant_compiler.backends.python.constants import Constants
from pursuant_runtime.program.nodes import (
    APPLIES,
    EVENT,
    PARTY,
    WORLD,
    Apply,
    Expression,
    FieldOf,
    Function,
    ListOf,
    Literal,
    Quiet,
    RecordOf,
    Sourced,
    Use,
    Variable,
)
from pursuant_runtime.program.operations import group_of

_OPERATORS = {"+": SUM, "-": SUM, "*": PRODUCT}
#: `and` and `or` cannot be taught a third value, but these can.
_CONNECTIVES = {"all_hold": ("&", BIT_AND), "any_holds": ("|", BIT_OR)}
#: Python nests `a | b | c` and cannot compile a long run of it, whereas a call takes any number of arguments.
MAX_INFIX = 8


class Translator:
    """Translates the expressions of one function."""

    def __init__(self, constants: Constants, functions: Mapping[str, str], outer: set[str]) -> None:
        self.constants = constants
        self.functions = functions  # the Python name of each value
        self.outer = outer  # the names in use around this function
        self.variables = {EVENT: "event", PARTY: "party", WORLD: "world", APPLIES: "applies"}
        self._locals: set[str] = set()

    def __contains__(self, name: object) -> bool:
        return name in self._locals or name in self.outer or name in self.constants.taken

    def bind(self, variable: str) -> str:
        if variable not in self.variables:
            name = self.variables[variable] = identifier(variable.partition("$")[0], self)
            self._locals.add(name)
        return self.variables[variable]

    def code(self, expression: Expression) -> Code:
        match expression:
            case Literal(value=value):
                return self.constants.value(value, expression.type)
            case Variable(name=name):
                return Code(self.variables[name])
            case FieldOf(record=record, name=name):
                return self.code(record).then(f"[{quoted(name)}]")
            case Apply():
                return self.application(expression)
            case Use(name=name, inputs=inputs):
                return call(self.functions[name], Code("world"), *map(self.code, inputs))
            case Function(parameters=parameters, body=body):
                names = ", ".join(map(self.bind, parameters))
                return self.code(body).after(f"lambda {names}: " if names else "lambda: ", LAMBDA)
            case RecordOf(fields=fields):
                return Code("{", [self.code(value).after(f"{quoted(name)}: ") for name, value in fields], "}")
            case ListOf(items=items):
                return Code("[", [self.code(item) for item in items], "]")
            case Sourced(body=body) | Quiet(body=body):
                return self.code(body)
        raise TypeError(expression)

    def application(self, expression: Apply) -> Code:
        operation = expression.operation
        arguments = [self.code(argument) for argument in expression.arguments]
        if group_of(expression) == "comparison":
            return infix(operation, arguments, COMPARISON)
        if operation == "*" and all(each.type.kind in ("whole", "number") for each in expression.arguments):
            # Python's whole numbers have no limit on their digits, as decimals do.
            return call(self.constants.runtime("multiply"), *arguments)
        if operation in _OPERATORS:
            return infix(operation, arguments, _OPERATORS[operation])
        if operation == "minus":
            return arguments[0].within(UNARY + 1).after("-", UNARY)
        is_eager = not any(isinstance(each, Function) for each in expression.arguments)
        if operation in _CONNECTIVES and is_eager and len(arguments) <= MAX_INFIX:
            return infix(_CONNECTIVES[operation][0], arguments, _CONNECTIVES[operation][1])
        keywords = {name: self.code(value) for name, value in expression.keywords}
        return call(self.constants.runtime(operation), *arguments, **keywords)
