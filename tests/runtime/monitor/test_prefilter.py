"""The shortcut for clean JSON Lines must give what the general reader and the interpreter give."""

import csv
import gzip
import json
from datetime import datetime, timedelta
from unittest.mock import patch

import pytest

from harness import rulebook_in
from pursuant_runtime.errors import InputError
from pursuant_runtime.ingest import batches
from pursuant_runtime.ingest import log as logs
from pursuant_runtime.ingest.batches import Batch, can_batch, in_batches, reader
from pursuant_runtime.ingest.decoding import ReadOptions
from pursuant_runtime.ingest.log import Log
from pursuant_runtime.monitor.monitor import Monitor
from pursuant_runtime.monitor.prefilter import Prefilter
from support import rulebook_of

RULEBOOK = rulebook_of(
    """
    event ordered about order
      side: one of buy, sell
      lots: whole number never negative
      price: optional money
      urgent: yes or no
      until: optional date
      seen: optional instant
      desk: optional text
    event asked about firm
    event answered about firm
    Rule 1 Size
      most is 90 unless determined otherwise
      when ordered
      require lots at most most
    Rule 2 Price
      when ordered where price is given and the time of at is before 12:00
      require price at most RM 95
    Rule 3 Urgency
      when ordered where side is sell
      forbid urgent
    Rule 5 Validity
      when ordered where until is given
      require until is on or after the date of at
    Rule 6 Delay
      when ordered where seen is given
      require seen is on or after at
    Rule 7 Desks
      when ordered
      forbid desk is "Z, é"
    Rule 4 Answers
      when asked
      require answered within 1 hour
    """,
    amendment="""
    amendment tighter "A lower price"
      effective 2016-02-03
      substitute "RM 95" with "RM 80" in logic of Rule 2
    """,
)


@pytest.fixture(autouse=True)
def short_logs_too(monkeypatch):
    monkeypatch.setattr(batches, "_SHORTEST_BYTES", 0)


