"""Several policies over time, on one chart."""

from collections.abc import Sequence
from functools import partial

from obesity_model._figures import chart as draw
from obesity_model._figures.averted import averted_by_year, averted_words
from obesity_model._figures.chart import Chart
from obesity_model._figures.differences import POLICY_COLOURS
from obesity_model._figures.focus import policy_start
from obesity_model._figures.table import Column, Kind
from obesity_model._figures.trends import Series, ending, over_time, series_table
from obesity_model._figures.wording import credit, pair_words, place_name, short_names, source, who
from obesity_model._messages import Language
from obesity_model._service.counts import Counts
from obesity_model._service.projection import Projection


def compared_over_time(say: Language, policies: Sequence[Projection], measure: str) -> Chart:
    """`measure` is "cases" (those averted), "obesity" or "ratio". The years begin with the
    earliest policy, so that the differences fill the chart."""
    first = policies[0]
    shown = slice(min(map(policy_start, policies)), None)
    area, people = place_name(say, first), who(say, first)
    kind: Kind = "percent"
    figure = partial(Counts.share, category="obese", sex=first.sex)
    title = say("charts.prevalence_title", category=say("common.category_obese"), area=area)
    subtitle = say("charts.share_of", who=people)
    if measure == "ratio" and first.pair:
        kind, figure = "ratio", partial(Counts.ratio, sex=first.sex, pair=first.pair)
        title = say("charts.ratio_title", area=area)
        subtitle = say("charts.ratio_subtitle", who=people, **pair_words(say, first.pair))
    if measure == "cases":
        title, subtitle = averted_words(say, first, "obese").values()
        kind, series = averted_by_year(first, "obese")[1], []
        estimates = [averted_by_year(policy, "obese")[0] for policy in policies]
    else:
        baseline = first.chosen.side("baseline", figure)[shown, 0]
        series = [Series(say("common.baseline"), baseline, draw.INK, shaded=False)]
        estimates = [policy.chosen.side("policy", figure)[:, 0] for policy in policies]
    names = short_names(say, [policy.scenario for policy in policies])
    for index, (name, estimate) in enumerate(zip(names, estimates, strict=True)):
        dash = draw.SERIES_DASHES[index % len(draw.SERIES_DASHES)]
        series.append(Series(name, estimate[shown], POLICY_COLOURS[index], dash, shaded=False))
    years = first.years[shown]
    plot, labels = over_time(say, years, series, kind)
    column = Column(say(f"charts.measure_{measure}"), kind)
    return Chart(
        name=f"compared-{measure}",
        title=title,
        subtitle=subtitle,
        summary=ending(say, years, series, kind),
        note=say("charts.central_only"),
        source=source(say, first),
        credit=credit(say, first),
        figure=plot,
        labels=labels,
        table=partial(series_table, say, years, series, column),
        height=360,
    )
