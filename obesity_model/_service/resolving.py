"""Check a scenario against a dataset."""

from typing import TypeVar

from obesity_model._datasets.dataset import Dataset
from obesity_model._messages import InputError
from obesity_model._scenario.kinds import LAW
from obesity_model._scenario.schema import (
    DEFAULT_AREA,
    Scenario,
    Targeted,
    overlapping_sets,
    two_sets_error,
)
from obesity_model._vocabulary import ALL, LAST_YEAR

Target = TypeVar("Target", bound=Targeted)


def resolved(scenario: Scenario, dataset: Dataset) -> Scenario:
    """The scenario with its areas as codes, once it is known to suit the dataset."""
    tree, is_upload = dataset.tree, not dataset.is_built_in
    if scenario.data and not is_upload:
        raise InputError("data.needs_file", field="data")
    if is_upload and scenario.method == "published":
        raise InputError("data.published_needs_built_in", field="method")
    if scenario.end_year < dataset.waves[1]:
        raise InputError("scenario.at_least", field="end_year", limit=dataset.waves[1])
    area = scenario.area
    if area != ALL:
        area = tree.root if area == DEFAULT_AREA and area not in tree.names else tree.find(area)
    levers = _with_codes(scenario.levers, "levers", dataset)
    policies = _with_codes(scenario.policies, "policies", dataset)
    for index, policy in enumerate(policies):
        if policy.start < dataset.waves[-1]:
            if policy.preset == LAW:
                years = {"start": policy.start, "wave": dataset.waves[-1]}
                raise InputError("policy.law_is_in_the_surveys", field="policies", **years)
            years = {"first": dataset.waves[-1], "last": LAST_YEAR}
            raise InputError("policy.starts_too_early", field=f"policies.{index}.start", **years)
    for pair in overlapping_sets(levers):
        one, other = (
            {leaf for code in levers[index].areas or [tree.root] for leaf in tree.leaves_of(code)}
            for index in pair
        )
        if one & other:
            raise two_sets_error(*pair)
    data = dataset.fingerprint if is_upload else None
    return scenario.model_copy(
        update={"area": area, "levers": levers, "policies": policies, "data": data}
    )


def _with_codes(targets: tuple[Target, ...], field: str, dataset: Dataset) -> tuple[Target, ...]:
    found = []
    for index, target in enumerate(targets):
        if target.areas:
            codes = (dataset.tree.find(area, f"{field}.{index}.areas") for area in target.areas)
            target = target.model_copy(update={"areas": tuple(dict.fromkeys(codes))})
        found.append(target)
    return tuple(found)
