"""Staircases: the bands of a schedule, and the rungs of a repeated calculation."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from markupsafe import Markup

from pursuant.publish.markup import shortened
from pursuant.publish.pictures.drawing import CHARACTER, Drawing, figure, scaled
from pursuant.publish.values import grouped, written
from pursuant.publish.worked import Climb
from pursuant_runtime.values.formatting import digits
from pursuant_runtime.values.schema import Schema

_WIDTH, _RISE = 660, 130


def bands(rows: Sequence[tuple[str, str, Any]], caption: str) -> Markup:
    """Each row is its range, its result as written and that as a number, which is not negative."""
    column = max(_WIDTH // max(len(rows), 5), 64)
    highest = max(value for _, _, value in rows)
    drawing = Drawing(column * len(rows), _RISE + 56)
    for place, (band, result, value) in enumerate(rows):
        height, middle = max(scaled(value, highest, _RISE), 1), column * place + column // 2
        drawing.box(column * place + 2, _RISE + 20 - height, column - 4, height, "fill")
        drawing.text(middle, _RISE + 14 - height, result, "b")
        for line, end in enumerate(band.replace("up to and including", "to").split(", ")):
            drawing.text(middle, _RISE + 36 + 14 * line, shortened(end, column // (CHARACTER - 1)), "s")
    return figure("steps", drawing.svg("Bands"), caption)


def ladder(climb: Climb, example: str, schema: Schema) -> Markup:
    values = climb.values
    labels = [written(value, climb.type, schema) for value in values]
    if climb.type.kind == "number" and not any("/" in label for label in labels):
        places = max(len(label.partition(".")[2]) for label in labels)
        labels = [grouped(digits(value, places)) for value in values]
    column = max(_WIDTH // max(len(values), 8), CHARACTER * max(map(len, labels)) + 4)
    low, high = min(values), max(values)
    drawing = Drawing(column * len(values), _RISE + 72)
    rises = [later - earlier for earlier, later in pairwise(values)]
    for place, (value, label) in enumerate(zip(values, labels, strict=True)):
        height, middle = 14 + scaled(value - low, high - low, _RISE), column * place + column // 2
        last = place == len(values) - 1
        drawing.box(column * place + 2, _RISE + 34 - height, column - 4, height, "fill" if last else "spare")
        drawing.text(middle, _RISE + 28 - height, label, "b" if last or not place else "")
        drawing.text(middle, _RISE + 50, f"step {place}" if place else "start", "s")
        if place:
            rise = rises[place - 1]
            changed = place > 1 and rise != rises[place - 2]
            size = written(abs(rise), climb.type, schema).rpartition("\xa0")[2]
            drawing.text(middle, _RISE + 65, f"{'−' if rise < 0 else '+'}{size}", "mark" if changed else "s")
    caption = f"Each step in the example “{example}”. The bars do not start at zero."
    return figure("steps", drawing.svg("Ladder"), caption)
