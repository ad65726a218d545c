"""One age of one group: the names of its variables, and their places in the diagram."""

from dataclasses import dataclass, replace

from obesity_model._exports.xmile.population import Group, Population
from obesity_model._exports.xmile.stock_flow import PANEL_WIDTH, Point
from obesity_model._vocabulary import CATEGORIES, AgeRange

NET_FLOWS = ("net_to_overweight", "net_to_obese")
CATEGORY_PITCH, AGE_PITCH = 480, 340
_GROUP_PITCH = 1700
_RATE_COLUMNS = (180, CATEGORY_PITCH + 180, CATEGORY_PITCH + 290, 290)


def identifier(words: str) -> str:
    """PySD reads a name that starts with "not" as the operator."""
    return words.replace("not_overweight", "non_overweight")


def age_name(ages: AgeRange) -> str:
    return str(ages[0]) if ages[0] == ages[1] else f"{ages[0]}_{ages[1]}"


@dataclass(frozen=True)
class Cell:
    population: Population
    column: int
    row: int
    twin: bool = False
    """Whether it is in the copy of the chain that no lever reaches."""

    @property
    def group(self) -> Group:
        return self.population.groups[self.column]

    @property
    def ages(self) -> AgeRange:
        return self.population.ages[self.row]

    @property
    def younger(self) -> "Cell | None":
        return replace(self, row=self.row - 1) if self.row else None

    @property
    def older(self) -> "Cell | None":
        return replace(self, row=self.row + 1) if self.row + 1 < len(self.population.ages) else None

    def name(self, what: str) -> str:
        return self.group_name(what) + f"_{age_name(self.ages)}"

    def group_name(self, what: str) -> str:
        return f"{'no_policy_' if self.twin else ''}{identifier(what)}_{self.group.name}"

    @property
    def stocks(self) -> list[str]:
        return [self.name(category) for category in CATEGORIES]

    def transfers(self, category: int) -> str:
        """A category's gain from the other two, to follow another term."""
        first, second = (self.name(flow) for flow in NET_FLOWS)
        return (f"- {first}", f"+ {first} - {second}", f"+ {second}")[category]

    def at(self, category: int, right: int = 0, down: int = 0) -> Point:
        """A place measured from a category's stock. Ages run down, and groups across."""
        block = self.column + self.twin * len(self.population.groups)
        left = PANEL_WIDTH + 400 + block * _GROUP_PITCH
        return left + category * CATEGORY_PITCH + right, 380 + self.row * AGE_PITCH + down

    def rate_at(self, rate: int, down: int) -> Point:
        return self.at(0, _RATE_COLUMNS[rate], down)


def cells_of(population: Population, *, twin: bool = False) -> list[Cell]:
    return [
        Cell(population, column, row, twin)
        for column in range(len(population.groups))
        for row in range(len(population.ages))
    ]


def within(cells: list[Cell], band: AgeRange) -> list[Cell]:
    return [cell for cell in cells if band[0] <= cell.ages[0] and cell.ages[1] <= band[1]]
