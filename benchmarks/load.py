"""A roomful of users beside heavy work, on two replicas behind nginx: `python -m benchmarks.load`.

Each user moves a slider every 10 s, to a random value between its steps, and then waits for the
intervals until the next move. A fifth of them look at Colombia. Beside them run the streams of
`heavy_work`. The load is made on the same machine, so it takes its share of the cores.

The first round lasts 40 s, and every answer in it is computed again here and compared. Rounds of
20 s then search for the most users that meet the targets, for as long as three minutes allow;
in those, a sample of the answers is checked. `--users N` runs one round only.
"""

import argparse
import json
import multiprocessing
import random
import sys
import tempfile
import time
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import numpy as np
import psutil

from benchmarks.hosting import peak_megabytes
from obesity_model._datasets.uploads.limits import MAX_BYTES
from tests.hosting import clients
from tests.hosting.cluster import running_cluster
from tests.hosting.crowd import FAILURES, OPENING, Change, crowd, with_cut, with_tax
from tests.hosting.surveys import survey_file
from tests.hosting.tab import Tab, link

USERS, PAUSE, FIRST_ROUND, LATER_ROUNDS, TIME_ALLOWED = 200, 10, 40, 20, 175
FIRST_ANSWER_SECONDS, HEALTH_SECONDS, WORKER_MEGABYTES = 0.5, 1, 1200
SLOW_CLIENTS, SAMPLE, GRACE_SECONDS = 8, 100, 3
AREAS = ("05", "76", "08", "CO", "11")


def brief(tab, number, until):
    scenario = with_tax(AREAS[number % len(AREAS)], 10 + number % 300 / 10)
    return tab.download(scenario, until=until)["base64"].startswith("JVBERi")  # %PDF


def seek(tab, number, until):
    scenario = with_cut(AREAS[number % len(AREAS)], 10 + number % 300 / 10)
    reply = tab.seek(scenario, 24, until)
    return not any(tone == "problem" for tone, _ in reply["messages"])


def api_table(tab, number, until):
    scenario = with_tax(AREAS[number % len(AREAS)], 10 + number % 300 / 10)
    name = ("prevalence", "health", "ratio", "effects")[number % 4]
    rows = tab.fetch(f"api/v1/run?table={name}", scenario.to_json().encode(), until).splitlines()
    return rows[-1].startswith(f"{scenario.area},".encode())


def upload(content, tab, number, until):
    lines = tab.fetch("upload?name=survey.csv", content, until).splitlines()
    return any(json.loads(line).get("pack") for line in lines)


def health(tab, number, until):
    return json.loads(tab.fetch("healthz")) == {"status": "ok"}


def heavy_work(survey):
    """Each stream's request, and the seconds from the start of one to the start of the next."""
    return {
        "briefs": (brief, 5),
        "seeks": (seek, 5),
        "API tables": (api_table, 5),
        "uploads of 100 MB": (partial(upload, survey), FIRST_ROUND),
    }


@dataclass
class Round:
    """What one number of users got."""

    users: int
    changes: list[Change] = field(default_factory=list)
    seconds: dict[str, list[float]] = field(default_factory=lambda: defaultdict(list))
    """For each stream's finished requests."""
    errors: list[str] = field(default_factory=list)
    checked: int = 0
    wrong: int = 0
    megabytes: list[float] = field(default_factory=list)

    @property
    def first_answers(self):
        return [change.seconds for change in self.changes if change.seconds]

    @property
    def failures(self):
        """The targets that it missed."""
        targets = {
            "errors": not self.errors,
            "wrong answers": not self.wrong,
            "first answer": np.percentile(self.first_answers, 95) < FIRST_ANSWER_SECONDS,
            "/healthz": max(self.seconds["/healthz"]) < HEALTH_SECONDS,
            "memory": max(self.megabytes) < WORKER_MEGABYTES,
        }
        return [name for name, is_met in targets.items() if not is_met]

    def stream(self, url, name, request, period, end):
        """Send one request after another until the time `end`."""
        with Tab(url) as tab:
            while (started := time.monotonic()) < end:
                try:
                    number = self.users + len(self.seconds[name])
                    self.wrong += not request(tab, number, end + GRACE_SECONDS)
                    self.seconds[name].append(time.monotonic() - started)
                except FAILURES as error:
                    if time.monotonic() < end + GRACE_SECONDS or name == "/healthz":
                        self.errors.append(f"{name}: {error!r}")
                time.sleep(max(0, min(started + period, end) - time.monotonic()))

    def report(self, streams):
        print(f"\n{self.users} users, {len(self.changes)} changes")
        print(f"  errors: {len(self.errors)}", *sorted(set(self.errors))[:5], sep="\n    ")
        print(f"  wrong answers: {self.wrong} of {self.checked} checked")
        print(f"  first answer: {summary(self.first_answers)}")
        for name, is_country in (("a department", False), ("Colombia", True)):
            changes = [one for one in self.changes if (one.after.area == "CO") == is_country]
            waits = [one.seconds_to_intervals for one in changes if one.seconds_to_intervals]
            share = f"{len(waits)} of {len(changes)} came before the next change"
            print(f"  intervals for {name}: {share}; {summary(waits)}")
        for name in streams:
            print(f"  {name}: {len(self.seconds[name])} finished; {summary(self.seconds[name])}")
        peaks = " and ".join(f"{peak:.0f}" for peak in self.megabytes)
        print(f"  workers' peak memory so far: {peaks} MB (bound {WORKER_MEGABYTES})")
        print(f"  missed: {', '.join(self.failures)}" if self.failures else "  every target met")


