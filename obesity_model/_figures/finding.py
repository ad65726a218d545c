"""The headline, and the key figures under it. Neither claims more than its numbers."""

from obesity_model._figures import keys
from obesity_model._figures.amounts import head_count
from obesity_model._figures.focus import (
    TRACE,
    at_standing_rate,
    fall,
    is_in_doubt,
    shown_year,
    shows_policy,
    told_in,
)
from obesity_model._figures.health_keys import burden, health_gains
from obesity_model._figures.keys import KeyFigure, other_year
from obesity_model._figures.policy_phrase import policy_phrase
from obesity_model._figures.repeal import added_cases, health_losses, repeal_of
from obesity_model._figures.wording import age_words, condition, place_name, shown_sex
from obesity_model._messages import Language
from obesity_model._service.catalogue import LAW, interventions
from obesity_model._service.projection import Projection
from obesity_model._vocabulary import ADULT_AGE, ADULTS, ALL, OLDEST_AGE


def headline(
    say: Language, projection: Projection, category: str = "obese", year: int | None = None
) -> str:
    """One sentence that names the policy, place, zone and ages, in people where they are known."""
    projection = told_in(projection)
    year = shown_year(projection, year)
    words = {
        "area": place_name(say, projection),
        "condition": condition(say, category),
        "people": _people(say, projection),
        "scope": _scope(say, projection),
        "year": str(year),
    }
    tell = _effect if shows_policy(projection, year) else _baseline
    sentence = tell(say, projection, category, year, words)
    return sentence[0].upper() + sentence[1:]


def key_figures(
    say: Language,
    projection: Projection,
    category: str = "obese",
    year: int | None = None,
    *,
    with_gains: bool = True,
) -> list[KeyFigure]:
    """Four, or fewer where the data lack SES groups or head counts.

    Without `with_gains`, a policy's gains in health are left out, and the life table is not run.
    """
    told, year = told_in(projection), shown_year(projection, year)
    gradient = [keys.gradient(say, told, category, year)] if told.pair else []
    if not shows_policy(told, year):
        years = sorted({other_year(told, year), year})
        levels = [keys.level(say, told, category, shown, is_main=shown == year) for shown in years]
        return [*levels, *gradient, *burden(say, projection, year)]
    if repeal := repeal_of(told, category, year):
        losses = health_losses(say, repeal, year) if with_gains else []
        return [added_cases(say, repeal, category, year), *gradient, *losses]
    gains = health_gains(say, projection, year) if with_gains else []
    has_room = with_gains and not gains
    level = [keys.level(say, told, category, year, is_main=False)] if has_room else []
    return [keys.effect(say, told, category, year), *level, *gradient, *gains]


def _people(say: Language, projection: Projection) -> str:
    (first, last), sex = projection.ages, shown_sex(projection)
    if last < ADULT_AGE or (first < ADULT_AGE and last < ADULTS[0] and sex == ALL):
        return say(f"finding.children_{sex}")
    if first < ADULT_AGE and sex == ALL:
        return say("finding.any_age")
    return say(f"finding.adults_{sex}")


def _scope(say: Language, projection: Projection) -> str:
    ages = say("finding.scope_ages", ages=age_words(say, projection.ages))
    if projection.ages == (0, OLDEST_AGE):
        ages = say("finding.scope_all_ages")
    if projection.zones == (ALL,):
        return ages
    return f"{ages}, {say(f'finding.zone_{projection.zone}')}"


def _baseline(
    say: Language, projection: Projection, category: str, year: int, words: dict[str, str]
) -> str:
    counts, other = projection.chosen.baseline.central, other_year(projection, year)
    shares = counts.share(category, projection.sex)[:, 0, 0]
    share, then = (say.percent(shares[projection.index(shown)]) for shown in (year, other))
    key = "finding.as_in" if share == then else "finding.against"
    words = words | {"share": share, "comparison": say(key, share=then, year=other)}
    tense = "ahead" if year > projection.this_year else "so_far"
    if not projection.counted:
        return say(f"finding.share_{tense}", **words)
    count = counts.cases(category, projection.sex)[projection.index(year), 0, 0]
    return say(f"finding.count_{tense}", count=head_count(say, count), **words)


def _effect(
    say: Language, projection: Projection, category: str, year: int, words: dict[str, str]
) -> str:
    if repeal := repeal_of(projection, category, year):
        added = head_count(say, repeal.cases.value)
        return say("finding.repeal", start=repeal.start, count=added, **words)
    words = words | {"policy": policy_phrase(say, projection.scenario)}
    if any(part.name == LAW for part in interventions(projection.scenario)):
        words["scope"] = say("finding.against_no_law", scope=words["scope"])
    elif at_standing_rate(projection):
        words["scope"] = say("finding.against_no_tax", scope=words["scope"])
    share = fall(projection, category, year)
    count = abs(keys.cases_averted(projection, category, year).value)
    if count < 1.5 if projection.counted else abs(share.value) < TRACE:
        return say("finding.effect_none" if count < 1e-3 else "finding.effect_slight", **words)
    way = "fewer" if share.value > 0 else "more"
    if projection.counted:
        sentence = say(f"finding.people_{way}", count=head_count(say, count), **words)
    else:
        sentence = say(f"finding.points_{way}", points=keys.points(say, share.value), **words)
    if category == "overweight":
        obesity = fall(projection, "obese", year).value
        if abs(obesity) > TRACE and obesity * share.value < 0:
            return f"{sentence} {say(f'finding.through_obesity_{way}')}"
    return f"{sentence} {say('finding.either_way')}" if is_in_doubt(share) else sentence
