"""Several policies on the same charts and in one table."""

from collections.abc import Sequence
from functools import partial

from obesity_model._figures import chart as draw
from obesity_model._figures.chart import Chart
from obesity_model._figures.table import Column, Kind, Table
from obesity_model._figures.trends import Series, ending, last_evidence, over_time, policy_start
from obesity_model._figures.wording import pair_words, place_name, policy_name, source, who
from obesity_model._messages import Language
from obesity_model._service.counts import Counts
from obesity_model._service.impact import impact
from obesity_model._service.projection import Projection

_MEASURES: dict[str, Kind] = {
    "obesity": "percent",
    "change": "points",
    "cases_prevented": "people",
    "case_years_avoided": "people",
    "people_reached": "people",
    "ratio": "ratio",
    "gap": "points",
    "cost_per_case_year": "people",
}
_OF_BASELINE = ("obesity", "ratio", "gap")
_HEAD_COUNTS = ("cases_prevented", "case_years_avoided", "people_reached", "cost_per_case_year")


def compared_over_time(say: Language, policies: Sequence[Projection], measure: str) -> Chart:
    """`measure` is obesity or ratio. The policies differ in their levers alone."""
    first = policies[0]
    kind, area, adults = _MEASURES[measure], place_name(say, first), who(say, first)
    figure = partial(Counts.share, category="obese", sex=first.sex)
    title = say("charts.prevalence_title", category=say("common.category_obese"), area=area)
    subtitle = say("charts.share_of", who=adults)
    if measure == "ratio" and first.pair:
        figure = partial(Counts.ratio, sex=first.sex, pair=first.pair)
        title = say("charts.ratio_title", area=area)
        subtitle = say("charts.ratio_subtitle", who=adults, **pair_words(say, first.pair))
    series = [Series(say("common.baseline"), first.chosen.side("baseline", figure)[:, 0], draw.INK)]
    for own, colour, dash in zip(policies, draw.SERIES_COLOURS, draw.SERIES_DASHES, strict=False):
        estimate = own.chosen.side("policy", figure)[:, 0]
        series.append(
            Series(policy_name(say, own), estimate, colour, dash, policy_start(own), False)
        )
    level = 1 if measure == "ratio" else None
    plot, labels = over_time(
        say, first.years, series, kind, level=level, last_evidence=last_evidence(first)
    )
    return Chart(
        name=f"compared-{measure}",
        title=title,
        subtitle=subtitle,
        summary=ending(say, first.years, series, kind),
        note=say("charts.no_intervals" if first.is_published else "charts.compared_note"),
        source=source(say, first),
        figure=plot,
        labels=labels,
        table=lambda: Table(
            [
                Column(say("charts.series")),
                Column(say("common.year")),
                Column(say(f"charts.measure_{measure}"), kind),
            ],
            [
                [own.name, year, own.estimate[at]]
                for own in series
                for at, year in enumerate(first.years.tolist())
            ],
        ),
    )


def impact_table(say: Language, policies: Sequence[Projection]) -> Table:
    """The baseline, and then a row for each policy."""
    first = policies[0]
    hidden = set() if first.counted else set(_HEAD_COUNTS)
    hidden |= set() if first.pair else {"ratio", "gap"}
    if all(own.scenario.cost_per_person is None for own in policies):
        hidden.add("cost_per_case_year")
    shown = [name for name in _MEASURES if name not in hidden]
    baseline = impact(first.with_levers((), intervals=True))
    rows = [
        [
            say("common.baseline"),
            *(getattr(baseline, own) if own in _OF_BASELINE else float("nan") for own in shown),
        ]
    ]
    for policy in policies:
        figures = impact(policy)
        rows.append([policy_name(say, policy), *(getattr(figures, own) for own in shown)])
    year = first.scenario.end_year
    columns = [Column(say(f"charts.impact_{own}", year=year), _MEASURES[own]) for own in shown]
    return Table([Column(say("charts.series")), *columns], rows)
