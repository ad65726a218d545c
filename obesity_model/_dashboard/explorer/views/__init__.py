"""The explorer's views: each gives its controls, its charts and what surrounds them."""

from obesity_model._dashboard.explorer.views.base import VIEWS, Shown, ViewPage
from obesity_model._dashboard.explorer.views.compare import Comparison
from obesity_model._dashboard.explorer.views.detail import (
    AgesView,
    FlowsView,
    GainsView,
    RegionsView,
    TrendsView,
)
from obesity_model._dashboard.explorer.views.events import ViewEvents
from obesity_model._dashboard.explorer.views.goal import GoalView
from obesity_model._dashboard.explorer.views.health import HealthView
from obesity_model._dashboard.explorer.views.map import MapView
from obesity_model._dashboard.explorer.views.outlook import BelowOverview
from obesity_model._service.projection import Projection

__all__ = ["VIEWS", "Shown", "ViewEvents", "open_view"]

_BY_NAME: dict[str, type[Shown]] = {
    "overview": BelowOverview,
    "health": HealthView,
    "detail": AgesView,
    "ages": AgesView,
    "effect": GainsView,
    "rates": FlowsView,
    "trends": TrendsView,
    "bubbles": RegionsView,
    "map": MapView,
    "compare": Comparison,
    "goal": GoalView,
}


def open_view(page: ViewPage, projection: Projection) -> Shown:
    """The view that the address names, or the overview if the data cannot serve it."""
    shown = _BY_NAME[page.view.view](page, projection)
    return shown if shown.is_offered else BelowOverview(page, projection)
