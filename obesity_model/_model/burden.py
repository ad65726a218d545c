"""The life table run over a population's cohorts: its burden of disease, and what a policy averts.

Rates and mean risks are by band of age, and cohorts by row, which is a single age or a whole band.
The last axes are always area, group and draw. Results are by outcome (each disease's new cases,
then deaths, DALYs and cost), year, area, group and draw.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from obesity_model._model.bmi_curve import MeanRisk
from obesity_model._model.life_table import (
    Fatality,
    Onset,
    cohort_gain,
    disease_averted,
    disease_year,
    onset,
    onset_prevented,
    probability,
)
from obesity_model._vocabulary import Floats, Integers
from obesity_model._workload import checkpoint


class BandRates(NamedTuple):
    """The nation's yearly rates. Those of diseases have the disease as their first axis."""

    incidence: Floats
    prevalence: Floats
    case_fatality: Floats
    disability_weight: Floats
    mortality: Floats
    disability: Floats
    """Years lived with disability per year, from all causes."""
    life_expectancy: Floats


@dataclass(frozen=True)
class Cohorts:
    """The people whom the life table follows."""

    people: Floats
    """By year, row, area, group and draw."""
    band_of_row: Integers
    newcomers: Floats
    """For the last few rows, which span several ages: the part that has just come of that age."""

    @classmethod
    def of(
        cls,
        people: Floats,
        band_of_age: Integers,
        survival: Floats,
        *,
        is_open: bool,
        single_ages: bool,
    ) -> "Cohorts":
        """From head counts by year and single age, of which the last may be open."""
        if single_ages:
            rows, band_of_row, arrivals = people, band_of_age, people[:, :0]
            if is_open and len(band_of_age) > 1:
                last_year = np.concatenate([people[:1, -2:-1], people[:-1, -2:-1]])
                arrivals = last_year * survival[band_of_age[-2]]
        else:
            starts = np.flatnonzero(np.diff(band_of_age, prepend=-1))
            rows, band_of_row = np.add.reduceat(people, starts, axis=1), band_of_age[starts]
            arrivals = people[:, starts]
        whole = rows[:, rows.shape[1] - arrivals.shape[1] :]
        return cls(rows, band_of_row, np.minimum(arrivals / np.maximum(whole, 1e-30), 1))

    def older(self, values: Floats, youngest: Floats | float, year: int) -> Floats:
        """Values of the year before, moved to the rows that their cohorts are in at `year`."""
        older = np.empty_like(values)
        older[..., 0, :, :, :], older[..., 1:, :, :, :] = youngest, values[..., :-1, :, :, :]
        if wide := self.newcomers.shape[1]:
            staying, mixed = values[..., -wide:, :, :, :], older[..., -wide:, :, :, :]
            mixed += (1 - self.newcomers[year]) * (staying - mixed)
        return older


