"""The Chilean method's finding and charts."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from obesity_model._datasets.studies import chile_table, chile_transitions
from obesity_model._figures import chart as draw
from obesity_model._figures.chart import Chart, Label
from obesity_model._figures.studies import parts
from obesity_model._figures.studies.parts import Finding, Key, exact
from obesity_model._figures.table import Column, Table
from obesity_model._figures.trends import Series, over_time
from obesity_model._messages import Language
from obesity_model._service.estimate import Estimate
from obesity_model._studies.chile import variant_label
from obesity_model._studies.chile_model import OBESE_BMI
from obesity_model._studies.result import StudyResult
from obesity_model._vocabulary import ALL, Floats


@dataclass(frozen=True)
class ChileFigures:
    say: Language
    result: StudyResult
    surveys: str
    """Their name."""
    place: str

    @property
    def sexes(self) -> list[str]:
        return list(self.result.tables["summary"]["sex"].unique())

    @property
    def years(self) -> dict[str, int]:
        row = self.result.tables["summary"].iloc[0]
        return {own: int(row[f"{own}_year"]) for own in ("first", "second", "forecast")}

    @property
    def is_tested(self) -> bool:
        return bool(self.result.tables["summary"]["obese_survey"].notna().all())

    def finding(self) -> Finding:
        say, stage = self.say, self._stage
        shares = {name: self._by_sex(name) for name in ("obese", "obese_survey")}
        errors = {
            name: self._by_sex(f"{stage}_error_by_bmi", name) for name in ("scenarios", "no_change")
        }
        keys = [self._keys(sex) for sex in self.sexes]
        return Finding(
            say(f"models.chile_headline_{stage}", place=self.place, **self.years, **shares),
            say(
                f"models.chile_lead_{stage}",
                drift=self._by_sex("net_drift"),
                **self.years,
                **errors,
            ),
            keys[0] if len(keys) == 1 else [own[index] for index in (0, 1) for own in keys],
        )

    def forecast(self, sex: str) -> Chart:
        say, rows = self.say, self._rows("forecast", sex)
        years = np.arange(self.years["first"], self.years["forecast"] + 1)
        start, columns = self.years["second"] - years[0], ["obese", "obese_low", "obese_high"]
        paths = {name: own.set_index("year")[columns] for name, own in rows.groupby("variant")}
        fitted, unchanged = (
            paths[name].reindex(years).to_numpy().T for name in ("scenarios", "no_change")
        )
        series = [
            Series(self._name("no_change"), exact(unchanged[0]), draw.MUTED, "solid", start),
            Series(say("models.forecast"), Estimate(*fitted), draw.ACCENT, "dash", start),
        ]
        figure, labels = over_time(say, years, series, "percent")
        figure["layout"]["yaxis"]["range"] = draw.span([100 * self._all("forecast", *columns)], 0)
        surveyed = dict(zip(paths["survey"].index.tolist(), paths["survey"]["obese"], strict=True))
        parts.add_circles(say, figure, say("charts.survey"), surveyed, draw.INK)
        endings = {own.name: say.percent(own.estimate.value[-1]) for own in series}
        if self.is_tested:
            name, last = say("charts.survey"), int(years[-1])
            endings[name] = say.percent(surveyed[last])
            labels.append(Label(x=last, y=100 * surveyed[last], text=name, color=draw.INK))
        heads = [say("common.category_obese"), say("models.spread_low"), say("models.spread_high")]
        return self._chart(
            "forecast",
            sex,
            summary=parts.in_year(say, int(years[-1]), endings),
            note=f"{say('models.forecast_note')} {say('studies.note_spread')}",
            figure=figure,
            labels=labels,
            table=lambda: Table(
                [
                    Column(say("charts.series")),
                    Column(say("common.year")),
                    *(Column(own, "percent") for own in heads),
                ],
                self._cells(rows, ["year", *columns]),
            ),
        )

    def errors(self, sex: str) -> Chart:
        say, rows = self.say, self._rows("summary", sex)
        stages = dict.fromkeys(["fit", self._stage])
        heads = {own: say(f"models.error_{own}", **self.years) for own in stages}
        names = [self._name(own) for own in rows["variant"]]
        series = {head: rows[f"{own}_error_by_bmi"] for own, head in heads.items()}
        columns_drawn = [f"{own}_error_by_bmi" for own in stages]
        best = names[int(rows[f"{self._stage}_error_by_bmi"].argmin())].lower()
        columns = {
            f"{own}_error_by_{way}": Column(say(f"models.summed_{way}", error=head), "percent")
            for own, head in heads.items()
            for way in ("bmi", "cell")
        }
        return self._chart(
            "errors",
            sex,
            summary=say(f"models.best_{self._stage}", best=best, **self.years),
            note=say("studies.note_smoothing"),
            figure=parts.paired_bars(
                say, names, series, "percent", self._all("summary", *columns_drawn)
            ),
            table=lambda: Table(
                [Column(say("charts.series")), *columns.values()], self._cells(rows, list(columns))
            ),
        )

    def distribution(self, sex: str) -> Chart:
        say, rows = self.say, self._rows("distribution", sex)
        shares = rows[rows["year"] == self.years["forecast"]].pivot(
            index="bmi", columns="variant", values="share"
        )
        styles = {
            "survey": (self._name("survey"), draw.INK, "dot"),
            "no_change": (self._name("no_change"), draw.MUTED, "solid"),
            "scenarios": (say("models.forecast"), draw.ACCENT, "dash"),
        }
        styles = {own: style for own, style in styles.items() if own in shares}
        traces = [
            draw.line(
                shares.index + 0.5,
                100 * shares[own],
                colour,
                dash,
                name=name,
                hovertext=[
                    f"<b>{name}</b>, {say('models.bmi')} {bmi}<br>{say.percent(share)}"
                    for bmi, share in shares[own].items()
                ],
            )
            for own, (name, colour, dash) in styles.items()
        ]
        place = {"x": OBESE_BMI, "y": 1, "yref": "paper", "xanchor": "left", "xshift": 3}
        figure = draw.figure(
            say,
            traces,
            xaxis=draw.base_axis(title={"text": say("models.bmi"), "standoff": 4}),
            yaxis=draw.percent_axis(
                say, range=draw.span([100 * self._all("distribution", "share")], 0)
            ),
            shapes=[draw.rule(OBESE_BMI, "x", dash="dot")],
            annotations=[draw.caption(f"{say('common.category_obese')} →", **place)],
            # The curves cross and end together, which leaves no place for direct labels.
            showlegend=True,
            margin={"l": 46, "r": 16, "t": 44, "b": 44},
        )
        peak = int(shares.index[int(shares["scenarios"].argmax())])
        return self._chart(
            "distribution",
            sex,
            summary=say("models.distribution_summary", low=peak, high=peak + 1),
            note=say("models.distribution_note"),
            figure=figure,
            table=lambda: Table(
                [Column(say("models.bmi")), *(Column(own[0], "rate") for own in styles.values())],
                list(shares[list(styles)].itertuples()),
            ),
            height=320,
        )

    def drift(self, sex: str) -> Chart:
        say, rows = self.say, self._rows("transitions", sex)
        drift = {name: own["net_drift"] for name, own in rows.groupby("variant")}
        names = [say("models.ages", ages=own) for own in rows["ages"].unique()]
        series = {self._name(own): drift[own] for own in ("prior", "scenarios")}
        alike = self.result.tables["transitions"].query("variant != 'free'")["net_drift"]
        moves = ["increase", "decrease", "remain"]
        columns = [Column(say("charts.series")), Column(say("common.ages"))]
        columns += [Column(say("models.drift"), "ratio")]
        columns += [Column(say(f"studies.move_{own}"), "percent") for own in moves]
        overall = say.number(self._summary(sex)["net_drift"], 2, signed=True)
        return self._chart(
            "drift",
            sex,
            summary=say("models.drift_summary", drift=overall),
            note=say("studies.note_drift"),
            figure=parts.paired_bars(say, names, series, "ratio", alike),
            table=lambda: Table(columns, self._cells(rows, ["ages", "net_drift", *moves])),
            height=max(160, 60 + 44 * len(names)),
        )

    def published_errors(self) -> str:
        first, second = (
            self.say.percent(own / 100, 2) for own in chile_table("published_errors")["error_pct"]
        )
        ours = self._by_sex(f"{self._stage}_error_by_bmi")
        return self.say("models.chile_published", first=first, second=second, ours=ours)

    def published_table(self) -> Table:
        """The paper's Table 1, and our drift for an age range that lies within one of its own."""
        say = self.say
        paper = chile_transitions().pivot(
            index=["sex", "age_from", "age_range"], columns="move", values="mean"
        )
        starts = paper.index.unique("age_from")
        ours = {}
        for sex, ages, drift in (
            self.result.tables["transitions"]
            .query("variant == 'scenarios'")[["sex", "ages", "net_drift"]]
            .to_numpy()
        ):
            first, last = (starts[starts <= int(age)][-1] for age in ages.split("-"))
            if first == last and sex != ALL:
                ours[sex, first] = drift
        columns = [Column(say("common.sex")), Column(say("common.ages"))]
        columns += [
            Column(say(f"studies.move_{own}"), "percent") for own in ("increase", "decrease")
        ]
        columns.append(Column(say("models.published_of", what=say("models.drift")), "ratio"))
        rows = [
            [say(f"common.sex_{sex}"), ages, gain, loss, gain - loss]
            + [ours.get((sex, start), math.nan)] * bool(ours)
            for (sex, start, ages), gain, loss in paper[["increase", "decrease"]].itertuples()
        ]
        if ours:
            columns.append(Column(f"{say('models.drift')} ({self.place})", "ratio"))
        return Table(columns, rows)

    def _keys(self, sex: str) -> list[Key]:
        say, row, unchanged = self.say, self._summary(sex), self._summary(sex, "no_change")
        error = f"{self._stage}_error_by_bmi"
        labels = [
            say("models.forecast_key", **self.years),
            say(f"models.error_{self._stage}", **self.years),
            say("models.drift"),
        ]
        if sex != ALL:
            labels = [f"{own}: {say(f'common.sex_{sex}').lower()}" for own in labels]
        texts = [
            (
                say.percent(row["obese"]),
                say("models.if_no_change", value=say.percent(unchanged["obese"])),
                say("models.forecast_term"),
            ),
            (
                say.percent(row[error]),
                say("models.if_no_change", value=say.percent(unchanged[error])),
                say("models.error_term"),
            ),
            (
                say.number(row["net_drift"], 2, signed=True),
                say("models.subtitle_drift", **self.years),
                say("models.drift_term"),
            ),
        ]
        return [Key(label, *own) for label, own in zip(labels, texts, strict=True)]

    def _chart(self, name: str, sex: str, **contents: Any) -> Chart:
        say = self.say
        title, who = say(f"models.title_{name}", **self.years), say(f"common.sex_{sex}").lower()
        return Chart(
            name=f"{name}-{sex}",
            title=f"{title}: {self.place}, {who}",
            subtitle=say(f"models.subtitle_{name}", **self.years),
            source=say("models.chile_source", surveys=self.surveys),
            **contents,
        )

    def _by_sex(self, column: str, variant: str = "scenarios") -> str:
        say = self.say
        write = partial(say.number, digits=2, signed=True) if column == "net_drift" else say.percent
        return say.listing(
            say(f"models.among_{sex}", value=write(self._summary(sex, variant)[column]))
            for sex in self.sexes
        )

    def _cells(self, rows: pd.DataFrame, columns: list[str]) -> list[list[Any]]:
        return [[self._name(name), *own] for name, *own in rows[["variant", *columns]].to_numpy()]

    def _summary(self, sex: str, variant: str = "scenarios") -> "pd.Series[Any]":
        rows = self._rows("summary", sex)
        return rows[rows["variant"] == variant].iloc[0]

    def _all(self, table: str, *columns: str) -> Floats:
        """The values for every sex, so that their charts share a scale."""
        rows = self.result.tables[table]
        return rows[list(columns)].to_numpy()

    def _rows(self, table: str, sex: str) -> pd.DataFrame:
        rows = self.result.tables[table]
        return rows[rows["sex"] == sex]

    def _name(self, variant: str) -> str:
        return self.say(variant_label(variant))

    @property
    def _stage(self) -> str:
        """The sternest test that the surveys allow."""
        return "validation" if self.is_tested else "fit"
