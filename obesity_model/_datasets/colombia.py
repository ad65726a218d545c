"""The built-in Colombian data, without the parts of the source tables that are unsound."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

from obesity_model._datasets import dane, ensin_2015
from obesity_model._datasets.colombia_source import (
    COUNTRY,
    colombian_areas,
    corrected,
    shipped,
    with_ages,
)
from obesity_model._datasets.dataset import Dataset, tidy
from obesity_model._datasets.grid import Grid
from obesity_model._datasets.groups import STRATA
from obesity_model._datasets.paper_layout import BOGOTA_DEPARTMENT, BOGOTA_REGION
from obesity_model._vocabulary import ADULT_AGE, ALL, SEXES


@cache
def built_in() -> Dataset:
    """The three surveys, with DANE's head counts. It is the same object on every call."""
    return Dataset(
        areas=tidy("areas", colombian_areas()),
        surveys=tidy("surveys", pd.concat([_earlier_surveys(), ensin_2015.survey_rows()])),
        births=tidy("births", _births()),
        gdp=tidy("gdp", _gdp()),
        headline=tidy("headline", _headline()),
        is_colombian=True,
    ).marked(is_built_in=True)


def stand_alone() -> Dataset:
    """The built-in surveys with the tables that a user's own population would bring, as an example.

    Its people are DANE's in 2005 and then follow births and deaths alone, up to the oldest age
    that was surveyed.
    """
    base = built_in()
    grid, oldest = Grid.of(base), base.surveyed_ages[1]
    starts = np.arange(0, oldest, 5)
    people = np.add.reduceat(dane.official_demography(grid).people[0, : oldest + 1], starts)
    cells = [
        (age, leaf, *group)
        for age in starts
        for leaf in grid.leaves
        for group in grid.groups.labels
    ]
    population = pd.DataFrame(cells, columns=["age_from", "area", *STRATA])
    population = population.assign(people=people.ravel().round(1)).query("people > 0")
    rates = np.add.reduceat(dane.death_rates()[0, : oldest + 1], starts) / 5
    mortality = pd.DataFrame(rates, pd.Index(starts, name="age_from"), list(SEXES))
    mortality = mortality.reset_index().melt("age_from", var_name="sex", value_name="rate")
    fertility = shipped("context/fertility").rename(columns={"births_per_woman": "rate"})
    return replace(
        base,
        population=tidy("population", population.assign(age_to=population["age_from"] + 4)),
        mortality=tidy(
            "mortality", mortality.assign(area=COUNTRY, age_to=mortality["age_from"] + 4)
        ),
        fertility=tidy("fertility", fertility.assign(area=COUNTRY)),
        headline=tidy("headline"),
        is_colombian=False,
    )


def _bogota_as_department(table: pd.DataFrame) -> pd.DataFrame:
    return table.replace({"area": {BOGOTA_REGION: BOGOTA_DEPARTMENT}})


def _earlier_surveys() -> pd.DataFrame:
    """The paper's urban tables for 2005 and 2010."""
    # Copied rows have no sample size, so they drop out here.
    rows = corrected("prevalence").merge(shipped("colombia/sample_sizes")).dropna(subset="n")
    rows = with_ages(_bogota_as_department(rows))
    return _as_if_weighted(rows.assign(weight=rows["n"], zone="urban"))


def _as_if_weighted(rows: pd.DataFrame) -> pd.DataFrame:
    """Move adults' unweighted shares as weights move those of 2015, so that waves compare."""
    shifts = ensin_2015.weighting_shifts()
    is_adult = rows["age_to"].to_numpy()[:, None] >= ADULT_AGE
    factors = np.exp(np.stack([shifts[sex] for sex in rows["sex"]]) * is_adult)
    above = np.column_stack([1 - rows["not_overweight"], rows["obese"]])
    excess, obese = (above * factors / (1 - above + above * factors)).T
    obese = np.minimum(obese, excess)
    return rows.assign(not_overweight=1 - excess, overweight=excess - obese, obese=obese)


def _births() -> pd.DataFrame:
    """Regions only: several departments' fractions are copies of one another."""
    births = corrected("births")
    return _bogota_as_department(births[(births["sex"] != ALL) & (births["area"] != COUNTRY)])


def _gdp() -> pd.DataFrame:
    gdp = shipped("context/gdp")
    regions = (
        gdp.merge(shipped("colombia/areas")[["area", "region"]])
        .groupby(["region", "year"])[["gdp_constant2015_billion_cop", "population_implied"]]
        .sum()
        .rename_axis(["area", "year"])
        .reset_index()
    )
    every = pd.concat([gdp, regions])
    pesos = every["gdp_constant2015_billion_cop"] * 1e9
    return every.assign(gdp_per_capita=pesos / every["population_implied"])


def _headline() -> pd.DataFrame:
    rows = shipped("context/ensin_headline").rename(columns={"ages": "age_group"})
    return with_ages(rows).assign(
        year=rows["year"].replace(dict.fromkeys(ensin_2015.YEARS, ensin_2015.YEAR)),
        share=rows["percent"] / 100,
    )
