"""The data of one area, as either method's engine holds them. No result is taken from a run."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from obesity_model._datasets.paper_layout import AGE_GROUPS
from obesity_model._messages import InputError
from obesity_model._model.cohorts import Hazards
from obesity_model._model.levers import LeverSet
from obesity_model._scenario.schema import Lever
from obesity_model._service.engines import published_engine
from obesity_model._service.projection import Projection
from obesity_model._vocabulary import ALL, LAST_YEAR, AgeRange, Floats

_SEX_NAMES = {"male": "men", "female": "women", ALL: "all"}


@dataclass(frozen=True)
class Group:
    """One sex and SES group. A series by year starts in the first year, and its end holds."""

    sex: str
    ses: str
    people: Floats
    """By category and age, in the first year."""
    rates: Floats
    """By year, rate and age."""
    mortality: Floats
    """By age: a yearly rate in the published method, a risk in the calibrated one."""
    entrant_shares: Floats
    """By year and category."""
    reaches: tuple[float, ...]
    """The part of the group that each lever covers, ages aside."""

    @property
    def name(self) -> str:
        return _SEX_NAMES[self.sex] + ("" if self.ses == ALL else f"_{self.ses}")


@dataclass(frozen=True)
class Population:
    ages: Sequence[AgeRange]
    groups: list[Group]
    fertility: Floats | None
    """By year. Without it, as many enter each year as in the first."""
    fades_from: int | None = None
    hazards: Hazards | None = None


def published_population(projection: Projection) -> Population:
    engine, area = published_engine(), projection.area
    chain, tables = engine.chain, engine.chain.tables
    units, reaches = tables.units_of(area), _reaches(projection, chain.policy)
    groups = []
    for sex, ses in product(engine.sexes(area) or (ALL,), engine.ses_groups(area)):
        unit = units[sex, ses]
        groups.append(
            Group(
                sex,
                ses,
                tables.people[..., unit],
                np.array(chain.rates)[None, ..., unit],
                tables.mortality[:, unit],
                tables.births[None, :, unit],
                tuple(0.0 if own is None else float(own[unit]) for own in reaches),
            )
        )
    return Population(AGE_GROUPS, groups, tables.fertility[:, unit])


def calibrated_population(projection: Projection) -> Population:
    scenario, calibration = projection.scenario, projection.calibrated.calibration
    demography, grid = calibration.demography, calibration.grid
    leaf = _only_leaf(projection)
    # The fading trend starts from the recent one; the file's own equations do the fading.
    chain = calibration.chain([leaf], "recent" if scenario.trend == "fading" else scenario.trend)
    schedule, years = chain.schedule, range(demography.first_year, LAST_YEAR + 1)
    people = demography.people[:, [leaf], ..., None] * schedule.first_shares()
    rates = np.array([schedule.rates(year, people) for year in years])
    # Those who enter during a year are first counted in the next.
    entrant_shares = np.array([schedule.entrant_shares(year + 1) for year in years])
    reaches = _reaches(projection, chain.policy)
    groups = [
        Group(
            sex,
            ses,
            people[..., 0, i, j, 0],
            rates[..., 0, i, j, 0],
            1 - demography.survival[:, leaf, i, j],
            entrant_shares[..., 0, i, j, 0],
            tuple(0.0 if own is None else float(own[0, i, j, 0]) for own in reaches),
        )
        for (i, sex), (j, ses) in product(enumerate(grid.sexes), enumerate(grid.ses_groups))
        if demography.people[:, leaf, :, j].any()
    ]
    return Population(
        calibration.single_ages,
        groups,
        None if demography.fertility is None else demography.fertility[:, leaf],
        calibration.outlook(scenario.trend).fades_from,
        calibration.hazards if projection.mortality_by_bmi else None,
    )


def _only_leaf(projection: Projection) -> int:
    tree, area = projection.tree, projection.area
    first, *others = tree.leaves_of(area)
    if others:
        own_data = not projection.dataset.is_built_in
        key = "xmile.one_smallest_area" if own_data else "xmile.one_department"
        raise InputError(key, field="area", code=first, name=tree.names[first])
    return tree.leaves.index(first)


def _reaches(
    projection: Projection, policy: Callable[[Sequence[Lever]], LeverSet]
) -> list[Floats | None]:
    """What each lever covers at any one age; None if it reaches nobody."""
    ageless = (lever.model_copy(update={"ages": None}) for lever in projection.scenario.levers)
    found = (policy([lever]).reaches for lever in ageless)
    return [own[0][1][0] if own else None for own in found]
