"""One area's results without and with the policy."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from obesity_model._service.counts import Counts
from obesity_model._service.estimate import Estimate
from obesity_model._vocabulary import Floats

Pair = tuple[str, str]
Figure = Callable[[Counts], Floats]


@dataclass(frozen=True)
class Run:
    """The counts of the baseline or of the policy."""

    central: Counts
    drawn: Counts | None
    """One column for each draw, or None when there are no intervals."""


@dataclass(frozen=True)
class Outcome:
    """Figures come by year and age band, each with its interval where there are draws."""

    baseline: Run
    policy: Run

    def run(self, side: str) -> Run:
        """The run named "baseline" or "policy"."""
        return {"baseline": self.baseline, "policy": self.policy}[side]

    def side(self, side: str, figure: Figure) -> Estimate:
        """A figure of one run."""
        run = self.run(side)
        return Estimate.of(figure(run.central), figure(run.drawn) if run.drawn else None)

    def change(self, figure: Figure) -> Estimate:
        """Policy minus baseline, draw by draw."""
        return self.estimate(lambda baseline, policy: figure(policy) - figure(baseline))

    def avoided(self, figure: Figure) -> Estimate:
        """Baseline minus policy, draw by draw."""
        return self.estimate(lambda baseline, policy: figure(baseline) - figure(policy))

    def estimate(self, figure: Callable[[Counts, Counts], Floats]) -> Estimate:
        """A figure that needs the counts of both runs, the baseline's first."""
        baseline, policy = self.baseline, self.policy
        drawn = figure(baseline.drawn, policy.drawn) if baseline.drawn and policy.drawn else None
        return Estimate.of(figure(baseline.central, policy.central), drawn)

    def probability_above_one(self, side: str, sex: str, pair: Pair) -> Floats:
        """The share of draws in which the ratio is above 1; NaN without draws."""
        run = self.run(side)
        if run.drawn is None:
            return np.full(run.central.values.shape[1:3], np.nan)
        ratio = run.drawn.ratio(sex, pair)
        return np.asarray(np.where(np.isnan(ratio), np.nan, ratio > 1).mean(axis=-1))
