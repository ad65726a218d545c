"""The part of the address that goes with the user from page to page."""

import re
import threading
from dataclasses import dataclass, field

from cachetools import LRUCache, cached

from obesity_model._dashboard.visit import Visit
from obesity_model._messages import InputError, Message
from obesity_model._messages.errors import quoted
from obesity_model._scenario.link import Pairs, from_pairs, to_pairs
from obesity_model._scenario.schema import Scenario
from obesity_model._service.areas import Dataset
from obesity_model._service.projection import Projection
from obesity_model._vocabulary import LAST_YEAR

MOST_COMPARED = 8
_COMPARED = re.compile(rf"c([1-{MOST_COMPARED}])\.(name|lever|policy|cost_per_(?:person|year))")
_OF_POLICY = ("name", "levers", "policies", "cost_per_person", "cost_per_year")


@dataclass
class Link:
    """A scenario that suits its dataset, and the policies that it is compared with."""

    scenario: Scenario
    dataset: Dataset | None = None
    compared: list[Scenario] = field(default_factory=list)
    """Only their names, policies, levers and costs count."""
    notices: list[Message] = field(default_factory=list)

    @classmethod
    def read(cls, visit: Visit, pairs: Pairs) -> "Link":
        """As much as can be used, with a notice for each part that cannot."""
        others: dict[str, Pairs] = {}
        for name, text in pairs:
            if match := _COMPARED.fullmatch(name):
                others.setdefault(match[1], []).append((match[2], text))
        scenario, notices = from_pairs([pair for pair in pairs if not _COMPARED.fullmatch(pair[0])])
        link = cls(scenario, notices=notices)
        if scenario.data:
            link.dataset = uploaded(visit, scenario.data)
            if link.dataset is None:
                link.scenario, link.notices = Scenario(), [Message("page.needs_file")]
                return link
        link.scenario = link.usable(scenario)
        for _, of_policy in sorted(others.items()):
            policy, ignored = from_pairs(of_policy)
            link.notices += ignored
            link.compared.append(link.usable(link.in_setting(policy)))
        return link

    def pairs(self) -> Pairs:
        """The scenario's parameters, and each compared policy's as `c1.name` and so on."""
        compared = [
            (f"c{number}.{name}", text)
            for number, policy in enumerate(self.compared, 1)
            for name, text in [("name", policy.name), *to_pairs(policy.replace(name=""))]
            if _COMPARED.fullmatch(f"c1.{name}")
        ]
        return [*to_pairs(self.scenario), *compared]

    def projection(self, *, intervals: bool = True, wait: bool = True) -> Projection:
        """The scenario on its data."""
        return Projection(self.scenario, self.dataset, intervals=intervals, wait=wait)

    def checked(self, scenario: Scenario) -> Scenario:
        """With its areas as codes; raises if it does not suit the data."""
        projection = Projection(scenario, self.dataset, intervals=False)
        projection.require_one_area()
        return projection.scenario

    def in_setting(self, policy: Scenario) -> Scenario:
        """Another policy, in this scenario's place, years and assumptions."""
        return self.scenario.replace(**{name: getattr(policy, name) for name in _OF_POLICY})

    def is_compared(self, scenario: Scenario) -> bool:
        """Whether its policy is among those compared, under any name."""
        return any(is_same_policy(scenario, policy) for policy in self.compared)

    def usable(self, scenario: Scenario) -> Scenario:
        """The scenario without whatever the data cannot serve, each loss noted."""
        while True:
            try:
                return self.checked(scenario)
            except InputError as error:
                name, position, *_ = f"{error.field}.".split(".")
                value = getattr(scenario, name, None)
                if name in ("levers", "policies"):
                    kept = list(getattr(scenario, name))
                    dropped = kept.pop(int(position))
                    value = dropped.rate if name == "levers" else dropped.kind
                    mended = scenario.replace(**{name: kept})
                elif name == "end_year":
                    mended = scenario.replace(end_year=LAST_YEAR)
                else:
                    mended = scenario.replace(**{name: getattr(Scenario(), name)})
                if mended == scenario:
                    raise
                part, scenario = quoted(f"{name}={value}"), mended
                self.notices.append(Message("page.left_out", part=part, reason=error.message))


def is_same_policy(one: Scenario, other: Scenario) -> bool:
    """Whether two scenarios have the same policies and levers."""
    return (one.policies, one.levers) == (other.policies, other.levers)


def uploaded(visit: Visit, fingerprint: str | None = None) -> Dataset | None:
    """The survey that this browser holds, if it is the one asked for.

    A fingerprint alone opens nothing: the data themselves must come with the request.
    """
    try:
        dataset = _unpacked(visit.request.upload) if visit.request.upload else None
    except InputError:
        return None
    return dataset if dataset and fingerprint in (None, dataset.fingerprint) else None


@cached(LRUCache(4), lock=threading.Lock())
def _unpacked(text: str) -> Dataset:
    from obesity_model._service.survey_files import unpack

    return unpack(text)
