"""The disease rates, relative risks and costs behind the life table.

They are read from data/health. A folder of the host's or the user's can replace any of its files.
"""

import csv
import hashlib
import itertools
import os
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from obesity_model._messages import InputError
from obesity_model._messages.errors import quoted
from obesity_model._resources import DATA
from obesity_model._vocabulary import OLDEST_AGE, SEXES, Floats

YOUNGEST_AGE = 20
HOST_VARIABLE = "OBESITY_MODEL_HEALTH_DATA"
TOTALS = ("deaths", "dalys", "cost")
_SHIPPED = DATA / "health"
_FILES = ("diseases.csv", "all_causes.csv", "costs.csv", "constants.toml")
_MOST_DISEASES = 30
_RISK = (0.2, 10)
_DISEASE_COLUMNS = {
    "incidence": (0, 0.3),
    "prevalence": (0, 0.95),
    "case_fatality": (0, 2),
    "disability_weight": (0, 1),
    **dict.fromkeys(["rr_per_5_bmi", "rr_low", "rr_high"], _RISK),
}
_ALL_CAUSE_COLUMNS = {"mortality": (1e-6, 2), "yld_rate": (0, 1), "life_expectancy": (0, 110)}
_COST_COLUMNS = dict.fromkeys(["per_new_case", "per_case_year"], (0, 1e12))
_CONSTANTS = {
    "reference_year": (1950, 2050),
    "safest_bmi": (18, 24.9),
    "bmi_cap": (35, 60),
    "threshold": (0, 1e12),
}
_Limits = Mapping[str, tuple[float, float]]


@dataclass(frozen=True, eq=False)
class HealthInputs:
    """Tables by sex and single age from `YOUNGEST_AGE` to `OLDEST_AGE`."""

    fingerprint: str
    replaced: tuple[str, ...]
    """The files that did not come with the package."""
    diseases: tuple[str, ...]
    by_disease: dict[str, Floats]
    """Each column of diseases.csv, by disease, sex and age."""
    all_causes: dict[str, Floats]
    """Each column of all_causes.csv, by sex and age."""
    costs: Floats
    """For a new case and then for a case-year, by disease."""
    reference_year: int
    safest_bmi: float
    bmi_cap: float
    threshold: float

    @property
    def outcomes(self) -> tuple[str, ...]:
        """The life table's results, in order."""
        return (*self.diseases, *TOTALS)


def default_inputs() -> HealthInputs:
    """The host's tables if its environment names a folder, or else those shipped."""
    return _read_once(os.environ.get(HOST_VARIABLE, "").strip())


@cache
def _read_once(folder: str) -> HealthInputs:
    return read_inputs(Path(folder) if folder else None)


def read_inputs(folder: Path | None) -> HealthInputs:
    """A folder's tables. Those that it lacks are the shipped ones."""
    replaced = tuple(name for name in _FILES if folder and (folder / name).is_file())
    if folder and not replaced:
        files = ", ".join(_FILES)
        raise InputError("health.no_files", field="health_data", folder=quoted(folder), files=files)
    texts = {
        name: _decoded(((folder if folder and name in replaced else _SHIPPED) / name).read_bytes())
        for name in _FILES
    }
    rows = _table("diseases.csv", texts, ["disease", "sex"], _DISEASE_COLUMNS, by_age=True)
    diseases = tuple(dict.fromkeys(rows["disease"]))
    if len(diseases) > _MOST_DISEASES or {"", *TOTALS} & set(diseases):
        names = ", ".join(TOTALS)
        raise InputError("health.bad_names", field="diseases.csv", most=_MOST_DISEASES, names=names)
    is_ordered = (rows["rr_low"] <= rows["rr_per_5_bmi"]) & (
        rows["rr_per_5_bmi"] <= rows["rr_high"]
    )
    if not is_ordered.all():
        raise InputError("health.bad_interval", field="diseases.csv", line=is_ordered.idxmin())
    by_disease = np.stack([_disease_by_age(rows[rows["disease"] == name]) for name in diseases], 1)
    costs = _table("costs.csv", texts, ["disease"], _COST_COLUMNS).set_index("disease")
    if lacking := [name for name in diseases if name not in costs.index]:
        raise InputError("health.no_cost", field="costs.csv", disease=quoted(lacking[0]))
    constants = _constants(texts["constants.toml"])
    return HealthInputs(
        fingerprint=hashlib.sha256("".join(texts.values()).encode()).hexdigest()[:16],
        replaced=replaced,
        diseases=diseases,
        by_disease=dict(zip(_DISEASE_COLUMNS, by_disease, strict=True)),
        all_causes=_all_causes(texts),
        costs=costs.loc[list(diseases), list(_COST_COLUMNS)].to_numpy(float).T,
        reference_year=int(constants["reference_year"]),
        safest_bmi=constants["safest_bmi"],
        bmi_cap=constants["bmi_cap"],
        threshold=constants["threshold"],
    )


