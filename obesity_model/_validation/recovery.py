"""Draw pairs of surveys from known rates, refit, and see how much of the truth comes back."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from obesity_model._datasets.dataset import Dataset, tidy
from obesity_model._estimation.calibration import Calibration
from obesity_model._estimation.regression import DESIGN_EFFECT, Fit
from obesity_model._model.measures import BandSums, measured
from obesity_model._model.transfers import net_rates
from obesity_model._service.estimate import Estimate
from obesity_model._vocabulary import CATEGORIES, Floats

PAIRS = 50
_SEED = 2015


@dataclass(frozen=True)
class Truth:
    shares: Floats
    """By year, category, age, smallest area, sex and SES group."""
    people: Floats
    """On the same axes."""
    flows: Floats
    """By year, net flow (into overweight or obesity; into obesity), and then as `shares`."""


def recovery(real: Calibration, pairs: int = PAIRS) -> dict[str, float]:
    """Mean relative bias of the national adult net rates, and coverage of departments' obesity."""
    results = pd.DataFrame([_one_pair(real, pair) for pair in range(pairs)])
    return {**{str(name): float(mean) for name, mean in results.mean().items()}, "pairs": pairs}


def known_truth(real: Calibration, random: np.random.RandomState) -> Truth:
    """The real country and regions, with new departments that differ as much as the real ones.

    Cohorts move under constant rates, so the second survey need not lie on a fitted surface.
    """
    design, effects = real.design, real.fit.effects.copy()
    local = np.array(["department" in term.factors for term in design.terms])[design.term_of]
    for own, spreads in zip(effects, real.fit.spreads, strict=True):
        spread = np.array([spreads[term.spread] for term in design.terms])[design.term_of]
        own[local] = random.normal(0, spread[local])
    surface = real.regression.shares(Fit(effects, real.fit.spreads))
    first, last = surface.reshape(len(CATEGORIES), 2, *real.grid.shape).swapaxes(0, 1)
    span = design.waves[1] - design.waves[0]
    middle, step = (first + last) / 2, (last - first) / span
    t1, t2, t3, t4 = net_rates(middle - step / 2, middle + step / 2)
    shares, flows = [first], []
    for year in range(1, span + 1):
        lean, overweight, obese = shares[-1]
        gained, fattened = t1 * lean - t4 * overweight, t2 * overweight - t3 * obese
        moved = np.stack([lean - gained, overweight + gained - fattened, obese + fattened])
        shares.append(np.concatenate([(first + year * step)[:, :1], moved[:, :-1]], axis=1))
        flows.append([gained, fattened])
    years = real.chain(real.every_leaf, "surveys").years(design.waves[1])
    totals = np.stack([moment.people.sum(axis=0)[None, ..., 0] for moment in years])
    return Truth(np.stack(shares), np.stack(shares) * totals, np.array(flows) * totals[:-1])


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
        [counts[dataset.waves.index(year)][:, own].sum(axis=1) for year, own in covered]
    )
    reached = sums.any(axis=1)
    shares = sums[reached] / sums[reached].sum(axis=1, keepdims=True)
    surveys = rows[reached].assign(**dict(zip(CATEGORIES, shares.T, strict=True)))
    return replace(dataset, surveys=surveys, births=tidy("births"), headline=tidy("headline"))


def _one_pair(real: Calibration, pair: int) -> dict[str, float]:
    random = np.random.RandomState([_SEED, pair])
    truth = known_truth(real, random)
    fitted = Calibration(drawn_surveys(real, truth, random))
    (first, last), band = real.dataset.waves, real.dataset.adults
    adults = (real.grid.ages >= band[0]) & (real.grid.ages <= band[1])

    true_flows, true_people = (
        own[:, :, adults].sum(axis=(0, 2, 3, 4, 5)) for own in (truth.flows, truth.people[:-1])
    )
    moments = fitted.chain(fitted.every_leaf, "surveys").years(last - 1)
    sums = (
        measured(moments, ["flows"], BandSums([band], fitted.grid.single_ages))["flows"]
        .reshape(7, -1)
        .sum(axis=1)
    )
    lean, overweight, _, t1, t2, t3, t4 = sums
    rates = np.array([(t1 - t4) / lean, (t2 - t3) / overweight])
    bias = rates / (true_flows / true_people[:2]) - 1

    def obesity(leaves: list[int], drawn: bool) -> Floats:
        moments = fitted.chain(leaves, "surveys", drawn=drawn).years(last)
        people = measured(moments, ["people"], BandSums([band], fitted.grid.single_ages))[
            "people"
        ].sum(axis=(2, 4, 5))
        return np.asarray(people[2] / people.sum(axis=0))

    draws = np.concatenate([obesity([leaf], True) for leaf in fitted.every_leaf], axis=1)
    estimate = Estimate.of(obesity(fitted.every_leaf, False), draws)
    by_department = truth.people[:, :, adults].sum(axis=(2, 4, 5))
    true = by_department[:, 2] / by_department.sum(axis=1)
    covered = ((estimate.low <= true) & (true <= estimate.high)).mean(axis=1)
    return {
        "bias_overweight": bias[0],
        "bias_obese": bias[1],
        "coverage_first": covered[0],
        "coverage_last": covered[last - first],
        "error_last": np.abs(estimate.value - true)[-1].mean(),
    }