def summary(seconds):
    if not seconds:
        return "no times"
    median, slow, slowest = 1000 * np.percentile(seconds, [50, 95, 100])
    return f"median {median:,.0f} ms, p95 {slow:,.0f} ms, longest {slowest:,.0f} ms"


def be_slow(url, end):
    """Uploads and downloads that crawl at 10 kB a second, and as many that never move."""
    with ExitStack() as stack:
        uploads, downloads = (
            [stack.enter_context(start(url)) for _ in range(count)]
            for start, count in (
                (clients.stalled_upload, 2 * SLOW_CLIENTS),
                (clients.stalled_download, SLOW_CLIENTS),
            )
        )
        while time.monotonic() < end:
            for connection in uploads[::2]:
                connection.sendall(bytes(5000))
            for connection in downloads[::2]:
                connection.settimeout(0)
                with suppress(BlockingIOError):
                    connection.recv(5000)
            time.sleep(0.5)


def run_round(cluster, users, seconds, survey, checker, sample=None):
    result, end = Round(users), time.monotonic() + seconds
    streams = heavy_work(survey) | {"/healthz": (health, 0.1)}
    with ThreadPoolExecutor(len(streams) + 1) as pool:
        running = [
            pool.submit(be_slow, cluster.url, end),
            *(
                pool.submit(result.stream, cluster.url, name, *streams[name], end)
                for name in streams
            ),
        ]
        changes = max(1, seconds // PAUSE)
        result.changes = crowd(
            cluster.url, users, changes, PAUSE, seed=users, until=end + GRACE_SECONDS
        )
        for stream in running:
            stream.result()
    result.errors += [change.error for change in result.changes if change.error]
    answered = [change for change in result.changes if change.plotted]
    checked = random.Random(0).sample(answered, min(sample or len(answered), len(answered)))
    checked.sort(key=lambda change: change.after.area)
    result.checked = len(checked)
    result.wrong += sum(not right for right in checker.map(Change.is_right, checked, chunksize=20))
    result.megabytes = [peak_megabytes(worker) for worker in workers(cluster)]
    result.report(streams)
    return result


def workers(cluster):
    return [psutil.Process(instance.popen.pid).children()[0] for instance in cluster.instances]


def warm_up(cluster):
    """As on a server that has been up for a while: code is loaded, and the opening page is made."""

    def visit(instance):
        with Tab(instance.url) as tab:
            tab.call("refined", link(OPENING))
            Change.of_tax("05", 20).make(tab)
            tab.download(with_tax("05", 20))

    with ThreadPoolExecutor() as pool:
        list(pool.map(visit, cluster.instances))


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--users", type=int, help="run one round with this many, and no search")
    parser.add_argument("--seconds", type=int, default=FIRST_ROUND, help="the first round's length")
    arguments, deadline = parser.parse_args(), time.monotonic() + TIME_ALLOWED
    with (
        ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as checker,
        tempfile.TemporaryDirectory() as folder,
        running_cluster(Path(folder)) as cluster,
    ):
        play = partial(run_round, cluster, survey=survey_file(MAX_BYTES), checker=checker)
        warm_up(cluster)
        rounds = [play(arguments.users or USERS, arguments.seconds)]
        while not arguments.users:
            held = max((one.users for one in rounds if not one.failures), default=0)
            failed = min((one.users for one in rounds if one.failures), default=None)
            if time.monotonic() + LATER_ROUNDS + 15 > deadline:
                bound = f"fails with {failed}" if failed else "was not tried with more"
                print(f"\nIt holds {held} users, and {bound}.")
                break
            users = (held + failed) // 2 if failed else 3 * held // 2
            rounds.append(play(users, LATER_ROUNDS, sample=SAMPLE))
    sys.exit(bool(rounds[0].failures))


if __name__ == "__main__":
    main()
