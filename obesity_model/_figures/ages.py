"""One year by age: prevalence in each SES group, the mix of categories, and a policy's effect."""

from functools import partial
from typing import Any

import numpy as np

from obesity_model._figures import chart as draw
from obesity_model._figures.chart import Chart, Label, Swatch, Trace
from obesity_model._figures.differences import columns, gain_colours
from obesity_model._figures.focus import TRACE, judged_by, shows_policy
from obesity_model._figures.table import Column, Table, table_by_group, with_interval, written
from obesity_model._figures.wording import (
    ages_text,
    condition,
    credit,
    interval_note,
    place_name,
    source,
    who,
)
from obesity_model._messages import Language
from obesity_model._service.counts import Counts
from obesity_model._service.estimate import Estimate
from obesity_model._service.projection import Projection
from obesity_model._vocabulary import ALL, CATEGORIES, Floats


def age_middles(projection: Projection) -> Floats:
    """Where each age group is drawn. The open one is drawn as five years wide."""
    return np.array([(low + min(high, low + 4) + 1) / 2 for low, high in projection.age_groups])


def age_axis(say: Language, projection: Projection) -> dict[str, Any]:
    """An axis that spans the age groups."""
    # A tick at the very end would run into the next panel's first.
    limits = [projection.age_groups[0][0], float(age_middles(projection)[-1]) + 2.4]
    return draw.base_axis(range=limits, ticksuffix=say("charts.years_old"), showticksuffix="last")


