"""One year of either chain, and what can be recorded of it."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np

from obesity_model._model.levers import Policy, age_overlap
from obesity_model._model.transfers import SOURCE, Rates
from obesity_model._vocabulary import AgeRange, Floats

Record = Literal["people", "flows", "reach"]


class Moment(NamedTuple):
    year: int
    people: Floats
    baseline: Floats
    """The people without the policy, if the run was asked to keep them."""
    rates: Rates
    """Those in force during the year that follows."""
    policy: Policy

    def measures(self, record: Record) -> Floats:
        """People by category; or the baseline's people and then four flows; or people reached."""
        if record == "people":
            return self.people
        if record == "reach":
            return np.asarray(self.people.sum(axis=0) * self.policy.reached(self.year))[None]
        # Weighting by the baseline keeps the average of an untouched rate the same under a policy.
        # The small addition keeps the rate of an empty category.
        weights = self.baseline + 1e-12 * self.baseline.sum(axis=0)
        flows = [rate * weights[source] for rate, source in zip(self.rates, SOURCE, strict=True)]
        return np.stack([*weights, *flows])


def recorded(
    moments: Iterable[Moment], record: Record, bands: Sequence[AgeRange], ages: Sequence[AgeRange]
) -> Floats:
    """By measure, year and age band, and then the chain's own further axes."""
    return np.stack(list(each_recorded(moments, record, bands, ages)), axis=1)


def each_recorded(
    moments: Iterable[Moment], record: Record, bands: Sequence[AgeRange], ages: Sequence[AgeRange]
) -> Iterator[Floats]:
    overlap = np.stack([age_overlap(band, ages) for band in bands])
    for moment in moments:
        values = moment.measures(record)
        summed = overlap.astype(values.dtype) @ values.reshape(*values.shape[:2], -1)
        yield summed.reshape(len(values), len(bands), *values.shape[2:])
