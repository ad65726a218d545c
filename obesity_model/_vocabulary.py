"""Names that every layer shares."""

import unicodedata
from typing import Any, Final, Literal, get_args

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Integers = NDArray[np.integer[Any]]
AgeRange = tuple[int, int]
"""First and last age, both included."""

Rate = Literal[
    "not_overweight_to_overweight",
    "overweight_to_obese",
    "obese_to_overweight",
    "overweight_to_not_overweight",
]
RATES: Final[tuple[Rate, ...]] = get_args(Rate)
CATEGORIES: Final = ("not_overweight", "overweight", "obese")
SEXES: Final = ("male", "female")
SES_GROUPS: Final = ("lower", "middle", "higher")
ZONES: Final = ("urban", "rural")
SIDES: Final = ("baseline", "policy")
TABLES: Final = ("prevalence", "ratio", "rates", "effects", "health")
FORMATS: Final = ("csv", "json")
ALL: Final = "all"
ADULT_AGE: Final = 18
"""From this age BMI has fixed cut-offs. Results are reported for `ADULTS`."""
ADULTS: Final[AgeRange] = (20, 59)
OLDEST_AGE: Final = 110
"""A range that ends here is open: it holds everyone from its first age on."""
OPEN_AGE: Final = 85
"""Where data have no upper age, the model keeps this age and all above it in one group."""
LAST_YEAR: Final = 2050


def age_label(ages: AgeRange) -> str:
    """Such as "20-59", or "20+" for an open range."""
    return f"{ages[0]}+" if ages[1] >= OLDEST_AGE else f"{ages[0]}-{ages[1]}"


def fold(text: str) -> str:
    """Text without accents, letter case or stray spaces, for matching what people type."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return " ".join("".join(c for c in letters if not unicodedata.combining(c)).split())
