"""The Chilean method's charts."""

from typing import Any

import numpy as np
import pandas as pd

from obesity_model._figures import chart as draw
from obesity_model._figures.chart import Chart, Label
from obesity_model._figures.studies import parts
from obesity_model._figures.studies.chile_words import ChileWords
from obesity_model._figures.studies.parts import exact
from obesity_model._figures.table import Column, Table
from obesity_model._figures.trends import Series, over_time
from obesity_model._service.estimate import Estimate
from obesity_model._service.studies import OBESE_BMI, variant_label
from obesity_model._vocabulary import Floats


class ChileFigures(ChileWords):
    """Adds the charts of a run, each for one sex."""

    def forecast(self, sex: str) -> Chart:
        """Obesity by year, beside no change and the surveys."""
        say, rows = self.say, self._rows("forecast", sex)
        years = np.arange(self.years["first"], self.years["forecast"] + 1)
        start, columns = self.years["second"] - years[0], ["obese", "obese_low", "obese_high"]
        paths = {name: path.set_index("year")[columns] for name, path in rows.groupby("variant")}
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
        endings = {line.name: say.percent(line.estimate.value[-1]) for line in series}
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
                    *(Column(head, "percent") for head in heads),
                ],
                self._cells(rows, ["year", *columns]),
            ),
        )

    def errors(self, sex: str) -> Chart:
        """Each variant's total absolute error by BMI, as a share of people."""
        say, rows = self.say, self._rows("summary", sex)
        stages = dict.fromkeys(["fit", self._stage])
        heads = {stage: say(f"models.error_{stage}", **self.years) for stage in stages}
        names = [self._name(variant) for variant in rows["variant"]]
        series = {head: rows[f"{stage}_error_by_bmi"] for stage, head in heads.items()}
        columns_drawn = [f"{stage}_error_by_bmi" for stage in stages]
        best = names[int(rows[f"{self._stage}_error_by_bmi"].argmin())].lower()
        columns = {
            f"{stage}_error_by_{way}": Column(say(f"models.summed_{way}", error=head), "percent")
            for stage, head in heads.items()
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
        """The share of people in each BMI unit in the year of the forecast."""
        say, rows = self.say, self._rows("distribution", sex)
        shares = rows[rows["year"] == self.years["forecast"]].pivot(
            index="bmi", columns="variant", values="share"
        )
        styles = {
            "survey": (self._name("survey"), draw.INK, "dot"),
            "no_change": (self._name("no_change"), draw.MUTED, "solid"),
            "scenarios": (say("models.forecast"), draw.ACCENT, "dash"),
        }
        styles = {variant: style for variant, style in styles.items() if variant in shares}
        traces = [
            draw.line(
                shares.index + 0.5,
                100 * shares[variant],
                colour,
                dash,
                name=name,
                hovertext=[
                    f"<b>{name}</b>, {say('models.bmi')} {bmi}<br>{say.percent(share)}"
                    for bmi, share in shares[variant].items()
                ],
            )
            for variant, (name, colour, dash) in styles.items()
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
                [
                    Column(say("models.bmi")),
                    *(Column(style[0], "rate") for style in styles.values()),
                ],
                list(shares[list(styles)].itertuples()),
            ),
            height=320,
        )

    def drift(self, sex: str) -> Chart:
        """Net BMI units gained a year by age range, beside the prior's."""
        say, rows = self.say, self._rows("transitions", sex)
        drift = {name: shown["net_drift"] for name, shown in rows.groupby("variant")}
        names = [say("models.ages", ages=ages) for ages in rows["ages"].unique()]
        series = {self._name(variant): drift[variant] for variant in ("prior", "scenarios")}
        alike = self.result.tables["transitions"].query("variant != 'free'")["net_drift"]
        moves = ["increase", "decrease", "remain"]
        columns = [Column(say("charts.series")), Column(say("common.ages"))]
        columns += [Column(say("models.drift"), "ratio")]
        columns += [Column(say(f"studies.move_{move}"), "percent") for move in moves]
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

    def _cells(self, rows: pd.DataFrame, columns: list[str]) -> list[list[Any]]:
        return [
            [self._name(name), *cells] for name, *cells in rows[["variant", *columns]].to_numpy()
        ]

    def _all(self, table: str, *columns: str) -> Floats:
        """The values for every sex, so that their charts share a scale."""
        rows = self.result.tables[table]
        return rows[list(columns)].to_numpy()

    def _name(self, variant: str) -> str:
        return self.say(variant_label(variant))
