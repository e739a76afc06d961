"""Lists and per-party amounts."""

from collections.abc import Callable
from decimal import Decimal, Inexact
from typing import Any

from pursuant_runtime.errors import InputError
from pursuant_runtime.evaluation.operations.amounts import divide, higher, lower, whole
from pursuant_runtime.evaluation.operations.choices import all_hold, any_holds, not_given, same, strict
from pursuant_runtime.values.formatting import digits
from pursuant_runtime.values.numbers import LARGEST_BITS
from pursuant_runtime.values.unknown import Unknown, blend, is_known

#: The longest list that a rule may generate, and the most times that it may repeat a step.
MAX_GENERATED = 100_000

Each = Callable[[Any], Any]


def within_limit(count: int) -> int:
    if count > MAX_GENERATED:
        cause = f"a list of {count:,} items is over the limit of {MAX_GENERATED:,}"
        raise InputError(cause, "Check the figures that it is made from.")
    return count


@strict
def numbers_from(first: Any, last: Any) -> list[int]:
    first, last = whole(first, "the first number"), whole(last, "the last number")
    within_limit(last - first + 1)
    return list(range(first, last + 1))


@strict
def joined(first: list[Any], second: list[Any]) -> list[Any]:
    within_limit(len(first) + len(second))
    return first + second


@strict
def amounts_of(amounts: dict[str, Any]) -> list[Any]:
    return [amounts[name] for name in sorted(amounts)]


@strict
def entries_of(amounts: dict[str, Any]) -> list[dict[str, Any]]:
    return [{"name": name, "amount": amounts[name]} for name in sorted(amounts)]


@strict
def where(items: list[Any], condition: Each) -> Any:
    tests = [condition(item) for item in items]
    if any(type(test) is Unknown for test in tests):
        return blend(tests)
    return [item for item, test in zip(items, tests, strict=True) if test]


@strict
def sorted_by(items: list[Any], key: Each, descending: bool) -> Any:
    """Ties keep their order."""
    keys = [key(item) for item in items]
    if not is_known(keys):
        return blend(keys)
    return [items[index] for index in sorted(range(len(items)), key=keys.__getitem__, reverse=descending)]


@strict
def for_each(items: list[Any], value: Each) -> list[Any]:
    return [value(item) for item in items]


@strict
def per_party(items: list[Any], name_of: Each, value: Each) -> Any:
    names = [name_of(item) for item in items]
    if not is_known(names):
        return blend(names)
    amounts = {}
    for name, item in zip(names, items, strict=True):
        if name in amounts:
            raise InputError(f"{name!r} is listed twice", "Give each party once.")
        amounts[name] = value(item)
    return amounts


def fold(start: Any, items: Any, step: Callable[[Any, Any], Any]) -> Any:
    if type(items) is Unknown:
        return blend(items, start)
    for item in items:
        start = step(start, item)
        # Decimals and fractions have a limit of their own.
        if type(start) is int and start.bit_length() > LARGEST_BITS:
            raise Inexact
    return start


def repeat(start: Any, times: Any, step: Each) -> Any:
    if type(times) is not Unknown and whole(times, "the number of times") < 0:
        raise InputError(f"a step cannot be repeated {digits(times)} times", "Check the figures.")
    return fold(start, numbers_from(1, times), lambda value, _: step(value))


@strict
def sum_of(items: list[Any]) -> Any:
    return sum(items)


def number_of(items: Any) -> Any:
    return blend(items, low=0) if type(items) is Unknown else len(items)


@strict
def average_of(items: list[Any]) -> Any:
    return divide(sum(items), len(items)) if items else _no_item()


def _no_item() -> Unknown:
    return not_given("an item in the list")


@strict
def highest_of(items: list[Any]) -> Any:
    return higher(*items) if items else _no_item()


@strict
def lowest_of(items: list[Any]) -> Any:
    return lower(*items) if items else _no_item()


@strict
def item_of(items: list[Any], position: Any) -> Any:
    place = whole(position, "a position")
    return items[place - 1] if 1 <= place <= len(items) else _no_item()


@strict
def first_of(items: list[Any]) -> Any:
    return items[0] if items else _no_item()


@strict
def last_of(items: list[Any]) -> Any:
    return items[-1] if items else _no_item()


@strict
def all_but_first(items: list[Any]) -> list[Any]:
    return items[1:]


@strict
def all_but_last(items: list[Any]) -> list[Any]:
    return items[:-1]


@strict
def any_of(items: list[Any]) -> Any:
    return any_holds(*items)


@strict
def all_of(items: list[Any]) -> Any:
    return all_hold(*items)


@strict
def distinct(items: list[Any]) -> Any:
    if not is_known(items):
        return blend(items)
    if items and isinstance(items[0], list | dict):
        return [item for at, item in enumerate(items) if not any(same(item, seen) for seen in items[:at])]
    return list(dict.fromkeys(items))


@strict
def amount_for(amounts: dict[str, Any], name: str) -> Any:
    return amounts[name] if name in amounts else not_given(f"an amount for {name}")


@strict
def combined(first: dict[str, Any], second: dict[str, Any], sign: int) -> dict[str, Any]:
    """Add or subtract party by party. A party that one side does not list has nothing there."""
    return {name: first.get(name, 0) + sign * second.get(name, 0) for name in sorted(first | second)}


def each_scaled(amounts: Any, factor: Decimal | int | Unknown) -> Any:
    if type(amounts) is Unknown:
        return blend(amounts, factor)
    return {name: amount * factor for name, amount in amounts.items()}