def orders(count=900, **extra):
    start = datetime.fromisoformat("2016-02-01T00:00:00+00:00")
    return [
        {
            "type": "ordered",
            "at": (start + timedelta(minutes=7 * (n // 2))).isoformat(),
            "order": f"O{n}",
            "side": "buy" if n % 3 else "sell",
            "lots": n % 97,
            "urgent": n % 11 == 0,
            **({"price": f"{n % 101}.50"} if n % 2 else {}),
            **{name: value(n) for name, value in extra.items()},
        }
        for n in range(count)
    ]


def outcome(paths, engine, **options):
    report = RULEBOOK.check(paths, engine=engine, options=ReadOptions(keep_going=True), **options)
    tally = report.tally
    rows = (
        tally.read,
        tally.judged,
        tally.repeated,
        tally.after_as_of,
        tally.unknown_types,
        tally.unknown_fields,
    )
    return list(report.findings), report.summary, rows, list(map(str, tally.refused)), report.as_of


def write(path, lines, end="\n"):
    path.write_bytes(
        "".join((each if isinstance(each, str) else json.dumps(each)) + end for each in lines).encode()
    )
    return path


def agree(*paths, **options):
    compiled = outcome(paths, "compiled", **options)
    assert compiled == outcome(paths, "interpreted", **options)
    return compiled


@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_a_clean_log_takes_the_shortcut_and_finds_the_same(tmp_path, end):
    path = write(tmp_path / "log.jsonl", orders(), end)
    log = Log(RULEBOOK.validator().schema, [path])
    assert can_batch(log)
    assert sum(each.end - each.start for each in in_batches(log) if isinstance(each, Batch)) == 899
    found, *_ = agree(path)
    assert sum(each.rule == "1" for each in found) == sum(n % 97 > 90 for n in range(900))
    agree(path, as_of="2016-02-02T03:00:00+08:00")
    agree(path, include_complied=True)


@pytest.mark.parametrize(
    "change",
    [
        {"price": "NaN"},
        {"price": "1_0"},
        {"price": "USD 5"},
        {"price": 99.125},
        {"price": None},
        {"price": True},
        {"price": [1]},
        {"price": "96.125"},
        {"price": "-0.00"},
        {"price": "96\n97"},
        {"price": "1,096"},
        {"until": "2016-02-30"},
        {"until": "1 Feb 2016"},
        {"seen": "2016-02-01"},
        {"seen": "0001-02-01T00:00:00Z"},
        {"lots": -1},
        {"lots": "95"},
        {"lots": None},
        {"side": "Sell"},
        {"side": "short"},
        {"order": " padded "},
        {"order": ""},
        {"order": "a, b"},
        {"order": "Ce\u0301sar"},
        {"note": "a stray field"},
        {"type": "unheard_of"},
        {"at": "2016-02-02T00:30:00.9999999+00:00"},
        {"at": "2016-02-02 08:30"},
        {"at": "2016-02-02"},
        {"at": "2015-01-01T00:00:00Z"},
        '{"type":"ordered","at":"2016-02-02T00:30:00Z","order":"X","lots":99,"lots":1,"side":"buy","urgent":false}',
        '{"type":"ordered","at":"2016-02-02T00:30:00Z","order":"X","side":"sell"}',
        '{"type":"ordered","at":"2016-02-02T00:30:00Z","lots":99}',
        '{"type":"determination","at":"2016-02-02T00:30:00Z","name":"most","value":50}',
        '{"type":"determination","at":"2016-02-02T00:30:00Z","name":"most","value":1,"subject":"O450"}',
        '{"type":"waiver","at":"2016-02-02T00:30:00Z","rule":"1","subject":"O479"}',
        '{"type":"ordered","at":"2016-02-02T00:30:00Z","order":"X\\u002c","lots":99,"lots":1}',
        '{"type":"asked","at":"2016-02-02T00:30:00Z","firm":"F"}',
        "",
        "{",
    ],
    ids=str,
)
def test_an_unusual_line_is_treated_as_the_general_reader_treats_it(tmp_path, change):
    lines = orders(480)[380:]
    assert lines[41]["at"] == "2016-02-02T00:30:00+00:00"
    lines[41] = change if isinstance(change, str) else lines[41] | {"lots": 95} | change
    agree(write(tmp_path / "log.jsonl", lines))


def test_repeated_ids_count_once_also_across_files(tmp_path):
    lines = orders(id=lambda n: f"E{n}")
    first, second = write(tmp_path / "a.jsonl", lines[:501]), write(tmp_path / "b.jsonl", lines[480:])
    assert agree(first, second)[2][2] == 21
    assert agree(write(tmp_path / "c.jsonl", [*lines[:300], lines[299], *lines[300:]]))[2][2] == 1


def test_interleaved_files_and_mixed_types(tmp_path):
    lines = orders()
    for n in range(0, 900, 30):
        lines[n] = {"type": "answered" if n % 90 == 30 else "asked", "at": lines[n]["at"], "firm": "F"}
    found, *_ = agree(write(tmp_path / "a.jsonl", lines[::2]), write(tmp_path / "b.jsonl", lines[1::2]))
    assert any(each.rule == "4" for each in found)
    agree(write(tmp_path / "c.jsonl", lines))


def in_table(path, events, **form):
    with path.open("w", newline="", encoding=form.pop("encoding", "utf-8")) as file:
        table = csv.DictWriter(file, list({name: 1 for each in events for name in each}), **form)
        table.writeheader()
        table.writerows(events)
    return path


def batched(*paths):
    log = Log(RULEBOOK.validator().schema, paths)
    assert can_batch(log)
    return [each.end - each.start for each in in_batches(log) if isinstance(each, Batch)]


def rewritten(change, count=300):
    return [each | change(n, each) for n, each in enumerate(orders(count))]


STYLES = {
    "no offset": lambda n, each: {"at": each["at"][:19]},
    "no seconds": lambda n, each: {"at": each["at"][:16].replace("T", " ")},
    "dates": lambda n, each: {"at": each["at"][:10]},
    "some dates": lambda n, each: {"at": each["at"][: 10 if n < 30 else 19]},
    "Z": lambda n, each: {"at": each["at"][:19] + "Z"},
    "nulls": lambda n, each: {"price": each.get("price"), "desk": None, "id": None},
    "numbers": lambda n, each: {"price": n % 101 + 0.25 if n % 2 else n % 101, "lots": str(each["lots"])},
    "stray fields": lambda n, each: {"venue": ("X", "", None, 7)[n % 4]},
    "odd names": lambda n, each: {"desk": ("Z, é", "Y")[n % 2]},
    "commas": lambda n, each: {"desk": "Y, Z"},
    "days and instants": lambda n, each: {
        "until": f"2016-02-0{n % 9 + 1}",
        "seen": f"2016-02-03 0{n % 9}:00",
    },
    "one id for each order": lambda n, each: {"id": f"E{n % 7}"},
}


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("write_as", [write, in_table])
def test_other_ways_of_writing_a_log_take_the_shortcut_too(tmp_path, style, write_as):
    path = write_as(tmp_path / "log", rewritten(STYLES[style]))
    assert sum(batched(path)) > 280
    assert agree(path)[1]["breached"] > 20


@pytest.mark.parametrize(
    "change",
    [
        {"price": "1.234"},
        {"price": "96,5"},
        {"price": "NaN"},
        {"order": ""},
        {"order": '="007"'},
        {"order": "two\nlines"},
        {"order": "\tpadded\xa0"},
        {"type": "unheard_of"},
        {"type": "asked", "firm": "F"},
        {"until": "03/02/2016"},
        {"at": "2016-02-02"},
    ],
    ids=str,
)
def test_an_unusual_row_of_a_table_is_treated_as_the_general_reader_treats_it(tmp_path, change):
    lines = orders(480)[380:]
    lines[41] |= {"lots": 95} | change
    agree(in_table(tmp_path / "log.csv", lines))


def test_a_table_with_a_mark_semicolons_and_decimal_commas(tmp_path):
    lines = rewritten(lambda n, each: {"price": "1.001" if n == 20 else f"{n % 101},50"})
    found, *_ = agree(in_table(tmp_path / "log.csv", lines, delimiter=";", encoding="utf-8-sig"))
    assert any("MYR 1001.00" in each.message for each in found)


def test_gzip(tmp_path):
    plain = write(tmp_path / "log.jsonl", orders(3000))
    (packed := tmp_path / "log.gz").write_bytes(gzip.compress(plain.read_bytes(), 0))
    assert sum(batched(packed)) == 2999
    assert RULEBOOK.check(packed).summary == RULEBOOK.check(plain).summary


def test_files_that_take_turns_are_still_read_in_long_batches(tmp_path):
    paths = [write(tmp_path / f"{n}.jsonl", orders()[n::3]) for n in range(3)]
    assert max(batched(*paths)) > 800
    agree(*paths)


def test_a_time_that_the_clocks_repeat_is_refused_and_those_around_it_are_not(tmp_path):
    rulebook = rulebook_in(
        "event ordered about order\nRule 1\n  when ordered\n  forbid the time of at is 02:01\n",
        "Europe/London",
    )
    start = datetime(2016, 10, 29, 12)
    lines = [{"type": "ordered", "at": str(start + timedelta(minutes=n)), "order": "O"} for n in range(2400)]
    report = rulebook.check(write(tmp_path / "log.jsonl", lines), options=ReadOptions(keep_going=True))
    assert len(report.tally.refused) == 60
    assert [each.at.isoformat() for each in report.findings] == [
        f"2016-10-{day}T02:01:00+00:00" for day in (30, 31)
    ]


def test_an_event_that_is_refused_is_not_counted_as_meeting_anything(tmp_path):
    rulebook = rulebook_of("""
        event ordered about order
          lots: whole number
          step: whole number
        Rule 1
          when ordered
          require lots above 0
        Rule 2
          when ordered
          require lots above 5 or (lots rounded up to step) is 5
    """)
    lines = [{"type": "ordered", "at": "2016-02-01T09:00:00Z", "order": "O", "lots": 9, "step": 1}] * 900
    lines[500] = lines[500] | {"lots": 3, "step": 0}
    report = rulebook.check(write(tmp_path / "log.jsonl", lines), options=ReadOptions(keep_going=True))
    assert [each.line for each in report.tally.refused] == [501]
    assert (report.summary["complied"], report.tally.judged) == (2 * 899, 899)


@pytest.mark.parametrize("write_as", [write, in_table])
@pytest.mark.parametrize("odd", [{}, {"at": "2016-02-01"}, {"at": "0001-01-01T00:00:00Z"}, {"lots": -1}])
def test_a_log_out_of_order_is_sorted_from_its_batches(tmp_path, write_as, odd):
    lines = orders(200, id=lambda n: f"E{n}")[::-1]
    lines[50] |= odd
    assert agree(write_as(tmp_path / "log", [*lines, lines[7]]))[2][2] == 1


def one_morning(count=600):
    start = datetime.fromisoformat("2016-02-02T11:55:00+08:00")
    stamps = ((start + timedelta(seconds=n)).isoformat(timespec="milliseconds") for n in range(count))
    return [each | {"at": at} for each, at in zip(orders(count), stamps, strict=True)]


@pytest.mark.parametrize(
    "at",
    [
        "2016-02-02T11:56:60.000+08:00",
        "2016-02-02T11:60:00.000+08:00",
        "2016-02-02T11:56:40.000+07:00",
        "2016-02-02T11:56:40.000+09:00",
        "2016-02-02T11:56:40.000-08:00",
        "2016-02-02 11:56:40.000+08:00",
        "2016-02-02T11:56:4\u0660.000+08:00",
        "2016-02-02T11:56:40.00x+08:00",
        "2016-02-02T11:55:01.000+08:00",
        "2016-02-02T25:56:40.000+08:00",
        "2016-02-30T11:56:40.000+08:00",
    ],
)
@pytest.mark.parametrize("place", [119, 299])
def test_a_time_that_no_rule_reads_is_checked_all_the_same(tmp_path, at, place):
    """The two bad clock times are in order, as text, at one of these places."""
    lines = one_morning()
    lines[place]["at"] = at
    agree(write(tmp_path / "log.jsonl", lines))


@pytest.mark.parametrize("chunk", [3000, 1 << 18])
def test_a_rule_stops_at_its_time_of_day_wherever_the_batches_end(tmp_path, monkeypatch, chunk):
    monkeypatch.setattr(reader, "CHUNK_BYTES", chunk)
    found, *_ = agree(write(tmp_path / "log.jsonl", one_morning()))
    # Noon is 300 seconds in, and every other order has a price.
    late = [f"O{n}" for n in range(1, 300, 2) if n % 101 >= 95]
    assert [each.subject for each in found if each.rule == "2"] == late


def test_a_recurring_fault_is_reported_with_its_own_figures_and_waivers(tmp_path):
    rulebook = rulebook_of("""
        event ordered about order
          lots: whole number
          until: date
        Rule 1
          when ordered
          require lots at most 5
        Rule 2
          when ordered
          require until is on or after the date of at
    """)
    lines = [
        {"type": "ordered", "at": each["at"], "order": f"O{n % 7}", "lots": n % 9, "until": "2016-02-01"}
        for n, each in enumerate(one_morning())
    ]
    lines.insert(300, {"type": "waiver", "at": lines[300]["at"], "rule": "1", "subject": "O3"})
    path = write(tmp_path / "log.jsonl", lines)
    compiled, interpreted = (rulebook.check(path, engine=each) for each in ("compiled", "interpreted"))
    assert compiled.findings == interpreted.findings
    assert compiled.summary["waived"] == sum(n % 7 == 3 and n % 9 > 5 for n in range(300, 600))
    assert {each.message[-10:] for each in compiled.findings if each.status == "breached"} >= {
        f"lots is {n}." for n in (6, 7, 8)
    }


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_an_accent_far_into_a_file_decides_its_encoding(tmp_path, encoding):
    lines = orders(3000)
    lines[2900]["desk"] = "Z, é"
    path = tmp_path / "log.jsonl"
    path.write_text("".join(json.dumps(each, ensure_ascii=False) + "\n" for each in lines), encoding=encoding)
    found, *_ = agree(path)
    assert [each.subject for each in found if each.rule == "7" and each.status == "breached"] == ["O2900"]
    assert bool(RULEBOOK.check(path).tally.notes) == (encoding == "cp1252")


@pytest.mark.parametrize("name", [" O", "O\t", "O\xa0", "O,1"])
def test_an_odd_name_is_noticed_in_a_log_with_no_spaces(tmp_path, name):
    lines = orders(480)[380:]
    lines[41] |= {"lots": 95, "order": name}
    compact = [json.dumps(each, separators=(",", ":"), ensure_ascii=False) for each in lines]
    compact[60] = compact[60].replace('"lots":', '"lots":99,"lots":')
    found, _, _, refused, _ = agree(write(tmp_path / "log.jsonl", compact))
    assert name.strip() in {each.subject for each in found} and len(refused) == 1


def test_most_events_of_a_plain_log_are_never_judged_one_by_one(tmp_path, monkeypatch):
    """A screen that fails is passed over in silence, so only this would show it."""
    taken = []
    feed = Monitor.feed
    monkeypatch.setattr(Monitor, "feed", lambda monitor, event: taken.append(event) or feed(monitor, event))
    found = RULEBOOK.check(write(tmp_path / "log.jsonl", one_morning())).findings
    # The first of a day goes to the monitor, which it brings to that day.
    assert 0 < len(taken[1:]) <= len({each.subject for each in found}) < 100


@pytest.mark.parametrize("condition", ["(firm and urgent)", "(not firm or urgent)"])
def test_a_condition_on_what_is_not_given_is_unknown_to_a_screen_too(tmp_path, condition):
    rulebook = rulebook_of(f"""
        event ordered about order
          firm: yes or no
          urgent: optional yes or no
        Rule 1
          when ordered
          forbid {condition} is yes
    """)
    lines = [{"type": "ordered", "at": "2016-02-01T09:00:00Z", "order": "O", "firm": True}] * 100
    assert rulebook.check(write(tmp_path / "log.jsonl", lines)).summary["undetermined"] == 100


@pytest.mark.parametrize("dated", [0, 7])
def test_a_long_log_out_of_order_is_screened_after_it_is_sorted_on_disk(tmp_path, monkeypatch, dated):
    monkeypatch.setattr(logs, "EVENTS_IN_MEMORY", 250)
    lines = orders(until=lambda n: f"2016-02-0{n % 9 + 1}")
    for n in range(0, 900, 30):
        lines[n] = {"type": "answered" if n % 90 == 30 else "asked", "at": lines[n]["at"], "firm": "F"}
    for each in lines[:: dated or len(lines)]:
        each["at"] = each["at"][:10]
    lines.append({"type": "determination", "at": "2016-02-02T00:30:00Z", "name": "most", "value": 50})
    expected = outcome([write(tmp_path / "log.jsonl", lines[::-1])], "interpreted")
    monkeypatch.setattr(logs, "EVENTS_IN_MEMORY", 10_000)
    assert outcome([tmp_path / "log.jsonl"], "interpreted") == expected
    monkeypatch.setattr(logs, "EVENTS_IN_MEMORY", 250)
    with patch.object(Prefilter, "rows_left", autospec=True, side_effect=Prefilter.rows_left) as screened:
        assert outcome([tmp_path / "log.jsonl"], "compiled") == expected
    assert sum(len(call.args[1].places) for call in screened.call_args_list) > 600


def test_the_first_fault_ends_the_run_though_reading_has_gone_on_to_another(tmp_path):
    rulebook = rulebook_of("""
        event ordered about order
          step: whole number
        Rule 1
          when ordered
          require (7 rounded up to step) is 7
    """)
    lines = [{"type": "ordered", "at": "2016-02-01T09:00:00Z", "order": "O", "step": 1}] * 400
    lines[300], lines[310] = lines[0] | {"step": 0}, lines[0] | {"step": "x"}
    (path := tmp_path / "log.json").write_text(json.dumps(lines))
    refused = []
    for engine in ("compiled", "interpreted"):
        with pytest.raises(InputError, match="cannot round"):
            rulebook.check(path, engine=engine)
        report = rulebook.check(path, engine=engine, options=ReadOptions(keep_going=True))
        refused.append(list(map(str, report.tally.refused)))
    assert refused[0] == refused[1] and len(refused[0]) == 2
