"""Nothing that an operation says of unknowns is contradicted when they are filled in."""

from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from itertools import product

import pytest

from harness import Expressions, allows, rulebook_in
from pursuant_runtime import v1
from pursuant_runtime.evaluation.operations.choices import one_of_these
from pursuant_runtime.evaluation.world import World
from pursuant_runtime.values.numbers import exactly
from pursuant_runtime.values.unknown import Unknown, bounds
from pursuant_runtime.values.zones import some_time_on

ABSENT = v1.not_given("x")
FIGURES = [-2, 0, 1, 3]
#: Each operand with what it may turn out to be. An unknown without bounds may prove not to be given.
OPERANDS = [
    *((each, [each]) for each in (0, 1, 3, ABSENT)),
    (Unknown(["x"]), [*FIGURES, ABSENT]),
    (Unknown(["x"], low=0), [0, 1, 3]),
    (Unknown(["x"], high=0), [-2, 0]),
    (Unknown(["x"], low=-2, high=1), [-2, 0, 1]),
]
CENT = Decimal("0.01")


def world_in(zone):
    validator = rulebook_in("Rule 1\n  one is 1\n", zone).validator()
    return World(validator.schema, validator.calendars)


@pytest.fixture(scope="module")
def world():
    return world_in("Europe/London")


def size(figure):
    """For an amount that may not be negative."""
    return figure if bounds(figure) == (None, None) else v1.absolute(figure)


def waterfall(world, loss, limit, weight, cap, reshared):
    sharers = {
        "A": {"weight": weight, "caps": [cap], "reshared_caps": [reshared]},
        "B": {"weight": 1, "caps": [2], "reshared_caps": []},
    }
    layers = v1.Layer("fund", "1", limit), v1.Layer("members", "2", None, sharers), v1.Layer("house", "3", 1)
    return v1.waterfall(world, loss, CENT, *layers)


OPERATIONS = {
    "times nil": lambda w, a, b: a * 0 + b,
    "product": lambda w, a, b: v1.multiply(a, b),
    "quotient": lambda w, a, b: v1.divide(a, b),
    "absolute": lambda w, a, b: v1.absolute(a - b),
    "is": lambda w, a, b: a == b,
    "is not": lambda w, a, b: a != b,
    "higher": lambda w, a, b: v1.higher(a, b),
    "clamped": lambda w, a, b: v1.lower(v1.higher(a, 0), b),
    "failing which": lambda w, a, b: v1.failing_which(a, b),
    "needed": lambda w, a, b: v1.failing_which(v1.needed(a), b),
    "chosen, failing which": lambda w, a, b: v1.failing_which(v1.choose(a > 0, b, 1), 9),
    "chosen if given": lambda w, a, b: v1.choose(v1.is_given(a), a, b),
    "chosen alike": lambda w, a, b: v1.choose(a > 0, [b], [ABSENT]),
    "is in": lambda w, a, b: v1.is_in(a, [b, 3]),
    "record is in": lambda w, a, b: v1.is_in({"x": a}, [{"x": b}, {"x": 3}]),
    "same lists": lambda w, a, b: v1.same([a, 1], [b, 1]),
    "same records": lambda w, a, b: v1.same({"x": [a], "y": b}, {"y": a, "x": [b]}),
    "distinct": lambda w, a, b: v1.number_of(v1.distinct([a, b, 1])),
    "distinct records": lambda w, a, b: v1.number_of(v1.distinct([{"x": a}, {"x": b}, {"x": 1}])),
    "where": lambda w, a, b: v1.first_of(v1.where([a, b], lambda x: x > 0)),
    "sorted": lambda w, a, b: v1.sorted_by([a, b], lambda x: x, False),
    "sum": lambda w, a, b: v1.sum_of([a, b, 1]),
    "highest": lambda w, a, b: v1.highest_of([a, b]),
    "item": lambda w, a, b: v1.item_of([a], b),
    "any": lambda w, a, b: v1.any_of([a > 0, b > 0]),
    "all": lambda w, a, b: v1.all_of([a > 0, b > 0]),
    "repeat": lambda w, a, b: v1.repeat(a, size(b), lambda x: x + 1),
    "overridden": lambda w, a, b: v1.settle(w, "x", v1.Case("1", True, b, [1]), v1.Case("2", a > 0, 1)),
    "overridden twice": lambda w, a, b: v1.settle(
        w, "x", v1.Case("1", b > 0, 5, [1, 2]), v1.Case("2", a > 0, b, [2]), v1.Case("3", a > 1, 1)
    ),
    "shares": lambda w, a, b: v1.shared(a, {"A": size(b), "B": 0}, CENT),
    "capped shares": lambda w, a, b: v1.shared(a, {"A": 1, "B": 1}, CENT, {"A": size(b)}),
    "loss and limit": lambda w, a, b: waterfall(w, size(a), size(b), 1, ABSENT, ABSENT),
    "weight and cap": lambda w, a, b: waterfall(w, 6, 1, size(a), size(b), ABSENT),
    "both caps": lambda w, a, b: waterfall(w, 6, 1, 1, size(a), size(b)),
}


def holds_of(partial, full):
    """As `allows`, and a result that is still unknown keeps the bounds that it had."""
    if type(partial) is Unknown and type(full) is Unknown and not partial.absent and not full.absent:
        (low, high), (least, most) = bounds(partial), bounds(full)
        return (low is None or (least is not None and least >= low)) and (
            high is None or (most is not None and most <= high)
        )
    return allows(partial, full) and allows(v1.is_given(partial), v1.is_given(full))


