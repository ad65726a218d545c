"""Whether a policy is worth its cost, and which input the answer hangs on."""

import math
from dataclasses import replace
from typing import Any

from obesity_model._figures import chart as draw
from obesity_model._figures.amounts import discount_text, money, money_range
from obesity_model._figures.chart import Chart, Swatch, Trace, plain
from obesity_model._figures.focus import opposite
from obesity_model._figures.health import MILLION, adults, health_words, kind_for, outcome_name
from obesity_model._figures.keys import KeyFigure, interval_line
from obesity_model._figures.table import Column, Table, written
from obesity_model._figures.trends import value_axis
from obesity_model._messages import Language
from obesity_model._service.estimate import Estimate
from obesity_model._service.health import Appraisal, appraisal
from obesity_model._service.influence import influences
from obesity_model._service.projection import Projection
from obesity_model._vocabulary import ALL

_MOST_INPUTS = 8
_END_COLOURS = {"low": "#9fb6c9", "high": "#2f5d80"}


def value_figures(say: Language, projection: Projection) -> list[KeyFigure]:
    """Discounted totals for both sexes. Without a cost, the most that would be worth paying."""
    found, year = appraisal(projection), projection.scenario.end_year
    rate = discount_text(say, projection)
    about = say("charts.about_discount", rate=rate, base=found.base_year, year=year)
    # A cost buys both sexes' gains, whichever is on show.
    detail = say(
        "charts.discounted" if projection.sex == ALL else "charts.discounted_both", rate=rate
    )
    is_harm, costs_more = found.dalys.value < 0, found.savings.value < 0
    dalys = opposite(found.dalys) if is_harm else found.dalys
    figures = [
        KeyFigure(
            "dalys",
            say("charts.dalys_lost" if is_harm else "charts.dalys_gained"),
            say.people(dalys.value),
            interval_line(say, "people", dalys),
            detail,
            tone="harm" if is_harm else "",
            explanation=f"{say('charts.about_dalys')} {about}",
        ),
        _pesos(
            say,
            "savings",
            say("charts.care_added" if costs_more else "charts.care_saved"),
            opposite(found.savings) if costs_more else found.savings,
            detail=detail,
            tone="harm" if costs_more else "",
            explanation=f"{say('charts.about_savings')} {about}",
        ),
    ]
    if found.dalys.value <= 0 and math.isnan(found.cost):
        return figures
    return figures + _against_threshold(say, found)


def _against_threshold(say: Language, found: Appraisal) -> list[KeyFigure]:
    threshold = money(say, found.threshold)
    about = say("charts.about_threshold", threshold=threshold)
    if math.isnan(found.cost):
        label, detail = say("charts.break_even"), say("charts.break_even_detail")
        explanation = f"{say('charts.about_break_even')} {about}"
        return [
            _pesos(
                say, "worth", label, found.break_even_cost, detail=detail, explanation=explanation
            )
        ]
    saves = found.net_cost.value < 0
    net = _pesos(
        say,
        "net",
        say("charts.net_saving" if saves else "charts.net_cost"),
        opposite(found.net_cost) if saves else found.net_cost,
        detail=say("charts.policy_costs", pesos=money(say, found.cost)),
        explanation=say("charts.about_net_cost"),
    )
    if math.isfinite(found.probability_cost_effective):
        runs = round(100 * found.probability_cost_effective)
        about = f"{about} {say('charts.runs_under_threshold', runs=runs)}"
    label, price = say("charts.per_daly"), found.cost_per_daly
    if not math.isfinite(price.value):
        return [net, KeyFigure("price", label, say("charts.buys_nothing"), "", explanation=about)]
    is_worth = price.value <= found.threshold
    words: dict[str, Any] = {
        "detail": say(
            "charts.under_threshold" if is_worth else "charts.over_threshold", pesos=threshold
        ),
        "tone": "good" if is_worth else "",
        "explanation": about,
    }
    if saves:
        return [
            net,
            KeyFigure("price", label, say("charts.pays_for_itself"), "", **words),
        ]
    figure = _pesos(say, "price", label, price, **words)
    if found.dalys.has_interval and not figure.interval:
        why = f"{say('charts.about_no_ceiling')} {about}"
        figure = replace(figure, interval=say("charts.no_ceiling"), explanation=why)
    return [net, figure]


def _pesos(say: Language, name: str, label: str, pesos: Estimate, **words: Any) -> KeyFigure:
    ends = ""
    if math.isfinite(pesos.low) and math.isfinite(pesos.high):
        ends = say("finding.interval", range=money_range(say, pesos.low, pesos.high))
    return KeyFigure(name, label, money(say, pesos.value), ends, **words)


def what_matters(say: Language, projection: Projection, outcome: str) -> Chart | None:
    """The total averted as each input goes from one end of its range to the other."""
    unit = MILLION if outcome == "cost" else 1
    found = [item for item in influences(projection, outcome) if item.at_low != item.at_high]
    if not found:
        return None
    central, name = found[0].central / unit, outcome_name(say, outcome)
    names = [say(item.label) for item in found]
    answers = {
        "low": [item.at_low / unit for item in found],
        "high": [item.at_high / unit for item in found],
    }
    inputs = {
        "low": [f"{say.plain(float(f'{item.low_input:.3g}'))} {say(item.unit)}" for item in found],
        "high": [
            f"{say.plain(float(f'{item.high_input:.3g}'))} {say(item.unit)}" for item in found
        ],
    }
    kind, shown = kind_for([*answers.values()]), range(min(len(found), _MOST_INPUTS))
    traces: list[Trace] = [
        {
            "type": "bar",
            "orientation": "h",
            "base": central,
            "x": draw.numbers([values[row] - central for row in shown]),
            "y": list(shown),
            "marker": {"color": _END_COLOURS[end]},
            "hoverinfo": "text",
            "hovertext": [
                f"<b>{plain(names[row])}</b>: {plain(inputs[end][row])}<br>"
                + written(say, kind, values[row])
                for row in shown
            ],
        }
        for end, values in answers.items()
    ]
    figure = draw.figure(
        say,
        traces,
        xaxis=value_axis(say, kind, draw.span(answers.values(), central, 0)) | {"nticks": 5},
        yaxis=draw.row_axis(names[:_MOST_INPUTS], 28),
        shapes=[draw.rule(central, "x", color=draw.INK)],
        barmode="overlay",
        bargap=0.35,
    )
    low, high = (
        written(say, kind, end) for end in sorted(values[0] for values in answers.values())
    )
    heads = [Column(say("charts.input"))]
    for end in answers:
        heads += [Column(say(f"charts.input_{end}")), Column(say(f"charts.answer_{end}"), kind)]
    cells = zip(names, inputs["low"], answers["low"], inputs["high"], answers["high"], strict=True)
    table = Table(heads, list(cells))
    return Chart(
        name="influences",
        title=say("charts.influence_title"),
        subtitle=say(
            "charts.influence_subtitle",
            outcome=name,
            year=projection.scenario.end_year,
            who=adults(say, projection),
        ),
        summary=say("charts.influence_summary", input=names[0], low=low, high=high),
        note=say("charts.influence_note"),
        source=health_words(say, projection)["source"],
        credit=say("charts.health_credit"),
        figure=figure,
        key=[Swatch(say(f"charts.input_{end}"), colour) for end, colour in _END_COLOURS.items()],
        table=lambda: table,
        height=max(260, 40 + 34 * len(shown)),
    )
