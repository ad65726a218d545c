"""Each area's GDP per capita, observed and then forecast."""

from functools import lru_cache

from obesity_model._datasets.dataset import Dataset
from obesity_model._estimation.gdp import GdpSeries, extended

__all__ = ["GdpSeries", "gdp_series"]


@lru_cache(maxsize=4)
def gdp_series(dataset: Dataset) -> dict[str, GdpSeries]:
    """By area code, for the areas that the dataset has GDP for."""
    return {
        str(area): extended(rows["year"].to_numpy(), rows["gdp_per_capita"].to_numpy())
        for area, rows in dataset.gdp.groupby("area")
    }
