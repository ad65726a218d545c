"""The side panel: place and people, the policy, and the assumptions."""

import itertools
from typing import get_args

from dash import html
from dash.development.base_component import Component

from obesity_model._dashboard import fields
from obesity_model._dashboard.components import box, button, fold
from obesity_model._dashboard.explorer.lever_cards import policy_controls
from obesity_model._estimation.schedule import FADING_HALF_LIFE
from obesity_model._figures.wording import pair_words, sex_name, trend_name
from obesity_model._messages import Language
from obesity_model._scenario.schema import Method, Trend
from obesity_model._service.projection import Projection
from obesity_model._vocabulary import ALL, LAST_YEAR, SES_GROUPS


def panel(say: Language, projection: Projection) -> list[Component]:
    reset = button(say("page.reset"), "reset", look="quiet")
    return [
        box(
            "panel-part",
            box("card-head", html.H2(say("page.population")), reset),
            *_people(say, projection),
        ),
        box("panel-part", *policy_controls(say, projection)),
        box("panel-part", *_assumptions(say, projection)),
    ]


def _people(say: Language, projection: Projection) -> list[Component | bool]:
    scenario, dataset, tree = projection.scenario, projection.dataset, projection.tree
    sexes = {own: sex_name(say, projection, own) for own in (ALL, *dataset.sexes)}
    pairs = sorted(
        itertools.permutations(SES_GROUPS, 2), key=lambda own: own != ("lower", "higher")
    )
    pair_names = {
        ",".join(own): say("page.pair", **pair_words(say, (own[0], own[1])))
        for own in pairs
        if set(own) <= set(dataset.ses_groups) or own == scenario.ses_pair
    }
    years = dataset.waves[-1], LAST_YEAR
    return [
        len(tree.names) > 1
        and fields.select(
            "scenario",
            "area",
            say("common.area"),
            projection.area,
            fields.area_options(say, tree),
            searchable=True,
            nothingFoundMessage=say("page.nothing_found"),
        ),
        len(dataset.sexes) > 1
        and fields.segments("scenario", "sex", say("common.sex"), scenario.sex, sexes),
        len(dataset.ses_groups) > 1
        and fields.select(
            "scenario", "ses_pair", say("page.ses_pair"), ",".join(scenario.ses_pair), pair_names
        ),
        fields.number(
            say,
            "scenario",
            "end_year",
            say("page.end_year"),
            scenario.end_year,
            years,
            slider=years,
            whole=True,
        ),
    ]


def _assumptions(say: Language, projection: Projection) -> list[Component | bool]:
    scenario, calibration = projection.scenario, projection.calibrated.calibration
    methods = {own: say(f"page.method_{own}") for own in get_args(Method)}
    trends = {own: trend_name(say, projection, own) for own in get_args(Trend)}
    hint = f"page.trend_{scenario.trend}"
    if scenario.trend == "recent" and calibration.anchor:
        hint = "page.trend_anchored"
    last = projection.dataset.waves[-1]
    mortality = fields.switch(
        "scenario",
        "mortality_by_bmi",
        say("page.mortality"),
        scenario.mortality_by_bmi,
        hint=say("page.mortality_hint"),
    )
    return [
        html.H2(say("page.assumptions")),
        projection.dataset.is_built_in
        and fields.segments(
            "scenario",
            "method",
            say("page.method"),
            scenario.method,
            methods,
            hint=say("page.method_hint"),
        ),
        not projection.is_published
        and fields.select(
            "scenario",
            "trend",
            say("page.trend", year=last),
            scenario.trend,
            trends,
            hint=say(hint, years=FADING_HALF_LIFE),
        ),
        not projection.is_published
        and projection.counted
        and fold(say("page.expert"), mortality, name="expert", opened=scenario.mortality_by_bmi),
    ]
