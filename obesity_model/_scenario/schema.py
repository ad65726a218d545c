"""The scenario: one immutable, validated description of a run."""

import itertools
import json
import math
from collections.abc import Callable, Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from obesity_model._messages.errors import InputError, quoted
from obesity_model._scenario.actions import VALUE_RANGES, Lever, Policy, Sex, Targeted, Zone
from obesity_model._scenario.kinds import LAW, kinds
from obesity_model._scenario.ready_made import law_from
from obesity_model._scenario.values import (
    FIRST_YEAR,
    LONGEST_NAME,
    LONGEST_PHASE_IN,
    Ages,
    CheckedModel,
    Code,
    Flag,
    Number,
    SesPair,
    Text,
    Year,
    whole,
)
from obesity_model._vocabulary import ADULTS, ALL, LAST_YEAR

__all__ = [
    "FIRST_YEAR",
    "LONGEST_NAME",
    "LONGEST_PHASE_IN",
    "VALUE_RANGES",
    "Lever",
    "Policy",
    "Scenario",
    "Sex",
    "Targeted",
    "Zone",
]

VERSION = 1
MOST_LEVERS = 40
MOST_POLICIES = 40
# Time and memory grow with the ways in which policies differ, and not with their number.
MOST_COVERAGES = 8
MOST_COMBINATIONS = 100
MOST_BYTES = 200_000
DEFAULT_AREA = "CO"

Method = Literal["calibrated", "published"]
Trend = Literal["recent", "surveys", "fading"]


