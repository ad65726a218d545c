"""One worker's start-up, time and memory, request by request: `python -m benchmarks.hosting`.

The worker first serves the page for every department, which fills its caches as a day's use would.
Every scenario is for all zones and ages 20 and over, to 2040. Linux only.
"""

import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import psutil

from obesity_model._datasets.colombia import built_in
from tests.hosting.crowd import Change, with_cut, with_tax
from tests.hosting.tab import Tab, link
from tests.support import running_server

PAGE_MEGABYTES, WITH_FILES_MEGABYTES = 450, 650


def processor_seconds(process: psutil.Process) -> float:
    times = process.cpu_times()
    return times.user + times.system


def peak_megabytes(process: psutil.Process) -> float:
    status = Path(f"/proc/{process.pid}/status").read_text()
    return int(status.partition("VmHWM:")[2].split()[0]) * 1024 / 1e6


def every_area(tab: Tab) -> None:
    for number, area in enumerate([*built_in().tree.leaves, "CO"]):
        for move in (Change.of_tax, Change.of_rate):
            assert not move(area, 10 + number).make(tab).error


def view(name: str, tab: Tab) -> None:
    tab.call("refined", f"{link(with_tax('CO', 20))}&view={name}")


def table(area: str, query: str, tab: Tab) -> None:
    scenario = with_tax(area, 20).replace(levers=with_cut(area, 20).levers)
    tab.fetch(f"api/v1/run?table={query}", scenario.to_json().encode())


PAGE_STEPS = {
    "Both sliders in every area, with intervals": every_area,
    **{f"Colombia's view `{name}`": partial(view, name) for name in ("health", "ages")},
    "The map": partial(view, "map"),
    "Colombia's brief": lambda tab: tab.download(with_tax("CO", 20)),
}
FILE_STEPS = {
    "Antioquia's workbook": lambda tab: tab.download(with_tax("05", 20), "workbook"),
    "API: Antioquia, `ratio`": partial(table, "05", "ratio"),
    "API: Antioquia, `prevalence`": partial(table, "05", "prevalence"),
    "API: Antioquia, `rates`": partial(table, "05", "rates"),
    "API: Colombia, `prevalence`": partial(table, "CO", "prevalence"),
    "API: Colombia, `health`": partial(table, "CO", "health"),
    "API: every area, `effects`, no intervals": partial(table, "all", "effects&intervals=false"),
}


def measure(url: str, worker: psutil.Process, steps: dict, bound: int) -> bool:
    for name, step in steps.items():
        started, before = time.perf_counter(), processor_seconds(worker)
        with Tab(url) as tab:
            step(tab)
        waited, worked = time.perf_counter() - started, processor_seconds(worker) - before
        now, peak = worker.memory_info().rss / 1e6, peak_megabytes(worker)
        print(
            f"{name}: {waited:.1f} s, {worked:.1f} s of processor, "
            f"{now:.0f} MB after, peak so far {peak:.0f} MB",
            flush=True,
        )
    print(f"{'Within' if peak < bound else 'OVER'} the bound of {bound} MB")
    return peak < bound


def main() -> None:
    started = time.perf_counter()
    with tempfile.TemporaryDirectory() as folder, running_server(Path(folder)) as server:
        master = psutil.Process(server.popen.pid)
        [worker] = master.children()
        waited, worked = time.perf_counter() - started, processor_seconds(master)
        print(f"Ready in {waited:.1f} s, with {worked:.1f} s of processor")
        while worker.cpu_percent(interval=1) > 2:
            pass
        print(f"Warmed up: peak {peak_megabytes(worker):.0f} MB")
        met = [
            measure(server.url, worker, PAGE_STEPS, PAGE_MEGABYTES),
            measure(server.url, worker, FILE_STEPS, WITH_FILES_MEGABYTES),
        ]
    sys.exit(not all(met))


if __name__ == "__main__":
    main()