@pytest.mark.parametrize("name", OPERATIONS)
def test_an_operation_on_figures_that_may_be_unknown_or_not_given(world, name):
    operation = OPERATIONS[name]
    with exactly():
        for (left, lefts), (right, rights) in product(OPERANDS, OPERANDS):
            world.turn_to("")
            partial = operation(world, left, right)
            for a, b in product(lefts, rights):
                assert holds_of(partial, operation(world, a, b)), (bounds(left), bounds(right), a, b)


OF_INSTANTS = {
    "date": v1.date_of,
    "time": v1.time_of,
    "day after": lambda w, at: v1.after(w, v1.Period(1, "days"), at),
    "month before": lambda w, at: v1.before(w, v1.Period(1, "months"), at),
    "month number": lambda w, at: v1.month_number_of(v1.month_of(v1.date_of(w, at))),
    "31st": lambda w, at: v1.nth_day_of(31, v1.month_of(v1.date_of(w, at))),
    "weekday": lambda w, at: v1.weekday_of(v1.date_of(w, at)),
    "time on a steady day": lambda w, at: v1.time_on(w, v1.time_of(w, at), date(2016, 6, 1)),
    "time on a short day": lambda w, at: v1.time_on(w, v1.time_of(w, at), date(2016, 3, 27)),
    "01:30 on the day": lambda w, at: v1.time_on(w, time(1, 30), v1.date_of(w, at)),
    "minutes since": lambda w, at: v1.minutes_between(datetime(2016, 1, 1, tzinfo=UTC), at),
    "minutes until": lambda w, at: v1.minutes_between(v1.time_of(w, at), time(12)),
    "days until": lambda w, at: v1.days_between(v1.date_of(w, at), date(2016, 3, 1)),
    "months until": lambda w, at: v1.months_between(v1.date_of(w, at), date(2016, 2, 29)),
    "months since": lambda w, at: v1.months_between(date(2015, 8, 31), v1.date_of(w, at)),
}


@pytest.mark.parametrize(
    ("zone", "moment"),
    [
        ("Europe/London", "2016-03-27T01:00Z"),  # the clocks go forward
        ("Europe/London", "2016-10-30T01:00Z"),  # and back
        ("America/Sao_Paulo", "2016-10-16T03:00Z"),  # they skip midnight
        ("America/St_Johns", "2010-11-07T02:31Z"),  # they go back from 00:01 to 23:01
        ("UTC", "2016-01-01T00:00Z"),
        ("UTC", "2016-03-01T00:00Z"),
    ],
)
def test_an_operation_on_a_range_of_instants(zone, moment):
    world = world_in(zone)
    minutes = [-1500, -90, -61, -30, -2, -0.5, 0, 30, 59, 61, 90, 1500]
    instants = [datetime.fromisoformat(moment) + timedelta(minutes=each) for each in minutes]
    for name, operation in OF_INSTANTS.items():
        results = [operation(world, each) for each in instants]
        for first, last in product(range(len(instants)), repeat=2):
            if first < last:
                world.turn_to("")
                low = instants[first] if first else None
                high = instants[last] if last < len(instants) - 1 else None
                partial = operation(world, Unknown(["x"], low=low, high=high))
                assert all(allows(partial, each) for each in results[first : last + 1]), (name, low, high)


def test_what_is_certain_of_an_event_with_only_a_date(world):
    at = some_time_on(date(2016, 3, 1), world.zone)  # a Tuesday
    noon_before = datetime(2016, 2, 29, 12, tzinfo=UTC)
    later = v1.after(world, v1.Period(7200, "seconds"), at)
    with exactly():
        assert (v1.minutes_between(noon_before, at) >= 12 * 60) is True
        assert (v1.minutes_between(noon_before, at) >= 36 * 60) is False
        assert type(v1.minutes_between(noon_before, at) >= 24 * 60) is Unknown
    assert bounds(v1.time_of(world, at)) == (time.min, time.max)
    assert v1.weekday_of(v1.date_of(world, at)) == "tuesday"
    assert v1.is_open(world, "Business Day", v1.date_of(world, later)) is True
    assert v1.month_number_of(v1.month_of(v1.date_of(world, later))) == 3


def test_a_day_that_may_be_open_or_closed_is_unknown(world):
    friday_or_saturday = Unknown(["x"], low=date(2016, 3, 4), high=date(2016, 3, 5))
    assert v1.is_open(world, "Business Day", friday_or_saturday).missing == {"x"}


def test_hours_after_one_of_two_dates(world):
    day = Unknown(["x"], low=date(2016, 3, 1), high=date(2016, 3, 2))
    assert bounds(v1.after(world, v1.Period(3600, "seconds"), day)) == (
        datetime(2016, 3, 1, 1, tzinfo=UTC),
        datetime(2016, 3, 3, 0, 59, 59, 999_999, tzinfo=UTC),
    )


def test_a_date_or_an_instant_has_no_bounds():
    either = one_of_these([date(2016, 3, 1), datetime(2016, 3, 2, tzinfo=UTC)], Unknown(["x"]))
    assert (bounds(either), either.missing) == ((None, None), {"x"})


def test_a_time_that_the_clocks_repeat_means_the_first_wherever_it_comes_from():
    text = "the number of minutes from (the time of t on the date of t) to t"
    value = Expressions([text], "t: instant", zone="Europe/London")
    assert value(text, t="2016-10-30T01:30:00Z").value == 60
