"""The tabs, the downloads, and the open tab's own controls."""

from collections.abc import Callable
from typing import Any, get_args

from dash.development.base_component import Component

from obesity_model._dashboard import fields
from obesity_model._dashboard.components import (
    Custom,
    box,
    button,
    file_button,
    tab_bar,
    text,
)
from obesity_model._dashboard.explorer.lever_cards import preset_choice
from obesity_model._dashboard.explorer.saved import Saved
from obesity_model._dashboard.explorer.tabs import Tabs
from obesity_model._dashboard.explorer.view import Category
from obesity_model._figures.ranking import has_map, offered_measures
from obesity_model._figures.wording import group_names, policy_name
from obesity_model._messages import Language
from obesity_model._scenario.schema import LONGEST_NAME, MOST_BYTES


def toolbar(tabs: Tabs, answer: Component | None) -> list[Component]:
    """`answer` is that of a goal seek just made."""
    say = tabs.say
    views = tab_bar(say, "tab", {tab: tabs.label(tab) for tab in tabs.offered}, tabs.open)
    return [
        box("tab-row", views, _downloads(say)),
        box("view-controls", *_CONTROLS[tabs.open](tabs), answer),
    ]


def _downloads(say: Language) -> Component:
    items = [
        button(say("page.copy_link"), "copy_link"),
        *(
            button(say(f"page.get_{own}"), "download", own)
            for own in ("workbook", "scenario", "xmile")
        ),
        file_button(
            say("page.open_scenario"), "open_file", ".json,application/json", MOST_BYTES + 1
        ),
    ]
    brief = button(say("page.get_brief"), "download", "brief", look="primary")
    return box("downloads", brief, Custom("Menu", label=say("page.more"), children=items))


def _year(tabs: Tabs) -> Component:
    years = int(tabs.projection.years[0]), tabs.projection.scenario.end_year
    label = tabs.say("common.year")
    return fields.number(
        tabs.say, "view", "year", label, tabs.year, years, slider=years, whole=True, live=True
    )


def _trends(tabs: Tabs) -> list[Any]:
    say, view = tabs.say, tabs.view
    categories = {own: say(f"common.category_{own}") for own in get_args(Category)}
    splits = {"all": say("page.by_all"), "ses": say("page.by_ses")}
    return [
        fields.segments("view", "category", say("page.category"), view.category, categories),
        tabs.projection.pair and fields.segments("view", "by", say("page.by"), view.by, splits),
    ]


def _bubbles(tabs: Tabs) -> list[Any]:
    tree, say = tabs.projection.tree, tabs.say
    regions = {own: tree.names[own] for own in tabs.bubble_parents if own != tree.root}
    label = say("page.region" if has_map(tabs.projection) else "page.region_own")
    return [
        _year(tabs),
        regions and fields.select("view", "region", label, tabs.region, regions),
        text("small", say("page.click_bubble")),
    ]


def _map(tabs: Tabs) -> list[Any]:
    measures = {own: tabs.say(f"charts.measure_{own}") for own in offered_measures(tabs.projection)}
    return [
        fields.select("view", "measure", tabs.say("page.category"), tabs.measure, measures),
        _year(tabs),
    ]


def _cost(tabs: Tabs) -> Any:
    say, cost = tabs.say, tabs.projection.scenario.cost_per_person
    return tabs.projection.counted and fields.number(
        say,
        "scenario",
        "cost_per_person",
        say("page.cost"),
        cost,
        (0, 1e12),
        optional=True,
        step=1000,
        placeholder=say("page.optional"),
    )


def _compare(tabs: Tabs) -> list[Any]:
    say, link, saved = tabs.say, tabs.link, Saved(tabs.visit).by_name
    name = fields.words(
        "scenario",
        "name",
        say("page.name"),
        link.scenario.name,
        live=True,
        maxLength=LONGEST_NAME,
        placeholder=policy_name(say, tabs.projection),
    )
    compared = [own.name for own in link.compared]
    chips = []
    for own in dict.fromkeys([*compared, *saved]):
        shown = str(own in compared).lower()
        parts = [button(own, "toggle_compared", own, look="toggle", aria_pressed=shown)]
        parts.append(
            button(
                say("page.open"),
                "open_saved",
                own,
                look="quiet",
                aria_label=say("page.open_named", name=own),
            )
        )
        if own in saved:
            parts.append(
                button(
                    "×", "delete_saved", own, look="icon", aria_label=say("page.delete", name=own)
                )
            )
        chips.append(box("chip", *parts))
    return [
        name,
        _cost(tabs),
        button(say("page.save"), "save", look="primary"),
        *preset_choice(say, tabs.projection, "compare_preset", say("page.compare_preset")),
        chips and box("chips", *chips, role="group", aria_label=say("page.saved")),
        text("small whole-row", say("page.compare_hint")),
    ]


def _goal(tabs: Tabs) -> list[Any]:
    say, run = tabs.say, tabs.projection
    goals = {own: say(f"charts.measure_{own}") for own in ("obesity", "ratio")}
    unit = (
        {"step": 0.5, "suffix": say("common.percent", value="")}
        if tabs.goal == "obesity"
        else {"step": 0.05}
    )
    years = int(run.years[0]) + 1, run.scenario.end_year
    groups = {str(index): name for index, name in enumerate(group_names(say, run.scenario.levers))}
    chosen = [own for own in groups if int(own) not in tabs.view.fixed_groups]
    return [
        run.pair and fields.segments("view", "goal", say("page.goal"), tabs.goal, goals),
        fields.number(
            say,
            "view",
            "target",
            say("page.target"),
            tabs.target,
            (0.01, 99),
            slider=None,
            live=True,
            **unit,
        ),
        fields.number(
            say, "view", "year", say("page.target_year"), tabs.year, years, whole=True, live=True
        ),
        len(groups) > 1 and fields.select("resize", "", say("page.resize"), chosen, groups),
        button(say("page.seek"), "seek", look="primary"),
        text("small whole-row", say("page.goal_hint")),
    ]


_CONTROLS: dict[str, Callable[[Tabs], list[Any]]] = {
    "trends": _trends,
    "ages": lambda tabs: [_year(tabs)],
    "bubbles": _bubbles,
    "map": _map,
    "rates": lambda tabs: [_year(tabs)],
    "effect": lambda tabs: [_cost(tabs)],
    "compare": _compare,
    "goal": _goal,
}
