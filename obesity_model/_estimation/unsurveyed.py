"""Effects for the ages that a survey did not reach, which are set from outside evidence.

The regression has no rows for these effects. After the fit they are overwritten, in the central
estimate and in every draw.
"""

import numpy as np
from scipy.special import expit, logit

from obesity_model._datasets.assumptions import assumed
from obesity_model._datasets.colombia_source import shipped
from obesity_model._datasets.people import Demography
from obesity_model._estimation.design import OLDER_KNOTS, Design
from obesity_model._vocabulary import Floats

_NEWTON_STEPS = 4


def set_older_ages(design: Design, effects: Floats, noise: Floats) -> None:
    """Past the oldest surveyed age, log-odds change with age as in NCD-RisC's estimates, by sex.

    `effects` is by regression, effect and draw, and `noise` is standard normal, by regression and
    draw. It tilts the whole shape, so the doubt grows with each year of age.
    """
    positions = design.positions(age="older")
    if not len(positions):
        return
    joined_at, table = design.oldest_surveyed, shipped("trend/ncdrisc_older_ages")
    knots = np.array([knot for knot in OLDER_KNOTS if knot > joined_at])
    by_sex = []
    for sex in design.grid.groups.levels("sex"):
        rows = table[table["sex"] == sex]
        excess = (rows["overweight"] + rows["obese"]).to_numpy()
        curves = logit([excess, rows["obese"].to_numpy() / excess])
        at_knots = [np.interp([joined_at, *knots], OLDER_KNOTS, curve) for curve in curves]
        by_sex.append([values[1:] - values[0] for values in at_knots])
    shape = np.array(by_sex).transpose(1, 2, 0)[..., None]
    error = assumed("older_ages_error") * (knots - joined_at)[:, None, None] * noise[:, None, None]
    effects[:, positions] = (shape + error).reshape(len(effects), len(positions), -1)


def set_headlines(design: Design, demography: Demography, effects: Floats, noise: Floats) -> None:
    """Make the whole population's change in excess weight equal that of each headline figure.

    `noise` is standard normal, by headline and draw. Every area and group moves by the same
    amount in log-odds.
    """
    if not design.headlines:
        return
    positions = design.positions(age="headline")
    effects[:, positions] = 0
    wanted = np.array([[headline.change] for headline in design.headlines])
    wanted = wanted + assumed("headline_error") * noise
    ages = design.grid.ages
    inside = np.array([(ages >= h.ages[0]) & (ages <= h.ages[1]) for h in design.headlines])
    reached = inside.any(axis=0)
    inside, shapes = inside[:, reached], design.age_shapes["headline"][reached]
    basis, leaves = design.age_basis[reached], range(len(design.grid.leaves))
    waves = [design.waves.index(year) for year in design.headlines[0].years]
    # By wave, age, cell and draw. One area at a time spares memory.
    logits = np.concatenate(
        [
            np.einsum("ak,wkgd->wagd", basis, coefficients[waves, 0, :, 0], optimize=True)
            for coefficients in (design.coefficients(effects[:1], [leaf]) for leaf in leaves)
        ],
        axis=2,
        dtype=effects.dtype,
    )
    people = [
        demography.people_in(design.waves[wave])[reached].reshape(len(basis), -1) for wave in waves
    ]

    def log_odds(wave: int, by_age: Floats) -> Floats:
        shares = expit(logits[wave] + by_age[:, None].astype(logits.dtype))
        cases = np.einsum("ac,acd->ad", people[wave], shares)
        return np.asarray(logit(inside @ cases / (inside @ people[wave].sum(axis=1))[:, None]))

    response = inside @ shapes / inside.sum(axis=1, keepdims=True)
    shifts = np.zeros_like(wanted)
    wanted += log_odds(0, shapes @ shifts)
    for _ in range(_NEWTON_STEPS):
        shifts += np.linalg.solve(response, wanted - log_odds(1, shapes @ shifts))
    effects[0, positions] = shifts
