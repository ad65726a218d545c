"""A scenario, its levers and its sources in words."""

from obesity_model._datasets.areas import Areas
from obesity_model._datasets.colombia import built_in
from obesity_model._datasets.policies import presets
from obesity_model._messages import Language
from obesity_model._scenario.schema import Lever
from obesity_model._service.impact import lever_groups
from obesity_model._service.outcome import Pair
from obesity_model._service.presets import is_as_sized, read_tag
from obesity_model._service.projection import Projection
from obesity_model._vocabulary import ADULT_AGE, ALL, AgeRange


def ages_text(ages: AgeRange) -> str:
    return f"{ages[0]}–{ages[1]}" if ages[0] < ages[1] else str(ages[0])


def area_name(projection: Projection) -> str:
    return projection.tree.names[projection.area]


def place_name(say: Language, projection: Projection, area: str | None = None) -> str:
    """An area after "in". A file that does not name its population has the area "Total"."""
    area = area or projection.area
    name = projection.tree.names[area]
    if area in projection.tree.regions and name == built_in().tree.names.get(area):
        return say("words.region", name=name)
    return say("words.surveyed") if name == "Total" else name


def shown_sex(projection: Projection, sex: str | None = None) -> str:
    """In data on one sex, everyone is of that sex."""
    sexes = projection.dataset.sexes
    return sexes[0] if len(sexes) == 1 else sex or projection.sex


def sex_name(say: Language, projection: Projection, sex: str | None = None) -> str:
    sex = shown_sex(projection, sex)
    return say(f"words.young_{sex}" if _are_young(projection, sex) else f"common.sex_{sex}")


def _are_young(projection: Projection, sex: str) -> bool:
    return sex != ALL and projection.dataset.ages[1] < ADULT_AGE


def pair_words(say: Language, pair: Pair) -> dict[str, str]:
    return {"first": say(f"common.of_{pair[0]}"), "second": say(f"common.of_{pair[1]}")}


def who(say: Language, projection: Projection, sex: str | None = None) -> str:
    """Such as "women aged 20–59"."""
    (low, high), sex = projection.ages, shown_sex(projection, sex)
    ages = say("words.age_span", low=low, high=high) if low < high else low
    return say(f"words.who_{'young_' * _are_young(projection, sex)}{sex}", ages=ages)


def lever_amount(say: Language, lever: Lever) -> str:
    if lever.change == "scale":
        return say.percent(lever.value - 1, _digits(lever.value - 1), signed=True)
    if lever.change == "add":
        return say("words.lever_add", points=say.points(lever.value, 2))
    return say("words.lever_set", rate=say.percent(lever.value, _digits(lever.value, 2)))


def _digits(share: float, most: int = 1) -> int:
    return 0 if abs(100 * share - round(100 * share)) < 1e-6 else most


def lever_scope(say: Language, lever: Lever, tree: Areas) -> str:
    """For whom and when."""
    parts = [
        say("words.lever_ages", ages=ages_text(lever.ages)) if lever.ages else "",
        say(f"common.sex_{lever.sex}") if lever.sex != ALL else "",
        *(say(f"common.ses_{ses}") for ses in lever.ses or ()),
        ", ".join(tree.names.get(area, area) for area in lever.areas or ()),
    ]
    when = [
        say(
            "words.lever_from" if lever.end is None else "words.lever_years",
            start=lever.start,
            end=lever.end,
        ),
        say("words.lever_phase_in", years=lever.phase_in) if lever.phase_in > 1 else "",
        say("words.lever_coverage", share=say.percent(lever.coverage, 0))
        if lever.coverage < 1
        else "",
    ]
    return " · ".join(filter(None, [*(parts if any(parts) else [say("words.everyone")]), *when]))


def lever_name(say: Language, lever: Lever) -> str:
    return f"{say(f'common.rate_{lever.rate}')}: {lever_amount(say, lever)}"


def lever_text(say: Language, lever: Lever, tree: Areas) -> str:
    return f"{lever_name(say, lever)} ({lever_scope(say, lever, tree)})"


