"""What can be measured of a chain, summed over bands of age. One pass gives any set of measures."""

from collections.abc import Callable, Iterable, Sequence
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

    def __call__(self, people: Floats, per_person: Floats) -> Floats:
        """People times each of a stack of values, by value, band, area, group and draw."""
        count, ages, *cells, draws = per_person.shape
        if draws == 1:
            summed = self._overlap @ (per_person * people).reshape(count, ages, -1)
        else:
            # One small product for each area and group reads the draws once and copies nothing.
            weights = (self._overlap * people.reshape(ages, -1).T[:, None]).astype(per_person.dtype)
            by_cell = per_person.reshape(count, ages, -1, draws).swapaxes(1, 2)
            summed = (weights @ by_cell).swapaxes(1, 2)
        return np.asarray(summed).reshape(count, -1, *cells, draws)

    def people(self, stocks: Stocks) -> Floats:
        """People by category, band, area, group and draw."""
        excess, obese = self(stocks.people, stocks.shares)
        everyone = self._overlap @ stocks.people.reshape(len(stocks.people), -1)
        everyone = everyone.reshape(*excess.shape[:-1], 1).astype(excess.dtype)
        counts = np.stack([everyone - excess, excess - obese, obese])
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
