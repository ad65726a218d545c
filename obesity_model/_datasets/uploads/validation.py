"""The checks that every user's tables pass before the model sees them.

A table's index holds the row numbers that the messages name.
"""

from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from obesity_model._datasets.added_waves import FIRST_ADDED_YEAR, with_waves
from obesity_model._datasets.colombia import built_in
from obesity_model._datasets.dataset import COLUMNS, ZONED_TABLES, Dataset, tidy
from obesity_model._datasets.uploads import limits
from obesity_model._datasets.uploads.headers import cell_text
from obesity_model._datasets.uploads.totals import age_bits, parts
from obesity_model._messages.errors import InputError, quoted
from obesity_model._messages.language import Message
from obesity_model._vocabulary import ALL, CATEGORIES, OLDEST_AGE, SES_GROUPS, SEXES, ZONES

_LEVELS = 3
_AGES = (0, OLDEST_AGE)
_BOUNDS: dict[str, tuple[float, float]] = {
    "surveys.year": limits.SURVEY_YEARS,
    "year": (1800, 2200),
    "age_from": _AGES,
    "age_to": _AGES,
    **dict.fromkeys(CATEGORIES, (0, 1)),
    "n": (1e-6, 1e10),
    "weight": (1e-12, 1e20),
    "log_bmi_mean": (1, 6),
    "log_bmi_sd": (0, 3),
    "people": (0, 1e10),
    "mortality.rate": (0, 1),
    "fertility.rate": (0, 12),
    "gdp_per_capita": (1e-6, 1e15),
}


def new_population(tables: dict[str, pd.DataFrame], name: str) -> Dataset:
    """Two or more waves over an unbroken range of ages, with any further tables."""
    check_areas(tables["areas"])
    for table, rows in tables.items():
        if table != "areas":
            _check_rows(table, rows, tables["areas"])
    tidied: dict[str, Any] = {table: tidy(table, rows) for table, rows in tables.items()}
    dataset = Dataset(**tidied, name=_file_name(name))
    if len(dataset.waves) < 2:
        raise InputError("uploads.one_wave", field="use", first=FIRST_ADDED_YEAR)
    _check_size(dataset)
    gaps = np.flatnonzero(~_ages_in(dataset.surveys)[dataset.ages[0] : dataset.ages[1] + 1])
    if len(gaps):
        raise InputError("uploads.age_gap", age=int(gaps[0]) + dataset.ages[0])
    if len(dataset.population):
        _check_population(dataset, tables["population"])
    if len(dataset.mortality):
        rows = tables["mortality"]
        _check_cover("mortality", dataset, rows, list(rows["area"].unique()))
    for table in ("mortality", "births", "fertility"):
        _check_reach(table, dataset)
    return dataset


def added_wave(surveys: pd.DataFrame, name: str) -> Dataset:
    """The built-in data with these survey rows."""
    _check_rows("surveys", surveys, built_in().areas)
    if surveys.empty or surveys["year"].min() < FIRST_ADDED_YEAR:
        raise InputError("uploads.not_later", field="use", first=FIRST_ADDED_YEAR)
    limits.require_within(surveys["year"].nunique(), limits.MAX_WAVES, "uploads.limit_waves")
    return with_waves(surveys, _file_name(name))


def lone_wave(areas: pd.DataFrame, surveys: pd.DataFrame, name: str) -> Dataset:
    """One wave, to be looked at. The model cannot be fitted to it."""
    check_areas(areas)
    _check_rows("surveys", surveys, areas)
    return Dataset(tidy("areas", areas), tidy("surveys", surveys), name=_file_name(name))


def _file_name(name: str) -> str:
    """Never empty, which would mark the built-in data."""
    return cell_text(name.replace("\\", "/").rsplit("/", 1)[-1])[: limits.MAX_NAME_LENGTH] or "?"


def _refuse(table: str, faulty: "pd.Series[bool]", key: str, **values: object) -> None:
    if faulty.any():
        raise InputError(
            "uploads.at_row",
            table=Message(f"uploads.sheet_{table}"),
            row=int(faulty.index[int(faulty.argmax())]),
            problem=Message(key, **values),
        )


def check_areas(areas: pd.DataFrame) -> None:
    """One tree of at most three levels, with distinct codes and printable names."""
    limits.require_within(len(areas), limits.MAX_AREAS, "uploads.limit_areas")
    for text in (*areas["area"], *areas["name"]):
        if not 0 < len(text) <= limits.MAX_NAME_LENGTH or text != cell_text(text):
            raise InputError("uploads.bad_name", value=quoted(text), limit=limits.MAX_NAME_LENGTH)
    _refuse("areas", areas["area"].duplicated(), "uploads.area_twice")
    _refuse("areas", areas["area"] == ALL, "uploads.area_all")
    if (areas["parent"] == "").sum() != 1:
        raise InputError("uploads.one_root")
    parents = dict(zip(areas["area"], areas["parent"], strict=True)) | {"": ""}
    above = areas["area"]
    for _ in range(_LEVELS):
        above = above.map(parents)
    _refuse("areas", above != "", "uploads.too_deep")


