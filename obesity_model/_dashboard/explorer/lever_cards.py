"""The policy part of the panel: ready-made policies and single levers."""

import itertools

from dash import html
from dash.development.base_component import Component

from obesity_model._dashboard import fields
from obesity_model._dashboard.components import box, button, fold, notice, text
from obesity_model._dashboard.explorer.lever_edits import amount
from obesity_model._datasets.policies import presets
from obesity_model._figures.wording import lever_scope
from obesity_model._messages import Language
from obesity_model._scenario.schema import FIRST_YEAR, LONGEST_PHASE_IN, VALUE_RANGES
from obesity_model._service.impact import lever_groups
from obesity_model._service.notices import LeverNotice, lever_notices
from obesity_model._service.presets import HORIZON, is_as_sized, offered_presets, read_tag
from obesity_model._service.projection import Projection
from obesity_model._vocabulary import ALL, LAST_YEAR, RATES, SES_GROUPS

_SLIDERS = {"scale": ((-100, 100), 1), "add": ((-5, 5), 0.05), "set": ((0, 10), 0.1)}


def policy_controls(say: Language, projection: Projection) -> list[Component]:
    levers = projection.scenario.levers
    notices = {own.position: own for own in lever_notices(projection)}
    cards, own_numbers = [], itertools.count(1)
    for group in lever_groups(levers):
        tag = read_tag(levers[group[0]].preset)
        numbers = itertools.count(1) if tag else own_numbers
        own = [_lever_card(say, projection, at, next(numbers), notices.get(at)) for at in group]
        if tag:
            idle = notices.get(group[0]) if set(group) <= notices.keys() else None
            own = [_preset_card(say, projection, *tag, group, own, idle)]
        cards += own
    return [
        html.H2(say("page.policy")),
        *cards,
        *preset_choice(say, projection, "add_preset", say("page.add_preset")),
        button(say("page.add_lever"), "add_lever", look="wide"),
        text("small", say("page.net_rates" if levers else "page.no_policy")),
    ]


def preset_choice(say: Language, projection: Projection, event: str, label: str) -> list[Component]:
    """Nothing, if no ready-made policy suits the data."""
    names = {name: say(f"presets.name_{name}") for name in offered_presets(projection.dataset)}
    choice = fields.select(event, "", label, None, names, placeholder=say("page.choose"))
    return [choice] if names else []


def _preset_card(
    say: Language,
    projection: Projection,
    name: str,
    level: str,
    group: list[int],
    cards: list[Component],
    idle: LeverNotice | None,
) -> Component:
    preset, title = presets()[name], say(f"presets.name_{name}")
    levers = [projection.scenario.levers[position] for position in group]
    levels = {own: say(f"presets.level_{own}") for own in preset.levels}
    years = projection.dataset.waves[-1], LAST_YEAR - HORIZON
    start, first = min(lever.start for lever in levers), group[0]
    source = html.A(preset.source, href=preset.url, target="_blank", rel="noreferrer")
    badge = text(f"evidence {preset.evidence}", say(f"presets.evidence_{preset.evidence}"))
    if preset.effects and not is_as_sized(projection, levers):
        restore = button(say("page.restore_preset"), "restore_preset", first, look="quiet")
        badge, level = notice(say("page.preset_edited"), " ", restore, tone="warning"), ""
    return box(
        "card",
        box("card-head", html.H3(title), _remove(say, "remove_group", first, title)),
        badge,
        idle and notice(say(idle.message), tone="warning"),
        box(
            "pair uneven",
            len(levels) > 1
            and fields.segments(
                "preset", f"{first}.level", say("page.preset_level"), level, levels
            ),
            fields.number(
                say, "preset", f"{first}.start", say("page.start"), start, years, whole=True
            ),
        ),
        preset.source and text("small", say("page.source"), " ", source),
        fold(
            say("page.preset_about"),
            text("small", say(f"presets.about_{name}")),
            name=f"about-{first}",
        ),
        fold(
            say("page.preset_levers", count=len(cards)),
            _areas(say, projection, "preset", first),
            *cards,
            name=f"preset-{first}",
        ),
        role="group",
        aria_label=title,
    )


