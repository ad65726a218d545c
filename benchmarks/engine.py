"""Time the calibrated engine beside release 1's, and see how it grows with ten times the areas.

Run `python -m benchmarks.engine` in a git checkout. All times are processor times.
"""

import json
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from benchmarks._release_1 import release_1
from obesity_model._datasets.colombia import stand_alone
from obesity_model._datasets.dataset import COLUMNS, Dataset, tidy
from obesity_model._estimation.calibration import Calibration
from obesity_model._service import memory
from obesity_model._service.engines import CalibratedEngine
from obesity_model._service.query import Query
from obesity_model._vocabulary import ADULTS, LAST_YEAR

COPIES = 10
POPULATIONS = {"urban, 20-59": {}, "all zones, 20+": {"zone": "all", "ages": [20, 110]}}
CASES = [
    ("All areas' central estimates", {"intervals": False}, 40, 1.0),
    ("Antioquia's intervals", {"intervals": True, "area": "05"}, 20, None),
    ("Colombia's intervals", {"intervals": True}, 7, 1.3),
]


class Rerunner:
    """A process that reruns scenarios with the source in one folder."""

    def __init__(self, source: Path) -> None:
        self._process = subprocess.Popen(
            [sys.executable, Path(__file__).with_name("_reruns.py")],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            env={**os.environ, "PYTHONPATH": str(source)},
        )

    def milliseconds(self, fields: dict[str, Any]) -> float:
        assert self._process.stdin and self._process.stdout  # noqa: PT018
        print(json.dumps(fields), file=self._process.stdin, flush=True)
        return 1000 * float(self._process.stdout.readline())

    def close(self) -> None:
        self._process.communicate()


def beside_release_1() -> bool:
    """The two releases take turns. Release 1 always runs its urban people under 60."""
    all_met = True
    with release_1() as folder:
        old, new = Rerunner(folder), Rerunner(Path(__file__).parents[1])
        for label, fields, repeats, target in CASES:
            for population, chosen in POPULATIONS.items():
                pairs = [
                    (old.milliseconds(fields), new.milliseconds(fields | chosen))
                    for _ in range(repeats + 1)
                ]
                before, after = map(statistics.median, zip(*pairs[1:], strict=True))
                print(
                    f"{label}, {population}: {after:.1f} ms against {before:.1f}, "
                    f"{after / before:.2f} times" + (f" (target {target})" if target else ""),
                    flush=True,
                )
                all_met &= target is None or after <= target * before
        old.close()
        new.close()
    return all_met


def copied(dataset: Dataset, copies: int) -> Dataset:
    """Every region several times over."""
    root = dataset.tree.root

    def renamed(table: pd.DataFrame, copy: int) -> pd.DataFrame:
        names = {area: f"{area}_{copy}" for area in dataset.tree.names if area != root}
        below = table[table["area"] != root]
        return below.replace({column: names for column in ("area", "parent") if column in table})

    tables: dict[str, Any] = {}
    for name in (name for name, columns in COLUMNS.items() if "area" in columns):
        table = getattr(dataset, name)
        # The country's survey rows only repeat the sum of its regions'.
        national = table[(table["area"] == root) & (name != "surveys")]
        parts = (renamed(table, copy) for copy in range(copies))
        tables[name] = tidy(name, pd.concat([national, *parts]))
    return replace(dataset, **tables)


def stage_seconds(dataset: Dataset) -> dict[str, float]:
    """The fit, and then each kind of run from cold."""

    def seconds(work: Callable[[], object]) -> float:
        memory.forget()
        start = time.process_time()
        work()
        return time.process_time() - start

    engines: list[CalibratedEngine] = []
    fit = seconds(lambda: engines.append(CalibratedEngine(Calibration(dataset))))
    engine, areas = engines[0], list(dataset.tree.names)
    engine.calibration.outlook("recent", drawn=True)
    central = (
        seconds(lambda: engine.central(areas, Query(LAST_YEAR, (ADULTS,)))) for _ in range(3)
    )
    drawn = seconds(lambda: engine.draws(dataset.tree.root, Query(2030, (ADULTS,)), 2027))
    return {"fit": fit, "central estimates": min(central), "country's intervals": drawn}


def main() -> None:
    all_met = beside_release_1()
    small, large = (stage_seconds(copied(stand_alone(), copies)) for copies in (1, COPIES))
    for stage, before in small.items():
        after = large[stage]
        print(f"{COPIES} times the areas, {stage}: {before:.2f} to {after:.2f} s")
    sys.exit(not all_met)


if __name__ == "__main__":
    main()
