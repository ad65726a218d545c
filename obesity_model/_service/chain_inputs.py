"""What one area's aging chain starts from, for a program that is to run the chain by itself."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from obesity_model._datasets.paper_layout import AGE_GROUPS, GROUP_YEARS
from obesity_model._datasets.people import FERTILE_AGES
from obesity_model._messages import InputError
from obesity_model._model.cohorts import Hazards
from obesity_model._model.levers import age_overlap
from obesity_model._model.published import STEPS_PER_YEAR
from obesity_model._model.transfers import by_category
from obesity_model._scenario.schema import Lever
from obesity_model._service.projection import Projection
from obesity_model._service.published_engine import published_engine
from obesity_model._vocabulary import ALL, LAST_YEAR, AgeRange, Floats

__all__ = ["FERTILE_AGES", "GROUP_YEARS", "ChainInputs", "GroupInputs", "chain_inputs"]

# In a closed population the adjustment is rounding error, far below this part of a cell.
_ROUNDING = 1e-9


@dataclass(frozen=True)
class GroupInputs:
    """One zone, sex and SES group. A series by year starts in the first year, and its end holds."""

    zone: str
    """It is "all" unless the chain holds several zones."""
    sex: str
    ses: str
    people: Floats
    """By category and age, in the first year."""
    rates: Floats
    """The baseline's transference rates, by year, rate and age."""
    mortality: Floats
    """By year and age: a yearly rate in the published method, a risk in the calibrated one."""
    entrant_shares: Floats
    """By year and category, of those who enter the youngest age during the year."""
    reaches: tuple[float, ...]
    """The part of the group that each lever covers, ages aside."""
    entrants: Floats | None = None
    """By year, where they are not worked out from fertility."""
    adjustment: Floats | None = None
    """The people added to reach the official count, by year and by their age in the next."""


@dataclass(frozen=True)
class ChainInputs:
    """The groups that hold anybody, and what they share."""

    ages: Sequence[AgeRange]
    chosen: Floats
    """The part of each of `ages` that lies in the scenario's band."""
    groups: list[GroupInputs]
    fertility: Floats | None
    """Children per woman, by year."""
    step: float = 1
    """The time step, in years."""
    is_open: bool = False
    """Whether the last age holds everyone older too."""
    hazards: Hazards | None = None


def chain_inputs(projection: Projection) -> ChainInputs:
    """For the scenario's area and zone.

    The calibrated method runs only the smallest areas, so a larger one is an `InputError`.
    """
    projection.require_one_area()
    return _published(projection) if projection.is_published else _calibrated(projection)


def _published(projection: Projection) -> ChainInputs:
    engine, area = published_engine(), projection.area
    chain, tables = engine.chain, engine.chain.tables
    units, reaches = tables.units_of(area), _reaches(projection, chain.reach)
    groups = []
    for sex, ses in product(engine.sexes(area) or (ALL,), engine.ses_groups(area)):
        unit = units[sex, ses]
        groups.append(
            GroupInputs(
                ALL,
                sex,
                ses,
                tables.people[..., unit],
                np.array(chain.rates)[None, ..., unit],
                tables.mortality[None, :, unit],
                tables.births[None, :, unit],
                tuple(float(reach[unit]) for reach in reaches),
            )
        )
    chosen = age_overlap(projection.ages, AGE_GROUPS)
    return ChainInputs(AGE_GROUPS, chosen, groups, tables.fertility[:, unit], 1 / STEPS_PER_YEAR)


def _calibrated(projection: Projection) -> ChainInputs:
    calibration, leaf = projection.calibrated.calibration, _only_leaf(projection)
    trend, by_bmi = projection.scenario.trend, projection.mortality_by_bmi
    chain = calibration.chain([leaf], trend, projection.zone, mortality_by_bmi=by_bmi)
    demography, grid, schedule = chain.demography, chain.grid, chain.schedule
    years, in_zone = range(demography.first_year, LAST_YEAR), grid.groups.in_zone(projection.zone)

    def by_year(cells: Callable[[int], Floats]) -> Floats:
        return np.array([cells(year)[..., leaf, in_zone] for year in years])

    baseline = {state.year: state.stocks.shares for state in chain.years(LAST_YEAR)}
    rates = np.array([schedule.rates(year, baseline[year]) for year in years])[..., 0, :, 0]
    # Those who enter during a year are first counted in the next.
    entrant_shares = np.array([by_category(schedule.entrant_shares(year + 1)) for year in years])
    people, survival = by_year(demography.people_in), by_year(demography.survival_in)
    first_people = by_category(baseline[years[0]])[:, :, 0, :, 0] * people[0]
    entrants, adjustment = by_year(demography.births), by_year(demography.adjustment)
    is_adjusted = (np.abs(adjustment) > _ROUNDING * people.max()).any()
    reaches, has_zones = _reaches(projection, chain.reach), len(chain.groups.levels("zone")) > 1
    groups = [
        GroupInputs(
            zone if has_zones else ALL,
            sex,
            ses,
            first_people[..., index],
            rates[..., index],
            1 - survival[..., index],
            entrant_shares[:, :, 0, index, 0],
            tuple(float(reach[index]) for reach in reaches),
            entrants[:, index] if demography.fertility is None else None,
            adjustment[..., index] if is_adjusted else None,
        )
        for index, (zone, sex, ses) in enumerate(chain.groups.labels)
        if people[..., index].any()
    ]
    return ChainInputs(
        grid.single_ages,
        age_overlap(projection.ages, grid.single_ages),
        groups,
        None if demography.fertility is None else demography.fertility[:, leaf],
        is_open=grid.is_open,
        hazards=chain.hazards,
    )


def _only_leaf(projection: Projection) -> int:
    tree = projection.tree
    first, *others = tree.leaves_of(projection.area)
    if others:
        built_in = projection.dataset.is_built_in
        key = "xmile.one_department" if built_in else "xmile.one_smallest_area"
        raise InputError(key, field="area", code=first, name=tree.names[first])
    return tree.leaves.index(first)


def _reaches(projection: Projection, reach: Callable[[Lever], Floats]) -> list[Floats]:
    """For each lever, the part of each group that it covers at any one age."""
    ageless = (lever.replace(ages=None) for lever in projection.scenario.levers)
    return [reach(lever)[0].ravel() for lever in ageless]
