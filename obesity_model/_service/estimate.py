"""A figure with its 90% interval."""

from collections.abc import Iterable
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

import numpy as np

from obesity_model._vocabulary import Floats

QUANTILES = (0.05, 0.95)
Z_90 = NormalDist().inv_cdf(QUANTILES[1])
"""Half the width of a normal 90% interval, in standard errors."""


@dataclass(frozen=True)
class Estimate:
    """`low` and `high` are NaN where there is no interval. Indexing applies to all three."""

    value: Any
    low: Any
    high: Any

    @classmethod
    def of(cls, point: Floats, drawn: Floats | None) -> "Estimate":
        """From arrays whose last axis is the draw."""
        value = point[..., 0][()]
        if drawn is None:
            return cls(value, value * np.nan, value * np.nan)
        ordered = np.sort(drawn, axis=-1)
        low, high = (_quantile(ordered, part) for part in QUANTILES)
        # A net rate near zero is skewed, and its estimate can fall just outside the quantiles.
        return cls(value, np.minimum(low, value), np.maximum(high, value))

    @classmethod
    def stack(cls, estimates: Iterable["Estimate"]) -> "Estimate":
        """Single figures as one of arrays."""
        rows = [(estimate.value, estimate.low, estimate.high) for estimate in estimates]
        return cls(*np.array(rows, dtype=float).T)

    def __getitem__(self, index: Any) -> "Estimate":
        return Estimate(self.value[index], self.low[index], self.high[index])

    @property
    def has_interval(self) -> bool:
        """Whether any of its figures has one."""
        return bool(np.isfinite(self.low).any())

    def columns(self, name: str) -> dict[str, Any]:
        """The three columns of a table, named as released."""
        return {name: self.value, f"{name}_low": self.low, f"{name}_high": self.high}


def _quantile(ordered: Floats, part: float) -> Floats:
    """At rank part × (n + 1), which leaves that part of the distribution below on average."""
    below, rest = divmod(part * (ordered.shape[-1] + 1) - 1, 1)
    lower, upper = ordered[..., int(below)], ordered[..., int(below) + 1]
    return np.asarray(lower * (1 - rest) + upper * rest)
