"""The first screen's prevalence bars, laid out for paper."""

import math

import numpy as np

from obesity_model._exports.brief.drawing import WHITE, Drawing, Scale, text_width
from obesity_model._exports.brief.look import BOLD, RULE
from obesity_model._figures.bars import OPACITIES, BarGroup, bar_groups, reference_year
from obesity_model._figures.chart import ACCENT, HARM, INK, MUTED, SES_COLOURS, ends, span
from obesity_model._figures.table import Kind, interval, written
from obesity_model._figures.wording import condition, sex_name
from obesity_model._messages import Language
from obesity_model._service.estimate import Estimate
from obesity_model._service.projection import Projection
from obesity_model._vocabulary import ALL

_HEADINGS, _TICKS, _STRIP = 24, 20, 60
_GROUP_WIDTH, _SEX_GAP, _WIDEST_BAR = 0.88, 0.14, 44
_SMALL = 6.5


class BarPlot(Drawing):
    """Each group today and in the end year. A strip below draws a policy's effect by itself."""

    def __init__(
        self, say: Language, projection: Projection, category: str, width: float, height: float
    ) -> None:
        super().__init__(say, width, height)
        self._projection, self._category = projection, category
        self._year, self._has_policy = projection.scenario.end_year, len(projection.sides) > 1
        self._groups = groups = bar_groups(projection, self._year, category)
        self._series = ["today", *projection.sides]
        self._centres = [
            index + _SEX_GAP * (group.sex != groups[0].sex) for index, group in enumerate(groups)
        ]
        shares = [getattr(group, series) for group in groups for series in self._series]
        foot = _STRIP + _TICKS if self._has_policy else _TICKS - 7
        self.x = Scale((-0.5, self._centres[-1] + 0.5), 22, width)
        self.y = Scale(span(ends(shares, 100), 0, padding=0.01), foot, height - _HEADINGS)

    def paint(self) -> None:
        self.value_axis(self.x, self.y, self.say("common.percent", value=""), 5)
        self._headings()
        width = min(_GROUP_WIDTH * (self.x(0.5) - self.x(-0.5)) / len(self._series), _WIDEST_BAR)
        for centre, group in zip(self._centres, self._groups, strict=True):
            for index, series in enumerate(self._series):
                x = self.x(centre) + (index - (len(self._series) - 1) / 2) * width
                self._bar(x, 0.47 * width, group, series)
                self._tick(x, series)
        if self._has_policy:
            self._effects()

    def _headings(self) -> None:
        placed = list(zip(map(self.x, self._centres), self._groups, strict=True))
        for sex in dict.fromkeys(group.sex for group in self._groups):
            middle = float(np.mean([x for x, group in placed if group.sex == sex]))
            name = sex_name(self.say, self._projection, sex)
            self.write((middle, self.height - 6), name, 0.5, INK, BOLD, 8.5)
        for x, group in placed:
            if group.ses != ALL:
                name = self.say(f"common.ses_{group.ses}")
                self.write((x, self.height - 17), name, 0.5, SES_COLOURS[group.ses], BOLD)

    def _bar(self, x: float, half: float, group: BarGroup, series: str) -> None:
        share: Estimate = getattr(group, series)
        if not math.isfinite(share.value):
            return
        foot, top, is_last = self.y.start, self.y(100 * share.value), series == self._series[-1]
        opacity = 1 if is_last else OPACITIES[series]
        self.block((x - half, foot, x + half, top), SES_COLOURS[group.ses], opacity)
        if series == "policy":
            without, is_harm = self.y(100 * group.baseline.value), group.change.value > 0
            cap = x - half, without, x + half, top
            self.block(cap, HARM if is_harm else ACCENT, 1 if is_harm else 0.3)
        highest = top
        if share.has_interval:
            highest = self.y(100 * share.high)
            self.stroke([(x, self.y(100 * share.low)), (x, highest)], "rgba(31,42,51,0.6)", 0.6)
        # A bar too short to hold its value has it on top.
        fits = top - foot > 12
        colour, text = WHITE if is_last and fits else INK, self.say.number(100 * share.value, 1)
        self.write((x, (foot if fits else highest) + 6), text, 0.5, colour, BOLD, 7.5)

    def _tick(self, x: float, series: str) -> None:
        year = reference_year(self._projection, self._year) if series == "today" else self._year
        self.write((x, self.y.start - 6), str(year), size=_SMALL)
        if self._has_policy and series != "today":
            word = self.say("brief.tick_with" if series == "policy" else "brief.tick_without")
            self.write((x, self.y.start - 13), word, size=_SMALL)

    def _effects(self) -> None:
        say, counted = self.say, self._projection.counted
        kind: Kind = "people" if counted else "points"
        effects = [group.people if counted else group.change for group in self._groups]
        title = say(
            "brief.strip_people" if counted else "brief.strip_points",
            condition=condition(say, self._category),
            year=self._year,
        )
        self.write((0, _STRIP - 5), title, 0, INK, BOLD)
        # An effect that is written as zero must not fill the strip.
        least = -1.0 if counted else -1e-4
        y = Scale(span(ends(effects), 0, least, padding=0), 20, _STRIP - 12)
        self.stroke([(self.x.start, y(0)), (self.x.end, y(0))], RULE, 0.6)
        room = self.x(0.5) - self.x(-0.5)
        for x, effect in zip(map(self.x, self._centres), effects, strict=True):
            if not math.isfinite(effect.value):
                continue
            colour = HARM if effect.value > 0 else ACCENT
            self.block((x - 14, y(0), x + 14, y(effect.value)), colour, 0.85)
            if effect.has_interval:
                self.stroke([(x, y(effect.low)), (x, y(effect.high))], INK, 0.6)
            value = effect.value
            text = say.people(value, signed=True) if counted else written(say, kind, value)
            self.write((x, 13), text, 0.5, colour, BOLD, 8.5)
            if effect.low < effect.high:
                bounds = interval(say, kind, effect)
                size = min(_SMALL, (room - 3) / text_width(bounds, size=1))
                self.write((x, 4), bounds, 0.5, MUTED, size=size)
