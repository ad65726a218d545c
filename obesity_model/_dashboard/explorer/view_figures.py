"""A view's charts as Plotly figures, for use outside the page."""

import json
from collections.abc import Mapping
from typing import Any, get_args

from obesity_model._dashboard.explorer.overview import overview_charts
from obesity_model._dashboard.explorer.page import Explorer
from obesity_model._dashboard.explorer.view import View
from obesity_model._dashboard.explorer.views import open_view
from obesity_model._dashboard.link import Link
from obesity_model._dashboard.visit import Request, Visit
from obesity_model._figures.chart import Chart
from obesity_model._figures.standalone import standalone
from obesity_model._messages import InputError, Language
from obesity_model._resources import ASSETS
from obesity_model._scenario.problems import nearest
from obesity_model._service.health import health
from obesity_model._service.projection import Projection

_OPTIONS = ("view", "year", "category", "by", "measure", "region", "outcome")


def view_figures(
    say: Language, projection: Projection, options: Mapping[str, object]
) -> dict[str, dict[str, Any]]:
    """Each chart that the page would show, by name. `options` are parameters of its address."""
    projection.require_one_area()
    page = Explorer(Visit(say, "/", Request()), [])
    page.link, page.view = Link(projection.scenario, projection.dataset), _view(options)
    view, shown = page.view, open_view(page, projection)
    _refuse_substitutes(view, projection)
    if (
        shown.tab == "overview" != view.view
        or getattr(shown, "measure", view.measure) != view.measure
    ):
        raise InputError(
            "python.not_offered", field="view" if shown.tab == "overview" else "measure"
        )
    charts = shown.charts()
    if shown.tab == "overview":
        charts = [
            *overview_charts(say, projection, shown.year, view.category, narrow=False),
            *charts,
        ]
    return {chart.name: _self_contained(chart) for chart in charts}


def _view(options: Mapping[str, object]) -> View:
    view = View()
    for name, value in options.items():
        if name not in _OPTIONS:
            raise InputError("scenario.unknown_key", field=name, nearest=nearest(name, _OPTIONS))
        choices = get_args(View.model_fields[name].annotation)
        if choices and isinstance(choices[0], str) and value not in choices:
            raise InputError("scenario.not_a_choice", field=name, choices=", ".join(choices))
        view = view.changed(name, value)
    return view


def _refuse_substitutes(view: View, projection: Projection) -> None:
    """The page shows the nearest thing that it can, which a program would not notice."""
    first, last = int(projection.years[0]), int(projection.years[-1])
    if view.year and not first <= view.year <= last:
        raise InputError("python.year", field="year", first=first, last=last)
    if view.region and view.region not in (regions := projection.tree.regions):
        raise InputError("scenario.not_a_choice", field="region", choices=", ".join(regions))
    if view.view == "health" and view.outcome not in (outcomes := health(projection).outcomes):
        raise InputError("scenario.not_a_choice", field="outcome", choices=", ".join(outcomes))


def _self_contained(chart: Chart) -> dict[str, Any]:
    """On the page, a map fetches its boundaries from the server."""
    figure = standalone(chart)
    if any("geojson" in trace for trace in figure["data"]):
        shapes = json.loads((ASSETS / "map" / "departments.json").read_text(encoding="utf-8"))
        figure["data"] = [
            trace | {"geojson": shapes} if "geojson" in trace else trace for trace in figure["data"]
        ]
    return figure
