"""What the briefs and the workbooks all say beside their figures.

Where a function takes several runs, they differ only in their policies, levers and costs.
"""

from collections.abc import Iterable, Sequence

from obesity_model._exports.policy_notes import policy_accounts, policy_cautions
from obesity_model._figures.amounts import discount_text, money
from obesity_model._figures.comparison import decision_note
from obesity_model._figures.focus import told_in
from obesity_model._figures.marks import Mark, evidence, marks
from obesity_model._figures.wording import (
    age_words,
    area_name,
    pair_words,
    policy_name,
    sex_name,
    shown_sex,
    trend_name,
    who,
)
from obesity_model._messages import Language
from obesity_model._service.catalogue import Citation, equity_caveats, interventions
from obesity_model._service.caveats import Caveat, caveats
from obesity_model._service.health import appraisal, health_notes, unavailable
from obesity_model._service.notices import choice_notices, data_notices
from obesity_model._service.projection import Projection
from obesity_model._vocabulary import ADULT_AGE, ADULTS, ALL, OLDEST_AGE

_PAPER = "https://doi.org/10.1136/bmjopen-2019-036534"
_HAZARDS = "https://pmc.ncbi.nlm.nih.gov/articles/PMC4995441"
_DANE = "https://www.dane.gov.co"
_NCD_RISC = "https://ncdrisc.org/data-downloads-adiposity.html"
_LONGEST_TITLE = 110


def title(say: Language, projection: Projection) -> str:
    """The user's name for the scenario, or else one made from its policies."""
    scenario, name = projection.scenario, policy_name(say, projection).strip()
    if not scenario.intervenes:
        return scenario.name.strip() or say("brief.title_baseline")
    parts = interventions(scenario)
    is_telling = name == scenario.name.strip() or all(part.entry for part in parts)
    if name and is_telling and len(name) <= _LONGEST_TITLE:
        return name
    return say("brief.title_package" if len(parts) > 1 else "brief.title_lever", count=len(parts))


def comparison_title(say: Language, runs: Sequence[Projection]) -> str:
    """It counts the policies."""
    return say("brief.title_compared", count=len(runs)) if runs[1:] else title(say, runs[0])


def zone_name(say: Language, projection: Projection) -> str:
    """Empty for data that are not split by zone."""
    return "" if projection.zones == (ALL,) else say(f"brief.zone_{projection.zone}")


def setting(say: Language, projection: Projection) -> str:
    """The place, zone, sex, ages and horizon, on one line."""
    ages = age_words(say, projection.ages)
    parts = [
        area_name(projection),
        "" if projection.dataset.is_built_in else say("brief.user_data"),
        zone_name(say, projection),
        "" if shown_sex(projection) == ALL else sex_name(say, projection),
        say("brief.all_ages" if projection.ages == (0, OLDEST_AGE) else "brief.ages", ages=ages),
        say("brief.horizon", year=projection.scenario.end_year),
    ]
    return " · ".join(filter(None, parts))


def appraisal_note(say: Language, projection: Projection) -> str:
    """How the discounted totals were made, and the threshold that they are set against."""
    found, year = appraisal(projection), projection.scenario.end_year
    rate = discount_text(say, projection)
    parts = [
        say("charts.about_discount", rate=rate, base=found.base_year, year=year),
        say("charts.about_threshold", threshold=money(say, found.threshold)),
        say("brief.no_revenue"),
    ]
    return " ".join(parts)


def comparison_note(say: Language, runs: Sequence[Projection]) -> str:
    """Whom and which years the decision table covers, and what in it is discounted."""
    # With health figures, the table's own note gives the year.
    key = "brief.decision_obesity_in" if unavailable(runs[0]) else "brief.decision_obesity"
    scope = say(key, who=who(say, runs[0]), year=runs[0].scenario.end_year)
    return f"{scope} {decision_note(say, runs)}"


def _assumed(projection: Projection) -> list[Caveat]:
    """For the ages shown and for those of the health figures, which may differ."""
    found = [*caveats(projection), *caveats(told_in(projection))]
    if not unavailable(projection):
        found += caveats(projection, (ADULTS[0], projection.covered_ages[1]))
    return list({caveat.name: caveat for caveat in found}.values())


def caveat_marks(say: Language, runs: Sequence[Projection]) -> list[Mark]:
    """What must stand beside the key figures: the warnings, and what is assumed."""
    first = runs[0]
    found = [mark for mark in marks(say, told_in(first)) if mark.tone == "warning"]
    found += [Mark(say(caveat.mark), say(caveat.text)) for run in runs for caveat in _assumed(run)]
    if first.pair and (
        equal := _once(say(note) for run in runs for note in equity_caveats(run.scenario))
    ):
        found.append(Mark(say("brief.mark_equity"), " ".join(equal)))
    if not unavailable(first):
        found.append(Mark(say("brief.mark_health"), " ".join(map(say, health_notes(first)))))
    return list(dict.fromkeys(found))


