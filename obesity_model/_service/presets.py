"""Size a ready-made policy's levers so that the whole population shows the evidence's effect.

The evidence describes a one-off shift in weight. A first pair of levers builds that shift over
`HORIZON` years. A weaker pair then keeps as much of it as can be kept without ever passing it.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy.special import ndtr, ndtri

from obesity_model._datasets.dataset import Dataset
from obesity_model._datasets.policies import Effect, presets
from obesity_model._messages import InputError
from obesity_model._model.levers import age_reach, ses_reach, sex_reach
from obesity_model._scenario.schema import Lever
from obesity_model._service.cache import shared
from obesity_model._service.projection import Projection
from obesity_model._vocabulary import ALL, LAST_YEAR, Floats, Rate

HORIZON = 5
_MEASURES = ("overweight", "obese")
# For each boundary, the rate that moves people down across it and the one that moves them up.
_CROSSINGS: tuple[tuple[Rate, Rate], ...] = (
    ("overweight_to_not_overweight", "not_overweight_to_overweight"),
    ("obese_to_overweight", "overweight_to_obese"),
)
_NUDGE = 1e-5


def preset_tag(name: str, level: str) -> str:
    return name if level == "central" else f"{name}.{level}"


def read_tag(tag: str | None) -> tuple[str, str] | None:
    """The policy and level that a lever's `preset` names, if it is a known one."""
    name, _, level = (tag or "").partition(".")
    level = level or "central"
    return (name, level) if name in presets() and level in presets()[name].levels else None


def reaches_anyone(lever: Lever, dataset: Dataset) -> bool:
    """By age, sex and SES, wherever they live."""
    return (
        bool(age_reach(lever, [dataset.ages]).any())
        and any(sex_reach(lever, sex) for sex in dataset.sexes)
        and any(ses_reach(lever, ses) for ses in dataset.ses_groups)
    )


def offered_presets(dataset: Dataset) -> list[str]:
    """Those whose people are in the data."""
    return [
        name
        for name, preset in presets().items()
        if all(_has_people(dataset, effect) for effect in preset.effects)
        and all(reaches_anyone(Lever(**own, start=LAST_YEAR), dataset) for own in preset.levers)
    ]


def _has_people(dataset: Dataset, effect: Effect) -> bool:
    youngest, oldest = dataset.ages
    has_ages = effect.ages[0] <= oldest and effect.ages[1] >= youngest
    return has_ages and effect.ses in (ALL, *dataset.ses_groups)


def preset_levers(projection: Projection, name: str, level: str, start: int) -> list[Lever]:
    """Sized under the projection's data, method and assumptions, with no other lever."""
    preset, tag = presets()[name], preset_tag(name, level)
    first, last = projection.dataset.waves[-1], LAST_YEAR - HORIZON
    if not first <= start <= last:
        raise InputError("policy.preset_start", first=first, last=last)
    if not preset.effects:
        return [Lever(**fields, start=start, preset=tag) for fields in preset.levers]
    scenario, tree = projection.scenario, projection.tree
    whole = scenario.replace(
        area=tree.root, end_year=LAST_YEAR, levers=(), sex=ALL, name="", cost_per_person=None
    )

    def sized() -> list[dict[str, object]]:
        run = Projection(whole, projection.dataset, intervals=False)
        position = preset.levels.index(level)
        levers = (own for effect in preset.effects for own in _sized(run, effect, position, start))
        return [lever.model_dump(mode="json") for lever in levers]

    found = shared(["preset", tag, start, whole.to_dict()], sized)
    return [Lever.model_validate({**fields, "preset": tag}) for fields in found]


def is_as_sized(projection: Projection, levers: list[Lever]) -> bool:
    """Whether these are one ready-made policy's levers, changed at most in where they apply."""
    tag = read_tag(levers[0].preset)
    if tag is None or len({lever.areas for lever in levers}) > 1:
        return False
    try:
        sized = preset_levers(projection, *tag, min(lever.start for lever in levers))
    except InputError:
        return False
    return len(sized) == len(levers) and all(
        math.isclose(own.value, lever.value, rel_tol=1e-3, abs_tol=1e-6)
        and own == lever.model_copy(update={"areas": None, "value": own.value})
        for own, lever in zip(sized, levers, strict=True)
    )


def wanted_falls(effect: Effect, position: int, shares: Floats) -> Floats:
    """The falls in overweight and obesity, from those two shares without the policy.

    A relative fall and a z-score both shift one bell curve past the two cut-offs.
    """
    if effect.unit == "points":
        return np.array([effect.overweight[position], effect.obese[position]])
    above = ndtri(np.array([shares.sum(), shares[1]]))
    if effect.unit == "relative":
        shift = above[1] - ndtri(shares[1] * (1 - effect.obese[position]))
    else:
        # The two cut-offs are one z-score apart, which gives the curve's width.
        shift = effect.shift[position] * (above[0] - above[1])
    excess, obese = ndtr(above - shift)
    return np.asarray(shares - [excess - obese, obese])


def _sized(run: Projection, effect: Effect, position: int, start: int) -> list[Lever]:
    if not _has_people(run.dataset, effect):
        raise InputError("policy.preset_unavailable")

    def shares(levers: list[Lever]) -> Floats:
        """By measure and year, from the horizon on."""
        counts = run.with_levers(levers).outcome([effect.ages]).policy.central
        years = slice(run.index(start + HORIZON), None)
        return np.stack([counts.share(own, ALL, effect.ses)[years, 0, 0] for own in _MEASURES])

    def levers(amounts: Floats, first: int, last: int | None) -> list[Lever]:
        return [
            Lever(
                rate=down if amount > 0 else up,
                change="add",
                value=float(f"{min(abs(amount), 1):.5g}"),
                start=first,
                end=last,
                ages=effect.ages,
                ses=None if effect.ses == ALL else (effect.ses,),
            )
            for amount, (down, up) in zip(amounts, _CROSSINGS, strict=True)
            if amount
        ]

    baseline = shares([])
    wanted = wanted_falls(effect, position, baseline[:, 0])
    # A shift in weight can leave more people overweight, as the obese come down into it.
    signs = np.where(wanted < 0, -1, 1)[:, None]

    def beyond(trial: list[Lever]) -> Floats:
        return np.asarray(signs * (baseline - shares(trial) - wanted[:, None]))

    def building(amounts: Floats) -> list[Lever]:
        return levers(amounts, start, start + HORIZON - 1)

    built = building(_solved(lambda amounts: beyond(building(amounts))[:, :1]))
    if baseline.shape[1] == 1:
        return built
    kept = _solved(lambda amounts: beyond(built + levers(amounts, start + HORIZON, None))[:, 1:])
    return built + levers(kept, start + HORIZON, None)


def _solved(beyond: Callable[[Floats], Floats]) -> Floats:
    """Newton's method for the two amounts at which each row's largest value is zero."""
    amounts = np.zeros(2)
    for _ in range(8):
        values = beyond(amounts)
        if np.abs(values.max(axis=1)).max() < 2e-6:
            break
        slopes = np.stack(
            [(beyond(amounts + nudge) - values) / _NUDGE for nudge in _NUDGE * np.eye(2)], -1
        )
        step = np.zeros(2)
        # On the straight-line model, the peak may move to another year.
        for _ in range(10):
            peaks = np.arange(2), (values + slopes @ step).argmax(axis=1)
            step = -np.linalg.pinv(slopes[peaks]) @ values[peaks]
        amounts = amounts + step
    return amounts
