"""The page's Plotly figures, drawn again as vectors, since the server has no browser."""

import html
import math
from collections.abc import Iterator
from typing import Any

from obesity_model._exports.brief.drawing import (
    LINE_HEIGHT,
    WHITE,
    Box,
    Drawing,
    Scale,
    Spot,
    apart,
    around,
    overlap,
    places_beside,
    text_width,
    ticks,
)
from obesity_model._exports.brief.look import BOLD, REGULAR, RULE
from obesity_model._figures.chart import MUTED, Chart, Label, Trace
from obesity_model._messages import Language

_POINTS_PER_PIXEL = 0.56
_DASHES = {"solid": (), "dot": (1, 2)}
_ALIGNS = {"left": 0.0, "center": 0.5, "right": 1.0}
# The corners of a marker, in radii from its centre.
_POLYGONS = {
    "diamond": ((0, 1.3), (1.3, 0), (0, -1.3), (-1.3, 0)),
    "triangle-up": ((0, 1), (1.1, -0.8), (-1.1, -0.8)),
    "triangle-down": ((0, -1), (1.1, 0.8), (-1.1, 0.8)),
}
_LABEL_DISTANCES = (1, 8, 16, 28, 44)


def _nth(setting: Any, index: int) -> Any:
    """Plotly takes a style either once or for each point."""
    return setting[index] if isinstance(setting, list) else setting


