from harness import on_both, rulebook_in
from pursuant.reports.phrases import explanation_lines

RULEBOOK = """
event called about firm
  amount: money
  bank: yes or no
  urgent: yes or no
event paid about firm
  amount: money
record Member
  name: text
  stake: money

Rule 1
  reading "A call is paid in full."
  when called
  (a) require paid totalling at least owed within 1 Business Day
  (b) owed is amount + surcharge + 1% of amount
  (c) surcharge is RM 5
  (d) notwithstanding Rule 1(c), surcharge is RM 50 where urgent and amount above RM 10
Rule 2
  Rule 1(a) does not apply where bank and not urgent
Rule 3
  given
    loss: money
    members: list of Member
  waterfall losses covers loss
    first members under Rule 3
  members share pro rata to stake
"""


def test_a_verdict_shows_its_provisions_values_days_and_exceptions_once_each():
    call = {
        "type": "called",
        "at": "2016-02-05T16:00",
        "firm": "F",
        "amount": 100,
        "bank": False,
        "urgent": True,
    }
    (finding,) = rulebook_in(RULEBOOK).check([call], as_of="2016-03-01", explain=True).findings
    assert list(explanation_lines(finding.explanation))[:-1] == [
        "Reading: A call is paid in full.  [Rule 1]",
        "Rule 1(a) does not apply where bank and not urgent = no  [Rule 2]",
        "  bank = no",
        "within 1 Business Day = 2016-02-10",
        "  at = 2016-02-05 16:00",
        "  2016-02-06 is not a Business Day: Saturday",
        "  2016-02-07 is not a Business Day: Sunday",
        "  2016-02-08 is not a Business Day: New Year",
        "  2016-02-09 is not a Business Day: New Year",
        "owed = MYR 151.00  [Rule 1(b)]",
        "  amount + surcharge + 1% of amount = MYR 151.00",
        "    amount = MYR 100.00",
        "    surcharge = MYR 50.00  [Rule 1(d)]",
        "      urgent and amount above RM 10 = yes",
        "        urgent = yes",
        "        amount above RM 10 = yes",
        "          amount = MYR 100.00",
        "      Rule 1(c) gives way to Rule 1(d)  [Rule 1(c)]",
        "    1% of amount = MYR 1.00",
    ]


def test_a_waterfall_shows_each_sharer():
    facts = {"loss": 1, "members": [{"name": "B", "stake": 2}, {"name": "A", "stake": 1}]}
    assert list(explanation_lines(on_both(rulebook_in(RULEBOOK), "losses", facts).trace)) == [
        "loss = MYR 1.00",
        "members = [B, A]",
        "for B",
        "  stake = MYR 2.00",
        "for A",
        "  stake = MYR 1.00",
        "members meets 1.00, leaving 0.00: A bears 0.33, B bears 0.67  [Rule 3]",
    ]
