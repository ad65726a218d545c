"""What a reader should be told about a scenario and the data behind it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from obesity_model._datasets.colombia_source import suspect
from obesity_model._messages import Message
from obesity_model._messages.language import Count
from obesity_model._model.levers import age_reach, area_reach, ses_reach, sex_reach, zone_reach
from obesity_model._scenario.kinds import kinds
from obesity_model._scenario.schema import Lever, Policy, Scenario, Targeted
from obesity_model._service.ages import bands_from
from obesity_model._service.catalogue import Intervention, cautions, equity_caveats, interventions
from obesity_model._service.caveats import caveats
from obesity_model._service.health import borrowed_rates, health_notes, unavailable
from obesity_model._service.projection import Projection
from obesity_model._vocabulary import ALL, OLDEST_AGE, OPEN_AGE, age_label

# A net rate under this moves one person in 2,000 a year.
_NEGLIGIBLE_RATE = 5e-4
_USUAL_DISPERSION = 3
_DEFAULT = Scenario()


@dataclass(frozen=True)
class LeverNotice:
    """Why the lever at a position does little or nothing, and whether adding would help."""

    position: int
    message: Message
    offers_add: bool = False


def notices(projection: Projection) -> list[Message]:
    """Every notice, as sentences that stand alone."""
    levers = (
        Message("data.about_lever", number=notice.position + 1, notice=notice.message)
        for notice in lever_notices(projection)
    )
    scenario = projection.scenario
    policies = (
        Message("policy.about", policy=item.entry.title, notice=notice)
        for item in interventions(scenario)
        if item.entry
        for notice in policy_notices(projection, item)
    )
    return [
        *choice_notices(projection),
        *data_notices(projection),
        *(caveat.text for caveat in caveats(projection)),
        *policies,
        *(equity_caveats(scenario) if projection.pair else ()),
        *levers,
        *(health_notes if scenario.policies else borrowed_rates)(projection),
    ]


def health_notices(projection: Projection) -> list[Message]:
    """What must go with the `health` table, whatever the scenario: its limits and its terms."""
    if unavailable(projection):
        return []
    return [*health_notes(projection), Message("health.ihme_notice")]


def policy_notices(projection: Projection, intervention: Intervention) -> list[Message]:
    """Why a policy does nothing here, if so, and then its `cautions`. Levers have none."""
    scenario, found = projection.scenario, []
    policies = [scenario.policies[position] for position in intervention.policies]
    if policies and (start := min(policy.start for policy in policies)) >= scenario.end_year:
        found.append(Message("data.lever_too_late", year=start + 1))
    elif intervention.policy and intervention.ages is None:
        ages = age_label(kinds()[intervention.policy.kind].ages)
        found.append(Message("policy.outside_its_ages", ages=ages))
    elif intervention.policy and (split := _splits_oldest_group(projection, intervention.policy)):
        found.append(split)
    elif policies and not any(_reaches_anyone(projection, policy) for policy in policies):
        found.append(Message("data.lever_reaches_nobody"))
    return found + cautions(scenario, intervention, projection.dataset)


def _splits_oldest_group(projection: Projection, target: Targeted) -> Message | None:
    """The open age group is one stock, so it is reached whole or not at all."""
    if target.ages is None or projection.covered_ages[1] != OLDEST_AGE:
        return None
    first, last = target.ages
    if first > OPEN_AGE:
        return Message("policy.misses_oldest_group", age=OPEN_AGE)
    is_split = OPEN_AGE <= last < OLDEST_AGE
    return Message("policy.reaches_oldest_group", age=OPEN_AGE) if is_split else None


def _reaches_anyone(projection: Projection, policy: Policy) -> bool:
    cells = projection.calibrated.cells([projection.area], projection.query())
    ages = cells.layout.ages
    reached = cells.reached(policy) * (ages <= projection.covered_ages[1])[:, None]
    return bool(policy.coverage and reached.any())


def choice_notices(projection: Projection) -> Iterator[Message]:
    """Choices that the data cannot serve, and what is shown in their place."""
    scenario, tree = projection.scenario, projection.tree
    yield from _unserved_choices(projection)
    if projection.sex != scenario.sex:
        key = "data.no_sexes_published" if projection.is_published else "data.no_sexes"
        yield Message(key)
    for area in projection.areas:
        pair, groups = projection.pair_in(area), projection.engine.ses_groups(area)
        if pair is None and area == projection.area and len(projection.dataset.ses_groups) > 1:
            yield Message("data.no_pair")
        elif pair and pair != scenario.ses_pair:
            absent = next(ses for ses in scenario.ses_pair if ses not in groups)
            first, second, absent_name = (Message(f"common.of_{ses}") for ses in (*pair, absent))
            name = tree.names[area]
            yield Message(
                "data.other_pair", area=name, absent=absent_name, first=first, second=second
            )


def _unserved_choices(projection: Projection) -> Iterator[Message]:
    """Defaults pass in silence, since nobody chose them."""
    scenario, lacking = projection.scenario, []
    if scenario.zone not in (projection.zone, _DEFAULT.zone):
        lacking += ["zone"] if projection.is_published or scenario.zone != ALL else []
    # An open band asks for whoever there is from an age on.
    open_end = scenario.ages[1] == OLDEST_AGE and not projection.is_published
    is_served = open_end and scenario.ages[0] == projection.ages[0]
    if scenario.ages not in (projection.ages, _DEFAULT.ages) and not is_served:
        lacking.append("ages")
    if scenario.mortality_by_bmi != projection.mortality_by_bmi:
        lacking.append("mortality")
    ages = {"wanted": age_label(scenario.ages), "ages": age_label(projection.ages)}
    if not projection.is_published:
        return (Message(f"policy.data_lack_{name}", **ages) for name in lacking)
    lacking += ["trend"] if scenario.trend != _DEFAULT.trend else []
    return (Message(f"policy.published_lacks_{name}", **ages) for name in lacking)


def data_notices(projection: Projection) -> Iterator[Message]:
    """Gaps and known faults in the data behind the projection's areas."""
    if not projection.dataset.is_built_in:
        for table in projection.calibrated.calibration.demography.defaults:
            yield Message(f"data.default_{table}")
        if youngest := projection.dataset.ages[0]:
            yield Message("uploads.assumed_entrants", age=youngest)
        if len(projection.dataset.ses_groups) < 2:
            yield Message("data.no_pair")
        yield from _gaps_in_last_wave(projection)
        if (factor := max(projection.calibrated.calibration.fit.dispersions)) > _USUAL_DISPERSION:
            yield Message("backtest.overdispersed", factor=Count(round(factor)))
        if not projection.dataset.added_waves:
            return
    key = "data.copied_published" if projection.is_published else "data.copied_calibrated"
    for area in projection.areas:
        if area in _copied_areas():
            yield Message(key, area=projection.tree.names[area])


