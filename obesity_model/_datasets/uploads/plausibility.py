"""The safety net: warn of a wave that no real population could have, or that jumps from the last.

The bounds are judgements, set well outside what national surveys report.
"""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from obesity_model._datasets import ensin_2015
from obesity_model._datasets.areas import Areas
from obesity_model._datasets.uploads.grid import warning
from obesity_model._datasets.uploads.records.cells import HISTOGRAM_BMI, BmiHistogram
from obesity_model._datasets.uploads.totals import pooled
from obesity_model._messages import Message
from obesity_model._vocabulary import ADULTS, ALL

_BOUNDS = {
    "adults": {"obese": (0.002, 0.65), "overweight": (0.03, 0.52), "excess": (0.04, 0.92)},
    "children": {"obese": (0, 0.4), "overweight": (0.005, 0.42), "excess": (0.01, 0.65)},
}
_STANDARD_ERRORS = 2.5
_CHANGE_OF_METHOD = 0.02
_FASTEST_YEARLY = {"obese": (-0.004, 0.012), "excess": (-0.005, 0.018)}
_MOST_IN_A_TAIL = {"low": 0.01, "high": 0.015}
_LOWEST_USUAL_BMI = 14
_SPIKE = 3


def doubts(
    surveys: pd.DataFrame,
    earlier: pd.DataFrame | None,
    tree: Areas,
    histograms: Sequence[BmiHistogram],
) -> list[Message]:
    """`earlier` holds the built-in surveys that the file's waves are added to."""
    found: list[Message] = []
    waves = [wave for _, wave in surveys.groupby("year")]
    before = None
    if earlier is not None:
        distance = (earlier["year"] - waves[0]["year"].iloc[0]).abs()
        before = earlier[earlier["year"] == earlier["year"][distance.idxmin()]]
        waves = [w.assign(zone="urban") if (surveys["zone"] == ALL).all() else w for w in waves]
    for wave in waves:
        found += _levels(wave, tree)
        if before is not None:
            replaces = earlier is not None and wave["year"].iloc[0] in ensin_2015.YEARS
            found += _jump(before, wave, tree, replaces=replaces and wave is waves[0])
        before = wave
    for histogram in histograms:
        found += _shape(histogram)
    return [warning(doubt) for doubt in found]


def _shares(rows: pd.DataFrame, tree: Areas) -> tuple[dict[str, float], float]:
    *_, overweight, obese, n, _ = pooled(rows, tree)
    return {"obese": obese, "overweight": overweight, "excess": overweight + obese}, n


def _percent(share: float) -> float:
    return round(100 * float(share), 1)


def _levels(wave: pd.DataFrame, tree: Areas) -> Iterator[Message]:
    is_adult = wave["age_to"] >= ADULTS[0]
    for who, rows in (("adults", wave[is_adult]), ("children", wave[~is_adult])):
        if rows.empty:
            continue
        shares, n = _shares(rows, tree)
        for measure, (low, high) in _BOUNDS[who].items():
            # A small sample may stray beyond a bound by chance.
            lowest, highest = (
                bound + side * 2 * np.sqrt(bound * (1 - bound) / n)
                for bound, side in ((low, -1), (high, 1))
            )
            if not lowest <= shares[measure] <= highest:
                is_inclusive = measure == "overweight" and shares[measure] > high
                yield Message(
                    "uploads.doubt_inclusive" if is_inclusive else "uploads.doubt_level",
                    year=int(wave["year"].iloc[0]),
                    who=Message(f"uploads.among_{who}"),
                    measure=Message(f"uploads.measure_{measure}"),
                    share=_percent(shares[measure]),
                )
                break


def _comparable(first: pd.DataFrame, second: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The rows of two waves that are about the same people, as nearly as their groups allow."""
    for column in ("zone", "sex", "area", "ses"):
        labels = set(first[column].to_numpy()), set(second[column].to_numpy())
        if (shared := labels[0] & labels[1]) and labels[0] != labels[1]:
            first, second = (rows[rows[column].isin(shared)] for rows in (first, second))
    start = max(first["age_from"].min(), second["age_from"].min())
    end = min(first["age_to"].max(), second["age_to"].max())
    if end >= ADULTS[0] and start <= ADULTS[1]:
        start, end = max(start, ADULTS[0]), min(end, ADULTS[1])

    def within(rows: pd.DataFrame) -> pd.DataFrame:
        youngest, oldest = rows["age_from"].to_numpy(), rows["age_to"].to_numpy()
        overlap = np.minimum(oldest, end) - np.maximum(youngest, start) + 1
        width = np.minimum(oldest - youngest + 1, max(end - start + 1, 1))
        return rows.iloc[np.flatnonzero(overlap >= width / 2)]

    return within(first), within(second)


def _jump(
    before: pd.DataFrame, wave: pd.DataFrame, tree: Areas, *, replaces: bool
) -> Iterator[Message]:
    """A wave that `replaces` the built-in one is of the same time, whichever year it names."""
    earlier, year = int(before["year"].iloc[0]), int(wave["year"].iloc[0])
    before, wave = _comparable(before, wave)
    if before.empty or wave.empty:
        return
    if replaces:
        earlier = year
    elif earlier > year:
        (before, earlier), (wave, year) = (wave, year), (before, earlier)
    (old, old_n), (new, new_n) = _shares(before, tree), _shares(wave, tree)
    for measure, (fall, rise) in _FASTEST_YEARLY.items():
        mean = np.clip((old[measure] + new[measure]) / 2, 0, 1)
        noise = _STANDARD_ERRORS * np.sqrt(mean * (1 - mean) * (1 / old_n + 1 / new_n))
        slack, years = noise + _CHANGE_OF_METHOD, year - earlier
        if not fall * years - slack <= new[measure] - old[measure] <= rise * years + slack:
            yield Message(
                "uploads.doubt_unlike_ensin" if replaces else "uploads.doubt_jump",
                measure=Message(f"uploads.measure_{measure}"),
                earlier=earlier,
                year=year,
                before=_percent(old[measure]),
                after=_percent(new[measure]),
            )
            return


def _shape(histogram: BmiHistogram) -> Iterator[Message]:
    """Codes and wrong units in a part of the records show as heavy tails or a lone peak."""
    if not histogram.is_of_adults:
        return
    shares, low = np.array(histogram.shares), HISTOGRAM_BMI[0]
    noise = 5 / histogram.count
    tails = {
        "low": (shares[: _LOWEST_USUAL_BMI - low].sum(), _LOWEST_USUAL_BMI),
        "high": (shares[-1], HISTOGRAM_BMI[1]),
    }
    for side, (share, bmi) in tails.items():
        if share > _MOST_IN_A_TAIL[side] + noise:
            key = f"uploads.doubt_tail_{side}"
            yield Message(key, year=histogram.year, share=_percent(share), bmi=bmi)
    beside = np.maximum(shares[:-3], shares[2:-1])
    peaks = np.flatnonzero(shares[1:-2] > _SPIKE * beside + 0.01 + 2 * noise) + 1
    if (shares > 0).sum() >= 15:
        for peak in peaks[:1]:
            share, bmi = _percent(shares[peak]), int(peak) + low
            yield Message("uploads.doubt_peak", year=histogram.year, share=share, bmi=bmi)
