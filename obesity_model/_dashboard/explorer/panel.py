"""The side panel: place and people, the policies, further settings, and the four rates."""

import itertools
from typing import Any, get_args

from dash.development.base_component import Component

from obesity_model._dashboard import fields
from obesity_model._dashboard.components import Custom, box, button, element, fold, mark, notice
from obesity_model._dashboard.explorer.policy_cards import policy_controls
from obesity_model._dashboard.explorer.rate_sliders import rate_sliders
from obesity_model._dashboard.explorer.scope import age_range
from obesity_model._figures.focus import told_in
from obesity_model._figures.wording import pair_words, sex_name, trend_name
from obesity_model._messages import Language
from obesity_model._scenario.schema import Method, Trend
from obesity_model._service.projection import Projection
from obesity_model._vocabulary import ALL, LAST_YEAR, OLDEST_AGE, AgeRange

_AGE_BANDS = (
    (20, OLDEST_AGE),
    (20, 59),
    (60, OLDEST_AGE),
    (5, 17),
    (0, 4),
    (0, OLDEST_AGE),
)


def panel(say: Language, projection: Projection) -> list[Component]:
    """The rates and the history buttons stay in view while the rest scrolls."""
    steps = box(
        "steps",
        Custom("HistoryButton", label=say("panel.undo"), steps=-1),
        Custom("HistoryButton", label=say("panel.redo"), steps=1),
        button(say("panel.clear"), "clear", look="quiet"),
    )
    settings = fold(say("panel.settings"), *_settings(say, projection), name="settings")
    return [
        box("panel-part people", *_people(say, projection)),
        box("panel-part policies", *policy_controls(say, projection)),
        box("panel-part settings", settings),
        box("anchored", rate_sliders(say, projection), steps),
    ]


def _choice(
    field: str, label: str, value: str, options: fields.Options, **settings: Any
) -> Component:
    return fields.select("scenario", field, label, value, options, look="unlabelled", **settings)


def _people(say: Language, projection: Projection) -> list[Any]:
    """Each control shows what the results use, which may not be what a link asked for."""
    dataset, engine, area = projection.dataset, projection.engine, projection.area
    zones = {zone: say(f"panel.zone_{zone}") for zone in reversed(projection.zones)}
    sexes = {sex: sex_name(say, projection, sex) for sex in (ALL, *engine.sexes(area))}
    pairs = {
        ",".join(pair): say("panel.pair", **pair_words(say, pair))
        for pair in itertools.permutations(engine.ses_groups(area), 2)
    }
    bands = {f"{low}-{high}": _band_name(say, (low, high)) for low, high in _bands(projection)}
    meaning = say("panel.ses_colombia" if dataset.is_colombian else "panel.ses_upload")
    search = {"searchable": True, "nothingFoundMessage": say("panel.nothing_found")}
    low, high = told = told_in(projection).ages
    return [
        box(
            "card-head",
            element("H2", say("panel.population")),
            projection.pair and mark(say("panel.ses_mark"), meaning),
        ),
        len(projection.tree.names) > 1
        and _choice(
            "area",
            say("common.area"),
            area,
            fields.area_options(say, projection),
            placeholder=say("panel.search"),
            **search,
        ),
        box(
            "pair",
            len(zones) > 1 and _choice("zone", say("panel.zone"), projection.zone, zones),
            _choice("ages", say("common.ages"), "{}-{}".format(*projection.ages), bands),
        ),
        box(
            "pair",
            len(sexes) > 2 and _choice("sex", say("common.sex"), projection.sex, sexes),
            projection.pair
            and _choice("ses_pair", say("panel.ses_pair"), ",".join(projection.pair), pairs),
        ),
        told != projection.ages and notice(say("panel.told_in_children", low=low, high=high)),
    ]


def _bands(projection: Projection) -> list[AgeRange]:
    """The usual bands as far as the data reach, and the chosen one."""
    first, last = projection.covered_ages
    within = [(max(low, first), min(high, last)) for low, high in _AGE_BANDS]
    return list(dict.fromkeys([*(band for band in within if band[0] <= band[1]), projection.ages]))


def _band_name(say: Language, ages: AgeRange) -> str:
    low, high = ages
    if high == OLDEST_AGE:
        return say("panel.ages_from", low=low) if low else say("panel.ages_all")
    return say("panel.ages_children" if high < 18 else "panel.ages_between", low=low, high=high)


def _settings(say: Language, projection: Projection) -> list[Any]:
    scenario, dataset = projection.scenario, projection.dataset
    methods = {method: say(f"panel.method_{method}") for method in get_args(Method)}
    trends = {trend: trend_name(say, projection, trend) for trend in get_args(Trend)}
    years = dataset.waves[1], LAST_YEAR
    return [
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
        age_range(
            say, projection, "scenario", "age_range", say("panel.other_ages"), projection.ages
        ),
        dataset.is_built_in
        and fields.segments(
            "scenario",
            "method",
            say("panel.method"),
            scenario.method,
            methods,
            hint=say("panel.method_hint"),
        ),
        not projection.is_published
        and fields.select(
            "scenario",
            "trend",
            say("panel.trend"),
            scenario.trend,
            trends,
            hint=say(f"panel.trend_{scenario.trend}"),
        ),
        not projection.is_published
        and projection.counted
        and fields.switch(
            "scenario",
            "mortality_by_bmi",
            say("panel.mortality"),
            scenario.mortality_by_bmi,
            hint=say("panel.mortality_hint"),
        ),
        button(say("panel.reset"), "reset"),
    ]
