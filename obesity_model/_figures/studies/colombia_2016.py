"""The 2016 Colombian model's finding and charts."""

import math
from dataclasses import dataclass

import pandas as pd

from obesity_model._figures import chart as draw
from obesity_model._figures.chart import Chart
from obesity_model._figures.studies import parts
from obesity_model._figures.studies.parts import Finding, Key, exact
from obesity_model._figures.table import Column, Kind, Table
from obesity_model._figures.trends import Series
from obesity_model._messages import Language
from obesity_model._service.studies import StudyResult, Values, colombia_2016_beside_published
from obesity_model._vocabulary import CATEGORIES, Integers

_MISPRINT = ("obesity_recovery", "overweight", 2030)
_EXCESS = ("obese", "overweight")
# The bars' pale tints are too faint for lines and their labels.
_COLOURS = {
    "not_overweight": draw.MUTED,
    "overweight": "#a8326e",
    "obese": draw.CATEGORY_COLOURS["obese"],
}


@dataclass(frozen=True)
class Colombia2016Figures:
    """One run of the 2016 model, as a finding and charts."""

    say: Language
    values: Values
    result: StudyResult

    @property
    def has_effect(self) -> bool:
        """Whether the policy differs from the baseline by more than rounding."""
        return bool(
            self.result.tables["differences"]["difference"].abs().max() > parts.NO_DIFFERENCE
        )

    def finding(self) -> Finding:
        """Overweight and obesity in the end year, and what the policy changes."""
        say, years = self.say, self._years
        last = {category: self._rows(category).iloc[-1] for category in _EXCESS}
        shares = {
            f"{category}_{side}": say.percent(row[side])
            for category, row in last.items()
            for side in ("baseline", "policy")
        }
        start = say.percent(self._rows("obese")["baseline"].iloc[0])
        keys = [self._level_key(category, row["baseline"]) for category, row in last.items()]
        if not self.has_effect:
            headline = say(
                "models.colombia_baseline", first=years[0], year=years[-1], start=start, **shares
            )
            return Finding(headline, say("models.colombia_scope"), keys)
        keys += [self._effect_key(category, row) for category, row in last.items()]
        first = self.values.integer("start")
        headline = say("models.colombia_effect", start=first, year=years[-1], **shares)
        return Finding(headline, say("models.colombia_scope"), keys)

    def prevalence(self) -> Chart:
        """Overweight and obesity by year, with the paper's figures where the run is the paper's."""
        say = self.say
        series = [
            line
            for category in _EXCESS
            for line in self._pair(
                category, *self._rows(category)[["baseline", "policy"]].to_numpy().T
            )
        ]
        chart = self._over_time(
            "prevalence",
            say("models.colombia_prevalence_title"),
            say("models.colombia_prevalence_subtitle"),
            series,
            say("models.colombia_circles") * any(map(self._published_levels, _EXCESS)),
        )
        for category in _EXCESS:
            if shares := self._published_levels(category):
                name = say("models.published_of", what=self._name(category))
                parts.add_circles(say, chart.figure, name, shares, _COLOURS[category])
        return chart

    def change(self) -> Chart:
        """Policy less baseline by year, in percentage points."""
        series = [
            Series(self._name(category), exact(self._rows(category)["difference"]), colour, "dash")
            for category, colour in _COLOURS.items()
        ]
        title, subtitle = self.say("models.change_title"), self.say("models.change_subtitle")
        return self._over_time("change", title, subtitle, series, "", "points")

    def behaviour(self, name: str) -> Chart:
        """The share of each BMI category that has one behaviour, by year."""
        say, table = self.say, self.result.tables["behaviours"]
        shares = table[table["behaviour"] == name].pivot(
            index="year", columns=["category", "scenario"], values="share"
        )
        series = [
            line
            for category in CATEGORIES
            for line in self._pair(
                category, shares[category, "baseline"], shares[category, "policy"]
            )
        ]
        return self._over_time(
            name.replace("_", "-"),
            say(f"studies.behaviour_{name}"),
            say("models.behaviour_subtitle"),
            series,
            say("studies.note_behaviours"),
        )

    def _pair(self, category: str, baseline: pd.Series, policy: pd.Series) -> list[Series]:
        name, colour = self._name(category), _COLOURS[category]
        lines = [Series(name, exact(baseline), colour)]
        if (abs(policy - baseline) > parts.NO_DIFFERENCE).any():
            first = int(self._years.searchsorted(self.values.integer("start")))
            name = self.say("models.with_policy", what=name)
            lines.append(Series(name, exact(policy), colour, "dash", first))
        return lines

    def _over_time(
        self,
        name: str,
        title: str,
        subtitle: str,
        series: list[Series],
        note: str,
        kind: Kind = "percent",
    ) -> Chart:
        words = {"title": title, "subtitle": subtitle, "note": note}
        source = self.say("models.colombia_source")
        return parts.lines_chart(self.say, name, self._years, series, kind, source=source, **words)

    def _level_key(self, category: str, share: float) -> Key:
        say, year = self.say, int(self._years[-1])
        theirs = self._published("none", category, year, share)
        return Key(
            say("models.level_key", what=self._name(category), year=year),
            say.percent(share),
            say("models.paper_gives", value=say.percent(theirs)) if theirs else "",
            say("models.colombia_level_term"),
        )

    def _effect_key(self, category: str, row: pd.Series) -> Key:
        say, year, relative = self.say, int(self._years[-1]), row["relative_change"]
        details = [say("models.relative", value=say.percent(relative, signed=True))]
        if theirs := self._published(self.values.choice("experiment"), category, year, relative):
            is_misprint = (self.values.choice("experiment"), category, year) == _MISPRINT
            key = "models.paper_misprint" if is_misprint else "models.paper_gives"
            details.append(say(key, value=say.percent(theirs, signed=True)))
        return Key(
            say("models.effect_key", what=self._name(category), year=year),
            parts.points(say, row["difference"]),
            " ".join(details),
            say("models.difference_term"),
        )

    def _published_levels(self, category: str) -> dict[int, float]:
        rows = self._rows(category)
        return {
            year: theirs
            for year, share in zip(rows["year"], rows["baseline"], strict=True)
            if (theirs := self._published("none", category, year, share))
        }

    def _published(self, experiment: str, category: str, year: int, ours: float) -> float | None:
        """The paper's figure, unless the settings have left the run that it describes."""
        for *run, theirs, reproduced in colombia_2016_beside_published().to_numpy():
            if run == [experiment, year, category] and math.isclose(ours, reproduced):
                return float(theirs)
        return None

    @property
    def _years(self) -> Integers:
        return self._rows("obese")["year"].to_numpy()

    def _rows(self, category: str) -> pd.DataFrame:
        table = self.result.tables["differences"]
        return table[table["measure"] == category]

    def _name(self, category: str) -> str:
        return self.say(f"common.category_{category}")


