"""One age of one group: the names of its variables, and their places in the diagram."""

from dataclasses import dataclass, replace

from obesity_model._exports.xmile.stock_flow import PANEL_WIDTH, Point
from obesity_model._service.chain_inputs import ChainInputs, GroupInputs
from obesity_model._vocabulary import ALL, CATEGORIES, AgeRange

NET_FLOWS = ("net_to_overweight", "net_to_obese")
CATEGORY_PITCH, AGE_PITCH = 480, 340
_GROUP_PITCH = 1700
_RATE_COLUMNS = (180, CATEGORY_PITCH + 180, CATEGORY_PITCH + 290, 290)
_SEX_NAMES = {"male": "men", "female": "women", ALL: "all"}


def identifier(words: str) -> str:
    """PySD reads a name that starts with "not" as the operator."""
    return words.replace("not_overweight", "non_overweight")


def age_name(ages: AgeRange) -> str:
    """Such as `20` or `20_24`."""
    return str(ages[0]) if ages[0] == ages[1] else f"{ages[0]}_{ages[1]}"


def group_name(group: GroupInputs) -> str:
    """Such as `women_lower`, or `rural_women_lower` in a file that holds both zones."""
    zone, ses = ([] if label == ALL else [label] for label in (group.zone, group.ses))
    return "_".join([*zone, _SEX_NAMES[group.sex], *ses])


@dataclass(frozen=True)
class CohortCell:
    """The three stocks of one group (a column of the diagram) at one age (a row)."""

    inputs: ChainInputs
    column: int
    row: int

    @property
    def group(self) -> GroupInputs:
        return self.inputs.groups[self.column]

    @property
    def ages(self) -> AgeRange:
        return self.inputs.ages[self.row]

    @property
    def younger(self) -> "CohortCell | None":
        """The same group's age before, if there is one."""
        return replace(self, row=self.row - 1) if self.row else None

    @property
    def older(self) -> "CohortCell | None":
        """The same group's next age, if there is one."""
        return replace(self, row=self.row + 1) if self.row + 1 < len(self.inputs.ages) else None

    @property
    def is_open(self) -> bool:
        """Whether its people stay in it until they die."""
        return self.inputs.is_open and self.row == len(self.inputs.ages) - 1

    def name(self, what: str) -> str:
        """The name of one of its variables, such as `deaths_obese_women_lower_85_plus`."""
        return f"{self.shared_name(what)}_{age_name(self.ages)}{'_plus' * self.is_open}"

    def shared_name(self, what: str) -> str:
        """The name of a variable that serves all its group's ages."""
        return f"{identifier(what)}_{group_name(self.group)}"

    @property
    def stocks(self) -> list[str]:
        """Their names, by category."""
        return [self.name(category) for category in CATEGORIES]

    def transfers(self, category: int) -> str:
        """A category's gain from the other two, to follow another term."""
        first, second = (self.name(flow) for flow in NET_FLOWS)
        return (f"- {first}", f"+ {first} - {second}", f"+ {second}")[category]

    def at(self, category: int, right: int = 0, down: int = 0) -> Point:
        """A place measured from a category's stock. Ages run down, and groups across."""
        left = PANEL_WIDTH + 400 + self.column * _GROUP_PITCH
        return left + category * CATEGORY_PITCH + right, 380 + self.row * AGE_PITCH + down

    def rate_at(self, rate: int, down: int) -> Point:
        """A place above the flow that one of the four rates drives."""
        return self.at(0, _RATE_COLUMNS[rate], down)


def cells_of(inputs: ChainInputs) -> list[CohortCell]:
    """Group by group, from the youngest age to the oldest."""
    return [
        CohortCell(inputs, column, row)
        for column in range(len(inputs.groups))
        for row in range(len(inputs.ages))
    ]
