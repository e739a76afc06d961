"""Duties that are started and performed straight from columns must end as the interpreter's do."""

from collections import Counter
from datetime import UTC, datetime, timedelta
from random import Random
from textwrap import dedent

import pytest

from engines.harness import rulebook_in
from pursuant_runtime.decoding import ReadOptions
from pursuant_runtime.monitoring import plain_duties, runs
from support import ENGINES, rulebook_of, write_events

EVENTS = """
party Member
  bank: yes or no
  capital: money
  flagged: yes or no initially no
event admitted about member: Member
  sets bank, capital
event called about member: Member
  call: text
  book: one of house, client
  amount: money
  agent: Member
  until: optional date
event paid about member: Member
  call: text
  book: one of house, client
  amount: money
event told about member: Member
Rule 9 Capital
  floor is RM 2 unless determined otherwise
  at all times, for each Member where not bank
  require capital at least the higher of floor and RM 1
Rule 10 Flags
  (a) at all times, for each Member
      forbid flagged and capital below RM 3
  (b) Rule 10(a) does not apply where bank
Rule 1 Calls
  grace is 5 hours unless determined otherwise
"""
RULES = {
    "by key and amount": "when called\nrequire paid matching call totalling at least amount within grace",
    "by two keys": "when called\nrequire paid matching call, book within 1 Business Day",
    "by no key": "when called\nrequire paid totalling at least amount within 1 day",
    "by facts": """
        when called where not bank
        require paid matching call totalling at least the lower of amount and capital within grace
    """,
    "by another party": "when called\nrequire paid from agent matching call within grace",
    "by a day in the event": "when called where until is given\nrequire paid matching call by until",
    "with no deadline": "when called where book is house\nrequire paid matching call eventually",
    "promptly": "when called\nrequire paid matching call promptly",
    "counting earlier ones": """
        when called
        require paid matching call totalling at least amount within grace counting earlier ones
    """,
    "with an exception": """
        (a) when called
            require paid matching call within grace
        (b) Rule 1(a) does not apply where bank or amount below RM 2
    """,
    "with a breach that is followed": """
        (a) when called where not flagged or amount above RM 1
            require paid matching call totalling at least amount within grace
        (b) when Rule 1(a) is breached where amount above RM 2
            require told within 4 hours
            set flagged to yes
    """,
}  # fmt: skip
LONGER = """
    amendment longer "More time"
      effective 2016-02-03
      substitute "5 hours" with "7 hours" in logic of Rule 1
      open duties under Rule 1 follow the new version
"""


def rules(name):
    return EVENTS + "".join(f"  {line}\n" for line in dedent(RULES[name]).strip().splitlines())


def log(random, count, untidy, start=datetime(2016, 2, 1, tzinfo=UTC)):
    """With the chance `untidy`, a field is left out. New parties keep turning up."""
    at, events, calls = start, [], []
    for n in range(count):
        at += timedelta(minutes=random.choice((0, 1, 5, 15)))
        member, agent = (f"M{random.randrange(2 + n // 100)}" for _ in range(2))
        call = {"member": member, "call": f"C{random.randrange(n // 4 + 1)}", "amount": random.randrange(7)}
        call["book"] = random.choice(("house", "client"))
        draw = random.random()
        if draw < 0.4 or not calls:
            calls.append((call, agent))
            kind, fields = "called", call | {"agent": agent, "until": str(at.date() + timedelta(n % 3 - 1))}
        elif draw < 0.85:
            call, agent = random.choice(calls[-12:])
            slips = [{}, {}, {}, {"member": agent}, {"amount": 1}, {"amount": 9}, {"amount": -n % 50 - 1}]
            kind, fields = "paid", call | random.choice(slips)
        elif draw < 0.9:
            kind, fields = "told", {"member": member}
        elif draw < 0.996:
            kind, fields = "admitted", {"member": member, "bank": n % 4 == 0, "capital": random.randrange(6)}
        else:
            kind, fields = random.choice(
                [
                    ("waiver", {"rule": "1", "subject": member, "until": str(at.date() + timedelta(1))}),
                    ("determination", {"name": "grace", "value": "2 hours"}),
                    ("determination", {"name": "floor", "value": 4, "subject": member}),
                ]
            )
        if n == count * 3 // 4:
            kind, fields = "determination", {"name": "grace", "value": "1 hour", "subject": "M0"}
        elif kind in ("called", "paid", "admitted"):
            fields = {name: each for name, each in fields.items() if random.random() >= untidy}
        events.append({"type": kind, "at": at.isoformat(), **fields})
    return events


