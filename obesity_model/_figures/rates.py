"""The four transference rates by age and SES group, and what a policy does to them."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from obesity_model._figures import chart as draw
from obesity_model._figures.ages import age_axis, age_middles
from obesity_model._figures.chart import Chart, Swatch, Trace
from obesity_model._figures.table import Column, Kind, Table, table_by_group, with_interval
from obesity_model._figures.trends import value_axis
from obesity_model._figures.wording import ages_text, credit, place_name, source, who
from obesity_model._messages import Language
from obesity_model._service.counts import Counts
from obesity_model._service.estimate import Estimate
from obesity_model._service.projection import Projection
from obesity_model._vocabulary import ALL, RATES, Floats

_Rates = Mapping[tuple[str, str], Estimate]
"""By the name of the rate and the SES group; each by age group."""
_SMALLEST = 5e-5


class Flows:
    """The charts of one year's net flows, which share one run."""

    def __init__(self, say: Language, projection: Projection, year: int, *, narrow: bool) -> None:
        # Flows by age and draw are large, so the run stops at the year on show.
        shorter = projection.scenario.replace(end_year=max(year, projection.dataset.waves[-1]))
        self._run = run = projection.of(shorter, intervals=projection.intervals)
        self._say, self._year, self._narrow = say, year, narrow
        self._outcome = run.outcome(run.age_groups, "flows")
        self._groups = run.engine.ses_groups(run.area) or (ALL,)
        self._ticks = [ages_text(ages) for ages in run.age_groups]
        self._words: dict[str, Any] = {"area": place_name(say, run), "year": year}
        self._who = who(say, run, ages=(run.age_groups[0][0], run.age_groups[-1][1]))

    def charts(self) -> list[Chart]:
        """The change that any policy makes, and then the baseline's rates."""
        return (
            [self._change(), self._baseline()]
            if self._run.scenario.intervenes
            else [self._baseline()]
        )

    def _rate(self, counts: Counts, name: str, ses: str) -> Floats:
        in_year = counts.in_year(self._run.index(self._year))
        return np.asarray(in_year.rate(name, self._run.sex, ses)[0])

    def _side(self, side: str, name: str, ses: str) -> Estimate:
        return self._outcome.side(side, partial(self._rate, name=name, ses=ses))

    def _baseline(self) -> Chart:
        say = self._say
        rates: _Rates = {
            (name, ses): self._side("baseline", name, ses) for name in RATES for ses in self._groups
        }
        onward = self._side("baseline", "overweight_to_obese", ALL).value
        peak = int(np.nanargmax(onward))
        summary = "charts.rates_summary" if onward[peak] >= _SMALLEST else "charts.rates_none"
        return self._chart(
            rates,
            "rate",
            name="rates",
            title=say("charts.rates_title", **self._words),
            subtitle=say("charts.rates_subtitle", who=self._who),
            summary=say(summary, ages=self._ticks[peak], rate=say.percent(onward[peak], 2)),
        )

    def _change(self) -> Chart:
        say = self._say
        changes: _Rates = {
            (name, ses): self._outcome.change(partial(self._rate, name=name, ses=ses))
            for name in RATES
            for ses in self._groups
        }
        sizes = {key: np.nan_to_num(np.abs(change.value)) for key, change in changes.items()}
        name, ses = max(sizes, key=lambda key: sizes[key].max())
        most = int(sizes[name, ses].argmax())
        summary = say(
            "charts.flow_change_summary",
            flow=say(f"common.rate_{name}"),
            ages=self._ticks[most],
            change=say.points(changes[name, ses].value[most], 2),
        )
        return self._chart(
            changes,
            "points",
            name="rate-changes",
            title=say("charts.flow_change_title", **self._words),
            subtitle=say("charts.flow_change_subtitle", who=self._who),
            summary=summary if sizes[name, ses][most] >= _SMALLEST else say("charts.no_change"),
        )

    def _chart(self, rates: _Rates, kind: Kind, **words: Any) -> Chart:
        say, run, middles = self._say, self._run, age_middles(self._run)
        bands: list[Trace] = []
        lines = []
        for (name, ses), rate in rates.items():
            panel, colour = draw.on_panel(RATES.index(name)), draw.SES_COLOURS[ses]
            if ses in (run.pair or self._groups):
                bands += draw.band(middles, rate, colour, 100, **panel)
            group = say(f"common.ses_{ses}")
            hover = [
                f"<b>{group}</b>, {tick}<br>{with_interval(say, kind, rate[row])}"
                for row, tick in enumerate(self._ticks)
            ]
            # A line through one point would not show.
            dots = {"mode": "markers", "marker": {"color": colour}} if len(middles) == 1 else {}
            style: Trace = {"width": 1.75, "hovertext": hover, **panel, **dots}
            lines.append(draw.line(middles, 100 * rate.value, colour, **style))
        layout = draw.panels(
            [f"{say(f'common.rate_{name}')} (t{index + 1})" for index, name in enumerate(RATES)],
            1 if self._narrow else 2,
            age_axis(say, run),
            value_axis(say, kind, draw.span(draw.ends(rates.values(), 100), 0)),
            gap=0.34 if self._narrow else 0.28,
        )
        margin = {"l": 58, "r": 12, "t": 24, "b": 28}
        intervals = say("charts.no_intervals" if run.is_published else "charts.shape_bands")
        return Chart(
            **words,
            note=f"{say('charts.rates_note')} {intervals}",
            source=source(say, run),
            credit=credit(say, run),
            figure=draw.figure(say, [*bands, *lines], **layout, margin=margin),
            key=[Swatch(say(f"common.ses_{ses}"), draw.SES_COLOURS[ses]) for ses in self._groups],
            table=self._table,
            height=720 if self._narrow else 380,
        )

    def _table(self) -> Table:
        say = self._say
        estimates = {
            (side, ses): [self._side(side, name, ses) for name in RATES]
            for side in self._run.sides
            for ses in dict.fromkeys([ALL, *self._groups])
        }
        flows = [Column(say(f"common.rate_{name}"), "rate") for name in RATES]
        return table_by_group(say, say("common.ages"), self._ticks, flows, estimates)
