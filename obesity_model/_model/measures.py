"""What can be measured of a chain, summed over bands of age. One pass gives any set of measures."""

from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from typing import Literal

import numpy as np

from obesity_model._model.levers import age_overlap
from obesity_model._model.state import Stocks, YearState
from obesity_model._model.transfers import SOURCE, by_category
from obesity_model._vocabulary import AgeRange, Floats

Measure = Literal["people", "flows", "reach"]


class BandSums:
    """Adds up the cells of a chain within bands of age, which may overlap."""

    def __init__(self, bands: Sequence[AgeRange], ages: Sequence[AgeRange]) -> None:
        """`ages` are the chain's own: single years, or five-year groups."""
        self._overlap = np.stack([age_overlap(band, ages) for band in bands])
        # Runs of ages that lie in the same bands are summed once, and those in none are skipped.
        edges = np.flatnonzero(np.diff(self._overlap, prepend=-1, append=-1).any(axis=0)).tolist()
        self._runs = [slice(*ends) for ends in pairwise(edges) if self._overlap[:, ends[0]].any()]
        self._in_band = self._overlap[:, [run.start for run in self._runs]]
        # Counted from the oldest, since a chain may have dropped its youngest cohorts.
        self._runs = [
            slice(run.start - len(ages), run.stop - len(ages) or None) for run in self._runs
        ]

    def __call__(self, people: Floats, per_person: Floats) -> Floats:
        """People times each of a stack of values, by value, band, area, group and draw."""
        count, ages, *cells, draws = per_person.shape
        values = per_person.reshape(count, ages, -1, draws)
        weights = people.reshape(ages, -1).astype(per_person.dtype, copy=False)
        by_run = np.empty((count, len(self._runs), *values.shape[2:]), per_person.dtype)
        for index, run in enumerate(self._runs):
            if draws == 1:
                np.einsum(
                    "ac,vac->vc", weights[run], values[:, run, :, 0], out=by_run[:, index, :, 0]
                )
            else:
                # One small product for each area and group reads the draws once, with no copy.
                by_cell = values[:, run].swapaxes(1, 2)
                np.matmul(weights[run].T[:, None], by_cell, out=by_run[:, index, :, None])
        summed = self._in_band.astype(by_run.dtype) @ by_run.reshape(
            count, len(self._runs), values[0, 0].size
        )
        return np.asarray(summed).reshape(count, -1, *cells, draws)

    def people(self, stocks: Stocks) -> Floats:
        """People by category, band, area, group and draw."""
        above = self(stocks.people, stocks.shares)
        ages = len(stocks.people)
        everyone = self._overlap[:, -ages:] @ stocks.people.reshape(ages, -1)
        counts = np.empty((3, *above.shape[1:]), above.dtype)
        counts[0], counts[1:] = everyone.reshape(*above.shape[1:-1], 1), above
        counts[:2] -= above
        # Rounding alone can take an emptied category a hair under zero.
        return np.asarray(np.maximum(counts, 0, out=counts))


def _people(state: YearState, sums: BandSums) -> Floats:
    """People in each of the three categories."""
    return sums.people(state.stocks)


def _flows(state: YearState, sums: BandSums) -> Floats:
    """The baseline's people in each category, and then the four rates times those at risk."""
    assert state.baseline and state.rates  # noqa: PT018
    # Weighting by the baseline keeps the average of an untouched rate the same under a policy.
    # The small addition keeps the rate of an empty category.
    at_risk = np.maximum(by_category(state.baseline.shares), 0) + 1e-12
    flows = [rate * at_risk[source] for rate, source in zip(state.rates, SOURCE, strict=True)]
    return sums(state.baseline.people, np.stack([*at_risk, *flows]))


def _reach(state: YearState, sums: BandSums) -> Floats:
    """The people whom the levers reach."""
    people = state.stocks.people
    return sums(people, np.broadcast_to(state.levers.reached(state.year), people.shape)[None])


MEASURES: dict[Measure, Callable[[YearState, BandSums], Floats]] = {
    "people": _people,
    "flows": _flows,
    "reach": _reach,
}


def measured(
    states: Iterable[YearState], measures: Sequence[Measure], sums: BandSums
) -> dict[Measure, Floats]:
    """Each measure by its own first axis, year, band, area, group and draw.

    "flows" needs a run that was asked for its rates.
    """
    years = [[MEASURES[measure](state, sums) for measure in measures] for state in states]
    return {
        measure: np.stack(series, axis=1)
        for measure, series in zip(measures, zip(*years, strict=True), strict=True)
    }
