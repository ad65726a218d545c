"""Who counts: leave out the records that cannot be used, and say how many and why."""

import numpy as np
import pandas as pd

from obesity_model._datasets.areas import Areas
from obesity_model._datasets.uploads.grid import Mask, warning
from obesity_model._datasets.uploads.headers import field_label
from obesity_model._datasets.uploads.records import growth, units
from obesity_model._datasets.uploads.records.codes import FEW_RECORDS
from obesity_model._messages import InputError, Message
from obesity_model._messages.language import Count
from obesity_model._vocabulary import ADULT_AGE, ALL, OLDEST_AGE, SEXES, Floats
from obesity_model._workload import checkpoint

GROUPS = ("area", "sex", "ses", "zone")

_SPARSE_AGE = 80
_STRAYS = 0.01
_SMALLEST_WEIGHT = 1e-12
_MUCH_OF_A_WAVE = 0.25
# From this age BMI is near an adult's, and WHO's limits would cut off its real upper tail.
_NEARLY_GROWN = 15


class _Sieve:
    """Leaves records out, counting each under the first reason that applies to it."""

    def __init__(self, year: Floats, notes: list[Message], left_out: list[Message]) -> None:
        self.kept = np.ones(len(year), dtype=bool)
        self._year, self._notes, self._left_out = year, notes, left_out

    def drop(self, faulty: Mask, key: str, *, is_usual: bool = False, **values: object) -> None:
        """Unless it `is_usual`, a reason that takes much of a wave is warned of."""
        checkpoint()
        dropped = faulty & self.kept
        if not dropped.any():
            return
        reason, count = Message(key, **values), Count(dropped.sum())
        self._left_out.append(Message("uploads.records_left_out", count=count, reason=reason))
        for wave, rows in units.each_wave(self._year):
            lost, had = (dropped & rows).sum(), (self.kept & rows).sum()
            if lost == had:
                raise InputError("uploads.lost_wave", year=wave, reason=reason)
            if lost > max(_MUCH_OF_A_WAVE * had, FEW_RECORDS) and not is_usual:
                share = round(100 * lost / had)
                doubt = Message("uploads.doubt_left_out", year=wave, share=share, reason=reason)
                self._notes.append(warning(doubt))
        self.kept &= ~faulty


def counted(
    people: pd.DataFrame,
    tree: Areas,
    notes: list[Message],
    left_out: list[Message],
    *,
    adding: bool,
) -> pd.DataFrame:
    """The people who count. Any without a category count only in the mean and SD of ln BMI."""
    year, age, bmi, weight = (people[name].to_numpy() for name in ("year", "age", "bmi", "weight"))
    sieve = _Sieve(year, notes, left_out)
    coded = people["coded"].to_numpy()
    unknown = {
        "year": np.isnan(year),
        "age": np.isnan(age),
        "bmi": np.isnan(bmi) & ~coded,
        "survey_weight": np.isnan(weight),
    }
    for field, faulty in unknown.items():
        # Many surveys measure only a part of those whom they list.
        is_usual = field == "bmi"
        sieve.drop(faulty, "uploads.reason_missing", is_usual=is_usual, what=field_label(field))
    for field in GROUPS:
        people[field], faulty = _settled(people[field], year, tree, notes)
        sieve.drop(faulty, "uploads.reason_missing", what=field_label(field))
    sieve.drop(coded, "uploads.reason_code")
    sieve.drop(people["pregnant"].to_numpy(), "uploads.reason_pregnant")
    sieve.drop(weight < _SMALLEST_WEIGHT, "uploads.reason_no_weight")
    sieve.drop((age < 0) | (age > OLDEST_AGE), "uploads.reason_age", oldest=OLDEST_AGE)
    bmi_only = _drop_implausible(people, sieve, notes)
    if not adding:
        _drop_beyond_gaps(people, sieve)
    return people[sieve.kept | bmi_only]


def _settled(
    column: "pd.Series[str]", year: Floats, tree: Areas, notes: list[Message]
) -> tuple["pd.Categorical[str]", Mask]:
    """The labels, and whose is unknown. A wave that lacks a grouping is relabelled as whole."""
    field, labels = str(column.name), pd.Categorical(column)
    everyone = tree.root if field == "area" else ALL
    labels = labels.set_categories(labels.categories.union([everyone]))
    unknown = np.zeros(len(labels), dtype=bool)
    for wave, rows in units.each_wave(year):
        seen = set(labels[rows].unique()) - {""}
        if not seen:
            labels[rows] = everyone
            notes.append(Message("uploads.assumed_whole_wave", year=wave, what=field_label(field)))
            continue
        # "All" beside the groups, or a region beside its departments, says that it is unknown.
        if field == "area":
            vague = {above for area in seen for above in tree.lineage(area)[1:]}
        else:
            vague = {ALL} if len(seen) > 1 else set()
        unknown |= rows & labels.isin(["", *vague])
    return labels, unknown


def _drop_implausible(people: pd.DataFrame, sieve: _Sieve, notes: list[Message]) -> Mask:
    """Returns the teenagers among them whose BMI an adult could have."""
    age, bmi = people["age"].to_numpy(), people["bmi"].to_numpy()
    child = sieve.kept & (age < ADULT_AGE)
    if (child & ~people["sex"].isin(SEXES).to_numpy()).any():
        raise InputError("uploads.children_need_sex", field="columns", meaning=field_label("sex"))
    implausible = people["category"].to_numpy() == growth.IMPLAUSIBLE
    low, high = growth.ADULT_LIMITS
    bmi_only: Mask = implausible & child & (age >= _NEARLY_GROWN) & (bmi >= low) & (bmi <= high)
    if bmi_only.any():
        count = Count(bmi_only.sum())
        notes.append(Message("uploads.assumed_bmi_only", count=count, age=_NEARLY_GROWN))
    sieve.drop(implausible & child, "uploads.reason_child", limit=growth.CHILD_LIMIT)
    sieve.drop(implausible, "uploads.reason_adult", low=low, high=high)
    if child.any():
        notes.append(Message("uploads.assumed_children"))
        if people["is_mid_year"].to_numpy()[child].all():
            notes.append(Message("uploads.assumed_mid_year"))
    return bmi_only


def _drop_beyond_gaps(people: pd.DataFrame, sieve: _Sieve) -> None:
    """The model needs an unbroken range of ages, which a few very old people would break."""
    age = people["age"].to_numpy()
    if people["last_age"].notna().any():
        return
    bands = set(np.unique(age[sieve.kept] // 5 * 5))
    for gap in range(5, OLDEST_AGE, 5):
        is_gap = gap not in bands and gap - 5 in bands
        if is_gap and (gap >= _SPARSE_AGE or (age[sieve.kept] >= gap).mean() < _STRAYS):
            sieve.drop(age >= gap, "uploads.reason_sparse", age=gap)
