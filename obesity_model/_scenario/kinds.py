"""The kinds of policy and their settings, as data/policy_kinds.toml lists them."""

import tomllib
from functools import cache
from typing import Any, Literal

from pydantic import BaseModel

from obesity_model._resources import DATA
from obesity_model._vocabulary import AgeRange

KindName = Literal["drink_tax", "food_tax", "warning_labels", "energy", "school_programme", "bmi"]
Span = tuple[float, float]

LAW = "law_2277"
"""No kind, but a package of taxes that a scenario may list as if it were one."""


class Citation(BaseModel, frozen=True):
    """Where a figure was published."""

    citation: str
    url: str = ""


class PolicySetting(BaseModel, frozen=True):
    """One input of a policy's chain."""

    unit: Literal["share", "elasticity", "kcal", "kcal_per_kg", "metres", "factor"]
    value: float
    limits: Span
    """The values that a user may give."""
    range: Span | None = None
    """What the draws cover: a 95% interval if `drawn` is "normal", else an assumed whole span."""
    drawn: Literal["normal", "uniform"] | None = None
    basis: Literal["colombia", "borrowed", "assumed"]
    source: str = ""


class PublishedSize(BaseModel, frozen=True):
    """A size that a study reports, to offer beside the slider."""

    name: str
    size: float
    source: str


class IntakePattern(BaseModel, frozen=True):
    """Intake in each kind of person, on the same scale as that of `everyone`."""

    everyone: float = 1.0
    sex: dict[str, float] = {}
    ses: dict[str, float] = {}
    zone: dict[str, float] = {}
    age_from: dict[int, float] = {}


class PolicyKind(BaseModel, frozen=True):
    """What a kind's size means, whom it can reach, and the inputs of its chain."""

    unit: Literal["price", "kcal", "z_score", "bmi"]
    default: float | None = None
    """The size if none is given. Without one, a size is required."""
    example: float = 0.0
    """Where the slider starts if there is no default."""
    limits: Span
    plausible: Span
    step: float
    ages: AgeRange
    evidence: Literal["trials", "modelled", "foreign", "user"]
    source: str = ""
    offers: tuple[PublishedSize, ...] = ()
    settings: dict[str, PolicySetting] = {}
    response_by_ses: dict[str, float] = {}
    """Each group's elasticity over the whole population's."""
    intake_pattern: IntakePattern = IntakePattern()


@cache
def _listed() -> dict[str, Any]:
    return tomllib.loads((DATA / "policy_kinds.toml").read_text(encoding="utf-8"))


@cache
def kinds() -> dict[str, PolicyKind]:
    """Every kind by name. Those that work through calories share the settings for weight."""
    found = {}
    for name, fields in _listed()["kinds"].items():
        shared = _listed()["weight_settings"] if fields["unit"] in ("price", "kcal") else {}
        found[name] = PolicyKind(**{**fields, "settings": fields.get("settings", {}) | shared})
    return found


@cache
def citations() -> dict[str, Citation]:
    """The publications that a `source` can name."""
    return {key: Citation(**fields) for key, fields in _listed()["sources"].items()}
