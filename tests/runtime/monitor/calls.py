"""Rulebooks in which an event only starts a duty or only performs one, and random logs for them."""

from datetime import UTC, datetime, timedelta
from textwrap import dedent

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
    "where a new party is judged at once": """
        (a) when called
            require paid matching call within grace
        (b) at all times, for each Member
            require the number of every Member at most 8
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
