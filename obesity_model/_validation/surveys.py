"""How closely the methods follow the surveys that they were fitted to."""

import itertools
from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.special import ndtri

from obesity_model._datasets import ensin_2015
from obesity_model._datasets.colombia import built_in
from obesity_model._datasets.colombia_source import COUNTRY, shipped
from obesity_model._messages import Message
from obesity_model._scenario.schema import Scenario
from obesity_model._service.engines import calibrated_engine
from obesity_model._service.projection import Projection
from obesity_model._validation.comparison import Comparison, verdict
from obesity_model._validation.labels import METHODS, group_label, measure_label, zone_label
from obesity_model._vocabulary import ALL, CATEGORIES, SES_GROUPS, SEXES, ZONES

LATEST_YEAR = ensin_2015.YEAR
SURVEY_LEVEL = 0.99
"""Of the sampling interval in which a model must lie; high, as dozens of figures are tested."""
LATEST_AGES = (21, 60)
"""The 2015 survey's bands that come nearest to 20-59."""
NATIONAL_TOLERANCES = {"urban": 0.006, "rural": 0.010}
DEPARTMENT_TOLERANCE = 0.015
MEASURES = CATEGORIES[1:]
_PAIR = ("lower", "higher")


def beside_surveys(area: str = COUNTRY) -> pd.DataFrame:
    """Urban adults in 2005 and 2010: the `survey`, its `margin` of error, and each method's share.

    The published method is NaN for one sex of a department.
    """
    dataset = built_in()
    direct, (first, last) = calibrated_engine(dataset).direct, dataset.reference_waves
    scenario = Scenario(area=area, end_year=last)
    models = [
        Projection(scenario.replace(method=method), intervals=False).chosen.baseline.central
        for method in METHODS
    ]
    rows = []
    for sex, ses in itertools.product((ALL, *SEXES), (ALL, *SES_GROUPS)):
        points = direct.points(area, sex, ses, scenario.ages, scenario.zone)
        for point in (point for point in points if point.year <= last):
            for measure, share in zip(MEASURES, point.shares[1:], strict=True):
                error = np.sqrt(share * (1 - share) / point.effective_size)
                margin = ndtri((1 + SURVEY_LEVEL) / 2) * error
                ours = (run.share(measure, sex, ses)[point.year - first, 0, 0] for run in models)
                rows.append((point.year, measure, sex, ses, share, margin, *ours))
    columns = ["year", "measure", "sex", "ses", "survey", "margin", *METHODS]
    return pd.DataFrame(rows, columns=columns).sort_values(["year", "measure"], kind="stable")


def latest_national() -> pd.DataFrame:
    """The country in 2016 by `zone`, `sex` and `measure`: the `survey`, its `error`, and ours."""
    figures = _latest_figures().query("area == @COUNTRY and wealth_quartile == @ALL")
    figures, rows = figures.set_index(["zone", "sex"]), []
    for zone in ZONES:
        counts = _in_2016(zone).chosen.baseline.central
        for sex, measure in itertools.product(SEXES, MEASURES):
            survey, error = (figures[name][zone, sex] for name in (measure, f"{measure}_se"))
            rows.append((zone, sex, measure, survey, error, counts.share(measure, sex)[-1, 0, 0]))
    return pd.DataFrame(rows, columns=["zone", "sex", "measure", "survey", "error", "calibrated"])


def surveyed_departments() -> pd.DataFrame:
    """The 2015 survey's urban shares at ages 21-60, and their standard errors, by department."""
    return _latest_figures().query("area != @COUNTRY").set_index("area")


def latest_department_gaps() -> dict[str, float]:
    """For each measure, the mean absolute gap to the survey over the urban departments."""
    surveyed = surveyed_departments()
    counts = _in_2016("urban").across(list(surveyed.index)).baseline.central
    return {
        measure: float((surveyed[measure] - counts.share(measure)[-1, :, 0]).abs().mean())
        for measure in MEASURES
    }


def latest_ratios() -> pd.DataFrame:
    """Urban obesity in 2016, lower SES over higher, by `sex`: the `survey`, its limits, and ours.

    The survey's quartiles are mapped to SES groups as in the model. Its 95% limits come from their
    standard errors by the delta method, taking the quartiles as independent samples.
    """
    mapping = shipped("ensin2015/ses_mapping").query("mapping == 'recommended'")
    parts = mapping.sort_values("wealth_quartile")[list(_PAIR)].to_numpy().T
    counts, rows = _in_2016("urban").chosen.baseline.central, []
    for sex in SEXES:
        quartiles = _latest_figures().query("sex == @sex and wealth_quartile != @ALL")
        weights = parts * quartiles["weight_sum"].to_numpy()
        weights /= weights.sum(axis=1, keepdims=True)
        shares = weights @ quartiles["obese"].to_numpy()
        variance = (weights**2 @ quartiles["obese_se"].to_numpy() ** 2 / shares**2).sum()
        ratio, factor = shares[0] / shares[1], np.exp(ndtri(0.975) * np.sqrt(variance))
        ours = counts.ratio(sex, _PAIR)[-1, 0, 0]
        rows.append((sex, ratio, ratio / factor, ratio * factor, ours))
    return pd.DataFrame(rows, columns=["sex", "survey", "low", "high", "calibrated"])


def _latest_figures() -> pd.DataFrame:
    return shipped("checks/ensin_2015")


def _in_2016(zone: str) -> Projection:
    scenario = Scenario(end_year=LATEST_YEAR, ages=LATEST_AGES).replace(zone=zone)
    return Projection(scenario, intervals=False)


def survey_comparisons(method: str) -> Iterator[Comparison]:
    """One method's national shares in 2005 and 2010, in percent."""
    for row in beside_surveys().to_dict("records"):
        item = Message(
            "validation.survey_share",
            measure=measure_label(row["measure"]),
            year=row["year"],
            group=group_label(row["sex"], row["ses"]),
            margin=round(100 * row["margin"], 1),
        )
        within = abs(row[method] - row["survey"]) <= row["margin"]
        yield item, 100 * row["survey"], 100 * row[method], verdict(within)


def latest_comparisons() -> Iterator[Comparison]:
    """The country, the departments and the gradient by SES, against the 2015 survey."""
    for zone, sex, measure, survey, _, ours in latest_national().itertuples(index=False):
        tolerance = NATIONAL_TOLERANCES[zone]
        item = Message(
            "validation.latest_share",
            measure=measure_label(measure),
            zone=zone_label(zone),
            sex=Message(f"common.sex_{sex}"),
            tolerance=100 * tolerance,
        )
        yield item, 100 * survey, 100 * ours, verdict(abs(ours - survey) <= tolerance)
    for measure, gap in latest_department_gaps().items():
        limit = 100 * DEPARTMENT_TOLERANCE
        item = Message("validation.latest_departments", measure=measure_label(measure), limit=limit)
        yield item, np.nan, 100 * gap, verdict(gap <= DEPARTMENT_TOLERANCE)
    for sex, survey, low, high, ours in latest_ratios().itertuples(index=False):
        limits = {"low": round(low, 2), "high": round(high, 2)}
        item = Message("validation.latest_ratio", sex=Message(f"common.sex_{sex}"), **limits)
        yield item, survey, ours, verdict(low <= ours <= high)
