"""The examples in docs/events.md."""

import re

import pytest

from pursuant_runtime.ingest.decoding import ReadOptions
from pursuant_runtime.ingest.decoding.mapping_file import read_mapping
from pursuant_runtime.ingest.log import Log
from pursuant_runtime.values import schema
from runtime.ingest.sample import MONEY, PERIOD, TONNES, known, refusal, saved, value
from support import ROOT, rulebook_of

PAGE = (ROOT / "docs" / "events.md").read_text(encoding="utf-8")
JSONL, CSV, MAPPING, EXPORT, ERROR = re.findall(r"```\w*\n(.*?)```", PAGE, re.DOTALL)
DECLARATIONS = """
event deficit_notified about participant
  amount: money
event admitted about participant
  class: one of general, direct
  investment_bank: yes or no
"""
TYPES = {"money": MONEY, "quantity": TONNES, "period": PERIOD, "yes or no": schema.BOOLEAN} | {
    name: schema.Type(name) for name in ("number", "percentage", "date", "instant", "time", "month")
}


def events_of(path, options=None):
    declared = rulebook_of(DECLARATIONS).validator().schema
    return [known(event) for event in Log(declared, [path], options or ReadOptions()).events()]


def test_the_three_files_say_the_same(tmp_path):
    clean = events_of(saved(tmp_path, JSONL))
    assert (clean[0]["amount"], clean[1]["investment_bank"]) == (80000, False)
    assert events_of(saved(tmp_path, CSV)) == clean
    assert events_of(saved(tmp_path, EXPORT), read_mapping(saved(tmp_path, MAPPING, "ours.toml"))) == clean


@pytest.mark.parametrize("name", TYPES)
def test_the_forms_in_a_row_mean_the_same(name):
    forms = re.findall("`(.+?)`", re.search(rf"^\| {name} \|(.*)", PAGE, re.MULTILINE)[1])
    assert len(forms) > 1 and len({value(TYPES[name], form) for form in forms}) == 1


def test_the_error_is_the_one_that_is_given(tmp_path):
    path = saved(tmp_path, 'type,at,participant,amount\n\ndeficit_notified,2016-02-05,P1,"1,200"')
    assert refusal(events_of, path).endswith(ERROR.strip().removeprefix("error: "))
