"""The bubbles: each area's prevalence ratio against its GDP per capita."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from obesity_model._figures import chart as draw
from obesity_model._figures.bubble_axes import gdp_axis, ratio_range, sides_of_one
from obesity_model._figures.bubble_points import Bubble, bubble_points, bubble_table, shown_pair
from obesity_model._figures.chart import Chart, Label, Swatch, Trace, plain
from obesity_model._figures.table import with_interval
from obesity_model._figures.wording import (
    interval_note,
    pair_words,
    place_name,
    source,
    who,
)
from obesity_model._messages import Language
from obesity_model._service.estimate import Estimate
from obesity_model._service.projection import Projection
from obesity_model._vocabulary import Floats

_LARGEST_DIAMETER, _SMALLEST_DIAMETER = 34, 8
_MOST_NAMED = 9
_VISIBLE_CHANGE = 0.02
_BAND = {"thickness": 4, "width": 0}
_MARKS = {"*": "overview.other_pair_note", "†": "overview.bad_forecast_note"}


def bubbles(say: Language, projection: Projection, year: int, parent: str | None = None) -> Chart:
    """Every department in `year`, or the parts of `parent`, with the chosen area's path so far."""
    points = bubble_points(projection, parent)
    plot = _Plot(say, projection, points, year)
    side, tree = projection.sides[-1], projection.tree
    areas = [point for point in points if not point.is_whole]
    above = sum(point.ratios[side].value[plot.at] > 1 for point in areas)
    summary = say("overview.bubbles_summary", year=year, count=above, total=len(areas))
    pair = pair_words(say, shown_pair(projection))
    regions = {point.region: point.colour for point in areas if point.region}
    return Chart(
        name="bubbles" if parent is None else "regions" if parent == tree.root else "departments",
        title=say("overview.bubbles_title", year=year)
        if parent is None
        else say("overview.bubbles_within", area=place_name(say, projection, parent), year=year),
        subtitle=say(
            "overview.bubbles_subtitle",
            who=who(say, projection, projection.sex_in(points[0].area)),
            **pair,
        ),
        summary=f"{say(f'common.{side}')}. {summary}" if side == "policy" else summary,
        note=plot.note(),
        source=source(say, projection, gdp=True),
        credit=say("overview.credit") if projection.dataset.is_built_in else "",
        figure=plot.figure(),
        labels=plot.labels(),
        key=[Swatch(name, regions[name]) for name in sorted(regions)] if parent is None else (),
        table=partial(bubble_table, say, projection, points, plot.at),
        height=320,
    )


