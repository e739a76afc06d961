"""The product against the reference model, on a seeded share of what `make soak` runs."""

from collections import Counter
from dataclasses import replace
from fractions import Fraction
from random import Random

import pytest

from model.checks import Checks, Difference
from model.draw_logs import LogDrawer, filled
from model.draw_rules import draw_book
from model.judge import Judge
from model.shrink import shrunk
from model.soak import describe, run_seed

SEEDS = range(1, 51)


@pytest.fixture(scope="module")
def results():
    return [run_seed(seed, logs=10) for seed in SEEDS]


def test_the_product_agrees_with_the_model(results):
    failures = [each for _, found in results for each in found]
    assert not failures, "Shrink these with `make soak SOAK='--replay SEED'`:\n" + describe(failures[0])


def test_every_check_is_made_and_most_verdicts_on_logs_with_gaps_are_confident(results):
    tally = sum((counts for counts, _ in results), Counter())
    checks = (
        "exact pairs",
        "pairs with gaps",
        "unrelated parties",
        "only dates",
        "live",
        "unlisted compliance",
    )
    assert [name for name in checks if tally[name] < 10] == []
    assert tally["confident with gaps"] > 0.6 * tally["findings with gaps"]


class Doctored:
    """Stands in for the product: the model's findings on the original log, with one status changed."""

    def __init__(self, book, old, new):
        self.book, self.old, self.new = book, old, new

    def check(self, log, form=None, **options):
        found = Judge(self.book, filled(self.book, log, 0)).findings
        changed = [each._replace(status=self.new) if each.status == self.old else each for each in found]
        return [each for each in changed if each.status], {}


def differences(old, new, gaps):
    for seed in SEEDS:
        book, random = draw_book(Random(seed)), Random(seed)
        checks, drawer = Checks(book), LogDrawer(book)
        checks.product = Doctored(book, old, new)
        log = drawer.log(random)
        try:
            checks.verdicts(drawer.with_gaps(random, log) if gaps else log)
        except Difference as difference:
            yield difference.kind


@pytest.mark.parametrize(
    ("old", "new", "gaps", "kind"),
    [
        ("breached", "undetermined", False, "exact"),
        ("complied", "breached", True, "false breach"),
        ("breached", "complied", True, "false compliance"),
        ("breached", None, True, "missed breach"),
        # Right about the original log, but sure of what the gaps leave open.
        (None, None, True, "false breach"),
    ],
)
def test_the_checks_catch_a_wrong_product(old, new, gaps, kind):
    assert kind in differences(old, new, gaps)


def test_a_case_shrinks_to_what_it_needs():
    def fails(book, log):
        return any(row.fields.get("amount") == Fraction(-1) for row in log.rows) and book.rules

    book = draw_book(Random(1))
    log = LogDrawer(book).log(Random(1))
    odd = replace(log.rows[2], fields={"amount": Fraction(-1)})
    book, log = shrunk(book, replace(log, rows=(*log.rows, odd, *log.rows)), fails, seconds=60)
    assert (len(book.rules), book.amendments, log.rows) == (1, (), (odd,))
