import gc
import pickle
import tempfile
from datetime import UTC, datetime, timedelta, timezone
from random import Random

import pytest
from msgspec.structs import replace

from pursuant_runtime.errors import InputError
from pursuant_runtime.results import spill
from pursuant_runtime.results import store as stores
from pursuant_runtime.results.columns import packed_findings, unpacked_findings
from pursuant_runtime.results.findings import Finding, Place, Step, finding_order

START = datetime(2016, 1, 4, tzinfo=UTC)


def finding(second, subject, version="base"):
    at = START + timedelta(seconds=second)
    return Finding("1", "1", version, subject, None, "breached", at, at.date(), "", events=(Place("a", 1),))


def kept(findings):
    store = stores.Findings()
    for each in findings:
        store.add(each)
    return store.in_order()


@pytest.fixture
def little_memory(monkeypatch):
    monkeypatch.setattr(stores, "FINDINGS_IN_MEMORY", 50)
    monkeypatch.setattr(spill, "BLOCK", 8)


def test_a_few_findings_are_a_plain_list():
    assert kept([finding(2, "A"), finding(1, "B")]) == [finding(1, "B"), finding(2, "A")]


@pytest.mark.parametrize("disorder", [0, 3, 60, 5000])
def test_many_findings_come_back_as_a_stable_sort_would_give_them(little_memory, disorder):
    rng = Random(disorder)
    # The version is no part of the order, so it shows what became of ties.
    given = [finding(n // 9 + rng.randint(0, disorder), rng.choice("AB"), str(n)) for n in range(1003)]
    findings = kept(given)
    assert not isinstance(findings, list) and findings.held == [] and len(findings) == 1003
    expected = sorted(given, key=finding_order)
    assert list(zip(findings, findings, strict=True)) == list(zip(expected, expected, strict=True))


def test_a_reader_outlives_the_report(little_memory):
    reader = iter(kept(finding(n, "A") for n in range(200)))
    gc.collect()
    assert len(list(reader)) == 200


def test_no_room_for_the_file_is_an_input_error(little_memory, monkeypatch, tmp_path):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "absent"))
    with pytest.raises(InputError, match="Set TMPDIR"):
        kept(finding(n, "A") for n in range(200))


def test_findings_in_order_make_one_run_and_tangled_ones_few(monkeypatch):
    monkeypatch.setattr(stores, "FINDINGS_IN_MEMORY", 4000)
    assert len(kept(finding(n, "A") for n in range(20_000)).runs) == 1
    assert len(kept(finding(n % 100, "A") for n in range(20_000)).runs) < 10


def test_a_finding_comes_back_from_packing_as_it_was():
    old_offset = timezone(timedelta(hours=6, minutes=46, seconds=46))
    given = [
        replace(finding(1, "é"), due=None, events=(), missing=("a",), explanation=[Step("x", "1")]),
        replace(finding(2, "B"), due=START, events=(Place(None, 3), Place("b", None)), amount="MYR 1.00"),
        replace(finding(3, "C"), at=START.astimezone(old_offset)),
    ]
    for some in (given, given[:2], given[1:2]):
        back = unpacked_findings(pickle.loads(pickle.dumps(packed_findings(some))))
        assert back == some and [each.at.isoformat() for each in back] == [
            each.at.isoformat() for each in some
        ]