def _check_range(table: str, rows: pd.DataFrame, column: str, bounds: tuple[float, float]) -> None:
    values = rows[column].to_numpy(dtype=float)
    faulty = ~((values >= bounds[0]) & (values <= bounds[1]))
    if column.startswith("log_bmi"):
        faulty &= ~np.isnan(values)
    if COLUMNS[table][column] is int:
        faulty |= values != np.floor(values)
    if faulty.any():
        low, high = map(float, bounds)
        by_row = pd.Series(faulty, rows.index)
        _refuse(table, by_row, "uploads.out_of_range", column=column, low=low, high=high)


def _check_rows(table: str, rows: pd.DataFrame, areas: pd.DataFrame) -> None:
    limits.require_within(len(rows), limits.MAX_TABLE_ROWS, "uploads.limit_table_rows")
    columns = COLUMNS[table]
    known = {"area": list(areas["area"]), "sex": [*SEXES, ALL], "ses": [*SES_GROUPS, ALL]}
    for column, kind in columns.items():
        if kind is str:
            _refuse(table, ~rows[column].isin(known[column]), "uploads.bad_label", column=column)
        else:
            _check_range(table, rows, column, _BOUNDS.get(f"{table}.{column}") or _BOUNDS[column])
    if CATEGORIES[0] in columns:
        total = rows[list(CATEGORIES)].sum(axis=1)
        _refuse(table, (total - 1).abs() > 1e-6, "uploads.sum_fractions")
    keys: list[str] = [column for column in ("area", "year", "sex", "ses") if column in columns]
    keys += ["zone"] if table in ZONED_TABLES and "zone" in rows else []
    if "age_from" in columns:
        _refuse(table, rows["age_from"] > rows["age_to"], "uploads.bad_ages", oldest=_AGES[1])
        rows = rows.sort_values("age_from", kind="stable")
        groups = rows.groupby(keys)
        repeats = rows["age_from"] <= groups["age_to"].shift()
    else:
        groups, repeats = rows.groupby(keys), rows.duplicated(keys)
    if repeats.any():
        group, first = groups.ngroup().to_numpy(), repeats.argmax()
        earlier = int(rows.index[:first][group[:first] == group[first]][-1])
        _refuse(table, repeats, "uploads.repeated", other=earlier)


def _check_size(dataset: Dataset) -> None:
    limits.require_within(len(dataset.waves), limits.MAX_WAVES, "uploads.limit_waves")
    ages = dataset.last_cohort - dataset.ages[0] + 1
    groups = len(dataset.tree.leaves) * len(dataset.sexes) * len(dataset.ses_groups)
    cells = groups * len(dataset.zones) * ages * len(dataset.waves)
    limits.require_within(cells, limits.MAX_MODEL_CELLS, "uploads.limit_model")


def _ages_in(rows: pd.DataFrame) -> np.typing.NDArray[np.bool_]:
    steps = np.bincount(rows["age_from"], minlength=_AGES[1] + 2)
    return np.cumsum(steps - np.bincount(rows["age_to"] + 1, minlength=_AGES[1] + 2)) > 0


def _check_cover(table: str, dataset: Dataset, rows: pd.DataFrame, areas: list[str]) -> None:
    """Each of these areas has every age of the surveys once, for each sex."""
    _check_range(table, rows, "age_from", dataset.ages)
    _check_range(table, rows, "age_to", dataset.ages)
    ages: dict[tuple[str, ...], int] = {}
    columns = rows.assign(ses=rows.get("ses", ALL), zone=rows.get("zone", ALL))
    columns = columns[["area", "sex", "ses", "zone", "age_from", "age_to"]]
    for row, area, sex, ses, zone, first, last in columns.itertuples():
        span = age_bits(first, last)
        for group in product([area], parts(sex, SEXES), parts(ses, SES_GROUPS), parts(zone, ZONES)):
            if ages.get(group, 0) & span:
                _refuse(table, pd.Series([True], index=[row]), "uploads.counted_twice")
            ages[group] = ages.get(group, 0) | span
    wanted = age_bits(*dataset.ages)
    for area, sex in product(areas, SEXES if dataset.sexes == (ALL,) else dataset.sexes):
        # An area may lack an SES group or a zone altogether, but not some of its ages.
        groups = product([area], [sex], SES_GROUPS, ZONES)
        for span in [ages[group] for group in groups if group in ages] or [0]:
            if missing := wanted & ~span:
                raise InputError(
                    "uploads.lacks_age",
                    table=Message(f"uploads.sheet_{table}"),
                    area=quoted(dataset.tree.names[area]),
                    sex=Message(f"common.sex_{sex}"),
                    age=(missing & -missing).bit_length() - 1,
                )


def _check_population(dataset: Dataset, rows: pd.DataFrame) -> None:
    leaves = list(dataset.tree.leaves)
    _refuse("population", ~rows["area"].isin(leaves), "uploads.not_smallest")
    _check_cover("population", dataset, rows, leaves)
    _refuse("population", rows.groupby("area")["people"].transform("sum") == 0, "uploads.nobody")


def _check_reach(table: str, dataset: Dataset) -> None:
    """Every smallest area has rows, its own or those of an area above it."""
    rows = getattr(dataset, table)
    listed = set(rows["area"])
    for leaf in dataset.tree.leaves if listed else ():
        if listed.isdisjoint(dataset.tree.lineage(leaf)):
            raise InputError(
                "uploads.lacks_area",
                table=Message(f"uploads.sheet_{table}"),
                area=quoted(dataset.tree.names[leaf]),
            )
