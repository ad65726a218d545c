"""Draw pairs of surveys from known rates, refit, and see how much of the truth comes back.

The pairs have the design of the urban surveys of 2005 and 2010.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from obesity_model._datasets.dataset import Dataset, tidy
from obesity_model._estimation.calibration import Calibration
from obesity_model._estimation.regression import DESIGN_EFFECT
from obesity_model._messages import Message
from obesity_model._model.measures import BandSums, measured
from obesity_model._model.state import Stocks
from obesity_model._model.transfers import by_category, by_cut_off, net_flows, net_rates
from obesity_model._service.engines import calibrated_engine
from obesity_model._service.estimate import Estimate
from obesity_model._validation.back_test import earlier_waves
from obesity_model._validation.comparison import Comparison, verdict
from obesity_model._validation.cross_validation import coverage_comparison
from obesity_model._vocabulary import CATEGORIES, Floats

PAIRS = 50
LARGEST_BIAS = 0.10
_SEED = 2015


@dataclass(frozen=True)
class Truth:
    """A made-up population from the first survey to the second."""

    shares: Floats
    """By year, category, age, smallest area and group."""
    people: Floats
    """On the same axes."""
    flows: Floats
    """By year, net flow (into overweight or obesity; into obesity), and then as `shares`."""


def recovery(pairs: int = PAIRS) -> dict[str, float]:
    """Mean relative bias of the national adult net rates, and coverage of departments' obesity."""
    real = calibrated_engine(earlier_waves()).calibration
    results = pd.DataFrame([_one_pair(real, pair) for pair in range(pairs)])
    return {**{str(name): float(mean) for name, mean in results.mean().items()}, "pairs": pairs}


def known_truth(real: Calibration, random: np.random.RandomState) -> Truth:
    """The real country and regions, with new departments that differ as much as the real ones.

    Cohorts move under constant rates, so the second survey need not lie on a fitted surface.
    """
    design, effects = real.design, real.effects(drawn=False)[..., 0].copy()
    local = np.array(["department" in term.factors for term in design.terms])[design.term_of]
    for regression, deviations in zip(effects, real.fit.standard_deviations, strict=True):
        deviation = np.array([deviations[term.component] for term in design.terms])[design.term_of]
        regression[local] = random.normal(0, deviation[local])
    surface = by_cut_off(real.regression.shares(replace(real.fit, effects=effects)))
    first, last = surface.reshape(2, 2, *real.grid.shape).swapaxes(0, 1)
    years = range(design.waves[0], design.waves[1] + 1)
    middle, step = (first + last) / 2, (last - first) / (len(years) - 1)
    rates = net_rates(middle - step / 2, middle + step / 2)
    path, flows = [first], []
    for elapsed in range(1, len(years)):
        flows.append(net_flows(path[-1], rates))
        entrants, moved = (first + elapsed * step)[:, :1], path[-1] + flows[-1]
        path.append(np.concatenate([entrants, moved[:, :-1]], axis=1))
    shares = np.stack([by_category(year) for year in path])
    totals = np.stack([real.demography.people_in(year)[None] for year in years])
    return Truth(shares, shares * totals, np.array(flows) * totals[:-1])


def drawn_surveys(real: Calibration, truth: Truth, random: np.random.RandomState) -> Dataset:
    """The real rows and sample sizes. Overlapping rows share respondents, as the real ones do."""
    dataset = real.dataset
    # The country's rows only repeat the sum of its regions'.
    rows = dataset.surveys[dataset.surveys["area"] != dataset.tree.root]
    respondents = real.regression.respondents.reshape(2, 1, -1)
    expected = truth.shares[[0, -1]].reshape(2, len(CATEGORIES), -1) * respondents
    counts = random.poisson(expected / DESIGN_EFFECT)
    covered = zip(rows["year"], real.grid.cells(rows), strict=True)
    sums = np.array(
        [counts[dataset.waves.index(year)][:, cells].sum(axis=1) for year, cells in covered]
    )
    reached = sums.any(axis=1)
    shares = sums[reached] / sums[reached].sum(axis=1, keepdims=True)
    surveys = rows[reached].assign(**dict(zip(CATEGORIES, shares.T, strict=True)))
    return replace(dataset, surveys=surveys, births=tidy("births"))


def _one_pair(real: Calibration, pair: int) -> dict[str, float]:
    random = np.random.RandomState([_SEED, pair])
    truth = known_truth(real, random)
    fitted = Calibration(drawn_surveys(real, truth, random))
    waves, band = real.dataset.waves, real.dataset.adults
    adults = (real.grid.ages >= band[0]) & (real.grid.ages <= band[1])
    sums = BandSums([band], fitted.grid.single_ages)

    true_flows, true_people = (
        values[:, :, adults].sum(axis=(0, 2, 3, 4)) for values in (truth.flows, truth.people[:-1])
    )
    states = fitted.chain(fitted.every_leaf).years(waves[-1] - 1, with_rates=True)
    lean, overweight, _, t1, t2, t3, t4 = (
        measured(states, ["flows"], sums)["flows"].reshape(7, -1).sum(axis=1)
    )
    rates = np.array([(t1 - t4) / lean, (t2 - t3) / overweight])
    bias = rates / (true_flows / true_people[:2]) - 1

    def obesity(drawn: bool) -> Floats:
        """By wave, department and draw."""
        chain = fitted.chain(fitted.every_leaf, drawn=drawn)
        stocks = (Stocks(chain.people(year), chain.schedule.shares(year)) for year in waves)
        people = np.stack([sums.people(wave).sum(axis=(1, 3)) for wave in stocks], axis=1)
        return np.asarray(people[2] / people.sum(axis=0))

    estimate = Estimate.of(obesity(drawn=False), obesity(drawn=True))
    by_department = truth.people[[0, -1]][:, :, adults].sum(axis=(2, 4))
    true = by_department[:, 2] / by_department.sum(axis=1)
    covered = ((estimate.low <= true) & (true <= estimate.high)).mean(axis=1)
    return {
        "bias_overweight": bias[0],
        "bias_obese": bias[1],
        "coverage_first": covered[0],
        "coverage_last": covered[1],
        "error_last": np.abs(estimate.value - true)[-1].mean(),
    }


def recovery_comparisons(figures: dict[str, float]) -> Iterator[Comparison]:
    """The figures of `recovery` against their targets, in percent."""
    pairs, (first, last) = figures["pairs"], earlier_waves().waves
    for name, rate in (
        ("bias_overweight", "not_overweight_to_overweight"),
        ("bias_obese", "overweight_to_obese"),
    ):
        item = Message("validation.bias", rate=Message(f"common.rate_{rate}"), pairs=pairs)
        yield item, 0.0, 100 * figures[name], verdict(abs(figures[name]) < LARGEST_BIAS)
    for name, year in (("coverage_first", first), ("coverage_last", last)):
        item = Message("validation.coverage", year=year, pairs=pairs)
        yield coverage_comparison(item, figures[name])
    item = Message("validation.recovery_error", year=last)
    yield item, np.nan, 100 * figures["error_last"], "reported"
