"""The model beside the surveys that it was fitted to, DANE's head counts and NCD-RisC's trend."""

import pandas as pd

from obesity_model._figures.chart import Chart
from obesity_model._figures.evidence.plots import dots, group_name, size
from obesity_model._figures.studies.parts import exact
from obesity_model._figures.table import Column, Table
from obesity_model._messages import Language
from obesity_model._service.estimate import Z_90, Estimate
from obesity_model._validation.labels import METHODS, measure_label, predictor_label, zone_label
from obesity_model._validation.surveys import LATEST_YEAR, SURVEY_LEVEL
from obesity_model._validation.trend import NCD_RISC_YEARS, ncd_risc_label


def latest_chart(say: Language, national: pd.DataFrame, measure: str) -> Chart:
    """One measure of `latest_national`, by zone and sex."""
    rows, survey = national[national["measure"] == measure], say("charts.survey")
    names = [
        f"{say(f'common.sex_{sex}')}, {say(zone_label(zone)).lower()}"
        for zone, sex in zip(rows["zone"], rows["sex"], strict=True)
    ]
    found, margin = rows["survey"].to_numpy(), Z_90 * rows["error"].to_numpy()
    series = {
        "reference": Estimate(found, found - margin, found + margin),
        "calibrated": exact(rows["calibrated"]),
    }
    heads = [survey, say(predictor_label("calibrated"))]
    table = Table(
        [Column(say("methods.group")), *(Column(head, "percent") for head in heads)],
        [
            [name, *(values[index] for values in series.values())]
            for index, name in enumerate(names)
        ],
    )
    return Chart(
        name=f"latest-{measure}",
        title=say("methods.surveys_title", measure=measure_label(measure), year=LATEST_YEAR),
        subtitle=say("methods.latest_subtitle"),
        summary=say(
            "methods.latest_summary", gap=size(say, (rows["calibrated"] - found).abs().max())
        ),
        note=say("methods.latest_note"),
        source=say("methods.latest_source"),
        figure=dots(say, names, survey, series, "percent"),
        table=lambda: table,
        height=240,
    )


def survey_chart(say: Language, surveys: pd.DataFrame, measure: str) -> Chart:
    """One measure of `beside_surveys` in 2010. The table has 2005 too."""
    every = surveys[surveys["measure"] == measure]
    every = every.assign(
        group=[group_name(say, *group) for group in zip(every["sex"], every["ses"], strict=True)],
        low=every["survey"] - every["margin"],
        high=every["survey"] + every["margin"],
    )
    year, survey = int(every["year"].max()), say("charts.survey")
    last = every[every["year"] == year]
    series = {"reference": Estimate(*last[["survey", "low", "high"]].to_numpy().T)}
    series |= {method: exact(last[method]) for method in METHODS}
    gaps = {method: size(say, (last[method] - last["survey"]).abs().mean()) for method in METHODS}
    heads = [survey, *(say(predictor_label(method)) for method in METHODS)]
    columns = [Column(say("methods.group")), Column(say("common.year"))]
    columns += [Column(head, "percent") for head in heads]
    rows = [
        [row["group"], row["year"], Estimate(row["survey"], row["low"], row["high"])]
        + [row[method] for method in METHODS]
        for row in every.to_dict("records")
    ]
    return Chart(
        name=f"surveys-{measure}",
        title=say("methods.surveys_title", measure=measure_label(measure), year=year),
        subtitle=say("methods.urban_adults"),
        summary=say("methods.surveys_summary", **gaps),
        note=say("methods.surveys_note", level=say.percent(SURVEY_LEVEL, 0)),
        source=say("methods.surveys_source"),
        figure=dots(say, last["group"].tolist(), survey, series, "percent"),
        table=lambda: Table(columns, rows),
        height=440,
    )


def rise_chart(say: Language, rises: pd.DataFrame) -> Chart:
    """The rows of `beside_ncd_risc`, in percentage points."""
    names = [say(ncd_risc_label(*row)) for row in zip(rises["people"], rises["sex"], strict=True)]
    ours = Estimate(*rises[["ours", "low", "high"]].to_numpy().T)
    heads = [say("methods.ncd_risc"), say(predictor_label("calibrated"))]
    table = Table(
        [Column(say("methods.group")), *(Column(head, "points") for head in heads)],
        [[name, rises["theirs"].iloc[index], ours[index]] for index, name in enumerate(names)],
    )
    widest, (first, last) = int((rises["ours"] - rises["theirs"]).abs().argmax()), NCD_RISC_YEARS
    figures = {side: say.points(rises[side].iloc[widest]) for side in ("ours", "theirs")}
    return Chart(
        name="ncd-risc",
        title=say("methods.rise_title", first=first, last=last),
        subtitle=say("methods.rise_subtitle"),
        summary=say("methods.rise_summary", people=names[widest], **figures),
        note=say("methods.rise_note"),
        source=say("methods.rise_source"),
        figure=dots(
            say,
            names,
            heads[0],
            {"reference": exact(rises["theirs"]), "calibrated": ours},
            "points",
        ),
        table=lambda: table,
        height=260,
    )
