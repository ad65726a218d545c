"""Figures that others have published or worked out, beside ours. Nothing is tuned to them."""

import tomllib
from dataclasses import dataclass
from typing import Any

import numpy as np

from obesity_model._datasets.health import check_cohort
from obesity_model._messages import ENGLISH, Message
from obesity_model._model.life_table import (
    Fatality,
    cohort_gain,
    disease_averted,
    disease_year,
    onset,
    onset_prevented,
    probability,
)
from obesity_model._resources import DATA
from obesity_model._scenario.schema import Policy, Scenario
from obesity_model._service.chains import chains
from obesity_model._service.health import health
from obesity_model._service.interventions import interventions
from obesity_model._service.projection import Projection
from obesity_model._vocabulary import ALL, OLDEST_AGE

# The published cohort: its size, its first prevalence, and the cut in its incidence.
_COHORT = 129_850, 0.036640216, 0.05
_SURVEYED_ADULTS = (18, 64)
# A tax from the last survey has all but its full effect on weight by this year.
_SETTLED_YEAR = 2020


@dataclass(frozen=True)
class CheckFigure:
    """One comparison. There may be two reference values, from separate calculations."""

    name: str
    reference: tuple[float, ...]
    ours: float
    digits: int
    source: str

    @property
    def label(self) -> Message:
        """What is compared, with its unit."""
        return Message(f"health.check_{self.name}")


def check_figures() -> list[CheckFigure]:
    """In the order of data/health/checks.toml. They take about a second."""
    ours = cohort_gains() | _tax_figures() | _health_figures()
    listed = tomllib.loads((DATA / "health" / "checks.toml").read_text(encoding="utf-8"))
    return [
        CheckFigure(name, tuple(row["reference"]), ours[name], row["digits"], row["source"])
        for name, row in listed.items()
    ]


def cohort_gains(precision: type[np.floating[Any]] = np.float64) -> dict[str, float]:
    """The life years, and the healthy ones, that the published cohort gains."""
    alive, first_prevalence, cut = _COHORT
    prevalence = np.array([first_prevalence], precision)
    fall, extra, gains = np.zeros(1, precision), np.zeros((), precision), np.zeros(2)
    inputs = check_cohort().drop(columns="age").to_numpy(precision)[..., None]
    for mortality, disability, incidence, case_fatality, weight in inputs:
        fatality, case_dies = Fatality.of(case_fatality), probability(case_fatality)
        risks, survival = onset(incidence, fatality), np.exp(-mortality[0])
        baseline = disease_year(prevalence, risks, case_dies)
        prevented = onset_prevented(risks, incidence, cut * incidence, fatality)
        fewer = disease_averted(baseline, prevalence, fall, risks, prevented, case_dies)
        gain = cohort_gain(extra, baseline, fewer, survival, disability[0], weight)
        gains += alive * np.array([gain.life_years, gain.healthy_years])
        alive *= survival
        prevalence, fall, extra = baseline.end_prevalence, fewer.end_prevalence, gain.end_extra
    return {"cohort_life_years": float(gains[0]), "cohort_healthy_years": float(gains[1])}


def _colombia(policy: Policy, end_year: int) -> Projection:
    ages = _SURVEYED_ADULTS if policy.kind == "drink_tax" else (20, OLDEST_AGE)
    scenario = Scenario(zone=ALL, ages=ages, end_year=end_year, policies=(policy,))
    return Projection(scenario, intervals=False)


def _tax_figures() -> dict[str, float]:
    def effects(size: float, **settings: float) -> tuple[float, float]:
        tax = Policy(kind="drink_tax", size=size, start=2016, settings=settings)
        run = _colombia(tax, _SETTLED_YEAR)
        (line,) = chains(ENGLISH, run, interventions(run.scenario)[0])
        fall = run.chosen.avoided(lambda counts: counts.share("obese")).value[-1, 0]
        return line.steps[-1].value, 100 * float(fall)

    (bmi, points), (whole_bmi, whole_points) = effects(0.2), effects(0.2, compensation=0)
    return {
        "tax_bmi": bmi,
        "tax_points": points,
        "uncompensated_bmi": whole_bmi,
        "uncompensated_points": whole_points,
        "mexico_bmi": bmi,
    }


def _health_figures() -> dict[str, float]:
    result = health(_colombia(Policy(kind="bmi", size=0.1, start=2019), 2029))
    names = ("diabetes", "ihd", "stroke", "deaths", "dalys")
    figures = {f"averted_{name}": float(result.total(name).value) for name in names}
    deaths, dalys = (result.yearly("attributable", name).value for name in ("deaths", "dalys"))
    in_2017, in_2019 = result.years == 2017, result.years == 2019
    return figures | {
        "attributable_deaths": deaths[in_2019].item(),
        "gbd_deaths": deaths[in_2019].item(),
        "gbd_dalys": dalys[in_2017].item(),
    }
