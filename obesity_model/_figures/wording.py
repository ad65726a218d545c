"""A scenario's people, policies and sources in words."""

import re
from collections import Counter
from collections.abc import Sequence

from obesity_model._messages import LANGUAGES, Language
from obesity_model._scenario.schema import Lever, Scenario, Targeted
from obesity_model._service.areas import Areas, colombian_tree
from obesity_model._service.catalogue import Intervention, interventions, title
from obesity_model._service.outcome import Pair
from obesity_model._service.projection import Projection
from obesity_model._vocabulary import ADULT_AGE, ALL, OLDEST_AGE, AgeRange

_RELEASED_PRESETS = (
    *("drink_tax", "warning_labels", "school_programme", "community_activity"),
    *("experiment_overweight", "experiment_obesity", "experiment_both"),
)


def ages_text(ages: AgeRange) -> str:
    """Such as "20–59", or "20+" for an open band."""
    if ages[1] >= OLDEST_AGE:
        return f"{ages[0]}+"
    return f"{ages[0]}–{ages[1]}" if ages[0] < ages[1] else str(ages[0])


def age_words(say: Language, ages: AgeRange) -> str:
    """Such as "20 to 59", to follow "aged" or "ages"."""
    low, high = ages
    if high >= OLDEST_AGE:
        return say("words.ages_open", low=low)
    return say("words.ages_span" if low < high else "words.ages_one", low=low, high=high)


def area_name(projection: Projection) -> str:
    """The chosen area's name, as a title."""
    return projection.tree.names[projection.area]


def place_name(say: Language, projection: Projection, area: str | None = None) -> str:
    """An area after "in". A file that does not name its population has the area "Total"."""
    area = area or projection.area
    name = projection.tree.names[area]
    if area in projection.tree.regions and name == colombian_tree().names.get(area):
        return say("words.region", name=name)
    return say("words.surveyed") if name == "Total" else name


def shown_sex(projection: Projection, sex: str | None = None) -> str:
    """In data on one sex, everyone is of that sex."""
    sexes = projection.dataset.sexes
    return sexes[0] if len(sexes) == 1 else sex or projection.sex


def sex_name(say: Language, projection: Projection, sex: str | None = None) -> str:
    """Such as "Women", or "Girls" if all the chosen ages are under 18."""
    sex = shown_sex(projection, sex)
    are_young = sex != ALL and projection.ages[1] < ADULT_AGE
    return say(f"words.young_{sex}" if are_young else f"common.sex_{sex}")


def pair_words(say: Language, pair: Pair) -> dict[str, str]:
    """The blanks `first` and `second` of a message about two SES groups."""
    return {"first": say(f"common.of_{pair[0]}"), "second": say(f"common.of_{pair[1]}")}


def condition(say: Language, category: str) -> str:
    """An indicator inside a sentence, such as "obesity"."""
    return say(f"words.condition_{category}")


def who(
    say: Language, projection: Projection, sex: str | None = None, ages: AgeRange | None = None
) -> str:
    """Such as "women aged 20 to 59 in rural areas"; by default, the chosen sex and ages."""
    ages, sex = ages or projection.ages, shown_sex(projection, sex)
    young = "young_" if sex != ALL and ages[1] < ADULT_AGE else ""
    band = say("words.aged", ages=age_words(say, ages))
    if ages == (0, OLDEST_AGE):
        band = say("words.of_all_ages")
    people = say(f"words.who_{young}{sex}", aged=band)
    return people if projection.zone == ALL else say(f"words.in_{projection.zone}", who=people)


def lever_amount(say: Language, lever: Lever) -> str:
    """Such as "−20%" or "+1.00 pp a year"."""
    if lever.change == "scale":
        return say.percent(lever.value - 1, _digits(lever.value - 1), signed=True)
    if lever.change == "add":
        return say("words.lever_add", points=say.points(lever.value, 2))
    return say("words.lever_set", rate=say.percent(lever.value, _digits(lever.value, 2)))


def _digits(share: float, most: int = 1) -> int:
    return 0 if abs(100 * share - round(100 * share)) < 1e-6 else most


def lever_scope(say: Language, target: Targeted, tree: Areas) -> str:
    """For whom and when a lever or a policy applies."""
    people = [
        say("words.lever_ages", ages=ages_text(target.ages)) if target.ages else "",
        say(f"common.sex_{target.sex}") if target.sex != ALL else "",
        *(say(f"common.ses_{ses}") for ses in target.ses or ()),
        say(f"words.zone_{target.zone}") if target.zone != ALL else "",
        ", ".join(tree.names.get(area, area) for area in target.areas or ()),
    ]
    years = "words.lever_from" if target.end is None else "words.lever_years"
    coverage = say("words.lever_coverage", share=say.percent(target.coverage, 0))
    when = [
        say(years, start=target.start, end=target.end),
        say("words.lever_phase_in", years=target.phase_in) if target.phase_in > 1 else "",
        coverage if target.coverage < 1 else "",
    ]
    return " · ".join(filter(None, [*people, *when]))


def lever_name(say: Language, lever: Lever) -> str:
    """Its flow and its size."""
    return f"{say(f'common.rate_{lever.rate}')}: {lever_amount(say, lever)}"


def lever_text(say: Language, lever: Lever, tree: Areas) -> str:
    """Its name, and for whom and when."""
    return f"{lever_name(say, lever)} ({lever_scope(say, lever, tree)})"