def check_cohort() -> pd.DataFrame:
    """The yearly inputs of a published cohort, whose results the life table must reproduce."""
    return pd.read_csv(_SHIPPED / "check_cohort.csv")


def _decoded(contents: bytes) -> str:
    try:
        is_wide = contents[:2] in (b"\xff\xfe", b"\xfe\xff")
        return contents.decode("utf-16" if is_wide else "utf-8-sig")
    except UnicodeDecodeError:
        return contents.decode("cp1252", errors="replace")


def _table(
    name: str, texts: dict[str, str], labels: list[str], numbers: _Limits, *, by_age: bool = False
) -> pd.DataFrame:
    """A checked table, indexed by line."""
    rows = _cells(texts[name], labels[0], name)
    numbers = {**numbers, "age_from": (0, OLDEST_AGE)} if by_age else numbers
    if lacking := [column for column in (*labels, *numbers) if column not in rows]:
        raise InputError("health.no_column", field=name, column=lacking[0])
    if rows.empty:
        raise InputError("health.not_a_table", field=name)
    for column, (low, high) in numbers.items():
        rows[column] = pd.to_numeric(rows[column], errors="coerce")
        if not (is_valid := rows[column].between(low, high)).all():
            where = {"line": is_valid.idxmin(), "column": column}
            raise InputError(
                "health.bad_value", field=name, **where, low=float(low), high=float(high)
            )
    rows[labels] = rows[labels].map(str.lower)
    if by_age and not (is_known := rows["sex"].isin(SEXES)).all():
        raise InputError("health.bad_sex", field=name, line=is_known.idxmin())
    if (is_repeat := rows.duplicated([*labels, *(["age_from"] if by_age else [])])).any():
        raise InputError("health.repeated_row", field=name, line=is_repeat.idxmax())
    return rows


def _cells(text: str, first_column: str, name: str) -> pd.DataFrame:
    """The rows under the header, as text. A Spanish Excel saves semicolons and decimal commas."""
    lines = text.splitlines()
    for top, line in enumerate(lines):  # noqa: B007
        separator = max(",;\t", key=line.count)
        cells = (cell.strip(' "').lower().replace(" ", "_") for cell in line.split(separator))
        if first_column in (header := list(cells)):
            break
    else:
        raise InputError("health.no_column", field=name, column=first_column)
    rows = {}
    for number, line in enumerate(lines[top + 1 :], top + 2):
        row = [cell.strip() for cell in next(csv.reader([line], delimiter=separator))]
        if any(row[len(header) :]):
            raise InputError("health.too_many_cells", field=name, line=number)
        if any(row):
            row = row if separator == "," else [cell.replace(",", ".") for cell in row]
            rows[number] = dict(itertools.zip_longest(header, row[: len(header)], fillvalue=""))
    return pd.DataFrame.from_dict(rows, orient="index", columns=list(dict.fromkeys(header)))


def _by_age(rows: pd.DataFrame, columns: _Limits) -> Floats:
    """By column, sex and age. A row holds until the next one's age; NaN before the first."""
    ages = np.arange(YOUNGEST_AGE, OLDEST_AGE + 1)
    by_sex = (rows[rows["sex"] == sex].set_index("age_from").sort_index() for sex in SEXES)
    filled = [table[list(columns)].reindex(ages, method="ffill") for table in by_sex]
    return np.stack([table.to_numpy(float).T for table in filled], axis=1)


def _disease_by_age(rows: pd.DataFrame) -> Floats:
    """A sex or an early age without rows does not get the disease."""
    values = _by_age(rows, _DISEASE_COLUMNS)
    absent = np.array([float(limits == _RISK) for limits in _DISEASE_COLUMNS.values()])
    return np.where(np.isnan(values), absent[:, None, None], values)


def _all_causes(texts: dict[str, str]) -> dict[str, Floats]:
    rows = _table("all_causes.csv", texts, ["sex"], _ALL_CAUSE_COLUMNS, by_age=True)
    values = _by_age(rows, _ALL_CAUSE_COLUMNS)
    if np.isnan(values).any():
        raise InputError("health.needs_both_sexes", field="all_causes.csv", age=YOUNGEST_AGE)
    return dict(zip(_ALL_CAUSE_COLUMNS, values, strict=True))


def _constants(text: str) -> dict[str, float]:
    try:
        given = tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        given = {}
    for name, (low, high) in _CONSTANTS.items():
        if not (isinstance(given.get(name), int | float) and low <= given[name] <= high):
            limits = {"low": float(low), "high": float(high)}
            raise InputError("health.bad_constant", field="constants.toml", name=name, **limits)
    return {name: float(given[name]) for name in _CONSTANTS}
