"""The stock-and-flow diagram of an XMILE file."""

import itertools
import math
import re
from collections.abc import Iterator, Sequence
from xml.etree.ElementTree import Element, SubElement

from obesity_model._exports.xmile.stock_flow import PANEL_TOP, PANEL_WIDTH, Point, Variable

_STOCK_HALVES = (22, 17)
_VALVE_TO_CLOUD = 40
_LONGEST_ARROW = 350
"""Longer arrows, such as those from every stock to a total, would bury the chain."""


def diagram(variables: Sequence[Variable], notes: str) -> Iterator[Element]:
    """What the `<view>` holds: the notes, a shape for each variable, the pipes and short arrows."""
    size = {"width": str(PANEL_WIDTH), "height": str(PANEL_TOP - 100)}
    box = Element("text_box", size, uid="0", x="40", y="40")
    box.text = notes
    yield box
    places = {variable.name: variable.at for variable in variables}
    for variable in variables:
        shape: Element[str] = Element(variable.kind, _position(variable.at), name=variable.name)
        if variable.kind == "flow":
            points = SubElement(shape, "pts")
            points.extend(Element("pt", _position(point)) for point in _pipe(variable, places))
        yield shape
    uids = itertools.count(1)
    for variable in variables:
        if variable.kind != "stock" and variable.at[0] > PANEL_WIDTH:
            yield from _arrows(variable, places, uids)


def _arrows(variable: Variable, places: dict[str, Point], uids: Iterator[int]) -> Iterator[Element]:
    for name in dict.fromkeys(re.findall(r"\w+", variable.equation)):
        if name in places and math.dist(places[name], variable.at) <= _LONGEST_ARROW:
            (x, y), (to_x, to_y) = places[name], variable.at
            # Angles run anticlockwise, while y grows downward.
            angle = math.degrees(math.atan2(y - to_y, to_x - x)) % 360
            arrow = Element("connector", uid=str(next(uids)), angle=f"{angle:.1f}")
            SubElement(arrow, "from").text = name
            SubElement(arrow, "to").text = variable.name
            yield arrow


def _pipe(flow: Variable, places: dict[str, Point]) -> list[Point]:
    """From the source to the target, through the valve. An end with no stock is a cloud."""
    source, target = (_half_pipe(places[end], flow.at) if end else [] for end in flow.ends)
    if source and target:
        return source + target[::-1]
    cloud = _toward(flow.at, (source or target)[-1], (-_VALVE_TO_CLOUD, -_VALVE_TO_CLOUD))
    return [*source, cloud] if source else [cloud, *target[::-1]]


def _half_pipe(stock: Point, valve: Point) -> list[Point]:
    """From a stock's edge toward the valve, with one bend if the two are not in line."""
    if stock[0] == valve[0] or stock[1] == valve[1]:
        return [_toward(stock, valve, _STOCK_HALVES)]
    edge = _toward(stock, valve, (_STOCK_HALVES[0] // 2, _STOCK_HALVES[1]))
    return [edge, (edge[0], valve[1])]


def _toward(start: Point, end: Point, steps: Point) -> Point:
    x, y = (a + step * ((b > a) - (b < a)) for a, b, step in zip(start, end, steps, strict=True))
    return x, y


def _position(point: Point) -> dict[str, str]:
    return {"x": str(point[0]), "y": str(point[1])}
