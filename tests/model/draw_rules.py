"""Draws a rulebook: a few rules that share their events, facts and payments, and amendments to them."""

from dataclasses import replace
from datetime import date
from fractions import Fraction

from model.clock import DAY, Clock, Period
from model.draw_expressions import CLOCKED, Drawer, Impossible, apply, fact, name
from model.judge import BACKWARDS, PERIODS, kind_of
from model.rules import (
    Amendment,
    Book,
    Duty,
    Exempt,
    Expr,
    Formula,
    Parameter,
    Require,
    Rule,
    Schedule,
    Scope,
    Set,
    Table,
    Waterfall,
    walk,
)
from model.schema import CLASSES, EVENTS, FACTS, HOLDING

# A week from each of these days holds a holiday and a month's start, and a clock change or a new year.
FIRST_DAYS = (date(2016, 3, 24), date(2016, 3, 26), date(2016, 10, 28), date(2016, 12, 29))
ZONES = ("Europe/London", "Europe/London", "Asia/Kuala_Lumpur", "UTC")
# How often each kind of rule is drawn, in each theme.
KINDS = (
    "payment",
    "act",
    "prohibition",
    "test",
    "standing",
    "recurring",
    "lasted",
    "follower",
    "set",
    "exempt",
)
THEMES = {
    "payments": (6, 0, 0, 0, 0, 1, 0, 4, 1, 1),
    "acts": (0, 5, 3, 0, 0, 1, 0, 2, 1, 1),
    "facts": (0, 1, 0, 2, 3, 1, 2, 3, 4, 1),
    "mixed": (3, 2, 2, 2, 2, 1, 1, 3, 2, 2),
    "trades": (1, 0, 0, 6, 1, 0, 0, 1, 1, 1),
    "values": (6, 1, 0, 4, 0, 0, 0, 0, 0, 0),
}
TRIGGERS = {
    "trades": ("traded",),
    "values": ("valued",) * 6 + ("called",),
    "facts": ("called", "reported", "flagged", "warned", "filed"),
}
USUAL_TRIGGERS = ("called",) * 8 + ("traded", "traded", "flagged", "warned", "filed", "paid")


def constant(value, kind):
    return Expr("literal", kind, detail=value)


def occasion(rule):
    return rule.scope and (rule.scope.kind, rule.scope.event)


def draw_book(random):
    return BookDrawer(random).book()


