"""What the brief and the workbook both say beside their figures."""

from dataclasses import dataclass

from obesity_model._datasets.colombia import built_in
from obesity_model._datasets.policies import presets
from obesity_model._estimation.regression import DESIGN_EFFECT
from obesity_model._estimation.schedule import FADING_HALF_LIFE
from obesity_model._figures.finding import evidence
from obesity_model._figures.wording import (
    ages_text,
    area_name,
    group_names,
    lever_text,
    pair_words,
)
from obesity_model._messages import Language
from obesity_model._scenario.schema import Lever
from obesity_model._service.impact import lever_groups
from obesity_model._service.notices import choice_notices, data_notices
from obesity_model._service.presets import is_as_sized, read_tag
from obesity_model._service.projection import Projection

_PAPER = "https://doi.org/10.1136/bmjopen-2019-036534"
_HAZARDS = "https://pmc.ncbi.nlm.nih.gov/articles/PMC4995441"
_LONGEST_TITLE = 110
_MOST_AREAS = 4


@dataclass(frozen=True)
class Source:
    text: str
    url: str = ""


@dataclass(frozen=True)
class Part:
    """A ready-made policy, or all the levers that the user made."""

    name: str
    strength: str
    backed: bool
    """Whether evidence stands behind these very levers."""
    scope: str = ""
    about: str = ""
    source: Source | None = None
    levers: tuple[tuple[int, str], ...] = ()
    """With their numbers in the scenario. Left out where the policy's name and scope say it all."""


def is_colombia(projection: Projection) -> bool:
    """Whether this is the built-in population, with or without a later survey of the user's."""
    return projection.dataset.is_colombian


def title(say: Language, projection: Projection) -> str:
    scenario = projection.scenario
    if scenario.name.strip() or not scenario.levers:
        return scenario.name.strip() or say("brief.title_baseline")
    names = group_names(say, scenario.levers)
    joined, ready_made = " + ".join(names), all(read_tag(own.preset) for own in scenario.levers)
    if ready_made and len(joined) <= _LONGEST_TITLE:
        return joined
    return say("brief.title_package" if len(names) > 1 else "brief.title_own", count=len(names))


def setting(say: Language, projection: Projection) -> str:
    return say(
        "brief.setting_urban" if projection.dataset.is_built_in else "brief.setting_own",
        area=area_name(projection),
        year=projection.scenario.end_year,
    )


def policy_parts(say: Language, projection: Projection) -> list[Part]:
    levers = projection.scenario.levers
    parts: list[Part] = []
    own_lines: list[tuple[int, str]] = []
    for name, group in zip(group_names(say, levers), lever_groups(levers), strict=True):
        own = [levers[position] for position in group]
        lines = tuple((at + 1, _lever_line(say, projection, levers[at])) for at in group)
        tag = read_tag(own[0].preset)
        if tag is None:
            own_lines += lines
            continue
        preset = presets()[tag[0]]
        source = Source(preset.source, preset.url) if preset.source else None
        if is_as_sized(projection, own):
            start = say("words.lever_from", start=min(lever.start for lever in own))
            areas = ", ".join(_area_names(say, projection, own[0]))
            scope = " · ".join(filter(None, [start.capitalize(), areas]))
            strength = say(f"presets.evidence_{preset.evidence}")
            about = say(f"presets.about_{tag[0]}")
            parts.append(Part(name, strength, bool(preset.effects), scope, about, source))
        elif preset.effects:
            about = say("presets.edited", policy=name)
            parts.append(Part(name, say("brief.edited"), False, "", about, source, lines))
        else:
            parts.append(Part(name, say("brief.edited_illustrative"), False, levers=lines))
    if own_lines:
        name, strength = say("brief.own_levers"), say("presets.evidence_illustrative")
        parts.append(Part(name, strength, False, levers=tuple(own_lines)))
    return parts


def _area_names(say: Language, projection: Projection, lever: Lever) -> tuple[str, ...]:
    areas = lever.areas or ()
    if len(areas) > _MOST_AREAS:
        return (say("brief.areas", count=len(areas)),)
    return tuple(projection.tree.names[area] for area in areas)