def _lever_card(
    say: Language, projection: Projection, position: int, number: int, remark: LeverNotice | None
) -> Component:
    lever, title = projection.scenario.levers[position], say("page.lever", number=number)
    rates: dict[str, str] = {
        name: f"{say(f'common.rate_{name}')} (t{i + 1})" for i, name in enumerate(RATES)
    }
    slider, step = _SLIDERS[lever.change]
    low, high = (amount(lever.change, end) for end in VALUE_RANGES[lever.change])
    offer = (
        remark
        and remark.offers_add
        and button(say("page.use_add"), "use_add", position, look="quiet")
    )
    return box(
        "card",
        box("card-head", html.H3(title), _remove(say, "remove_lever", position, title)),
        fields.select("lever", f"{position}.rate", say("page.rate"), lever.rate, rates),
        fields.number(
            say,
            "lever",
            f"{position}.amount",
            say(f"page.amount_{lever.change}"),
            amount(lever.change, lever.value),
            (low, high),
            slider=slider,
            step=step,
            suffix=say("common.points" if lever.change == "add" else "common.percent", value=""),
            # A ready-made policy's card has to say that it was edited.
            live=not lever.preset,
        ),
        remark and notice(say(remark.message), " ", offer or "", tone="warning"),
        fold(
            say("page.lever_scope"),
            *_scope(say, projection, position),
            name=f"lever-{position}",
            hint=lever_scope(say, lever, projection.tree),
        ),
        role="group",
        aria_label=title,
    )


def _scope(say: Language, projection: Projection, position: int) -> list[Component | None]:
    lever, dataset = projection.scenario.levers[position], projection.dataset
    changes = {own: say(f"page.change_{own}") for own in VALUE_RANGES}
    sexes = {own: say(f"common.sex_{own}") for own in (ALL, "male", "female")}
    known = *dataset.ses_groups, *(lever.ses or ())
    groups = {own: say(f"common.ses_{own}") for own in known if own in SES_GROUPS}
    ages = [min(max(age, dataset.ages[0]), dataset.ages[1]) for age in lever.ages or dataset.ages]
    years = FIRST_YEAR, LAST_YEAR
    ends = say("page.youngest"), say("page.oldest")

    def whole(field: str, label: str, limits: tuple[int, int], **settings: object) -> Component:
        value = getattr(lever, field)
        return fields.number(
            say,
            "lever",
            f"{position}.{field}",
            label,
            value,
            limits,
            slider=None,
            whole=True,
            **settings,
        )

    return [
        fields.segments("lever", f"{position}.change", say("page.change"), lever.change, changes),
        fields.between("lever", f"{position}.ages", say("common.ages"), ages, dataset.ages, ends),
        fields.segments("lever", f"{position}.sex", say("common.sex"), lever.sex, sexes)
        if len(dataset.sexes) > 1 or lever.sex != ALL
        else None,
        fields.select(
            "lever",
            f"{position}.ses",
            say("common.ses"),
            list(lever.ses or ()),
            groups,
            placeholder="" if lever.ses else say("common.ses_all"),
        )
        if len(groups) > 1 or lever.ses
        else None,
        _areas(say, projection, "lever", position),
        box(
            "pair",
            whole("start", say("page.start"), years),
            whole("end", say("page.end"), years, optional=True, placeholder=say("page.for_good")),
            whole("phase_in", say("page.phase_in"), (1, LONGEST_PHASE_IN)),
            fields.number(
                say,
                "lever",
                f"{position}.coverage",
                say("page.coverage"),
                round(100 * lever.coverage, 2),
                (0, 100),
                step=5,
                suffix=say("common.percent", value=""),
            ),
        ),
    ]


def _areas(say: Language, projection: Projection, event: str, position: int) -> Component | None:
    tree, chosen = projection.tree, projection.scenario.levers[position].areas
    if len(tree.leaves) == 1:
        return None
    return fields.select(
        event,
        f"{position}.areas",
        say("page.lever_areas"),
        list(chosen or ()),
        fields.area_options(say, tree),
        searchable=True,
        placeholder="" if chosen else say("page.everywhere"),
        nothingFoundMessage=say("page.nothing_found"),
    )


def _remove(say: Language, event: str, position: int, title: str) -> Component:
    return button("×", event, position, look="icon", aria_label=say("page.remove", name=title))
