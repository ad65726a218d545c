"""Forty users for a minute, on two instances behind nginx: `python -m benchmarks.load`."""

import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import psutil

from tests.hosting.cluster import running_cluster
from tests.hosting.crowd import crowd

USERS, CHANGES, PAUSE = 40, 12, 5


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, running_cluster(Path(folder)) as cluster:
        workers = [psutil.Process(own.popen.pid).children()[0] for own in cluster.instances]
        while any(worker.cpu_percent(interval=0.5) > 2 for worker in workers):
            pass
        with ThreadPoolExecutor(1) as pool:
            running = pool.submit(crowd, cluster.url, USERS, CHANGES, PAUSE)
            for second in range(0, CHANGES * PAUSE + 1, 10):
                sizes = ", ".join(f"{own.memory_info().rss / 1e6:.0f}" for own in workers)
                print(f"workers after {second} s: {sizes} MB")
                time.sleep(10 * (second < CHANGES * PAUSE))
            changes = running.result()
    print(f"{len(changes)} changes, no errors, {sum(not own.is_right() for own in changes)} wrong")
    for name, field in (("first answer", "seconds"), ("with intervals", "seconds_in_all")):
        median, slow = 1000 * np.percentile([getattr(own, field) for own in changes], [50, 95])
        print(f"{name}: median {median:.0f} ms, p95 {slow:.0f} ms")


if __name__ == "__main__":
    main()
