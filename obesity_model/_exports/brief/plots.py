"""The page's charts, drawn as vectors."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from reportlab.lib.colors import toColor
from reportlab.pdfbase.pdfmetrics import stringWidth
from reportlab.platypus import Flowable

from obesity_model._exports.brief.look import BOLD, REGULAR, RULE, printable
from obesity_model._figures.chart import ACCENT, GRID, INK, MUTED, Chart, Trace
from obesity_model._messages import Language
from obesity_model._service.estimate import Estimate

_SIZE = 7.5
_LINE = 9.5


def ticks(low: float, high: float, most: int) -> tuple[list[float], int]:
    """Round values within a range, and the decimals that they need."""
    power = math.floor(math.log10((high - low) / most))
    step = next(
        own * 10.0**power for own in (1, 2, 5, 10) if own * 10.0**power * most >= high - low
    )
    steps = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    return [step * own for own in steps], max(0, -math.floor(math.log10(step) + 1e-9))


def apart(wanted: Sequence[float], distance: float, low: float, high: float) -> list[float]:
    """The places nearest to those wanted that are `distance` apart and within the limits."""
    from scipy.optimize import isotonic_regression

    order, offsets = np.argsort(wanted, kind="stable"), distance * np.arange(len(wanted))
    levels = isotonic_regression(np.array(wanted)[order] - offsets).x
    places = np.empty(len(wanted))
    places[order] = np.clip(levels, low, high - distance * (len(wanted) - 1)) + offsets
    return list(places)


class _Drawing(Flowable):  # type: ignore[misc]
    def __init__(self, width: float, height: float) -> None:
        super().__init__()
        self.width, self.height = width, height

    def stroke(
        self, points: Sequence[tuple[float, float]], colour: str, width: float, *dash: float
    ) -> None:
        self.canv.setStrokeColor(colour)
        self.canv.setLineWidth(width)
        self.canv.setDash(list(dash))
        self.canv.drawPath(self.path(points))

    def path(self, points: Sequence[tuple[float, float]]) -> Any:
        path = self.canv.beginPath()
        path.moveTo(*points[0])
        for point in points[1:]:
            path.lineTo(*point)
        return path

    def write(
        self, x: float, y: float, text: str, align: float, colour: str = MUTED, font: str = REGULAR
    ) -> None:
        """Centred on `y`. `align` is the part of the text that lies left of `x`."""
        text = printable(text)
        self.canv.setFillColor(colour)
        self.canv.setFont(font, _SIZE)
        self.canv.drawString(x - align * stringWidth(text, font, _SIZE), y - 0.32 * _SIZE, text)


class TimePlot(_Drawing):
    """A figure of `over_time`: bands, lines, survey points, rules and direct labels."""

    def __init__(self, say: Language, chart: Chart, width: float, height: float) -> None:
        super().__init__(width, height)
        self._say, self._chart, self._layout = say, chart, chart.figure["layout"]
        names = (stringWidth(printable(own["text"]), BOLD, _SIZE) for own in chart.labels)
        self._across = 24.0, width - max(names, default=0) - 5
        self._up = 13.0, height - _LINE - 2

    def _x(self, value: float) -> float:
        return float(np.interp(value, self._layout["xaxis"]["range"], self._across))

    def _y(self, value: float) -> float:
        return float(np.interp(value, self._layout["yaxis"]["range"], self._up))

    def draw(self) -> None:
        self._axes()
        for trace in self._chart.figure["data"]:
            if trace["mode"] == "markers":
                self._surveys(trace)
            else:
                self._line(trace)
        labels = self._chart.labels
        places = apart([self._y(own["y"]) for own in labels], _LINE, self._up[0] + 3, self._up[1])
        for label, y in zip(labels, places, strict=True):
            self.write(self._across[1] + 4, y, label["text"], 0, label["color"], BOLD)

    def _axes(self) -> None:
        (left, right), (bottom, top), layout = self._across, self._up, self._layout
        low, high = layout["yaxis"]["range"]
        values, digits = ticks(low, high, 6)
        for value in values:
            y, text = self._y(value), self._say.number(value, digits)
            self.stroke([(left, y), (right, y)], GRID, 0.5)
            self.write(left - 3, y, text + layout["yaxis"].get("ticksuffix", ""), 1)
        self.stroke([(left, bottom), (right, bottom)], RULE, 0.6)
        first, last = layout["xaxis"]["range"]
        most = min(last - first - 1, int((right - left) / 21), 10)
        for year in ticks(first + 1, last, most)[0]:
            self.stroke([(self._x(year), bottom), (self._x(year), bottom - 2.5)], RULE, 0.6)
            self.write(self._x(year), bottom - 8, f"{year:.0f}", 0.5)
        for shape in layout["shapes"]:
            if shape.get("xref") == "paper":
                self.stroke([(x, self._y(shape["y0"])) for x in self._across], MUTED, 0.6)
            else:
                self.stroke(
                    [(self._x(shape["x0"]), y) for y in (bottom, top + _LINE)], RULE, 0.6, 1, 2
                )
        for caption in layout["annotations"]:
            self.write(self._x(caption["x"]) + 3, top + _LINE / 2 + 1, caption["text"], 0)

    def _line(self, trace: Trace) -> None:
        pairs = zip(trace["x"], trace["y"], strict=True)
        points = [(self._x(x), self._y(y)) for x, y in pairs if y is not None]
        if points and "fill" in trace:
            self.canv.saveState()
            self.canv.setFillColor(toColor(trace["line"]["color"]), alpha=0.13)
            self.canv.drawPath(self.path(points), stroke=0, fill=1)
            self.canv.restoreState()
        elif points:
            dash = () if trace["line"]["dash"] == "solid" else (4, 2)
            self.stroke(points, trace["line"]["color"], 1.5, *dash)

    def _surveys(self, trace: Trace) -> None:
        colour, errors = trace["marker"]["line"]["color"], trace["error_y"]
        columns = trace["x"], trace["y"], errors["arrayminus"], errors["array"]
        for year, value, below, above in zip(*columns, strict=True):
            x = self._x(year)
            self.stroke([(x, self._y(value - below)), (x, self._y(value + above))], colour, 0.7)
            self.canv.setFillColor("#ffffff")
            self.canv.circle(x, self._y(value), 2.1, fill=1)


class Bar(_Drawing):
    """One change with its whisker, on a scale that it shares with its neighbours."""

    def __init__(self, change: Estimate, limits: Sequence[float], width: float) -> None:
        super().__init__(width, 11)
        self._change, self._limits = change, limits

    def draw(self) -> None:
        change, middle = self._change, self.height / 2
        values = [0, change.value, change.low, change.high]
        zero, end, low, high = np.interp(values, self._limits, (0, self.width))
        if math.isfinite(end):
            self.canv.setFillColor(toColor(ACCENT), alpha=0.55)
            self.canv.rect(zero, middle - 3.5, end - zero, 7, stroke=0, fill=1)
        if change.has_interval:
            self.stroke([(low, middle), (high, middle)], INK, 0.7)
        self.stroke([(zero, -2), (zero, self.height + 2)], MUTED, 0.6)
