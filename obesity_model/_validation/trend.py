"""The path between and after the surveys: its smoothness, and its rise beside NCD-RisC's."""

import itertools
from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import ndtri

from obesity_model._datasets.colombia_source import COUNTRY, shipped
from obesity_model._estimation.regression import DESIGN_EFFECT
from obesity_model._messages import Message
from obesity_model._scenario.schema import Scenario
from obesity_model._service.counts import Counts
from obesity_model._service.projection import Projection
from obesity_model._service.surveys import surveyed_ratio
from obesity_model._validation.comparison import Comparison, verdict
from obesity_model._validation.labels import zone_label
from obesity_model._vocabulary import ADULTS, ALL, LAST_YEAR, OLDEST_AGE, SEXES, Floats, age_label

SMOOTH_FROM = 2018
"""DANE's two releases meet in this year, and their age structures differ."""
LARGEST_KINK = 0.003
NCD_RISC_YEARS = (2016, 2022)
NCD_RISC_AGES = {"adults": (ADULTS[0], OLDEST_AGE), "children": (5, ADULTS[0] - 1)}
_RATIO_YEAR = 2010
_POPULATIONS = (("urban", ADULTS), (ALL, NCD_RISC_AGES["adults"]))
"""The default of a scenario, and that of the page."""


def largest_kink(ratios: Floats) -> float:
    """The most that the yearly change in a series moves from one year to the next."""
    return float(np.abs(np.diff(ratios, 2)).max())


def ratio_comparisons() -> Iterator[Comparison]:
    """The national ratio of lower to higher SES: its kinks, and 2010 beside that year's survey."""
    for (zone, ages), sex in itertools.product(_POPULATIONS, (ALL, *SEXES)):
        scenario = Scenario(end_year=LAST_YEAR, ages=ages).replace(zone=zone, sex=sex)
        projection = Projection(scenario, intervals=False)
        ratios = projection.chosen.baseline.central.ratio(sex, scenario.ses_pair)[:, 0, 0]
        who = {
            "zone": zone_label(zone),
            "ages": age_label(ages),
            "sex": Message(f"common.sex_{sex}"),
        }
        kink = largest_kink(ratios[projection.index(SMOOTH_FROM) :])
        item = Message("validation.kink", first=SMOOTH_FROM, limit=LARGEST_KINK, **who)
        yield item, np.nan, kink, verdict(kink < LARGEST_KINK)
        surveyed = surveyed_ratio(projection)
        if _RATIO_YEAR in surveyed.years:
            survey = surveyed.estimate[surveyed.years.index(_RATIO_YEAR)]
            limits = {"low": round(survey.low, 2), "high": round(survey.high, 2)}
            item = Message("validation.surveyed_ratio", year=_RATIO_YEAR, **who, **limits)
            ours = ratios[projection.index(_RATIO_YEAR)]
            yield item, survey.value, ours, verdict(survey.low <= ours <= survey.high)
    yield _against_regional_rows()


def _against_regional_rows() -> Comparison:
    """The 2010 ratio from the regions' rows, with 95% limits by the delta method.

    The charts' survey points borrow from the fit to even out each row's mix. This one does not.
    """
    projection = Projection(Scenario(end_year=_RATIO_YEAR), intervals=False)
    calibration, pair = projection.calibrated.calibration, projection.scenario.ses_pair
    rows = projection.dataset.surveys
    rows = rows[(rows["year"] == _RATIO_YEAR) & (rows["age_from"] >= ADULTS[0])]
    rows = rows[(rows["sex"] != ALL) & (rows["area"] != COUNTRY)]
    people = calibration.demography.people_in(_RATIO_YEAR).ravel()
    shares, variance = [], 0.0
    for group in (rows[rows["ses"] == ses] for ses in pair):
        weights = np.array([people[cells].sum() for cells in calibration.grid.cells(group)])
        weights /= weights.sum()
        shares.append(share := weights @ group["obese"])
        variance += DESIGN_EFFECT * (weights**2 / group["n"]).sum() * (1 - share) / share
    survey, factor = shares[0] / shares[1], float(np.exp(ndtri(0.975) * np.sqrt(variance)))
    low, high = survey / factor, survey * factor
    ours = projection.chosen.baseline.central.ratio(ALL, pair)[-1, 0, 0]
    limits = {"low": round(low, 3), "high": round(high, 3)}
    item = Message("validation.regional_ratio", year=_RATIO_YEAR, **limits)
    return item, survey, ours, verdict(low <= ours <= high)


def beside_ncd_risc(*, intervals: bool) -> pd.DataFrame:
    """The rise in obesity from 2016 to 2022 by `people` and `sex`: `theirs`, `ours`, `low`, `high`.

    Both cover the whole country, and are standardised to the ages of WHO's world population.
    """
    first, last = NCD_RISC_YEARS
    standard = shipped("checks/who_standard_population")
    standard = standard[standard["age_from"] >= NCD_RISC_AGES["children"][0]]
    bands = list(zip(standard["age_from"].tolist(), standard["age_to"].tolist(), strict=True))
    projection = Projection(Scenario(zone="all", end_year=last), intervals=intervals)
    outcome = projection.outcome(bands)
    theirs = shipped("checks/ncd_risc").set_index(["people", "sex", "year"])["obese"]

    def rise(counts: Counts, sex: str, weights: Floats) -> Floats:
        shares = counts.share("obese", sex)
        return np.asarray(weights @ (shares[-1] - shares[projection.index(first)]) / weights.sum())

    rows = []
    for (people, ages), sex in itertools.product(NCD_RISC_AGES.items(), SEXES):
        weights = (standard["percent"] * standard["age_from"].between(*ages)).to_numpy()
        ours = outcome.side("baseline", partial(rise, sex=sex, weights=weights))
        change = theirs[people, sex, last] - theirs[people, sex, first]
        rows.append((people, sex, change, *map(float, (ours.value, ours.low, ours.high))))
    return pd.DataFrame(rows, columns=["people", "sex", "theirs", "ours", "low", "high"])


def ncd_risc_label(people: str, sex: str) -> Message:
    """Such as "Girls aged 5-19"."""
    return Message(f"validation.people_{people}_{sex}")


def ncd_risc_comparisons() -> Iterator[Comparison]:
    """In percentage points. Theirs is a model too, so there is no verdict."""
    first, last = NCD_RISC_YEARS
    for people, sex, theirs, ours, *_ in beside_ncd_risc(intervals=False).itertuples(index=False):
        item = Message(
            "validation.rise", people=ncd_risc_label(people, sex), first=first, last=last
        )
        yield item, 100 * theirs, 100 * ours, "reported"
