"""The first screen's two charts, and the year slider under them."""

from dash.development.base_component import Component

from obesity_model._dashboard import fields
from obesity_model._figures.bars import bars
from obesity_model._figures.bubble_points import bubble_areas
from obesity_model._figures.bubbles import bubbles
from obesity_model._figures.chart import Chart
from obesity_model._figures.focus import told_in
from obesity_model._messages import Language
from obesity_model._service.projection import Projection
from obesity_model._vocabulary import LAST_YEAR


def overview_charts(
    say: Language, projection: Projection, year: int, category: str, *, narrow: bool
) -> list[Chart]:
    """The bars, and the bubbles if the data have GDP. A policy for children is drawn in them."""
    told = told_in(projection)
    # The bubbles run every area, and the chosen one's results are then taken from that run.
    second = [bubbles(say, told, year)] if bubble_areas(told) else []
    return [bars(say, told, year, category, narrow=narrow), *second]


def timeline(say: Language, projection: Projection, year: int) -> Component:
    """It plays up to the end year, and can be dragged beyond it."""
    limits = int(projection.years[0]), LAST_YEAR
    words = {"play": say("overview.play"), "pause": say("overview.pause")}
    return fields.years(say("common.year"), year, limits, projection.scenario.end_year, **words)
