"""Time and peak memory from survey records to results: `python -m benchmarks.upload [--excel]`.

Each run is a fresh process, timed after its imports. Results are the whole population's
prevalence table to 2040, with intervals. Reading alone is timed by reading the file once more.
"""

import argparse
import multiprocessing
import resource
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

from obesity_model import run
from obesity_model._datasets.colombia import built_in
from obesity_model._datasets.uploads import read_dataset
from obesity_model._service.projection import Projection
from obesity_model._service.tables import table

SIZES = (100_000, 1_000_000)
# The waves, and the number of areas. The largest is just within the limit on the model's cells.
CASES = {
    "new_population": ([2008, 2012, 2019], 1),
    "new_with_33_areas": ([2008, 2012, 2019], 33),
    "added_wave": ([2015], 33),
    "largest": ([2005, 2010], 347),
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
    import xlsxwriter

    with xlsxwriter.Workbook(path) as workbook:
        sheet = workbook.add_worksheet()
        sheet.write_row(0, 0, records.columns)
        for row, record in enumerate(records.itertuples(index=False), 1):
            sheet.write_row(row, 0, record)


def measure(path: Path) -> tuple[float, ...]:
    clock, started = time.perf_counter(), time.process_time()
    results = run(data=path, intervals=False)
    assert len(results.prevalence)
    points = time.process_time() - started
    assert len(table(Projection(results.scenario, results._projection.dataset), "prevalence"))
    elapsed, finished = time.perf_counter() - clock, time.process_time()
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
    read_dataset(path)
    return time.process_time() - finished, points, finished - started, elapsed, peak


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--excel", action="store_true", help="read workbooks in place of CSV")
    parser.add_argument("--case", choices=list(CASES), help="run only this one")
    arguments = parser.parse_args()
    print("case,records,file_mb,read_cpu_s,points_cpu_s,results_cpu_s,results_elapsed_s,peak_mb")
    fresh = multiprocessing.get_context("spawn")
    with (
        tempfile.TemporaryDirectory() as folder,
        ProcessPoolExecutor(1, fresh, max_tasks_per_child=1) as pool,
    ):
        path = Path(folder, "records.xlsx" if arguments.excel else "records.csv")
        for case, size in product([arguments.case] if arguments.case else CASES, SIZES):
            pool.submit(write_records, path, size, *CASES[case]).result()
            figures = [path.stat().st_size / 1e6, *pool.submit(measure, path).result()]
            print(case, size, *(f"{figure:.1f}" for figure in figures), sep=",", flush=True)


if __name__ == "__main__":
    main()
