"""Python source that breaks across lines where a person would break it."""

import keyword
import re
from collections.abc import Container, Sequence

WIDTH = 110

# Python's precedence, loosest first.
LAMBDA, OR, AND, NOT, COMPARISON, BIT_OR, BIT_AND, SUM, PRODUCT, UNARY, ATOM = range(11)


class Code:
    """An expression: `opening`, then `items` with `separator` between them, then `closing`."""

    def __init__(
        self,
        opening: str,
        items: Sequence["Code"] = (),
        closing: str = "",
        separator: str = ",",
        precedence: int = ATOM,
    ) -> None:
        self.opening = opening
        self.items = items
        self.closing = closing
        self.separator = separator
        self.precedence = precedence
        between = ", " if separator == "," else f" {separator} "
        self.flat: str = opening + between.join(item.flat for item in items) + closing

    def after(self, prefix: str, precedence: int | None = None) -> "Code":
        """The same code with something in front, such as a keyword's name."""
        if self.separator != "," and not self.opening:
            return Code(prefix, [self], separator="", precedence=precedence or LAMBDA)
        rank = self.precedence if precedence is None else precedence
        return Code(prefix + self.opening, self.items, self.closing, self.separator, rank)

    def then(self, suffix: str) -> "Code":
        inner = self.within(ATOM)
        return Code(inner.opening, inner.items, inner.closing + suffix, inner.separator)

    def within(self, precedence: int) -> "Code":
        """In brackets, if it binds more loosely than this."""
        if self.precedence >= precedence:
            return self
        if self.separator not in (",", "") and not self.opening:
            return Code("(", self.items, ")", self.separator)
        return Code("(", [self], ")", separator="")

    def lines(self, indent: str, lead: str = "", tail: str = "") -> list[str]:
        if not self.items or len(indent + lead + self.flat + tail) <= WIDTH:
            return [indent + lead + self.flat + tail]
        inner = indent + "    "
        if self.separator == "":
            return self.items[0].lines(indent, lead + self.opening, self.closing + tail)
        if self.separator == ",":
            closing = self.closing.removeprefix(",")
            body = _filled(self.items, inner)
            return [indent + lead + self.opening, *body, indent + closing + tail]
        body = self.items[0].lines(inner)
        for item in self.items[1:]:
            body += item.lines(inner, f"{self.separator} ")
        return [indent + lead + (self.opening or "("), *body, indent + (self.closing or ")") + tail]


def _filled(items: Sequence[Code], indent: str) -> list[str]:
    """Arguments on one line if they fit, a long run of small ones packed, and otherwise one to a line."""
    together = indent + ", ".join(item.flat for item in items) + ","
    if len(together) <= WIDTH:
        return [together]
    if len(items) < 10 or any(len(item.flat) > WIDTH // 2 for item in items):
        return [line for item in items for line in item.lines(indent, tail=",")]
    lines = [indent + items[0].flat + ","]
    for item in items[1:]:
        if len(lines[-1]) + len(item.flat) + 2 <= WIDTH:
            lines[-1] += f" {item.flat},"
        else:
            lines.append(f"{indent}{item.flat},")
    return lines


def call(function: str, *arguments: Code, **keywords: Code) -> Code:
    named = [value.after(f"{name}=") for name, value in keywords.items()]
    return Code(f"{function}(", [*arguments, *named], ")")


def infix(operator: str, operands: Sequence[Code], precedence: int) -> Code:
    # Comparisons would chain, and everything else groups to the left.
    first = operands[0].within(precedence + (precedence == COMPARISON))
    return Code(
        "", [first, *(each.within(precedence + 1) for each in operands[1:])], "", operator, precedence
    )


def quoted(text: str) -> str:
    """A string literal, in double quotes where that needs no more escapes."""
    literal = repr(text)
    return f'"{literal[1:-1]}"' if literal[0] == "'" and '"' not in text and "'" not in text else literal


def identifier(text: str, taken: Container[str]) -> str:
    """A Python name that resembles some text, and is not yet taken."""
    stem = re.sub(r"[^A-Za-z0-9]+", "_", text).strip("_") or "item"
    stem = f"n{stem}" if stem[0].isdigit() else stem
    name, number = stem, 1
    while name in taken or keyword.iskeyword(name):
        number += 1
        name = f"{stem}_" if number == 2 else f"{stem}_{number - 1}"
    return name
