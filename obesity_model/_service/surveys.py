"""What the surveys alone say of the chosen population, with their sampling error."""

from dataclasses import dataclass

import numpy as np

from obesity_model._service.counts import PARTS
from obesity_model._service.estimate import Z_90, Estimate
from obesity_model._service.projection import Projection
from obesity_model._vocabulary import Floats


@dataclass(frozen=True)
class Surveyed:
    """A direct estimate for each survey year that covers the chosen population."""

    years: list[int]
    estimate: Estimate


def surveyed_share(projection: Projection, category: str, ses: str) -> Surveyed:
    """With Wilson's interval, which holds for small samples too."""
    waves = _waves(projection, category, ses)
    share, size = np.array(list(waves.values())).reshape(-1, 2).T
    extra = Z_90**2 / size
    centre = (share + extra / 2) / (1 + extra)
    half = np.sqrt(extra * share * (1 - share) + extra**2 / 4) / (1 + extra)
    return Surveyed(list(waves), Estimate(share, centre - half, centre + half))


def surveyed_ratio(projection: Projection) -> Surveyed:
    """The ratio of obesity between the two SES groups, with Katz's 90% interval on its log."""
    assert projection.pair
    top, bottom = (_waves(projection, "obese", ses) for ses in projection.pair)
    years = [year for year in top if year in bottom and top[year][0] and bottom[year][0]]
    values: Floats = np.array([[top[year], bottom[year]] for year in years]).reshape(-1, 2, 2)
    share, size = values[..., 0], values[..., 1]
    error_factor = np.exp(Z_90 * np.sqrt(((1 - share) / (share * size)).sum(axis=1)))
    ratio = share[:, 0] / share[:, 1]
    return Surveyed(years, Estimate(ratio, ratio / error_factor, ratio * error_factor))


def _waves(projection: Projection, category: str, ses: str) -> dict[int, tuple[float, float]]:
    direct = projection.calibrated.direct
    return {
        point.year: (min(1.0, float(point.shares[PARTS[category]].sum())), point.effective_size)
        for point in direct.points(
            projection.area, projection.sex, ses, projection.ages, projection.zone
        )
    }
