"""The four transference rates as sliders, on a diagram of the three BMI categories."""

from dash.development.base_component import Component

from obesity_model._dashboard.components import Custom, box, button, element, mark, text
from obesity_model._dashboard.explorer.lever_cards import amount_field, lever_kind
from obesity_model._dashboard.explorer.lever_edits import idle_lever, slider_lever
from obesity_model._dashboard.explorer.scope import scope_controls
from obesity_model._messages import Language
from obesity_model._service.projection import Projection
from obesity_model._vocabulary import CATEGORIES, RATES

_RANGES = {"scale": (-100, 100), "add": (0, 5)}


def rate_sliders(say: Language, projection: Projection) -> Component:
    """The upward rates go over the categories and the downward ones under, each by its arrow."""
    stocks = box(
        "categories",
        *(box(f"category {name}", say(f"panel.stock_{name}")) for name in CATEGORIES),
        *(box(f"arc {rate}") for rate in RATES),
        aria_hidden="true",
    )
    first, second, third, fourth = (_slider(say, projection, rate) for rate in RATES)
    heading = element("H2", say("panel.rates"))
    return box(
        "panel-part rates",
        box("card-head", heading, mark(say("panel.net_mark"), say("panel.net_rates"))),
        box("rate-diagram", first, second, stocks, fourth, third),
    )


def _slider(say: Language, projection: Projection, rate: str) -> Component:
    lever, idle = slider_lever(projection, rate), idle_lever(projection, rate)
    name = say(f"panel.rate_{rate}")
    meaning = say(f"panel.slider_{lever.change}", symbol=f"t{RATES.index(rate) + 1}")
    contents = [
        text("small", meaning),
        *scope_controls(say, projection, "rate", rate, lever),
        lever_kind(say, "rate", rate, lever),
        button(say("panel.add_lever"), "add_lever", rate, look="quiet"),
    ]
    flap = Custom(
        "Flap",
        label=name,
        name=say("panel.scope_of", name=name),
        title=say(f"common.rate_{rate}"),
        children=[part for part in contents if isinstance(part, Component)],
    )
    slider = amount_field(
        say, "rate", rate, name, lever, slider=_RANGES[lever.change], look="unlabelled"
    )
    is_limited = dict(lever) | {"value": idle.value} != dict(idle)
    return box("rate limited" if is_limited else "rate", flap, slider, data_rate=rate)
