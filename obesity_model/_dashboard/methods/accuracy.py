"""How well the model predicts what it had not seen, and how closely it follows what it has."""

import pandas as pd
from dash.development.base_component import Component

from obesity_model._dashboard.components import notice
from obesity_model._dashboard.methods.parts import Context, checks_card, section_topic, topic
from obesity_model._figures.evidence import forecast, measured
from obesity_model._figures.evidence.plots import size
from obesity_model._validation import population, report, surveys, trend
from obesity_model._validation.labels import METHODS
from obesity_model._validation.stored import Evidence, stored_evidence


def predictions(context: Context) -> list[Component]:
    """The back-tests, the cross-validation, the synthetic surveys and NCD-RisC's trend."""
    say, evidence = context.say, stored_evidence()
    rises = context.slow("rises", lambda: trend.beside_ncd_risc(intervals=True).to_dict("records"))
    stale = notice(say("validation.stale"), tone="warning")
    chart = measured.rise_chart(say, pd.DataFrame(rises))
    return [
        *(_refitted(context, evidence) if evidence else [stale]),
        section_topic(say, "ncd_risc", chart.summary),
        context.charts(chart),
    ]


def _refitted(context: Context, evidence: Evidence) -> list[Component]:
    say, hidden = context.say, evidence["cross_validation"]
    departments, national = (pd.DataFrame(evidence[name]) for name in ("forecast", "back_test"))
    coverage = say(
        "methods.hidden_lead",
        obese=say.percent(hidden["coverage_obese"], 0),
        excess=say.percent(hidden["coverage_overweight_or_obese"], 0),
    )
    return [
        topic(
            say(report.section_title("forecast")),
            say("methods.forecast_lead", **forecast.forecast_words(say, departments)),
        ),
        context.charts(*forecast.department_charts(say, departments)),
        topic(
            say(report.section_title("back_test")),
            say("methods.back_test_lead", **forecast.forecast_words(say, national)),
        ),
        context.charts(*forecast.national_charts(say, national)),
        section_topic(say, "forecast_ratio"),
        checks_card(
            say,
            say("methods.ratio_forecast"),
            report.section("forecast_ratio", evidence),
            2,
            say("charts.survey"),
        ),
        section_topic(say, "cross_validation", coverage),
        context.charts(forecast.cross_validation_chart(say, hidden)),
        section_topic(say, "recovery"),
        checks_card(say, say("methods.recovered"), report.section("recovery", evidence), 1),
    ]


def fit(context: Context) -> list[Component]:
    """The three surveys, the ratio between SES groups, and DANE's head counts."""
    say, national, earlier = context.say, surveys.latest_national(), surveys.beside_surveys()
    gaps = {name: size(say, gap) for name, gap in surveys.latest_department_gaps().items()}
    within = {
        method: int(((earlier[method] - earlier["survey"]).abs() <= earlier["margin"]).sum())
        for method in METHODS
    }
    ratios = pd.concat([report.section("latest_survey").tail(2), report.section("ratio")])
    are_kinks = ratios["theirs"].isna()
    worst = say.percent(population.largest_gaps(population.head_counts()).max(), 2)
    return [
        section_topic(say, "latest_survey", say("methods.latest_lead", **gaps)),
        context.charts(*(measured.latest_chart(say, national, name) for name in surveys.MEASURES)),
        topic(say("methods.surveys"), say("methods.surveys_lead", count=len(earlier), **within)),
        context.charts(*(measured.survey_chart(say, earlier, name) for name in surveys.MEASURES)),
        section_topic(say, "ratio"),
        checks_card(
            say, say("methods.ratio_surveyed"), ratios[~are_kinks], 2, say("charts.survey")
        ),
        checks_card(say, say("methods.ratio_smooth"), ratios[are_kinks], 4),
        section_topic(say, "head_counts", say("methods.people_gap", gap=worst)),
    ]
