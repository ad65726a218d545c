"""The fixed random numbers behind the intervals, so that a scenario always gives the same ones."""

import numpy as np

from obesity_model._vocabulary import Floats

DRAWS = 200
_SEED = 2005


def generator(purpose: str) -> np.random.RandomState:
    """A separate stream for each purpose. NumPy never changes this generator's output."""
    return np.random.RandomState([_SEED, *purpose.encode()])


def half_noise(random: np.random.RandomState, count: int) -> Floats:
    """Standard normal numbers for the first half of the draws, in `count` rows."""
    half = random.standard_normal((count, DRAWS // 2))
    # So few draws would otherwise be a little too wide or too narrow, by chance.
    half /= np.sqrt((half**2).mean(axis=-1, keepdims=True))
    return half


def noise(purpose: str, count: int) -> Floats:
    """Standard normal numbers in `count` rows. The second half of the draws mirrors the first."""
    half = half_noise(generator(purpose), count)
    return np.concatenate([half, -half], axis=-1)
