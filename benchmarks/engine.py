"""Time the calibrated engine, and see how it grows with ten times the areas.

Run `python -m benchmarks.engine`. Each is the best of several processor times, and their median.
"""

import itertools
import statistics
import time
import tracemalloc
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from obesity_model._datasets.colombia import built_in
from obesity_model._datasets.dataset import COLUMNS, Dataset, tidy
from obesity_model._estimation.calibration import DRAWS, Calibration
from obesity_model._scenario.schema import Lever, Scenario
from obesity_model._service import memory
from obesity_model._service.engines import CalibratedEngine, Query, calibrated_engine
from obesity_model._service.projection import Projection
from obesity_model._validation.recovery import drawn_surveys, known_truth
from obesity_model._vocabulary import ADULTS, LAST_YEAR

COPIES = 10
POLICY_START = 2027
_values = itertools.count()


def seconds(work: Callable[[], object], repeats: int) -> list[float]:
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return times


def peak_megabytes(work: Callable[[], object]) -> float:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 2**20


def new_lever() -> Lever:
    """Never the same twice, so that no cache holds its result."""
    value = 0.8 + next(_values) / 1e4
    return Lever(rate="overweight_to_obese", change="scale", value=value, start=POLICY_START)


def all_points() -> None:
    memory.forget()
    projection = Projection(Scenario(end_year=LAST_YEAR), intervals=False)
    for outcome in projection.outcomes(list(projection.tree.names)):
        outcome.side("baseline", lambda counts: counts.share("obese"))


def policy_rerun(area: str, end_year: int) -> Callable[[], object]:
    def rerun() -> object:
        scenario = Scenario(area=area, end_year=end_year, levers=(new_lever(),))
        return Projection(scenario).chosen.change(lambda counts: counts.share("obese"))

    return rerun


def copied(dataset: Dataset, copies: int) -> Dataset:
    """Every region several times over, each copy with new departments and respondents."""
    root, random = dataset.tree.root, np.random.RandomState(0)
    real = calibrated_engine(dataset).calibration
    drawn = [drawn_surveys(real, known_truth(real, random), random) for _ in range(copies)]

    def renamed(table: pd.DataFrame, copy: int) -> pd.DataFrame:
        names = {area: f"{area}_{copy}" for area in dataset.tree.names if area != root}
        below = table[table["area"] != root]
        return below.replace({column: names for column in ("area", "parent") if column in table})

    tables: dict[str, Any] = {}
    for name in (name for name, columns in COLUMNS.items() if "area" in columns):
        first = getattr(drawn[0], name)
        parts = (renamed(getattr(own, name), copy) for copy, own in enumerate(drawn))
        tables[name] = tidy(name, pd.concat([first[first["area"] == root], *parts]))
    return replace(dataset, **tables)


def stages(dataset: Dataset) -> dict[str, Callable[[], object]]:
    engine = CalibratedEngine(Calibration(dataset))
    query = Query(LAST_YEAR, (ADULTS,))

    def points() -> object:
        memory.forget()
        return engine.points(list(dataset.tree.names), query)

    def intervals() -> object:
        memory.forget()
        return engine.draws(dataset.tree.root, Query(2030, (ADULTS,)), POLICY_START)

    points()
    engine.calibration.outlook("recent", drawn=True)
    return {
        "fit": lambda: Calibration(dataset),
        "point estimates": points,
        "country's intervals": intervals,
    }


def main() -> None:
    cases: list[tuple[str, Callable[[], object], int]] = []
    cases.append(("Point estimates, all areas to 2050", all_points, 60))
    for end_year in (Scenario().end_year, LAST_YEAR):
        for name, area, target in (("a department", "05", 100), ("the country", "CO", 600)):
            label = f"Policy rerun to {end_year} with {DRAWS} draws, {name}"
            cases.append((label, policy_rerun(area, end_year), target))
    for label, work, target in cases:
        work()
        times = [1000 * own for own in seconds(work, 9)]
        middle = statistics.median(times)
        print(f"{label}: {min(times):.0f} ms (median {middle:.0f}; target {target})", flush=True)

    small, large = (stages(copied(built_in(), copies)) for copies in (1, COPIES))
    for stage in small:
        repeats = 5 if stage == "point estimates" else 2
        before, after = (min(seconds(own[stage], repeats)) for own in (small, large))
        less, more = (peak_megabytes(own[stage]) for own in (small, large))
        print(
            f"{COPIES} times the areas, {stage}: {before:.3f} to {after:.3f} s "
            f"({after / before:.1f} times), {less:.0f} to {more:.0f} MB "
            f"({more / less:.1f} times; target 12)",
            flush=True,
        )


if __name__ == "__main__":
    main()
