"""Both Colombian methods as models for the battery, under a scenario's area, sex and levers.

Every input is a factor on the method's own values, which differ by age and group.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from obesity_model._datasets.paper_layout import AGE_GROUPS
from obesity_model._estimation.calibration import Calibration
from obesity_model._lazy import lazy
from obesity_model._messages import Message
from obesity_model._model.cohorts import Chain, Schedule
from obesity_model._model.measures import BandSums, measured
from obesity_model._model.published import STEPS_PER_YEAR, PublishedChain
from obesity_model._model.state import YearState
from obesity_model._model.transfers import Rates
from obesity_model._scenario.schema import Lever
from obesity_model._service.counts import Counts
from obesity_model._service.engines import published_engine
from obesity_model._service.projection import Projection
from obesity_model._validation import battery
from obesity_model._validation.battery import History, Integration, ModelInput, Structure
from obesity_model._validation.labels import measure_label
from obesity_model._vocabulary import ALL, CATEGORIES, RATES, AgeRange, Floats

TORNADO_RANGE = 0.2
"""Assumed: each input moves this far either way, so that the bars can be compared."""

Factors = Mapping[str, float]


@dataclass(frozen=True)
class _Scaled:
    """A schedule whose rates are scaled once the evidence ends."""

    schedule: Schedule
    factors: Sequence[float]
    first_year: int

    @property
    def follows_baseline(self) -> bool:
        return self.schedule.follows_baseline

    def first_shares(self) -> Floats:
        return self.schedule.first_shares()

    def entrant_shares(self, year: int) -> Floats:
        return self.schedule.entrant_shares(year)

    def rates(self, year: int, baseline: Floats) -> Rates:
        rates = self.schedule.rates(year, baseline)
        return rates if year < self.first_year else _scaled_rates(rates, self.factors)


def _scaled_rates(rates: Rates, factors: Sequence[float]) -> Rates:
    return [np.minimum(rate * factor, 1) for rate, factor in zip(rates, factors, strict=True)]


@dataclass(frozen=True)
class ColombianModel:
    """The stocks are the three categories, in one band of ages."""

    projection: Projection
    ages: AgeRange
    spread: float = battery.NO_TREND_RANGE

    @lazy
    def structure(self) -> Structure:
        projection, plausible = self.projection, (1 - self.spread, 1 + self.spread)
        demography = self._calibration.demography

        def factor(name: str, label: str) -> ModelInput:
            return ModelInput(name, Message(label), 1.0, "rate", plausible=plausible)

        inputs = [factor(name, f"common.rate_{name}") for name in RATES]
        if demography.fertility is not None:
            inputs.append(replace(factor("fertility", "validation.fertility"), role="births"))
        if demography.counted:
            inputs.append(replace(factor("mortality", "validation.mortality"), role="deaths"))
        if projection.scenario.levers:
            inputs.append(factor("policy", "validation.policy_size"))
        return Structure(
            stocks={name: measure_label(name) for name in CATEGORIES},
            inputs=tuple(inputs),
            years=len(projection.years) - 1,
            lifespan=self._past_years + len(demography.grid.ages),
            # The calibrated chain moves whole cohorts once a year.
            integrators=("euler",) if projection.is_published else (),
            steps_per_year=STEPS_PER_YEAR if projection.is_published else 1,
        )

    def simulate(
        self, runs: Sequence[Factors], years: int, integration: Integration | None
    ) -> Floats:
        steps = integration.steps_per_year if integration else STEPS_PER_YEAR
        results = (
            self._published(run, years, steps)
            if self.projection.is_published
            else self._calibrated(run, years)
            for run in runs
        )
        sex = self.projection.sex
        return np.array(
            [[own.cases(name, sex)[:, 0, 0] for name in CATEGORIES] for own in results]
        ).swapaxes(1, 2)

    @property
    def _calibration(self) -> Calibration:
        return self.projection.calibrated.calibration

    @property
    def _past_years(self) -> int:
        return self._calibration.latest_year - self._calibration.demography.first_year

    def _fertility(self, by_year: Floats, run: Factors, years: int) -> Floats:
        """Scaled once the evidence ends, and held after: a test of extremes outlasts 2050."""
        held = by_year[np.minimum(np.arange(years + 1), len(by_year) - 1)]
        held[self._past_years :] *= run.get("fertility", 1.0)
        return held

    def _levers(self, run: Factors) -> list[Lever]:
        """A lever's strength is in proportion to its coverage, which here may pass 1."""
        size = run.get("policy", 1.0)
        return [
            lever.model_copy(update={"coverage": lever.coverage * size})
            for lever in self.projection.scenario.levers
        ]

    def _calibrated(self, run: Factors, years: int) -> Counts:
        calibration, scenario = self._calibration, self.projection.scenario
        leaves = calibration.grid.leaf_indexes[self.projection.area]
        by_bmi = self.projection.mortality_by_bmi
        usual = calibration.chain(leaves, scenario.trend, mortality_by_bmi=by_bmi)
        schedule = _Scaled(usual.schedule, _rate_factors(run), calibration.latest_year)
        demography, fertility = calibration.demography, calibration.demography.fertility
        demography = replace(
            demography,
            survival=demography.survival ** run.get("mortality", 1.0),
            fertility=None if fertility is None else self._fertility(fertility, run, years),
        )
        chain = Chain(demography, leaves, schedule, usual.hazards)
        states = chain.years(demography.first_year + years, chain.lever_set(self._levers(run)))
        people = self._recorded(states, calibration.single_ages).sum(axis=3)
        return Counts(people, calibration.grid.sexes, calibration.grid.ses_groups)

    def _published(self, run: Factors, years: int, steps: int) -> Counts:
        engine, area = published_engine(), self.projection.area
        usual = engine.chain.only(area)
        tables = usual.tables
        tables = replace(
            tables,
            mortality=tables.mortality * run.get("mortality", 1.0),
            fertility=self._fertility(tables.fertility, run, years),
        )
        rates = np.stack(_scaled_rates(usual.rates, _rate_factors(run)))
        chain = PublishedChain(tables, rates, steps)
        states = chain.years(self.projection.years[0] + years, chain.lever_set(self._levers(run)))
        sexes, groups = engine.sexes(area) or (ALL,), engine.ses_groups(area)
        units = tables.units_of(area)
        positions = [[units[sex, ses] for ses in groups] for sex in sexes]
        return Counts(self._recorded(states, AGE_GROUPS)[..., positions, None], sexes, groups)

    def _recorded(self, states: Iterable[YearState], ages: Sequence[AgeRange]) -> Floats:
        return measured(states, ["people"], BandSums([self.ages], ages))["people"]


