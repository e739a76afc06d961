"""A rulebook with every way in which rules depend on each other, and random logs for any rulebook."""

import csv
import gzip
import json
from datetime import datetime, timedelta
from functools import cache
from itertools import groupby
from random import Random

from pursuant.parallel.plans import plan
from pursuant_runtime.program.plan import closure
from support import rulebook_of

RULES = """
party Firm
  capital: money
  flagged: yes or no initially no
  warned: yes or no initially no
  suspended: yes or no initially no
party Broker
  barred: yes or no initially no
  rating: whole number

event ordered about order
  lots: whole number
  venue: text
event reported about firm: Firm
  sets capital
event suspended about firm: Firm
  sets suspended to yes
event restored about firm: Firm
  sets suspended to no
event called about firm: Firm
  amount: money
  settle_on: optional date
event paid about firm: Firm
  amount: money
event explained about firm: Firm
event returned about firm: Firm
event traded about trade
  buyer: Firm
  seller: Firm
  amount: money
event confirmed about firm: Firm
event expelled about "House"
  firm: Firm
event audited about "House"
event valued about "House"
event rated about broker: Broker
  sets rating
event referred about firm: Firm
  broker: Broker
  amount: money
event billed about broker: Broker
  amount: money
event remitted about broker: Broker
  amount: money
event quoted about broker: Broker

Rule 1 Size
  most is 3 unless determined otherwise
  when ordered
  require lots at most most
Rule 2 Venue
  when ordered where lots above 0
  require lots below 5 from venue
Rule 3 Capital
  floor is RM 200 unless determined otherwise
  at all times, for each Firm
  require capital at least floor
Rule 4 Explanation
  when Rule 3 is breached
  require explained within 1 day
Rule 5 Calls
  when called
  require paid totalling at least amount within 1 Business Day
Rule 6 Trades
  (a) when traded
      require paid from buyer totalling at least amount within 2 hours
  (b) when traded
      require confirmed from seller within 1 day
  (c) when traded
      forbid buyer.suspended
Rule 7 Default
  when Rule 5 or Rule 6(a) is breached
  set flagged to yes
Rule 8 Expulsion
  when expelled
  require firm.flagged
Rule 9 Both sides
  when traded
  require buyer.capital at least seller.capital
Rule 10 Audit
  when audited
  require the number of every Firm at most 3
Rule 11 Returns
  every week, for each Firm
  require returned within 2 days
Rule 12 Valuation
  every day, for "House"
  require valued within 1 day
Rule 13 Suspension
  for each Firm, once suspended has lasted 1 day
  require explained within 1 day
Rule 14 Referrals
  when referred
  require remitted from broker totalling at least amount within 1 day
Rule 15 Bills
  when billed
  require remitted totalling at least amount within 1 day
Rule 16 Bar
  when Rule 15 is breached
  set barred to yes
Rule 17 Quotes
  when quoted
  forbid barred
Rule 18 Ratings
  at all times, for each Broker
  require rating at least 2
Rule 19 Settlement day
  when called where settle_on is given
  require settle_on is a Business Day
Rule 20 Growth
  when reported
  require capital at least the previous capital
"""
AMENDMENT = """
amendment slower "Longer to pay"
  effective 2016-02-05
  substitute "1 Business Day" with "2 Business Days" in logic of Rule 5
  renumber Rule 1 as Rule 21
  open duties under Rule 5 follow the new version
"""


@cache
def tangle():
    return rulebook_of(RULES, amendment=AMENDMENT)


