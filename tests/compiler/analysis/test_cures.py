"""Whether a duty that follows a breach is the same debt, however its amount is spelt."""

import pytest
from vocabulary import book, event, statuses

VALUES = """
Rule 8
  rate is 2% unless determined otherwise
  uplift is 120% unless determined otherwise
  factor is 1 + 5%
  schedule Loading by size
    below RM 50 gives 101%
    from RM 50 to RM 900 gives 103%
Rule 9
  given amount: money
  table surcharged by amount above RM 50
    yes gives amount + RM 7
    no gives amount
"""


def chain(*amounts):
    """Each duty but the first follows the breach of the one before. The last has five days."""
    return VALUES + "".join(
        f"Rule {n}\n  when {f'Rule {n - 1} is breached' if n > 1 else 'called'}\n"
        f"  require paid totalling at least ({amount}) within {120 if n == len(amounts) else 24} hours\n"
        for n, amount in enumerate(amounts, 1)
    )


def last_status(rulebook, paid):
    log = [
        event("04-01 08:00", "admitted", bank=True),
        event("04-01 09:00", "called", amount="100"),
        event("04-05 09:00", "paid", amount=f"{paid:.2f}"),
    ]
    return statuses(rulebook, log, "05-01")[-1]


@pytest.mark.parametrize(
    ("amounts", "needed"),
    [
        (["amount", "amount * (1 + 1.5%)"], 101.50),
        (["amount", "amount * (100% + rate)"], 102),
        (["amount", "amount * (1 + rate * 73 / 365)"], 100.40),
        (["amount", "factor * amount"], 105),
        (["amount", "amount * 105 / 100"], 105),
        (["amount", "amount / (100% - 10 * rate)"], 125),
        (["amount", "amount + (RM 9 - rate * amount)"], 107),
        (["amount", "(amount * 1.0155) rounded down to RM 0.10"], 101.50),
        (["amount", "the higher of RM 150 and amount"], 150),
        (["amount", "the lower of (amount * 2) and (amount + RM 30)"], 130),
        (["amount", "if bank then amount * factor otherwise amount"], 105),
        (["amount", "amount * Loading(amount)"], 103),
        (["amount", "surcharged"], 107),
        (["amount", "(amount + RM 1) failing which amount"], 101),
        (["amount", "start with v as amount then v * 1.1 repeated 2 times"], 121),
        (["amount", "amount * (start with v as 100% then v * 110% repeated 2 times)"], 121),
        (["amount + RM 10", "amount + RM 25"], 125),
        (["50% of amount", "amount"], 100),
        (["RM 40", "RM 40 * factor"], 42),
        (["if bank then amount otherwise RM 9", "if bank then amount * 2 otherwise RM 9"], 200),
        (["amount", "amount + RM 10", "amount + RM 25"], 125),
        (["amount", "amount + RM 10", "amount * 1.2"], 120),
        (["amount", "amount + RM 10", "amount * 1.2", "amount + RM 30"], 130),
        # New debts: the old one is paid first.
        (["amount", "10% of amount"], 110),
        (["amount", "the higher of (10% of amount) and RM 50"], 150),
        (["amount", "RM 500"], 600),
        (["amount", "amount * rate"], 102),
        (["amount", "amount * uplift"], 220),
        (["amount", "amount * (1 - 10%)"], 190),
        (["amount", "amount + (-RM 5)"], 195),
        (["amount", "amount * factor - amount"], 105),
        (["amount", "the lower of amount and RM 50"], 150),
        (["amount", "if bank then amount otherwise RM 5"], 200),
        (["amount", "start with v as amount then v * 0.5 repeated 2 times"], 125),
        (["RM 40", "RM 60"], 100),
        (["2% of amount", "5% of amount"], 7),
        (["amount", "amount + RM 10", "10% of amount"], 120),
    ],
)
def test_the_least_late_payment_that_performs_the_last_duty(amounts, needed):
    rulebook = book(chain(*amounts))
    assert last_status(rulebook, needed) == "complied"
    assert last_status(rulebook, needed - 0.01) == "breached"


@pytest.mark.parametrize("effective", ["2016-04-02", "2016-04-03"])
def test_a_chain_that_an_amendment_interrupts_is_one_debt(effective):
    later = f"""amendment later "Later"
  effective {effective}
  substitute logic of Rule 1
    when called
    require paid totalling at least amount * 3 within 24 hours
  substitute logic of Rule 2
    when Rule 1 is breached
    require paid totalling at least amount + RM 15 within 24 hours
"""
    rulebook = book(chain("amount", "amount + RM 10", "amount * 1.2"), later=later)
    assert last_status(rulebook, 120) == "complied"
    assert last_status(rulebook, 119.99) == "breached"


def test_a_debt_that_is_the_opposite_of_a_negative_figure():
    rulebook = book(chain("-capital", "110% of (-capital)"))
    log = [event("04-01 08:00", "reported", capital="-100", margins="0"), event("04-01 09:00", "called")]
    for paid, status in [("110", "complied"), ("109.99", "breached")]:
        late = event("04-05 09:00", "paid", amount=paid)
        assert statuses(rulebook, [*log, late], "05-01") == ["breached", status]


def test_an_amount_that_comes_from_a_waterfall():
    rules = """
Rule 6
  given amount: money
  firms is [(name: "A", weight: RM 1)]
  waterfall fund covers amount
    first firms under Rule 7
Rule 7
  firms share pro rata to weight
"""
    rulebook = book(chain("amount", "amount + fund.uncovered + RM 1") + rules)
    assert last_status(rulebook, 101) == "complied"


def test_amounts_that_square_or_branch_at_each_step_compile():
    steps = "".join(
        f"  p{n + 1} is p{n} * (p{n} + 1)\n  b{n + 1} is if rate above {n}% then b{n} otherwise b{n} * rate\n"
        for n in range(40)
    )
    rules = (
        chain("amount", "amount + RM 1 * p40", "amount * b40") + f"Rule 7\n  p0 is rate\n  b0 is 1\n{steps}"
    )
    checks = book(rules).compilation.program.versions[0].checks
    assert [len(each.requirement.performance.cures) for each in checks] == [0, 1, 0]