class Scenario(CheckedModel):
    """What to run. Bad values raise `InputError`, a `ValueError` that names the field."""

    version: Annotated[int, Field(strict=True, ge=1, le=VERSION), BeforeValidator(whole)] = VERSION
    name: Text = ""
    area: Code = Field(default=DEFAULT_AREA, description='A code, a name, or "all" for every area.')
    method: Method = "calibrated"
    sex: Sex = "all"
    zone: Zone = "urban"
    ages: Ages = Field(default=ADULTS, description="First and last age; [20, 110] means 20+.")
    ses_pair: SesPair = ("lower", "higher")
    end_year: Year = 2040
    trend: Trend = Field(default="recent", description="The rates after the last survey.")
    mortality_by_bmi: Flag = False
    levers: tuple[Lever, ...] = Field(default=(), max_length=MOST_LEVERS)
    policies: tuple[Policy, ...] = Field(default=(), max_length=MOST_POLICIES)
    cost_per_person: Number | None = Field(
        default=None, ge=0, le=1e12, description="Cost per person reached per year."
    )
    cost_per_year: Number | None = Field(
        default=None, ge=0, le=1e16, description="Cost per year in force, in 2024 pesos."
    )
    discount_rate: Number = Field(
        default=0.05, ge=0, le=0.2, description="Yearly, for totals of health and money."
    )
    data: Code | None = Field(
        default=None, description="Fingerprint of the user's data that it needs."
    )

    @field_validator("policies", mode="wrap")
    @classmethod
    def _with_the_law_as_steps(cls, listed: Any, check: Callable[[Any], Any]) -> Any:
        if not isinstance(listed, list | tuple) or not any(map(_names_the_law, listed)):
            return check(listed)
        policies: list[Policy] = []
        # One at a time, so that an error names the position that the user wrote.
        for position, item in enumerate(listed[: MOST_POLICIES + 1]):
            try:
                policies += law_from(item) if _names_the_law(item) else [_policy(item)]
            except InputError as error:
                field = ".".join(filter(None, [str(position), error.field]))
                raise InputError(error.message.key, field=field, **error.message.values) from None
        steps = [(step.kind, step.start) for step in policies if step.preset == LAW]
        if len(set(steps)) < len(steps):
            raise InputError("scenario.law_twice")
        return check(policies)

    @model_validator(mode="after")
    def _one_set_per_cell(self) -> Self:
        for first, second in overlapping_sets(self.levers):
            areas = self.levers[first].areas, self.levers[second].areas
            if _meet(*areas):
                raise two_sets_error(first, second)
        return self

    @model_validator(mode="after")
    def _policies_can_be_run(self) -> Self:
        coverages = len({policy.coverage for policy in self.policies})
        if coverages > MOST_COVERAGES:
            raise InputError("scenario.too_many_coverages", field="policies", most=MOST_COVERAGES)
        for taxes in taxes_by_good(self.policies):
            ways = (
                len({getattr(tax, name) for tax in taxes}) for name in ("ages", "areas", "settings")
            )
            if coverages * math.prod(ways) > MOST_COMBINATIONS:
                raise InputError("scenario.too_varied", field="policies", most=MOST_COMBINATIONS)
        return self

    @property
    def intervenes(self) -> bool:
        """Whether it has any lever or policy."""
        return bool(self.levers or self.policies)

    @classmethod
    def from_dict(cls, fields: object) -> Self:
        """From the fields of a saved scenario, which must state its `version`."""
        if not isinstance(fields, Mapping) or not all(isinstance(key, str) for key in fields):
            raise InputError("scenario.not_an_object", field="scenario")
        scenario = cls(**fields)
        if "version" not in fields:
            raise InputError("scenario.no_version", field="version", version=VERSION)
        return scenario

    @classmethod
    def from_json(cls, text: str | bytes) -> Self:
        """From a saved file's contents, in any usual encoding."""
        if len(text) > MOST_BYTES:
            raise InputError("scenario.too_large", field="scenario", most=MOST_BYTES // 1000)
        try:
            fields = json.loads(_decoded(text), object_pairs_hook=_without_repeats)
        except json.JSONDecodeError as error:
            raise InputError(
                "scenario.not_json", field="scenario", line=error.lineno, column=error.colno
            ) from None
        except InputError:
            raise
        except (RecursionError, ValueError):
            raise InputError("scenario.not_an_object", field="scenario") from None
        return cls.from_dict(fields)

    def to_dict(self) -> dict[str, Any]:
        """Every field, as plain JSON values."""
        return self.model_dump(mode="json")

    def to_json(self) -> str:
        """The text of a scenario file."""
        return json.dumps(self.to_dict(), indent=2, ensure_ascii=False) + "\n"


def _names_the_law(item: object) -> bool:
    return isinstance(item, dict) and item.get("kind") == LAW


def _policy(item: object) -> Policy:
    if isinstance(item, Policy):
        return item
    if not isinstance(item, dict):
        raise InputError("scenario.not_an_object")
    return Policy(**item)


def _decoded(text: str | bytes) -> str:
    if isinstance(text, str):
        return text.removeprefix("\ufeff")
    try:
        return text.decode(json.detect_encoding(text))
    except UnicodeDecodeError:
        return text.decode("cp1252")


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    fields: dict[str, object] = {}
    for key, value in pairs:
        if key in fields:
            raise InputError("scenario.repeated_key", field="scenario", name=quoted(key))
        fields[key] = value
    return fields


def taxes_by_good(policies: tuple[Policy, ...]) -> list[list[Policy]]:
    """Taxes on one good combine in its price, and so are worked out together."""
    goods = [name for name, kind in kinds().items() if kind.unit == "price"]
    return [[policy for policy in policies if policy.kind == good] for good in goods]


def overlapping_sets(levers: tuple[Lever, ...]) -> list[tuple[int, int]]:
    """Positions of `set` levers that meet in rate, year, age, sex, SES and zone, areas aside."""
    sets = [(index, lever) for index, lever in enumerate(levers) if lever.change == "set"]
    return [
        (first, second)
        for (first, one), (second, other) in itertools.combinations(sets, 2)
        if one.rate == other.rate
        and max(one.start, other.start) <= min(one.end or LAST_YEAR, other.end or LAST_YEAR)
        and _meet(_each_age(one), _each_age(other))
        and (ALL in (one.sex, other.sex) or one.sex == other.sex)
        and (ALL in (one.zone, other.zone) or one.zone == other.zone)
        and _meet(one.ses, other.ses)
    ]


def two_sets_error(first: int, second: int) -> InputError:
    """The error for a pair that `overlapping_sets` found, if their areas meet too."""
    return InputError(
        "scenario.two_sets", field=f"levers.{second}", first=first + 1, second=second + 1
    )


def _each_age(lever: Lever) -> tuple[int, ...] | None:
    return tuple(range(lever.ages[0], lever.ages[1] + 1)) if lever.ages else None


def _meet(one: tuple[object, ...] | None, other: tuple[object, ...] | None) -> bool:
    return one is None or other is None or not set(one).isdisjoint(other)
