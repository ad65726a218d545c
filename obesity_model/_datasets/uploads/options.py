"""The user's corrections to how a file is read."""

from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from obesity_model._datasets.uploads.limits import SURVEY_YEARS
from obesity_model._messages.errors import InputError, quoted

SurveyField = Literal[
    "area",
    "zone",
    "year",
    "sex",
    "ses",
    "quintile",
    "age_group",
    "not_overweight",
    "overweight",
    "obese",
    "excess",
    "underweight",
    "normal",
    "obese_class_1",
    "obese_class_2",
    "obese_class_3",
    "category",
    "value",
    "n",
    "design_effect",
    "log_bmi_mean",
    "log_bmi_sd",
    "age",
    "age_months",
    "birth_date",
    "measurement_date",
    "bmi",
    "bmi_2",
    "bmi_3",
    "body_weight",
    "body_weight_2",
    "body_weight_3",
    "height",
    "height_2",
    "height_3",
    "height_feet",
    "pregnant",
    "survey_weight",
    "cluster",
    "stratum",
]
_Text = Annotated[str, Field(max_length=300)]


class Options(BaseModel):
    """An error that one of these would settle has that option's name as its `field`."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    columns: dict[SurveyField, _Text | None] = {}
    """The header that holds each field, or None to do without it. The rest are guessed."""
    use: Literal["auto", "add", "new"] = "auto"
    sheet: _Text | None = None
    year: Annotated[int, Field(ge=SURVEY_YEARS[0], le=SURVEY_YEARS[1])] | None = None
    """The year of every row, in place of a year column."""
    encoding: Literal["auto", "utf-8", "cp1252", "cp850", "mac-roman", "cp1250", "cp1251"] = "auto"
    decimal: Literal["auto", "point", "comma"] = "auto"
    shares: Literal["auto", "fractions", "percentages", "counts"] = "auto"
    male: Literal["auto", "0", "1", "2", "m", "h"] = "auto"
    """The code that stands for men."""
    ses_numbers: Literal["auto", "groups", "quintiles", "quartiles"] = "auto"
    areas: Literal["auto", "colombian", "own", "numbered"] = "auto"
    """With "numbered", they are Colombia's departments as 1 to 33, in DANE's order."""
    urban: Literal["auto", "0", "1", "2", "3"] = "auto"
    """The code that stands for urban people."""
    age_unit: Literal["auto", "years", "months", "days"] = "auto"
    weight_unit: Literal["auto", "kilograms", "pounds"] = "auto"
    height_unit: Literal["auto", "metric", "inches"] = "auto"
    dates: Literal["auto", "day-first", "month-first"] = "auto"
    fieldwork: Literal["auto", "joined", "separate"] = "auto"
    """Whether records from two consecutive years are one wave."""

    @classmethod
    def parse(cls, settings: object) -> Self:
        """Options from a browser or a command line."""
        try:
            return cls.model_validate(settings)
        except ValidationError as error:
            fault = error.errors()[0]
            raise InputError(
                "uploads.bad_option",
                option=quoted(fault["loc"][0] if fault["loc"] else ""),
                value=quoted(fault["input"]),
            ) from None