def outcome(rulebook, paths, engine):
    report = rulebook.check(paths, engine=engine, options=ReadOptions(keep_going=True))
    return list(report.findings), report.summary, report.tally.judged, list(map(str, report.tally.refused))


def agree(rulebook, *paths):
    compiled, interpreted = (outcome(rulebook, paths, engine) for engine in ENGINES)
    assert compiled == interpreted
    return compiled


@pytest.fixture
def by_column(monkeypatch):
    """Counts the events that were taken from columns and needed nothing more."""
    taken = Counter()

    def counting(prepare):
        def prepared(*given):
            loop = prepare(*given)
            return lambda *rows: (taken.update([prepare] * (not more)) or more for more in loop(*rows))

        return prepared

    for name in ("starting", "serving"):
        monkeypatch.setattr(runs, name, counting(getattr(runs, name)))
    return taken


@pytest.mark.parametrize("name", RULES)
def test_taking_events_by_column_changes_no_finding(name, tmp_path, by_column):
    rulebook = rulebook_of(rules(name), amendment=LONGER)
    for seed, untidy in enumerate((0, 0.02)):
        events = log(Random(seed), 900, untidy)
        _, summary, *_ = agree(rulebook, write_events(tmp_path / "log.jsonl", events))
        assert summary["breached"] > 5 < summary["complied"]
    agree(rulebook, *(write_events(tmp_path / f"{n}.jsonl", events[n::2]) for n in range(2)))
    # Else the comparison would say nothing of this way.
    assert by_column[plain_duties.serving] > 10
    assert by_column[plain_duties.starting] > 10 or name == "promptly"


def test_hours_are_counted_across_a_change_of_the_clocks(tmp_path, by_column):
    rulebook = rulebook_in(rules("by key and amount"), "Europe/London")
    call = {"type": "called", "member": "M", "amount": 1}
    calls = [call | {"at": f"2016-10-29T23:30:{n // 20:02}+01:00", "call": f"C{n}"} for n in range(900)]
    found, *_ = agree(rulebook, write_events(tmp_path / "log.jsonl", calls))
    due = [each.due.isoformat() for each in found if each.key == "C899"]
    assert due == ["2016-10-30T03:30:44+00:00"]
    assert by_column[plain_duties.starting] == 899


def test_a_deadline_that_the_calendar_lacks_is_refused_on_its_own_line(tmp_path):
    rulebook = rulebook_of(rules("by two keys"))
    events = log(Random(3), 900, 0, start=datetime(2030, 12, 29, tzinfo=UTC))
    *_, refused = agree(rulebook, write_events(tmp_path / "log.jsonl", events))
    assert refused and all("calendar" in each for each in refused)


@pytest.mark.parametrize("zone", ["Asia/Kuala_Lumpur", "America/New_York"])
@pytest.mark.parametrize("deadline", ["by until", "during until", "by 23:00 on until"])
@pytest.mark.parametrize(("day", "status"), [("9999-12-31", "pending"), ("0001-01-01", "breached")])
def test_the_first_and_last_days_that_can_be_written_are_deadlines_too(tmp_path, zone, deadline, day, status):
    rulebook = rulebook_in(f"{EVENTS}  when called\n  require paid matching call {deadline}\n", zone)
    base = {"at": "2016-02-01T09:00:00Z", "member": "M"}
    events = [base | {"type": "paid", "call": "early"}]
    events += [base | {"type": "called", "call": f"C{n}", "until": day} for n in range(900)]
    events += [{"type": "waiver", "at": base["at"], "rule": "9", "subject": "M", "until": "9999-12-31"}]
    assert agree(rulebook, write_events(tmp_path / "log.jsonl", events))[1][status] == 900
