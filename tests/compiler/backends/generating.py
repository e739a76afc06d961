"""Make up well-typed rulebooks, and facts and logs for them."""

import re
from datetime import datetime, timedelta

from harness import rulebook_in

#: By type: how it is declared, some literals, and the same as a log gives them.
TYPES = {
    "truth": ("yes or no", ["yes", "no"], [True, False]),
    "whole": ("whole number", ["0", "1", "2", "3"], [0, 1, 2, 3, 7]),
    "number": ("number", ["0.5", "-0.25", "1.0"], ["0.5", -1.5, 0, 3, "8.165"]),
    "percent": ("percentage", ["10%", "0%", "150%"], ["10%", "0%", "12.5%"]),
    "money": ("money", ["RM 0", "RM 5", "RM -2.50", "RM 100"], [0, 5, "RM 99.99", "MYR -3", 100, 0.01]),
    "weight": ("quantity in tonnes", ["0 tonnes", "25 tonnes"], [0, 25, "12.5 tonnes"]),
    "date": ("date", ["2016-01-31", "2016-02-06", "2016-03-27"], ["2016-02-05", "2016-02-29", "2016-03-27"]),
    "time": ("time", ["09:00", "12:30"], ["01:30", "09:00", "17:00:01"]),
    "instant": ("instant", ["2016-03-27 00:30"], ["2016-02-07T23:00:00Z", "2016-03-27T00:30:00+00:00"]),
    "month": ("month", ["2016-02", "2016-12"], ["2016-02", "2016-03"]),
    "days": ("period in days", ["0 days", "1 day", "2 weeks"], ["1 day", "14 days"]),
    "side": ("Side", None, ["buy", "sell", "hold"]),
    "text": ("text", ['"A"', '"B"'], ["A", "B", "C"]),
    "sums": ("list of money", ["[RM 1, RM 2]"], [[], [1], [5, 0, 5]]),
    "shares": ("money per party", ['("A": RM 1, "B": RM 3)'], [{}, {"A": 0}, {"A": 2, "C": 5}]),
    "lot": ("Lot", ["(size: 1, price: RM 2)"], [{"size": 2, "price": 3}, {"size": 0, "price": 5}]),
}
SINGLE = [kind for kind in TYPES if kind not in ("sums", "shares", "lot")]
ORDERED = ["whole", "number", "percent", "money", "weight", "date", "time", "instant", "month", "days"]
AMOUNTS = ORDERED[:5]
#: `<money>` stands for any phrase of that type, `<T>` for one of the type in hand, and `@` for a new name.
PHRASES = {
    "truth": """<truth> and <truth> | <truth> or <truth> | not <truth> | <truth> and <truth> and <truth>
        | <side> is buy | <side> is not one of [buy, sell] | <text> is in ["A", <text>] | <truth> is <truth>
        | <date> is a Business Day | <money> is a multiple of RM 5 | <money> is in <sums> | <sums> is empty
        | <sums> is <sums> | <lot> is not <lot> | any of [<truth>, <truth>] | <shares>[<text>] is given
        | all of (@ above <money> for each @ in <sums>) | the weekday of <date> is friday
        | <text> is <text>""",
    "whole": """<whole> * <whole> | the number of <sums> | the number of days from <date> to <date>
        | the number of months from <date> to <date> | the month number of <month> | <lot>.size
        | <number> rounded half even to 1 | the year of <date> - 2016
        | the number of the Business Days from <date> to <date>""",
    "number": """<number> / <number> | <money> / RM 3 | <number> * <number> | <weight> / 25 tonnes
        | the number of minutes from <time> to <time> | <number> rounded half up to 0.01""",
    "percent": "<percent> of <percent> | the percentage (<money> / RM 7)",
    "money": """<percent> of <money> | <money> * <whole> | <money> / 3 | <money> rounded up to RM 5
        | <money> rounded down to RM 0.01 | the sum of <sums> | the highest of <sums> | the first of <sums>
        | the average of <sums> | <sums>[<whole>] | <shares>[<text>] | the lowest of <shares> | <lot>.price
        | (start with @ as <money> then @ + <money> repeated 2 times)
        | (start with @ as <money> then the higher of @ and @@ for each @@ in <sums>)""",
    "weight": "<weight> * <number>",
    "date": """<days> after <date> | 2 Business Days after <date> | 1 Business Day before <instant>
        | 1 month after <date> | the date of <instant> | the last day of <month> | the 15th day of <date>
        | the first Business Day of <month> | the Business Day on or before <date>""",
    "time": "the time of <instant>",
    "instant": "<time> on <date> | 90 minutes after <instant> | 24 hours before <instant>",
    "month": "the month of <date> | <month> + 1 month",
    "days": "<days> + <days> | (the lower of 9 and the absolute value of <whole>) days",
    "sums": """[<money>, <money>] | <sums> + <sums> | all but the first of <sums>
        | the distinct values of <sums>
        | (@ + <money> for each @ in <sums> where @ above <money> sorted by @ descending)
        | (@.amount for each @ in <shares>)""",
    "shares": """<shares> + <shares> | <percent> of <shares> | ("A": <money>, "C": <money>)
        | (<money> rounded down to RM 0.01) shared pro rata to
            (the absolute value of @.amount per @ in <shares>)
        | RM 10 shared pro rata to ("A": 1, "B": 2) capped at ("B": the absolute value of <money>)""",
    "lot": "(size: <whole>, price: <money>)",
}
DECLARATIONS = "choice Side: buy, sell, hold\nrecord Lot\n  size: whole number\n  price: money\n"
FIRMS = ("F1", "F2", "F3")
CHANGE = "2016-03-01"