def _rate_factors(run: Factors) -> list[float]:
    return [run.get(name, 1.0) for name in RATES]


@dataclass(frozen=True)
class _Surveyed(ColombianModel):
    """With the surveys as its record. They give shares, so both sides count per 100 people."""

    @lazy
    def structure(self) -> Structure:
        projection = self.projection
        points = projection.calibrated.direct.points(
            projection.area, projection.sex, ALL, self.ages
        )
        dates = [projection.index(point.year) for point in points]
        people = self.simulate([{}], dates[-1], None)[0, dates]
        record = History(
            100 * np.array([point.shares for point in points]),
            100 * people / people.sum(axis=1, keepdims=True),
        )
        return replace(super().structure, record=record)


def colombian_battery(projection: Projection, values: int) -> tuple[battery.BatteryOutcome, ...]:
    """The four tests. The record is adults'; the other tests follow people of every age."""
    everyone = ColombianModel(projection, projection.dataset.ages)
    return (
        battery.integration_error(everyone),
        battery.behaviour_reproduction(_Surveyed(projection, projection.ages)),
        battery.extreme_conditions(everyone),
        battery.sensitivity(everyone, values),
    )


def tornado(projection: Projection) -> pd.DataFrame:
    """End-year adult obesity with each input alone at a `low` and a `high` factor, widest first.

    `base`, `at_low` and `at_high` are shares, with the scenario's levers in force.
    """
    model = ColombianModel(projection, projection.ages, TORNADO_RANGE)
    figures = battery.sensitivity(model, values=2).figures.set_index("input")
    ends = figures[["base", "at_low", "at_high"]]
    obese = figures["stock"] == "obese"
    table = figures.loc[obese, ["low", "high"]].join(ends[obese] / ends.groupby("input").sum())
    table.insert(0, "label", [given.label for given in model.structure.inputs])
    table["swing"] = (table["at_high"] - table["at_low"]).abs()
    return table.sort_values("swing", ascending=False, kind="stable").reset_index()
