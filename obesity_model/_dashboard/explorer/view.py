"""Which charts are on show, and how."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from obesity_model._messages import InputError
from obesity_model._scenario.link import Pairs
from obesity_model._scenario.schema import FIRST_YEAR
from obesity_model._vocabulary import LAST_YEAR

ViewName = Literal[
    "overview",
    "health",
    "detail",
    "map",
    "compare",
    # The parts of "detail" and of "compare".
    "ages",
    "effect",
    "rates",
    "trends",
    "bubbles",
    "goal",
]
Category = Literal["obese", "overweight", "overweight_or_obese"]
MapMeasure = Literal[
    "obesity", "ratio", "chance", "effect", "cases", "diabetes", "deaths", "dalys", "cost"
]
GoalMeasure = Literal["obesity", "ratio", "cases", "diabetes", "deaths", "dalys"]
ComparedBy = Literal["cases", "obesity", "ratio", "groups"]


class View(BaseModel):
    """Each field is a parameter of the address. None means that the page chooses."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    view: ViewName = "overview"
    year: int | None = Field(default=None, ge=FIRST_YEAR, le=LAST_YEAR)
    category: Category = "obese"
    by: Literal["all", "ses"] = "all"
    measure: MapMeasure = "obesity"
    region: str | None = Field(default=None, max_length=80)
    outcome: str = Field(default="diabetes", max_length=40)
    """Of the view of health. A host's disease table may add to the choices."""
    against: ComparedBy = "cases"
    """The comparison's second chart."""
    goal: GoalMeasure = "obesity"
    target: float | None = Field(default=None, gt=0, lt=1e9)
    """A percentage, a ratio or a count."""
    fixed: str = Field(default="", pattern=r"^(\d{1,2},)*\d{0,2}$", max_length=200)
    """The positions of the policies and levers that a goal seek leaves alone."""

    def changed(self, name: str, value: object) -> "View":
        """A copy with one field changed; raises `InputError` if it cannot be."""
        try:
            return View.model_validate({**dict(self), name: value})
        except ValidationError:
            raise InputError("scenario.invalid", field=name) from None

    def pairs(self) -> Pairs:
        """The parameters that are not at their defaults."""
        return [
            (name, str(value)) for name, value in self.model_dump(exclude_defaults=True).items()
        ]

    @property
    def fixed_positions(self) -> set[int]:
        """`fixed`, as numbers."""
        return {int(position) for position in self.fixed.split(",") if position}
