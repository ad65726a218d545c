"""The order in which requests are served. Events, not clocks, hold requests open."""

import math
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from typing import get_args

import pytest

from obesity_model._datasets.uploads.limits import MAX_BYTES
from obesity_model._hosting import baton
from obesity_model._hosting import scheduler as rules
from obesity_model._hosting.lines import Claim, Line
from obesity_model._hosting.scheduler import Job, Scheduler
from obesity_model._workload import AbandonedError, BusyError, Lane
from tests.support import PATIENCE_SECONDS


def stays():
    return False


def until(condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.001)


@pytest.fixture
def scheduler(monkeypatch):
    # These jobs do no work, so none should wait long for another's next checkpoint.
    monkeypatch.setattr(baton, "_SILENT_SECONDS", 0.002)
    monkeypatch.setattr(rules, "_HEAD_START_SECONDS", 0)
    return Scheduler(threads=8)


@pytest.fixture
def pool():
    with ThreadPoolExecutor(8) as threads:
        yield threads


def started(scheduler, lane=None, *, patience=0, has_left=stays):
    job = Job(scheduler, time.time(), patience, has_left)
    job.start()
    if lane:
        job.heavy(lane)
    return job


def place(line, ticket):
    with pytest.raises(BusyError) as busy:
        line.enter(Claim(ticket), 0, stays)
    assert float(busy.value.ticket) == ticket
    return busy.value.place


def test_a_client_that_comes_back_keeps_its_place():
    line = Line(1)
    line.enter(Claim(0), 0, stays)
    assert [place(line, ticket) for ticket in (1, 2, 3, 2, 1, 3)] == [1, 2, 3, 2, 1, 3]


def test_the_oldest_ticket_goes_first(pool):
    line, holder, served = Line(1), Claim(0), []

    def visit(ticket):
        line.enter(claim := Claim(ticket), PATIENCE_SECONDS, stays)
        served.append(ticket)
        line.leave(claim)

    line.enter(holder, 0, stays)
    visits = pool.map(visit, [3, 1, 2])
    until(lambda: place(line, 9) == 4)
    line.leave(holder)
    list(visits)
    assert served == [1, 2, 3]
    assert line.is_idle


def test_a_request_starts_beside_another_only_after_its_head_start():
    patient, hasty = Line(2, head_start=math.inf), Line(2, head_start=0.01)
    for line in (patient, hasty):
        line.enter(Claim(0), 0, stays)
    assert place(patient, 1) == 1
    hasty.enter(Claim(1), PATIENCE_SECONDS, stays)
    assert place(hasty, 2) == 1


def test_with_no_seat_left_a_request_does_not_wait():
    line = Line(1, seats=threading.Semaphore(0))
    line.enter(Claim(0), math.inf, stays)
    with pytest.raises(BusyError):
        line.enter(Claim(1), math.inf, stays)


def test_each_lane_admits_one_and_holds_up_nothing_else(scheduler):
    held = [started(scheduler, lane) for lane in get_args(Lane)]
    started(scheduler).finish()
    for lane in set(get_args(Lane)) - {"table"}:
        with pytest.raises(BusyError):
            started(scheduler, lane)
    for job in held:
        job.finish()
    assert all(line.is_idle for line in [scheduler.interactive, *scheduler.lanes.values()])


def test_a_request_keeps_its_lane_unless_it_outgrows_one_departments_intervals(scheduler):
    job = started(scheduler, "intervals")
    job.heavy("export")
    job.heavy("wide_intervals")
    assert [lane for lane, line in scheduler.lanes.items() if not line.is_idle] == ["export"]


def test_a_request_that_comes_back_goes_straight_to_its_lane(scheduler):
    job = Job(scheduler, time.time(), 0, stays, resumes="wide_intervals")
    job.start()
    assert scheduler.interactive.is_idle
    with job.transferring(100):
        assert scheduler.lanes["wide_intervals"].is_idle
    assert scheduler.interactive.is_idle
    assert not scheduler.lanes["wide_intervals"].is_idle


def test_heavy_work_stands_still_until_interactive_requests_end(scheduler, pool, monkeypatch):
    monkeypatch.setattr(baton, "_LONGEST_PAUSE_SECONDS", PATIENCE_SECONDS)
    brief, slider = started(scheduler, "export"), started(scheduler)
    paused = pool.submit(brief.checkpoint)
    with pytest.raises(TimeoutError):
        paused.result(0.05)
    slider.checkpoint()
    slider.finish()
    paused.result()


def test_heavy_work_advances_on_a_server_that_is_never_idle(scheduler, pool, monkeypatch):
    monkeypatch.setattr(baton, "_LONGEST_PAUSE_SECONDS", 0.01)
    brief, slider = started(scheduler, "export"), started(scheduler)
    try:
        pool.submit(brief.checkpoint).result(PATIENCE_SECONDS)
    finally:
        slider.finish()


def test_heavy_jobs_compute_in_turns(scheduler, pool, monkeypatch):
    monkeypatch.setattr(baton, "_SILENT_SECONDS", PATIENCE_SECONDS)
    brief = started(scheduler, "export")
    seek = pool.submit(started, scheduler, "seek")
    with pytest.raises(TimeoutError):
        seek.result(0.05)
    resumed = pool.submit(until, lambda: brief.checkpoint() or seek.done())
    seek.result(PATIENCE_SECONDS)
    assert not resumed.done()
    seek.result().finish()
    resumed.result(PATIENCE_SECONDS)


def test_work_and_waiting_both_end_when_the_client_leaves(scheduler):
    left = threading.Event()
    working = started(scheduler, "seek", has_left=left.is_set)
    left.set()
    with pytest.raises(AbandonedError):
        until(working.checkpoint)
    with pytest.raises(AbandonedError):
        started(scheduler, "seek", patience=math.inf, has_left=left.is_set)


def test_a_table_that_is_being_read_slowly_holds_no_turn(scheduler):
    with started(scheduler, "table").transferring(0):
        second = started(scheduler, "table")
        with second.transferring(0):
            assert scheduler.lanes["table"].is_idle
            with pytest.raises(BusyError):
                started(scheduler, "table")
        second.finish()


def test_large_bodies_share_a_budget_that_small_ones_pass(scheduler, monkeypatch):
    monkeypatch.setattr(rules, "_BODY_BYTES_PER_SECOND_OF_PATIENCE", math.inf)

    def receive(size):
        job = started(scheduler)
        with job.transferring(size):
            pass
        return job

    largest = receive(MAX_BYTES)
    with pytest.raises(BusyError):
        receive(MAX_BYTES)
    receive(MAX_BYTES // 2)
    receive(rules.SMALL_BODY_BYTES)
    largest.finish()
    receive(MAX_BYTES)
