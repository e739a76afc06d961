"""Read an event's fields from the cells of a row, where all the rows are of one day."""

from attrs import evolve

from pursuant_compiler.analysis.effects import Analysis
from pursuant_runtime.program.nodes import EVENT, Apply, Expression, FieldOf, Variable
from pursuant_runtime.values.schema import DATE

#: A field's variable is its name with this after it.
COLUMN = "$column"
#: The variables for the date and the time of day of `at`.
DAY, CLOCK = "day$own", "clock$clock"


def read_columns(expression: Expression, analysis: Analysis) -> Expression:
    """Make a variable of each field of the trigger."""

    def column(part: Expression) -> Expression:
        match part:
            case FieldOf(record=Variable(name=record), name=name) if record == EVENT:
                return Variable(part.type, name + COLUMN, range=part.range)
        return part

    return expression.rewritten(column)


def read_day_and_clock(expression: Expression, analysis: Analysis) -> Expression:
    """Use `DAY` where only the date of `at` matters, so that it can be hoisted, and `CLOCK` for its time."""

    def split(part: Expression) -> Expression:
        match part:
            case Apply(arguments=(*others, Variable(name=name) as at)) if name == "at" + COLUMN:
                if part.operation in ("date_of", "time_of"):
                    return Variable(
                        part.type, DAY if part.operation == "date_of" else CLOCK, range=part.range
                    )
                if part.operation in ("after", "before") and part.type == DATE:
                    return evolve(part, arguments=(*others, Variable(DATE, DAY, range=at.range)))
        return part

    return expression.rewritten(split)
