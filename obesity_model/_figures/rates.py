"""The four transference rates by age and SES group."""

from functools import partial

import numpy as np

from obesity_model._figures import chart as draw
from obesity_model._figures.chart import Chart, Trace
from obesity_model._figures.table import Column, Table, table_by_group, with_interval
from obesity_model._figures.wording import ages_text, place_name, sex_name, source
from obesity_model._messages import Language
from obesity_model._service.counts import Counts
from obesity_model._service.projection import Projection
from obesity_model._vocabulary import ALL, RATES, Floats


def rates_by_age(say: Language, projection: Projection, year: int, *, narrow: bool) -> Chart:
    ages = projection.age_groups
    # Flows by age and draw are large, so the run stops at the year on show.
    shorter = projection.scenario.replace(end_year=max(year, projection.dataset.waves[-1]))
    run = projection.of(shorter, intervals=True)
    outcome, groups = run.outcome(ages, "flows"), (ALL, *run.engine.ses_groups(run.area))

    def rate(counts: Counts, name: str, ses: str) -> Floats:
        return np.asarray(counts.rate(name, run.sex, ses)[run.index(year)])

    rates = {
        (name, ses, side): outcome.side(side, partial(rate, name=name, ses=ses))
        for name in RATES
        for ses in groups
        for side in run.sides
    }
    middles, ticks = np.mean(ages, axis=1) + 0.5, [ages_text(own) for own in ages]
    bands: list[Trace] = []
    lines = []
    for (name, ses, side), estimate in rates.items():
        if side == "policy" and np.allclose(estimate.value, rates[name, ses, "baseline"].value):
            continue
        panel, colour = draw.on_panel(RATES.index(name)), draw.SES_COLOURS[ses]
        group = say(f"common.ses_{ses}")
        if side == "baseline" and ses in (run.pair or groups):
            bands += draw.band(middles, estimate, colour, 100, **panel)
        hover = [
            f"<b>{group}</b>, {say(f'common.{side}').lower()}, {tick}<br>"
            + with_interval(say, "rate", estimate[index])
            for index, tick in enumerate(ticks)
        ]
        legend = {"name": group, "showlegend": (name, side) == (RATES[0], "baseline")}
        dash = draw.SIDE_DASHES[side]
        lines.append(
            draw.line(
                middles,
                100 * estimate.value,
                colour,
                dash,
                width=1.75,
                hovertext=hover,
                **legend,
                **panel,
            )
        )
    if len(ages) == 1:
        # A line through one point would not show.
        for own in lines:
            symbol = (
                "circle" if own["line"]["dash"] == draw.SIDE_DASHES["baseline"] else "line-ew-open"
            )
            own |= {"mode": "markers", "marker": {"color": own["line"]["color"], "symbol": symbol}}
    if len(run.sides) > 1:
        lines.append(draw.line([np.nan], [np.nan], draw.MUTED, "dash", name=say("common.policy")))
    layout = draw.panels(
        [f"{say(f'common.rate_{name}')} (t{index + 1})" for index, name in enumerate(RATES)],
        1 if narrow else 2,
        draw.base_axis(
            # A tick at the very end would run into the next panel's first.
            range=[ages[0][0], ages[-1][1] + 0.9],
            ticksuffix=say("charts.years_old"),
            showticksuffix="first",
        ),
        draw.percent_axis(say, range=draw.span(draw.ends(rates.values(), 100), 0)),
        gap=0.34 if narrow else 0.28,
    )
    top = draw.legend_room(len(groups) + len(run.sides) - 1, narrow=narrow)
    margin = {"l": 46, "r": 12, "t": top, "b": 28}

    def table() -> Table:
        flows = [Column(say(f"common.rate_{name}"), "rate") for name in RATES]
        estimates = {
            (side, ses): [rates[name, ses, side] for name in RATES]
            for side in run.sides
            for ses in groups
        }
        return table_by_group(say, say("common.ages"), ticks, flows, estimates)

    onward = rates["overweight_to_obese", ALL, "baseline"].value
    peak = int(np.nanargmax(onward))
    summary = "charts.rates_summary" if onward[peak] >= 5e-5 else "charts.rates_summary_none"
    note = "charts.rates_note" if run.pair else "charts.rates_note_whole"
    return Chart(
        name="rates",
        title=say("charts.rates_title", area=place_name(say, run), year=year),
        subtitle=say("charts.rates_subtitle", sex=sex_name(say, run)),
        summary=say(summary, ages=ticks[peak], rate=say.percent(onward[peak], 2)),
        note=say("charts.no_intervals" if run.is_published else note),
        source=source(say, run),
        figure=draw.figure(say, [*bands, *lines], **layout, showlegend=True, margin=margin),
        table=table,
        height=840 if narrow else 420,
    )