def intervention_name(say: Language, scenario: Scenario, intervention: Intervention) -> str:
    """With its dose."""
    if intervention.name == "lever":
        return lever_name(say, scenario.levers[intervention.levers[0]])
    return title(say, intervention)


def scenario_name(say: Language, scenario: Scenario) -> str:
    """The user's own name for it. A name that the page once chose follows the language."""
    parts = interventions(scenario)

    def chosen_in(language: Language) -> str:
        names = (intervention_name(language, scenario, part) for part in parts)
        return " + ".join(names) or language("common.baseline")

    def released_in(language: Language) -> str:
        """The first release named a ready-made policy's levers with no dose."""
        known = [part.name for part in parts if part.name in _RELEASED_PRESETS]
        return " + ".join(language(f"words.released_{name}") for name in known)

    automatic = (name(each) for name in (chosen_in, released_in) for each in LANGUAGES.values())
    return chosen_in(say) if not scenario.name or scenario.name in automatic else scenario.name


def policy_name(say: Language, projection: Projection) -> str:
    """The `scenario_name` of a projection."""
    return scenario_name(say, projection.scenario)


def distinct_names(say: Language, scenarios: Sequence[Scenario]) -> list[str]:
    """Their names, numbered where two would be the same."""
    seen: Counter[str] = Counter()
    names = []
    for name in (scenario_name(say, scenario) for scenario in scenarios):
        seen[name] += 1
        names.append(name if seen[name] == 1 else f"{name} [{seen[name]}]")
    return names


def short_names(say: Language, scenarios: Sequence[Scenario]) -> list[str]:
    """For labels on a chart: without their doses, where that still tells them apart."""
    names = distinct_names(say, scenarios)
    stems = [re.sub(r" \([^()]*\)$", "", name) for name in names]
    return [
        stem if stems.count(stem) == 1 else name for stem, name in zip(stems, names, strict=True)
    ]


def policy_lines(say: Language, projection: Projection) -> list[str]:
    """A line for each policy and each lever, which says for whom and when."""
    scenario, tree, lines = projection.scenario, projection.tree, []
    for part in interventions(scenario):
        if part.policy is None:
            lines += [lever_text(say, scenario.levers[index], tree) for index in part.levers]
            continue
        policies = [scenario.policies[index] for index in part.policies]
        # The law acts from its first step, whenever its last one comes.
        target = part.policy.model_copy(update={"start": min(step.start for step in policies)})
        changed = {name: value for policy in policies for name, value in policy.settings.items()}
        settings = [f"{name} = {say.plain(value)}" for name, value in changed.items()]
        lines.append(" · ".join([title(say, part), lever_scope(say, target, tree), *settings]))
    return lines


def assumptions_text(say: Language, projection: Projection) -> str:
    """The method, the trend and the mortality option."""
    scenario = projection.scenario
    parts = [say(f"words.method_{scenario.method}")]
    if not projection.is_published:
        parts.append(say("words.trend", trend=trend_name(say, projection, scenario.trend).lower()))
        if projection.mortality_by_bmi:
            parts.append(say("words.mortality_by_bmi"))
    return "; ".join(parts)


def trend_name(say: Language, projection: Projection, trend: str) -> str:
    """The name of the trend "surveys" gives the years that it repeats."""
    waves = projection.dataset.reference_waves
    return say(f"words.trend_{trend}", first=waves[0], last=waves[-1])


def stamp(say: Language, *policies: Projection) -> str:
    """The scenario, or several that differ in their policies, for the foot of an export."""
    first = policies[0]
    setting = {"area": area_name(first), "who": who(say, first)}
    described = []
    for policy in policies:
        name, lines = policy.scenario.name, policy_lines(say, policy) or [say("words.no_policy")]
        label = f"“{name}”: " if name == policy_name(say, policy) else ""
        described.append(label + " + ".join(lines))
    scenario = say("words.stamp", assumptions=assumptions_text(say, first), **setting)
    heading = say("words.policies" if len(policies) > 1 else "words.policy")
    return f"{scenario} {heading}: {'; '.join(described)}."


def source(say: Language, projection: Projection, *, gdp: bool = False) -> str:
    """The source line of a chart of prevalence."""
    dataset = projection.dataset
    if dataset.added_waves:
        years = say.listing(map(str, dataset.added_waves))
        text = say("words.source_added", file=dataset.name, years=years)
    elif not dataset.is_built_in:
        years = say.listing(map(str, dataset.waves))
        text = say("words.source_file", file=dataset.name, years=years)
    else:
        text = say(f"words.source_{projection.scenario.method}")
    return f"{text} {say('words.source_gdp')}" if gdp and dataset.is_colombian else text


def credit(say: Language, projection: Projection) -> str:
    """The source in a few words, for a chart's foot. Empty if it has no shorter form."""
    is_usual = projection.dataset.is_built_in and not projection.is_published
    return say("overview.credit") if is_usual else ""


def interval_note(say: Language, projection: Projection, shape: str) -> str:
    """What the "bands", "whiskers" or "brackets" are, and what they leave out."""
    if projection.is_published:
        return say("charts.no_intervals")
    scenario = projection.scenario
    parts = [
        say(f"charts.shape_{shape}"),
        say("charts.with_policy_doubt") if scenario.policies else "",
        say("charts.levers_as_set") if scenario.levers else "",
    ]
    return " ".join(filter(None, parts))
