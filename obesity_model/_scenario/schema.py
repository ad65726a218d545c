"""The scenario: one immutable, validated description of a run."""

import itertools
import json
from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    model_validator,
)

from obesity_model._messages.errors import InputError, quoted
from obesity_model._scenario.problems import explained
from obesity_model._vocabulary import ALL, LAST_YEAR, Rate

VERSION = 1
MOST_LEVERS = 40
MOST_BYTES = 200_000
FIRST_YEAR = 1950
OLDEST_AGE = 110
LONGEST_NAME = 80
# A survey file's name for an area may serve as its code.
LONGEST_CODE = 100
LONGEST_PHASE_IN = 50
DEFAULT_AREA = "CO"
VALUE_RANGES = {"scale": (0.0, 100.0), "add": (-1.0, 1.0), "set": (0.0, 1.0)}


def _whole(value: object) -> object:
    """JSON does not tell 2027 from 2027.0."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _one_line(text: str) -> str:
    if any(ord(c) < 32 or 127 <= ord(c) < 160 or c in "\ufffe\uffff" for c in text):
        raise InputError("scenario.control_character")
    return text


def _rising(ages: tuple[int, int]) -> tuple[int, int]:
    if ages[0] > ages[1]:
        raise InputError("scenario.reversed_ages", first=ages[0], last=ages[1])
    return ages


def _distinct(values: tuple[str, ...]) -> tuple[str, ...]:
    if len(set(values)) < len(values):
        raise InputError("scenario.repeated")
    return values


_Year = Annotated[int, Field(strict=True, ge=FIRST_YEAR, le=LAST_YEAR), BeforeValidator(_whole)]
_Age = Annotated[int, Field(strict=True, ge=0, le=OLDEST_AGE), BeforeValidator(_whole)]
_Years = Annotated[int, Field(strict=True, ge=1, le=LONGEST_PHASE_IN), BeforeValidator(_whole)]
_Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
_Text = Annotated[str, Field(strict=True, max_length=LONGEST_NAME), AfterValidator(_one_line)]
_Code = Annotated[
    str, Field(strict=True, min_length=1, max_length=LONGEST_CODE), AfterValidator(_one_line)
]
_Group = Literal["lower", "middle", "higher"]
_Groups = Annotated[tuple[_Group, ...], Field(min_length=1), AfterValidator(_distinct)]
Sex = Literal["all", "male", "female"]
Method = Literal["calibrated", "published"]
Trend = Literal["recent", "surveys", "fading"]


class _Checked(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    if not TYPE_CHECKING:

        def __init__(self, /, **fields: Any) -> None:
            try:
                super().__init__(**fields)
            except ValidationError as error:
                raise explained(error, type(self)) from None


class Lever(_Checked):
    """A change to one transference rate. By default it reaches everyone, at once, for good."""

    rate: Rate
    change: Literal["scale", "add", "set"]
    value: _Number = Field(description="A factor (0 to 100), an addend (-1 to 1) or a rate.")
    start: _Year = Field(description="First year in force; it shows in the next year's figures.")
    ages: Annotated[tuple[_Age, _Age], AfterValidator(_rising)] | None = None
    sex: Sex = "all"
    ses: _Groups | None = None
    areas: Annotated[tuple[_Code, ...], Field(min_length=1, max_length=400)] | None = None
    phase_in: _Years = Field(default=1, description="Years until full strength.")
    end: _Year | None = Field(default=None, description="Last year in force.")
    coverage: _Number = Field(default=1.0, ge=0, le=1)
    preset: _Code | None = Field(default=None, description="The ready-made policy it came from.")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        low, high = VALUE_RANGES[self.change]
        if not low <= self.value <= high:
            raise InputError(
                "scenario.value_range", field="value", change=self.change, low=low, high=high
            )
        if self.end is not None and self.end < self.start:
            raise InputError("scenario.reversed_years", field="end", start=self.start)
        return self


class Scenario(_Checked):
    """What to run. Bad values raise `InputError`, a `ValueError` that names the field."""

    version: Annotated[int, Field(strict=True, ge=1, le=VERSION), BeforeValidator(_whole)] = VERSION
    name: _Text = ""
    area: _Code = Field(
        default=DEFAULT_AREA, description='A code, a name, or "all" for every area.'
    )
    method: Method = "calibrated"
    sex: Sex = "all"
    ses_pair: Annotated[tuple[_Group, _Group], AfterValidator(_distinct)] = ("lower", "higher")
    end_year: _Year = 2040
    trend: Trend = Field(default="recent", description="The rates after the last survey.")
    mortality_by_bmi: bool = Field(default=False, strict=True)
    levers: tuple[Lever, ...] = Field(default=(), max_length=MOST_LEVERS)
    cost_per_person: _Number | None = Field(
        default=None, ge=0, le=1e12, description="Cost per person reached per year."
    )
    data: _Code | None = Field(
        default=None, description="Fingerprint of the user's data that it needs."
    )

    @model_validator(mode="after")
    def _one_set_per_cell(self) -> Self:
        for first, second in overlapping_sets(self.levers):
            areas = self.levers[first].areas, self.levers[second].areas
            if _meet(*areas):
                raise two_sets_error(first, second)
        return self

    @classmethod
    def from_dict(cls, fields: object) -> Self:
        if not isinstance(fields, Mapping) or not all(isinstance(key, str) for key in fields):
            raise InputError("scenario.not_an_object", field="scenario")
        scenario = cls(**fields)
        if "version" not in fields:
            raise InputError("scenario.no_version", field="version", version=VERSION)
        return scenario

    @classmethod
    def from_json(cls, text: str | bytes) -> Self:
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
        return self.model_dump(mode="json")

    def to_json(self) -> str:
        return json.dumps(self.to_dict(), indent=2, ensure_ascii=False) + "\n"

    def replace(self, **changes: object) -> Self:
        """A validated copy with some fields changed."""
        return type(self)(**{**dict(self), **changes})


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


def overlapping_sets(levers: tuple[Lever, ...]) -> list[tuple[int, int]]:
    """Positions of `set` levers that meet in rate, year, age, sex and SES, areas aside."""
    sets = [(index, lever) for index, lever in enumerate(levers) if lever.change == "set"]
    return [
        (first, second)
        for (first, one), (second, other) in itertools.combinations(sets, 2)
        if one.rate == other.rate
        and max(one.start, other.start) <= min(one.end or LAST_YEAR, other.end or LAST_YEAR)
        and _meet(_each_age(one), _each_age(other))
        and (ALL in (one.sex, other.sex) or one.sex == other.sex)
        and _meet(one.ses, other.ses)
    ]


def two_sets_error(first: int, second: int) -> InputError:
    return InputError(
        "scenario.two_sets", field=f"levers.{second}", first=first + 1, second=second + 1
    )


def _each_age(lever: Lever) -> tuple[int, ...] | None:
    return tuple(range(lever.ages[0], lever.ages[1] + 1)) if lever.ages else None


def _meet(one: tuple[object, ...] | None, other: tuple[object, ...] | None) -> bool:
    return one is None or other is None or not set(one).isdisjoint(other)
