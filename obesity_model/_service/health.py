"""A projection's diseases, deaths, DALYs and care costs, and what its policy is worth."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from obesity_model._datasets.groups import Groups
from obesity_model._datasets.health import TOTALS, YOUNGEST_AGE, default_inputs
from obesity_model._messages import InputError, Message
from obesity_model._model.levers import strength
from obesity_model._service.estimate import Estimate
from obesity_model._service.health_runs import HealthRuns
from obesity_model._service.projection import Projection
from obesity_model._vocabulary import ALL, OLDEST_AGE, Floats, Integers, age_label

PARTS = ("baseline", "attributable", "averted")
_NAMED = ("diabetes", "ihd", "stroke", *TOTALS)


def outcome_label(outcome: str) -> Message:
    """A disease that a host has added goes by the name in its table."""
    if outcome in _NAMED:
        return Message(f"health.outcome_{outcome}")
    return Message("health.new_cases_of", disease=outcome.replace("_", " "))


@dataclass(frozen=True)
class HealthOutcome:
    """One area's adults in the scenario's zone. An unknown label raises."""

    outcomes: tuple[str, ...]
    years: Integers
    groups: Groups
    central: Floats
    """By part, outcome, year, group and draw."""
    drawn: Floats | None
    discount: Floats
    """What one unit in each year is worth in the year that the policy starts."""
    adults: Floats
    """By year and group."""

    def people(self, sex: str = ALL, ses: str = ALL) -> Floats:
        """Adults by year."""
        return np.asarray(self.adults @ self.groups.select(sex=sex, ses=ses))

    def yearly(self, part: str, outcome: str, sex: str = ALL, ses: str = ALL) -> Estimate:
        """One of `PARTS` by year, undiscounted."""
        return Estimate.of(*self._series(part, outcome, sex, ses))

    def total(
        self,
        outcome: str,
        sex: str = ALL,
        ses: str = ALL,
        *,
        through: int | None = None,
        discounted: bool = False,
        per_100k: bool = False,
    ) -> Estimate:
        """What is averted in all the years up to one. `per_100k` is of that year's adults."""
        counted = self.years <= (self.years[-1] if through is None else max(through, self.years[0]))
        weights = counted * (self.discount if discounted else 1.0)
        if per_100k:
            weights = weights * 1e5 / (self.people(sex, ses)[counted][-1] or np.nan)
        return Estimate.of(*self.summed(outcome, weights, sex, ses))

    def summed(
        self, outcome: str, weights: Floats, sex: str = ALL, ses: str = ALL
    ) -> tuple[Floats, Floats | None]:
        """What is averted, weighted by year: the central figure, and each draw's."""
        central, drawn = self._series("averted", outcome, sex, ses)
        return weights @ central, None if drawn is None else weights @ drawn

    def _series(self, part: str, outcome: str, sex: str, ses: str) -> tuple[Floats, Floats | None]:
        position = PARTS.index(part), self.outcomes.index(outcome)
        chosen = self.groups.select(sex=sex, ses=ses).astype(float)
        drawn = None if self.drawn is None else chosen @ self.drawn[position]
        return chosen @ self.central[position], drawn


def unavailable(projection: Projection) -> Message | None:
    """Why there are no health results, if there are none."""
    if projection.is_published:
        return Message("health.not_published")
    if not projection.counted:
        return Message("health.needs_head_counts")
    if projection.dataset.ages[1] < YOUNGEST_AGE:
        return Message("health.needs_adults", age=YOUNGEST_AGE)
    return None


def health_runs(projection: Projection) -> HealthRuns:
    """The life table's runs for a projection, or `InputError` if it can have none."""
    if reason := unavailable(projection):
        raise InputError(reason.key, field="health", **reason.values)
    query = projection.query(((YOUNGEST_AGE, OLDEST_AGE),))
    return HealthRuns(
        projection.calibrated, projection.health_inputs, query, projection.lever_start
    )


def health(projection: Projection) -> HealthOutcome:
    """The chosen area's results, with draws if the projection has intervals."""
    return projection.remembered("health", lambda: area_health(projection, projection.area))


def area_health(projection: Projection, area: str) -> HealthOutcome:
    """As `health`, for any one area."""
    runs = health_runs(projection)
    drawn = projection.drawn(area, lambda: runs.ready_draws(area), lambda: runs.draws(area))
    return _outcome(projection, area, runs.central([area])[0], drawn)


def health_by_area(projection: Projection, areas: Sequence[str]) -> list[HealthOutcome]:
    """Central estimates alone, from one run."""
    results = health_runs(projection).central(areas)
    return [_outcome(projection, *pair, None) for pair in zip(areas, results, strict=True)]


def _outcome(
    projection: Projection, area: str, central: Floats, drawn: Floats | None
) -> HealthOutcome:
    engine, runs = projection.calibrated, health_runs(projection)
    adults = engine.central([area], runs.query.baseline)[0].values.sum(axis=0)[:, 0, :, 0]
    waited = np.maximum(projection.years - _base_year(projection), 0)
    discount = (1 + projection.scenario.discount_rate) ** -waited.astype(float)
    outcomes = runs.inputs.outcomes
    return HealthOutcome(
        outcomes, projection.years, engine.groups, central, drawn, discount, adults
    )


