"""The health inputs averaged over bands of age, on the axes that the life table uses."""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from obesity_model._datasets.groups import Groups
from obesity_model._datasets.health import YOUNGEST_AGE, HealthInputs
from obesity_model._model.burden import BandRates
from obesity_model._service.dosing import Z_95, normal_draws
from obesity_model._vocabulary import ALL, OLDEST_AGE, SEXES, AgeRange, Floats

RiskDeviations = Callable[[str], Floats]
"""From a disease to how far its relative risks lie from their estimates in each column of a run,
in standard errors. A disease's risks move together at every age."""
_BMI_STEP = 5


def central_risks(disease: str) -> Floats:
    """One column, with the estimate."""
    return np.zeros(1)


def central_and_drawn_risks(disease: str) -> Floats:
    """The estimate, and then the draws."""
    return np.concatenate([[0], normal_draws(f"relative risk of {disease}")])


class DiseaseRates(NamedTuple):
    """By disease, band, area, group and draw, where the area and the draw have length 1."""

    rates: BandRates
    log_risk: Floats
    """Per kg/m²."""
    log_risk_error: Floats

    def log_risks(self, diseases: tuple[str, ...], deviations: RiskDeviations) -> Floats:
        """With a column for each deviation. No draw turns a harm into a benefit."""
        steps = np.array([deviations(name) for name in diseases], np.float32)[:, None, None, None]
        drawn = self.log_risk + steps * self.log_risk_error
        return np.asarray(np.where(drawn * self.log_risk > 0, drawn, np.float32(0)))


@lru_cache(32)
def disease_rates(
    inputs: HealthInputs, bands: tuple[AgeRange, ...], groups: Groups
) -> DiseaseRates:
    """Each rate is weighted by those whom it applies to, in a stationary population."""
    ages = np.arange(YOUNGEST_AGE, OLDEST_AGE + 1)
    causes, disease = inputs.all_causes, inputs.by_disease
    alive = np.exp(causes["mortality"] / 2 - causes["mortality"].cumsum(axis=1))
    in_band = np.array([(first <= ages) & (ages <= last) for first, last in bands], float)
    of_sex = np.array([[label in (sex, ALL) for sex in SEXES] for label in groups.of("sex")], float)

    def mean(values: Floats, weights: Floats | float = 1.0) -> Floats:
        people = alive * (weights + 1e-12) * np.ones_like(values)
        top, bottom = (
            in_band @ (of_sex @ part).swapaxes(-1, -2) for part in (values * people, people)
        )
        return np.asarray(top / bottom, np.float32)[..., None, :, None]

    # The table's life expectancy is at the start of an age group, and deaths come all through it.
    expectancy = np.array([_through_ages(row) for row in causes["life_expectancy"]])
    rates = BandRates(
        incidence=mean(disease["incidence"], 1 - disease["prevalence"]),
        prevalence=mean(disease["prevalence"]),
        case_fatality=mean(disease["case_fatality"], disease["prevalence"]),
        disability_weight=mean(disease["disability_weight"], disease["prevalence"]),
        mortality=mean(causes["mortality"]),
        disability=mean(causes["yld_rate"]),
        life_expectancy=mean(expectancy, causes["mortality"]),
    )
    log_risk = np.log(disease["rr_per_5_bmi"]) / _BMI_STEP
    error = np.log(disease["rr_high"] / disease["rr_low"]) / (2 * Z_95 * _BMI_STEP)
    return DiseaseRates(
        rates, mean(log_risk, disease["incidence"]), mean(error, disease["incidence"])
    )


def _through_ages(steps: Floats) -> Floats:
    starts = np.flatnonzero(np.diff(steps, prepend=np.inf))
    return np.asarray(np.interp(np.arange(len(steps)) + 0.5, starts, steps[starts]))
