"""A population's tables, in the one tidy form that the calibrated method reads."""

import hashlib
from dataclasses import dataclass, field
from functools import cached_property, partial

import pandas as pd

from obesity_model._datasets.areas import Areas
from obesity_model._vocabulary import ADULTS, ALL, CATEGORIES, SES_GROUPS, SEXES, AgeRange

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


def tidy(table: str, rows: pd.DataFrame | None = None) -> pd.DataFrame:
    """A table with its columns, types and row order fixed, so that equal data look equal."""
    columns = COLUMNS[table]
    typed = pd.DataFrame(rows, columns=list(columns)).astype(columns)
    if table != "areas":
        typed = typed.sort_values([name for name, kind in columns.items() if kind is not float])
    return typed.reset_index(drop=True)


@dataclass(frozen=True, eq=False)
class Dataset:
    """Tables made by `tidy`. Only `areas` and `surveys` need rows.

    `sex` and `ses` are "all" where a row is not split. Age ranges include both ends. Where an
    area has no mortality or fertility, its parent's applies.
    """

    areas: pd.DataFrame
    """A tree of at most three levels. One root, whose parent is ""."""
    surveys: pd.DataFrame
    """Shares that sum to 1. Rows may overlap, as a region's do its departments'.

    `n` is the effective number of respondents, and `weight` the sum of their survey weights
    (`n` where there are none). The mean and SD of ln BMI are known from records only.
    """
    population: pd.DataFrame = field(default_factory=partial(tidy, "population"))
    """People in the first survey year, in rows that cover every smallest area and age once."""
    mortality: pd.DataFrame = field(default_factory=partial(tidy, "mortality"))
    """Deaths per person per year."""
    births: pd.DataFrame = field(default_factory=partial(tidy, "births"))
    """Shares of infants in each BMI category in the first survey."""
    fertility: pd.DataFrame = field(default_factory=partial(tidy, "fertility"))
    """Children per woman."""
    gdp: pd.DataFrame = field(default_factory=partial(tidy, "gdp"))
    """GDP per inhabitant at constant prices."""
    headline: pd.DataFrame = field(default_factory=partial(tidy, "headline"))
    """Figures for the whole population, from the last survey and a later one."""
    name: str = ""
    """The user's file name. Empty for the built-in data."""

    @cached_property
    def fingerprint(self) -> str:
        digest = hashlib.sha256()
        for table in COLUMNS:
            digest.update(getattr(self, table).to_csv(float_format="%.9g").encode())
        return digest.hexdigest()[:32]

    @cached_property
    def tree(self) -> Areas:
        return Areas(self.areas)

    @cached_property
    def waves(self) -> tuple[int, ...]:
        return tuple(sorted(set(self.surveys["year"].tolist())))

    @cached_property
    def sexes(self) -> tuple[str, ...]:
        return _present(SEXES, self.surveys["sex"])

    @cached_property
    def ses_groups(self) -> tuple[str, ...]:
        return _present(SES_GROUPS, self.surveys["ses"])

    @cached_property
    def ages(self) -> AgeRange:
        return int(self.surveys["age_from"].min()), int(self.surveys["age_to"].max())

    @cached_property
    def age_groups(self) -> tuple[AgeRange, ...]:
        first, last = self.ages
        starts = range(first - first % 5, last + 1, 5)
        return tuple((max(start, first), min(start + 4, last)) for start in starts)

    @cached_property
    def adults(self) -> AgeRange:
        """The ages behind every key figure: 20-59, or as much of that as the data cover."""
        first, last = max(self.ages[0], ADULTS[0]), min(self.ages[1], ADULTS[1])
        return (first, last) if first <= last else self.ages

    @cached_property
    def age_totals(self) -> tuple[AgeRange, ...]:
        first = self.ages[0]
        young = [(first, self.adults[0] - 1)] if first < self.adults[0] else []
        return tuple(dict.fromkeys([*young, self.adults, self.ages]))


def _present(known: tuple[str, ...], column: pd.Series) -> tuple[str, ...]:
    seen = set(column)
    return tuple(value for value in known if value in seen) or (ALL,)
