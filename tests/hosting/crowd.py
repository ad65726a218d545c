"""Many users at once, each moving a lever of their own, as their browsers would."""

import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import requests

from obesity_model import Scenario
from obesity_model._datasets.colombia import built_in
from obesity_model._scenario.link import query_string, to_pairs
from obesity_model._service.projection import Projection
from tests.dashboard.asking import components


@dataclass(frozen=True)
class Change:
    scenario: Scenario
    """What the user then has."""
    seconds: float
    """Until the first answer."""
    seconds_in_all: float
    """Until the intervals too."""
    plotted: tuple[float, ...]
    """Obesity in the end year with the policy, in each answer."""

    def is_right(self):
        counts = Projection(self.scenario, intervals=False).chosen.policy.central
        expected = 100 * counts.share("obese")[-1, 0, 0]
        return all(abs(own - expected) < 1e-4 for own in self.plotted)


def crowd(url, users, changes, pause):
    """Every change made. Users start at even steps through the first pause."""
    leaves, start = built_in().tree.leaves, time.monotonic()

    def visit(user):
        area = leaves[user % len(leaves)]
        due = (start + pause * (step + user / users) for step in range(changes))
        with requests.Session() as session:
            session.trust_env = False
            return [
                _change(session, url, area, -5 - 5 * step - user / 10, when)
                for step, when in enumerate(due)
            ]

    with ThreadPoolExecutor(users) as pool:
        return [change for own in pool.map(visit, range(users)) for change in own]


def _change(session, url, area, amount, due):
    lever = {"rate": "overweight_to_obese", "change": "scale", "value": 1, "start": 2027}
    before = Scenario(area=area, levers=[lever])
    event = {"name": "lever", "about": "0.amount", "value": amount, "live": True}
    time.sleep(max(0, due - time.monotonic()))
    query = query_string(to_pairs(before))
    answers = [_call(session, url, "request", "reply", query=query, events=[event])]
    seconds = time.monotonic() - due
    if not answers[0]["complete"]:
        answers.append(_call(session, url, "refinement", "refined", query=answers[0]["query"]))
    after = before.replace(levers=[{**lever, "value": 1 + amount / 100}])
    return Change(after, seconds, time.monotonic() - due, tuple(map(_plotted, answers)))


def callback_body(answered, **request):
    """What the page sends for `reply`, the first answer, or `refined`, the complete one."""
    asked = {"reply": "request", "refined": "refinement"}[answered]
    request = {"opening": False, "redraw": False} | request
    return {
        "output": f"{answered}.data",
        "outputs": {"id": answered, "property": "data"},
        "inputs": [{"id": asked, "property": "data", "value": request}],
        "changedPropIds": [f"{asked}.data"],
    }


def _call(session, url, asked, answered, **request):
    body = callback_body(answered, **request)
    answer = session.post(url + "_dash-update-component", json=body, timeout=60)
    answer.raise_for_status()
    return answer.json()["response"][answered]["data"]


def _plotted(answer):
    traces = components(answer["results"], "Chart")[0]["figure"]["data"]
    return next(trace["y"][-1] for trace in traces if trace.get("name") == "Con política")