class BurdenTable:
    """One population's life table."""

    def __init__(
        self, cohorts: Cohorts, rates: BandRates, costs: Floats, nation_risk: Floats
    ) -> None:
        """`costs` is by disease, for a new case and then for a case-year.

        `nation_risk` is the mean relative risk at which incidence is the nation's.
        """
        self._cohorts, self._rates, self._costs = cohorts, rates, costs.astype(np.float32)
        self._nation_risk = nation_risk
        cells = np.broadcast_shapes(cohorts.people.shape[2:], nation_risk.shape[2:])

        def by_row(values: Floats) -> Floats:
            """In full, since broadcasting over a short last axis is slow."""
            rows = values.take(cohorts.band_of_row, axis=-4)
            return np.ascontiguousarray(np.broadcast_to(rows, (*rows.shape[:-3], *cells)))

        self._fatality = Fatality.of(rates.case_fatality)
        self._case_dies = by_row(probability(rates.case_fatality))
        self._weights = by_row(rates.disability_weight)
        self._survival = by_row(np.exp(-rates.mortality))
        self._disability = by_row(rates.disability)

    def baseline(self, excess_risk: Floats, first_moving: int) -> tuple[Floats, Floats]:
        """The burden and its part due to high BMI; and prevalence by year, disease and row.

        `excess_risk` is by year, disease and band. Up to the year at `first_moving`, prevalence is
        the nation's, scaled to each cell's risk. From then on the cohorts carry their own.
        """
        cohorts, rates, rows = self._cohorts, self._rates, self._cohorts.band_of_row
        relative = (1 + excess_risk) / self._nation_risk
        settled = probability(relative * -np.log1p(-rates.prevalence))
        risks = onset(relative * rates.incidence, self._fatality)
        due_to_bmi = excess_risk / (1 + excess_risk)
        years_lost, lived = rates.life_expectancy[rows], (1 + self._survival) / 2
        prevalence = settled.take(rows, axis=2)
        diseases, cells = len(self._costs[0]), prevalence.shape[3:]
        burden = np.empty((2, diseases + 3, len(prevalence), *cells), np.float32)
        in_band = np.eye(settled.shape[2], dtype=np.float32)[rows].T
        for year, people in enumerate(cohorts.people):
            checkpoint()
            result = disease_year(prevalence[year], _in_rows(risks, year, rows), self._case_dies)
            case_years = result.mid_year_prevalence * lived
            dalys = result.deaths * years_lost + case_years * self._weights
            counts = np.stack([result.new_cases, result.deaths, dalys, case_years]) * people
            by_band = in_band @ counts.reshape(*counts.shape[:3], -1)
            by_band = by_band.reshape(4, *due_to_bmi.shape[1:])
            for part, counted in zip(burden, (by_band, by_band * due_to_bmi[year]), strict=True):
                new_cases, deaths, dalys, case_years = counted.sum(axis=2)
                cost = _over_diseases(self._costs[0], new_cases)
                cost += _over_diseases(self._costs[1], case_years)
                part[:, year] = *new_cases, deaths.sum(axis=0), dalys.sum(axis=0), cost
            if first_moving <= year < len(prevalence) - 1:
                youngest = settled[year + 1, :, 0]
                prevalence[year + 1] = cohorts.older(result.end_prevalence, youngest, year + 1)
        return burden, prevalence

    def averted(
        self,
        risk: MeanRisk,
        prevalence: Floats,
        crossed: Floats | None,
        falls: Sequence[tuple[float, Floats]],
    ) -> Floats:
        """The gains in the cohorts' last years, as many as the arguments hold.

        `crossed` is the levers' fall in the two shares, by cut-off, year and band. Each of `falls`
        is a share of the people, and their fall in BMI by year and row.
        """
        cohorts, first = self._cohorts, len(self._cohorts.people) - len(prevalence)
        segments, risks, prevented = self._onsets(risk, crossed, falls)
        diseases, cells = len(self._costs[0]), prevented.dies.shape[3:]
        gains = np.zeros((diseases + 3, len(prevalence), *cells), np.float32)
        fall = np.zeros((*prevalence.shape[1:3], *cells), np.float32)
        extra = np.zeros_like(fall[0])
        years = len(prevalence)
        acts_from = next((year for year in range(years) if prevented.falls_ill[year].any()), years)
        for year in range(acts_from, years):
            checkpoint()
            people, risks_now = cohorts.people[first + year], _in_rows(risks, year, segments)
            fall, extra = (cohorts.older(state, 0, first + year) for state in (fall, extra))
            baseline = disease_year(prevalence[year], risks_now, self._case_dies)
            fewer = disease_averted(
                baseline,
                prevalence[year],
                fall,
                risks_now,
                _in_rows(prevented, year, segments),
                self._case_dies,
            )
            gain = cohort_gain(
                extra, baseline, fewer, self._survival, self._disability, self._weights
            )
            # Those who are alive thanks to the policy can fall ill too.
            alive_thanks = people * extra
            new_cases = _over_rows(fewer.new_cases, people + alive_thanks)
            new_cases -= _over_rows(baseline.new_cases, alive_thanks)
            case_years = _over_rows(fewer.mid_year_prevalence, people * gain.policy_years)
            case_years -= _over_rows(baseline.mid_year_prevalence, people * gain.life_years)
            gains[:-3, year] = new_cases
            gains[-3, year] = _over_rows(gain.deaths, people)
            gains[-2, year] = _over_rows(gain.healthy_years, people)
            gains[-1, year] = _over_diseases(self._costs[0], new_cases)
            gains[-1, year] += _over_diseases(self._costs[1], case_years)
            fall, extra = fewer.end_prevalence, gain.end_extra
        return gains

    def _onsets(
        self, risk: MeanRisk, crossed: Floats | None, falls: Sequence[tuple[float, Floats]]
    ) -> tuple[Integers, Onset, Onset]:
        """Each row's segment, and by segment the baseline's onset and the part prevented.

        A segment is a run of rows that share a band and a dose, so most bands are one segment.
        """
        rows = self._cohorts.band_of_row
        is_new = np.diff(rows, prepend=-1) != 0
        for _, fall in falls:
            is_new[1:] |= (fall[:, 1:] != fall[:, :-1]).any(axis=(0, 2, 3, 4))
        bands = rows[is_new]

        def by_segment(values: Floats) -> Floats:
            return values if len(bands) == values.shape[-4] else values.take(bands, axis=-4)

        excess, slope, bend = map(by_segment, (risk.excess, risk.slope, risk.bend))
        curve = risk._replace(slope=slope, bend=bend)
        removed = sum(share * curve.removed(fall[:, None, is_new]) for share, fall in falls)
        if crossed is None:
            risk_fall = excess * removed
        else:
            moved = by_segment(risk.moved(crossed[:, :, None]))
            risk_fall = moved + (excess - moved) * removed

        def in_full(values: Floats) -> Floats:
            return np.ascontiguousarray(np.broadcast_to(by_segment(values), risk_fall.shape[1:]))

        per_risk = in_full(self._rates.incidence / self._nation_risk)
        fatality = Fatality(*map(in_full, self._fatality))
        incidence = (1 + excess) * per_risk
        risks = onset(incidence, fatality)
        prevented = onset_prevented(risks, incidence, risk_fall * per_risk, fatality)
        return np.cumsum(is_new) - 1, risks, prevented


def _in_rows(risks: Onset, year: int, rows: Integers) -> Onset:
    return Onset(*(values[year].take(rows, axis=1) for values in risks))


def _over_rows(per_person: Floats, people: Floats) -> Floats:
    return np.asarray(np.einsum("...ralg,ralg->...alg", per_person, people))


def _over_diseases(weights: Floats, values: Floats) -> Floats:
    return np.asarray(weights @ values.reshape(len(weights), -1)).reshape(values.shape[1:])
