"""Time the engine against PySD running the engine's own XMILE export of the same scenario.

Run `python -m benchmarks.pysd_ratio`. It takes a minute or two, mostly PySD's loading, which
is not timed. The two take turns, and the engine's cache is emptied before each of its runs.
"""

import gc
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np
import pysd

from obesity_model._exports.xmile import xmile_document
from obesity_model._messages import ENGLISH
from obesity_model._scenario.schema import Lever, Scenario
from obesity_model._service import memory
from obesity_model._service.engines import Query
from obesity_model._service.projection import Projection
from obesity_model._vocabulary import ADULTS

TARGET = 50
TOLERANCE = 1e-6
ROUNDS = 5
CASES = (("published", "CO"), ("published", "05"), ("calibrated", "05"))
LEVER = Lever(rate="overweight_to_obese", change="scale", value=0.8, start=2027, phase_in=3)


def _used_twice(*_: object) -> int:
    return 2


@contextmanager
def quick_pysd() -> Iterator[None]:
    """Skip two slow chores of PySD's that change no result.

    It formats the Python that it writes. And before each run it counts the uses of every
    variable, in quadratic time, to choose which to cache; here it caches them all.
    """
    with (
        mock.patch("black.format_file_contents", lambda source, **_: source),
        mock.patch("pysd.py_backend.model.Macro._count_calls", _used_twice),
    ):
        yield


def loaded_in_pysd(projection: Projection, folder: Path) -> Any:
    """Export into the folder, and give the model as PySD reads it."""
    path = folder / "model.xmile"
    path.write_text(xmile_document(projection, ENGLISH), encoding="utf-8")
    # PySD makes millions of objects as it parses, and looking for garbage among them is slow.
    gc.disable()
    try:
        return pysd.read_xmile(path)
    finally:
        gc.enable()


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    """Seconds of CPU from an empty cache, and the result."""
    memory.forget()
    start = time.process_time()
    result = work()
    return time.process_time() - start, result


@quick_pysd()
def compare(scenario: Scenario) -> bool:
    """Print one case's figures, and tell whether it meets the target."""
    projection = Projection(scenario, intervals=False)
    with tempfile.TemporaryDirectory() as folder:
        model = loaded_in_pysd(projection, Path(folder))
    query = Query(scenario.end_year, (ADULTS,), scenario.levers, zone=projection.zone)
    runs = (
        lambda: model.run(None, ["obesity_prevalence"], projection.years).to_numpy()[:, 0],
        lambda: projection.engine.central([projection.area], query)[0].share("obese")[:, 0, 0],
        lambda: Projection(scenario, intervals=False).chosen,
    )
    rounds = [[timed(run) for run in runs] for _ in range(ROUNDS)]
    theirs, ours, both = np.median([[seconds for seconds, _ in turns] for turns in rounds], axis=0)
    (_, their_obesity), (_, our_obesity), _ = rounds[-1]
    gap = np.abs(their_obesity / our_obesity - 1).max()
    print(
        f"{scenario.method}, area {scenario.area}: PySD {1000 * theirs:.0f} ms, "
        f"engine {1000 * ours:.1f} ms, {theirs / ours:.0f} times faster (target {TARGET}); "
        f"{theirs / both:.0f} times if the engine alone also gives the baseline; "
        f"largest relative gap {gap:.0e}",
        flush=True,
    )
    return bool(theirs / ours >= TARGET and gap <= TOLERANCE)


def main() -> None:
    met = [compare(Scenario(method=method, area=area, levers=[LEVER])) for method, area in CASES]
    if not all(met):
        sys.exit("A case is short of its target, or the two disagree.")


if __name__ == "__main__":
    main()
