"""The calibrated method fitted to one dataset: it builds the chain for any areas and trend."""

import threading
from dataclasses import replace

import numpy as np
from cachetools import LRUCache, cachedmethod
from threadpoolctl import threadpool_limits

from obesity_model._datasets.dataset import Dataset
from obesity_model._datasets.demography import demography
from obesity_model._datasets.observations import observations
from obesity_model._estimation.design import Design
from obesity_model._estimation.hazards import hazard_ratios
from obesity_model._estimation.noise import DRAWS, generator, half_noise, noise
from obesity_model._estimation.outlook import Outlook, held_outlook, recent_outlook
from obesity_model._estimation.regression import Fit, Regression
from obesity_model._estimation.schedule import Remember, SurveySchedule
from obesity_model._estimation.unsurveyed import set_headlines, set_older_ages
from obesity_model._lazy import lazy
from obesity_model._model.cohorts import Chain, Hazards
from obesity_model._model.transfers import by_category
from obesity_model._vocabulary import ALL, Floats

# The matrices are small, and the linear algebra is several times slower on more threads.
one_thread = threadpool_limits.wrap(limits=1, user_api="blas")


class Calibration:
    """Fits the surveys unless it is given a `fit`. Draws are made when they are first needed."""

    def __init__(self, dataset: Dataset, fit: Fit | None = None) -> None:
        self.dataset, self.demography = dataset, demography(dataset)
        self.grid = self.demography.grid
        self.design = Design(dataset, self.grid)
        self.every_leaf = list(range(len(self.grid.leaves)))
        self._outlooks: dict[object, Outlook] = {}
        self._effects: dict[object, Floats] = {}
        self._schedules: LRUCache[object, SurveySchedule] = LRUCache(6)
        self._made = threading.Condition()
        self.fit = fit or one_thread(self.regression.fit)()

    @lazy
    def regression(self) -> Regression:
        """The survey rows set against the design. Each stands for the people of its own year."""
        people = np.stack([self.demography.people_in(year) for year in self.dataset.waves])
        people = np.where(people > 0, people, self.demography.people.max(axis=0))
        return Regression(self.design, observations(self.dataset, self.demography), people)

    @lazy
    def respondents(self) -> Floats:
        """Each wave's respondents, shared among the cells: by wave and cell."""
        return self.regression.respondents.reshape(-1, self.grid.size)

    def chain(
        self,
        leaves: list[int],
        trend: str = "recent",
        zone: str = ALL,
        *,
        mortality_by_bmi: bool = False,
        drawn: bool = False,
        remember: Remember | None = None,
    ) -> Chain:
        """The chain of some smallest areas, given by position: the central one, or its draws.

        With `remember`, the draws' rates are not worked out again for every run.
        """
        if drawn:
            outlook = self.outlook(trend, drawn=True)
            schedule = SurveySchedule(
                self.design, self.effects(drawn=True), outlook, leaves, zone, remember
            )
        else:
            schedule = self._central_schedule(tuple(leaves), trend, zone)
        hazards = self.hazards if mortality_by_bmi else None
        return Chain(self.demography, leaves, schedule, hazards, zone)

    # In these three, simultaneous first requests wait for one computation.
    @cachedmethod(lambda self: self._schedules, condition=lambda self: self._made)
    def _central_schedule(self, leaves: tuple[int, ...], trend: str, zone: str) -> SurveySchedule:
        effects, outlook = self.effects(drawn=False), self.outlook(trend, drawn=False)
        return SurveySchedule(self.design, effects, outlook, list(leaves), zone)

    @cachedmethod(lambda self: self._effects, condition=lambda self: self._made)
    def effects(self, *, drawn: bool) -> Floats:
        """By regression, effect and draw, with those of the unsurveyed ages filled in."""
        effects = self._drawn_fit() if drawn else self.fit.effects[..., None].copy()
        older, headline = (
            noise(purpose, count) if drawn else np.zeros((count, 1))
            for purpose, count in (
                ("older", len(effects)),
                ("headline", len(self.design.headlines)),
            )
        )
        set_older_ages(self.design, effects, older)
        set_headlines(self.design, self.demography, effects, headline)
        return effects

    @cachedmethod(lambda self: self._outlooks, condition=lambda self: self._made)
    def outlook(self, trend: str, *, drawn: bool = False) -> Outlook:
        """How the rates go on after the last survey, under one of a scenario's `trend` values."""
        effects, last = self.effects(drawn=drawn), self.latest_year
        if trend == "surveys":
            return held_outlook(self.design, effects, self.dataset.reference_waves)
        if trend == "fading":
            return replace(self.outlook("recent", drawn=drawn), fades_from=last)
        return recent_outlook(self.design, self.fit, effects, self.demography.people_in(last))

    @property
    def latest_year(self) -> int:
        """The last year with any evidence."""
        return self.dataset.waves[-1]

    @lazy
    def people_at_waves(self) -> dict[int, Floats]:
        """The central estimate for each survey year, by category, age, smallest area and group."""
        schedule = self.chain(self.every_leaf).schedule
        return {
            year: by_category(schedule.shares(year)[..., 0]) * self.demography.people_in(year)
            for year in self.dataset.waves
        }

    @lazy
    def hazards(self) -> Hazards:
        """Mortality by BMI, from the last survey on."""
        by_age = self.people_at_waves[self.latest_year].sum(axis=(2, 3))
        return Hazards(hazard_ratios(by_age, self.grid.ages), self.latest_year)

    def _drawn_fit(self) -> Floats:
        drawn = np.empty((*self.fit.effects.shape, DRAWS), dtype=np.float32)
        random = generator("effects")
        # Half of one regression's draws at a time, to spare memory when areas are many.
        for index, effects in enumerate(self.fit.effects[..., None]):
            half = half_noise(random, len(effects))
            deviations = one_thread(self.regression.deviations)(self.fit, index, half)
            np.add(effects, deviations, out=drawn[index, :, : DRAWS // 2])
            np.subtract(effects, deviations, out=drawn[index, :, DRAWS // 2 :])
        # The regression's matrices are large, and only its respondents are needed from here on.
        vars(self)["respondents"] = self.respondents
        del vars(self)["regression"]
        return drawn