@dataclass
class _Plot:
    """The parts of the figure, for one year."""

    say: Language
    projection: Projection
    points: list[Bubble]
    year: int

    def __post_init__(self) -> None:
        self.at, self.side = self.projection.index(self.year), self.projection.sides[-1]
        # From today on the plot leaves out the years before the last survey, to enlarge the rest.
        is_ahead = self.year >= self.projection.this_year > self.projection.dataset.waves[-1]
        self.first = self.projection.index(self.projection.dataset.waves[-1]) if is_ahead else 0
        self.gdp = np.array([point.gdp[self.first :] for point in self.points])
        self.unit = 1e6 if np.nanmax(self.gdp) >= 1e6 else 1
        self.largest = max(point.people.max() for point in self.points if not point.is_whole) or 1
        self.last_observed = min(point.series.last_observed for point in self.points)
        # Bubbles are drawn largest first, so that a small one is never buried.
        shown = [point for point in self.points if math.isfinite(sum(self._place(point)))]
        self.shown = sorted(shown, key=lambda point: (point.chosen, -point.people[self.at]))

    def figure(self) -> dict[str, Any]:
        """The other areas, and over them the chosen one with its path and its policy's arrow."""
        ratios = self._ratio_range()
        traces = [self._markers([point for point in self.shown if not point.chosen])]
        for point in self.shown:
            if point.chosen:
                traces += [*self._trail(point), self._markers([point]), *self._arrow(point)]
                estimate = point.ratios[self.side][self.at]
                traces.append(draw.overflows(self._place(point)[0], estimate, ratios))
        return draw.figure(
            self.say,
            traces,
            xaxis=gdp_axis(self.gdp / self.unit, self._gdp_title()),
            yaxis=draw.axis(range=ratios, nticks=7, tickformat=".1f"),
            **sides_of_one(self.say, shown_pair(self.projection), ratios),
            margin={"l": 30, "r": 6, "t": 4, "b": 38},
        )

    def labels(self) -> list[Label]:
        """The chosen area always, and the largest and most extreme where there is room."""
        by_ratio = sorted(self.shown, key=lambda point: self._place(point)[1])
        by_gdp = sorted(self.shown, key=lambda point: self._place(point)[0])
        notable = [*by_ratio[:1], *by_ratio[-1:], *by_gdp[:1], *by_gdp[-1:], *self.shown[:6]]
        are_few = len(self.shown) <= _MOST_NAMED
        named = {point.area for point in self.shown if point.chosen or are_few}
        labels = [
            Label(
                x=self._place(point)[0],
                y=self._place(point)[1],
                text=point.name + self._marks(point)
                if point.area in named or any(point is other for other in notable)
                else "",
                color=draw.INK if point.chosen else draw.MUTED,
                radius=self._diameter(point) / 2,
                bold=point.chosen,
                optional=point.area not in named,
            )
            for point in self.shown
        ]
        # Labels with no text keep the others off the chosen area's path and its first year.
        for point in (point for point in self.shown if point.chosen):
            path = np.c_[self._path(point)][::2]
            labels += [
                Label(x=x, y=y, text="", color=draw.INK, radius=3 if step else 17, bold=False)
                for step, (x, y) in enumerate(path[np.isfinite(path).all(axis=1)].round(4).tolist())
            ]
        return labels

    def note(self) -> str:
        """How to read the sizes, lines and marks that are on show."""
        say, projection = self.say, self.projection
        marks = "".join(map(self._marks, self.shown))
        notes = [
            say("overview.size_people" if projection.counted else "overview.size_weight"),
            say(
                "overview.bubbles_note",
                first=int(projection.years[self.first]),
                last=self.last_observed,
            ),
            say("overview.bubbles_policy") if self.side == "policy" else "",
            interval_note(say, projection, "whiskers"),
            *(say(key) for mark, key in _MARKS.items() if mark in marks),
        ]
        return " ".join(filter(None, notes))

    def _place(self, point: Bubble, side: str = "") -> tuple[float, float]:
        ratio = point.ratios[side or self.side].value[self.at]
        return float(point.gdp[self.at] / self.unit), float(ratio)

    def _diameter(self, point: Bubble) -> float:
        if point.is_whole:
            return 13
        share = point.people[self.at] / self.largest
        smallest = _SMALLEST_DIAMETER + 4 * point.chosen
        return round(max(smallest, _LARGEST_DIAMETER * math.sqrt(share)), 1)

    def _marks(self, point: Bubble) -> str:
        is_doubtful = point.series.fits_badly and self.year > point.series.last_observed
        return "*" * (point.pair != shown_pair(self.projection)) + "†" * is_doubtful

    def _markers(self, points: list[Bubble]) -> Trace:
        """One that rests on another SES pair is drawn pale, since it is not quite comparable."""
        say, pair = self.say, shown_pair(self.projection)
        chosen = any(point.chosen for point in points)
        fills = [
            draw.tinted(point.colour, 0.95 if chosen else 0.62 if point.pair == pair else 0.12)
            for point in points
        ]
        edges = draw.INK if chosen else [point.colour for point in points]
        trace = {
            "type": "scatter",
            "mode": "markers",
            "name": plain(points[0].name) if chosen else say(f"common.{self.side}"),
            "x": draw.numbers([self._place(point)[0] for point in points]),
            "y": draw.numbers([self._place(point)[1] for point in points]),
            "customdata": [point.area for point in points],
            "text": [plain(point.name) + self._marks(point) for point in points],
            "hovertemplate": say("overview.bubble_hover", ratio="%{y:.2f}", gdp="%{x:,.1f}"),
            "marker": {
                "size": [self._diameter(point) for point in points],
                "symbol": "diamond" if chosen and points[0].is_whole else "circle",
                "color": fills,
                "opacity": 1,
                "line": {"color": edges, "width": 2 if chosen else 0.8},
            },
        }
        if points and points[0].ratios[self.side].has_interval:
            ratios = Estimate.stack(point.ratios[self.side][self.at] for point in points)
            trace["error_y"] = draw.whiskers(ratios, colour=draw.tinted(draw.INK, 0.16)) | _BAND
            trace["hovertext"] = [
                with_interval(say, "ratio", ratios[i]) for i in range(len(points))
            ]
            trace["hovertemplate"] = say(
                "overview.bubble_hover", ratio="%{hovertext}", gdp="%{x:,.1f}"
            )
        return trace

    def _path(self, point: Bubble) -> tuple[Floats, Floats]:
        years = slice(self.first, self.at + 1)
        return point.gdp[years] / self.unit, point.ratios[self.side].value[years]

    def _trail(self, point: Bubble) -> list[Trace]:
        """The path so far, with its first year written at its start."""
        x, y = self._path(point)
        first = [str(self.projection.years[self.first]) if self.at > self.first + 4 else " "]
        start = draw.texts(x[:1], y[:1], first, "bottom center", size=11, weight=400)
        return [draw.line(x, y, draw.tinted(draw.INK, 0.75), width=1.5), start]

    def _arrow(self, point: Bubble) -> list[Trace]:
        """From a ring where the area would be without the policy, to where it is with it."""
        if self.side != "policy":
            return []
        (x, before), (_, after) = self._place(point, "baseline"), self._place(point)
        head = "triangle-up" if after >= before else "triangle-down"
        marker = {
            "symbol": ["circle-open", head],
            "size": [self._diameter(point) + 6, 8 * (abs(after - before) >= _VISIBLE_CHANGE)],
            "color": draw.ACCENT,
            "opacity": 1,
            "line": {"width": [1.5, 0]},
        }
        return [
            draw.line([x, x], [before, after], draw.ACCENT, mode="lines+markers", marker=marker)
        ]

    def _gdp_title(self) -> str:
        in_pesos = self.projection.dataset.is_colombian
        in_millions = "overview.gdp_pesos" if in_pesos else "overview.gdp_millions"
        title = self.say("overview.gdp" if self.unit == 1 else in_millions)
        is_forecast = self.year > self.last_observed
        return self.say("overview.gdp_forecast", label=title) if is_forecast else title

    def _ratio_range(self) -> list[float]:
        """The same for every year to come, and for every year before those."""
        today = self.projection.index(self.projection.this_year) if self.first else 0
        baselines = [
            point.ratios["baseline"].value[self.first if point.chosen else today :]
            for point in self.points
        ]
        return ratio_range(baselines, [self._place(point)[1] for point in self.shown])
