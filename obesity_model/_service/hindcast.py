"""Forecast a dataset's later waves from its earlier ones, by the rule that every projection uses.

A forecast and its survey are averaged over the same rows with the same weights, so a change in who
was sampled does not count as an error.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import sparse

from obesity_model._datasets.dataset import Dataset
from obesity_model._datasets.grid import Grid
from obesity_model._estimation.calibration import Calibration
from obesity_model._estimation.regression import DESIGN_EFFECT
from obesity_model._service.counts import EXCESS
from obesity_model._service.estimate import Z_90, Estimate
from obesity_model._vocabulary import ALL, AgeRange, Floats

MEASURES = (EXCESS, "obese")
"""In the order of the chain's two shares."""
FIGURES = ("total", "area", "ses_gap", "ses_gap_by_sex")
_KEYS = ["figure", "area", "sex"]


@dataclass(frozen=True)
class _Survey:
    """One wave's figures, as weighted sums of its rows."""

    keys: list[tuple[str, str, str]]
    """The figure, area and sex of each."""
    values: Floats
    """By measure and figure."""
    weights: sparse.csr_array
    """By figure and row. A gap weighs its second group's rows negatively."""
    cells: sparse.csr_array
    """By row and cell of the model, each row summing to 1."""
    sizes: Floats
    """Each row's n."""
    ages: AgeRange
    """The youngest and oldest of any row."""


def forecasts(
    dataset: Dataset,
    fitted: Sequence[int],
    years: Sequence[int],
    ages: AgeRange,
    *,
    plain_means: bool = False,
) -> pd.DataFrame:
    """Fit the waves `fitted`, and set the forecasts for `years` beside those years' surveys.

    There is a row for each year, measure and figure, and shares are fractions. Survey rows are
    weighted by the model's people or, with `plain_means`, all alike.
    """
    rows = dataset.surveys
    model = Calibration(
        replace(dataset, surveys=rows[rows["year"].isin(fitted)].reset_index(drop=True))
    )
    later = {}
    for year in years:
        chosen = _at_ages(rows[rows["year"] == year], ages, model.dataset.ages)
        if survey := _survey(dataset, model, chosen, model.demography.people_in(year), plain_means):
            later[year] = survey
    if not later:
        return pd.DataFrame()
    # The rules of thumb speak of the same people as the later waves, whatever their age groups.
    is_scored = sum(survey.cells.sum(axis=0) for survey in later.values()) > 0
    people = model.demography.people_in(max(later)).ravel() * is_scored
    earlier = {
        year: survey
        for year in fitted
        if (survey := _survey(dataset, model, rows[rows["year"] == year], people, plain_means))
    }
    central, drawn = (_projected(model, later, drawn=drawn) for drawn in (False, True))
    inflation = DESIGN_EFFECT * np.mean(model.fit.dispersions)
    tables = []
    for year, survey in later.items():
        rules_of_thumb = _rules_of_thumb(earlier, survey, year)
        for index, measure in enumerate(MEASURES):
            shares = central[year][index]
            estimate = Estimate.of(survey.weights @ shares, survey.weights @ drawn[year][index])
            # Taken at the forecast, since a row with no cases would seem to have no error.
            variances = inflation * (shares * (1 - shares))[:, 0] / survey.sizes
            error, surveyed = np.sqrt(survey.weights.power(2) @ variances), survey.values[index]
            miss = surveyed - estimate.value
            reach = np.where(miss > 0, estimate.high, estimate.low) - estimate.value
            columns = {
                "last_wave": fitted[-1],
                "year": year,
                "age_from": survey.ages[0],
                "age_to": survey.ages[1],
                "measure": measure,
                **dict(zip(_KEYS, zip(*survey.keys, strict=True), strict=True)),
                "surveyed": surveyed,
                "standard_error": error,
                **estimate.columns("forecast"),
                "covered": np.abs(miss) <= np.hypot(reach, Z_90 * error),
                "no_change": rules_of_thumb[0, index],
                "straight_line": rules_of_thumb[1, index],
            }
            tables.append(pd.DataFrame(columns))
    return pd.concat(tables, ignore_index=True)


def _at_ages(rows: pd.DataFrame, wanted: AgeRange, modelled: AgeRange) -> pd.DataFrame:
    """The rows whose middle age is wanted or, failing those, that hold any wanted age."""
    rows = rows[(rows["age_from"] >= modelled[0]) & (rows["age_to"] <= modelled[1])]
    chosen = ((rows["age_from"] + rows["age_to"]) / 2).between(*wanted)
    if not chosen.any():
        chosen = (rows["age_from"] <= wanted[1]) & (rows["age_to"] >= wanted[0])
    return rows[chosen]