def group_names(say: Language, levers: tuple[Lever, ...]) -> list[str]:
    """A short name for each of `lever_groups`."""
    names = []
    for group in lever_groups(levers):
        lever = levers[group[0]]
        if tag := read_tag(lever.preset):
            name = say(f"presets.name_{tag[0]}")
            level = say(f"presets.level_{tag[1]}").lower()
            names.append(name if tag[1] == "central" else f"{name} ({level})")
        else:
            names.append(lever_name(say, lever))
    return names


def policy_name(say: Language, projection: Projection) -> str:
    scenario = projection.scenario
    return scenario.name or " + ".join(group_names(say, scenario.levers)) or say("common.baseline")


def policy_lines(say: Language, projection: Projection) -> list[str]:
    """One line for each ready-made policy as it was sized, and for every other lever."""
    levers, tree, lines = projection.scenario.levers, projection.tree, []
    for name, group in zip(group_names(say, levers), lever_groups(levers), strict=True):
        own = [levers[position] for position in group]
        if is_as_sized(projection, own):
            areas = [tree.names[area] for area in own[0].areas or ()]
            start = say("words.lever_from", start=min(lever.start for lever in own))
            lines.append(f"{name} ({' · '.join([*areas, start])})")
        else:
            lines += [lever_text(say, lever, tree) for lever in own]
    return lines


def assumptions_text(say: Language, projection: Projection) -> str:
    scenario = projection.scenario
    parts = [say(f"words.method_{scenario.method}")]
    if not projection.is_published:
        parts.append(say("words.trend", trend=trend_name(say, projection, scenario.trend).lower()))
        if projection.mortality_by_bmi:
            parts.append(say("words.mortality_by_bmi"))
    return "; ".join(parts)


def trend_name(say: Language, projection: Projection, trend: str) -> str:
    waves = projection.dataset.waves
    return say(f"words.trend_{trend}", first=waves[0], last=waves[-1])


def edited_presets(say: Language, projection: Projection) -> list[str]:
    """A caution for each ready-made policy that its evidence no longer backs."""
    levers = projection.scenario.levers
    return [
        say("presets.edited", policy=name)
        for name, group in zip(group_names(say, levers), lever_groups(levers), strict=True)
        if (tag := read_tag(levers[group[0]].preset))
        and presets()[tag[0]].effects
        and not is_as_sized(projection, [levers[position] for position in group])
    ]


def stamp(say: Language, *policies: Projection) -> str:
    """The scenario, or several that differ in their levers, for the foot of an export."""
    first = policies[0]
    parts = [say("words.stamp", area=area_name(first), assumptions=assumptions_text(say, first))]
    for own in policies:
        name, lines = own.scenario.name, "; ".join(policy_lines(say, own)) or say("words.no_policy")
        label = f"“{name}”" if name else say("words.policy")
        is_repeated = name and lines.startswith(f"{name} (")
        parts.append(f"{lines}." if is_repeated else f"{label}: {lines}.")
    return " ".join(parts)


def source(say: Language, projection: Projection, *, gdp: bool = False) -> str:
    dataset = projection.dataset
    if added := dataset.added_waves:
        text = say("words.source_added", file=dataset.name, years=say.listing(map(str, added)))
    elif not dataset.is_built_in:
        years = say.listing(map(str, dataset.waves))
        return say("words.source_own", file=dataset.name, years=years)
    else:
        anchored = not projection.is_published and projection.scenario.trend != "surveys"
        text = say("words.source_anchored" if anchored else "words.source_surveys")
    return f"{text} {say('words.source_gdp')}" if gdp else text


def on_shown_side(say: Language, projection: Projection, summary: str) -> str:
    """For a chart that draws both sides and sums up only the policy's."""
    return f"{say('common.policy')}. {summary}" if projection.scenario.levers else summary


def interval_note(say: Language, projection: Projection, shape: str) -> str:
    """What the bands or whiskers are."""
    if projection.is_published:
        return say("charts.no_intervals")
    note = say(f"charts.shape_{shape}")
    return f"{note}, {say('words.as_set')}." if projection.scenario.levers else f"{note}."