def fields(prefix, kinds, optional=()):
    """By name: the type, and how the field is declared."""
    found = {f"{prefix}_{kind}": (kind, TYPES[kind][0]) for kind in kinds}
    found[f"{prefix}_stake"] = ("money", "money never negative")
    return found | {f"{prefix}_spare_{kind}": (kind, f"optional {TYPES[kind][0]}") for kind in optional}


ORDER = fields("order", SINGLE, ["money", "side", "truth", "date"])
FACTS = fields("fact", ["truth", "money", "side", "date", "whole"], ["money"])
CLAIM = fields("claim", TYPES, ["instant", "sums"])
INPUTS = fields("input", TYPES, ["money", "side", "truth"])


def declared(names, indent="  "):
    return "".join(f"{indent}{name}: {written}\n" for name, (_, written) in names.items())


class Writer:
    """Writes the logic of one scope. Each value that it defines is in reach of what it writes next."""

    def __init__(self, random, prefix, names, extra=()):
        self.random, self.prefix, self.count = random, prefix, 0
        self.leaves = {kind: [] for kind in TYPES}
        self.optional = [(name, kind) for name, (kind, _) in names.items() if "spare" in name]
        for name, kind in [*((name, kind) for name, (kind, _) in names.items()), *extra]:
            self.leaves[kind] += [name, name]
        self.parameters = []

    def name(self):
        self.count += 1
        return f"{self.prefix}_{self.count}"

    def phrase(self, kind, depth=2):
        random = self.random
        if depth <= 0 or random.random() < 0.15:
            return random.choice(self.leaves[kind] + (TYPES[kind][1] or []))
        forms = [" ".join(each.split()) for each in PHRASES.get(kind, "").split("|") if each]
        forms += ["if <truth> then <T> otherwise <T>", "<T> failing which <T>"]
        if kind in ORDERED:
            forms += ["the higher of <T> and <T>", "the lower of <T> and <T>"]
        if kind in AMOUNTS:
            forms += ["<T> + <T>", "<T> - <T>", "-<T>", "the absolute value of <T>"]
        if kind == "truth" and random.random() < 0.6:
            other, (name, own) = random.choice(ORDERED), random.choice(self.optional)
            pair = f"the higher of <{other}> and <{other}>"
            operator = random.choice(["is", "is not", "above", "below", "at least", "at most"])
            forms = [f"<{other}> {operator} <{other}>"] * 4 + [f"<{other}> is between <{other}> and ({pair})"]
            forms += [f"{name} is given", f"({name} failing which <{own}>) is <{own}>"]
        form = random.choice(forms).replace("<T>", f"<{kind}>").replace("@@", self.name())
        form = form.replace("@", self.name())
        return "(" + re.sub(r"<(\w+)>", lambda found: self.phrase(found[1], depth - 1), form) + ")"

    def value(self, rule, kind=None):
        """The paragraphs that define a value, with its name."""
        random, phrase = self.random, self.phrase
        kind, name = kind or random.choice([*TYPES, "money", "truth"]), self.name()
        match random.randrange(7):
            case 0:
                parts = [
                    f"{name} is {phrase(kind)}",
                    f"notwithstanding {rule}({name}a), {name} is {phrase(kind)} where {phrase('truth')}",
                    f"notwithstanding {rule}({name}b), {name} is {phrase(kind)} where {phrase('truth')}",
                    f"{rule}({name}b) does not apply where {phrase('truth', 1)}",
                ][: random.randint(2, 4)]
            case 1:
                test = phrase("truth")
                parts = [f"{name} is {phrase(kind)} where {each}" for each in (test, f"not {test}")]
                parts = parts[: random.randint(1, 2)]
            case 2:
                cells = ["buy, yes", "buy, no", random.choice(["[sell, hold], anything", "otherwise"])]
                rows = "".join(f"\n          {cell} gives {phrase(kind, 1)}" for cell in cells)
                parts = [f"table {name} by {phrase('side', 1)}, {phrase('truth', 1)}{rows}"]
            case 3:
                bands = [random.choice(["below RM 5", "from RM 0 below RM 5"]), "from RM 5", "above RM 99.99"]
                rows = "".join(f"\n          {band} gives {phrase(kind, 1)}" for band in bands)
                parts = [f"schedule {name}_of by key{rows}", f"{name} is {name}_of({phrase('money', 1)})"]
            case 4 if kind in ("truth", "money", "percent", "whole", "days"):
                parts = [f"{name} is {random.choice(TYPES[kind][1])} unless determined otherwise"]
                self.parameters.append((name, kind))
            case _:
                parts = [f"{name} is {phrase(kind, 3)}"]
        self.leaves[kind] += [name] * 3
        text = "".join(
            f"  ({name}{label})\n      {part}\n" for label, part in zip("abcd", parts, strict=False)
        )
        return re.sub(rf"\({name}([a-d])\)", rf"({name.replace('_', '-')}\1)", text), name

    def values(self, rule, count):
        return "".join(self.value(rule)[0] for _ in range(count))

    def conditions(self, rule, count):
        random, phrase, text = self.random, self.phrase, ""
        for label in "abcdefgh"[:count]:
            text += f"  ({label})\n"
            if random.random() < 0.4:
                text += f"      only where {phrase('truth', 1)}\n"
            text += f"      {random.choice(['require', 'forbid'])} {phrase('truth', random.randint(1, 3))}\n"
            if random.random() < 0.4:
                text += f"  ({label}1) {rule}({label}) does not apply where {phrase('truth', 1)}\n"
        return text

    def duty(self):
        random, phrase = self.random, self.phrase
        clauses = [f"where amount above {phrase('money', 0)}", f"totalling at least {phrase('money', 1)}"]
        deadlines = ["within 1 Business Day", "within 2 hours", f"within {phrase('days', 1)}", "promptly"]
        deadlines += [f"by {phrase('date', 1)}", f"by {phrase('instant', 1)}", "by 1 day before at"]
        deadlines += [
            "during the month of at",
            "beforehand",
            "eventually",
            "within 1 day, counting earlier ones",
        ]
        # A value might read `at`, which a performance has too.
        chosen = [each for each in clauses if random.random() < 0.4 and not re.search(r"above \w_\d", each)]
        return " ".join(
            [
                random.choice(["require paid", "require paid matching fact_side"]),
                *chosen,
                random.choice(deadlines),
            ]
        )


