"""A scenario's policies laid out on a population's cells, with their inputs fixed or drawn."""

import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from statistics import NormalDist

import numpy as np

from obesity_model._datasets.groups import Groups
from obesity_model._estimation.noise import DRAWS
from obesity_model._model.doses import Dose, Settings, shifts
from obesity_model._model.levers import strength
from obesity_model._model.shifting import CellShifts
from obesity_model._scenario.kinds import PolicyKind, kinds
from obesity_model._scenario.schema import Policy, Targeted
from obesity_model._service.interventions import reached_ages
from obesity_model._vocabulary import Floats, Integers

Z_95 = NormalDist().inv_cdf(0.975)


@dataclass(frozen=True)
class Inputs:
    """The values of the policies' settings in each column of a run."""

    values: Callable[[str, str], Floats]
    """From a kind and a setting's name."""
    columns: int

    def part(self, columns: slice) -> "Inputs":
        """Some of the columns."""
        count = len(range(self.columns)[columns])
        return Inputs(lambda kind, name: self.values(kind, name)[columns], count)


@dataclass(frozen=True)
class CellLayout:
    """The axes of a chain's cells."""

    ages: Integers
    groups: Groups
    reach: Callable[[Targeted], Floats]
    """The part of each area and group that a target covers, whatever its ages."""
    age_span: int = 1


def input_name(kind: str, name: str) -> str:
    """The settings for weight are one input, whichever kinds use them."""
    return (
        name if kinds()[kind].settings[name].unit in ("kcal_per_kg", "metres") else f"{kind}.{name}"
    )


@cache
def quantiles(name: str) -> Floats:
    """An input's place in its distribution in each draw: evenly spaced, in an order of its own."""
    order = np.random.RandomState(zlib.crc32(name.encode())).permutation(DRAWS)
    return (order + 0.5) / DRAWS


@cache
def normal_draws(name: str) -> Floats:
    """`quantiles` as standard normal values."""
    return np.array([NormalDist().inv_cdf(part) for part in quantiles(name)])


@cache
def _default_and_draws(kind: str, name: str) -> Floats:
    """The default is the median, so each side has half of the draws."""
    setting, key = kinds()[kind].settings[name], input_name(kind, name)
    low, high = setting.range or (setting.value, setting.value)
    side = normal_draws(key) / Z_95 if setting.drawn == "normal" else 2 * quantiles(key) - 1
    width = np.where(side < 0, setting.value - low, high - setting.value)
    return np.array([setting.value, *np.clip(setting.value + side * width, *setting.limits)])


CENTRAL_AND_DRAWN = Inputs(_default_and_draws, 1 + DRAWS)
CENTRAL = Inputs(lambda kind, name: np.array([kinds()[kind].settings[name].value]), 1)
DRAWN = CENTRAL_AND_DRAWN.part(slice(1, None))


def group_settings(policy: Policy, groups: Groups, inputs: Inputs = CENTRAL) -> Settings:
    """A policy's inputs by group and column. One that the user has set is the same in all."""
    kind = kinds()[policy.kind]
    values = {
        name: np.array([policy.settings[name]])
        if name in policy.settings
        else inputs.values(policy.kind, name)
        for name in kind.settings
    }

    def by_group(stratum: str, factors: dict[str, float], otherwise: float) -> Floats:
        return np.array([[factors.get(label, otherwise)] for label in groups.of(stratum).tolist()])

    if "height_male" in values:
        male = by_group("sex", {"male": 1, "female": 0}, 0.5)
        values["height"] = male * values["height_male"] + (1 - male) * values["height_female"]
    if kind.response_by_ses:
        departure = by_group("ses", kind.response_by_ses, 1) - 1
        values["elasticity"] = values["elasticity"] * (1 + values["ses_gradient"] * departure)
    pattern = kind.intake_pattern
    for stratum in ("zone", "sex", "ses"):
        if factors := getattr(pattern, stratum):
            relative = by_group(stratum, factors, pattern.everyone) / pattern.everyone
            values["intake"] = values["intake"] * relative
    return {name: np.atleast_2d(value).astype(np.float32) for name, value in values.items()}


def intake_by_age(kind: PolicyKind, ages: Integers) -> Floats:
    """Each age's intake of a taxed good over the mean."""
    pattern = kind.intake_pattern
    listed = pattern.age_from or {0: pattern.everyone}
    positions = np.searchsorted(list(listed), ages, side="right") - 1
    return np.asarray(np.array(list(listed.values()))[positions] / pattern.everyone)


def reach_by_age(policy: Policy, ages: Integers) -> Floats:
    """1 at the ages that a policy reaches, and 0 at the others."""
    first, last = reached_ages(policy) or (1, 0)
    return ((ages >= first) & (ages <= last)).astype(float)


def cell_shifts(
    policies: Sequence[Policy], layout: CellLayout, years: range, inputs: Inputs = CENTRAL
) -> CellShifts:
    """The shifts of BMI in these years, the first of which is no later than any policy's start."""
    doses: list[Dose] = []
    reaches: dict[object, Floats] = {}
    settings: dict[object, Settings] = {}
    # A fixed order makes even the rounding independent of the order given.
    for policy in sorted(policies, key=Policy.model_dump_json):
        target, tuning = (
            (policy.sex, policy.ses, policy.areas, policy.zone),
            (policy.kind, policy.settings),
        )
        if target not in reaches:
            reaches[target] = layout.reach(policy.model_copy(update={"ages": None}))
        reach, ages, kind = reaches[target], reach_by_age(policy, layout.ages), kinds()[policy.kind]
        if not (policy.size and policy.coverage and reach.any() and ages.any()):
            continue
        if tuning not in settings:
            settings[tuning] = group_settings(policy, layout.groups, inputs)
        in_force = np.array([strength(policy, year - 1) for year in years]) / policy.coverage
        dose = Dose(
            policy.kind,
            kind.unit,
            sizes=policy.size * in_force,
            coverage=policy.coverage,
            ages=ages,
            areas=reach.any(axis=1).astype(float),
            groups=reach.max(axis=0),
            settings=settings[tuning],
            intake_by_age=intake_by_age(kind, layout.ages),
        )
        doses.append(dose)
    return CellShifts(shifts(doses), years[0], layout.ages, layout.age_span)