class ByAge:
    """The charts of one year, which share one run."""

    def __init__(self, say: Language, projection: Projection, year: int) -> None:
        self._say, self._projection, self._year = say, projection, year
        self._outcome = projection.outcome(projection.age_groups)
        self._ticks = [ages_text(ages) for ages in projection.age_groups]
        self._side = "policy" if shows_policy(projection, year) else "baseline"
        self._groups = projection.engine.ses_groups(projection.area) or (ALL,)
        span = projection.age_groups[0][0], projection.age_groups[-1][1]
        self._who = who(say, projection, ages=span)
        self._words: dict[str, Any] = {"area": place_name(say, projection), "year": year}

    def charts(self, category: str) -> list[Chart]:
        """The policy's effect comes first, once it shows."""
        effect = [self._effect(judged_by(category))] if self._side == "policy" else []
        return [*effect, self._prevalence(category), self._mix()]

    def _share(self, counts: Counts, category: str, ses: str = ALL) -> Floats:
        in_year = counts.in_year(self._projection.index(self._year))
        return np.asarray(in_year.share(category, self._projection.sex, ses)[0])

    def _estimate(self, category: str, ses: str, side: str) -> Estimate:
        return self._outcome.side(side, partial(self._share, category=category, ses=ses))

    def _subtitle(self) -> str:
        subtitle = self._say("charts.ages_subtitle", who=self._who)
        is_policy = self._side == "policy"
        return self._say("charts.with_policy", group=subtitle) if is_policy else subtitle

    def _prevalence(self, category: str) -> Chart:
        say, projection, middles = self._say, self._projection, age_middles(self._projection)
        shares = {ses: self._estimate(category, ses, self._side) for ses in self._groups}
        bands: list[Trace] = []
        lines, labels = [], []
        for ses, share in shares.items():
            name, colour = say(f"common.ses_{ses}"), draw.SES_COLOURS[ses]
            is_compared = ses in (projection.pair or shares)
            bands += draw.band(middles, share, colour, 100) if is_compared else []
            hover = [
                f"<b>{name}</b>, {tick}<br>{with_interval(say, 'percent', share[index])}"
                for index, tick in enumerate(self._ticks)
            ]
            dots: Trace = {"mode": "lines+markers", "marker": {"size": 5, "color": colour}}
            lines.append(draw.line(middles, 100 * share.value, colour, hovertext=hover, **dots))
            if np.isfinite(last := 100 * float(share.value[-1])):
                labels.append(Label(x=float(middles[-1]), y=last, text=name, color=colour))
        whole = self._estimate(category, ALL, self._side).value
        peak, what = int(np.nanargmax(whole)), say(f"common.category_{category}")
        y_axis = draw.percent_axis(say, range=draw.span(draw.ends(shares.values(), 100), 0))
        return Chart(
            name="ages",
            title=say("charts.ages_title", category=what, **self._words),
            subtitle=self._subtitle(),
            summary=say(
                "charts.ages_summary", ages=self._ticks[peak], share=say.percent(whole[peak])
            ),
            note=interval_note(say, projection, "bands"),
            source=source(say, projection),
            credit=credit(say, projection),
            figure=draw.figure(
                say, [*bands, *lines], xaxis=age_axis(say, projection), yaxis=y_axis
            ),
            labels=labels,
            table=partial(self._table, [category]),
            height=320,
        )

    def _mix(self) -> Chart:
        say, traces = self._say, []
        shares = {name: self._estimate(name, ALL, self._side) for name in reversed(CATEGORIES)}
        for category, share in shares.items():
            name = say(f"common.category_{category}")
            hover = [
                f"<b>{name}</b>, {tick}<br>{with_interval(say, 'percent', share[index])}"
                for index, tick in enumerate(self._ticks)
            ]
            bars = {"type": "bar", "x": self._ticks, "y": draw.numbers(100 * share.value)}
            colour = {"marker": {"color": draw.CATEGORY_COLOURS[category]}}
            traces.append({**bars, **colour, "hoverinfo": "text", "hovertext": hover})
        excess = 1 - shares["not_overweight"].value
        peak = int(np.nanargmax(excess))
        x_axis = draw.base_axis(type="category", automargin=True)
        y_axis = draw.percent_axis(say, range=[0, 100], dtick=25)
        return Chart(
            name="categories",
            title=say("charts.mix_title", **self._words),
            subtitle=self._subtitle(),
            summary=say(
                "charts.mix_summary", ages=self._ticks[peak], share=say.percent(excess[peak])
            ),
            source=source(say, self._projection),
            credit=credit(say, self._projection),
            figure=draw.figure(
                say, traces, xaxis=x_axis, yaxis=y_axis, barmode="stack", bargap=0.12
            ),
            key=[
                Swatch(say(f"common.category_{name}"), draw.CATEGORY_COLOURS[name])
                for name in shares
            ],
            table=partial(self._table, list(CATEGORIES)),
            height=300,
        )

    def _effect(self, category: str) -> Chart:
        say, projection = self._say, self._projection
        change = self._outcome.change(partial(self._share, category=category))
        most = int(np.nanargmax(np.abs(change.value)))
        largest = written(say, "points", change.value[most])
        summary = say("charts.age_effect_summary", ages=self._ticks[most], change=largest)
        colours = gain_colours(-change.value)
        figure = columns(say, age_middles(projection), change, "points", colours, self._ticks)
        figure["layout"]["xaxis"] = age_axis(say, projection)
        heads = [Column(say("common.ages")), Column(say("charts.measure_effect"), "points")]
        return Chart(
            name="effect-by-age",
            title=say("charts.age_effect_title", **self._words),
            subtitle=say("charts.change_in", condition=condition(say, category), who=self._who),
            summary=summary if abs(change.value[most]) > TRACE else say("charts.no_change"),
            note=interval_note(say, projection, "whiskers"),
            source=source(say, projection),
            credit=credit(say, projection),
            figure=figure,
            table=lambda: Table(
                heads, [[tick, change[row]] for row, tick in enumerate(self._ticks)]
            ),
            height=320,
        )

    def _table(self, categories: list[str]) -> Table:
        say = self._say
        estimates = {
            (side, ses): [self._estimate(name, ses, side) for name in categories]
            for side in self._projection.sides
            for ses in dict.fromkeys([ALL, *self._groups])
        }
        shares = [Column(say(f"common.category_{name}"), "percent") for name in categories]
        return table_by_group(say, say("common.ages"), self._ticks, shares, estimates)