def _survey(
    dataset: Dataset, model: Calibration, rows: pd.DataFrame, people: Floats, plain_means: bool
) -> _Survey | None:
    """From one wave's rows. None if they cover none of `people`, who are by cell."""
    rows = _distinct(rows, Grid.of(dataset))
    people, cells = people.ravel(), model.grid.cells(rows)
    counts = np.array([people[covered].sum() for covered in cells])
    rows, cells = rows[counts > 0], [cells[row] for row in np.flatnonzero(counts)]
    if rows.empty:
        return None
    counts, sizes, columns = counts[counts > 0], list(map(len, cells)), np.concatenate(cells)
    mix = sparse.csr_array(
        (people[columns] / counts.repeat(sizes), columns, np.r_[0, np.cumsum(sizes)]),
        shape=(len(rows), len(people)),
    )
    figures = dict(_figures(model.dataset, rows, np.ones(len(rows)) if plain_means else counts))
    weights = sparse.vstack(list(figures.values()), format="csr")
    shares = np.array([rows["overweight"] + rows["obese"], rows["obese"]])
    ages = int(rows["age_from"].min()), int(rows["age_to"].max())
    return _Survey(list(figures), shares @ weights.T, weights, mix, rows["n"].to_numpy(), ages)


def _distinct(rows: pd.DataFrame, grid: Grid) -> pd.DataFrame:
    """The finest of one wave's rows, which count nobody twice."""
    cells, taken, kept = grid.cells(rows), np.zeros(grid.size, dtype=bool), []
    for position in np.argsort(list(map(len, cells)), kind="stable"):
        if not taken[cells[position]].any():
            taken[cells[position]] = True
            kept.append(position)
    return rows.iloc[sorted(kept)]


def _figures(
    fitted: Dataset, rows: pd.DataFrame, people: Floats
) -> Iterator[tuple[tuple[str, str, str], sparse.csr_array]]:
    """Each figure that these rows give, with its weights on them."""

    def mean(chosen: Floats) -> sparse.csr_array:
        return sparse.csr_array((people * chosen / (people @ chosen))[None])

    tree, (areas, sexes, groups) = fitted.tree, rows[["area", "sex", "ses"]].to_numpy(str).T
    yield ("total", tree.root, ALL), mean(np.ones(len(rows)))
    for area in tree.leaves if len(tree.leaves) > 1 else ():
        if (chosen := areas == area).any():
            yield ("area", area, ALL), mean(chosen)
    if len(fitted.ses_groups) < 2:
        return
    for sex in (ALL, *fitted.sexes) if len(fitted.sexes) > 1 else (ALL,):
        lowest, highest = (
            (groups == fitted.ses_groups[end]) & ((sexes == sex) | (sex == ALL)) for end in (0, -1)
        )
        if lowest.any() and highest.any():
            figure = "ses_gap" if sex == ALL else "ses_gap_by_sex"
            yield (figure, tree.root, sex), mean(lowest) - mean(highest)


def _projected(
    model: Calibration, surveys: dict[int, _Survey], *, drawn: bool
) -> dict[int, Floats]:
    """Each year's forecast for its survey's rows, by measure, row and draw."""
    positions, last_wave = np.arange(model.grid.size).reshape(model.grid.shape), model.latest_year
    cells = {year: survey.cells.tocsc() for year, survey in surveys.items()}
    draws = model.effects(drawn=drawn).shape[-1]
    totals = {
        year: np.zeros((len(MEASURES), len(survey.sizes), draws))
        for year, survey in surveys.items()
    }
    for leaves in [[leaf] for leaf in model.every_leaf] if drawn else [model.every_leaf]:
        chain = model.chain(leaves, drawn=drawn)
        for state in chain.years(max(surveys), resume=(last_wave, chain.baseline_in(last_wave))):
            if state.year in surveys:
                mix = cells[state.year][:, positions[:, leaves].ravel()].tocsr()
                rows = np.flatnonzero(np.diff(mix.indptr))
                for total, shares in zip(totals[state.year], state.stocks.shares, strict=True):
                    total[rows] += mix[rows] @ shares.reshape(-1, draws)
    return totals


def _rules_of_thumb(earlier: dict[int, _Survey], survey: _Survey, year: int) -> Floats:
    """A figure's last surveyed value, and its least-squares line; by rule, measure and figure."""
    history: dict[tuple[str, str, str], dict[int, Floats]] = {key: {} for key in survey.keys}
    for wave, known in earlier.items():
        for key, values in zip(known.keys, known.values.T, strict=True):
            history.get(key, {})[wave] = values
    rules = np.full((2, *survey.values.shape), np.nan)
    for position, ((figure, _, _), by_wave) in enumerate(history.items()):
        if by_wave:
            rules[:, :, position] = by_wave[max(by_wave)]
        if len(by_wave) > 1:
            line = np.polyfit(np.array(list(by_wave)) - year, np.array(list(by_wave.values())), 1)
            rules[1, :, position] = line[1].clip(-1 if figure.startswith("ses_gap") else 0, 1)
    return rules
