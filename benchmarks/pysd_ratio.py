"""Time the engine against PySD running the engine's own XMILE export of the same scenario.

Run `python -m benchmarks.pysd_ratio`. It takes a few minutes, nearly all of them PySD's loading,
which is not timed. The two take turns, and the engine's cache is emptied before each of its runs.
"""

import statistics
import sys
import tempfile
import time
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np
import pysd

from obesity_model._exports.xmile import xmile_document
from obesity_model._messages import ENGLISH
from obesity_model._scenario.schema import Lever, Scenario
from obesity_model._service import memory
from obesity_model._service.projection import Projection

TARGET = 50
TOLERANCE = 1e-6
ROUNDS = 5
CASES = (("published", "CO"), ("published", "05"), ("calibrated", "05"))
LEVER = Lever(rate="overweight_to_obese", change="scale", value=0.8, start=2027, phase_in=3)


def loaded_in_pysd(projection: Projection, folder: Path) -> Any:
    path = folder / "model.xmile"
    path.write_text(xmile_document(projection, ENGLISH), encoding="utf-8")
    # PySD formats the Python that it writes, which is slow and changes no result.
    with mock.patch("black.format_file_contents", lambda source, **_: source):
        return pysd.read_xmile(path)


def compared(scenario: Scenario) -> tuple[float, float, float]:
    """The engine's median seconds, PySD's, and their largest relative gap in adult obesity."""
    projection = Projection(scenario, intervals=False)
    with tempfile.TemporaryDirectory() as folder:
        model = loaded_in_pysd(projection, Path(folder))
    ours, theirs = [], []
    for _ in range(ROUNDS):
        memory.forget()
        start = time.perf_counter()
        # This runs the baseline as well as the policy, while PySD runs only the policy.
        outcome = Projection(scenario, intervals=False).adults
        obesity = outcome.side("policy", lambda counts: counts.share("obese")).value[:, 0]
        middle = time.perf_counter()
        table = model.run(return_columns=["obesity_prevalence"], return_timestamps=projection.years)
        ours.append(middle - start)
        theirs.append(time.perf_counter() - middle)
    gap = np.abs(table["obesity_prevalence"].to_numpy() / obesity - 1).max()
    return statistics.median(ours), statistics.median(theirs), gap


def main() -> None:
    missed = False
    for method, area in CASES:
        ours, theirs, gap = compared(Scenario(method=method, area=area, levers=[LEVER]))
        print(
            f"{method}, area {area}: engine {1000 * ours:.1f} ms, PySD {1000 * theirs:.0f} ms, "
            f"{theirs / ours:.0f} times faster (target {TARGET}); largest relative gap {gap:.0e}",
            flush=True,
        )
        missed |= not (theirs / ours >= TARGET and gap <= TOLERANCE)
    if missed:
        sys.exit("A case is short of its target, or the two disagree.")


if __name__ == "__main__":
    main()
