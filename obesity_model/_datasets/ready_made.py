"""Ready-made packages of policies or of levers, as data/ready_made.toml lists them."""

import tomllib
from functools import cache
from typing import Any, Literal

from pydantic import BaseModel

from obesity_model._resources import DATA
from obesity_model._scenario.schema import Policy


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