@cache
def _copied_areas() -> frozenset[str]:
    return frozenset(area for area, _ in suspect("prevalence_2005_copied"))


def _gaps_in_last_wave(projection: Projection) -> Iterator[Message]:
    """A wave from a few places sets the trend of all the others."""
    tree, surveys, year = projection.tree, projection.dataset.surveys, projection.dataset.waves[-1]
    surveyed, leaves = (
        set(surveys["area"][surveys["year"] == year]),
        tree.leaves_of(projection.area),
    )
    count = sum(not surveyed.isdisjoint(tree.lineage(leaf)) for leaf in leaves)
    if count < len(leaves):
        key = "data.partly_surveyed" if count else "data.not_surveyed"
        yield Message(key, year=year, count=count, total=len(leaves))


def lever_notices(projection: Projection) -> Iterator[LeverNotice]:
    """At most one for each lever."""
    for position, lever in enumerate(projection.scenario.levers):
        if lever.start >= projection.scenario.end_year:
            yield LeverNotice(position, Message("data.lever_too_late", year=lever.start + 1))
            continue
        if lever.start < projection.dataset.waves[-1]:
            yield LeverNotice(position, Message("data.lever_in_the_past"))
            continue
        if split := _splits_oldest_group(projection, lever):
            yield LeverNotice(position, split)
            continue
        rates = _rates_reached(projection, lever)
        if not rates:
            yield LeverNotice(position, Message("data.lever_reaches_nobody"))
        elif lever.change == "scale" and lever.value != 1:
            zero = np.mean(np.array(rates) < _NEGLIGIBLE_RATE)
            if zero > 0.5:
                key = "data.lever_scales_zero" if zero == 1 else "data.lever_scales_mostly_zero"
                yield LeverNotice(position, Message(key), offers_add=True)


def _rates_reached(projection: Projection, lever: Lever) -> list[float]:
    """The baseline's rate, when the lever starts, in each group of the area that it reaches."""
    tree, engine, area = projection.tree, projection.engine, projection.area
    if not any(area_reach(lever, tree.lineage(leaf)) for leaf in tree.leaves_of(area)):
        return []
    zones = projection.dataset.zones if projection.zone == ALL else [projection.zone]
    if not any(zone_reach(lever, zone) for zone in zones):
        return []
    bands = bands_from(range(0, projection.covered_ages[1] + 1, 5), projection.dataset)
    # Only the start year is needed, and it is the same for every size of lever.
    query = replace(projection.query(bands, "flows").baseline, end_year=lever.start)
    (flows,) = engine.central([area], query)
    ages = age_reach(lever, bands) > 0
    return [
        float(rate)
        for sex in engine.sexes(area) or [ALL]
        for ses in engine.ses_groups(area) or [ALL]
        if sex_reach(lever, sex) and ses_reach(lever, ses)
        for rate in flows.rate(lever.rate, sex, ses)[-1, ages, 0]
    ]
