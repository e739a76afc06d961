"""What an expression is worth, with two-valued logic and exact figures."""

from dataclasses import dataclass, replace
from fractions import Fraction
from operator import ge, gt, le, lt

from model.forms import FORMS, UNKNOWN, exact_shares, in_cents
from model.rules import Exempt, Expr, Formula, Parameter, Schedule, Table, walk

BOUNDS = {"from": ge, "above": gt, "to": le, "below": lt}


@dataclass
class Reach:
    """Everything that an expression can read. Nothing in it is ever changed, so a duty can keep it."""

    clock: object
    guess: object  # gives a value for what no log can settle, from its type and a name for it
    rules: dict
    facts: dict  # by (party, fact), with None as the party for an initial value
    determined: dict  # by (subject, parameter), with None as the subject for everyone
    known: tuple
    subject: str
    names: dict
    before: dict | None = None  # the facts before the event

    def given(self, **names):
        return replace(self, names=self.names | names)

    def holds(self, *conditions):
        return all(each is None or self.value(each) for each in conditions)

    def excepted(self, id):
        return any(
            id in rule.body.rules and self.value(rule.body.condition) and not self.excepted(rule.id)
            for rule in self.rules.values()
            if isinstance(rule.body, Exempt)
        )

    def determination(self, name):
        return self.determined.get((self.subject, name), self.determined.get((None, name)))

    def value(self, expr):
        op, args, detail = expr.op, expr.args, expr.detail
        if op in FORMS:
            values = [self.value(each) for each in args]
            found = FORMS[op](self.clock, *values)
            return self.guess(expr.type, op, values) if found is UNKNOWN else found
        match op:
            case "literal":
                return detail
            case "name":
                # Only `meets` reads a name that is not in reach.
                given = detail in self.names or expr.type.endswith("?")
                return self.names.get(detail) if given else self.guess(expr.type, detail)
            case "field":
                return self.names[detail[0]][detail[1]]
            case "fact" | "previous":
                facts = self.facts if op == "fact" else self.before
                found = facts.get((self.subject, detail), facts.get((None, detail), UNKNOWN))
                return self.guess(expr.type, self.subject, detail) if found is UNKNOWN else found
            case "of party":
                return replace(self, subject=self.value(args[0])).value(args[1])
            case "every":
                return sorted(self.known)
            case "if":
                return self.value(args[1] if self.value(args[0]) else args[2])
            case "meets":
                rule = self.rules[detail]
                applies = self.holds(rule.where, rule.only) and not self.excepted(rule.id)
                return not applies or self.value(rule.body.condition) != rule.body.forbid
            case "value":
                return self.defined(detail, [self.value(each) for each in args])
            case "for each" | "per":
                body, source, where, order = args
                chosen = [each for each in self.each(detail[0], source) if each.holds(where)]
                if order:
                    chosen.sort(key=lambda each: each.value(order), reverse=detail[1])
                if op == "per":
                    return {name_of(each.names[detail[0]]): each.value(body) for each in chosen}
                return [each.value(body) for each in chosen]
            case "fold" | "repeat":
                start, body, source = args
                total = self.value(start)
                for each in (
                    self.each(detail[1], source) if op == "fold" else [self] * int(self.value(source))
                ):
                    total = each.given(**{detail[0]: total}).value(body)
                return total
        raise ValueError(op)

    def each(self, name, source):
        found = self.value(source)
        if isinstance(found, dict):
            found = [{"name": party, "amount": amount} for party, amount in found.items()]
        return [self.given(**{name: item}) for item in found]

    def defined(self, name, values):
        body = definition(self.rules, name).body
        if isinstance(body, Parameter):
            found = self.determination(name)
            if found is not None:
                return found
            return self.value(body.default) if body.default else self.guess(body.type, name)
        inside = replace(
            self, names={name: x for (name, _), x in zip(body.inputs or (), values, strict=True)}
        )
        if isinstance(body, Formula):
            fitting = [value for where, value in body.cases if inside.holds(where)]
        elif isinstance(body, Table):
            keys = [inside.value(key) for key in body.keys]
            fitting = [value for cells, value in body.rows if all(map(in_cell, keys, cells))]
            fitting += [body.otherwise] if body.otherwise else []
        elif isinstance(body, Schedule):
            # A row with no end runs to the next, so the last row that the figure has reached is its row.
            reached = [row for row in body.rows if not row[0] or BOUNDS[row[0]](values[0], row[1])]
            fitting = [row[4] for row in reached[-1:] if not row[2] or BOUNDS[row[2]](values[0], row[3])]
        else:
            return inside.waterfall(body)
        return inside.value(fitting[0]) if fitting else self.guess(body.type, name, values)

    def waterfall(self, body):
        left, drawn, charges = self.names["loss"], {}, {}
        for layer, limit in body.layers:
            most = min(
                left, self.value(limit) if limit else left if layer == "holders" else self.names[layer]
            )
            if layer == "holders":
                sharers = {each["name"]: self.given(**each) for each in self.names[layer]}
                sharers = {n: s for n, s in sharers.items() if not (body.excluded and s.value(body.excluded))}
                weights = {name: each.names["stake"] for name, each in sharers.items()}
                caps = {
                    n: s.value(body.cap)
                    for n, s in sharers.items()
                    if body.cap and s.holds(body.capped_where)
                }
                charges = in_cents(exact_shares(most, weights, caps, body.reshared))
                most = sum(charges.values(), Fraction(0))
            drawn[layer] = most
            left -= most
        surplus = self.names["assets"] - drawn["assets"]
        return {"drawn": drawn, "charges": charges, "uncovered": left, "surplus": surplus}


def definition(rules, name):
    return next(rule for rule in rules.values() if getattr(rule.body, "name", None) == name)


def name_of(item):
    return item if isinstance(item, str) else item["name"]


def in_cell(key, cell):
    return not cell or any(key == each.detail for each in cell)


def reads(rules, *exprs, whose="own"):
    """The facts and parameters that expressions read, each as ("own", name) or ("other", name)."""
    found = set()
    for expr in filter(None, exprs):
        if expr.op == "of party":
            found |= reads(rules, expr.args[0], whose=whose) | reads(rules, expr.args[1], whose="other")
            continue
        inner = list(expr.args)
        if expr.op in ("fact", "value"):
            found.add((whose, expr.detail))
        if expr.op == "every":
            found.add(("other", "known"))
        if expr.op == "meets":
            inner += conditions_of(rules, rules[expr.detail])
        if expr.op == "value" and isinstance(body := definition(rules, expr.detail).body, Formula | Table):
            used = {each.detail for each in walk(body) if isinstance(each, Expr) and each.op == "name"}
            inner = [each for each, (name, _) in zip(inner, body.inputs or (), strict=True) if name in used]
            inner += [each for case in getattr(body, "cases", ()) for each in case]
        found |= reads(rules, *inner, whose=whose)
    return found


def conditions_of(rules, rule):
    """Every condition that bears on a standing requirement or an exception, those of its exceptions too."""
    found = [rule.where, rule.only, rule.body.condition]
    for other in rules.values():
        if isinstance(other.body, Exempt) and rule.id in other.body.rules:
            found += conditions_of(rules, other)
    return found