def caveat_texts(say: Language, runs: Sequence[Projection]) -> list[str]:
    """Every caveat in full, each once: on the data, on the policies and on the health figures."""
    first, dataset = runs[0], runs[0].dataset
    found = [say("finding.published")] if first.is_published else []
    found += [evidence(say, first)[0], *map(say, [*choice_notices(first), *data_notices(first)])]
    found += [say(caveat.text) for run in runs for caveat in _assumed(run)]
    if not dataset.is_built_in:
        found.append(say("brief.limit_quality"))
    found.append(say("brief.limit_last_survey", year=_last_survey(first)))
    if dataset.is_built_in:
        found.append(say("brief.limit_taxes"))
    found += policy_cautions(say, runs)
    for run in runs:
        found += map(say, equity_caveats(run.scenario) if run.pair else ())
    found += [say(note) for run in runs for note in health_notes(run)]
    if reason := unavailable(first):
        found.append(say(reason))
    return _once(found)


def _last_survey(projection: Projection) -> str:
    """The 2015 survey's fieldwork ran into 2016, the year at which the model sets it."""
    dataset = projection.dataset
    year = dataset.waves[1 if projection.is_published else -1]
    is_ensin_2015 = dataset.is_colombian and year == 2016 and year not in dataset.added_waves
    return "2015–2016" if is_ensin_2015 else str(year)


def assumptions(say: Language, runs: Sequence[Projection]) -> list[str]:
    """How the model works, as far as it bears on these runs."""
    first, scenario = runs[0], runs[0].scenario
    found = [say(f"brief.method_{scenario.method}")]
    if not first.is_published:
        trend = trend_name(say, first, scenario.trend)
        found.append(say(f"brief.trend_{scenario.trend}", trend=trend))
    follows_dane = first.dataset.is_colombian and not first.is_published
    found.append(say("brief.people_official" if follows_dane else "brief.people_closed"))
    if first.mortality_by_bmi:
        found.append(say("brief.mortality_by_bmi"))
    if any(run.scenario.intervenes for run in runs):
        found.append(say("brief.first_shows"))
    if any(run.scenario.levers for run in runs):
        found.append(say("brief.levers_as_set"))
    for run in runs:
        found += _costs(say, run, named=len(runs) > 1)
    return _once(found)


def _costs(say: Language, projection: Projection, *, named: bool) -> list[str]:
    scenario = projection.scenario
    if not (scenario.intervenes and projection.counted):
        return []
    costs = {"person": scenario.cost_per_person, "year": scenario.cost_per_year}
    name = f"{title(say, projection)}. " if named else ""
    return [
        name + say(f"brief.cost_per_{unit}", cost=money(say, cost))
        for unit, cost in costs.items()
        if cost is not None
    ]


def terms(say: Language, runs: Sequence[Projection]) -> list[str]:
    """Definitions of the words and intervals that the figures use."""
    first, bands = runs[0], [band for run in runs for band in (run.ages, told_in(run).ages)]
    found = [say("finding.define_obese")] if any(last >= ADULT_AGE for _, last in bands) else []
    if any(youngest < ADULT_AGE for youngest, _ in bands):
        found.append(say("finding.define_in_children"))
    if first.pair:
        found.append(say("brief.term_ratio", **pair_words(say, first.pair)))
    if first.pair and first.dataset.is_colombian:
        found.append(say("finding.about_ses"))
    if not unavailable(first):
        found.append(say("charts.about_dalys"))
    return found if first.is_published else [*found, say("finding.about_interval")]


def sources(say: Language, runs: Sequence[Projection]) -> list[list[Citation]]:
    """In up to three groups: the model's and its data's, the policies', and the life table's."""
    first, dataset = runs[0], runs[0].dataset
    cited = {"paper" if dataset.is_colombian else "model": _PAPER}
    if dataset.is_colombian and not first.is_published:
        cited |= {"ensin_2015": "", "population": _DANE, "mortality": ""}
        cited |= {"older_ages": _NCD_RISC} if first.covered_ages[1] == OLDEST_AGE else {}
    cited |= {"gdp": ""} if dataset.is_colombian else {}
    cited |= {"hazards": _HAZARDS} if first.mortality_by_bmi else {}
    found = [Citation(citation=say(f"brief.source_{key}"), url=url) for key, url in cited.items()]
    if not dataset.is_built_in:
        years = say.listing(map(str, dataset.added_waves or dataset.waves))
        found.insert(0, Citation(citation=say("brief.source_file", file=dataset.name, years=years)))
    accounts = (account for run in runs for account in policy_accounts(say, run))
    of_policies = list(dict.fromkeys(source for account in accounts for source in account.sources))
    of_health = [] if unavailable(first) else ["health.source", "health.ihme_notice"]
    groups = found, of_policies, [Citation(citation=say(key)) for key in of_health]
    return [group for group in groups if group]


def link_note(say: Language, projection: Projection) -> str:
    """What the link does, and whether it needs the user's file."""
    if projection.dataset.is_built_in:
        return say("brief.link_note")
    return say("brief.link_needs_file", file=projection.dataset.name)


def _once(texts: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(texts))
