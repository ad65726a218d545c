"""The calibrated method fitted to one dataset: it builds the chain for any areas and trend."""

import threading
from dataclasses import replace

import numpy as np
from cachetools import cachedmethod
from threadpoolctl import threadpool_limits

from obesity_model._datasets.dataset import Dataset
from obesity_model._datasets.demography import demography
from obesity_model._datasets.observations import observations
from obesity_model._estimation.anchor import HEADLINE_ERROR, Anchor, bounded
from obesity_model._estimation.design import Design
from obesity_model._estimation.hazards import hazard_ratios
from obesity_model._estimation.regression import Fit, Regression
from obesity_model._estimation.schedule import Outlook, SurveySchedule
from obesity_model._lazy import lazy
from obesity_model._model.cohorts import Chain, Hazards
from obesity_model._model.measures import BandSums, measured
from obesity_model._model.transfers import by_category
from obesity_model._vocabulary import ALL, LAST_YEAR, RATES, Floats

DRAWS = 200
DRIFT = 0.06
"""Assumed: past the evidence, the log of the upward rates walks with this yearly deviation."""
PERSISTENCE = {"region": 0.5, "department": 0.0}
"""Assumed: the part of an area's departure from the common trend that goes on."""
_SHORTEST_WINDOW = 5
_SEED = 2005

# The matrices are small, and the linear algebra is several times slower on more threads.
one_thread = threadpool_limits.wrap(limits=1, user_api="blas")


