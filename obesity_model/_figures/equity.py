"""Who has more obesity, and who gains more from a policy, in plain words."""

from dataclasses import dataclass

from obesity_model._figures.focus import (
    TRACE,
    fall,
    is_in_doubt,
    judged_by,
    shown_year,
    shows_policy,
    told_in,
)
from obesity_model._figures.keys import points, sexes_apart
from obesity_model._figures.wording import condition, sex_name
from obesity_model._messages import Language
from obesity_model._service.counts import Counts
from obesity_model._service.estimate import Estimate
from obesity_model._service.outcome import Pair
from obesity_model._service.projection import Projection
from obesity_model._vocabulary import ALL, SES_GROUPS, Floats

# Two gains within a fifth of each other are alike, and so are two prevalences within 2%.
_ALIKE_GAINS, _ALIKE_LEVELS = 0.2, 0.02


@dataclass(frozen=True)
class Verdict:
    """A line on equity."""

    text: str
    tone: str = ""
    """It is "warning" if the poorer group gains less, or loses more."""


@dataclass(frozen=True)
class Gains:
    """How much a policy lowers prevalence in the poorer and the richer of two SES groups."""

    groups: Pair
    """The poorer first."""
    poorer: float
    richer: float
    lead: Estimate
    """The poorer group's fall less the richer's."""

    @property
    def is_nil(self) -> bool:
        """Whether neither group changes."""
        return max(abs(self.poorer), abs(self.richer)) < TRACE

    @property
    def favoured(self) -> str | None:
        """The group that does better, unless they do about the same."""
        margin = max(2 * TRACE, _ALIKE_GAINS * max(abs(self.poorer), abs(self.richer)))
        difference = self.poorer - self.richer
        return self.groups[difference < 0] if abs(difference) > margin else None

    def words(self, say: Language) -> str:
        """Such as "Better for the poorer group"."""
        if self.is_nil:
            return say("finding.gains_nil")
        nobody_gains = max(self.poorer, self.richer) < TRACE
        if self.favoured is None:
            return say("finding.losses_alike" if nobody_gains else "finding.gains_alike")
        verdict = say("finding.gains_more", group=say(f"finding.group_{self.favoured}"))
        if nobody_gains:
            loser = self.groups[self.favoured == self.groups[0]]
            verdict = say("finding.loses_more", group=say(f"finding.group_{loser}"))
        return say("finding.not_certain", verdict=verdict) if is_in_doubt(self.lead) else verdict


def by_wealth(pair: Pair) -> Pair:
    """The two groups with the poorer first."""
    return pair if SES_GROUPS.index(pair[0]) < SES_GROUPS.index(pair[1]) else (pair[1], pair[0])


def gains_of(projection: Projection, category: str, year: int, sex: str | None = None) -> Gains:
    """For an area that has a pair of SES groups."""
    assert projection.pair
    groups, sex = by_wealth(projection.pair), sex or projection.sex
    poorer, richer = (float(fall(projection, category, year, sex, ses).value) for ses in groups)
    lead = projection.chosen.avoided(
        lambda counts: _gap(counts.in_year(projection.index(year)), category, sex, groups)
    )
    return Gains(groups, poorer, richer, lead[0, 0])


def equity(
    say: Language, projection: Projection, category: str = "obese", year: int | None = None
) -> Verdict:
    """Who gains more from the policy or, without one, where the indicator is higher today."""
    projection = told_in(projection)
    if projection.pair is None:
        return Verdict("")
    year = shown_year(projection, year)
    if shows_policy(projection, year):
        return _who_gains(say, projection, judged_by(category), year)
    return Verdict(_who_has_more(say, projection, category, min(year, projection.this_year)))


def _gap(counts: Counts, category: str, sex: str, groups: Pair) -> Floats:
    return counts.share(category, sex, groups[0]) - counts.share(category, sex, groups[1])


def _who_has_more(say: Language, projection: Projection, category: str, year: int) -> str:
    sexes = sexes_apart(projection)
    clauses = [_levels(say, projection, category, year, sex) for sex in sexes]
    words = {"category": say(f"common.category_{category}"), "year": year}
    if sexes == [ALL]:
        return say("finding.who_has_more", clause=clauses[0], **words)
    named = (
        f"{sex_name(say, projection, sex)}: {clause}."
        for sex, clause in zip(sexes, clauses, strict=True)
    )
    return say("finding.who_has_more_by_sex", clauses=" ".join(named), **words)


def _levels(say: Language, projection: Projection, category: str, year: int, sex: str) -> str:
    """Which group has more, with both prevalences, the higher first."""
    assert projection.pair
    pair, at = projection.pair, projection.index(year)
    central = projection.chosen.baseline.central.in_year(at)
    shares = {ses: float(central.share(category, sex, ses)[0, 0, 0]) for ses in pair}
    more, less = sorted(shares, key=lambda ses: -shares[ses])
    words = {"more": say.percent(shares[more]), "less": say.percent(shares[less])}
    if not shares[more] - shares[less] > max(1e-3, _ALIKE_LEVELS * shares[more]):
        return say("finding.levels_alike", share=say.percent(sum(shares.values()) / 2, 0))
    gap = projection.chosen.side("baseline", lambda run: _gap(run.in_year(at), category, sex, pair))
    key = "finding.maybe_higher_in" if is_in_doubt(gap[0, 0]) else "finding.higher_in"
    return say(key, group=say(f"finding.group_{more}"), **words)


def _who_gains(say: Language, projection: Projection, category: str, year: int) -> Verdict:
    gains = gains_of(projection, category, year)
    if gains.is_nil:
        return Verdict(f"{gains.words(say)}.")
    poorer, richer = gains.groups
    text = say(
        "finding.who_gains",
        verdict=gains.words(say),
        condition=condition(say, category),
        first=_movement(say, gains.poorer),
        second=_movement(say, gains.richer),
        poorer=say(f"finding.one_{poorer}"),
        richer=say(f"finding.one_{richer}"),
    )
    return Verdict(text, "warning" if gains.favoured == richer else "")


def _movement(say: Language, drop: float) -> str:
    if abs(drop) < TRACE:
        return say("finding.stays")
    return say("finding.falls" if drop > 0 else "finding.rises", points=points(say, drop))
