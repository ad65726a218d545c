"""The Peruvian model's finding and charts."""

from dataclasses import dataclass, replace

import pandas as pd

from obesity_model._figures import chart as draw
from obesity_model._figures.chart import Chart
from obesity_model._figures.studies import parts
from obesity_model._figures.studies.parts import Finding, Key, exact
from obesity_model._figures.table import Column, Kind, Table
from obesity_model._figures.trends import Series
from obesity_model._lazy import lazy
from obesity_model._messages import Language
from obesity_model._service.studies import (
    CONDITIONS,
    StudyResult,
    Values,
    peru_beside_published,
    stock_names,
    study_settings,
)


@dataclass(frozen=True)
class PeruFigures:
    """One run of the Peruvian model, as a finding and charts by age stock."""

    say: Language
    values: Values
    result: StudyResult

    @property
    def affected(self) -> list[str]:
        """The conditions that the levers change."""
        return [
            condition
            for condition in CONDITIONS
            if self._by_age(condition, "difference").abs().max().max() > parts.NO_DIFFERENCE
        ]

    def finding(self) -> Finding:
        """For each condition that the levers change, the ages where it changes most."""
        say, affected, year = self.say, self.affected, self.values.integer("end_year")
        infants, children, *_, adults = stock_names()
        if not affected:
            keys = [
                self._start_key(condition, ages)
                for condition in CONDITIONS
                for ages in (children, adults)
            ]
            return Finding(say("models.peru_no_effect", year=year), say("models.peru_try"), keys)
        clauses, newborn, keys = [], [], []
        for condition in affected:
            last, what = (
                self._by_age(condition, "difference").iloc[-1],
                self._name(condition).lower(),
            )
            most = str(last.abs().fillna(0).idxmax())
            size = parts.points(say, last[most], signed=False)
            key = "models.peru_higher" if last[most] > 0 else "models.peru_lower"
            clauses.append(say(key, what=what, size=size, ages=_dashed(most)))
            newborn.append(say("models.in", value=parts.points(say, last[infants]), what=what))
            pair = (most, infants if most == adults else adults)
            keys += [
                self._key(condition, ages) for ages in (pair if affected[1:] else stock_names())
            ]
        start = self.values.integer("start")
        return Finding(
            say("models.peru_effect", start=start, year=year, effects=say.listing(clauses)),
            say("models.peru_newborn", effects=say.listing(newborn)),
            keys,
        )

    def difference(self, condition: str) -> Chart:
        """Policy less baseline by year, in percentage points."""
        say, notes = self.say, ["models.peru_assumed"]
        notes += ["studies.note_adult_period"] if condition == "overweight" else []
        return self._chart(
            f"difference-{condition}",
            self._series(self._by_age(condition, "difference"), "dash"),
            "points",
            title=say("models.peru_difference_title", what=self._name(condition)),
            subtitle=say("models.change_subtitle"),
            note=" ".join(map(say, notes)),
        )

    def level(self, condition: str) -> Chart:
        """Prevalence by year, with the policy's lines dashed."""
        say = self.say
        series = self._series(self._by_age(condition, "baseline"))
        names = [line.name for line in series]
        if condition in self.affected:
            policy = self._series(self._by_age(condition, "policy"), "dash")
            series += [
                Series(
                    say("models.with_policy", what=line.name), line.estimate, line.colour, "dash"
                )
                for line in policy
            ]
        chart = self._chart(
            f"level-{condition}",
            series,
            "percent",
            title=say("models.peru_level_title", what=self._name(condition)),
            subtitle=say("models.peru_level_subtitle"),
            note=say("models.peru_level_note"),
        )
        # Eight labels would crowd one another off their lines; the subtitle names the dashes.
        return replace(chart, labels=[label for label in chart.labels if label["text"] in names])

    def population(self) -> Chart:
        """People in each stock by year."""
        say, table = self.say, self.result.tables["projection"]
        chain = say(f"studies.chain_{self.values.choice('chain')}").lower()
        return self._chart(
            "population",
            self._series(table.pivot(index="year", columns="stock", values="people")),
            "people",
            title=say("models.peru_people_title"),
            subtitle=say("models.peru_people_subtitle", chain=chain),
            note=say("models.peru_people_note"),
        )

    def _chart(self, name: str, series: list[Series], kind: Kind, **words: object) -> Chart:
        years = self.result.tables["projection"]["year"].unique()
        source = self.say("models.peru_source")
        return parts.lines_chart(self.say, name, years, series, kind, source=source, **words)

    def _series(self, by_age: pd.DataFrame, dash: str = "solid") -> list[Series]:
        return [
            Series(_ages(self.say, ages), exact(by_age[ages]), colour, dash)
            for ages, colour in zip(stock_names(), draw.SERIES_COLOURS, strict=True)
        ]

    def _key(self, condition: str, ages: str) -> Key:
        say = self.say
        difference, relative = (
            self._by_age(condition, column)[ages].iloc[-1]
            for column in ("difference", "relative_change")
        )
        return Key(
            self._key_label(condition, ages),
            parts.points(say, difference),
            say("models.relative", value=say.percent(relative, signed=True)),
            say("models.difference_term"),
        )

    def _start_key(self, condition: str, ages: str) -> Key:
        shares = self._by_age(condition, "baseline")[ages]
        return Key(
            self._key_label(condition, ages),
            self.say.percent(shares.iloc[0]),
            self.say("models.peru_start", year=shares.index[0]),
            self.say(f"models.term_{condition}"),
        )

    def _key_label(self, condition: str, ages: str) -> str:
        return f"{self._name(condition)}, {_ages(self.say, ages).lower()}"

    def _by_age(self, condition: str, column: str) -> pd.DataFrame:
        return pd.DataFrame(self._wide[column][condition])

    @lazy
    def _wide(self) -> pd.DataFrame:
        return self.result.tables["differences"].pivot(index="year", columns=["measure", "stock"])

    def _name(self, condition: str) -> str:
        return self.say(f"studies.condition_{condition}")


def published_table(say: Language) -> Table:
    """The 24 published sensitivity differences beside ours, in people."""
    labels = {setting.name: say(setting.label) for setting in study_settings("peru")}
    columns = [
        Column(say("models.low_to_high")),
        Column(say("common.ages")),
        Column(say("studies.status_published"), "count"),
        Column(say("models.ours"), "count"),
        Column(say("models.gap"), "rate"),
    ]
    rows = [
        [
            f"{labels[name]}: {say('common.range', low=low, high=high)}",
            _ages(say, stock),
            theirs,
            ours,
            ours / theirs - 1,
        ]
        for name, low, high, stock, theirs, ours in peru_beside_published().to_numpy()
    ]
    return Table(columns, rows)


def _ages(say: Language, stock: str) -> str:
    return say("models.ages", ages=_dashed(stock))


def _dashed(stock: str) -> str:
    return stock.replace("-", "–")
