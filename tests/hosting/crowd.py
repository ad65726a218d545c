"""Many users at once, each moving a slider in a scenario that is theirs alone."""

import random
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from http.client import HTTPException

import numpy as np

from obesity_model import Scenario
from obesity_model._datasets.colombia import built_in
from obesity_model._service.projection import Projection
from tests.dashboard.asking import components
from tests.hosting.tab import StatusError, Tab, link

OPENING = Scenario(zone="all", ages=(20, 110))
FAILURES = (OSError, HTTPException, StatusError)
_SECONDS_BEFORE_INTERVALS = 0.12


def with_tax(area, percent):
    tax = {"kind": "drink_tax", "size": percent / 100, "start": 2027}
    return OPENING.replace(area=area, policies=[tax])


def with_cut(area, percent):
    cut = {"rate": "overweight_to_obese", "change": "scale", "value": 1 - percent / 100}
    return OPENING.replace(area=area, levers=[cut | {"start": 2027}])


@dataclass
class Change:
    """One move of a slider, and what came of it."""

    before: Scenario
    event: dict
    after: Scenario
    seconds: float | None = None
    """From when it was due until the first answer."""
    seconds_to_intervals: float | None = None
    """None if the user moved on first."""
    plotted: list = field(default_factory=list)
    """The bars with the policy, in each answer."""
    error: str | None = None

    @classmethod
    def of_tax(cls, area, percent):
        event = {"name": "policy", "about": "0.size", "value": percent, "live": True}
        return cls(with_tax(area, 20), event, with_tax(area, percent))

    @classmethod
    def of_rate(cls, area, percent):
        about = "overweight_to_obese.amount"
        event = {"name": "rate", "about": about, "value": -percent, "live": True}
        return cls(with_cut(area, 20), event, with_cut(area, percent))

    def make(self, tab, due=None, until=None):
        """Move the slider at the time `due`, and wait for the intervals no longer than `until`."""
        due = due or time.monotonic()
        query = link(self.before)
        time.sleep(max(0, due - time.monotonic()))
        try:
            first = tab.call("reply", query, self.event)
            self.seconds = time.monotonic() - due
            self.plotted.append(policy_bars(first))
            with suppress(TimeoutError):
                if not first["complete"]:
                    time.sleep(_SECONDS_BEFORE_INTERVALS)
                    refined = tab.call("refined", first["query"], until=until)
                    self.plotted.append(policy_bars(refined))
                self.seconds_to_intervals = time.monotonic() - due
        except FAILURES as error:
            self.error = repr(error)
        return self

    def is_right(self):
        """Whether every answer drew what this process computes for the scenario."""
        projection = Projection(self.after, intervals=False)
        counts = projection.chosen.policy.central
        expected = [
            100 * counts.share("obese", sex, ses)[-1, 0, 0]
            for sex in ("female", "male")
            for ses in projection.pair
        ]
        return bool(self.plotted) and np.allclose(self.plotted, expected, rtol=0, atol=1e-4)


def policy_bars(answer):
    [bars] = (chart for chart in components(answer, "Chart") if chart["name"] == "bars")
    _, _, with_policy, *_ = bars["figure"]["data"]
    return with_policy["y"]


def crowd(url, users, changes, pause, *, on_colombia=0.2, seed=0, until=None):
    """Every change made. Users start at random within the first pause, and half move a tax.

    With `until`, a time, each user waits for intervals only until then or the next change.
    """
    departments, generator = built_in().tree.leaves, random.Random(seed)
    plans = []
    for user in range(users):
        area = "CO" if user < on_colombia * users else departments[user % len(departments)]
        move = Change.of_tax if user % 2 else Change.of_rate
        moves = [move(area, round(generator.uniform(5, 45), 2)) for _ in range(changes)]
        plans.append((generator.uniform(0, pause), moves))
    start = time.monotonic() + 0.002 * users

    def visit(plan):
        delay, moves = plan
        with Tab(url) as tab:
            for step, change in enumerate(moves):
                due = start + delay + step * pause
                change.make(tab, due, until and min(until, due + pause))
        return moves

    with ThreadPoolExecutor(users) as pool:
        return [change for moves in pool.map(visit, plans) for change in moves]
