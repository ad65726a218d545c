"""The Chilean method's finding, and its figures beside the paper's."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any

import pandas as pd

from obesity_model._figures.studies.parts import Finding, Key
from obesity_model._figures.table import Column, Table
from obesity_model._messages import Language
from obesity_model._service.studies import (
    StudyResult,
    chile_table,
    chile_transitions,
)
from obesity_model._vocabulary import ALL


@dataclass(frozen=True)
class ChileWords:
    """One run of the Chilean method, as sentences, key figures and a table."""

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
        """The `first` and `second` surveys' years, and that of the `forecast`."""
        row = self.result.tables["summary"].iloc[0]
        return {survey: int(row[f"{survey}_year"]) for survey in ("first", "second", "forecast")}

    @property
    def is_tested(self) -> bool:
        """Whether a survey exists in the year of the forecast."""
        return bool(self.result.tables["summary"]["obese_survey"].notna().all())

    def finding(self) -> Finding:
        """The forecast beside the third survey, or else how well the second was fitted."""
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
            keys[0] if len(keys) == 1 else [by_sex[index] for index in (0, 1) for by_sex in keys],
        )

    def published_errors(self) -> str:
        """A sentence that sets the paper's two errors beside ours."""
        first, second = (
            self.say.percent(error / 100, 2)
            for error in chile_table("published_errors")["error_pct"]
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
            Column(say(f"studies.move_{move}"), "percent") for move in ("increase", "decrease")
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
            labels = [f"{label}: {say(f'common.sex_{sex}').lower()}" for label in labels]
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
        return [Key(label, *words) for label, words in zip(labels, texts, strict=True)]

    def _by_sex(self, column: str, variant: str = "scenarios") -> str:
        say = self.say
        write = partial(say.number, digits=2, signed=True) if column == "net_drift" else say.percent
        return say.listing(
            say(f"models.among_{sex}", value=write(self._summary(sex, variant)[column]))
            for sex in self.sexes
        )

    def _summary(self, sex: str, variant: str = "scenarios") -> "pd.Series[Any]":
        rows = self._rows("summary", sex)
        return rows[rows["variant"] == variant].iloc[0]

    def _rows(self, table: str, sex: str) -> pd.DataFrame:
        rows = self.result.tables[table]
        return rows[rows["sex"] == sex]

    @property
    def _stage(self) -> str:
        """The sternest test that the surveys allow."""
        return "validation" if self.is_tested else "fit"