class FigurePlot(Drawing):
    """One panel with numeric axes: lines, bands, markers, upright bars, whiskers and labels."""

    def __init__(self, say: Language, chart: Chart, width: float, height: float) -> None:
        super().__init__(say, width, height)
        self._chart, self._layout = chart, chart.figure["layout"]
        across, up = self._layout["xaxis"], self._layout["yaxis"]
        self._suffix = up.get("ticksuffix", "")
        values, decimals = ticks(up["range"][0], up["range"][1], 6)
        left = 4 + max(text_width(say.number(value, decimals) + self._suffix) for value in values)
        self._line_ends = [label for label in chart.labels if "radius" not in label]
        right = max((text_width(label["text"], BOLD) for label in self._line_ends), default=0) + 5
        top = 15 if self._layout.get("annotations") else 4
        self.x = Scale(across["range"], left, width - right, across.get("type") == "log")
        self.y = Scale(up["range"], 23 if "title" in across else 13, height - top)
        self._words: list[Box] = []
        self._marks: list[Box] = []

    def paint(self) -> None:
        self.value_axis(self.x, self.y, self._suffix)
        self._foot(self._layout["xaxis"])
        for shape in self._layout.get("shapes", ()):
            self._rule(shape)
        for caption in self._layout.get("annotations", ()):
            self._caption(caption)
        for trace in self._chart.figure["data"]:
            if trace["type"] == "bar":
                self._bars(trace)
            elif "lines" in trace["mode"]:
                self._line(trace)
            self._whiskers(trace)
            if "markers" in trace.get("mode", ""):
                self._markers(trace)
        self._name_lines()
        self._name_markers()

    def _points(self, trace: Trace) -> Iterator[tuple[int, float, float]]:
        for index, (x, y) in enumerate(zip(trace["x"], trace["y"], strict=True)):
            if x is not None and y is not None:
                yield index, x, y

    def _foot(self, axis: dict[str, Any]) -> None:
        low, high = axis["range"]
        most = max(2, min(int((self.x.end - self.x.start) / 26), 8))
        if self.x.is_log:
            values = [value for value in axis["tickvals"] if low <= math.log10(value) <= high]
            texts = [self.say.number(value, int(value % 1 > 0)) for value in values]
        elif axis.get("tickformat") == "d":
            values = ticks(low, high, max(1, min(most, int(high - low))))[0]
            texts = [f"{year:.0f}" for year in values]
        else:
            values, decimals = ticks(low, high, most)
            suffix = axis.get("ticksuffix", "")
            texts = [self.say.number(value, decimals) + suffix for value in values]
        for value, text in zip(values, texts, strict=True):
            self.tick(self.x(value), self.y.start, text)
        if "title" in axis:
            self.write(((self.x.start + self.x.end) / 2, 4), html.unescape(axis["title"]["text"]))

    def _rule(self, shape: dict[str, Any]) -> None:
        if shape.get("xref") == "paper":
            points = [(x, self.y(shape["y0"])) for x in (self.x.start, self.x.end)]
        else:
            points = [(self.x(shape["x0"]), y) for y in (self.y.start, self.y.end)]
        is_dotted = shape["line"].get("dash") == "dot"
        self.stroke(points, RULE if is_dotted else MUTED, 0.6, *_DASHES["dot"] * is_dotted)

    def _caption(self, caption: dict[str, Any]) -> None:
        def position(scale: Scale, name: str) -> float:
            if caption.get(f"{name}ref") == "paper":
                return float(scale.start + caption[name] * (scale.end - scale.start))
            return scale(caption[name])

        align, font = _ALIGNS[caption.get("xanchor", "center")], caption["font"]
        # What the page hangs from the top stands above the chart here, where it hides no mark.
        lift = 7 * (caption.get("yanchor") in ("top", "bottom"))
        x, y = position(self.x, "x") + 3 - 6 * align, position(self.y, "y") + lift
        text, face = html.unescape(caption["text"]), BOLD if "weight" in font else REGULAR
        width = text_width(text, face)
        self._words.append(around((x + (0.5 - align) * width, y), width / 2, LINE_HEIGHT / 2))
        self.write((x, y), text, align, font["color"], face)

    def _bars(self, trace: Trace) -> None:
        for index, x, y in self._points(trace):
            box = self.x(x - 0.4), self.y(0), self.x(x + 0.4), self.y(y)
            self.block(box, _nth(trace["marker"]["color"], index), 0.8)

    def _line(self, trace: Trace) -> None:
        points, style = [(self.x(x), self.y(y)) for _, x, y in self._points(trace)], trace["line"]
        if points and "fill" in trace:
            self.fill(points, trace["fillcolor"])
        elif points:
            dashes = _DASHES.get(style["dash"], (4, 2))
            self.stroke(points, style["color"], _POINTS_PER_PIXEL * style["width"], *dashes)

    def _whiskers(self, trace: Trace) -> None:
        for name in ("error_x", "error_y"):
            errors = trace.get(name, {})
            for index, x, y in self._points(trace) if errors.get("visible") else ():
                below, above = errors["arrayminus"][index], errors["array"][index]
                if below is None or above is None:
                    continue
                steps = -below, above
                ends = [(x + step, y) if name == "error_x" else (x, y + step) for step in steps]
                self._whisker(ends, errors["color"])

    def _whisker(self, ends: list[tuple[float, float]], colour: str) -> None:
        """One that runs past the top or the foot of the chart ends there in an arrow."""
        (left, bottom), (right, top) = spots = [(self.x(x), self.y(y)) for x, y in ends]
        self.stroke(spots, colour, 0.6)
        self._marks.append((left - 0.5, bottom - 0.5, right + 0.5, top + 0.5))
        for (x, y), back, is_cut in zip(
            spots,
            (3, -3),
            (ends[0][1] < self.y.limits[0], ends[1][1] > self.y.limits[1]),
            strict=True,
        ):
            if is_cut:
                self.stroke([(x - 2, y + back), (x, y), (x + 2, y + back)], colour, 0.6)

    def _markers(self, trace: Trace) -> None:
        marker = trace["marker"]
        for index, x, y in self._points(trace):
            spot, radius = (
                (self.x(x), self.y(y)),
                _POINTS_PER_PIXEL * _nth(marker["size"], index) / 2,
            )
            colour, symbol = _nth(marker["color"], index), _nth(marker.get("symbol", ""), index)
            self._marks.append(around(spot, 0.85 * radius, 0.85 * radius))
            if symbol in _POLYGONS:
                corners = _POLYGONS[symbol]
                self.fill(
                    [(spot[0] + radius * a, spot[1] + radius * b) for a, b in corners], colour
                )
            else:
                edge = _nth(marker.get("line", {}).get("color", colour), index)
                self.disc(spot, radius, colour, edge, opacity=symbol != "circle-open")

    def _name_lines(self) -> None:
        wanted = [self.y(label["y"]) for label in self._line_ends]
        places = apart(wanted, LINE_HEIGHT, self.y.start + 3, self.y.end) if wanted else []
        for label, y in zip(self._line_ends, places, strict=True):
            self.write((self.x.end + 4, y), label["text"], 0, label["color"], BOLD)

    def _name_markers(self) -> None:
        """Each label takes the nearest free place. An optional one is dropped if it has none."""
        named = (label for label in self._chart.labels if "radius" in label and label["text"])
        for label in sorted(named, key=lambda label: label.get("optional", False)):
            font, spot = BOLD if label.get("bold") else REGULAR, self._spot(label)
            cost, distance, box = min(self._places(label, font), default=(1, 0, None))
            if box is None or (label.get("optional") and cost > _LABEL_DISTANCES[1] / 2):
                continue
            if distance > _LABEL_DISTANCES[0]:
                nearest = min(max(spot[0], box[0]), box[2]), min(max(spot[1], box[1]), box[3])
                self.stroke([spot, nearest], label["color"], 0.4)
            self._words.append(box)
            self.block(box, WHITE, 0.7)
            middle = (box[0] + box[2]) / 2, (box[1] + box[3]) / 2
            self.write(middle, label["text"], 0.5, label["color"], font)

    def _places(self, label: Label, font: str) -> Iterator[tuple[float, int, Box]]:
        """Each with its cost. Covering a word costs far more than a mark or distance does."""
        frame = self.x.start, self.y.start, self.x.end, self.y.end
        spot, width = self._spot(label), text_width(label["text"], font)
        # A label that comes close to another mark would seem to name that one.
        neighbours = [mark for mark in self._marks if not overlap(mark, around(spot, 0.1, 0.1))]
        for distance in _LABEL_DISTANCES:
            boxes = places_beside(spot, self._radius(label) + distance, width, frame)
            for rank, box in enumerate(boxes):
                halo = box[0] - 2, box[1] - 2, box[2] + 2, box[3] + 2
                words = sum(overlap(box, other) for other in self._words)
                covered = sum(overlap(box, mark) for mark in self._marks)
                near = sum(overlap(halo, mark) for mark in neighbours)
                yield 100 * words + (covered + near) / 2 + distance + rank / 10, distance, box

    def _spot(self, label: Label) -> Spot:
        return self.x(label["x"]), self.y(label["y"])

    def _radius(self, label: Label) -> float:
        return _POINTS_PER_PIXEL * label["radius"]
