"""Start-up time, and the time and memory of API requests: `python -m benchmarks.hosting`."""

import tempfile
import time
from pathlib import Path

import psutil

from tests.support import http, running_server

LEVER = {"rate": "overweight_to_obese", "change": "scale", "value": 0.8, "start": 2027}
REQUESTS = [
    ("05", "table=ratio"),
    ("05", "table=prevalence"),
    ("CO", "table=prevalence"),
    ("all", "table=prevalence&intervals=false"),
    ("all", "table=prevalence"),
    ("05", "table=rates"),
]


def processor_seconds(process: psutil.Process) -> float:
    times = process.cpu_times()
    return times.user + times.system


def peak_megabytes(process: psutil.Process) -> float:
    """Linux only."""
    status = Path(f"/proc/{process.pid}/status").read_text()
    return int(status.partition("VmHWM:")[2].split()[0]) * 1024 / 1e6


def main() -> None:
    started = time.perf_counter()
    with tempfile.TemporaryDirectory() as folder, running_server(Path(folder)) as server:
        master = psutil.Process(server.popen.pid)
        [worker] = master.children()
        waited, worked = time.perf_counter() - started, processor_seconds(master)
        print(f"ready: {waited:.1f} s, {worked:.1f} s of processor")
        while worker.cpu_percent(interval=1) > 2:
            pass
        print(f"warmed up: peak {peak_megabytes(worker):.0f} MB")
        for area, query in REQUESTS:
            started, before = time.perf_counter(), processor_seconds(worker)
            scenario = {"version": 1, "area": area, "levers": [LEVER]}
            answer = http.post(f"{server.url}api/v1/run?{query}", json=scenario)
            answer.raise_for_status()
            waited, worked = time.perf_counter() - started, processor_seconds(worker) - before
            print(
                f"{area} {query}: {len(answer.content) / 1e6:.2f} MB, {waited:.1f} s, "
                f"{worked:.1f} s of processor, peak so far {peak_megabytes(worker):.0f} MB"
            )


if __name__ == "__main__":
    main()
