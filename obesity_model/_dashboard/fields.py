"""Labelled controls. Each sends its event, about one thing, when the user changes it.

Any of them takes `hint`, `look="unlabelled"`, and `live=True` if no other control depends on it.
"""

import time
from collections.abc import Mapping, Sequence
from typing import Any

from dash.development.base_component import Component

from obesity_model._dashboard.components import Custom
from obesity_model._messages import Language
from obesity_model._service.areas import capitals
from obesity_model._service.projection import Projection
from obesity_model._vocabulary import fold

Options = Mapping[str, str] | Sequence[Mapping[str, Any]]
"""Labels by value, or Mantine's groups."""


def _field(kind: str, event: str, about: str, label: str, value: Any, **settings: Any) -> Component:
    return Custom(
        "Field",
        id=settings.pop("id", f"field-{event}-{about}".replace(".", "-")),
        look=settings.pop("look", ""),
        kind=kind,
        event=event,
        about=about,
        label=label,
        value=value,
        live=settings.pop("live", False),
        hint=settings.pop("hint", ""),
        settings=settings,
        # A redrawn control drops what the user typed, even if its value is as it was before.
        drawn=time.monotonic(),
    )


def _data(options: Options) -> list[Any]:
    if isinstance(options, Mapping):
        return [{"value": value, "label": label} for value, label in options.items()]
    return list(options)


def select(
    event: str, about: str, label: str, value: Any, options: Options, **settings: Any
) -> Component:
    """With a list as its value, several can be chosen."""
    kind = "MultiSelect" if isinstance(value, list) else "Select"
    return _field(kind, event, about, label, value, data=_data(options), **settings)


def segments(
    event: str, about: str, label: str, value: str, options: Options, **settings: Any
) -> Component:
    """A choice among a few options that are all in view."""
    return _field("Segments", event, about, label, value, data=_data(options), **settings)


def switch(event: str, about: str, label: str, value: bool, **settings: Any) -> Component:
    """Its value is true or false."""
    return _field("Switch", event, about, label, value, **settings)


def words(event: str, about: str, label: str, value: str, **settings: Any) -> Component:
    """A line of text, sent after a pause in the typing."""
    return _field("Text", event, about, label, value, **settings)


def number(
    say: Language,
    event: str,
    about: str,
    label: str,
    value: float | None,
    limits: tuple[float, float],
    *,
    slider: tuple[float, float] | None = None,
    **settings: Any,
) -> Component:
    """A number box, with a slider over a part of its limits if `slider` is given.

    Settings: `step`, `suffix`, `whole`, `signed`, `optional`, `live`, `hint` and `placeholder`.
    """
    if slider and value is not None:
        slider = min(slider[0], value), max(slider[1], value)
    low, high = (say.plain(float(end)) for end in limits)
    outside = say("page.outside_limits", low=low, high=high)
    marks = {"decimalMark": say.decimal_mark, "thousandsMark": say.thousands_mark}
    return _field(
        "Number",
        event,
        about,
        label,
        value,
        limits=limits,
        slider=slider,
        outside=outside,
        **marks,
        **settings,
    )


def between(
    event: str,
    about: str,
    label: str,
    value: Sequence[int],
    limits: Sequence[int],
    ends: Sequence[str],
    *,
    is_open: bool = False,
) -> Component:
    """A slider with two thumbs, which `ends` names. If `is_open`, its top end means "and over"."""
    return _field(
        "Range",
        event,
        about,
        label,
        list(value),
        limits=list(limits),
        ends=list(ends),
        isOpen=is_open,
    )


def years(label: str, value: int, limits: Sequence[int], last: int, **words: str) -> Component:
    """A year slider with a button that plays up to `last`, which its events are about."""
    settings = {"limits": list(limits), "last": last, "id": "field-year", "live": True, **words}
    return _field("Years", "year", str(last), label, value, **settings)


def area_options(say: Language, projection: Projection, keeping: Sequence[str] = ()) -> Options:
    """Grouped by region, each led by the region as a whole. A search also finds capitals."""
    tree, cities = projection.tree, capitals(projection.dataset)

    def items(areas: Sequence[str]) -> list[dict[str, str]]:
        return [
            {"value": area, "label": tree.names[area], "capital": cities.get(area, "")}
            for area in sorted(areas, key=lambda area: fold(tree.names[area]))
        ]

    # A region of one department, as Bogotá is, is listed once, under the code that is in use.
    regions = [region for region in tree.regions if len(tree.children[region]) > 1]
    alone = [
        area if area in (projection.area, *keeping) else tree.leaves_of(area)[0]
        for area in tree.children[tree.root]
        if area not in regions
    ]
    groups = [{"group": tree.names[tree.root], "items": items([tree.root]) + items(alone)}]
    for region in sorted(regions, key=lambda area: fold(tree.names[area])):
        whole = {"value": region, "label": say("page.whole_region", name=tree.names[region])}
        groups.append(
            {"group": tree.names[region], "items": [whole, *items(tree.children[region])]}
        )
    return groups
