"""A rolling-origin back-test: each wave in turn is the last known, and the rest are forecast."""

import math
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

from obesity_model._datasets.dataset import Dataset
from obesity_model._messages import InputError
from obesity_model._service.cache import shared
from obesity_model._service.hindcast import FIGURES, MEASURES, forecasts
from obesity_model._vocabulary import AgeRange, age_label
from obesity_model._workload import heavy

__all__ = ["BackTest", "Dataset", "back_test", "can_backtest", "quick_back_test", "scores"]

_FEWEST_WAVES = 3
_QUICK_ORIGINS = 3


@dataclass(frozen=True)
class BackTest:
    """Forecasts from every origin, as `hindcast.forecasts` gives them."""

    forecasts: pd.DataFrame

    @property
    def ages(self) -> AgeRange:
        """Those of the survey rows that were scored."""
        return int(self.forecasts["age_from"].min()), int(self.forecasts["age_to"].max())

    @property
    def origins(self) -> list[int]:
        """The last wave of each fit."""
        return sorted(set(self.forecasts["last_wave"].tolist()))

    @property
    def years_ahead(self) -> tuple[int, int]:
        """The shortest and longest forecasts."""
        ahead = self.forecasts["year"] - self.forecasts["last_wave"]
        return int(ahead.min()), int(ahead.max())

    @property
    def scores(self) -> pd.DataFrame:
        """One row for each measure and kind of figure."""
        return scores(self.forecasts)


def can_backtest(dataset: Dataset) -> bool:
    """Whether it has two waves to fit and another to forecast."""
    return len(dataset.waves) >= _FEWEST_WAVES


def back_test(
    dataset: Dataset,
    ages: AgeRange | None = None,
    years_ahead: tuple[int, int] | None = None,
    most_origins: int | None = None,
) -> BackTest:
    """By default at the ages of the key figures, from every origin.

    With `most_origins`, that many are spaced evenly from the first to the last.
    """
    waves, ages, (fewest, most) = (
        dataset.waves,
        ages or dataset.adults,
        years_ahead or (1, math.inf),
    )
    if not can_backtest(dataset):
        raise InputError("backtest.too_few_waves", years=", ".join(map(str, waves)))
    plans = [
        (waves[: last + 1], later)
        for last in range(1, len(waves))
        if (later := [year for year in waves[last + 1 :] if fewest <= year - waves[last] <= most])
    ]
    if not plans:
        possible = sorted({later - origin for origin, later in combinations(waves[1:], 2)})
        listed = ", ".join(map(str, possible))
        raise InputError("backtest.none_ahead", field="years-ahead", possible=listed)
    if most_origins and len(plans) > most_origins:
        plans = [plans[round(place)] for place in np.linspace(0, len(plans) - 1, most_origins)]
    table = pd.concat([forecasts(dataset, *plan, ages) for plan in plans], ignore_index=True)
    if table.empty or table["no_change"].isna().all():
        raise InputError("backtest.no_rows", ages=age_label(ages))
    return BackTest(table)


def quick_back_test(dataset: Dataset) -> BackTest:
    """For a page: from at most three origins, and shared between workers."""

    def columns() -> dict[str, list[object]]:
        heavy("fit")
        table = back_test(dataset, most_origins=_QUICK_ORIGINS).forecasts
        return {name: table[name].tolist() for name in table.columns}

    return BackTest(pd.DataFrame(shared(["backtest", dataset.fingerprint], columns)))


def scores(table: pd.DataFrame) -> pd.DataFrame:
    """Means over forecasts, as fractions. Errors are absolute, except for `bias`.

    A figure that no fitted wave surveyed is left out, so that all rules meet the same cases.
    """
    table = table[table["no_change"].notna()]
    surveyed = table["surveyed"]
    each = pd.DataFrame(
        {
            "measure": pd.Categorical(table["measure"], MEASURES[::-1]),
            "figure": pd.Categorical(table["figure"], FIGURES),
            "error": (table["forecast"] - surveyed).abs(),
            "no_change_error": (table["no_change"] - surveyed).abs(),
            "straight_line_error": (table["straight_line"] - surveyed).abs(),
            # The mean absolute value of a normal error: what a perfect forecast would score.
            "survey_noise": table["standard_error"] * math.sqrt(2 / math.pi),
            "bias": table["forecast"] - surveyed,
            "coverage": table["covered"].astype(float),
            "width": table["forecast_high"] - table["forecast_low"],
        }
    ).groupby(["measure", "figure"], observed=True)
    means = pd.concat([each.size().rename("forecasts"), each.mean()], axis=1)
    return means.reset_index().astype({"measure": str, "figure": str})
