"""How many fewer people have obesity in each year, thanks to a policy."""

from functools import partial

from obesity_model._figures.chart import Chart
from obesity_model._figures.differences import columns, gain_colours
from obesity_model._figures.focus import judged_by, policy_start, told_in
from obesity_model._figures.table import Column, Kind, Table, with_interval
from obesity_model._figures.wording import condition, credit, interval_note, place_name, source, who
from obesity_model._messages import Language
from obesity_model._service.counts import Counts
from obesity_model._service.estimate import Estimate
from obesity_model._service.projection import Projection


def averted_by_year(projection: Projection, category: str) -> tuple[Estimate, Kind]:
    """In people if head counts are known, and else in points of prevalence."""
    figure = Counts.cases if projection.counted else Counts.share
    averted = projection.chosen.avoided(partial(figure, category=category, sex=projection.sex))
    return averted[:, 0], "people" if projection.counted else "points"


def averted_words(say: Language, projection: Projection, category: str) -> dict[str, str]:
    """The title and subtitle of a chart of `averted_by_year`."""
    words = {"condition": condition(say, category), "who": who(say, projection)}
    unit = "people" if projection.counted else "points"
    return {
        "title": say("charts.averted_title", area=place_name(say, projection), **words),
        "subtitle": say(f"charts.averted_{unit}", **words),
    }


def cases_averted(say: Language, projection: Projection, category: str = "obese") -> Chart:
    """From the policy's first year on. Overweight is drawn with obesity, as excess weight."""
    projection, category = told_in(projection), judged_by(category)
    shown = slice(policy_start(projection), None)
    averted, kind = averted_by_year(projection, category)
    years, averted = projection.years[shown], averted[shown]
    words = averted_words(say, projection, category)
    return Chart(
        name="averted",
        title=words["title"],
        subtitle=words["subtitle"],
        summary=say("charts.in_year", year=years[-1], values=with_interval(say, kind, averted[-1])),
        note=f"{say('charts.averted_note')} {interval_note(say, projection, 'whiskers')}",
        source=source(say, projection),
        credit=credit(say, projection),
        figure=columns(say, years, averted, kind, gain_colours(averted.value)),
        table=lambda: Table(
            [Column(say("common.year")), Column(say("charts.measure_cases"), kind)],
            [[year, averted[index]] for index, year in enumerate(years.tolist())],
        ),
    )
