"""Draws an expression of a given type from what is in reach."""

from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, replace

from model.forms import SIGNATURES
from model.rules import Expr, Formula, Parameter, Require
from model.schema import CHOICES, FACTS, HOLDING, draw_value

# The narrower types that may stand for each type.
NARROWER = {
    "money": ("cents",),
    "whole": ("count",),
    "date": ("near",),
    "bool": ("judgement",),
    "money{}": ("cents{}",),
}
CLOCKED = {"instant", "instant?", "time", "hours"}
COMPARISONS = ("{} at least {}", "{} is at most {}", "{} above {}", "{} below {}", "{} is {}", "{} is not {}")
PLAIN = {*COMPARISONS, "{} and {}", "{} or {}", "not {}", "{} + {}", "{} - {}", "{} of {}", "{} * {}"}
PLAIN |= {
    "the higher of {} and {}",
    "the lower of {} and {}",
    "{} after {}",
    "{} on {}",
    "{} failing which {}",
}
GIVING = defaultdict(list)
for signature in SIGNATURES:
    GIVING[signature[2]].append(signature)


class Impossible(Exception):
    """Nothing in reach has the type that is wanted."""


def name(text, kind):
    return Expr("name", kind, detail=text)


def fact(text):
    return Expr("fact", FACTS[text], detail=text)


def apply(op, kind, *args):
    return Expr(op, kind, args)


