"""Colombia's head counts: DANE's projections, spread over single ages and SES groups."""

import numpy as np
import pandas as pd

from obesity_model._datasets import ensin_2015
from obesity_model._datasets.assumptions import assumed
from obesity_model._datasets.colombia_source import shipped, suspect
from obesity_model._datasets.grid import Grid
from obesity_model._datasets.people import Demography
from obesity_model._vocabulary import (
    LAST_YEAR,
    OPEN_AGE,
    SES_GROUPS,
    SEXES,
    ZONES,
    Floats,
    Integers,
)

FIRST_YEAR = 2005
_YEARS = np.arange(FIRST_YEAR, LAST_YEAR + 1)
_GROUP_YEARS = 5


def official_demography(grid: Grid) -> Demography:
    """DANE's people, with the UN's national death rates. What is left over counts as migration."""
    zones = [ZONES.index(zone) for zone in grid.groups.levels("zone")]
    people = head_counts(grid.leaves)[..., None] * _ses_mix(grid)
    people = people[:, :, :, zones].reshape(len(_YEARS), *grid.shape)
    sexes = [SEXES.index(sex) for sex in grid.groups.of("sex")]
    survival = np.broadcast_to(np.exp(-death_rates())[:, :, None, sexes], people.shape)
    return Demography(grid, FIRST_YEAR, people, survival)


def head_counts(departments: tuple[str, ...]) -> Floats:
    """By year from 2005, single age to an open 85, department, zone and sex."""
    table = shipped("population/departments").set_index(["year", "area", "zone", "sex"])
    order = pd.MultiIndex.from_product([_YEARS, departments, ZONES, SEXES])
    grouped = table.filter(like="age_").reindex(order).to_numpy(dtype=float)
    single = np.column_stack([graduated(grouped[:, :-1]), grouped[:, -1]])
    return np.moveaxis(single.reshape(*order.levshape, -1), -1, 1)


def graduated(grouped: Floats) -> Floats:
    """Five-year counts, on the last axis, as the smoothest single ages that keep each total.

    Smoothest means the least sum of squared second differences.
    """
    groups = grouped.shape[-1]
    ages = groups * _GROUP_YEARS
    bends = np.diff(np.eye(ages), 2, axis=0)
    totals = np.repeat(np.eye(groups), _GROUP_YEARS, axis=1)
    system = np.block([[bends.T @ bends, totals.T], [totals, np.zeros((groups, groups))]])
    single = grouped @ np.linalg.inv(system)[:ages, ages:].T
    # Where very few people are left, the curve can dip under zero.
    single = np.maximum(single, 0.02 * grouped @ totals + 1e-9)
    return np.asarray(single * (grouped / (single @ totals.T) @ totals))


def death_rates() -> Floats:
    """The UN's national deaths per person-year, by year from 2005, single age and sex."""
    table = shipped("population/mortality_national")
    by_period = table.pivot(index="age_from", columns=["year_from", "sex"]).deaths_per_person_year
    single = by_period.reindex(range(by_period.index.max() + 1), method="ffill")
    # The open group dies at the rate of a stationary population of its ages.
    alive = (-single.loc[OPEN_AGE:].cumsum()).apply(np.exp)
    single.loc[OPEN_AGE, :] = (alive * single.loc[OPEN_AGE:]).sum() / alive.sum()
    periods = _YEARS - _YEARS % 5
    return np.stack([single[period].loc[:OPEN_AGE, list(SEXES)] for period in periods])


def _ses_mix(grid: Grid) -> Floats:
    """Each SES group's part of the people, by year, age, department, zone and sex.

    People keep their rank, so a birth cohort keeps the mix that the 2015 survey found in it.
    """
    rows = ensin_2015.survey_rows()
    in_survey = grid.ages - (_YEARS[:, None] - ensin_2015.YEAR)
    youngest, oldest = rows["age_from"].min(), rows["age_to"].max()
    tilt = _cohort_tilt(rows, np.arange(youngest, oldest + 1))
    mix = _department_mix(rows, grid.leaves)[:, :, None] * tilt[:, None]
    mix /= mix.sum(axis=-1, keepdims=True)
    return np.asarray(mix[in_survey.clip(youngest, oldest) - youngest])


def _department_mix(rows: pd.DataFrame, departments: tuple[str, ...]) -> Floats:
    """By department, zone and SES group. A small sample leans on the country's mix in its zone."""
    order = pd.MultiIndex.from_product([departments, ZONES, SES_GROUPS])
    sums = rows.groupby(["area", "zone", "ses"])[["weight", "n"]].sum().reindex(order, fill_value=0)
    weights, sizes = (sums[name].to_numpy().reshape(order.levshape) for name in ("weight", "n"))
    national = weights.sum(axis=0) / weights.sum(axis=(0, 2))[:, None]
    local = weights / np.maximum(weights.sum(axis=-1, keepdims=True), 1)
    mix = local * sizes.sum(axis=-1, keepdims=True) + national * assumed("ses_mix_prior")
    for area, ses in suspect("ses_absent"):
        absent = departments.index(area), slice(None), SES_GROUPS.index(ses)
        mix[absent[0], :, SES_GROUPS.index("middle")] += mix[absent]
        mix[absent] = 0
    return np.asarray(mix)


def _cohort_tilt(rows: pd.DataFrame, ages: Integers) -> Floats:
    """How common each SES group is against its zone's average, by age in 2016, zone and sex.

    The logarithm is a straight line in age, so that the survey's bands leave no steps.
    """
    rows = rows.assign(age=(rows["age_from"] + rows["age_to"]) / 2)
    weights = rows.pivot_table("weight", ["zone", "sex", "age"], "ses", "sum")[list(SES_GROUPS)]
    tilt = np.empty((len(ages), len(ZONES), len(SEXES), len(SES_GROUPS)))
    for z, s in np.ndindex(len(ZONES), len(SEXES)):
        in_zone = weights.xs(ZONES[z])
        bands, zone = in_zone.xs(SEXES[s]), np.sum(in_zone.to_numpy(), axis=0)
        sizes = np.sum(bands.to_numpy(), axis=1)
        relative = bands.to_numpy() / sizes[:, None] / (zone / zone.sum())
        slope, level = np.polyfit(bands.index, np.log(relative), 1, w=np.sqrt(sizes))
        tilt[:, z, s] = np.exp(level + slope * ages[:, None])
    return tilt
