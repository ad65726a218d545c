"""The ready-made policies, and the evidence behind each."""

import tomllib
from functools import cache
from typing import Any, Literal

from pydantic import BaseModel

from obesity_model._resources import DATA
from obesity_model._vocabulary import AgeRange

LEVELS = ("low", "central", "high")


class Effect(BaseModel, frozen=True):
    ages: AgeRange
    ses: Literal["all", "lower", "middle", "higher"] = "all"
    unit: Literal["points", "relative", "z_score"]
    overweight: tuple[float, ...] = ()
    obese: tuple[float, ...] = ()
    shift: tuple[float, ...] = ()


class Preset(BaseModel, frozen=True):
    evidence: Literal["trials", "simulation", "foreign_simulation", "illustrative"]
    source: str = ""
    url: str = ""
    effects: tuple[Effect, ...] = ()
    levers: tuple[dict[str, Any], ...] = ()

    @property
    def levels(self) -> tuple[str, ...]:
        ranged = any(len(effect.obese + effect.shift) > 1 for effect in self.effects)
        return LEVELS if ranged else ("central",)


@cache
def presets() -> dict[str, Preset]:
    listed = tomllib.loads((DATA / "policies.toml").read_text(encoding="utf-8"))
    return {name: Preset(**fields) for name, fields in listed.items()}
