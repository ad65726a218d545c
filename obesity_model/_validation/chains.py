"""Both Colombian methods as models for the battery, under a scenario's area, zone, sex and policy.

Every input is a factor on the method's own values, which differ by age and group.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from obesity_model._datasets.paper_layout import AGE_GROUPS
from obesity_model._datasets.people import Demography, closed_population
from obesity_model._estimation.calibration import Calibration
from obesity_model._messages import Message
from obesity_model._model.cohorts import Chain, Schedule
from obesity_model._model.measures import BandSums, measured
from obesity_model._model.published import STEPS_PER_YEAR, PublishedChain
from obesity_model._model.state import YearState
from obesity_model._model.transfers import Rates
from obesity_model._service.counts import Counts
from obesity_model._service.projection import Projection
from obesity_model._service.published_engine import published_engine, published_layout
from obesity_model._service.query import Query, with_policies
from obesity_model._validation import battery
from obesity_model._validation.labels import measure_label
from obesity_model._validation.testable import (
    NO_TREND_RANGE,
    History,
    Integration,
    ModelInput,
    Structure,
)
from obesity_model._vocabulary import ALL, CATEGORIES, RATES, AgeRange, Floats

TORNADO_RANGE = 0.2
"""Assumed: each input moves this far either way, so that the bars can be compared."""

Factors = Mapping[str, float]


@dataclass(frozen=True)
class _Scaled:
    """A schedule whose rates are scaled once the evidence ends."""

    schedule: Schedule
    factors: Sequence[float]

    @property
    def last_wave(self) -> int:
        return self.schedule.last_wave

    @property
    def follows_baseline(self) -> bool:
        return self.schedule.follows_baseline

    def shares(self, year: int) -> Floats:
        return self.schedule.shares(year)

    def entrant_shares(self, year: int) -> Floats:
        return self.schedule.entrant_shares(year)

    def rates(self, year: int, baseline: Floats) -> Rates:
        rates = self.schedule.rates(year, baseline)
        return rates if year < self.last_wave else _scaled_rates(rates, self.factors)


def _scaled_rates(rates: Rates, factors: Sequence[float]) -> Rates:
    return [np.minimum(rate * factor, 1) for rate, factor in zip(rates, factors, strict=True)]


@dataclass(frozen=True)
class ColombianModel:
    """The stocks are the three categories, in one band of ages."""

    projection: Projection
    ages: AgeRange
    step: float = NO_TREND_RANGE
    """How far each factor plausibly moves, either way."""

    @property
    def structure(self) -> Structure:
        """The four rates, births and deaths if they decide head counts, and the policy's size."""
        projection, plausible = self.projection, (1 - self.step, 1 + self.step)
        demography, (first, last) = self._calibration.demography, projection.covered_ages

        def factor(name: str, label: str) -> ModelInput:
            return ModelInput(name, Message(label), 1.0, "rate", plausible=plausible)

        inputs = [factor(name, f"common.rate_{name}") for name in RATES]
        # Colombia's calibrated head counts are DANE's, whatever births and deaths do.
        is_closed = projection.is_published or not projection.dataset.is_colombian
        if projection.is_published or demography.fertility is not None:
            inputs.append(replace(factor("fertility", "validation.fertility"), role="births"))
        if is_closed and demography.counted:
            inputs.append(replace(factor("mortality", "validation.mortality"), role="deaths"))
        if projection.scenario.intervenes:
            inputs.append(factor("policy", "validation.policy_size"))
        return Structure(
            stocks={name: measure_label(name) for name in CATEGORIES},
            inputs=tuple(inputs),
            years=len(projection.years) - 1,
            lifespan=(self._past_years + last - first + 1) * is_closed,
            # The calibrated chain moves whole cohorts once a year.
            integrators=("euler",) if projection.is_published else (),
            steps_per_year=STEPS_PER_YEAR if projection.is_published else 1,
        )

    def simulate(
        self, runs: Sequence[Factors], years: int, integration: Integration | None
    ) -> Floats:
        """People of the chosen sex and zone, by run, year and BMI category."""
        steps = integration.steps_per_year if integration else STEPS_PER_YEAR
        results = (
            self._published(run, years, steps)
            if self.projection.is_published
            else self._calibrated(run, years)
            for run in runs
        )
        sex = self.projection.sex
        return np.array(
            [[counts.cases(name, sex)[:, 0, 0] for name in CATEGORIES] for counts in results]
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

    def _query(self, run: Factors) -> Query:
        """A lever's strength is in proportion to its coverage, which here may pass 1."""
        query, size = self.projection.query(), run.get("policy", 1.0)
        levers = (
            lever.model_copy(update={"coverage": lever.coverage * size}) for lever in query.levers
        )
        policies = (
            policy.model_copy(update={"size": policy.size * size}) for policy in query.policies
        )
        return replace(query, levers=tuple(levers), policies=tuple(policies))

    def _demography(self, run: Factors, years: int) -> Demography:
        demography = self._calibration.demography
        if run.keys().isdisjoint(("fertility", "mortality")):
            return demography
        survival, fertility = demography.survival ** run.get("mortality", 1.0), demography.fertility
        fertility = None if fertility is None else self._fertility(fertility, run, years)
        people = closed_population(
            demography.grid, demography.people[0], survival[0], fertility, years + 1
        )
        return replace(demography, people=people, survival=survival, fertility=fertility)

    def _calibrated(self, run: Factors, years: int) -> Counts:
        calibration, projection = self._calibration, self.projection
        leaves, zone = calibration.grid.leaf_indexes[projection.area], projection.zone
        usual = calibration.chain(
            leaves, projection.scenario.trend, zone, mortality_by_bmi=projection.mortality_by_bmi
        )
        schedule = _Scaled(usual.schedule, _rate_factors(run))
        chain = Chain(self._demography(run, years), leaves, schedule, usual.hazards, zone)
        query = self._query(run)
        states = chain.years(projection.years[0] + years, chain.lever_set(query.levers))
        states = with_policies(
            states, query, projection.calibrated.cells([projection.area], query).layout
        )
        return Counts(self._people(states, calibration.grid.single_ages).sum(axis=3), chain.groups)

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
        query = self._query(run)
        states = chain.years(self.projection.years[0] + years, chain.lever_set(query.levers))
        states = with_policies(states, query, published_layout(chain))
        return engine.counts(chain, area, self._people(states, AGE_GROUPS))

    def _people(self, states: Iterable[YearState], ages: Sequence[AgeRange]) -> Floats:
        return measured(states, ["people"], BandSums([self.ages], ages))["people"]


def _rate_factors(run: Factors) -> list[float]:
    return [run.get(name, 1.0) for name in RATES]


@dataclass(frozen=True)
class _Surveyed(ColombianModel):
    """With the surveys as its record. They give shares, so both sides count per 100 people."""

    @property
    def structure(self) -> Structure:
        projection = self.projection
        points = projection.calibrated.direct.points(
            projection.area, projection.sex, ALL, self.ages, projection.zone
        )
        if projection.is_published:
            # It was never given the 2015 survey, which the back-test holds it to.
            points = points[:2]
        dates = [projection.index(point.year) for point in points]
        people = self.simulate([{}], dates[-1], None)[0, dates]
        record = History(
            100 * np.array([point.shares for point in points]),
            100 * people / people.sum(axis=1, keepdims=True),
        )
        return replace(super().structure, record=record)


def colombian_battery(projection: Projection, values: int) -> tuple[battery.BatteryOutcome, ...]:
    """The four tests. The record is adults'; the other tests follow people of every age."""
    everyone = ColombianModel(projection, projection.covered_ages)
    return (
        battery.integration_error(everyone),
        battery.behaviour_reproduction(_Surveyed(projection, projection.ages)),
        battery.extreme_conditions(everyone),
        battery.sensitivity(everyone, values),
    )


def tornado(projection: Projection) -> pd.DataFrame:
    """End-year obesity with each input alone at a `low` and a `high` factor, widest first.

    `base`, `at_low` and `at_high` are shares, with the scenario's policy in force.
    """
    model = ColombianModel(projection, projection.ages, TORNADO_RANGE)
    figures = battery.sensitivity(model, values=2).figures.set_index("input")
    ends = figures[["base", "at_low", "at_high"]]
    obese = figures["stock"] == "obese"
    table = figures.loc[obese, ["low", "high"]].join(ends[obese] / ends.groupby("input").sum())
    table.insert(0, "label", [given.label for given in model.structure.inputs])
    table["swing"] = (table["at_high"] - table["at_low"]).abs()
    return table.sort_values("swing", ascending=False, kind="stable").reset_index()