def random_log(rulebook, seed, start, count=150, days=9, faults=False):
    """Few names and few instants, so that events meet. It is in time order."""
    rng, validator = Random(seed), rulebook.validator()
    schema, types = validator.schema, related_types(rulebook, Random(seed))
    events = []
    for hours in sorted(rng.randrange(days * 4) * 6 for _ in range(count)):
        at = datetime.fromisoformat(start) + timedelta(hours=hours)
        event = {"at": at.date().isoformat() if not at.hour and rng.random() < 0.7 else at.isoformat()}
        chance = rng.random()
        if chance < 0.04 and schema.parameters:
            field = rng.choice(list(schema.parameters.values()))
            event |= {"type": "determination", "name": field.name, "value": value(field.type, at, rng)}
            event |= {"subject": name(rng)} if rng.random() < 0.5 else {}
        elif chance < 0.1:
            rules = validator.logic(validator.in_force(at.date())).requirements
            near = [each.rule for each, _ in rules if each.trigger.event in ("", *types)]
            event |= {"type": "waiver", "rule": rng.choice(near or ["1"]), "subject": name(rng)}
            event |= {"until": str(at.date() + timedelta(1))} if rng.random() < 0.7 else {}
        else:
            kind = schema.events[rng.choice(types)]
            given = [each for each in kind.fields if each.name == kind.subject or rng.random() < 0.9]
            event |= {"type": kind.name, **{each.name: value(each.type, at, rng) for each in given}}
        if rng.random() < 0.3:
            event["id"] = f"E{len(events)}"
        events += [event] * (2 if "id" in event and rng.random() < 0.3 else 1)
        if faults and rng.random() < 0.04:
            slips = [{"at": "soon"}, {"type": "heartbeat"}, {"desk": "7"}, {"type": "waiver", "rule": "0"}]
            events.append({"type": "waiver", "at": event["at"], "subject": "P1"} | rng.choice(slips))
    return events


def related_types(rulebook, rng):
    """The events that a handful of rules need."""
    division = plan(rulebook)
    rules = [("rule", each.check) for each in division.placements]
    needed = closure(division.needs, rng.sample(rules, 10))
    return sorted(name for kind, name in needed if kind == "event")


def name(rng):
    return f"P{rng.randrange(6)}"


def value(kind, at, rng):
    later = at + timedelta(rng.randrange(3))
    match kind.kind:
        case "boolean" | "judgement":
            return rng.random() < 0.5
        case "choice":
            return rng.choice(kind.choices)
        case "list":
            return [value(kind.item, at, rng)]
        case "per_party":
            return {name(rng): value(kind.item, at, rng)}
        case "record":
            return {each.name: value(each.type, at, rng) for each in kind.fields}
        case "period":
            return f"2 {'hours' if kind.unit == 'seconds' else kind.unit or 'days'}"
    return {
        "money": f"{rng.randrange(1, 5)}00",
        "percentage": f"{rng.randrange(20)}%",
        "date": later.date().isoformat(),
        "instant": later.isoformat(),
        "time": "10:00",
        "month": f"{later:%Y-%m}",
        "text": name(rng),
        "party": name(rng),
    }.get(kind.kind, rng.randrange(6))


def write_lines(path, events):
    path.write_text("".join(json.dumps(each, default=str) + "\n" for each in events), encoding="utf-8")
    return path


def write_table(path, events):
    with path.open("w", newline="", encoding="utf-8") as file:
        table = csv.DictWriter(file, list(dict.fromkeys(column for each in events for column in each)))
        table.writeheader()
        for event in events:
            table.writerow({k: json.dumps(v) if isinstance(v, list | dict) else v for k, v in event.items()})
    return path


def packed(path):
    path.write_bytes(gzip.compress(path.read_bytes()))
    return path


LAYOUTS = (
    "one file",
    "shuffled",
    "overlapping files",
    "one file after another",
    "csv and gzip",
    "csv",
    "gzip by day",
)


def laid_out(layout, events, folder, seed=0):
    rng, events = Random(seed), list(events)
    if layout == "shuffled":
        rng.shuffle(events)
    if layout in ("one file", "shuffled"):
        return [write_lines(folder / "log.jsonl", events)]
    if layout == "csv":
        return [write_table(folder / "log.csv", events)]
    if layout == "gzip by day":
        days = groupby(events, lambda each: each["at"][:10])
        return [packed(write_lines(folder / f"{n}.gz", day)) for n, (_, day) in enumerate(days)]
    ranks = [rng.randrange(3) for _ in events]
    ranks = sorted(ranks) if layout == "one file after another" else ranks
    shares = [[each for each, rank in zip(events, ranks, strict=True) if rank == n] for n in range(3)]
    files = [write_lines(folder / f"{n}.jsonl", share) for n, share in enumerate(shares)]
    if layout == "csv and gzip":
        return [write_table(folder / "0.csv", shares[0]), packed(files[1]), files[2]]
    return files
