"""Time and peak memory to read survey records: `python -m benchmarks.upload [--excel]`.

Each reading is a fresh process, so it includes loading the WHO tables and the built-in data.
"""

import argparse
import multiprocessing
import resource
import statistics
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd

from obesity_model._datasets.colombia import built_in
from obesity_model._datasets.uploads import pack, read_dataset, unpack

SIZES = (100_000, 1_000_000)
REPEATS = 3


def write_records(path: Path, size: int) -> None:
    """Made-up records of a later Colombian wave, each with a survey weight of its own."""
    random = np.random.default_rng(0)
    age = random.integers(0, 60, size)
    height = np.interp(age, [0, 5, 17], [68, 110, 165]) * random.lognormal(0, 0.05, size)
    bmi = np.interp(age, [0, 6, 18, 45], [17, 15.5, 22, 27]) * random.lognormal(0, 0.13, size)
    records = pd.DataFrame(
        {
            "departamento": random.choice(built_in().tree.leaves, size),
            "año": 2015,
            "sexo": random.choice(["hombre", "mujer"], size),
            "quintil": random.integers(1, 6, size),
            "edad": age,
            "peso": (bmi * (height / 100) ** 2).round(1),
            "talla": height.round(1),
            "fex": random.lognormal(5, 0.6, size).round(6),
        }
    )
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
    started, cpu = time.perf_counter(), time.process_time()
    dataset = read_dataset(path)
    seconds, cpu = time.perf_counter() - started, time.process_time() - cpu
    text = pack(dataset)
    started = time.perf_counter()
    unpack(text)
    unpacking = time.perf_counter() - started
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
    return seconds, cpu, peak, len(text) / 1000, unpacking


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--excel", action="store_true", help="read workbooks in place of CSV")
    suffix = ".xlsx" if parser.parse_args().excel else ".csv"
    print("records,file_mb,read_s,read_cpu_s,peak_mb,packed_kb,unpack_s")
    fresh = multiprocessing.get_context("spawn")
    with (
        tempfile.TemporaryDirectory() as folder,
        ProcessPoolExecutor(1, fresh, max_tasks_per_child=1) as pool,
    ):
        for size in SIZES:
            path = Path(folder, f"records{suffix}")
            pool.submit(write_records, path, size).result()
            runs = zip(*pool.map(measure, [path] * REPEATS), strict=True)
            figures = [path.stat().st_size / 1e6, *map(statistics.median, runs)]
            print(size, *(f"{figure:.2f}" for figure in figures), sep=",", flush=True)


if __name__ == "__main__":
    main()
