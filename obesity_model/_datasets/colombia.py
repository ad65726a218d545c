"""The built-in Colombian data, without the parts of the source tables that are unsound."""

from functools import cache

import pandas as pd

from obesity_model._datasets.colombia_source import (
    COUNTRY,
    colombian_areas,
    corrected,
    shipped,
    suspect,
    with_ages,
)
from obesity_model._datasets.dataset import Dataset, tidy
from obesity_model._datasets.paper_layout import BOGOTA_DEPARTMENT, BOGOTA_REGION
from obesity_model._vocabulary import ALL, CATEGORIES

# The 2015 survey was in the field from November 2015 to December 2016.
_FIELDWORK_YEAR = {2015: 2016}
ENSIN_2015_YEARS = (2015, 2016)


@cache
def built_in() -> Dataset:
    """The same object on every call."""
    areas, surveys = colombian_areas(), _surveys()
    return Dataset(
        areas=tidy("areas", areas),
        surveys=tidy("surveys", surveys.assign(zone="urban")),
        population=tidy("population", with_ages(_population(areas, surveys))),
        mortality=tidy("mortality", with_ages(_mortality(areas))),
        births=tidy("births", _births()),
        fertility=tidy("fertility", _fertility(areas)),
        gdp=tidy("gdp", _gdp()),
        headline=tidy("headline", _headline()),
        is_colombian=True,
    ).marked(is_built_in=True)


def _bogota_as_department(table: pd.DataFrame) -> pd.DataFrame:
    return table.replace({"area": {BOGOTA_REGION: BOGOTA_DEPARTMENT}})


def _surveys() -> pd.DataFrame:
    # Copied rows have no sample size, so they drop out here.
    rows = corrected("prevalence").merge(shipped("colombia/sample_sizes")).dropna(subset="n")
    return with_ages(_bogota_as_department(rows)).assign(weight=lambda rows: rows["n"])


def _population(areas: pd.DataFrame, surveys: pd.DataFrame) -> pd.DataFrame:
    """Each department's total by age, split by its SES shares and then its region's sex shares."""
    stocks = corrected("population")
    stocks = stocks.assign(people=stocks[list(CATEGORIES)].sum(axis=1, skipna=False))
    stocks = stocks.drop(columns=list(CATEGORIES))
    groups = stocks[stocks["ses"] != ALL]
    by_age = ["area", "age_group"]

    sizes = groups[groups["sex"] == ALL].pivot(index=by_age, columns="ses", values="people")
    totals = stocks[(stocks["sex"] == ALL) & (stocks["ses"] == ALL)].set_index(by_age)["people"]
    # Antioquia's two missing rows take their group's share at the age before.
    shares = sizes.div(totals, axis=0).reindex(totals.index).groupby("area").ffill()
    respondents = surveys[surveys["sex"] == ALL].pivot(
        index=["area", "year", "age_group"], columns="ses", values="n"
    )
    for area in {area for area, _ in suspect("ses_size_copied")}:
        published = shares.loc[[area]].dropna(axis=1).columns
        own = respondents.loc[[area]][published].dropna()
        earliest = own.groupby("age_group").first()
        shares.loc[[area]] = earliest.reindex_like(shares.loc[[area]].droplevel(0)).to_numpy()
    people = shares.div(shares.sum(axis=1), axis=0).mul(totals, axis=0)
    departments = people.melt(ignore_index=False, value_name="people").dropna().reset_index()

    by_sex = groups[groups["sex"] != ALL]
    both = by_sex.groupby(["area", "ses", "age_group"])["people"].transform("sum")
    sex_shares = by_sex.assign(share=by_sex["people"] / both).drop(columns="people")
    split = departments.merge(areas[["area", "parent"]]).merge(
        sex_shares.rename(columns={"area": "parent"})
    )
    split["people"] *= split["share"]
    return pd.concat([split, _bogota_as_department(by_sex[by_sex["area"] == BOGOTA_REGION])])


def _mortality(areas: pd.DataFrame) -> pd.DataFrame:
    """National rates by sex, and each sound department's rates with the national sex ratio."""
    rates = corrected("mortality")
    national = rates[rates["area"] == COUNTRY]
    ratio = national["rate"] / national.groupby("age_group")["rate"].transform("mean")
    sex_ratio = national[["sex", "age_group"]].assign(ratio=ratio)
    unsound = {area for area, _ in suspect("mortality_high", "mortality_copied", "mortality_zero")}
    sound = rates[rates["area"].isin(_departments(areas) - unsound)]
    by_sex = sound.drop(columns="sex").merge(sex_ratio)
    return pd.concat([national, by_sex.assign(rate=by_sex["rate"] * by_sex["ratio"])])


def _births() -> pd.DataFrame:
    """Regions only: several departments' fractions are copies of one another."""
    births = corrected("births")
    return _bogota_as_department(births[(births["sex"] != ALL) & (births["area"] != COUNTRY)])


def _fertility(areas: pd.DataFrame) -> pd.DataFrame:
    """The observed national series, at each department's ratio to it in the first year."""
    observed = shipped("context/fertility").query("series == 'world_bank_wdi'")
    observed = observed.rename(columns={"births_per_woman": "rate"})
    table = _bogota_as_department(corrected("fertility"))
    first = table[table["year"] == observed["year"].min()].set_index("area")["rate"]
    ratios = (first / observed["rate"].iloc[0])[sorted(_departments(areas))]
    scaled = ratios.rename("ratio").reset_index().merge(observed, how="cross")
    return pd.concat(
        [observed.assign(area=COUNTRY), scaled.assign(rate=scaled["rate"] * scaled["ratio"])]
    )


def _departments(areas: pd.DataFrame) -> set[str]:
    return set(areas.loc[areas["level"] == "department", "area"])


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
        year=rows["year"].replace(_FIELDWORK_YEAR), share=rows["percent"] / 100
    )