class CarelessWriter(Writer):
    """Now and then writes a phrase of the wrong type, or one that hardly has a type."""

    ODD = (
        "nothing",
        "[]",
        "[[]]",
        "[nothing]",
        '("A": nothing)',
        "(size: nothing)",
        "[][1]",
        "buy",
        "1 hour",
    )

    def phrase(self, kind, depth=2):
        chance = self.random.random()
        if chance < 0.08:
            return f"({self.random.choice([*self.ODD, '1 month', '[1 day, 1 month][1]', '[input_lot]'])})"
        return super().phrase(self.random.choice(list(TYPES)) if chance < 0.3 else kind, min(depth, 2))

    def value(self, rule, kind=None):
        name = self.name()
        return (
            f"  {name} is {self.phrase(self.random.choice(list(TYPES)), self.random.randint(1, 2))}\n",
            name,
        )


def calculations(random, count=8, kind_of_writer=Writer):
    """A rulebook of values, and their names."""
    writer = kind_of_writer(random, "value", INPUTS)
    texts, names = zip(*(writer.value("Rule 1") for _ in range(count)), strict=True)
    return rulebook_in(f"{DECLARATIONS}Rule 1\n  given\n{declared(INPUTS, '    ')}{''.join(texts)}"), names


def rulebook(random):
    """A rulebook with every kind of scope and an amendment, and its parameters."""
    at = [("at", "instant")]
    order, claim = Writer(random, "o", ORDER, at), Writer(random, "c", CLAIM | FACTS, at)
    firm, later = Writer(random, "f", FACTS), Writer(random, "l", FACTS, at)
    notice = Writer(random, "n", CLAIM | FACTS, at)
    text = f"""{DECLARATIONS}party Firm
{declared(FACTS)}event ordered about order
{declared(ORDER)}event claimed about firm: Firm
{declared(CLAIM)}event noticed about firm: Firm
{declared(CLAIM)}event reported about firm: Firm
  sets {", ".join(FACTS)}
event paid about firm: Firm
  amount: money never negative
  fact_side: Side
Rule 1
  when ordered{random.choice(["", f" where {order.phrase('truth', 1)}"])}
{order.values("Rule 1", 3)}{order.conditions("Rule 1", 4)}Rule 2
  when claimed
{claim.values("Rule 2", 2)}{claim.conditions("Rule 2", 1)}  (x) {claim.duty()}
  (y) set fact_whole to {claim.phrase("whole", 1)} where {claim.phrase("truth", 1)}
  (z) require meets Rule 3 or the previous fact_whole above fact_whole
Rule 3
  at all times, for each Firm
{firm.values("Rule 3", 1)}{firm.conditions("Rule 3", 2)}Rule 4
  (a) when Rule 3 is breached
      {later.duty()}
  (b) every week, for each Firm where {later.phrase("truth", 1)}
      {later.duty()}
  (c) for each Firm, once {firm.phrase("truth", 1)} has lasted 2 days
      {later.duty()}
Rule 6
  when noticed{random.choice(["", f" where {notice.phrase('truth', 1)}"])}
  {notice.duty()}
amendment change "A change"
  effective {CHANGE}
  renumber Rule 4 as Rule 5
  substitute logic of Rule 1(a)
    require {order.phrase("truth")}
  substitute logic of Rule 2(x)
    {claim.duty()}
{random.choice(["", "  open duties follow the new version"])}
"""
    zone = random.choice(["Asia/Kuala_Lumpur", "Europe/London"])
    return rulebook_in(text, zone), order.parameters + claim.parameters + firm.parameters


