"""Who has more obesity, and who gains more from a policy, in plain words."""

from dataclasses import dataclass
from datetime import date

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
from obesity_model._figures.repeal import repeal_of
from obesity_model._figures.wording import condition, sex_name, shown_sex
from obesity_model._messages import Language
from obesity_model._service.counts import Counts
from obesity_model._service.estimate import Estimate
from obesity_model._service.outcome import Pair
from obesity_model._service.projection import Projection
from obesity_model._vocabulary import ALL, SES_GROUPS, Floats

# Two gains within a fifth of each other are alike, and so are two prevalences within 2%.
_ALIKE_GAINS, _ALIKE_LEVELS = 0.2, 0.02
# A difference is stated without "perhaps" if this share of the draws agrees with it.
_SURE = 0.9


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

    def cell(self, say: Language) -> str:
        """A word or two, to stand under the heading "Who gains more"."""
        if self.is_nil or max(self.poorer, self.richer) < TRACE:
            return self.words(say)
        if self.favoured is None:
            return say("finding.cell_alike")
        group = say(f"finding.one_{self.favoured}").capitalize()
        return say("finding.not_certain", verdict=group) if is_in_doubt(self.lead) else group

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
    """Who gains more from the policy or, without one, where the indicator is higher today.

    A repeal's key figures and its charts have different baselines, so its line says that instead.
    """
    projection = told_in(projection)
    year = shown_year(projection, year)
    if repeal_of(projection, category, year):
        return Verdict(say("finding.repeal_basis"), "warning")
    if projection.pair is None:
        return Verdict("")
    if shows_policy(projection, year):
        return _who_gains(say, projection, judged_by(category), year)
    return Verdict(_who_has_more(say, projection, category, min(year, projection.this_year)))


def _gap(counts: Counts, category: str, sex: str, groups: Pair) -> Floats:
    return counts.share(category, sex, groups[0]) - counts.share(category, sex, groups[1])


def _who_has_more(say: Language, projection: Projection, category: str, year: int) -> str:
    clauses = [
        _levels(say, projection, category, year, sex, is_first=not position)
        for position, sex in enumerate(sexes_apart(projection))
    ]
    is_today = year == date.today().year
    key = "finding.there_is_today" if is_today else "finding.there_is_in"
    return say(key, year=year, clauses=say.listing(clauses))


def _levels(
    say: Language, projection: Projection, category: str, year: int, sex: str, *, is_first: bool
) -> str:
    """The poorer group against the richer, with both prevalences in that order."""
    assert projection.pair
    groups, at, run = by_wealth(projection.pair), projection.index(year), projection.chosen.baseline
    shares = [float(run.central.in_year(at).share(category, sex, ses)[0, 0, 0]) for ses in groups]
    gap = shares[0] - shares[1]
    is_alike = not abs(gap) > max(1e-3, _ALIKE_LEVELS * max(shares))
    amount = say("finding.as_much" if is_alike else "finding.more" if gap > 0 else "finding.less")
    if run.drawn and not is_alike:
        agreeing = (gap * _gap(run.drawn.in_year(at), category, sex, groups) > 0).mean()
        amount = amount if agreeing >= _SURE else say("finding.perhaps", amount=amount)
    sex = shown_sex(projection, sex)
    gender = "male" if sex == "male" else "female"
    form = "first" if is_first else "alike" if is_alike else "next"
    return say(
        f"finding.levels_{form}_{gender}",
        amount=f"{amount} {condition(say, category)}" if is_first else amount,
        than=say("finding.as" if is_alike else "finding.than"),
        people=say("finding.any_age") if sex == ALL else sex_name(say, projection, sex).lower(),
        poorer=say(f"finding.wealth_{groups[0]}_{gender}"),
        richer=say(f"finding.wealth_{groups[1]}_{gender}"),
        shares=say("finding.versus", first=say.percent(shares[0]), second=say.percent(shares[1])),
    )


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
