"""The one true forecast that Colombia's data allow: fit 2005 and 2010, and predict the 2015 survey.

No level of BMI from 2015 enters these fits. That survey still gives the mix of SES groups, and the
correction that makes the earlier, unweighted tables comparable with weighted ones.
"""

from dataclasses import replace
from functools import cache, partial

import numpy as np
import pandas as pd
from scipy.special import ndtri

from obesity_model._datasets.colombia import built_in
from obesity_model._datasets.colombia_source import COUNTRY
from obesity_model._datasets.dataset import Dataset, tidy
from obesity_model._datasets.ensin_2015 import YEAR
from obesity_model._scenario.schema import Scenario
from obesity_model._service.counts import EXCESS, Counts
from obesity_model._service.projection import Projection
from obesity_model._service.surveys import surveyed_ratio
from obesity_model._validation.surveys import LATEST_AGES, latest_ratios, surveyed_departments
from obesity_model._vocabulary import ALL, CATEGORIES, Floats, age_label


@cache
def earlier_waves() -> Dataset:
    """The built-in data as they stood before the 2015 survey: urban people in 2005 and 2010."""
    dataset = built_in()
    surveys = dataset.surveys[dataset.surveys["year"] < YEAR]
    return replace(dataset, surveys=tidy("surveys", surveys), headline=tidy("headline"))


def _with_national_total() -> Dataset:
    """The earlier waves, and the 2015 survey as a single row for all urban adults."""
    rows = built_in().surveys.query("year == @YEAR and zone == 'urban'")
    weight = rows["weight"].sum()
    total = {
        "area": COUNTRY,
        "zone": "urban",
        "sex": ALL,
        "ses": ALL,
        "year": YEAR,
        "age_from": rows["age_from"].min(),
        "age_to": rows["age_to"].max(),
        "weight": weight,
        **{name: rows[name] @ rows["weight"] / weight for name in CATEGORIES},
        "n": weight**2 / (rows["weight"] ** 2 / rows["n"]).sum(),
    }
    surveys = pd.concat([earlier_waves().surveys, pd.DataFrame([total])])
    return replace(earlier_waves(), surveys=tidy("surveys", surveys))


def _forecasts() -> tuple[Projection, Projection]:
    """The calibrated method under its default trend, and the published one."""
    scenario = Scenario(end_year=YEAR)
    return Projection(scenario, earlier_waves()), Projection(scenario.replace(method="published"))


def department_forecast() -> pd.DataFrame:
    """Each urban department's obesity in 2016 at ages 21-60: `observed`, and by predictor.

    `low` and `high` bound the calibrated method's 90% interval for what a survey would find, so
    they include the survey's standard `error`. No change and the straight line start from the
    department's own surveys. They and the published method stop at age 59, so they are moved from
    20-59 to 21-60 by the calibrated method's difference between those bands.
    """
    surveyed, (calibrated, published) = surveyed_departments(), _forecasts()
    areas, (first, last) = list(surveyed.index), earlier_waves().waves
    told = Projection(Scenario(end_year=YEAR, ages=LATEST_AGES), _with_national_total())
    others = (
        run.across(areas).baseline.central.share("obese")[-1, :, 0] for run in (published, told)
    )
    outcomes = calibrated.outcomes(areas, [LATEST_AGES, calibrated.ages])
    rows = []
    for area, outcome, paper, with_total in zip(areas, outcomes, *others, strict=True):
        assert outcome.baseline.drawn
        ours, younger = outcome.baseline.central.share("obese")[-1, :, 0]
        error = surveyed["obese_se"][area]
        margin = ndtri(0.95) * np.hypot(outcome.baseline.drawn.share("obese")[-1, 0].std(), error)
        points = calibrated.calibrated.direct.points(area, ALL, ALL, calibrated.ages, "urban")
        # Where the 2005 figures are unusable there is one point, and the line is flat.
        before, after, ageing = points[0].shares[2], points[-1].shares[2], ours - younger
        rows.append(
            {
                "area": area,
                "name": calibrated.tree.names[area],
                "observed": surveyed["obese"][area],
                "error": error,
                "calibrated": ours,
                "low": ours - margin,
                "high": ours + margin,
                "published": paper + ageing,
                "no_change": after + ageing,
                "straight_line": after + ageing + (after - before) * (YEAR - last) / (last - first),
                "told_the_total": with_total,
            }
        )
    return pd.DataFrame(rows)


def national_forecast() -> pd.DataFrame:
    """The change in each national headline figure from 2010 to 2016: `observed`, and by predictor.

    The predictors are urban, and the headlines are not. The straight line extends the change
    between the two surveys. `low` and `high` are the calibrated method's 90% interval.
    """
    forecasts, (first, last), rows = _forecasts(), earlier_waves().waves, []
    keys = ["age_from", "age_to", "measure"]
    figures = built_in().headline.pivot(index=keys, columns="year", values="share")

    def change(counts: Counts, measure: str) -> Floats:
        shares = counts.share(measure)
        return np.asarray(shares[-1] - shares[last - first])

    for youngest, oldest, measure, start, end in (
        figures[[last, YEAR]].dropna().reset_index().to_numpy()
    ):
        ages = youngest, min(oldest, earlier_waves().surveyed_ages[1])
        calibrated, published = (
            run.outcome([ages]).side("baseline", partial(change, measure=measure))[0]
            for run in forecasts
        )
        before, after = (
            1 - point.shares[0] if measure == EXCESS else point.shares[2]
            for point in forecasts[0].calibrated.direct.points(COUNTRY, ALL, ALL, ages, "urban")
        )
        rows.append(
            {
                "ages": age_label((youngest, oldest)),
                "measure": measure,
                "from_year": last,
                "to_year": YEAR,
                "observed": end - start,
                "calibrated": calibrated.value,
                "low": calibrated.low,
                "high": calibrated.high,
                "published": published.value,
                "no_change": 0.0,
                "straight_line": (after - before) * (YEAR - last) / (last - first),
            }
        )
    return pd.DataFrame(rows)


def ratio_forecast() -> pd.DataFrame:
    """The urban ratio of lower to higher SES in 2016, by `sex`: `observed`, and as forecast.

    `low` and `high` are the forecast's 90% interval, and `no_change` is the 2010 survey's ratio.
    """
    rows = []
    for sex, observed in latest_ratios()[["sex", "survey"]].to_numpy():
        scenario = Scenario(end_year=YEAR, ages=LATEST_AGES, sex=sex)
        projection = Projection(scenario, earlier_waves())
        ratio = partial(Counts.ratio, sex=sex, pair=scenario.ses_pair)
        ours = projection.chosen.side("baseline", ratio)[-1, 0]
        before = surveyed_ratio(projection).estimate.value[-1]
        rows.append((sex, observed, ours.value, ours.low, ours.high, before))
    return pd.DataFrame(rows, columns=["sex", "observed", "calibrated", "low", "high", "no_change"])
