"""What lies below the overview's bars and bubbles."""

from dash.development.base_component import Component

from obesity_model._dashboard.components import box, element, fold, text
from obesity_model._dashboard.explorer.views.base import Shown
from obesity_model._figures.averted import cases_averted
from obesity_model._figures.chart import Chart
from obesity_model._figures.focus import told_in
from obesity_model._figures.marks import marks
from obesity_model._figures.outlook import prevalence_over_time, ratio_over_time
from obesity_model._figures.wording import assumptions_text, source
from obesity_model._service.health import health_notes, unavailable


class BelowOverview(Shown):
    """Cases averted each year, the two lines over time, and the sources folded away."""

    tab = "overview"

    def charts(self) -> list[Chart]:
        say, run, category = self.say, told_in(self.projection), self.view.category
        return [
            *([cases_averted(say, run, category)] if run.scenario.intervenes else []),
            prevalence_over_time(say, run, category, by_ses=self.view.by == "ses"),
            *([ratio_over_time(say, run)] if run.pair else []),
        ]

    def results(self) -> list[Component]:
        charts = self.charts()
        return [self.grid(charts, look="led" if len(charts) > 2 else ""), self._sources()]

    def _sources(self) -> Component:
        say, run = self.say, told_in(self.projection)
        method = say("views.run_with", assumptions=assumptions_text(say, run))
        lines = [
            f"{source(say, run, gdp=True)} {method}",
            say("views.data_credits") if run.dataset.is_colombian and not run.is_published else "",
            *(mark.text for mark in marks(say, run)),
            say("finding.about_interval") if run.intervals else "",
            say("finding.about_ses") if run.dataset.is_colombian else "",
        ]
        if not unavailable(run):
            lines.append(" ".join(map(say, health_notes(run))))
            lines.append(f"{say('health.source')} {say('health.ihme_notice')}")
        items = element("Ul", *(element("Li", line) for line in lines if line))
        more = text("small", say("views.see_methods"))
        return box("pane", fold(say("views.sources"), items, more, name="sources"))
