"""Carry a scenario from one dataset to another."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from obesity_model._dashboard.link import Link
from obesity_model._datasets.areas import Areas
from obesity_model._datasets.colombia import built_in
from obesity_model._datasets.dataset import Dataset
from obesity_model._messages import InputError
from obesity_model._scenario.schema import Lever, Scenario
from obesity_model._service.impact import lever_groups
from obesity_model._service.presets import is_as_sized, preset_levers, reaches_anyone, read_tag
from obesity_model._service.projection import Projection
from obesity_model._vocabulary import ALL, fold


def moved(link: Link, dataset: Dataset | None) -> Link:
    """As much of it as suits the other data. None stands for the built-in data."""
    before, scenario = link.projection(intervals=False), link.scenario
    data = dataset or built_in()
    if data.fingerprint == before.dataset.fingerprint:
        return Link(scenario, dataset, link.compared)
    areas = _same_places([scenario.area], before.tree, data.tree) or (data.tree.root,)
    has_sex = len(data.sexes) > 1
    setting = scenario.replace(
        data=None,
        levers=(),
        area=areas[0],
        method=Scenario().method,
        sex=scenario.sex if has_sex else ALL,
    )
    other = Link(setting, dataset)
    other.scenario = other.usable(setting)
    if pair := other.projection(intervals=False).pair_in(data.tree.root):
        other.scenario = other.scenario.replace(ses_pair=pair)
    after = other.projection(intervals=False)

    def policy(own: Scenario) -> Scenario:
        levers = tuple(_levers(own.levers, before, after))
        return other.usable(other.in_setting(own.replace(levers=levers)))

    other.compared = [own for own in map(policy, link.compared) if own.levers]
    other.scenario = policy(scenario)
    if scenario.levers and not other.scenario.levers:
        other.scenario = other.scenario.replace(name="", cost_per_person=None)
    other.notices.clear()
    return other


def _same_places(areas: Sequence[str], before: Areas, after: Areas) -> tuple[str, ...]:
    """By name, since one code may mean two places in two files."""
    codes = {fold(name): area for area, name in after.names.items()}
    found = (
        area if after.names.get(area) == before.names[area] else codes.get(fold(before.names[area]))
        for area in areas
    )
    return tuple(area for area in found if area)


def _levers(levers: tuple[Lever, ...], before: Projection, after: Projection) -> Iterator[Lever]:
    """Ready-made policies are sized again, since their sizes depend on the data."""
    for group in lever_groups(levers):
        own = [levers[position] for position in group]
        with suppress(InputError):
            sized = own
            if (tag := read_tag(own[0].preset)) and is_as_sized(before, own):
                fresh = preset_levers(after, *tag, min(lever.start for lever in own))
                sized = [lever.model_copy(update={"areas": own[0].areas}) for lever in fresh]
            for lever in sized:
                areas = lever.areas and _same_places(lever.areas, before.tree, after.tree)
                if areas != () and reaches_anyone(lever, after.dataset):
                    yield lever.model_copy(update={"areas": areas})