@dataclass(frozen=True)
class Drawer:
    random: object
    first_day: object
    clock: object
    rich: bool = False  # every form, not only the plain ones
    clockless: bool = False  # nothing that reads a time of day
    apart: bool = False  # nothing that reads another party
    leaves: tuple = ()
    rules: tuple = ()  # those whose values and conditions may be used
    member: bool = False  # the subject is a Member
    depth: int = 0  # of the variables in reach

    def chance(self, share):
        return self.random.random() < share

    def maybe(self, share, kind, size=1):
        return self.draw(kind, size) if self.chance(share) else None

    def seeing(self, *leaves):
        return replace(self, leaves=self.leaves + leaves)

    def literal(self, kind):
        if kind not in CHOICES and kind not in ("date", "near", "month", "instant"):
            raise Impossible
        return Expr("literal", kind, detail=draw_value(self.random, kind, self.first_day, self.clock))

    def draw(self, kind, size=1):
        """An expression of type `kind`, at most about `size` forms deep."""
        if self.clockless and kind in CLOCKED:
            raise Impossible
        for _ in range(8 if size > -2 else 0):
            try:
                if size > 0 or kind[-1] in "?]}" or kind == "result":
                    ways = [self.form] * 6 + [self.leaf] * 2 + [self.defined, self.of_party]
                    ways += [self.branch, self.fold, self.defined] if self.rich else []
                    ways += [self.comprehension] * 4 if kind[-1] in "]}" else []
                    return self.random.choice(ways)(kind, size)
                return self.leaf(kind, size)
            except Impossible:
                continue
        return self.literal(kind)

    def leaf(self, kind, size):
        kinds = (kind, *NARROWER.get(kind, ()))
        found = [each for each in self.leaves if each.type in kinds]
        if found and (kind not in CHOICES or kind == "bool" or self.chance(0.7)):
            return self.random.choice(found)
        if kind == "bool":
            return self.comparison()
        return self.literal(kind)

    def comparison(self):
        found = [
            each for each in self.leaves if each.type in ("money", "cents", "whole", "count", "class", "text")
        ]
        if not found:
            return self.literal("bool")
        left = self.random.choice(found)
        op = self.random.choice(COMPARISONS[4:] if left.type in ("class", "text") else COMPARISONS)
        return apply(op, "bool", left, self.literal(left.type))

    def form(self, kind, size):
        found = [each for each in GIVING[kind] if self.rich or each[0] in PLAIN]
        if not self.rich and kind == "bool":
            found = [each for each in found if each[1][0] in ("bool", "money", "whole", "class")]
        if not found:
            raise Impossible
        op = self.random.choice(list(dict.fromkeys(each[0] for each in found)))
        return self.applied(self.random.choice([each for each in found if each[0] == op]), size)

    def showing(self, kind):
        """An expression built outwards from any one form, so that forms of rare types are drawn too."""
        for _ in range(50):
            with suppress(Impossible):
                expr = self.applied(self.random.choice(SIGNATURES), 1)
                for _ in range(3):
                    if expr.type == kind:
                        return expr
                    around = [each for each in SIGNATURES if expr.type in each[1]]
                    if around:
                        outer = self.random.choice([each for each in around if each[2] == kind] or around)
                        expr = self.applied(outer, 1, expr)
        raise Impossible

    def applied(self, signature, size, inner=None):
        op, kinds, kind = signature
        args = [self.draw(each, size - 1 - (n and self.chance(0.5))) for n, each in enumerate(kinds)]
        if inner:
            args[kinds.index(inner.type)] = inner
        if (
            kind == "bool"
            and args[0].op == "literal"
            and (args[0].type in ("class", "weekday") or not self.rich)
        ):
            raise Impossible
        # The compiler refuses these two as slips.
        if args[-1].op == "literal" and (
            op == "the percentage {}" or (op == "{} / {}" and not args[1].detail)
        ):
            raise Impossible
        if "between" in op and args[1].op == args[2].op == "literal":
            args[1:] = sorted(args[1:], key=lambda each: each.detail)
        return apply(op, kind, *args)

    def branch(self, kind, size):
        if kind not in ("money", "cents", "whole", "date", "instant", "bool", "money[]", "days"):
            raise Impossible
        return apply("if", kind, *(self.draw(each, size - 1) for each in ("bool", kind, kind)))

    def uses(self, kind, member, own):
        """The values and `meets` of type `kind`, with their inputs yet to be drawn."""
        found = []
        for rule in self.rules:
            body = rule.body
            if isinstance(body, Require):
                usable = kind == "bool" and (own if rule.scope.event else member)
                found += [(Expr("meets", kind, detail=rule.id), ())] * usable
            elif body.type in (kind, *NARROWER.get(kind, ())) and (
                member or not (isinstance(body, Formula) and body.inputs is None)
            ):
                inputs = () if isinstance(body, Parameter) else body.inputs or ()
                found.append((Expr("value", body.type, detail=body.name), inputs))
        return found

    def defined(self, kind, size):
        found = self.uses(kind, self.member, own=True)
        if not found:
            raise Impossible
        use, inputs = self.random.choice(found)
        kinds = ["cents" if kind == "result" and each == "money" else each for _, each in inputs]
        return replace(use, args=tuple(self.draw(each, size - 1) for each in kinds))

    def of_party(self, kind, size):
        parties = [each for each in self.leaves if each.type == "party"]
        found = [fact(each) for each in FACTS if FACTS[each] == kind]
        found += [use for use, inputs in self.uses(kind, member=True, own=False) if not inputs]
        if self.apart or not parties or not found:
            raise Impossible
        return apply("of party", kind, self.random.choice(parties), self.random.choice(found))

    def over(self, kinds, size):
        """A list to go through, its variable, and a drawer that reaches the variable."""
        kind, variable = self.random.choice(kinds), f"item{self.depth}"
        if kind == "party[]":
            if self.apart:
                raise Impossible
            source, item = Expr("every", kind), name(variable, "party")
            leaves = [
                item,
                *(apply("of party", FACTS[f], item, fact(f)) for f in ("capital", "strikes", "suspended")),
            ]
        else:
            source = self.draw(kind, size - 1)
            fields = {"holding[]": HOLDING, "money{}": {"amount": "money"}}.get(kind, {})
            leaves = [Expr("field", each, detail=(variable, field)) for field, each in fields.items()]
            leaves = leaves or [name(variable, kind[:-2])]
        return source, variable, replace(self.seeing(*leaves * 5), depth=self.depth + 1)

    def comprehension(self, kind, size):
        if kind == "party[]" and not self.apart:
            return Expr("every", kind)
        if kind in ("holding[]", "party[]"):
            raise Impossible
        per = kind.endswith("{}")
        kinds = ["holding[]", "party[]"] + (["money{}"] if per else ["money[]", "date[]", "whole[]"])
        source, variable, inside = self.over(kinds, size)
        order = None if per else inside.maybe(0.3, "money", 0)
        args = inside.draw(kind[:-2], size - 1), source, inside.maybe(0.5, "bool", 0), order
        return Expr("per" if per else "for each", kind, args, (variable, self.chance(0.5)))

    def fold(self, kind, size):
        if kind != "money":
            raise Impossible
        total = name(f"total{self.depth}", kind)
        if self.chance(0.6):
            op, (source, variable, inside) = "fold", self.over(["money[]", "holding[]", "whole[]"], size)
        else:
            op, source, variable, inside = (
                "repeat",
                self.draw("count", 0),
                None,
                replace(self, depth=self.depth + 1),
            )
        step = self.random.choice(("{} + {}", "{} - {}", "the higher of {} and {}"))
        body = apply(step, kind, inside.seeing(total).draw(kind, size - 1), total)
        return Expr(op, kind, (self.draw(kind, size - 1), body, source), (total.detail, variable))
