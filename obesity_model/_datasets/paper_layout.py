"""The shape of the published method's inputs."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from obesity_model._vocabulary import Floats, Integers

if TYPE_CHECKING:
    from obesity_model._datasets.areas import Areas

BOGOTA_REGION, BOGOTA_DEPARTMENT = "bogota", "11"
FIRST_YEAR = 2005
GROUP_YEARS = 5
AGE_GROUPS = tuple((age, age + GROUP_YEARS - 1) for age in range(0, 60, GROUP_YEARS))

Unit = tuple[str, str, str]
"""An area, a sex and an SES group."""


@dataclass(frozen=True)
class PaperTables:
    """The last axis of each array is the unit."""

    tree: "Areas"
    units: tuple[Unit, ...]
    shares: Floats
    """By survey, category and age group."""
    people: Floats
    """By category and age group, in the first year."""
    mortality: Floats
    births: Floats
    fertility: Floats
    """By year; it holds after the last one printed."""
    mothers: Integers
    """The unit whose people bear each unit's children."""
    sizes: dict[str, float]
    """People in each area."""
    group_shares: dict[Unit, float]
    """Each SES group's part of its area and sex."""

    def units_of(self, area: str) -> dict[tuple[str, str], int]:
        """The position of each of an area's units, by sex and SES group."""
        wanted = tables_area(area)
        return {(sex, ses): i for i, (name, sex, ses) in enumerate(self.units) if name == wanted}


def tables_area(area: str) -> str:
    """Bogotá has one set of tables, as a region."""
    return BOGOTA_REGION if area == BOGOTA_DEPARTMENT else area
