"""`eval` cites the provision that gave the value."""

import json

import pytest

from support import ENGINES, run, write_rulebook

RULES = """
Rule 7 Fees
  given
    lots: whole number
    bank: yes or no
  (a) fee is RM 30
  (b) notwithstanding Rule 7(a), fee is RM 20 where lots above 50
  (c) notwithstanding Rule 7(b), fee is RM 10 where lots above 50 and bank
  (d) doubled is 2 * fee
Rule 8 Rebates
  given lots: whole number
  (a) subject to Rule 8(b), rebate is 1% where lots above 0
  (b) rebate is 4% where lots above 900
  (c) rebate is 0% where lots is 0
"""


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("name", "facts", "provision", "value"),
    [
        ("fee", {"lots": 50}, "Rule 7(a)", "MYR 30.00"),
        ("fee", {"lots": 51, "bank": False}, "Rule 7(b)", "MYR 20.00"),
        ("fee", {"lots": 51, "bank": True}, "Rule 7(c)", "MYR 10.00"),
        ("fee", {"lots": 51}, "Rule 7(b)", None),
        ("doubled", {"lots": 51, "bank": True}, "Rule 7(d)", "MYR 20.00"),
        ("rebate", {"lots": 901}, "Rule 8(b)", "4%"),
        ("rebate", {"lots": 0}, "Rule 8(c)", "0%"),
    ],
)
def test_an_overridden_provision_is_not_cited(tmp_path, engine, name, facts, provision, value):
    (tmp_path / "facts.json").write_text(json.dumps(facts))
    rules = write_rulebook(tmp_path / "rules", RULES)
    for explain in ([], ["--explain"]):
        command = ["eval", rules, name, "--facts", tmp_path / "facts.json", "--engine", engine, *explain]
        answer = json.loads(run(*command, "--format", "json").stdout)
        assert (answer["provision"], answer["value"]) == (provision, value)
        assert run(*command).stdout.startswith(f"{name} ({provision}, ")
