"""The 2015 survey's adults, as rows by department, zone, sex, SES group and age band."""

from functools import cache

import numpy as np
import pandas as pd

from obesity_model._datasets.assumptions import assumed
from obesity_model._datasets.colombia_source import shipped, suspect
from obesity_model._vocabulary import ALL, SES_GROUPS, SEXES, Floats

YEAR = 2016
"""Fieldwork ran from November 2015 to December 2016."""
YEARS = (2015, YEAR)
"""A user's file may give either for this survey."""

_KEYS = ["area", "zone", "sex", "ses", "age_from", "age_to"]


@cache
def survey_rows() -> pd.DataFrame:
    """Weighted shares in the form of a dataset's `surveys`. The frame is shared."""
    parts = _by_ses(_split(_split(shipped("ensin2015/cells"), "wealth"), "age"))
    weight = parts["part"] * parts["weight_sum"]
    sums = (
        parts[_KEYS]
        .assign(
            weight=weight,
            squares=parts["part"] * parts["weight_sq_sum"],
            overweight=weight * parts["overweight"],
            obese=weight * parts["obese"],
        )
        .groupby(_KEYS, as_index=False)
        .sum()
    )
    overweight, obese = (sums[name] / sums["weight"] for name in ("overweight", "obese"))
    kish = sums["weight"] ** 2 / sums["squares"]
    return sums[[*_KEYS, "weight"]].assign(
        year=YEAR,
        not_overweight=(1 - overweight - obese).clip(lower=0),
        overweight=overweight,
        obese=obese,
        # The fit divides every n by the general design effect, but this survey's own is known.
        n=kish * assumed("design_effect") / assumed("clustering_2015"),
    )


def weighting_shifts() -> dict[str, Floats]:
    """By sex, how far the survey's weights move the log-odds of excess weight and of obesity.

    Each urban cell's weighted shares are set against its plain ones, so the mix of cells is the
    same on both sides.
    """
    cells = shipped("ensin2015/cells").query("zone == 'urban'")
    shifts = {}
    for sex in SEXES:
        rows = cells[cells["sex"] == sex]
        weighted = rows[["overweight", "obese"]].to_numpy()
        plain = rows[["n_overweight", "n_obese"]].to_numpy() / rows[["n"]].to_numpy()
        means = np.average(np.stack([weighted, plain]), axis=1, weights=rows["weight_sum"])
        above = np.stack([means.sum(axis=1), means[:, 1]], axis=1)
        shifts[sex] = np.subtract(*np.log(above / (1 - above)))
    return shifts | {ALL: np.mean(list(shifts.values()), axis=0)}


def _split(cells: pd.DataFrame, scale: str) -> pd.DataFrame:
    """Share out the few cells that were merged across `scale`, which is "wealth" or "age".

    A cell's `part` in each single quartile or band follows the weight of the unmerged cells.
    """
    first, last = f"{scale}_from", f"{scale}_to"
    single = cells[cells[last] == cells.groupby(first)[last].transform("min")]
    sizes = single.groupby(["zone", first, last], as_index=False).agg(size=("weight_sum", "sum"))
    pairs = cells.reset_index(names="cell").merge(sizes, on="zone", suffixes=("_merged", ""))
    pairs = pairs[pairs[first].between(pairs[f"{first}_merged"], pairs[f"{last}_merged"])]
    share = pairs["size"] / pairs.groupby("cell")["size"].transform("sum")
    kept = pairs.drop(columns=["cell", "size", f"{first}_merged", f"{last}_merged"])
    return kept.assign(part=share * pairs.get("part", 1.0)).reset_index(drop=True)


def _by_ses(cells: pd.DataFrame) -> pd.DataFrame:
    """Quartiles as SES groups. Where an area has no higher group, its few join the middle one."""
    mapping = shipped("ensin2015/ses_mapping").query("mapping == 'recommended'")
    shares = mapping.melt("wealth_quartile", list(SES_GROUPS), "ses", "share").query("share > 0")
    parts = cells.merge(shares, left_on="wealth_from", right_on="wealth_quartile")
    absent = pd.MultiIndex.from_frame(parts[["area", "ses"]]).isin(suspect("ses_absent"))
    return parts.assign(
        part=parts["part"] * parts["share"], ses=parts["ses"].mask(absent, "middle")
    )