def _base_year(projection: Projection) -> int:
    start = projection.query().start
    return max(start or projection.scenario.end_year, int(projection.years[0]))


def yearly_cost(projection: Projection) -> Floats:
    """What the user says the policy costs in each year; NaN if they have not said.

    What is in force in the end year shows only after it, and so is not paid for.
    """
    scenario, years = projection.scenario, projection.years
    if scenario.cost_per_person is None and scenario.cost_per_year is None:
        return np.full(len(years), np.nan)
    acting = [*scenario.levers, *(policy for policy in scenario.policies if policy.size)]
    in_force = [any(strength(target, year) for target in acting) for year in years.tolist()]
    cost = np.array(in_force) * (scenario.cost_per_year or 0.0)
    if scenario.cost_per_person is not None:
        cost = cost + people_reached(projection) * scenario.cost_per_person
    return np.asarray(cost * (years < scenario.end_year))


def people_reached(projection: Projection) -> Floats:
    """By year, of any age and sex. NaN without head counts."""
    reach = projection.outcome([projection.covered_ages], "reach").policy.central
    return np.asarray(reach.people()[:, 0, 0] * (1.0 if projection.counted else np.nan))


@dataclass(frozen=True)
class Appraisal:
    """Totals to the end year for both sexes, discounted to `base_year`. Money is in 2024 pesos."""

    dalys: Estimate
    savings: Estimate
    """In the direct care of the diseases."""
    cost: float
    """NaN if the user has given none, and then so are the next three."""
    net_cost: Estimate
    """Negative if the policy saves more than it costs."""
    cost_per_daly: Estimate
    """NaN if no DALYs are averted."""
    probability_cost_effective: float
    """The share of draws in which the net cost is within the threshold; NaN without draws."""
    break_even_cost: Estimate
    """The cost at which the policy would just meet the threshold."""
    threshold: float
    discount_rate: float
    base_year: int


def appraisal(projection: Projection) -> Appraisal:
    """The chosen area's gains set against the policy's cost, draw by draw."""
    result, threshold = health(projection), projection.health_inputs.threshold
    cost = float(yearly_cost(projection) @ result.discount)
    dalys, savings = (result.summed(name, result.discount) for name in ("dalys", "cost"))

    def estimate(figure: Callable[[Floats, Floats], Floats]) -> Estimate:
        drawn = None if dalys[1] is None or savings[1] is None else figure(dalys[1], savings[1])
        return Estimate.of(figure(dalys[0], savings[0]), drawn)

    def per_daly(gained: Floats, saved: Floats) -> Floats:
        """A draw that gains nothing is dearer than any other."""
        dearest = np.full_like(gained, np.nan)
        return np.asarray(np.divide(cost - saved, gained, out=dearest, where=gained > 0))

    probability = np.nan
    if dalys[1] is not None and savings[1] is not None and np.isfinite(cost):
        probability = float(np.mean(savings[1] + threshold * dalys[1] > cost))
    return Appraisal(
        dalys=Estimate.of(*dalys),
        savings=Estimate.of(*savings),
        cost=cost,
        net_cost=estimate(lambda _, saved: cost - saved),
        cost_per_daly=estimate(per_daly),
        probability_cost_effective=probability,
        break_even_cost=estimate(lambda gained, saved: saved + threshold * gained),
        threshold=threshold,
        discount_rate=projection.scenario.discount_rate,
        base_year=_base_year(projection),
    )


def health_notes(projection: Projection) -> list[Message]:
    """What the health results leave out or borrow. There are none without such results."""
    if unavailable(projection):
        return []
    inputs, dataset = projection.health_inputs, projection.dataset
    is_shipped = "diseases.csv" not in inputs.replaced
    notes = (
        [Message("health.three_diseases"), Message("health.derived_rates")] if is_shipped else []
    )
    if inputs.replaced:
        notes.append(Message("health.replaced_tables", files=", ".join(inputs.replaced)))
    notes += borrowed_rates(projection)
    if dataset.ages[0] > YOUNGEST_AGE or dataset.ages[1] < OLDEST_AGE:
        first = max(dataset.ages[0], YOUNGEST_AGE)
        notes.append(Message("health.some_ages", ages=age_label((first, dataset.ages[1]))))
    if projection.scenario.intervenes:
        notes.append(Message("health.later_gains", year=projection.scenario.end_year))
    return notes


def borrowed_rates(projection: Projection) -> list[Message]:
    """The notice that another population is being given Colombia's rates, if it is."""
    is_given = projection.health_inputs is not default_inputs()
    has_local_rates = is_given and "diseases.csv" in projection.health_inputs.replaced
    if projection.dataset.is_colombian or has_local_rates or unavailable(projection):
        return []
    return [Message("health.colombian_rates")]
