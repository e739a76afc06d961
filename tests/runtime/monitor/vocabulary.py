"""A small rulebook's events, and a short way to write logs and read findings.

The calendar of `support` closes weekends, and 8 and 9 February 2016. 5 February 2016 is a Friday.
"""

from textwrap import dedent

from support import ENGINES, rulebook_of

DECLARATIONS = """
party Member
  bank: yes or no
  capital: money
  margins: money
  suspended: yes or no initially no
  flagged: yes or no initially no
event admitted about member: Member
  sets bank
event reported about member: Member
  sets capital, margins
event suspended about member: Member
  sets suspended to yes
event restored about member: Member
  sets suspended to no
event called about member: Member
  amount: money
  call: text
  start: date
event fined about member: Member
  amount: money
event paid about member: Member
  amount: money
  call: text
  cleared: yes or no
event told about member: Member
event valued about "House"
"""


def book(rules, **others):
    return rulebook_of(DECLARATIONS + dedent(rules), **others)


def event(at, kind, member="A", **fields):
    """`at` is in 2016: "02-05" or "02-05 16:00"."""
    about = {"valued": {}, "determination": {}, "waiver": {"subject": member}}.get(kind, {"member": member})
    return {"type": kind, "at": f"2016-{at}", **about, **fields}


def findings(rulebook, events, as_of=None, **options):
    """The findings of both engines, which must agree."""
    as_of = as_of and f"2016-{as_of}"
    compiled, interpreted = (
        list(rulebook.check(events, as_of=as_of, engine=engine, include_complied=True, **options).findings)
        for engine in ENGINES
    )
    assert compiled == interpreted
    return compiled


def statuses(rulebook, events, as_of=None, **options):
    return [each.status for each in findings(rulebook, events, as_of, **options)]


def timeline(rulebook, events, as_of=None, **options):
    return [(f"{each.at:%m-%d %H:%M}", each.status) for each in findings(rulebook, events, as_of, **options)]
