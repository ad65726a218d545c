"""Predictions of what the fit had not seen, beside what the 2015 survey found."""

import pandas as pd

from obesity_model._figures import chart as draw
from obesity_model._figures.chart import Chart
from obesity_model._figures.evidence.plots import dots, error_chart, size
from obesity_model._figures.studies.parts import exact
from obesity_model._figures.table import Column, Table
from obesity_model._messages import Language
from obesity_model._messages.language import Count
from obesity_model._service.estimate import Estimate
from obesity_model._validation import cross_validation, scores
from obesity_model._validation.labels import measure_label, predictor_label


def forecast_words(say: Language, forecast: pd.DataFrame) -> dict[str, object]:
    """The blanks of every sentence on a forecast: each predictor's error, and the coverage."""
    errors = scores.mean_errors(forecast)
    return {
        **{name: size(say, error) for name, error in errors.items()},
        "count": len(forecast),
        "inside": scores.covered(forecast),
    }


def _calibrated(forecast: pd.DataFrame) -> Estimate:
    return Estimate(*forecast[["calibrated", "low", "high"]].to_numpy().T)


def department_charts(say: Language, forecast: pd.DataFrame) -> list[Chart]:
    """How far each predictor missed, and then every department's forecast against the survey."""
    words, source = forecast_words(say, forecast), say("methods.forecast_source")
    floor = size(say, scores.sampling_floor(forecast))
    errors = scores.mean_errors(forecast)
    worst = forecast.iloc[int((forecast["calibrated"] - forecast["observed"]).abs().argmax())]
    heads = [
        say("methods.observed"),
        *(say(predictor_label(name)) for name in scores.PREDICTORS),
    ]
    ours = _calibrated(forecast)
    rows = [
        [row["name"], row["observed"], ours[index], *(row[name] for name in scores.RIVALS)]
        for index, row in enumerate(forecast.to_dict("records"))
    ]
    columns = [Column(say("common.area")), *(Column(head, "percent") for head in heads)]
    return [
        error_chart(
            say,
            {name: errors[name] for name in scores.PREDICTORS},
            name="forecast-error",
            title=say("methods.errors_title"),
            subtitle=say("methods.forecast_errors_subtitle", **words),
            summary=say("methods.errors_summary", **words),
            note=say("methods.forecast_errors_note", floor=floor, **words),
            source=source,
            height=340,
        ),
        Chart(
            name="forecast",
            title=say("methods.forecast_title"),
            subtitle=say("methods.forecast_subtitle"),
            summary=say(
                "methods.forecast_summary",
                area=worst["name"],
                predicted=say.percent(worst["calibrated"]),
                observed=say.percent(worst["observed"]),
                **words,
            ),
            note=say("methods.forecast_note"),
            source=source,
            figure=_against_the_survey(say, forecast),
            table=lambda: Table(columns, rows),
            height=340,
        ),
    ]


def _against_the_survey(say: Language, forecast: pd.DataFrame) -> dict[str, object]:
    """One dot for each department. A perfect forecast would lie on the diagonal."""
    predicted, observed = 100 * forecast["calibrated"], 100 * forecast["observed"]
    limits = draw.span([predicted, observed])
    hover = [
        say(
            "methods.forecast_hover",
            area=name,
            predicted=say.percent(ours),
            observed=say.percent(found),
        )
        for name, ours, found in forecast[["name", "calibrated", "observed"]].to_numpy()
    ]
    points = {
        "type": "scatter",
        "mode": "markers",
        "x": draw.numbers(predicted),
        "y": draw.numbers(observed),
        "marker": {"size": 9, "color": draw.tinted(draw.ACCENT, 0.75)},
        "hoverinfo": "text",
        "hovertext": hover,
    }
    axes = {
        axis: draw.percent_axis(say, range=limits, title={"text": say(key), "standoff": 6})
        for axis, key in (("xaxis", "methods.predicted"), ("yaxis", "methods.observed"))
    }
    diagonal = draw.line(limits, limits, draw.MUTED, "dot")
    return draw.figure(say, [diagonal, points], margin={"l": 62, "r": 16, "t": 8, "b": 46}, **axes)


def national_charts(say: Language, forecast: pd.DataFrame) -> list[Chart]:
    """Each national headline's predicted and observed change, and each predictor's mean error."""
    words, observed = forecast_words(say, forecast), say("methods.observed")
    words |= {"first": int(forecast["from_year"].iloc[0]), "last": int(forecast["to_year"].iloc[0])}
    rows = [
        say("methods.at_ages", measure=measure_label(measure), ages=ages.replace("-", "–"))
        for measure, ages in zip(forecast["measure"], forecast["ages"], strict=True)
    ]
    series = {
        "reference": exact(forecast["observed"]),
        "calibrated": _calibrated(forecast),
        "published": exact(forecast["published"]),
        "straight_line": exact(forecast["straight_line"]),
    }
    heads = [observed, *(say(predictor_label(name)) for name in list(series)[1:])]
    table = Table(
        [Column(say("methods.figure")), *(Column(head, "points") for head in heads)],
        [[row, *(values[index] for values in series.values())] for index, row in enumerate(rows)],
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
            scores.mean_errors(forecast),
            name="back-test-error",
            title=say("methods.errors_title"),
            subtitle=say("methods.errors_subtitle", **words),
            summary=say("methods.errors_summary", **words),
            note=say("methods.errors_note"),
            source=source,
            height=320,
        ),
    ]


def cross_validation_chart(say: Language, figures: dict[str, float]) -> Chart:
    """Each predictor's error on the hidden cells of the 2015 survey."""
    rival = min(cross_validation.PREDICTORS[1:], key=figures.__getitem__)
    return error_chart(
        say,
        {name: figures[name] for name in cross_validation.PREDICTORS},
        name="cross-validation",
        title=say("methods.hidden_title", cells=Count(figures["cells"])),
        subtitle=say("methods.hidden_subtitle", folds=cross_validation.FOLDS),
        summary=say(
            "methods.hidden_summary",
            ours=size(say, figures["calibrated"]),
            rival=size(say, figures[rival]),
        ),
        note=say("methods.hidden_note"),
        source=say("methods.latest_source"),
        height=190,
    )
