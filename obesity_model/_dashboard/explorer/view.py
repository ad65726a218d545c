"""Which charts are on show, and how."""

from typing import Literal, get_args

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from obesity_model._messages import InputError
from obesity_model._scenario.link import Pairs
from obesity_model._scenario.schema import FIRST_YEAR
from obesity_model._vocabulary import LAST_YEAR

Tab = Literal["trends", "ages", "bubbles", "map", "rates", "effect", "compare", "goal"]
TABS: tuple[Tab, ...] = get_args(Tab)
Category = Literal["obese", "overweight", "overweight_or_obese"]


class View(BaseModel):
    """Each field is a parameter of the address. None means that the page chooses."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    view: Tab = "trends"
    year: int | None = Field(default=None, ge=FIRST_YEAR, le=LAST_YEAR)
    category: Category = "obese"
    by: Literal["all", "ses"] = "all"
    measure: Literal["obesity", "ratio", "chance", "effect"] = "obesity"
    region: str | None = Field(default=None, max_length=80)
    goal: Literal["obesity", "ratio"] = "obesity"
    target: float | None = Field(default=None, gt=0, lt=100)
    """A percentage, or a ratio."""
    fixed: str = Field(default="", pattern=r"^(\d{1,2},)*\d{0,2}$", max_length=200)
    """The groups of levers that a goal seek leaves alone."""

    def changed(self, name: str, value: object) -> "View":
        try:
            return View.model_validate({**dict(self), name: value})
        except ValidationError:
            raise InputError("scenario.invalid", field=name) from None

    def pairs(self) -> Pairs:
        return [
            (name, str(value)) for name, value in self.model_dump(exclude_defaults=True).items()
        ]

    @property
    def fixed_groups(self) -> set[int]:
        return {int(group) for group in self.fixed.split(",") if group}
