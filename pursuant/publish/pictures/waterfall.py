"""A loss falling through the layers of a waterfall."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from markupsafe import Markup

from pursuant.publish.markup import shortened, spoken
from pursuant.publish.pictures.drawing import Drawing, figure, scaled
from pursuant.publish.values import written
from pursuant.publish.worked import Flow
from pursuant_runtime.values.schema import Schema

_CHARGES_SHOWN = 8


class _Row(NamedTuple):
    label: str
    citation: str
    href: str
    start: Any
    size: Any
    style: str
    amount: str = ""
    limit: str = ""


class _Layout(NamedTuple):
    style: str
    width: int
    row: int
    label: int  # in characters
    amounts: int  # their right edge
    bar: tuple[int, int, int]  # its left edge, its top within the row, and its height


#: A phone has no room for a bar beside its figures, so it is shown a second drawing with the bar below them.
_LAYOUTS = (_Layout("wide", 680, 40, 32, 350, (364, 7, 24)), _Layout("narrow", 320, 54, 25, 320, (0, 37, 11)))


def waterfall(
    layers: Sequence[tuple[str, str, str]], flow: Flow | None, example: str, schema: Schema
) -> Markup:
    """Each layer is its name, its citation and the address of that. Without a flow, only the order shows."""
    rows = [
        _Row(f"{place + 1}. {spoken(name)}", citation, href, place, 1, "spare")
        for place, (name, citation, href) in enumerate(layers)
    ]
    whole, caption = len(layers), "The order of the layers. No example gives amounts."
    if flow:

        def amount(value: object) -> str:
            return written(value, flow.type, schema)

        met = 0
        for place, (name, limit) in enumerate(flow.limits.items()):
            drawn, of = flow.drawn[name], "" if limit is None else f"of {amount(limit)}"
            rows[place] = _Row(*rows[place][:3], met, drawn, "fill", amount(drawn), of)
            met += drawn
        rows.insert(0, _Row("To be met", "", "", 0, flow.loss, "loss", amount(flow.loss)))
        rows.append(_Row("Uncovered", "", "", met, flow.uncovered, "short", amount(flow.uncovered)))
        charges = [f"{name} bears {amount(charge)}" for name, charge in sorted(flow.charges.items())]
        if len(charges) > _CHARGES_SHOWN:
            charges[_CHARGES_SHOWN:] = [f"and {len(charges) - _CHARGES_SHOWN} more"]
        shares = f" {'; '.join(charges)}." if charges else ""
        whole, caption = flow.loss, f"Amounts from the example “{example}”.{shares}"
    drawings = (_drawn(rows, whole, layout).svg("Waterfall", layout.style) for layout in _LAYOUTS)
    return figure("waterfall", Markup().join(drawings), caption)


def _drawn(rows: Sequence[_Row], whole: Any, layout: _Layout) -> Drawing:
    drawing = Drawing(layout.width, layout.row * len(rows))
    left, below, height = layout.bar
    length = layout.width - left
    for place, row in enumerate(rows):
        top = layout.row * place
        drawing.text(0, top + (16 if row.citation else 24), shortened(row.label, layout.label), "b")
        if row.citation:
            drawing.text(15, top + 31, row.citation, "s", row.href)
        if row.amount:
            drawing.text(
                layout.amounts, top + (16 if row.limit else 24), row.amount, "e b" if row.size else "e s"
            )
        if row.limit:
            drawing.text(layout.amounts, top + 31, row.limit, "e s")
        drawing.box(left, top + below, length, height, "track")
        if row.size:
            start = min(scaled(row.start, whole, length), length - 2)
            drawing.box(left + start, top + below, max(scaled(row.size, whole, length), 2), height, row.style)
    return drawing
