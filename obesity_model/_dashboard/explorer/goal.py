"""The answer to a goal seek: what is reached, and with what levers."""

from dash import html
from dash.development.base_component import Component

from obesity_model._dashboard.components import box, button, text
from obesity_model._figures.wording import group_names, lever_amount
from obesity_model._messages import Language
from obesity_model._scenario.schema import Lever
from obesity_model._service.impact import lever_groups
from obesity_model._service.seek import Sought


def answer(say: Language, sought: Sought, before: tuple[Lever, ...], *, applied: bool) -> Component:
    """`before` holds the levers as the user had them."""
    # A factor of 0 is no policy at all, which needs no listing.
    changes = _changes(say, sought, before) if sought.factor or applied else []
    lead = "page.sought_applied" if applied else "page.sought_closest"
    return box(
        f"answer whole-row notice {'warning' if sought.status == 'out_of_reach' else ''}",
        text("", html.B(say(sought.message(say)))),
        changes and text("", say(lead, changes="; ".join(changes))),
        changes and not applied and button(say("page.use_closest"), "seek", "closest"),
        role="alert",
    )


def _changes(say: Language, sought: Sought, before: tuple[Lever, ...]) -> list[str]:
    after, changes = sought.scenario.levers, []
    for name, group in zip(group_names(say, before), lever_groups(before), strict=True):
        old, new = before[group[0]], after[group[0]]
        if all(before[position] == after[position] for position in group):
            continue
        if old.preset:
            changes.append(say("page.sought_times", name=name, factor=say.number(sought.factor, 2)))
        elif old.change == "set":
            shares = (say.percent(own.coverage, 0) for own in (old, new))
            changes.append(f"{name}, {say('words.lever_coverage', share=' → '.join(shares))}")
        else:
            changes.append(f"{name} → {lever_amount(say, new)}")
    return changes
