"""What policies and the life table add to a rerun: `python -m benchmarks.health`.

Each figure is the median processor time of several runs, for every zone, ages 20+ and the year
2040. No two runs have the same dose, so no cache holds a result.
"""

import itertools
import statistics
import sys
import time
from collections.abc import Callable

from obesity_model._scenario.schema import Lever, Policy, Scenario
from obesity_model._service import memory
from obesity_model._service.health import health, health_by_area
from obesity_model._service.projection import Projection

MOST_ADDED_MS = 15
DEPARTMENT, COUNTRY = "05", "CO"
_doses = (0.2 + step / 1e4 for step in itertools.count())


def with_tax(area: str) -> Scenario:
    tax = Policy(kind="drink_tax", size=next(_doses), start=2027)
    return Scenario(area=area, zone="all", ages=(20, 110), policies=(tax,))


def with_lever(area: str) -> Scenario:
    lever = Lever(rate="overweight_to_obese", change="scale", value=1 - next(_doses), start=2027)
    return Scenario(area=area, zone="all", ages=(20, 110), levers=(lever,))


def milliseconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return 1000 * (time.process_time() - start)


def central_times(scenario: Scenario) -> tuple[float, float]:
    """Prevalence in every area, and then health in the scenario's."""
    run = Projection(scenario, intervals=False)
    return milliseconds(lambda: run.across(list(run.tree.names))), milliseconds(lambda: health(run))


def interval_times(scenario: Scenario, *, first_visit: bool) -> tuple[float, float]:
    """The intervals of prevalence and then of health, once the central estimates are made."""
    if first_visit:
        memory.forget()
        # The nation's mean risk serves every area, and stays in memory on a running server.
        health(Projection(with_tax("99")))
    run = Projection(scenario)
    run.across(list(run.tree.names))
    health_by_area(run, [run.area])
    return milliseconds(lambda: run.chosen), milliseconds(lambda: health(run))


def medians(times: list[tuple[float, float]]) -> tuple[float, float]:
    prevalence, of_health = zip(*times, strict=True)
    return statistics.median(prevalence), statistics.median(of_health)


def main() -> int:
    """Print the times. Fail if health adds too much to a rerun, or more than doubles intervals."""
    health(Projection(with_tax(DEPARTMENT)))
    print(f"{'':44}{'prevalence':>12}{'health':>10}{'both / first':>14}")
    missed = []
    for area, make in itertools.product((DEPARTMENT, COUNTRY), (with_tax, with_lever)):
        name, repeats = (
            f"{area} {make.__name__.replace('_', ' a ')}",
            7 if area == DEPARTMENT else 3,
        )
        rows = {
            "first intervals": [
                interval_times(make(area), first_visit=True) for _ in range(repeats)
            ],
            "intervals again": [
                interval_times(make(area), first_visit=False) for _ in range(repeats)
            ],
            "central rerun": [central_times(make(area)) for _ in range(21)],
        }
        for row, times in rows.items():
            prevalence, added = medians(times)
            ratio = (prevalence + added) / prevalence
            print(f"{f'{name}, {row}':44}{prevalence:9.1f} ms{added:7.1f} ms{ratio:14.2f}")
            if row == "central rerun":
                missed += [f"{name}, {row}"] * (area == DEPARTMENT and added > MOST_ADDED_MS)
            elif (row, make) != ("intervals again", with_tax):
                missed += [f"{name}, {row}"] * (ratio > 2)
    print(
        "A tax's intervals made again are not held to the doubling: those of prevalence then need"
        " no run of the chain, and take a few milliseconds."
    )
    print(f"Short of the target: {'; '.join(missed)}" if missed else "The other targets are met.")
    return len(missed)


if __name__ == "__main__":
    sys.exit(main())
