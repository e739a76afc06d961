"""The model's monitor: docs/verdicts.md for a log that leaves nothing out, step by step and with no index."""

from dataclasses import dataclass, field, replace
from datetime import datetime
from itertools import count
from random import Random

from model.clock import DAY, Clock, Period, nth_day, period_starting
from model.debts import Unclear, is_same_debt
from model.rules import Duty, Finding, Require, Set
from model.schema import EVENTS, FACTS, HOUSE, draw_value, subject_of
from model.values import Reach, conditions_of, definition, reads

PERIODS = ("day", "Business Day", "week", "month", "quarter", "year")
BACKWARDS = ("{} before {}", "{}  - {}")
GUESSED_PERIODS = (Period(0, "hours"), Period(1, "hours"), Period(1, "days"), Period(40, "days"))


class Endless(Exception):
    """Breaches and the facts that they set go round in a circle."""


@dataclass(eq=False)
class Act:
    """An event, and what duties have made of it."""

    row: object
    line: int
    place: int = 0  # how many events were taken before it
    used_by: set = field(default_factory=set)
    spent: object = 0


@dataclass(eq=False)
class Case:
    """One requirement applied to one trigger: a test of a condition, a duty or a prohibition."""

    rule: object
    citation: str
    reach: Reach
    arose: datetime
    trigger_key: str | None
    line: int | None
    after: int = 0  # how many events had been taken when it arose
    by: tuple = ()  # the events that brought it about, which cannot perform it
    subject: str = ""
    key: str | None = None
    verdict: str | None = None  # known as soon as it is read
    matching: tuple = ()
    amount: object = None
    start: datetime | None = None
    due: object = None
    looks_back: bool = False
    debt: int = 0
    received: list = field(default_factory=list)  # (act, amount)
    credit: tuple = ()  # what the breached duty had received, if this one is the same debt
    cures: tuple = ()  # the amounts, as written, of the duties whose debt it is
    open: bool = False


def looks_back(reach, time, is_past):
    """`is_past` says that the deadline has passed as the duty arises, and then any step back will do."""
    if time.op == "value":
        inner = [definition(reach.rules, time.detail).body.cases[0][1]]
    elif time.op == "if":
        inner = [time.args[1] if reach.value(time.args[0]) else time.args[2]]
    elif time.op == "{} failing which {}":
        inner = [time.args[1] if reach.value(time.args[0]) is None else time.args[0]]
    elif time.op in ("the earlier of {} and {}", "the later of {} and {}"):
        inner = [each for each in time.args if is_past or reach.value(each) == reach.value(time)]
    elif time.op in ("{} after {}", "{}  + {}") and not is_past:
        return False
    else:
        inner = [each for each in time.args if each and each.type in ("date", "instant", "month")]
    return time.op in BACKWARDS or any(looks_back(reach, each, is_past) for each in inner)


