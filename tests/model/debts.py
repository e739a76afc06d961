"""Whether a duty that follows a breach asks for the breached debt again."""

from model.rules import Expr, walk

VARYING = ("name", "fact", "previous", "value", "field", "of party", "every")


class Unclear(Exception):
    """Only algebra could say whether one amount is always another or more. Or a cure that looks back was due
    before a payment that it is credited with, and the manual does not say which of the two it counts.
    """


def is_same_debt(total, asked):
    """`asked` holds the breached duty's amount, after those of the duties that it cures."""
    if any(includes(total, each) for each in asked):
        return True
    is_part = total.op == "{} of {}" and total.args[0].op == "literal" and (total.args[1],) == asked
    are_sums = all(each.op == "literal" for each in (total, *asked))
    if is_part or are_sums or (varying(asked) and not varying(total) & varying(asked)):
        return False
    raise Unclear


def includes(total, original):
    """Alone, with something added, or as 100% or more of it."""
    if total.op == "{} + {}" and any(includes(each, original) for each in total.args):
        return True
    if total.op == "{} of {}" and total.args[0].op == "literal" and total.args[0].detail >= 1:
        return total == original or includes(total.args[1], original)
    return total == original


def varying(amounts):
    """The names in some amounts. A defined value may read any, so it stands for all."""
    parts = [each for each in walk(amounts) if isinstance(each, Expr) and each.op in VARYING]
    if any(each.op == "value" and each.detail != "limit" for each in parts):
        raise Unclear
    return {each.detail for each in parts}
