"""How the model works: its diagram, the two methods and their assumptions."""

import math

from dash import html
from dash.development.base_component import Component

from obesity_model._dashboard.components import attributes, box, text
from obesity_model._dashboard.methods.parts import Context, card, prose_card, topic
from obesity_model._datasets.colombia import built_in
from obesity_model._datasets.colombia_source import shipped
from obesity_model._datasets.paper_layout import GROUP_YEARS
from obesity_model._datasets.assumptions import assumed
from obesity_model._estimation.calibration import DRAWS
from obesity_model._estimation.paper_rates import HIGHEST_RATE, PENALTY
from obesity_model._estimation.regression import DESIGN_EFFECT
from obesity_model._estimation.schedule import FADING_HALF_LIFE
from obesity_model._messages import Language
from obesity_model._model.published import STEPS_PER_YEAR
from obesity_model._service.engines import calibrated_engine
from obesity_model._validation.labels import METHODS, measure_label, predictor_label
from obesity_model._vocabulary import CATEGORIES

_DIFFERENCES = ("use", "rates", "aging", "areas", "evidence", "intervals")
_ASSUMED = (
    *("trend", "region", "department", "headline", "scale", "drift", "fading", "design"),
    *("infants", "fertility", "mortality", "hazards", "girls"),
)
_CHOSEN = ("solution", "oldest", "step", "exits", "sexes", "births", "total")


def workings(context: Context) -> list[Component]:
    say = context.say
    values = _constants(say)
    differences = [
        [
            say(f"methods.aspect_{own}"),
            say(f"methods.calibrated_{own}", **values),
            say(f"methods.published_{own}", **values),
        ]
        for own in _DIFFERENCES
    ]
    assumed = [
        [
            say(f"methods.assumed_{own}", **values),
            say(f"methods.value_{own}", **values),
            say(f"methods.reason_{own}", **values),
        ]
        for own in _ASSUMED
    ]
    chosen = [
        [say(f"methods.open_{own}"), say(f"methods.chosen_{own}", **values)] for own in _CHOSEN
    ]
    methods = [say(predictor_label(own)) for own in METHODS]
    heads = [say("methods.assumption"), say("methods.value"), say("methods.reason")]
    return [
        topic(say("methods.diagram"), say("methods.diagram_lead")),
        card("", _diagram(say), text("small", say("methods.diagram_note"))),
        topic(say("methods.two_methods"), say("page.method_hint")),
        prose_card(say("methods.differences"), [say("methods.aspect"), *methods], differences),
        topic(say("methods.assumptions"), say("methods.assumptions_lead")),
        prose_card(methods[0], heads, assumed),
        prose_card(methods[1], [say("methods.left_open"), say("methods.our_choice")], chosen),
    ]


def _constants(say: Language) -> dict[str, object]:
    dataset = built_in()
    calibration = calibrated_engine(dataset).calibration
    fertility = shipped("context/fertility").query("series == 'world_bank_wdi'")
    hazards = calibration.hazards.ratios[:, -1]
    return {
        "first": dataset.waves[0],
        "last": dataset.waves[-1],
        "latest": calibration.latest_year,
        "draws": DRAWS,
        "group_years": GROUP_YEARS,
        "design_effect": DESIGN_EFFECT,
        **{name: say.percent(share, 0) for name, share in (("region", assumed("region_persistence")), ("department", assumed("department_persistence")))},
        "headline_error": assumed("headline_error"),
        "least": say.number(math.exp(-1.5), 2),
        "most": say.number(math.exp(1.5), 1),
        "drift": assumed("drift"),
        "half_life": FADING_HALF_LIFE,
        "fertility_year": int(fertility["year"].max()),
        **{name: say.number(own, 2) for name, own in zip(CATEGORIES, hazards, strict=True)},
        "highest_rate": say.percent(HIGHEST_RATE, 0),
        "penalty": PENALTY,
        "steps": STEPS_PER_YEAR,
    }


def _diagram(say: Language) -> Component:
    """Boxes and borders, not an image, so that it turns upright on a phone and its words wrap."""

    def stock(name: str) -> Component:
        label = html.Strong(say(measure_label(name)))
        return box(f"stock {name}", label, html.Span(say(f"methods.bmi_{name}")))

    def flows(lower: str, higher: str) -> Component:
        rates = {"up": f"{lower}_to_{higher}", "down": f"{higher}_to_{lower}"}
        pipes = (
            box(f"flow {way}", html.Span(say(f"common.rate_{rate}")), box("pipe", box("valve")))
            for way, rate in rates.items()
        )
        return box("flows", *pipes)

    first, second, third = CATEGORIES
    chain = [stock(first), flows(first, second), stock(second), flows(second, third), stock(third)]
    return html.Div(
        [
            box("outside", say("methods.births")),
            box("chain", *chain),
            box("outside", say("methods.exits")),
        ],
        className="diagram",
        role="img",
        **attributes(aria_label=say("methods.diagram_described")),
    )