class BookDrawer:
    def __init__(self, random):
        self.random, self.pick = random, random.choice
        self.theme = self.pick([*THEMES, "mixed", "payments"])
        self.zone, self.first_day = self.pick(ZONES), self.pick(FIRST_DAYS)
        self.base = Drawer(random, self.first_day, Clock(self.zone))
        self.chance = self.base.chance
        rich = self.theme == "values" or self.chance(0.15)
        clockless = self.theme != "values" and self.chance(0.25)
        apart = self.theme not in ("values", "trades") and self.chance(0.5)
        self.base = replace(self.base, rich=rich, clockless=clockless, apart=apart)
        self.size = 3 if self.theme == "values" else 2 if rich else 1
        self.rules = {}

    def book(self):
        for n, body in enumerate(self.definitions(), 101):
            self.rules[str(n)] = Rule(str(n), body)
        for n in range(1, self.random.randint(3, 6) + 3 * (self.theme == "values")):
            for id in [f"{n}(a)", f"{n}(b)"] if self.chance(0.2) else [str(n)]:
                self.rules[id] = self.rule(id)
        rules, day, amendments = tuple(self.rules.values()), self.first_day, []
        for n in range(self.pick((0, 0, 1, 1, 2)) if self.theme != "values" else 0):
            day += self.random.randint(1, 3) * DAY
            amendments.append(self.amendment(f"change{n + 1}", day, 20 + 10 * n))
        initial = {"strikes": Fraction(0), "suspended": False, "marks": []}
        initial |= {"capital": Fraction(20), "class": "general"} if self.chance(0.6) else {}
        keyed = tuple(each for each in ("called", "traded") if self.chance(0.3))
        return Book(self.zone, self.first_day, tuple(initial.items()), keyed, rules, tuple(amendments))

    # What is in reach

    def root(self, rule):
        """The rule whose trigger starts the chain of breaches, or that an exception is read under."""
        if isinstance(rule.body, Exempt):
            return self.root(self.rules[rule.body.rules[0]])
        return self.root(self.rules[rule.scope.breached[0]]) if kind_of(rule) == "breach" else rule

    def passed_on(self, scope):
        """Whether a breach in `scope` may be another party's than the trigger's."""
        parents = [self.rules[id] for id in scope.breached]
        return any(getattr(each.body, "who", None) or self.passed_on(each.scope) for each in parents)

    def drawer(self, scope, previous=True):
        root = self.root(Rule("", None, scope)).scope
        subject, fields = EVENTS[root.event] if root.event else (None if root.house else "member", {})
        leaves = [name(field, kind) for field, kind in fields.items() if field not in FACTS] * 2
        if root.kind == "every":
            leaves += [name("first_day", "near"), name("last_day", "date")]
        if scope.kind in ("when", "breach", "lasted"):
            leaves += [name("at", "instant"), apply("the date of {}", "near", name("at", "instant"))]
        # The manual does not say whose facts are read once a breach has passed to another party.
        passed_on = self.passed_on(scope)
        member = subject == "member" and not passed_on
        if member:
            # An event's field hides the fact that it sets.
            facts = (*FACTS, "capital", "strikes", "suspended")
            leaves += [name(each, FACTS[each]) if each in fields else fact(each) for each in facts]
            if scope.kind == "when" and previous:
                leaves += [replace(fact(each), op="previous") for each in ("capital", "suspended")]
        drawer = self.base.seeing(
            *(each for each in leaves if not (self.base.clockless and each.type in CLOCKED))
        )
        usable = [rule for rule in self.rules.values() if hasattr(rule.body, "name")]
        if scope.kind != "always" and not (set(fields) & set(FACTS)):
            usable += [rule for rule in self.rules.values() if kind_of(rule) == "always"]
        if scope.kind == "when" and subject == "member":
            tests = [
                rule for rule in self.rules.values() if isinstance(rule.body, Require) and not rule.body.who
            ]
            usable += [rule for rule in tests if rule.scope.event in ("traded", "valued")] * 3
        return replace(drawer, member=member, rules=() if passed_on else tuple(usable))

    # Values

    def definitions(self):
        drawer, often = self.base, 0.8 if self.base.rich else 0.15
        found = [Parameter("limit", "money", drawer.literal("cents") if self.chance(0.9) else None)]
        found += [Parameter("grace", "days", drawer.literal("days"))] * self.chance(0.4)
        found += [Parameter("proper", "judgement", None)] * self.chance(0.1)
        if self.chance(0.2):
            before = apply("{} before {}", "date", drawer.literal("days"), name("base", "date"))
            found.append(Formula("notice_day", "date", (("base", "date"),), ((None, before),)))
        if self.chance(0.3):
            member = replace(drawer, rules=(Rule("", found[0]),), member=True)
            value = member.seeing(fact("capital"), fact("strikes")).draw("money", 1)
            found.append(
                Formula("cover", "money", None, ((None, apply("{} + {}", "money", fact("capital"), value)),))
            )
        inputs = (("size", "whole"), ("worth", "money"), ("grade", "class"))
        inside = replace(drawer, apart=True).seeing(*(name(*each) for each in inputs))
        if self.chance(often):
            wheres = [inside.comparison() for _ in range(self.random.randint(0, 2))]
            wheres.append(None if self.chance(0.9) else inside.comparison())
            values = [
                apply("{} + {}", "money", name("worth", "money"), inside.draw("money", 1)) for _ in wheres
            ]
            found.append(
                Formula("fee", "money", inputs, tuple(zip(wheres, values, strict=True)), self.chance(0.5))
            )
        found += [self.table(inside, inputs)] if self.chance(often) else []
        found += [self.schedule()] if self.chance(often) else []
        found += [self.waterfall()] if self.chance(often) else []
        return found

    def table(self, inside, inputs):
        a, b, c = (constant(each, "class") for each in self.random.sample(CLASSES, 3))
        yes, no = constant(True, "bool"), constant(False, "bool")
        cells = [((a, b), (yes,)), ((a,), (no,)), ((c,), ()), ((b,), (no,))]
        otherwise = inside.maybe(0.5, "money", 0)
        rows = tuple((each, inside.draw("money", 0)) for each in cells[: 2 if otherwise else 4])
        keys = (
            name("grade", "class"),
            apply("{} above {}", "bool", name("size", "whole"), inside.literal("count")),
        )
        return Table("charge", "money", inputs, keys, rows, otherwise)

    def schedule(self):
        low, middle, high = Fraction(0), Fraction(10), Fraction(30)
        bands = self.pick(
            (
                [(None, None, "below", middle), ("from", middle, None, None), ("above", high, None, None)],
                [("from", low, "to", middle), ("above", middle, "below", high), ("from", high, None, None)],
                [("above", low, None, None), ("from", middle, "to", high)],
            )
        )
        return Schedule("Tick", "money", tuple((*band, self.base.literal("step")) for band in bands))

    def waterfall(self):
        sharer = replace(self.base, rich=False).seeing(*(name(*each) for each in HOLDING.items()))
        limit = apply(
            "the lower of {} and {}", "cents", name("reserves", "cents"), self.base.literal("cents")
        )
        layers = [("assets", None), ("reserves", limit if self.chance(0.5) else None), ("holders", None)]
        self.random.shuffle(layers)
        excluded = name("resigned", "bool") if self.chance(0.5) else None
        cap = sharer.maybe(0.7, "cents")
        return Waterfall(
            "cascade", tuple(layers), excluded, cap, sharer.maybe(0.5, "bool", 0), self.chance(0.6)
        )

    # Rules

    def rule(self, id):
        while True:
            kind = self.random.choices(KINDS, THEMES[self.theme])[0]
            try:
                if kind == "exempt":
                    return Rule(id, self.exempt())
                scope = self.scope(kind)
                return self.under(id, scope, kind)
            except Impossible:
                continue

    def requirements(self):
        return [rule for rule in self.rules.values() if isinstance(rule.body, Require | Duty)]

    def some(self, rules):
        """One of `rules`, and sometimes a second with the same names in reach."""
        if not rules:
            raise Impossible
        first = self.pick(rules)
        like = [
            r for r in rules if r is not first and r.scope == first.scope and kind_of(r) in ("when", "always")
        ]
        return (first.id, self.pick(like).id) if like and self.chance(0.3) else (first.id,)

    def scope(self, kind):
        if kind == "follower" or (kind == "set" and self.chance(0.65)):
            return Scope("breach", breached=self.some(self.requirements()))
        if kind == "standing":
            return Scope("always")
        if kind == "recurring":
            return Scope("every", each=self.pick(PERIODS + PERIODS[:2] * 2), house=self.chance(0.2))
        if kind == "lasted":
            drawer = replace(self.base, rich=False, apart=True).seeing(
                *map(fact, ("suspended", "capital", "strikes"))
            )
            condition = fact("suspended") if self.chance(0.5) else drawer.draw("bool", 1)
            return Scope("lasted", condition=condition, period=self.spell_period())
        return Scope("when", self.pick(TRIGGERS.get(self.theme, USUAL_TRIGGERS)))

    def spell_period(self):
        if self.chance(0.2) and any(
            getattr(rule.body, "name", "") == "grace" for rule in self.rules.values()
        ):
            return Expr("value", "days", detail="grace")
        return self.base.literal("days" if self.base.clockless or self.chance(0.7) else "hours")

    def under(self, id, scope, kind, like=None):
        drawer = self.drawer(scope, previous=kind != "set")
        if kind == "set":
            return Rule(id, self.set(scope, drawer, like), scope)
        if kind in ("follower", "recurring", "lasted"):
            weights = [each + 0.5 for each in THEMES[self.theme][:4]]
            kind = self.random.choices(KINDS[:4], weights)[0]
        if kind in ("test", "standing"):
            who = self.who(drawer, 0.3) if scope.kind == "when" else None
            condition = drawer.draw("bool", self.size + self.chance(0.3))
            if self.theme == "values" and self.chance(0.6):
                condition = drawer.showing("bool")
            met = [each.id for each in drawer.rules if each.scope and each.scope.event]
            if scope.event == "valued" and self.chance(0.3):
                condition = apply("{} and {}", "bool", name("fair", "judgement"), condition)
            elif met and self.chance(0.3):
                condition = Expr("meets", "bool", detail=self.pick(met))
            body = Require(condition, self.chance(0.3), who)
        else:
            body = self.duty(scope, drawer, kind, like)
        where = None if scope.kind == "lasted" else drawer.maybe(0.25, "bool")
        return Rule(id, body, scope, where, drawer.maybe(0.07, "bool"))

    def who(self, drawer, share):
        parties = [each for each in drawer.leaves if each.type == "party" and each.op == "name"]
        return self.pick(parties) if parties and not drawer.apart and self.chance(share) else None

    def set(self, scope, drawer, like):
        root = self.root(Rule("", None, scope))
        fields = EVENTS[root.scope.event][1] if root.scope.event else {}
        parents = [self.rules[id] for id in scope.breached]
        if not drawer.member and not (parents and all(each.body.who for each in parents)):
            raise Impossible
        target = (
            like.fact
            if like
            else self.pick(("suspended", "suspended", "strikes", "capital", "marks", "review"))
        )
        # The manual does not say which of two changes to one fact wins.
        rivals = [
            r
            for r in self.rules.values()
            if isinstance(r.body, Set) and r.body is not like and r.body.fact == target
        ]
        clash = any(r.scope == scope or set(r.scope.breached) & set(scope.breached) for r in rivals)
        if clash or target in fields or (target, scope.event) == ("strikes", "warned"):
            raise Impossible
        kind = FACTS[target]
        if target == "review":
            value = constant(None, kind) if self.chance(0.3) else drawer.draw("date", 0)
        elif target == "marks" and drawer.member:
            value = apply(
                "{} + {}",
                kind,
                fact(target),
                apply("[{}, {}]", kind, *(drawer.draw("date", 0) for _ in "12")),
            )
        elif target in ("strikes", "capital") and drawer.member:
            value = apply(self.pick(("{} + {}", "{} - {}")), kind, fact(target), drawer.literal(kind))
        else:
            value = drawer.literal(kind) if self.chance(0.7) else drawer.draw(kind, 0)
        return Set(target, value, drawer.maybe(0.3, "bool", 0))

    def exempt(self, ids=None):
        ids = ids or self.some(
            [r for r in self.rules.values() if isinstance(r.body, Require | Duty | Set | Exempt)]
        )
        target = self.rules[ids[0]]
        while isinstance(target.body, Exempt):
            target = self.rules[target.body.rules[0]]
        drawer = self.drawer(target.scope, previous=False)
        drawer = replace(drawer, rules=tuple(each for each in drawer.rules if not each.scope))
        return Exempt(ids, drawer.draw("bool", self.chance(0.5)))

    def duty(self, scope, drawer, kind, like):
        root = self.root(Rule("", None, scope)).scope
        about_member = drawer.member or self.passed_on(scope)
        who = self.who(drawer, 0.15 if about_member else 1)
        if about_member or who:
            events = (
                ("paid",) * 6 + ("delivered",)
                if kind == "payment"
                else ("filed",) * 5 + ("paid", "warned", "called")
            )
            event = like.event if like else self.pick(events)
        elif self.theme == "values":
            event = "paid" if kind == "payment" else "filed"
            who = constant("P1", "party")
        elif kind == "payment" or root.event == "traded":
            raise Impossible
        else:
            event = "valued"
        if like and event != like.event:
            raise Impossible
        fields, trigger = EVENTS[event][1], EVENTS[root.event][1] if root.event else {}
        matching = tuple(
            f
            for f, share in (("ref", 0.4), ("day", 0.1))
            if f in fields and f in trigger and self.chance(share)
        )
        where = None
        if self.chance(0.2):
            leaves = [
                name(field, each)
                for field, each in fields.items()
                if each in ("bool", "text", "cents", "count")
            ]
            where = replace(self.base, rich=False).seeing(*leaves).draw("bool", 0)
            if drawer.member and self.chance(0.3):
                own = [fact("strikes"), fact("suspended")] * (root.event not in ("flagged", "warned"))
                limit = Expr("value", "money", detail="limit")
                tests = [apply("{} at least {}", "bool", name("amount", "cents"), limit)] * (
                    "amount" in fields
                )
                tests += [replace(self.base, rich=False).seeing(*own).draw("bool", 0)] * bool(own)
                where = self.pick(tests or [where])
            shared = [field for field in ("ref", "urgent") if field in fields and field in trigger]
            if scope.kind == "when" and shared and self.chance(0.5):
                field = self.pick(shared)
                theirs = Expr("field", fields[field], detail=("cause", field))
                where = apply(
                    self.pick(("{} is {}", "{} is not {}")), "bool", name(field, fields[field]), theirs
                )
        total = self.total(scope, drawer, event) if kind == "payment" else None
        duty = Duty(
            event, "", forbid=kind == "prohibition", who=who, matching=matching, where=where, total=total
        )
        return self.deadline(duty, drawer)

    def total(self, scope, drawer, event):
        kind = "whole" if event == "delivered" else "money"
        parent = self.rules[scope.breached[0]].body if scope.breached else None
        original = isinstance(parent, Duty) and parent.event == event and parent.total
        reached = original and all(
            e in drawer.leaves for e in walk(original) if e.op in ("name", "fact", "previous")
        )
        if reached and drawer.rules and self.chance(0.65):
            more = apply("{} + {}", kind, original, drawer.literal("cents" if kind == "money" else "count"))
            share = apply(
                "{} of {}", kind, constant(Fraction(self.pick((5, 10, 15)), 10), "percentage"), original
            )
            return self.pick((original, original, more, share if kind == "money" else more))
        plain = name("lots", "count") if event == "delivered" else name("amount", "cents")
        if plain in drawer.leaves and self.theme != "values" and self.chance(0.55):
            return plain
        if self.theme == "values" and self.chance(0.6):
            return drawer.showing(kind)
        return drawer.draw(kind, self.size - self.chance(0.5))

    def deadline(self, duty, drawer):
        words = (
            ["within"] * 6
            + ["within of"] * 2
            + ["by"] * 3
            + ["no later than", "during", "during", "eventually"]
        )
        if not duty.forbid:
            words += [self.pick(("promptly", "immediately"))] * (not drawer.clockless and self.chance(0.6))
            words += ["beforehand"]
        word = "by" if self.theme == "values" and self.chance(0.7) else self.pick(words)
        timed = not drawer.clockless and self.chance(0.4)
        period = time = parameter = None
        if word.startswith("within"):
            period = drawer.draw(
                "hours" if timed else self.pick(("days", "days", "days", "open_days")), self.chance(0.3)
            )
            period = constant(Period(1, "months"), "months") if self.chance(0.03) else period
        if word == "within of":
            time = drawer.draw("instant" if timed else "date", self.chance(0.3))
        elif word == "during":
            time = drawer.draw("date" if self.chance(0.85) else "month", self.chance(0.5))
        elif word in ("by", "no later than"):
            time = self.due(drawer, "instant" if timed else "date")
            # The manual does not say whether a deadline that is picked from a list looks back.
            listed = tuple(each for each in walk(time) if each.type == "date[]")
            if any(each.op in BACKWARDS or each.detail == "notice_day" for each in walk(listed)):
                raise Impossible
        elif word in ("promptly", "immediately") and self.chance(0.5):
            parameter = "notice_period"
        earlier = not duty.forbid and word not in ("beforehand", "during", "within of") and self.chance(0.2)
        return replace(duty, deadline=word, period=period, time=time, parameter=parameter, earlier=earlier)

    def due(self, drawer, kind):
        if self.chance(0.15):
            return apply("if", kind, drawer.draw("bool", 0), self.due(drawer, kind), self.due(drawer, kind))
        if drawer.uses(kind, member=False, own=False) and self.chance(0.5):
            return drawer.defined(kind, 1)
        if self.theme == "values" or self.chance(0.4):
            return drawer.draw(kind, self.size)
        period, time = drawer.literal("hours" if kind == "instant" else "days"), drawer.draw(kind, 0)
        op = self.pick(("{} before {}", "{} before {}", "{} after {}", "{}  - {}"))
        return apply(op, kind, *((time, period) if op == "{}  - {}" else (period, time)))

    # Amendments

    def varied(self, rule):
        """The same requirement with some of its terms drawn again."""
        body = rule.body
        if isinstance(body, Parameter) and body.type != "judgement":
            return replace(
                rule,
                body=replace(body, default=self.base.literal("cents" if body.type == "money" else "days")),
            )
        if isinstance(body, Exempt):
            return replace(rule, body=self.exempt(body.rules))
        if kind_of(rule) == "lasted" and self.chance(0.7):
            return replace(rule, scope=replace(rule.scope, period=self.spell_period()))
        if isinstance(body, Set):
            return self.under(rule.id, rule.scope, "set", body)
        if isinstance(body, Require):
            fresh = self.under(rule.id, rule.scope, "test")
            return replace(fresh, body=replace(fresh.body, who=body.who))
        if not isinstance(body, Duty):
            raise Impossible
        fresh = self.under(
            rule.id, rule.scope, "prohibition" if body.forbid else "payment" if body.total else "act", body
        )
        clauses = [
            ("matching",),
            ("where",),
            ("total",),
            ("deadline", "period", "time", "earlier", "parameter"),
        ]
        taken = {each: getattr(fresh.body, each) for clause in clauses if self.chance(0.5) for each in clause}
        return replace(fresh if self.chance(0.3) else rule, body=replace(body, **taken))

    def amendment(self, id, day, number):
        before, changed, deleted, inserted = list(self.rules.values()), [], [], []
        cited = {i for e in walk(tuple(before)) for i in getattr(e, "breached", ()) + getattr(e, "rules", ())}
        cited |= {
            each.detail for each in walk(tuple(before)) if isinstance(each, Expr) and each.op == "meets"
        }
        if self.chance(0.25) and (spare := [r.id for r in self.requirements() if r.id not in cited]):
            deleted.append(self.pick(spare))
            del self.rules[deleted[0]]
        # A changed or inserted requirement may be taken for one that the same amendment deletes.
        gone = [occasion(rule) for rule in before if rule.id in deleted]
        for rule in list(self.rules.values()):
            if self.chance(0.4) and occasion(rule) not in gone:
                try:
                    self.rules[rule.id] = self.varied(rule)
                    changed.append(self.rules[rule.id])
                except Impossible:
                    pass
        whole = [each for each, rule in self.rules.items() if rule.scope and "(" not in each]
        renumbered = ((self.pick(whole), str(number + 5)),) if whole and self.chance(0.3) else ()
        for n in range(0 if deleted else self.pick((0, 0, 1, 2))):
            inserted.append(self.rule(f"{id}:{number + n}"))
            self.rules[inserted[-1].id] = inserted[-1]
        duties = [rule.id for rule in before if isinstance(rule.body, Duty)]
        follow = self.pick((None, (), (), (self.pick(duties),))) if duties else None
        return Amendment(id, day, tuple(changed), tuple(inserted), tuple(deleted), renumbered, follow)
