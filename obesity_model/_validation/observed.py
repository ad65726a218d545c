"""Both methods beside what was measured: the surveys, later headline figures and head counts."""

import itertools
from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import ndtri

from obesity_model._datasets.colombia import built_in
from obesity_model._datasets.colombia_source import COUNTRY, shipped
from obesity_model._messages import Message
from obesity_model._scenario.schema import Scenario
from obesity_model._service.counts import EXCESS, Counts
from obesity_model._service.engines import calibrated_engine
from obesity_model._service.outcome import Outcome
from obesity_model._service.projection import Projection
from obesity_model._validation.battery import Comparison, verdict
from obesity_model._validation.labels import METHODS, group_label, measure_label, predictor_label
from obesity_model._vocabulary import (
    ALL,
    CATEGORIES,
    SES_GROUPS,
    SEXES,
    AgeRange,
    Floats,
    age_label,
)

BACK_TEST_PREDICTORS = ("calibrated", "published", "no_change", "straight_line")
SURVEY_LEVEL = 0.99
"""Of the sampling interval in which a model must lie; high, as dozens of figures are tested."""
_LAST_YEAR = 2020


def _outcome(method: str, area: str, bands: list[AgeRange], *, intervals: bool = False) -> Outcome:
    """Under the trend that knows nothing after the surveys."""
    scenario = Scenario(area=area, trend="surveys", end_year=_LAST_YEAR).replace(method=method)
    return Projection(scenario, intervals=intervals).outcome(bands)


def beside_surveys(area: str = COUNTRY) -> pd.DataFrame:
    """Adult shares: the `survey`, its `margin` of sampling error, and a column for each method.

    The published method is NaN for one sex of a department.
    """
    dataset = built_in()
    direct = calibrated_engine(dataset).direct
    models = {
        method: _outcome(method, area, [dataset.adults]).baseline.central for method in METHODS
    }
    rows = []
    for sex, ses in itertools.product((ALL, *SEXES), (ALL, *SES_GROUPS)):
        for point in direct.points(area, sex, ses, dataset.adults):
            index = point.year - dataset.waves[0]
            for measure, share in zip(CATEGORIES[1:], point.shares[1:], strict=True):
                error = np.sqrt(share * (1 - share) / point.effective_size)
                margin = ndtri((1 + SURVEY_LEVEL) / 2) * error
                ours = (own.share(measure, sex, ses)[index, 0, 0] for own in models.values())
                rows.append((point.year, measure, sex, ses, share, margin, *ours))
    columns = ["year", "measure", "sex", "ses", "survey", "margin", *METHODS]
    return pd.DataFrame(rows, columns=columns).sort_values(["year", "measure"], kind="stable")


def back_test(*, intervals: bool = False) -> pd.DataFrame:
    """The change in each headline figure after the last survey, from the two surveys alone.

    No predictor uses the later figures, to which the default trend is fitted. The straight line
    extends the change between the surveys in the same ages. `low` and `high` are the calibrated
    method's 90% interval, if asked for.
    """
    dataset, rows = built_in(), []
    direct, (first, last) = calibrated_engine(dataset).direct, dataset.waves
    anchor = Anchor.of(dataset)
    assert anchor
    outcomes = [_outcome(method, COUNTRY, anchor.bands, intervals=intervals) for method in METHODS]

    def change(counts: Counts, measure: str) -> Floats:
        shares = counts.share(measure)
        return np.asarray(shares[anchor.year - first] - shares[last - first])

    for band, target in enumerate(anchor.targets):
        figures, measure = dataset.headline.set_index("year"), target.measure
        figures = figures[(figures["age_from"] == target.ages[0]) & (figures["measure"] == measure)]
        calibrated, published = (
            own.side("baseline", partial(change, measure=measure))[band] for own in outcomes
        )
        before, after = (
            1 - point.shares[0] if measure == EXCESS else point.shares[2]
            for point in direct.points(COUNTRY, ALL, ALL, target.ages)
        )
        rows.append(
            {
                "ages": age_label((target.ages[0], figures["age_to"][last])),
                "measure": measure,
                "from_year": last,
                "to_year": anchor.year,
                "observed": figures["share"][anchor.year] - figures["share"][last],
                "calibrated": calibrated.value,
                "published": published.value,
                "no_change": 0.0,
                "straight_line": (after - before) * (anchor.year - last) / (last - first),
                "low": calibrated.low,
                "high": calibrated.high,
            }
        )
    return pd.DataFrame(rows)


def back_test_errors() -> pd.Series:
    """Each predictor's mean absolute error."""
    table = back_test()
    return table[list(BACK_TEST_PREDICTORS)].sub(table["observed"], axis=0).abs().mean()


def head_counts() -> pd.DataFrame:
    """DANE's `urban` people of every age, an estimate of those `under_60`, and each method's.

    The estimate takes the UN's share under 60 in the whole country, interpolated between decades.
    """
    dataset = built_in()
    dane = shipped("context/urban_population")
    table = dane.loc[dane["area"] == COUNTRY, ["year", "urban"]].reset_index(drop=True)
    by_age = shipped("context/population_by_age")
    young = by_age["population"].where(by_age["age_from"] <= dataset.ages[1], 0)
    shares = young.groupby(by_age["year"]).sum() / by_age.groupby("year")["population"].sum()
    table["under_60"] = table["urban"] * np.interp(table["year"], shares.index, shares)
    for method in METHODS:
        people = _outcome(method, COUNTRY, [dataset.ages]).baseline.central.people()[:, 0, 0]
        table[method] = people[table["year"] - dataset.waves[0]]
    return table


def survey_comparisons(method: str) -> Iterator[Comparison]:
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


def back_test_comparisons() -> Iterator[Comparison]:
    for row in back_test(intervals=True).to_dict("records"):
        change = Message(
            "validation.back_test_change",
            measure=measure_label(row["measure"]),
            ages=row["ages"],
            first=row["from_year"],
            last=row["to_year"],
        )
        observed, low, high = (100 * row[name] for name in ("observed", "low", "high"))
        for name in BACK_TEST_PREDICTORS:
            item = Message("validation.predicted", change=change, predictor=predictor_label(name))
            yield item, observed, 100 * row[name], "reported"
        item = Message("validation.covered", change=change, low=round(low, 1), high=round(high, 1))
        yield item, observed, 100 * row["calibrated"], verdict(low <= observed <= high)
    errors = back_test_errors()
    for name in BACK_TEST_PREDICTORS:
        item = Message("validation.back_test_error", predictor=predictor_label(name))
        yield item, np.nan, 100 * errors[name], "reported"
    for method in METHODS:
        item = Message("validation.beats_no_change", predictor=predictor_label(method))
        theirs, ours = 100 * errors["no_change"], 100 * errors[method]
        yield item, theirs, ours, verdict(ours < theirs)


def head_count_comparisons() -> Iterator[Comparison]:
    for row, method in itertools.product(head_counts().to_dict("records"), METHODS):
        case = {"year": row["year"], "predictor": predictor_label(method)}
        yield Message("validation.count_urban", **case), row["urban"], row[method], "reported"
        yield Message("validation.count_under_60", **case), row["under_60"], row[method], "reported"
