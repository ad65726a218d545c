"""What a user can choose in the Peruvian model."""

from dataclasses import dataclass
from functools import cache

from obesity_model._datasets.studies import peru_table
from obesity_model._messages import Message
from obesity_model._studies.levers import lever_settings, timing_settings
from obesity_model._studies.peru_chain import CHAINS, FIRST_YEAR, default_inputs, stock_names
from obesity_model._studies.settings import Setting, Unit, year_setting

_SOURCE = "System Dynamics Conference 2022, no. 1141"
_PARAMETERS: dict[str, tuple[Unit, tuple[float, float]]] = {
    "fertility_rate": ("children", (0, 10)),
    "female_share": ("share", (0, 1)),
    "fertile_years": ("years", (10, 60)),
    "stunting_female_to_male": ("ratio", (0.01, 10)),
    "overweight_female_to_male": ("ratio", (0.01, 10)),
}


@dataclass(frozen=True)
class Transition:
    """The probabilities of leaving and of entering a condition within a period, in one stock."""

    condition: str
    stock: str
    recovery: float
    faltering: float
    period: float

    def name(self, flow: str) -> str:
        """The stem of the lever settings for `recovery` or `faltering`."""
        return f"{self.condition}_{flow}_{self.stock}"

    def label(self, flow: str) -> Message:
        condition = Message(f"studies.condition_{self.condition}")
        return Message(f"studies.flow_{flow}", condition=condition, ages=self.stock)


def transitions() -> list[Transition]:
    """The published probabilities, for each condition and each stock that has them."""
    table = peru_table("transitions").drop(columns="source")
    return [Transition(*row) for row in table.itertuples(index=False)]


@cache
def settings() -> tuple[Setting, ...]:
    """The chain, the published inputs, and a lever on each transition."""
    model, inputs = Message("studies.group_model"), Message("studies.group_inputs")
    parameters = [
        Setting(
            name,
            value,
            Message(f"studies.input_{name}"),
            inputs,
            status,
            source,
            *_PARAMETERS[name],
        )
        for name, value, status, source in peru_table("parameters").itertuples(index=False)
    ]
    mortality = [
        Setting(
            f"mortality_{stock}",
            default_inputs()[f"mortality_{stock}"],
            Message("studies.mortality", ages=stock),
            inputs,
            "published",
            _SOURCE,
            "share",
        )
        for stock in stock_names()
    ]
    levers = [
        setting
        for transition in transitions()
        for flow in ("recovery", "faltering")
        for setting in lever_settings(transition.name(flow), transition.label(flow), "per_period")
    ]
    return (
        Setting(
            "chain",
            "corrected",
            Message("studies.chain"),
            model,
            "reconstruction",
            choices={chain: Message(f"studies.chain_{chain}") for chain in CHAINS},
        ),
        Setting(
            "adult_period",
            next(float(each.period) for each in transitions() if each.stock == stock_names()[-1]),
            Message("studies.adult_period"),
            model,
            "reconstruction",
            unit="years",
            limits=(1, 34),
        ),
        year_setting(
            "end_year",
            FIRST_YEAR + 50,
            Message("studies.end_year"),
            model,
            (FIRST_YEAR + 1, FIRST_YEAR + 100),
        ),
        *parameters,
        *mortality,
        *levers,
        *timing_settings(2027, FIRST_YEAR),
    )
