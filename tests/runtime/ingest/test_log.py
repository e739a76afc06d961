import json
from hashlib import sha256
from unittest.mock import patch

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pursuant_runtime.evaluation.validator import Logic, Validator
from pursuant_runtime.ingest import log as logs
from pursuant_runtime.ingest.disk_sort import sorted_on_disk
from pursuant_runtime.ingest.log import Log, OutOfOrder
from pursuant_runtime.monitor.check import check_log
from pursuant_runtime.monitor.driver import Driver, Settings
from pursuant_runtime.program.declarations import Edition
from runtime.ingest.sample import DEPOSIT, SCHEMA, log_of, read, refusal, saved
from support import write_events


def deposits(*days, who="P"):
    return [DEPOSIT | {"at": f"2016-02-{day:02}", "participant": f"{who}{n}"} for n, day in enumerate(days)]


def test_files_merge_by_time_with_ties_in_file_order(tmp_path):
    first = write_events(tmp_path / "z.jsonl", deposits(1, 2, 2, 4, who="A"))
    log = log_of(first, write_events(tmp_path / "a.jsonl", deposits(2, 3, who="B")))
    for events in (log.in_file_order, log.events):
        assert [event.subject for event in events()] == ["A0", "A1", "A2", "B0", "B1", "A3"]
        assert log.tally.read == 6
    assert log.inputs[0].sha256 == sha256(first.read_bytes()).hexdigest()


@pytest.mark.parametrize("in_memory", [2, 1000])
def test_a_log_out_of_order_is_sorted_in_memory_or_on_disk(tmp_path, monkeypatch, in_memory):
    monkeypatch.setattr(logs, "EVENTS_IN_MEMORY", in_memory)
    log = log_of(write_events(tmp_path / "a.jsonl", deposits(3, 1, 2, 1, 3)))
    with pytest.raises(OutOfOrder):
        list(log.in_file_order())
    events = list(log.events())
    assert [event.subject for event in events] == ["P1", "P3", "P2", "P0", "P4"]
    assert log.tally.read == 5 and events[0].fields["pay_by"].absent


def test_progress_is_heard_before_the_first_sorted_event(monkeypatch):
    monkeypatch.setattr(logs, "_PROGRESS_EVERY", 2)
    log, heard = log_of(*deposits(5, 4, 3, 2, 1)), []
    log.while_sorting = heard.append
    next(log.events())
    assert heard == [2, 4]


def test_mappings_from_an_iterator_can_be_read_again():
    log = Log(SCHEMA, iter(deposits(2, 1)))
    with pytest.raises(OutOfOrder):
        list(log.in_file_order())
    assert [(event.subject, event.line) for event in log.events()] == [("P1", 2), ("P0", 1)]


@given(st.lists(st.integers(0, 20), max_size=200), st.integers(1, 5))
def test_sorting_on_disk_agrees_with_sorting_in_memory(keys, in_memory):
    items = [(key, n) for n, key in enumerate(keys)]
    assert list(sorted_on_disk(items, lambda item: item, in_memory)) == sorted(items)


def test_runs_are_merged_in_stages_when_there_are_many():
    assert list(sorted_on_disk(range(300, 0, -1), int, 2)) == list(range(1, 301))


def judged(log):
    """The lines of the events that reach the monitor."""
    validator = Validator("sample", "", "", SCHEMA, {}, {Edition("base", None): lambda: Logic({})})
    with patch.object(Driver, "judge") as judge:
        check_log(validator, log, Settings())
    return [call.args[0].line for call in judge.call_args_list]


def test_an_exact_repeat_counts_once_however_it_is_written():
    first = DEPOSIT | {"id": "7"}
    log = log_of(first, DEPOSIT, DEPOSIT, first | {"amount": "RM1,200.5", "at": "2016-02-05T08:00Z", "id": 7})
    assert judged(log) == [1, 2, 3]
    assert log.tally.repeated == 1


def test_the_same_id_and_time_with_other_contents_is_refused(tmp_path):
    first = DEPOSIT | {"id": "7"}
    said = refusal(judged, log_of(write_events(tmp_path / "a.jsonl", [first, first | {"amount": None}])))
    assert "a.jsonl:2: field `id`: `7`" in said and "a.jsonl:1" in said and "another `amount`" in said
    assert judged(log_of(first, first | {"at": "2016-02-06", "amount": 1})) == [1, 2]


def test_keeping_going_accounts_for_every_row(tmp_path):
    good = DEPOSIT | {"id": 1}
    records = [good, good, good | {"amount": 2}, DEPOSIT | {"amount": "x"}, {"type": "heartbeat"}, DEPOSIT]
    lines = [json.dumps(each).encode() for each in records]
    lines[5:5] = [b"{", b'{"a": "\xff"}', b"x" * 2**21]
    log = log_of(saved(tmp_path, b"\n".join(lines)), keep_going=True)
    assert judged(log) == [1, 9]
    assert [error.line for error in log.tally.refused] == [3, 4, 6, 7, 8]
    assert (log.tally.read, log.tally.repeated, log.tally.unknown_types) == (9, 1, {"heartbeat": 1})


def test_a_bad_csv_row_does_not_hide_the_next_unless_its_quote_swallows_it(tmp_path):
    header, row = "type,at,participant\n", "admitted,2016-02-05,P1\n"
    log = log_of(saved(tmp_path, header + row.replace("P1", '"P"1') + row), keep_going=True)
    assert [event.line for event in log.events()] == [3]
    swallowed = saved(tmp_path, header + row.replace("P1", '"P1') + row)
    assert "events.csv:2: a quote is not closed" in refusal(read, swallowed, keep_going=True)


def test_an_empty_file_among_others_is_mentioned(tmp_path):
    log = log_of(saved(tmp_path, ""), write_events(tmp_path / "a.jsonl", [DEPOSIT]))
    assert len(list(log.events())) == 1
    assert log.tally.notes == [f"{tmp_path / 'events.csv'} holds no events."]