def facts(random, names, left_out=0.15):
    found = {}
    for name, (kind, written) in names.items():
        if random.random() >= (0.5 if "optional" in written else left_out):
            found[name] = random.choice([0, 5, 100] if "negative" in written else TYPES[kind][2])
    return found


def log(random, parameters, length, orders=0.3, dated=0.1):
    """Events in time order, across a long weekend, the amendment and the start of summer time."""
    moment, events = datetime(2016, 2, 4), []
    left_out, offset = random.choice([0, 0.03, 0.2]), random.choice(["+08:00", "Z"])
    while len(events) < length:
        # Orders come in bursts, so that a long log has runs of them for a batch to take.
        burst = random.randint(1, max(length // 8, 1)) if random.random() < orders else 0
        moment += timedelta(minutes=random.choice([0, 45, 600, 3000, 9000]))
        for _ in range(burst):
            moment += timedelta(minutes=random.choice([0, 1, 20]))
            about = {"order": random.choice(FIRMS), **facts(random, ORDER, left_out)}
            events.append({"type": "ordered", "at": moment.isoformat() + offset, **about})
        kind = random.choice(["claimed", "noticed", "reported", "paid"] * 2 + ["determination", "waiver"])
        event = {"type": kind, "at": moment.isoformat() + offset, "firm": random.choice(FIRMS)}
        if kind == "paid":
            event |= facts(random, {"amount": FACTS["fact_stake"], "fact_side": FACTS["fact_side"]}, left_out)
        elif kind == "waiver":
            event |= {"rule": random.choice(["1", "2(x)", "3"]), "subject": event.pop("firm")}
            event |= random.choice([{}, {"until": (moment + timedelta(days=3)).date().isoformat()}])
        elif kind == "determination" and parameters:
            name, of = random.choice(parameters)
            whom = random.choice([{}, {"subject": event.pop("firm")}])
            event |= {"name": name, "value": random.choice(TYPES[of][2]), **whom}
        elif kind == "determination":
            continue
        else:
            event |= facts(random, CLAIM if kind in ("claimed", "noticed") else FACTS, left_out)
        if kind != "waiver" and random.random() < dated:
            event["at"] = moment.date().isoformat()
        events.append(event)
    return events
