"""Short rulebooks whose work grows far faster than their input. Each defines `result` from `n`."""

NUMBERS = "the numbers from 1 to n"


def chain(first, next_one, length):
    """Values `v0`, `v1` and so on, each written in terms of the one before."""
    return [f"v0 is {first}"] + [f"v{at + 1} is {next_one.replace('@', f'v{at}')}" for at in range(length)]


def for_every_number(body):
    return [f"xs is {NUMBERS}", f"result is the number of ({body} for each i in xs)"]


#: These are over the budget when `n` is 100,000.
TOO_MUCH_WORK = {
    "sums of sums": for_every_number(f"the sum of (x for each x in {NUMBERS})"),
    "nested folds": [
        f"result is (start with a as 0 then (start with b as a then b + x for each x in {NUMBERS})"
        f" for each y in {NUMBERS})"
    ],
    "nested repeats": [
        "result is (start with a as 0 then (start with b as a then b + 1 repeated n times) repeated n times)"
    ],
    "two calls each": [*chain("n", "@(n: 2 * n) + @(n: 2 * n + 1)", 40), "result is v40"],
    "lists of lists": for_every_number("the numbers from i to n"),
    "lists of records": for_every_number("((a: x, b: i) for each x in xs)"),
    "copies": for_every_number("all but the first of xs"),
    "appending": [f"result is the number of (start with a as [0] then a + [x] for each x in {NUMBERS})"],
    "sums of one list": for_every_number("the sum of xs"),
    "distinct": for_every_number("the number of the distinct values of xs"),
    "is in": for_every_number("(0 is in xs)"),
    "is": for_every_number("(xs is xs)"),
    "sorting": for_every_number("the first of (x for each x in xs sorted by x descending)"),
    "fractions": for_every_number("the sum of (x / 3 for each x in xs)"),
    "a long body": for_every_number(f"(i is one of [{', '.join(f'i + {k}' for k in range(500))}])"),
    "a long value": [
        f"listed is [{', '.join(f'n + {k}' for k in range(500))}]",
        f"small is n above 0 and {' and '.join(f'n above {-k}' for k in range(200))}",
        *for_every_number("small(n: i)"),
    ],
    "days": for_every_number("the days from 2016-01-01 to 2200-01-01"),
    "Business Days": for_every_number("the Business Days from 2015-01-01 to 2018-12-31"),
    "Business Days after": for_every_number("700 Business Days after 2015-01-05"),
    "shares": [
        'weights is (1 per p in ["A", "B", "C", "D", "E", "F", "G", "H"])',
        *for_every_number("(i shared pro rata to weights)"),
    ],
    "branches in doubt": for_every_number("(if 1 / (i - i) above 0 then the sum of xs otherwise 0)"),
    "comparing shared parts": [*chain("[n]", "[@, @]", 30), "result is if v30 is v30 then 1 otherwise 0"],
    "searching shared parts": [
        *chain("[n]", "[@, @]", 30),
        "result is the number of the distinct values of v30",
    ],
}
#: These need more than 2,000 digits when `n` is 100,000.
TOO_MANY_DIGITS = {
    "squares": [*chain("n", "@ * @", 40), "result is v40"],
    "squares of one value": ["square is n * n", f"result is {'square(n: ' * 14}n{')' * 14}"],
    "squares in records": ["result is (start with r as (a: n) then (a: r.a * r.a) repeated 60 times).a"],
    "squares in lists": [*chain("[n]", "(x * x for each x in @)", 40), "result is the first of v40"],
    "doubles in records": ["result is (start with r as (a: n) then (a: r.a + r.a) repeated n times).a"],
    "large decimals": [*chain("n * 1.0", "@ * @", 40), "result is v40"],
    "small decimals": [*chain("1 / n", "@ * @", 40), "result is v40"],
    "bounds": [*chain("the higher of n and 1 / (n - n)", "@ * " + "9" * 39, 60), "result is v60"],
    "periods": ["result is the number of [(start with p as 1 day then p * n repeated n times)]"],
}
DOUBLED_LIST = [*chain("[n]", "@ + @", 40), "result is the number of v40"]


def rules_of(values, more=""):
    lines = "".join(f"  {line}\n" for line in values)
    return (
        "event entered about member\n  n: whole number\n"
        f"Rule 1\n  when entered\n{lines}  require result above 0\n{more}"
    )