class Judge:
    """Judges a log on being made. `findings` is the answer; `guessed` says whether it rests on a guess."""

    def __init__(self, book, log, guesses=0):
        self.book, self.clock, self.guesses, self.guessed = book, Clock(book.zone), guesses, False
        self.facts = {(None, fact): value for fact, value in book.initial} | {(None, "review"): None}
        self.determined, self.known, self.waivers = {}, (), []
        self.acts, self.duties, self.findings = [], [], []
        self.statuses, self.history = {}, []  # of the standing requirements
        self.spells, self.lasted = {}, set()
        self.debts, self.depth, self.read = count(1), 0, {}
        self.covered = {row.type for row in log.rows} | set(log.covers)
        self.versions = book.versions()
        self.watched = {r.id: r for v in self.versions for r in v.rules.values() if kind_of(r) == "lasted"}
        self.run(log)

    def run(self, log):
        clock = self.clock
        waiting = sorted(
            (Act(row, line) for line, row in enumerate(log.rows, 1)),
            key=lambda act: (act.row.at, act.row.last),
        )
        self.now, end = clock.on(clock.day(waiting[0].row.at)), clock.end(log.last_day)
        self.version = [each for each in self.versions if each.start <= clock.day(self.now)][-1]
        while self.now < end:
            today = clock.day(self.now)
            midnight = self.now == clock.on(today)
            if midnight:
                for version in self.versions:
                    if version.start == today and version is not self.version:
                        self.start_version(version)
                self.expire(today - DAY)
            self.take_lasted()
            if midnight:
                self.start_periods(today)
            while waiting and waiting[0].row.at == self.now:
                self.take(waiting.pop(0))
            if midnight and any(until == today - DAY for *_, until in self.waivers):
                self.judge_standing(lambda rule, party: self.statuses.get((rule.id, party)) == "waived")
            self.expire(self.now)
            times = [clock.end(today), *(act.row.at for act in waiting[:1])]
            times += [each.due for each in self.duties if each.open and isinstance(each.due, datetime)]
            times += [self.spell_end(self.watched[id], party) for id, party in self.spells]
            self.now = min(each for each in times if each and each > self.now)
        for duty in self.duties:
            if duty.open and not (duty.rule.body.forbid and duty.received):
                self.now = duty.arose
                self.find(duty, "pending")

    def guess(self, kind, *name):
        self.guessed = True
        random = Random(repr((self.guesses, name)))
        if kind == "period":
            return random.choice(GUESSED_PERIODS)
        return draw_value(random, kind, self.book.first_day, self.clock, random.random() < 0.4)

    def reach(self, subject, names, before=None):
        rules = self.version.rules
        return Reach(
            self.clock, self.guess, rules, self.facts, self.determined, self.known, subject, names, before
        )

    def rules(self, kind, test=lambda scope: True):
        return [rule for rule in self.version.rules.values() if kind_of(rule) == kind and test(rule.scope)]

    # Events

    def take(self, act):
        row, fields = act.row, act.row.fields
        if row.type == "waiver":
            cited = [id for id, n in self.version.numbers.items() if fields["rule"] in (n, n.split("(")[0])]
            self.waivers.append((cited, fields["subject"], fields.get("key"), fields.get("until")))
        elif row.type == "determination":
            self.determined = self.determined | {(fields.get("subject"), fields["name"]): fields["value"]}
            self.changed(fields.get("subject"), {fields["name"]})
            self.take_lasted()
        else:
            self.take_event(act)

    def take_event(self, act):
        row, subject, before = act.row, subject_of(act.row), self.facts
        names = row.fields | {"at": row.at}
        names["cause"] = names
        rules = self.rules("when", lambda scope: scope.event == row.type)
        changed = set()
        if EVENTS[row.type][0] == "member":
            changed = self.meet(subject)
            reach = self.reach(subject, names, before)
            declared = {fact: value for fact, value in row.fields.items() if fact in FACTS}
            if row.type == "warned":
                declared["strikes"] = before.get((subject, "strikes"), before[None, "strikes"]) + 1
            changed |= self.set_facts(subject, declared | self.changes(rules, reach))
        key = row.fields["ref"] if row.type in self.book.keyed else row.id
        cases = self.read_all(rules, self.reach(subject, names, before), key, act.line, (act,))
        act.place = len(self.acts)
        self.acts.append(act)
        self.perform(act)
        self.take_effect(cases)
        self.changed(subject, changed)

    def meet(self, party):
        if party in self.known:
            return set()
        self.known += (party,)
        return {"known"}

    def changes(self, rules, reach):
        return {
            rule.body.fact: reach.value(rule.body.value)
            for rule in rules
            if isinstance(rule.body, Set)
            and reach.holds(rule.where, rule.only, rule.body.where)
            and not reach.excepted(rule.id)
        }

    def set_facts(self, party, values):
        self.facts = self.facts | {(party, fact): value for fact, value in values.items()}
        return set(values)

    # Requirements

    def read_all(self, rules, reach, key, line, by=()):
        cases = [
            Case(rule, self.version.numbers[rule.id], reach, self.now, key, line, len(self.acts), by)
            for rule in rules
            if isinstance(rule.body, Require | Duty)
        ]
        return [case for case in cases if self.read_terms(case)]

    def read_terms(self, case):
        """Fix a case's terms, and say whether the requirement applies."""
        rule, body, reach, clock = case.rule, case.rule.body, case.reach, self.clock
        if not reach.holds(rule.where, rule.only):
            return False
        excepted = reach.excepted(rule.id)
        case.subject = reach.value(body.who) if body.who and not excepted else reach.subject
        case.key, case.amount, case.start, case.due = case.trigger_key, None, None, None
        if excepted:
            case.verdict = "complied"
        elif isinstance(body, Require):
            case.key = case.key or (reach.subject if body.who else None)
            case.verdict = "complied" if reach.value(body.condition) != body.forbid else "breached"
        else:
            case.matching = tuple(reach.names[name] for name in body.matching)
            case.key = ", ".join(map(str, case.matching)) or case.key or clock.local(case.arose).isoformat()
            case.amount = body.total and reach.value(body.total)
            period, time = body.period and reach.value(body.period), body.time and reach.value(body.time)
            case.looks_back = body.earlier or body.deadline in ("within of", "during", "beforehand")
            match body.deadline:
                case "within":
                    case.due = clock.shift(case.arose, period)
                case "within of":
                    case.start, case.due = clock.start(time), clock.shift(time, period)
                case "during":
                    case.start = clock.start(time)
                    case.due = nth_day(time, 31) if body.time.type == "month" else time
                case "by" | "no later than":
                    case.due = time
                    is_past = not clock.in_time(case.arose, time)
                    case.looks_back |= not body.forbid and looks_back(reach, body.time, is_past)
                case "promptly" | "immediately":
                    period = reach.determination(body.parameter or body.deadline)
                    case.due = clock.shift(case.arose, period or self.guess("period", rule.id, case.line))
        return True

    def take_effect(self, cases, breached=None):
        duties, debt = [case for case in cases if not case.verdict], next(self.debts)
        for duty in duties:
            duty.open, duty.debt = True, debt
            body, old = duty.rule.body, breached and breached.rule.body
            if body.total and getattr(old, "total", None) and duty.subject == breached.subject:
                asked = (*breached.cures, old.total)
                are_debts = "beforehand" not in (body.deadline, old.deadline)
                if are_debts and body.event == old.event and is_same_debt(body.total, asked):
                    duty.debt, duty.cures = breached.debt, asked
                    duty.credit = (*breached.credit, *breached.received)
                    if duty.looks_back and not all(
                        self.clock.in_time(a.row.at, duty.due) for a, _ in duty.credit
                    ):
                        raise Unclear
        self.duties += duties
        for act in self.acts if any(duty.looks_back for duty in duties) else ():
            self.offer(act, [duty for duty in duties if duty.looks_back and act not in duty.by])
        for case in cases:
            if case.verdict:
                self.find(case, case.verdict)
            elif case.rule.body.forbid:
                for act in self.acts[: case.after] if case.looks_back else ():
                    if act not in case.by:
                        self.break_prohibition(case, act)
            self.decide(case)

    def find(self, case, status):
        if status == "breached" and self.waived(case.rule.id, case.subject, case.key):
            status = "waived"
        self.record(case, status)

    def record(self, case, status):
        terms = case.subject, case.key, status, self.now, case.due, case.amount, case.line
        self.findings.append(Finding(case.rule.id, case.citation, *terms))
        if status != "breached":
            return
        self.depth += 1
        if self.depth > 12:
            raise Endless
        rules = self.rules("breach", lambda scope: case.rule.id in scope.breached)
        names = case.reach.names | {"at": self.now}
        changes = self.changes(rules, self.reach(case.subject, names))
        if changes:
            self.changed(case.subject, self.meet(case.subject) | self.set_facts(case.subject, changes))
        self.take_effect(
            self.read_all(rules, self.reach(case.subject, names), case.key, case.line, case.by), case
        )
        self.depth -= 1

    def waived(self, id, subject, key):
        return any(
            id in cited and subject == whose and only in (None, key) and self.clock.in_time(self.now, until)
            for cited, whose, only, until in self.waivers
        )

    # Duties

    def fits(self, duty, act):
        body, row = duty.rule.body, act.row
        # Only `during` and a prohibition refuse an act between the trigger and X.
        early = body.deadline == "within of" and not body.forbid and act.place >= duty.after
        return (
            row.type == body.event
            and subject_of(row) == duty.subject
            and (body.deadline != "beforehand" or act.place < duty.after)
            and tuple(row.fields[name] for name in body.matching) == duty.matching
            and (duty.start is None or row.at >= duty.start or early)
            and (body.where is None or self.performance(duty, row).value(body.where))
        )

    def performance(self, duty, row):
        """What a duty's `where` reads: the facts of when it arose, and the parameters of now."""
        return replace(duty.reach, determined=self.determined).given(**row.fields, at=row.at)

    def perform(self, act):
        running = [duty for duty in self.duties if duty.open]
        self.offer(act, [duty for duty in self.duties if duty.open or duty.amount is not None])
        for duty in running:
            if not duty.rule.body.forbid:
                self.decide(duty)
        for duty in running:
            if duty.rule.body.forbid:
                self.break_prohibition(duty, act)

    def offer(self, act, duties):
        """Give an act to the oldest duty of each requirement, and a payment to the oldest debts."""
        duties = [duty for duty in duties if not duty.rule.body.forbid and self.fits(duty, act)]
        debts = {}
        for duty in duties:
            if duty.rule.body.deadline == "beforehand":
                duty.received.append(
                    (act, act.row.fields[totalled(act)] if duty.amount is not None else None)
                )
            elif duty.amount is not None:
                debts.setdefault(duty.debt, []).append(duty)
            elif (
                not duty.received
                and duty.rule.id not in act.used_by
                and self.clock.in_time(act.row.at, duty.due)
            ):
                act.used_by.add(duty.rule.id)
                duty.received.append((act, None))
        for _, debt in sorted(debts.items()):
            needed = max(d.amount - sum(part for _, part in (*d.credit, *d.received)) for d in debt)
            taken = min(needed, act.row.fields[totalled(act)] - act.spent)
            if taken > 0:
                act.spent += taken
                for duty in debt:
                    duty.received.append((act, taken))

    def break_prohibition(self, duty, act):
        if self.fits(duty, act) and self.clock.in_time(act.row.at, duty.due):
            duty.received.append((act, None))
            self.find(replace(duty, by=(*duty.by, act)), "breached")

    def decide(self, duty, expired=None):
        """Close an open duty if it has been performed, or can no longer be."""
        if not duty.open:
            return
        body = duty.rule.body
        if expired is None:
            expired = body.deadline == "beforehand" or not self.clock.in_time(self.now, duty.due)
        timely = [
            part for act, part in (*duty.credit, *duty.received) if self.clock.in_time(act.row.at, duty.due)
        ]
        done = not body.forbid and (bool(timely) if duty.amount is None else sum(timely) >= duty.amount)
        if done or expired:
            duty.open = False
            if not body.forbid:
                self.find(duty, "complied" if done else "breached")
            elif not duty.received:
                self.find(duty, "complied")

    def expire(self, due):
        while duty := next((each for each in self.duties if each.open and each.due == due), None):
            self.decide(duty, expired=True)

    def start_version(self, version):
        self.version, self.read = version, {}
        follow = version.follow
        moved = [
            d for d in self.duties if d.open and follow is not None and (not follow or d.rule.id in follow)
        ]
        moved = [duty for duty in moved if duty.due != version.start - DAY]
        for duty in moved:
            period = period_of(duty)
            duty.rule, duty.citation = version.rules.get(duty.rule.id), version.numbers[duty.rule.id]
            duty.reach, key = replace(duty.reach, rules=version.rules), duty.key
            # A spell of another length is another trigger.
            is_kept = duty.rule and (period_of(duty) == period or self.guess("bool", duty.rule.id, key))
            if not (is_kept and self.read_terms(duty)) or duty.verdict:
                duty.open, duty.key = False, key
                self.duties.remove(duty)
            elif not duty.rule.body.forbid:
                duty.received = [(act, part) for act, part in duty.received if self.fits(duty, act)]
        for act in self.acts:
            self.offer(
                act,
                [d for d in moved if d.open and act not in d.by and (d.looks_back or act.place >= d.after)],
            )
        for duty in moved:
            if duty.verdict:
                self.find(duty, duty.verdict)
            self.decide(duty, expired=False if duty.due == version.start - DAY else None)
        self.judge_standing(lambda rule, party: True)

    def start_periods(self, today):
        for each in PERIODS:
            last_day = period_starting(each, today)
            for rule in self.rules("every", lambda scope, each=each: scope.each == each) if last_day else ():
                if isinstance(rule.body, Duty) and rule.body.event not in self.covered:
                    continue
                for party in [HOUSE] if rule.scope.house else sorted(self.known):
                    reach = self.reach(party, {"first_day": today, "last_day": last_day})
                    self.take_effect(self.read_all([rule], reach, str(today), None))

    # Standing requirements and spells

    def started(self, party, condition):
        if ("tests", id(condition)) not in self.read:
            tested = [name for whose, name in reads(self.version.rules, condition) if whose == "own"]
            tested = [name for name in tested if name in FACTS]
            amounts = [name for name in tested if FACTS[name] in ("money", "whole")]
            self.read["tests", id(condition)] = amounts or tested
        tested = self.read["tests", id(condition)]
        return not tested or any((party, name) in self.facts for name in tested)

    def changed(self, whose, names):
        """Judge again what reads `names`, which have changed for one party, or for everyone."""

        def concerned(rule, party):
            if rule.id not in self.read:
                rules = self.version.rules
                self.read[rule.id] = reads(rules, *conditions_of(rules, rule)) | {("own", "known")}
            return any(n in names and (w == "other" or whose in (None, party)) for w, n in self.read[rule.id])

        if names:
            self.judge_standing(concerned)

    def judge_standing(self, concerned):
        for rule in self.watched.values():
            for party in self.known:
                condition = rule.scope.condition
                if self.started(party, condition) and self.reach(party, {}).value(condition):
                    self.spells.setdefault((rule.id, party), self.now)
                else:
                    self.spells.pop((rule.id, party), None)
                    self.lasted.discard((rule.id, party))
        for rule in self.rules("always"):
            for party in sorted(self.known):
                if not concerned(rule, party):
                    continue
                started = self.started(party, rule.body.condition)
                cases = self.read_all([rule] * started, self.reach(party, {}), None, None)
                was, status = self.statuses.get((rule.id, party)), cases[0].verdict if cases else None
                if status == "breached" and was != "breached" and self.waived(rule.id, party, None):
                    status = "waived"
                if status != was:
                    self.statuses[rule.id, party] = status
                    self.history.append((rule.id, party, self.now, status))
                    if status:
                        self.record(cases[0], status)

    def spell_end(self, rule, party):
        rule = self.version.rules.get(rule.id)
        if rule and (rule.id, party) in self.spells and (rule.id, party) not in self.lasted:
            period = self.reach(party, {}).value(rule.scope.period)
            return self.clock.end(self.clock.shift(self.spells[rule.id, party], period))
        return None

    def take_lasted(self):
        for rule in self.rules("lasted"):
            for party in sorted(self.known):
                end = self.spell_end(rule, party)
                if end and end <= self.now:
                    self.lasted.add((rule.id, party))
                    reach = self.reach(party, {"at": self.now})
                    self.take_effect(self.read_all([rule], reach, None, None))


def kind_of(rule):
    return rule.scope and rule.scope.kind


def period_of(case):
    return kind_of(case.rule) == "lasted" and case.reach.value(case.rule.scope.period)


def totalled(act):
    return "lots" if act.row.type == "delivered" else "amount"
