"""Each policy's gain in health, against how far it favours the poorer group."""

import math
from collections.abc import Sequence

from obesity_model._figures import chart as draw
from obesity_model._figures.chart import Chart, Label, Trace, plain
from obesity_model._figures.comparison import health_gained, leaders
from obesity_model._figures.differences import POLICY_COLOURS
from obesity_model._figures.equity import gains_of
from obesity_model._figures.health import health_words
from obesity_model._figures.table import Column, Kind, Table, with_interval
from obesity_model._figures.trends import scale_of, value_axis
from obesity_model._figures.wording import (
    credit,
    interval_note,
    place_name,
    short_names,
    source,
)
from obesity_model._messages import Language
from obesity_model._service.catalogue import equity_caveats
from obesity_model._service.estimate import Estimate
from obesity_model._service.health import unavailable
from obesity_model._service.projection import Projection


def health_against_equity(say: Language, policies: Sequence[Projection]) -> Chart:
    """For an area that has a pair of SES groups."""
    first, names = policies[0], short_names(say, [policy.scenario for policy in policies])
    year, has_health = first.scenario.end_year, not unavailable(first)
    kind: Kind = "people" if first.counted else "points"
    scale = scale_of(kind)
    gains = Estimate.stack(health_gained(policies))
    leads = Estimate.stack(gains_of(policy, "obese", year).lead for policy in policies)
    gain_name = say(
        "charts.equity_dalys" if has_health else f"charts.decision_cases_{kind}", year=year
    )
    traces: list[Trace] = []
    labels = []
    for row, (name, colour) in enumerate(zip(names, POLICY_COLOURS, strict=False)):
        x, y, pale = (
            100 * float(leads.value[row]),
            scale * float(gains.value[row]),
            draw.tinted(colour, 0.35),
        )
        hover = f"<b>{plain(name)}</b><br>{gain_name}: {with_interval(say, kind, gains[row])}"
        hover += f"<br>{say('charts.equity_lead')}: {with_interval(say, 'points', leads[row])}"
        traces.append(
            {
                "type": "scatter",
                "mode": "markers",
                "name": plain(name),
                "x": draw.numbers(x),
                "y": draw.numbers(y),
                "error_x": draw.whiskers(leads[row : row + 1], 100, pale),
                "error_y": draw.whiskers(gains[row : row + 1], scale, pale),
                "marker": {"color": colour, "size": 14},
                "hoverinfo": "text",
                "hovertext": [hover],
            }
        )
        if math.isfinite(x + y):
            labels.append(
                Label(x=x, y=y, text=name[:60], color=colour, radius=8, bold=False, backed=True)
            )
    left, right = draw.span(draw.ends([leads], 100), -0.01, 0.01)
    # There is room under zero for the label of a policy that gains next to nothing.
    low, high = draw.span(draw.ends([gains], scale), 0, padding=0.08)
    corner = {"yref": "paper", "y": 1, "yanchor": "top", "xref": "paper"}
    figure = draw.figure(
        say,
        traces,
        xaxis=value_axis(say, "points", [min(left, -right / 2), max(right, -left / 2)])
        | {"title": {"text": say("charts.equity_lead"), "font": {"size": 12}}, "showgrid": False},
        yaxis=value_axis(say, kind, [min(low, -0.1 * high), high]),
        shapes=[draw.rule(0, "x"), draw.rule(0)],
        annotations=[
            draw.caption(say("charts.favours_richer"), x=0, xanchor="left", **corner),
            draw.caption(say("charts.favours_poorer"), x=1, xanchor="right", **corner),
        ],
        margin={"l": 64, "r": 16, "t": 10, "b": 48},
    )
    caveats = dict.fromkeys(say(note) for run in policies for note in equity_caveats(run.scenario))
    heads = [Column(say("charts.decision_policy")), Column(gain_name, kind)]
    return Chart(
        name="equity",
        title=say("charts.equity_title", area=place_name(say, first)),
        subtitle=gain_name,
        summary=leaders(say, policies) or say("charts.gains_none"),
        note=" ".join([interval_note(say, first, "whiskers"), *caveats]),
        source=health_words(say, first)["source"] if has_health else source(say, first),
        credit=say("charts.health_credit") if has_health else credit(say, first),
        figure=figure,
        labels=labels,
        table=lambda: Table(
            [*heads, Column(say("charts.equity_lead"), "points")],
            [[name, gains[row], leads[row]] for row, name in enumerate(names)],
        ),
        height=380,
    )
