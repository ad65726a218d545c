"""Chile: fit yearly BMI moves between two surveys, forecast, and test on a third."""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from obesity_model._datasets.colombia import built_in
from obesity_model._datasets.dataset import Dataset
from obesity_model._datasets.studies import chile_surveys, whole_population
from obesity_model._messages import InputError, Message
from obesity_model._studies.chile_model import (
    BMI,
    LeastSquares,
    Period,
    Prior,
    category_shares,
    confidence_levels,
    errors,
)
from obesity_model._studies.chile_settings import prior
from obesity_model._studies.chile_surveys import (
    Grids,
    adult_rows,
    coverage_notes,
    shared_ages,
    survey_grids,
)
from obesity_model._studies.result import StudyResult
from obesity_model._studies.settings import Values
from obesity_model._vocabulary import ALL, CATEGORIES, SEXES, Floats, age_label

Progress = Callable[[int, int], None]
"""Takes the number of scenarios fitted so far, and their total."""
Row = dict[str, object]

LONGEST_PERIOD = 40
_CENTRAL_95 = (0.025, 0.975)


@dataclass(frozen=True)
class _Variant:
    """One way to carry a survey forward. Arrays start with an axis of scenarios."""

    name: str
    probabilities: Floats | None
    fitted: Floats
    forecast: list[Floats]


def run(
    values: Values, dataset: Dataset | None = None, progress: Progress | None = None
) -> StudyResult:
    """A `dataset` takes the place of the surveys that the settings name.

    `variant` in the tables is `scenarios` (the method), `free` (no bounds), `prior` (no fit),
    `no_change` or `survey`. `_low` and `_high` span the central 95% of scenarios.
    """
    notes = [Message("studies.note_drift"), Message("studies.note_spread")]
    if dataset is None:
        dataset, is_chile = shipped_surveys(values), values.choice("surveys") == "chile"
        notes.append(
            Message("studies.note_pooled" if is_chile else "studies.note_colombian_surveys")
        )
    rows = adult_rows(whole_population(dataset))
    if (oldest := values.optional("oldest_age")) is not None:
        rows = rows[rows["age_to"] <= oldest]
    waves = sorted(set(rows["year"].tolist()))
    years = _years(values, waves)
    surveyed = [year for year in years if year in waves]
    notes.append(Message("studies.note_smoothing"))
    chosen = rows[rows["year"].isin(surveyed)]
    rows = shared_ages(chosen)
    if len(rows) < len(chosen):
        ages = int(rows["age_from"].min()), int(rows["age_to"].max())
        notes.append(Message("studies.note_some_ages", ages=age_label(ages)))
    notes += coverage_notes(rows, dataset.tree)
    if surveyed != list(years):
        notes.append(Message("studies.note_untested", year=years[-1]))

    sexes = [sex for sex in (*SEXES, ALL) if sex in set(rows["sex"])]
    grids = {sex: survey_grids(rows, sex, surveyed) for sex in sexes}
    priors = {sex: prior(values, sex, grids[sex].ranges) for sex in grids}
    levels, done = confidence_levels(values.integer("scenarios")), itertools.count(1)

    def tick() -> None:
        if progress:
            progress(next(done), len(levels) * len(grids))

    tables: dict[str, list[Row]] = {}
    stalled = 0
    for sex, grid in grids.items():
        variants, failures = _variants(grid, years, priors[sex], levels, tick)
        stalled += failures
        for name, table in _TABLES.items():
            new = ({"sex": sex, **row} for row in table(grid, years, variants))
            tables.setdefault(name, []).extend(new)
    if stalled:
        notes.append(Message("studies.note_stalled", count=stalled))
    return StudyResult({name: pd.DataFrame(table) for name, table in tables.items()}, tuple(notes))


def variant_label(variant: str) -> Message:
    """The name of one of the variants that `run` lists."""
    return Message(f"studies.variant_{variant}")


def shipped_surveys(values: Values) -> Dataset:
    """Chile's or Colombia's surveys, as the settings choose."""
    if values.choice("surveys") == "chile":
        return chile_surveys(values.choice("version_2010"))
    return built_in()


def _years(values: Values, waves: list[int]) -> tuple[int, int, int]:
    """By default the first survey, the one nearest the middle, and the last."""
    if len(waves) < 2:
        raise InputError("studies.too_few_surveys")
    first, second, last = map(values.optional, ("first_year", "second_year", "forecast_year"))
    for name, year in (("first_year", first), ("second_year", second)):
        if year is not None and year not in waves:
            listed = ", ".join(map(str, waves))
            raise InputError("studies.no_such_survey", field=name, year=int(year), waves=listed)
    first = first or waves[0]
    end = last or waves[-1]
    middle = (first + end) / 2
    between = [wave for wave in waves if first < wave < end]
    second = second or min(between, key=lambda wave: abs(wave - middle), default=waves[-1])
    last = last or (waves[-1] if waves[-1] > second else 2 * second - first)
    years = int(first), int(second), int(last)
    if not all(0 < later - year <= LONGEST_PERIOD for year, later in itertools.pairwise(years)):
        listed = ", ".join(map(str, years))
        raise InputError("studies.years_out_of_order", years=listed, longest=LONGEST_PERIOD)
    return years


