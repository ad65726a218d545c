"""The row of tabs, with the indicator and the ways to take the results away."""

from collections.abc import Mapping
from typing import get_args

from dash.development.base_component import Component

from obesity_model._dashboard import fields
from obesity_model._dashboard.components import Custom, box, button, file_button, tab_bar
from obesity_model._dashboard.explorer.view import Category
from obesity_model._messages import Language
from obesity_model._scenario.schema import MOST_BYTES


def tab_row(say: Language, tabs: Mapping[str, str], chosen: str, category: str) -> Component:
    """`tabs` holds labels by name, and `category` is the indicator on show."""
    categories = {name: say(f"common.category_{name}") for name in get_args(Category)}
    indicator = fields.select(
        "view", "category", say("page.indicator"), category, categories, look="unlabelled"
    )
    shares = [
        button(say("page.copy_link"), "copy_link"),
        *(
            button(say(f"page.get_{kind}"), "download", kind)
            for kind in ("workbook", "scenario", "xmile")
        ),
        file_button(
            say("page.open_scenario"), "open_file", ".json,application/json", MOST_BYTES + 1
        ),
    ]
    brief = button(say("page.get_brief"), "download", "brief", look="primary")
    menu = Custom("Menu", label=say("page.share"), children=shares)
    return box(
        "tab-row", tab_bar(say, "tab", tabs, chosen), box("downloads", indicator, brief, menu)
    )
