"""Time the Chilean method's 255 scenarios for each sex.

    python -m benchmarks.chile [SURVEY_FILE]

Without a file it runs on made-up surveys with the paper's seven age ranges and years.
"""

import itertools
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from obesity_model._datasets.dataset import Dataset, tidy
from obesity_model._datasets.uploads import read_dataset
from obesity_model._service.studies import study_values
from obesity_model._studies import chile
from obesity_model._studies.chile_surveys import RANGE_STARTS
from obesity_model._vocabulary import SEXES

BUDGET_SECONDS = 4


def made_up_surveys() -> Dataset:
    """BMI drifts upward under noise, so that bounds bind as they do on real surveys."""
    cells = itertools.product(SEXES, (2003, 2010, 2017), RANGE_STARTS)
    rows = pd.DataFrame(cells, columns=["sex", "year", "age_from"])
    noise = np.random.default_rng(0).normal(0, 0.01, (2, len(rows)))
    rows = rows.assign(
        area="X",
        ses="all",
        age_to=rows["age_from"] + 9,
        weight=2e6 - 2e4 * rows["age_from"],
        log_bmi_mean=np.log(24 + 0.05 * rows["age_from"] + 0.1 * (rows["year"] - 2003)) + noise[0],
        log_bmi_sd=0.18 + noise[1],
    )
    areas = pd.DataFrame({"area": ["X"], "name": ["X"], "parent": [""]})
    return Dataset(tidy("areas", areas), tidy("surveys", rows))


def main() -> None:
    dataset = read_dataset(Path(sys.argv[1])) if sys.argv[1:] else made_up_surveys()
    values = study_values("chile", {})
    scenarios = values.integer("scenarios")
    marks = [(time.perf_counter(), time.process_time())]

    def progress(done: int, total: int) -> None:
        if done % 51 == 0:
            print(f"{done} of {total}", file=sys.stderr)
        if done % scenarios == 0:
            marks.append((time.perf_counter(), time.process_time()))

    with threadpool_limits(1):
        chile.run(values, dataset, progress)
    # The last sex also bears the time taken to make the tables.
    marks[-1] = (time.perf_counter(), time.process_time())
    seconds = np.diff(marks, axis=0)
    for sex, (elapsed, busy) in zip(dataset.sexes, seconds, strict=True):
        print(f"{sex}: {scenarios} scenarios in {elapsed:.2f} s ({busy:.2f} s of CPU)")
    if seconds[:, 0].max() > BUDGET_SECONDS:
        sys.exit(f"Over the budget of {BUDGET_SECONDS} s per sex.")


if __name__ == "__main__":
    main()
