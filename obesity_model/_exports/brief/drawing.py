"""What the brief's vector charts share: marks, axes and the placing of labels.

All lengths are in points, from the lower left corner of the drawing.
"""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from reportlab.lib.colors import Color, toColor
from reportlab.pdfbase.pdfmetrics import stringWidth
from reportlab.platypus import Flowable

from obesity_model._exports.brief.look import REGULAR, RULE, printable
from obesity_model._figures.chart import GRID, MUTED
from obesity_model._messages import Language
from obesity_model._workload import checkpoint

TYPE_SIZE, LINE_HEIGHT = 7.5, 9.5
WHITE = "#ffffff"

Spot = tuple[float, float]
Box = tuple[float, float, float, float]
"""Left, bottom, right and top."""


@dataclass(frozen=True)
class Scale:
    """Turns a value into a position along one axis. One outside the limits stays at the edge."""

    limits: Sequence[float]
    start: float
    end: float
    is_log: bool = False
    """If so, the limits are powers of ten."""

    def __call__(self, value: float) -> float:
        value = math.log10(value) if self.is_log else value
        return float(np.interp(value, self.limits, (self.start, self.end)))


def ticks(low: float, high: float, most: int) -> tuple[list[float], int]:
    """Round values within a range, and the decimals that they need."""
    power = math.floor(math.log10((high - low) / most))
    steps = (digit * 10.0**power for digit in (1, 2, 5, 10))
    step = next(step for step in steps if step * most >= high - low)
    multiples = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    decimals = max(0, -math.floor(math.log10(step) + 1e-9))
    return [step * multiple for multiple in multiples], decimals


def text_width(text: str, font: str = REGULAR, size: float = TYPE_SIZE) -> float:
    """The room that `Drawing.write` takes for a text."""
    return float(stringWidth(printable(text), font, size))


def apart(wanted: Sequence[float], distance: float, low: float, high: float) -> list[float]:
    """The places nearest to those wanted that are `distance` apart and within the limits."""
    from scipy.optimize import isotonic_regression

    order, offsets = np.argsort(wanted, kind="stable"), distance * np.arange(len(wanted))
    levels = isotonic_regression(np.array(wanted)[order] - offsets).x
    places = np.empty(len(wanted))
    places[order] = np.clip(levels, low, high - distance * (len(wanted) - 1)) + offsets
    return list(places)


def around(spot: Spot, half_width: float, half_height: float) -> Box:
    """The box centred on a spot."""
    x, y = spot
    return x - half_width, y - half_height, x + half_width, y + half_height


def overlap(first: Box, second: Box) -> float:
    """The area that two boxes share."""
    width = min(first[2], second[2]) - max(first[0], second[0])
    height = min(first[3], second[3]) - max(first[1], second[1])
    return max(width, 0) * max(height, 0)


def places_beside(spot: Spot, distance: float, width: float, frame: Box) -> list[Box]:
    """Where a label could stand around a mark without leaving the frame, the best first."""
    half_width, half_height, slant = width / 2 + 1, LINE_HEIGHT / 2 - 0.5, 0.72 * distance
    offsets = [(side * (distance + half_width), 0.0) for side in (1, -1)]
    offsets += [(0.0, side * (distance + half_height)) for side in (1, -1)]
    offsets += [
        (across * (slant + half_width), up * (slant + half_height))
        for up in (1, -1)
        for across in (1, -1)
    ]
    boxes = (around((spot[0] + x, spot[1] + y), half_width, half_height) for x, y in offsets)
    return [box for box in boxes if overlap(box, frame) > overlap(box, box) - 1e-6]


def _ink(colour: str, opacity: float = 1) -> Color:
    """From a colour as the page's charts write it: "#rgb", "#rrggbb" or "rgba(r,g,b,a)"."""
    parsed = toColor(re.sub(r"^#(\w)(\w)(\w)$", r"#\1\1\2\2\3\3", colour))
    return parsed.clone(alpha=parsed.alpha * opacity)


class Drawing(Flowable):  # type: ignore[misc]
    """A chart of a fixed size. A subclass puts its marks on the page in `paint`."""

    def __init__(self, say: Language, width: float, height: float) -> None:
        super().__init__()
        self.say, self.width, self.height = say, width, height

    def draw(self) -> None:
        checkpoint()
        self.canv.setLineJoin(1)
        self.paint()

    def paint(self) -> None:
        """Put the marks on the canvas."""
        raise NotImplementedError

    def stroke(self, points: Sequence[Spot], colour: str, width: float, *dash: float) -> None:
        """A line through the points. `dash` is the lengths of its strokes and gaps."""
        self.canv.setStrokeColor(_ink(colour))
        self.canv.setLineWidth(width)
        self.canv.setDash(list(dash))
        self.canv.drawPath(self._path(points))

    def fill(self, points: Sequence[Spot], colour: str, opacity: float = 1) -> None:
        """A polygon with no outline."""
        self.canv.setFillColor(_ink(colour, opacity))
        self.canv.drawPath(self._path(points), stroke=0, fill=1)

    def block(self, box: Box, colour: str, opacity: float = 1) -> None:
        """A rectangle with no outline."""
        left, bottom, right, top = box
        self.fill([(left, bottom), (right, bottom), (right, top), (left, top)], colour, opacity)

    def disc(self, spot: Spot, radius: float, colour: str, edge: str, opacity: float = 1) -> None:
        """A circle with an outline; with no opacity, a ring."""
        self.canv.setDash([])
        self.canv.setLineWidth(0.6)
        self.canv.setStrokeColor(_ink(edge))
        self.canv.setFillColor(_ink(colour, opacity))
        self.canv.circle(*spot, radius, fill=1)

    def write(
        self,
        spot: Spot,
        text: str,
        align: float = 0.5,
        colour: str = MUTED,
        font: str = REGULAR,
        size: float = TYPE_SIZE,
    ) -> None:
        """Centred on the spot's height. `align` is the part of the text that lies to its left."""
        self.canv.setFillColor(_ink(colour))
        self.canv.setFont(font, size)
        left = spot[0] - align * text_width(text, font, size)
        self.canv.drawString(left, spot[1] - 0.32 * size, printable(text))

    def value_axis(self, x: Scale, y: Scale, suffix: str = "", most: int = 6) -> None:
        """Level grid lines with their values on the left, and a line along the foot."""
        values, decimals = ticks(y.limits[0], y.limits[1], most)
        for value in values:
            self.stroke([(x.start, y(value)), (x.end, y(value))], GRID, 0.5)
            self.write((x.start - 3, y(value)), self.say.number(value, decimals) + suffix, 1)
        self.stroke([(x.start, y.start), (x.end, y.start)], RULE, 0.6)

    def tick(self, x: float, foot: float, text: str) -> None:
        """A mark under the foot of a chart, with its label."""
        self.stroke([(x, foot), (x, foot - 2.5)], RULE, 0.6)
        self.write((x, foot - 8), text)

    def _path(self, points: Sequence[Spot]) -> Any:
        path = self.canv.beginPath()
        path.moveTo(*points[0])
        for point in points[1:]:
            path.lineTo(*point)
        return path
