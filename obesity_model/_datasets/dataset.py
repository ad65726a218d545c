"""A population's tables, in the one tidy form that the calibrated method reads."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Self

import pandas as pd

from obesity_model._datasets.areas import Areas
from obesity_model._datasets.colombia_source import colombian_areas
from obesity_model._lazy import lazy
from obesity_model._vocabulary import (
    ADULTS,
    ALL,
    CATEGORIES,
    OLDEST_AGE,
    OPEN_AGE,
    SES_GROUPS,
    SEXES,
    ZONES,
    AgeRange,
)

_GROUP = {"area": str, "sex": str, "ses": str}
_AGES = {"age_from": int, "age_to": int}
_SHARES = dict.fromkeys(CATEGORIES, float)

COLUMNS: dict[str, dict[str, type]] = {
    "areas": {"area": str, "name": str, "parent": str},
    "surveys": {
        **_GROUP,
        "year": int,
        **_AGES,
        **_SHARES,
        **dict.fromkeys(["n", "weight", "log_bmi_mean", "log_bmi_sd"], float),
    },
    "population": {**_GROUP, **_AGES, "people": float},
    "mortality": {"area": str, "sex": str, **_AGES, "rate": float},
    "births": {**_GROUP, **_SHARES},
    "fertility": {"area": str, "year": int, "rate": float},
    "gdp": {"area": str, "year": int, "gdp_per_capita": float},
    "headline": {"year": int, **_AGES, "measure": str, "share": float},
}
"""The columns that every table must have. Fingerprints and packed surveys depend on their order."""

ZONED_TABLES = ("surveys", "population")
"""These end with a further column, `zone`, which is "all" unless given."""


def tidy(table: str, rows: pd.DataFrame | None = None) -> pd.DataFrame:
    """A table with its columns, types and row order fixed, so that equal data look equal."""
    columns = COLUMNS[table] | ({"zone": str} if table in ZONED_TABLES else {})
    if rows is not None and "zone" in columns and "zone" not in rows:
        rows = rows.assign(zone=ALL)
    typed = pd.DataFrame(rows, columns=list(columns)).astype(columns)
    if table != "areas":
        typed = typed.sort_values([name for name, kind in columns.items() if kind is not float])
    return typed.reset_index(drop=True)


def _empty(table: str) -> pd.DataFrame:
    return _first_empty(table).copy()


_first_empty = cache(tidy)


def as_text(rows: pd.DataFrame) -> str:
    """A tidy table as a fingerprint reads it. A `zone` that splits nothing is left out."""
    if "zone" in rows and (rows["zone"] == ALL).all():
        rows = rows.drop(columns="zone")
    return rows.to_csv(float_format="%.9g", lineterminator="\n")


def fingerprint_of(texts: Iterable[str]) -> str:
    """The short hash that names a set of tables in links and cache keys."""
    return hashlib.sha256("".join(texts).encode()).hexdigest()[:32]


@dataclass(frozen=True, eq=False)
class Dataset:
    """Tables made by `tidy`. Only `areas` and `surveys` need rows.

    `sex`, `ses` and `zone` are "all" where a row is not split. Age ranges include both ends, and
    one that ends at `OLDEST_AGE` is open. Where an area has no mortality or fertility, its
    parent's applies.
    """

    areas: pd.DataFrame
    """A tree of at most three levels. One root, whose parent is ""."""
    surveys: pd.DataFrame
    """Shares that sum to 1. Rows may overlap, as a region's do its departments'.

    `n` is the effective number of respondents, and `weight` the sum of their survey weights
    (`n` where there are none). The mean and SD of ln BMI are known from records only.
    """
    population: pd.DataFrame = field(default_factory=partial(_empty, "population"))
    """People in the first survey year, in rows that cover every smallest area and age once."""
    mortality: pd.DataFrame = field(default_factory=partial(_empty, "mortality"))
    """Deaths per person per year."""
    births: pd.DataFrame = field(default_factory=partial(_empty, "births"))
    """Shares of infants in each BMI category in the first survey."""
    fertility: pd.DataFrame = field(default_factory=partial(_empty, "fertility"))
    """Children per woman."""
    gdp: pd.DataFrame = field(default_factory=partial(_empty, "gdp"))
    """GDP per inhabitant at constant prices."""
    headline: pd.DataFrame = field(default_factory=partial(_empty, "headline"))
    """Figures for the whole population in two waves, of which only the change is used."""
    name: str = ""
    """The user's file name. Empty for the built-in data."""
    is_colombian: bool = False
    """Whether these are the built-in tables, perhaps with other waves.

    If so they have GDP in pesos and Colombia's disease rates, and DANE's projections stand in
    for the tables of population, mortality and fertility.
    """
    added_rows: pd.DataFrame = field(default_factory=partial(_empty, "surveys"))
    """The survey rows that a user's file adds to the built-in ones, as they were given."""
    is_built_in: bool = field(default=False, init=False)
    """Whether it is the unchanged built-in dataset, whose fit is stored. A copy never is."""

    def marked(self, *, is_built_in: bool = False, fingerprint: str | None = None) -> Self:
        """This dataset, with facts set that `dataclasses.replace` must not pass on to a copy."""
        vars(self)["is_built_in"] = is_built_in
        if fingerprint:
            vars(self)["fingerprint"] = fingerprint
        return self

    @lazy
    def fingerprint(self) -> str:
        """Equal for equal tables, in every release."""
        return fingerprint_of(as_text(getattr(self, table)) for table in COLUMNS)

    @lazy
    def tree(self) -> Areas:
        """The areas, with their parents and children."""
        return Areas(self.areas)

    @lazy
    def has_map(self) -> bool:
        """Whether its smallest areas are Colombian departments, whose shapes we have."""
        colombia = Areas(colombian_areas())
        return all(
            area in colombia.leaves and self.tree.names[area] == colombia.names[area]
            for area in self.tree.leaves
        )

    @lazy
    def waves(self) -> tuple[int, ...]:
        """The years of the surveys, earliest first."""
        return tuple(sorted(set(self.surveys["year"].tolist())))

    @lazy
    def added_waves(self) -> tuple[int, ...]:
        """The years that a user's file adds to the built-in surveys, if that is what it does."""
        return tuple(sorted(set(self.added_rows["year"].tolist())))

    @lazy
    def sexes(self) -> tuple[str, ...]:
        """Those that the surveys tell apart, or only "all"."""
        return _present(SEXES, self.surveys["sex"])

    @lazy
    def ses_groups(self) -> tuple[str, ...]:
        """Those that the surveys tell apart, or only "all"."""
        return _present(SES_GROUPS, self.surveys["ses"])

    @lazy
    def zones(self) -> tuple[str, ...]:
        """Those that the surveys tell apart, or only "all"."""
        return _present(ZONES, self.surveys["zone"])

    @lazy
    def ages(self) -> AgeRange:
        """The ages that the model follows. In Colombia they go past the surveys' oldest."""
        return (0, OLDEST_AGE) if self.is_colombian else self.surveyed_ages

    @lazy
    def surveyed_ages(self) -> AgeRange:
        """The youngest and oldest ages of any survey row."""
        return int(self.surveys["age_from"].min()), int(self.surveys["age_to"].max())

    @lazy
    def reference_waves(self) -> tuple[int, int]:
        """Those whose rates the trend "surveys" holds: the paper's two, or the first and last."""
        return self.waves[0], self.waves[1 if self.is_colombian else -1]

    def waves_in(self, zone: str) -> tuple[int, ...]:
        """The years with rows for one zone alone."""
        return tuple(sorted({year for year, in_zone, _, _ in self._samples if in_zone == zone}))

    def has_rows(self, year: int, ages: AgeRange, zone: str = ALL) -> bool:
        """Whether a wave measured anybody of these ages, in one zone or in any."""
        return any(
            wave == year
            and first <= ages[1]
            and last >= ages[0]
            and (zone == ALL or in_zone in (zone, ALL))
            for wave, in_zone, first, last in self._samples
        )

    @lazy
    def rural_areas(self) -> frozenset[str]:
        """Those with rows for rural people alone."""
        return frozenset(self.surveys["area"][self.surveys["zone"] == "rural"])

    @lazy
    def _samples(self) -> list[tuple[int, str, int, int]]:
        rows = self.surveys[["year", "zone", "age_from", "age_to"]].drop_duplicates()
        return list(rows.itertuples(index=False, name=None))

    @lazy
    def last_cohort(self) -> int:
        """The oldest single age of the model. If `ages` is open, it holds everyone older too."""
        if self.ages[1] < OLDEST_AGE:
            return self.ages[1]
        return max(OPEN_AGE, self.ages[0] + 1)

    @lazy
    def adults(self) -> AgeRange:
        """The default ages of key figures: 20-59, or as much of that as the data cover."""
        first, last = max(self.ages[0], ADULTS[0]), min(self.ages[1], ADULTS[1])
        return (first, last) if first <= last else self.ages


def _present(known: tuple[str, ...], column: pd.Series) -> tuple[str, ...]:
    seen = set(column)
    return tuple(value for value in known if value in seen) or (ALL,)
