"""A parameter that is read for another party follows the determinations made for that party."""

import pytest
from short_logs import log_of, verdicts
from vocabulary import book

from support import write_events

VOCABULARY = """
extend Member
  sponsor: Member
extend reported
  sets sponsor
event dealt about "Market"
  buyer: Member
  lots: whole number
Rule 9
  ceiling is 40 unless determined otherwise
  given Member
  allowance is ceiling + 0
  given who: Member
  ceiling_of is who.ceiling
Rule 8
  given Member
  roomy is ceiling at least 30
"""


@pytest.mark.parametrize(
    "condition",
    [
        "capital at most RM 1 * sponsor.ceiling",
        "capital at most RM 1 * sponsor.allowance",
        "capital at most RM 1 * ceiling_of(who: sponsor)",
        "capital above RM 0 and sponsor.roomy",
    ],
)
@pytest.mark.parametrize(("subject", "later"), [("B", "; 04-06 08:00 breached"), ("A", ""), ("C", "")])
def test_a_standing_requirement_is_judged_again(condition, subject, later):
    rules = book(f"{VOCABULARY}Rule 1\n  at all times, for each Member\n  require {condition}")
    made = f"04-06 08:00 determination name=ceiling value=7 subject={subject}"
    log = f"04-04 09:00 reported capital=30 sponsor=B; {made}"
    assert verdicts(rules, log, "at") == f"04-04 09:00 complied{later}"


@pytest.mark.parametrize(
    "logic",
    [
        "require lots at most buyer.ceiling",
        "require lots at most buyer.allowance",
        "forbid lots above ceiling_of(who: buyer)",
        "only where not buyer.roomy\n  require lots at most 7",
    ],
)
@pytest.mark.parametrize(("determined", "breaches"), [("08:00", 1), ("09:05:00", 1), ("09:14:00", 0)])
def test_a_long_log_does_not_hide_the_one_breach(tmp_path, logic, determined, breaches):
    deals = [
        {"type": "dealt", "at": f"2016-04-04 09:{second // 60:02}:{second % 60:02}", "buyer": "A", "lots": 30}
        for second in range(900)
    ]
    deals[780]["buyer"] = "B"
    made = log_of(f"04-04 {determined} determination name=ceiling value=7 subject=B; 04-05 09:00 told")
    path = write_events(tmp_path / "log.jsonl", sorted([*made, *deals], key=lambda each: each["at"]))
    rules = book(f"{VOCABULARY}Rule 1\n  when dealt\n  {logic}\nRule 2\n  when told\n  forbid suspended")
    found = [each for each in verdicts(rules, [path], "at").split("; ") if "complied" not in each]
    assert found == ["04-04 09:13 breached"] * breaches
