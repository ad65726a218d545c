"""The scenario: one immutable, validated description of a run."""

import itertools
import json
import math
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, ConfigDict, Field, model_validator

from obesity_model._messages import Message
from obesity_model._messages.errors import InputError, quoted
from obesity_model._scenario.kinds import KindName, kinds
from obesity_model._scenario.problems import nearest
from obesity_model._scenario.values import (
    FIRST_YEAR,
    LONGEST_NAME,
    LONGEST_PHASE_IN,
    Ages,
    CheckedModel,
    Code,
    Flag,
    FrozenNumbers,
    Number,
    Numbers,
    PhaseIn,
    SesGroups,
    SesPair,
    Text,
    Year,
    whole,
)
from obesity_model._vocabulary import ADULTS, ALL, LAST_YEAR, Rate

__all__ = ["FIRST_YEAR", "LONGEST_NAME", "LONGEST_PHASE_IN", "Lever", "Policy", "Scenario"]

VERSION = 1
MOST_LEVERS = 40
MOST_POLICIES = 40
# Time and memory grow with the ways in which policies differ, and not with their number.
MOST_COVERAGES = 8
MOST_COMBINATIONS = 100
MOST_BYTES = 200_000
DEFAULT_AREA = "CO"
VALUE_RANGES = {"scale": (0.0, 100.0), "add": (-1.0, 1.0), "set": (0.0, 1.0)}

Sex = Literal["all", "male", "female"]
Zone = Literal["urban", "rural", "all"]
Method = Literal["calibrated", "published"]
Trend = Literal["recent", "surveys", "fading"]


class Targeted(CheckedModel):
    """When a lever or a policy is in force, and for whom."""

    start: Year = Field(description="First year in force; it shows in the next year's figures.")
    ages: Ages | None = None
    sex: Sex = "all"
    ses: SesGroups | None = None
    areas: Annotated[tuple[Code, ...], Field(min_length=1, max_length=400)] | None = None
    zone: Zone = "all"
    phase_in: PhaseIn = Field(default=1, description="Years until full strength.")
    end: Year | None = Field(default=None, description="Last year in force.")
    coverage: Number = Field(default=1.0, ge=0, le=1)
    preset: Code | None = Field(default=None, description="The ready-made policy it came from.")

    @model_validator(mode="after")
    def _ends_after_start(self) -> Self:
        if self.end is not None and self.end < self.start:
            raise InputError("scenario.reversed_years", field="end", start=self.start)
        return self


# These two are bases only so that a file says what is done before it says when and for whom.
class _RateChange(CheckedModel):
    rate: Rate
    change: Literal["scale", "add", "set"]
    value: Number = Field(description="A factor (0 to 100), an addend (-1 to 1) or a rate.")


class _Dose(CheckedModel):
    kind: KindName
    size: Number = Field(description="In the kind's unit. Only energy and bmi have no default.")


class Lever(Targeted, _RateChange):
    """A change to one transference rate. By default it reaches everyone, at once, for good."""

    @model_validator(mode="after")
    def _in_range(self) -> Self:
        low, high = VALUE_RANGES[self.change]
        if not low <= self.value <= high:
            raise InputError(
                "scenario.value_range", field="value", change=self.change, low=low, high=high
            )
        return self


class Policy(Targeted, _Dose):
    """A measure in its own unit, such as a tax as a share of the price, which shifts BMI.

    `settings` replaces inputs of the kind's chain, by name. docs/policies.md lists them.
    """

    model_config = ConfigDict(json_schema_extra=lambda schema: schema["required"].remove("size"))

    settings: Numbers = Field(default_factory=FrozenNumbers)

    @model_validator(mode="before")
    @classmethod
    def _with_default_size(cls, fields: Any) -> Any:
        name = fields.get("kind") if isinstance(fields, dict) else None
        if not isinstance(name, str):
            return fields
        if name not in kinds():
            choices = {"nearest": nearest(name, kinds()), "choices": ", ".join(kinds())}
            raise InputError("scenario.unknown_kind", field="kind", **choices)
        kind = kinds()[name]
        if fields.get("size") is not None:
            return fields
        if kind.default is None:
            unit = Message(f"scenario.size_in_{kind.unit}")
            raise InputError("scenario.needs_size", field="size", kind=name, unit=unit)
        return {**fields, "size": kind.default}

    @model_validator(mode="after")
    def _in_range(self) -> Self:
        kind = kinds()[self.kind]
        low, high = kind.limits
        if not low <= self.size <= high:
            unit = Message(f"scenario.size_in_{kind.unit}")
            raise InputError("scenario.size_range", field="size", low=low, high=high, unit=unit)
        for name, value in self.settings.items():
            field = f"settings.{quoted(name)[1:-1]}"
            if not kind.settings:
                raise InputError("scenario.no_settings", field=field, kind=self.kind)
            if name not in kind.settings:
                known = kind.settings
                choices = {"nearest": nearest(name, known), "choices": ", ".join(known)}
                raise InputError("scenario.unknown_setting", field=field, **choices)
            low, high = kind.settings[name].limits
            if not low <= value <= high:
                raise InputError("scenario.setting_range", field=field, low=low, high=high)
        return self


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