class Calibration:
    def __init__(self, dataset: Dataset, fit: Fit | None = None) -> None:
        self.dataset, self.demography = dataset, demography(dataset)
        self.grid = self.demography.grid
        self.design = Design(self.grid, dataset.waves)
        self.anchor = Anchor.of(dataset)
        self.every_leaf = list(range(len(self.grid.leaves)))
        self._outlooks: dict[object, Outlook] = {}
        self._outlook_made = threading.Condition()
        self.fit = fit or one_thread(self.regression.fit)()

    @lazy
    def regression(self) -> Regression:
        # A row stands for the people of its own year.
        people = np.stack([self.demography.people_in(year) for year in self.dataset.waves])
        people = np.where(people > 0, people, people[0])
        return Regression(self.design, observations(self.dataset, self.demography), people)

    def chain(
        self,
        leaves: list[int],
        trend: str = "recent",
        zone: str = ALL,
        *,
        mortality_by_bmi: bool = False,
        drawn: bool = False,
    ) -> Chain:
        schedule = SurveySchedule(
            self.design, self._effects(drawn), self.outlook(trend, drawn=drawn), leaves, zone
        )
        hazards = self.hazards if mortality_by_bmi else None
        return Chain(self.demography, leaves, schedule, hazards, zone)

    # Simultaneous first requests wait for one computation.
    @cachedmethod(lambda self: self._outlooks, condition=lambda self: self._outlook_made)
    def outlook(self, trend: str, *, drawn: bool = False) -> Outlook:
        if trend == "fading":
            return replace(self.outlook("recent", drawn=drawn), fades_from=self.latest_year)
        return self._recent(drawn) if trend == "recent" else self._unscaled(drawn)

    @property
    def latest_year(self) -> int:
        """The last year with any evidence."""
        return self.anchor.year if self.anchor else self.dataset.waves[-1]

    @lazy
    def people_at_waves(self) -> dict[int, Floats]:
        """By category, age, smallest area and group."""
        return self._people_at_waves(self._effects(drawn=False))

    @lazy
    def hazards(self) -> Hazards:
        last = self.dataset.waves[-1]
        by_age = self.people_at_waves[last].sum(axis=(2, 3))
        return Hazards(hazard_ratios(by_age, self.grid.ages), last)

    @lazy
    def log_factors(self) -> tuple[Floats, Floats]:
        """The anchor's point solution, and the response of its targets to it."""
        assert self.anchor
        return self.anchor.solve(lambda trial: self._anchor_changes(trial, drawn=False))

    def _people_at_waves(self, effects: Floats) -> dict[int, Floats]:
        waves, leaves = self.dataset.waves, self.every_leaf
        schedule = SurveySchedule(self.design, effects, self._continuing(effects), leaves)
        return {
            year: by_category(schedule.shares(year)[..., 0]) * self.demography.people_in(year)
            for year in waves
        }

    def _effects(self, drawn: bool) -> Floats:
        return self._drawn_effects if drawn else self.fit.effects[..., None]

    @lazy
    def _drawn_effects(self) -> Floats:
        drawn = np.empty((*self.fit.effects.shape, DRAWS), dtype=np.float32)
        random = _generator("effects")
        # Half of one regression's draws at a time, to spare memory when areas are many.
        for index, effects in enumerate(self.fit.effects[..., None]):
            noise = _half_noise(random, len(effects))
            deviations = one_thread(self.regression.deviations)(self.fit, index, noise)
            np.add(effects, deviations, out=drawn[index, :, : DRAWS // 2])
            np.subtract(effects, deviations, out=drawn[index, :, DRAWS // 2 :])
        return drawn

    def _continuing(self, effects: Floats) -> Outlook:
        factors = np.ones((len(RATES), len(self.grid.ages), 1))
        return Outlook((0, len(self.dataset.waves) - 1), effects, factors, {})

    def _unscaled(self, drawn: bool) -> Outlook:
        drift = _drift(self.dataset.waves[-1]) if drawn else {}
        return replace(self._continuing(self._effects(drawn)), drift=drift)

    def _unanchored(self, drawn: bool) -> Outlook:
        """The latest change between surveys, with local departures from it damped."""
        waves = self.dataset.waves
        first = max(0, int(np.searchsorted(waves, waves[-1] - _SHORTEST_WINDOW, "right")) - 1)
        kept = [PERSISTENCE.get(next(iter(term.factors), ""), 1.0) for term in self.design.terms]
        # Only the estimate is damped: the draws keep their whole spread around it.
        dropped = self.fit.effects * (1 - np.array(kept))[self.design.term_of]
        effects = self._effects(drawn)
        return replace(
            self._unscaled(drawn),
            window=(first, len(waves) - 1),
            change_effects=effects - dropped[..., None].astype(effects.dtype),
        )

    def _recent(self, drawn: bool) -> Outlook:
        if self.anchor is None:
            return self._unanchored(drawn)
        point, response = self.log_factors
        log_factors = point[:, None]
        if drawn:
            wanted = np.array([[target.change] for target in self.anchor.targets])
            wanted = wanted + HEADLINE_ERROR * _noise("headline", len(wanted))
            missed = wanted - self._anchor_changes(log_factors, drawn=True)
            log_factors = bounded(log_factors + np.linalg.pinv(response) @ missed)
        return replace(
            self._unanchored(drawn),
            factors=self.anchor.factors(log_factors, self.grid.ages),
            drift=_drift(self.anchor.year) if drawn else {},
        )

    def _anchor_changes(self, log_factors: Floats, *, drawn: bool) -> Floats:
        """The whole population's changes under these factors: a column for each draw or trial."""
        assert self.anchor
        last = self.dataset.waves[-1]
        factors = self.anchor.factors(log_factors, self.grid.ages)
        outlook = replace(self._unanchored(drawn), factors=factors, drift={})
        effects = self._effects(drawn)
        if not drawn:
            effects = effects.repeat(log_factors.shape[1], axis=-1)
        people = 0.0
        for leaves in [[leaf] for leaf in self.every_leaf] if drawn else [self.every_leaf]:
            schedule = SurveySchedule(self.design, effects, outlook, leaves)
            start = last, schedule.shares(last)
            states = Chain(self.demography, leaves, schedule).years(self.anchor.year, resume=start)
            series = measured(
                states, ["people"], BandSums(self.anchor.bands, self.grid.single_ages)
            )["people"]
            people = people + series.sum(axis=(3, 4), dtype=float)
        return self.anchor.changes(np.asarray(people))


def _generator(purpose: str) -> np.random.RandomState:
    """This generator's stream never changes."""
    return np.random.RandomState([_SEED, *purpose.encode()])


def _half_noise(random: np.random.RandomState, count: int) -> Floats:
    half = random.standard_normal((count, DRAWS // 2))
    # So few draws would otherwise be a little too wide or too narrow, by chance.
    half /= np.sqrt((half**2).mean(axis=-1, keepdims=True))
    return half


def _noise(purpose: str, count: int) -> Floats:
    """Fixed standard normal draws, in opposite pairs."""
    half = _half_noise(_generator(purpose), count)
    return np.concatenate([half, -half], axis=-1)


def _drift(first_year: int) -> dict[int, Floats]:
    years = range(first_year, LAST_YEAR + 1)
    walk = np.exp(DRIFT * _noise("drift", len(years)).cumsum(axis=0))
    return dict(zip(years, walk.astype(np.float32), strict=True))
