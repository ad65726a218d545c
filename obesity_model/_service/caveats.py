"""What is assumed, and not measured, for the chosen population."""

from dataclasses import dataclass

from obesity_model._messages import Message
from obesity_model._service.projection import Projection
from obesity_model._vocabulary import ADULT_AGE, AgeRange


@dataclass(frozen=True)
class Caveat:
    """One assumption that a figure rests on."""

    name: str
    mark: Message
    """Two or three words, to stand beside the number."""
    text: Message
    """A sentence or two that stand alone."""


def caveats(projection: Projection, ages: AgeRange | None = None) -> list[Caveat]:
    """For the projection's area and zone, at its chosen ages or at others."""
    if projection.is_published:
        return []
    dataset, (youngest, oldest) = projection.dataset, ages or projection.ages
    rural_waves = dataset.waves_in("rural") if projection.zone != "urban" else ()
    has_children, children = youngest < ADULT_AGE, (0, ADULT_AGE - 1)
    leaves = projection.tree.leaves_of(projection.area)
    applies = {
        "rural_trend": len(rural_waves) == 1,
        "no_rural_sample": bool(rural_waves)
        and len(leaves) == 1
        and dataset.rural_areas.isdisjoint(projection.tree.lineage(leaves[0])),
        "older_ages": oldest > dataset.surveyed_ages[1],
        "children": has_children and bool(projection.calibrated.calibration.design.headlines),
        "rural_children": has_children
        and bool(rural_waves)
        and not any(dataset.has_rows(year, children, "rural") for year in rural_waves),
    }
    values = {"age": dataset.surveyed_ages[1] + 1, "area": projection.tree.names[projection.area]}
    return [
        Caveat(
            name,
            Message(f"caveats.mark_{name}", **values),
            Message(f"caveats.text_{name}", **values),
        )
        for name, holds in applies.items()
        if holds
    ]
