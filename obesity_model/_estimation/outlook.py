"""The forecasting rule: which yearly change in log-odds goes on after the last survey.

It is the common slope, plus a damped part of the departure from it of each age, group and area.
`docs/forecasting.md` has the equations and the back-tests.
"""

import math
from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from obesity_model._datasets.assumptions import assumed
from obesity_model._estimation.common_slope import CORRELATION, SLOPE_AUTOCORRELATION, common_slope
from obesity_model._estimation.design import TREND_YEARS, Design, Term
from obesity_model._estimation.noise import noise
from obesity_model._estimation.regression import Fit
from obesity_model._vocabulary import LAST_YEAR, Floats

_AREA_FACTORS = ("region", "department")


@dataclass(frozen=True)
class Outlook:
    """How the rates go on after the last survey. The last axis of each array is the draw.

    The rates are those that would move the fitted surface of `start` by one year's change.
    """

    start: float
    """A year between the first and last surveys."""
    change_effects: Floats
    """By regression and effect. The yearly change is their average one over `window`."""
    window: tuple[int, int]
    """The years of two waves."""
    drift: dict[int, Floats]
    """A factor on the upward rates, by year."""
    fades_from: int | None = None
    """The year after which the rates move towards those that hold prevalence still."""


def recent_outlook(design: Design, fit: Fit, effects: Floats, people: Floats) -> Outlook:
    """The best forecast from all the waves.

    `effects` is by regression, effect and draw, and the central estimate if it has one draw.
    `people` is the population of the last wave, by cell.
    """
    waves, is_drawn = design.waves, effects.shape[-1] > 1
    to_levels = design.common_levels(people)
    levels = fit.effects @ to_levels.T
    slope = common_slope(waves, levels, fit.level_covariances)
    slopes = slope.mean[:, None]
    if is_drawn:
        errors = to_levels.astype(effects.dtype) @ effects - levels[..., None]
        slopes = slope.draws(errors, noise("common slope", len(effects)))

    kept = np.array([_persistence(term, waves[-1] - waves[0]) for term in design.terms])
    change = effects * kept[design.term_of, None].astype(effects.dtype)
    _set_ses_trends(design, fit, effects, people, change)
    if is_drawn:
        _add_new_departures(design, fit, kept, change)
    # The departures need not average zero, so the common trend takes up the difference.
    missing = slopes - _to_slope(design, people).astype(effects.dtype) @ change
    change[:, design.trend_positions()] += TREND_YEARS * missing[:, None]
    return Outlook(waves[-1], change, (waves[0], waves[-1]), _drift(waves[-1], is_drawn))


def held_outlook(design: Design, effects: Floats, window: tuple[int, int]) -> Outlook:
    """The rates midway between the two waves of `window`, with nothing shrunk or damped."""
    drift = _drift(design.waves[-1], effects.shape[-1] > 1)
    return Outlook(sum(window) / 2 - 0.5, effects, window, drift)


def _is_departure(term: Term) -> bool:
    """Whether it is a trend that differs between people."""
    return term.time not in ("level", "wave") and (bool(term.factors) or term.age != "flat")


def _persistence(term: Term, span: int) -> float:
    """The part of a term's departure from the common trend that goes on, seen over `span` years.

    Each way in which the term splits people damps it once more. Over a short span, much of what
    looks like a trend is the error of two surveys.
    """
    if not _is_departure(term):
        return 0.0
    kept = span**2 / (span**2 + assumed("half_trusted_span") ** 2)
    for factor in term.factors:
        kept *= assumed(f"{factor}_persistence" if factor in _AREA_FACTORS else "group_persistence")
    return kept if term.age == "flat" else kept * assumed("group_persistence")


def _set_ses_trends(
    design: Design, fit: Fit, effects: Floats, people: Floats, change: Floats
) -> None:
    """Make each SES group's mean departure in `change` a shrunk and damped part of its past one.

    The part is `ses_persistence` times d² / (d² + e²), where d² is the departures' mean square
    and e² what shocks and shifts alone would give. So a clear shift between groups goes on, and a
    faint one does not.
    """
    positions, groups = design.trend_positions("ses"), design.grid.groups
    if not len(positions):
        return
    members = [people * groups.select(ses=ses) for ses in groups.levels("ses")]
    sizes = np.array([(group * design.followed).sum() for group in members])
    to_departures = np.stack([_to_slope(design, group) for group in members])
    to_departures = (to_departures - _to_slope(design, people)) * (sizes > 0)[:, None]
    seen = np.average((fit.effects @ to_departures.T) ** 2, axis=1, weights=sizes).mean()
    span = design.waves[-1] - design.waves[0]
    by_accident = 2 * (assumed("wave_shock") / span) ** 2 + assumed("level_walk") ** 2 / span
    kept = assumed("ses_persistence") * seen / (seen + by_accident)
    to_departures = to_departures.astype(effects.dtype)
    change[:, positions] += TREND_YEARS * (
        kept * (to_departures @ effects) - to_departures @ change
    )


def _add_new_departures(design: Design, fit: Fit, kept: Floats, change: Floats) -> None:
    """What fades of a past departure is replaced by a new one, of the same typical size."""
    for index, term in enumerate(design.terms):
        if _is_departure(term):
            positions = np.flatnonzero(design.term_of == index)
            sizes = [deviations[term.component] for deviations in fit.standard_deviations]
            root = (
                math.sqrt(1 - kept[index] ** 2) * np.diag(sizes) @ np.linalg.cholesky(CORRELATION)
            )
            new = noise(":".join([*term.factors, term.age, term.time]), len(root) * len(positions))
            change[:, positions] += np.tensordot(
                root, new.reshape(len(root), len(positions), -1), 1
            )


def _to_slope(design: Design, people: Floats) -> Floats:
    """Weights on the effects: these people's mean yearly change over all the waves."""
    first, *_, last = design.common_levels(people)
    return np.asarray((last - first) / (design.waves[-1] - design.waves[0]))


def _drift(first_year: int, is_drawn: bool) -> dict[int, Floats]:
    """A walk in the logarithm of the upward rates, which reverts as slowly as the slope does."""
    if not is_drawn:
        return {}
    years = range(first_year, LAST_YEAR + 1)
    steps = assumed("drift") * noise("drift", len(years))
    walk = accumulate(steps, lambda level, step: SLOPE_AUTOCORRELATION * level + step)
    return {year: np.exp(level, dtype=np.float32) for year, level in zip(years, walk, strict=True)}
