"""Both methods beside what was measured."""

import pandas as pd

from obesity_model._figures.chart import Chart
from obesity_model._figures.evidence.plots import dots, error_chart, group_name, size
from obesity_model._figures.studies.parts import exact
from obesity_model._figures.table import Column, Table
from obesity_model._messages import Language
from obesity_model._messages.language import Count
from obesity_model._service.estimate import Estimate
from obesity_model._validation.cross_validation import FOLDS, PREDICTORS
from obesity_model._validation.labels import METHODS, measure_label, predictor_label
from obesity_model._validation.observed import BACK_TEST_PREDICTORS, SURVEY_LEVEL


def back_test_errors(test: pd.DataFrame) -> dict[str, float]:
    return {own: (test[own] - test["observed"]).abs().mean() for own in BACK_TEST_PREDICTORS}


def back_test_words(say: Language, test: pd.DataFrame) -> dict[str, object]:
    """The blanks of every sentence on the back-test."""
    return {
        **{name: size(say, error) for name, error in back_test_errors(test).items()},
        "first": int(test["from_year"].iloc[0]),
        "last": int(test["to_year"].iloc[0]),
        "count": len(test),
        "inside": int(test["observed"].between(test["low"], test["high"]).sum()),
    }


def back_test_charts(say: Language, test: pd.DataFrame) -> list[Chart]:
    words, observed = back_test_words(say, test), say("methods.observed")
    rows = [
        say("methods.at_ages", measure=measure_label(measure), ages=ages.replace("-", "–"))
        for measure, ages in zip(test["measure"], test["ages"], strict=True)
    ]
    series = {
        "reference": exact(test["observed"]),
        "calibrated": Estimate(*test[["calibrated", "low", "high"]].to_numpy().T),
        "published": exact(test["published"]),
        "straight_line": exact(test["straight_line"]),
    }
    heads = [observed, *(say(predictor_label(own)) for own in list(series)[1:])]
    table = Table(
        [Column(say("methods.figure")), *(Column(own, "points") for own in heads)],
        [[row, *(own[index] for own in series.values())] for index, row in enumerate(rows)],
    )
    source = say("methods.back_test_source")
    return [
        Chart(
            name="back-test",
            title=say("methods.back_test_title", **words),
            subtitle=say("methods.back_test_subtitle"),
            summary=say("methods.back_test_summary", **words),
            note=say("methods.back_test_note", **words),
            source=source,
            figure=dots(say, rows, observed, series, "points"),
            table=lambda: table,
            height=320,
        ),
        error_chart(
            say,
            back_test_errors(test),
            name="back-test-error",
            title=say("methods.errors_title"),
            subtitle=say("methods.errors_subtitle", **words),
            summary=say("methods.errors_summary", **words),
            note=say("methods.errors_note"),
            source=source,
            height=320,
        ),
    ]


def survey_chart(say: Language, surveys: pd.DataFrame, measure: str) -> Chart:
    """The last survey. The table has both."""
    every = surveys[surveys["measure"] == measure]
    every = every.assign(
        group=[group_name(say, *own) for own in zip(every["sex"], every["ses"], strict=True)],
        low=every["survey"] - every["margin"],
        high=every["survey"] + every["margin"],
    )
    year, survey = int(every["year"].max()), say("charts.survey")
    last = every[every["year"] == year]
    series = {"reference": Estimate(*last[["survey", "low", "high"]].to_numpy().T)}
    series |= {own: exact(last[own]) for own in METHODS}
    gaps = {own: size(say, (last[own] - last["survey"]).abs().mean()) for own in METHODS}
    heads = [survey, *(say(predictor_label(own)) for own in METHODS)]
    columns = [Column(say("methods.group")), Column(say("common.year"))]
    columns += [Column(own, "percent") for own in heads]
    rows = [
        [row["group"], row["year"], Estimate(row["survey"], row["low"], row["high"])]
        + [row[own] for own in METHODS]
        for row in every.to_dict("records")
    ]
    return Chart(
        name=f"surveys-{measure}",
        title=say("methods.surveys_title", measure=measure_label(measure), year=year),
        subtitle=say("methods.urban_adults"),
        summary=say("methods.surveys_summary", **gaps),
        note=say("methods.surveys_note", level=say.percent(SURVEY_LEVEL, 0)),
        source=say("words.source_surveys"),
        figure=dots(say, last["group"].tolist(), survey, series, "percent"),
        table=lambda: Table(columns, rows),
        height=440,
    )


def cross_validation_chart(say: Language, figures: dict[str, float]) -> Chart:
    rival = min(PREDICTORS[1:], key=figures.__getitem__)
    return error_chart(
        say,
        {own: figures[own] for own in PREDICTORS},
        name="cross-validation",
        title=say("methods.hidden_title", cells=Count(figures["cells"])),
        subtitle=say("methods.hidden_subtitle", folds=FOLDS),
        summary=say(
            "methods.hidden_summary",
            ours=size(say, figures["calibrated"]),
            rival=size(say, figures[rival]),
        ),
        note=say("methods.hidden_note"),
        source=say("words.source_surveys"),
        height=190,
    )


def head_count_table(say: Language, counts: pd.DataFrame) -> Table:
    heads = [say("methods.dane_urban"), say("methods.dane_under_60")]
    heads += [say(predictor_label(own)) for own in METHODS]
    return Table(
        [Column(say("common.year")), *(Column(own, "people") for own in heads)],
        list(counts[["year", "urban", "under_60", *METHODS]].itertuples(index=False)),
    )
