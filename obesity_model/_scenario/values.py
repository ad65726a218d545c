"""The checked types that a scenario's fields are made of."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any, Literal, NoReturn, Self

import numpy as np
from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from obesity_model._messages.errors import InputError
from obesity_model._scenario.problems import explained
from obesity_model._vocabulary import LAST_YEAR

FIRST_YEAR = 1950
OLDEST_AGE = 110
LONGEST_NAME = 80
# A survey file's name for an area may serve as its code.
LONGEST_CODE = 100
LONGEST_PHASE_IN = 50


class FrozenNumbers(dict[str, float]):
    """Numbers by name that cannot change, so that a scenario can be a cache key."""

    def __init__(self, numbers: Mapping[str, float] | None = None) -> None:
        super().__init__(sorted((numbers or {}).items()))

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(tuple(self.items()))

    def __reduce__(self) -> tuple[type, tuple[dict[str, float]]]:
        return FrozenNumbers, (dict(self),)

    def _refuse(self, *arguments: object, **named: object) -> NoReturn:
        raise TypeError("A policy's settings cannot be changed; make a new policy.")

    __setitem__ = __delitem__ = __ior__ = _refuse
    clear = pop = popitem = setdefault = update = _refuse


def _plain(value: object) -> object:
    return value.item() if isinstance(value, np.generic) else value


def whole(value: object) -> object:
    """JSON does not tell 2027 from 2027.0, and a year read from a table is a NumPy number."""
    value = _plain(value)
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


Year = Annotated[int, Field(strict=True, ge=FIRST_YEAR, le=LAST_YEAR), BeforeValidator(whole)]
Age = Annotated[int, Field(strict=True, ge=0, le=OLDEST_AGE), BeforeValidator(whole)]
PhaseIn = Annotated[int, Field(strict=True, ge=1, le=LONGEST_PHASE_IN), BeforeValidator(whole)]
Number = Annotated[float, Field(strict=True, allow_inf_nan=False), BeforeValidator(_plain)]
Text = Annotated[str, Field(strict=True, max_length=LONGEST_NAME), AfterValidator(_one_line)]
Code = Annotated[
    str, Field(strict=True, min_length=1, max_length=LONGEST_CODE), AfterValidator(_one_line)
]
Ses = Literal["lower", "middle", "higher"]
SesGroups = Annotated[tuple[Ses, ...], Field(min_length=1), AfterValidator(_distinct)]
Flag = Annotated[bool, Field(strict=True), BeforeValidator(_plain)]
Ages = Annotated[tuple[Age, Age], AfterValidator(_rising)]
SesPair = Annotated[tuple[Ses, Ses], AfterValidator(_distinct)]
Numbers = Annotated[dict[str, Number], AfterValidator(FrozenNumbers)]


class CheckedModel(BaseModel):
    """Immutable fields, whose faults raise `InputError`."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    if not TYPE_CHECKING:

        def __init__(self, /, **fields: Any) -> None:
            try:
                super().__init__(**fields)
            except ValidationError as error:
                raise explained(error, type(self)) from None

    def replace(self, **changes: object) -> Self:
        """A validated copy with some fields changed."""
        return type(self)(**{**dict(self), **changes})