def _variants(
    grids: Grids, years: tuple[int, ...], belief: Prior, levels: Floats, tick: Callable[[], None]
) -> tuple[list[_Variant], int]:
    """The four variants, and how many fits stopped short of convergence."""
    first, second = grids.by_year[years[0]], grids.by_year[years[1]]
    last_totals = grids.by_year.get(years[2], second).sum(axis=1)
    past = Period(first, second.sum(axis=1), years[1] - years[0], grids.ageing)
    future = Period(second, last_totals, years[2] - years[1], grids.ageing)
    fit = LeastSquares(past, second)
    free, converged = fit.free(belief.mean[:2])
    stalled, probabilities = int(not converged), [belief.mean[:2]]
    for level in levels:
        # Bounds widen with the level, so each answer is a valid and close start for the next.
        best, converged = fit.solve(probabilities[-1], *belief.bounds(level))
        probabilities.append(best)
        stalled += not converged
        tick()
    stacks = {
        "scenarios": np.array(probabilities[1:]),
        "free": free[None],
        "prior": probabilities[0][None],
    }
    variants = [
        _Variant(name, stack, past.path(stack)[-1], future.path(stack))
        for name, stack in stacks.items()
    ]
    unchanged = [grid[None] for grid in future.unchanged()]
    return [*variants, _Variant("no_change", None, past.unchanged()[-1][None], unchanged)], stalled


def _with_range(name: str, scenarios: Floats) -> Row:
    low, high = np.quantile(scenarios, _CENTRAL_95) if len(scenarios) > 1 else (np.nan, np.nan)
    return {name: scenarios.mean(), f"{name}_low": low, f"{name}_high": high}


def _summary(grids: Grids, years: tuple[int, ...], variants: list[_Variant]) -> Iterator[Row]:
    second, third = grids.by_year[years[1]], grids.by_year.get(years[2])
    for variant in variants:
        forecast, probabilities = variant.forecast[-1], variant.probabilities
        fit = errors(variant.fitted.mean(axis=0), second)
        test = (np.nan, np.nan) if third is None else errors(forecast.mean(axis=0), third)
        drift = (
            np.nan
            if probabilities is None
            else (probabilities[:, 0] - probabilities[:, 1]).mean(axis=0)
        )
        yield {
            "variant": variant.name,
            **dict(zip(("first_year", "second_year", "forecast_year"), years, strict=True)),
            "net_drift": (drift * second.sum(axis=1)).sum() / second.sum(),
            **_with_range("obese", category_shares(forecast)[:, -1]),
            "obese_survey": np.nan if third is None else category_shares(third)[-1],
            "fit_error_by_bmi": fit[0],
            "fit_error_by_cell": fit[1],
            "validation_error_by_bmi": test[0],
            "validation_error_by_cell": test[1],
        }


def _transitions(grids: Grids, _: tuple[int, ...], variants: list[_Variant]) -> Iterator[Row]:
    for variant in variants:
        if variant.probabilities is not None:
            for ages, (gain, loss) in zip(grids.ranges, variant.probabilities.T, strict=True):
                yield {
                    "variant": variant.name,
                    "ages": age_label(ages),
                    **_with_range("net_drift", gain - loss),
                    "increase": gain.mean(),
                    "decrease": loss.mean(),
                    "remain": max(0.0, 1 - (gain + loss).mean()),
                }


def _forecast(grids: Grids, years: tuple[int, ...], variants: list[_Variant]) -> Iterator[Row]:
    paths = [("survey", year, grid[None]) for year, grid in grids.by_year.items()]
    paths += [(v.name, *step) for v in variants for step in enumerate(v.forecast, years[1])]
    for name, year, grid in paths:
        shares = category_shares(grid)
        yield {
            "variant": name,
            "year": year,
            **dict(zip(CATEGORIES, shares.mean(axis=0), strict=True)),
            **_with_range("obese", shares[:, -1]),
        }


def _distribution(grids: Grids, years: tuple[int, ...], variants: list[_Variant]) -> Iterator[Row]:
    shown = [("survey", year, grid) for year, grid in grids.by_year.items()]
    shown += [(v.name, years[1], v.fitted.mean(axis=0)) for v in variants]
    shown += [(v.name, years[2], v.forecast[-1].mean(axis=0)) for v in variants]
    for name, year, grid in shown:
        for bmi, share in zip(BMI, grid.sum(axis=0) / grid.sum(), strict=True):
            yield {"variant": name, "year": year, "bmi": bmi, "share": share}


_TABLES = {
    "summary": _summary,
    "transitions": _transitions,
    "forecast": _forecast,
    "distribution": _distribution,
}
