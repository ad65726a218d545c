"""Time and peak memory of a user's records: `python -m benchmarks.upload [--case NAME]`.

Each run is a fresh process, timed after its imports. It reads the file, and then, for the smaller
files, fits the model and makes the whole population's prevalence table to 2040, without intervals.
Fitting takes as long for a million records, since it sees only their totals.
"""

import argparse
import multiprocessing
import resource
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd

from obesity_model import Scenario
from obesity_model._datasets.colombia import built_in
from obesity_model._datasets.uploads import read_dataset
from obesity_model._service.projection import Projection
from obesity_model._service.tables import table

FITTED_UP_TO = 100_000
THREE_WAVES = [2008, 2012, 2019]
# The format, the number of records, the waves, and the number of areas.
CASES = {
    "one_area": ("csv", 100_000, THREE_WAVES, 1),
    "33_areas": ("csv", 100_000, THREE_WAVES, 33),
    "added_wave": ("csv", 100_000, [2022], 33),
    "excel": ("xlsx", 100_000, THREE_WAVES, 1),
    "million": ("csv", 1_000_000, THREE_WAVES, 33),
    "million_stata": ("dta", 1_000_000, THREE_WAVES, 33),
}


def write_records(path: Path, size: int, waves: list[int], areas: int) -> None:
    """Made-up records of ages 0-59, each with a survey weight of its own."""
    random = np.random.default_rng(0)
    departments = built_in().tree.leaves
    names = departments if areas == len(departments) else [f"zona {i}" for i in range(areas)]
    age = random.integers(0, 60, size)
    height = np.interp(age, [0, 5, 17], [68, 110, 165]) * random.lognormal(0, 0.05, size)
    bmi = np.interp(age, [0, 6, 18, 45], [17, 15.5, 22, 27]) * random.lognormal(0, 0.13, size)
    records = pd.DataFrame(
        {
            "departamento": random.choice(names, size),
            "año": random.choice(waves, size),
            "sexo": random.choice(["hombre", "mujer"], size),
            "quintil": random.integers(1, 6, size),
            "edad": age,
            "peso": (bmi * (height / 100) ** 2).round(1),
            "talla": height.round(1),
            "fex": random.lognormal(5, 0.6, size).round(6),
        }
    )
    if areas == 1:
        del records["departamento"]
    if path.suffix == ".csv":
        records.to_csv(path, index=False, sep=";", decimal=",")
        return
    if path.suffix == ".dta":
        records.rename(columns={"año": "anio"}).to_stata(path, write_index=False)
        return
    import xlsxwriter

    with xlsxwriter.Workbook(path) as workbook:
        sheet = workbook.add_worksheet()
        sheet.write_row(0, 0, records.columns)
        for row, record in enumerate(records.itertuples(index=False), 1):
            sheet.write_row(row, 0, record)


def measure(path: Path, size: int) -> tuple[float, ...]:
    """Processor seconds and the peak of memory in MB, after reading and after the results."""

    def used(since: float) -> tuple[float, float]:
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
        return time.process_time() - since, peak

    started = time.process_time()
    dataset = read_dataset(path)
    reading = used(started)
    if size > FITTED_UP_TO:
        return *reading, np.nan, np.nan
    assert len(table(Projection(Scenario(), dataset, intervals=False), "prevalence"))
    return *reading, *used(started)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--case", choices=list(CASES), help="run only this one")
    arguments = parser.parse_args()
    print("case,records,file_mb,read_cpu_s,read_peak_mb,results_cpu_s,results_peak_mb")
    fresh = multiprocessing.get_context("spawn")
    with (
        tempfile.TemporaryDirectory() as folder,
        ProcessPoolExecutor(1, fresh, max_tasks_per_child=1) as pool,
    ):
        for case in [arguments.case] if arguments.case else CASES:
            ending, size, waves, areas = CASES[case]
            path = Path(folder, f"records.{ending}")
            pool.submit(write_records, path, size, waves, areas).result()
            figures = [path.stat().st_size / 1e6, *pool.submit(measure, path, size).result()]
            shown = ("" if np.isnan(figure) else f"{figure:.1f}" for figure in figures)
            print(case, size, *shown, sep=",", flush=True)


if __name__ == "__main__":
    main()
