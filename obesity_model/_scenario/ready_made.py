"""Ready-made packages of policies or of levers, as data/ready_made.toml lists them."""

import tomllib
from functools import cache
from typing import Any, Literal

from pydantic import BaseModel

from obesity_model._messages import InputError
from obesity_model._resources import DATA
from obesity_model._scenario.actions import Policy
from obesity_model._scenario.kinds import LAW

LAW_TARGETS = ("ages", "sex", "ses", "areas", "zone", "coverage")


class Package(BaseModel, frozen=True):
    """Either a law's dated steps, or levers that start in a year of the user's choice."""

    evidence: Literal["modelled", "illustrative"]
    source: str = ""
    steps: tuple[Policy, ...] = ()
    levers: tuple[dict[str, Any], ...] = ()


@cache
def packages() -> dict[str, Package]:
    """Every package by name."""
    listed = tomllib.loads((DATA / "ready_made.toml").read_text(encoding="utf-8"))
    return {name: Package(**fields) for name, fields in listed.items()}


def law_steps(year: int, size: float) -> list[Policy]:
    """The law's past steps, and then both of its taxes at `size` from `year` on."""
    steps = packages()[LAW].steps
    standing = [step for step in steps if step.end is None]
    changed = [step.replace(start=year, size=size) for step in standing]
    if year <= standing[0].start:
        raise InputError("kinds.law_changes_later", field="start", first=standing[0].start + 1)
    past = [step.replace(end=step.end or year - 1) for step in steps]
    return [step.replace(preset=LAW) for step in (*past, *changed)]


def law_from(fields: dict[str, Any]) -> list[Policy]:
    """The steps that `{"kind": "law_2277"}` stands for. `size` and `start` change its rate."""
    standing = packages()[LAW].steps[-1]
    if fields.get("size") is not None and "start" not in fields:
        raise InputError("scenario.law_needs_start", field="start")
    for name in ("phase_in", "settings", "preset"):
        if name in fields:
            raise InputError("scenario.not_for_the_law", field=name)
    asked = Policy(**{"start": standing.start + 1, **fields, "kind": standing.kind})
    if asked.start <= standing.start:
        raise InputError("scenario.law_has_dates", field="start", first=standing.start + 1)
    size = standing.size if fields.get("size") is None else asked.size
    target = asked.model_dump(include=set(LAW_TARGETS))
    steps = law_steps(asked.start, size)
    return [step.replace(**target, end=step.end or asked.end) for step in steps]