def _lever_line(say: Language, projection: Projection, lever: Lever) -> str:
    named = lever.model_copy(update={"areas": _area_names(say, projection, lever)})
    return lever_text(say, named, projection.tree)


def cautions(say: Language, projection: Projection) -> list[str]:
    """What must stand beside the key figures."""
    found = list(map(say, choice_notices(projection)))
    if projection.is_published:
        return [say("page.published_caution"), *map(say, data_notices(projection)), *found]
    behind, borrowed = evidence(say, projection)
    return [behind, *found] if borrowed else found


def respondents(say: Language, projection: Projection) -> str:
    return " ".join([evidence(say, projection)[0], *map(say, data_notices(projection))])


def assumptions(say: Language, projection: Projection) -> list[str]:
    scenario = projection.scenario
    by_bmi = projection.mortality_by_bmi
    found = [say(f"brief.method_{scenario.method}"), _trend(say, projection)]
    found.append(say("brief.mortality_by_bmi" if by_bmi else "brief.mortality_even"))
    found.append(say("brief.design_effect", factor=DESIGN_EFFECT))
    if scenario.levers:
        found.append(say("brief.as_set"))
    if scenario.levers and scenario.cost_per_person is not None and projection.counted:
        cost = scenario.cost_per_person
        found.append(say("brief.cost", cost=say.number(cost, 0 if cost.is_integer() else 2)))
    return found


def _trend(say: Language, projection: Projection) -> str:
    waves, trend = projection.dataset.waves, projection.scenario.trend
    if projection.is_published or trend == "surveys":
        return say("brief.trend_surveys", first=waves[0], last=waves[-1])
    anchored = projection.calibrated.calibration.anchor is not None
    text = say("brief.trend_anchored" if anchored else "brief.trend_recent", last=waves[-1])
    then = say(
        "brief.trend_fading" if trend == "fading" else "brief.trend_holds", years=FADING_HALF_LIFE
    )
    return f"{text} {then}"


def limits(say: Language, projection: Projection) -> list[str]:
    dataset, colombia = projection.dataset, is_colombia(projection)
    ages = ages_text(dataset.ages)
    if dataset.is_built_in:
        found = [say("brief.limit_urban"), say("brief.limit_surveys"), say("brief.limit_taxes")]
    else:
        found = [
            say("brief.limit_urban" if colombia else "brief.limit_own_people", ages=ages),
            say("brief.limit_own_quality"),
            say("brief.limit_own_surveys", year=dataset.waves[-1]),
        ]
    found += [say("brief.limit_migration"), say("page.net_rates")]
    if not colombia and projection.scenario.levers:
        found.append(say("brief.limit_own_evidence"))
    return found


def terms(say: Language, projection: Projection) -> list[str]:
    found = [say("brief.term_obesity")]
    if projection.pair:
        found.append(say("brief.term_ratio", **pair_words(say, projection.pair)))
        if is_colombia(projection):
            found[-1] += " " + say("brief.term_ses")
    if projection.scenario.levers:
        found.append(say("brief.term_points"))
    return found if projection.is_published else [*found, say("page.term_end")]


def sources(say: Language, projection: Projection) -> list[Source]:
    """Of the model and its data. A policy's are with its `Part`."""
    dataset, colombia, found = projection.dataset, is_colombia(projection), []
    if not dataset.is_built_in:
        shipped = built_in().waves if colombia else ()
        years = [str(year) for year in dataset.waves if year not in shipped] or map(str, shipped)
        found.append(Source(say("brief.source_own", file=dataset.name, years=say.listing(years))))
    found.append(Source(say("brief.source_paper" if colombia else "brief.source_model"), _PAPER))
    if colombia and not projection.is_published:
        if dataset.is_built_in and projection.scenario.trend != "surveys":
            found.append(Source(say("brief.source_headline")))
        found.append(Source(say("brief.source_fertility")))
    if projection.mortality_by_bmi:
        found.append(Source(say("brief.source_hazards"), _HAZARDS))
    return found


def link_note(say: Language, projection: Projection) -> str:
    if projection.dataset.is_built_in:
        return say("brief.link_note")
    return say("brief.link_needs_file", file=projection.dataset.name)