def published_table(say: Language, experiment: str | None = None) -> Table:
    """The paper's figures beside ours, for one experiment or all."""
    heads = [say("studies.experiment"), say("models.measure"), say("common.year")]
    columns = [*map(Column, heads), *(Column(head, "rate") for head in _sides(say))]
    rows = [
        [
            say(f"studies.experiment_{name}"),
            say(
                "models.prevalence_of" if name == "none" else "models.relative_change_of",
                what=say(f"common.category_{category}"),
            ),
            year,
            *figures,
        ]
        for name, year, category, *figures in colombia_2016_beside_published().to_numpy()
        if experiment in (None, name)
    ]
    return Table(columns, rows)


def published_charts(say: Language) -> list[Chart]:
    """For each experiment, the paper's figures beside ours as paired bars."""
    experiments = colombia_2016_beside_published().groupby("experiment", sort=False)
    return [_beside_published(say, str(name), rows) for name, rows in experiments]


def _beside_published(say: Language, experiment: str, rows: pd.DataFrame) -> Chart:
    names = [
        f"{say(f'common.category_{category}')}, {year}"
        for year, category in zip(rows["year"], rows["category"], strict=True)
    ]
    series = dict(zip(_sides(say), (rows["theirs"], rows["ours"]), strict=True))
    gaps, is_baseline = (rows["ours"] - rows["theirs"]).abs().to_numpy(), experiment == "none"
    gap = parts.points(say, gaps.max(), signed=False)
    return Chart(
        name=f"published-{experiment.replace('_', '-')}",
        title=say(f"studies.experiment_{experiment}"),
        subtitle=say(
            "models.colombia_prevalence_subtitle" if is_baseline else "models.experiment_subtitle"
        ),
        summary=say("models.largest_gap", gap=gap, where=names[gaps.argmax()].lower()),
        note=say("models.misprint") if experiment == _MISPRINT[0] else "",
        source=say("models.colombia_source"),
        figure=parts.paired_bars(say, names, series, "percent"),
        table=lambda: published_table(say, experiment),
        height=230,
    )


def _sides(say: Language) -> tuple[str, str]:
    return say("studies.status_published"), say("studies.status_reconstruction")
