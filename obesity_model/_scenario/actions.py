"""What a scenario can do: levers on the rates, and policies in their own units."""

from typing import Annotated, Any, Literal, Self

from pydantic import ConfigDict, Field, model_validator

from obesity_model._messages import Message
from obesity_model._messages.errors import InputError, quoted
from obesity_model._scenario.kinds import LAW, KindName, kinds
from obesity_model._scenario.problems import nearest
from obesity_model._scenario.values import (
    Ages,
    CheckedModel,
    Code,
    FrozenNumbers,
    Number,
    Numbers,
    PhaseIn,
    SesGroups,
    Year,
)
from obesity_model._vocabulary import Rate

VALUE_RANGES = {"scale": (0.0, 100.0), "add": (-1.0, 1.0), "set": (0.0, 1.0)}
_LAW_AS_LISTED = f'Scenario(policies=[{{"kind": "{LAW}"}}])'

Sex = Literal["all", "male", "female"]
Zone = Literal["urban", "rural", "all"]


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
        if name == LAW:
            raise InputError("scenario.law_is_a_package", field="kind", example=_LAW_AS_LISTED)
        if name not in kinds():
            known = [*kinds(), LAW]
            choices = {"nearest": nearest(name, known), "choices": ", ".join(known)}
            raise InputError("scenario.unknown_kind", field="kind", **choices)
        kind = kinds()[name]
        if misplaced := next((key for key in fields if key in kind.settings), None):
            raise InputError("scenario.is_a_setting", field=misplaced, name=misplaced)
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
