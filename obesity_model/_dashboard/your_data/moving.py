"""Carry a scenario from one dataset to another."""

from collections.abc import Iterator, Sequence
from typing import TypeVar

from obesity_model._dashboard.link import Link
from obesity_model._scenario.schema import Scenario, Targeted
from obesity_model._service.catalogue import interventions, offered
from obesity_model._service.survey_files import Areas, Dataset, built_in
from obesity_model._vocabulary import ALL, fold

Target = TypeVar("Target", bound=Targeted)


def moved(link: Link, dataset: Dataset | None) -> Link:
    """As much of it as suits the other data. None stands for the built-in data."""
    before, after, scenario = link.dataset or built_in(), dataset or built_in(), link.scenario
    if after.fingerprint == before.fingerprint:
        return Link(scenario, dataset, link.compared)
    areas = _same_places([scenario.area], before.tree, after.tree) or (after.tree.root,)
    setting = scenario.replace(
        data=None,
        levers=(),
        policies=(),
        area=areas[0],
        method=Scenario().method,
        sex=scenario.sex if len(after.sexes) > 1 else ALL,
        zone=scenario.zone if scenario.zone in (*after.zones, Scenario().zone) else ALL,
    )
    other = Link(setting, dataset)
    other.scenario = other.usable(setting)
    projection = other.projection(intervals=False)
    # An open band means everyone from its first age, whatever the data's oldest.
    if scenario.ages != Scenario().ages and projection.ages[0] != scenario.ages[0]:
        other.scenario = other.scenario.replace(ages=projection.ages)
    if pair := projection.pair_in(after.tree.root):
        other.scenario = other.scenario.replace(ses_pair=pair)

    def carried(policy: Scenario) -> Scenario:
        return other.usable(other.in_setting(_retargeted(policy, before, after)))

    other.compared = [policy for policy in map(carried, link.compared) if policy.intervenes]
    other.scenario = carried(scenario)
    if scenario.intervenes and not other.scenario.intervenes:
        other.scenario = other.scenario.replace(name="", cost_per_person=None, cost_per_year=None)
    other.notices.clear()
    return other


def _retargeted(scenario: Scenario, before: Dataset, after: Dataset) -> Scenario:
    """Without the policies and levers that would reach nobody in the other data."""
    suitable = offered(after)
    kept = [
        item
        for item in interventions(scenario)
        if not item.entry or item.name in suitable or item.replaceable
    ]
    policies = [scenario.policies[position] for item in kept for position in item.policies]
    levers = [scenario.levers[position] for position in sorted(p for i in kept for p in i.levers)]
    return scenario.replace(
        policies=tuple(_reaching(policies, before, after)),
        levers=tuple(_reaching(levers, before, after)),
    )


def _reaching(targets: Sequence[Target], before: Dataset, after: Dataset) -> Iterator[Target]:
    for target in targets:
        areas = target.areas and _same_places(target.areas, before.tree, after.tree)
        first, last = target.ages or after.ages
        groups = (
            ([target.sex], after.sexes),
            (target.ses, after.ses_groups),
            ([target.zone], after.zones),
        )
        has_groups = all(_shares_a_group(wanted, present) for wanted, present in groups)
        if areas != () and has_groups and first <= after.ages[1] and last >= after.ages[0]:
            yield target.replace(areas=areas)


def _shares_a_group(wanted: Sequence[str] | None, present: Sequence[str]) -> bool:
    return not wanted or ALL in (*wanted, *present) or not set(wanted).isdisjoint(present)


def _same_places(areas: Sequence[str], before: Areas, after: Areas) -> tuple[str, ...]:
    """By name, since one code may mean two places in two files."""
    codes = {fold(name): area for area, name in after.names.items()}
    found = (
        area if after.names.get(area) == before.names[area] else codes.get(fold(before.names[area]))
        for area in areas
    )
    return tuple(area for area in found if area)
