"""The policies in the panel: a slider in each one's own unit, its chain, and its settings."""

from typing import Any

from dash.development.base_component import Component

from obesity_model._dashboard import fields
from obesity_model._dashboard.components import (
    box,
    button,
    element,
    fold,
    mark,
    note,
    notice,
    slot,
    text,
)
from obesity_model._dashboard.explorer.lever_cards import card, lever_card
from obesity_model._dashboard.explorer.lever_edits import slider_position
from obesity_model._dashboard.explorer.scope import scope_controls
from obesity_model._dashboard.page import Slots
from obesity_model._figures.wording import lever_text
from obesity_model._messages import Language
from obesity_model._service import catalogue
from obesity_model._service.catalogue import LAW, Citation, Intervention, PolicyKind, SettingRow
from obesity_model._service.chains import ChainStep, chains
from obesity_model._service.notices import policy_notices
from obesity_model._service.projection import Projection
from obesity_model._vocabulary import LAST_YEAR, RATES


def size_scale(kind: PolicyKind) -> int:
    """A share of the price is shown in percent, and any other size as it is."""
    return 100 if kind.unit == "price" else 1


def policy_controls(say: Language, projection: Projection) -> list[Any]:
    """A card for each policy, and the ways to add one: the main ones are a click away at first."""
    scenario, dataset = projection.scenario, projection.dataset
    on_sliders = {slider_position(scenario, rate) for rate in RATES}
    interventions, cards = catalogue.interventions(scenario), []
    for number, intervention in enumerate(interventions):
        if intervention.policy:
            cards.append(_policy_card(say, projection, number, intervention))
        elif intervention.entry:
            cards.append(_package_card(say, projection, number, intervention))
        elif intervention.levers[0] not in on_sliders:
            cards.append(lever_card(say, projection, number, intervention.levers[0]))
    titles = {name: say(catalogue.entry(name).title) for name in catalogue.offered(dataset)}
    offers = [
        button(titles[name], "add_policy", name, look="offer")
        for name in catalogue.offered(dataset, with_evidence=True)
    ]
    more = fields.select(
        "add_policy",
        "",
        say("panel.add_policy"),
        None,
        titles,
        look="unlabelled",
        placeholder=say("panel.another_policy" if cards else "panel.other_policies"),
    )
    # Later cards may be scrolled out of sight, behind the rates.
    count = len(cards) > 1 and f" ({len(cards)})"
    return [
        box("card-head", element("H2", say("panel.policies"), count)),
        slot("lever-notices"),
        *(cards or [box("offers", *offers)]),
        titles and more,
    ]


def _policy_card(
    say: Language, projection: Projection, number: int, intervention: Intervention
) -> Component:
    policy, entry, scenario = intervention.policy, intervention.entry, projection.scenario
    assert policy
    assert entry
    assert entry.kind
    kind, scale = entry.kind, size_scale(entry.kind)
    low, high, least, most, size, step = (
        round(scale * value, 6) for value in (*kind.limits, *kind.plausible, policy.size, kind.step)
    )
    unit = "law" if intervention.name == LAW else kind.unit
    slider = fields.number(
        say,
        "policy",
        f"{number}.size",
        say(f"panel.size_{unit}", year=policy.start),
        size,
        (low, high),
        slider=(least, most),
        step=step,
        suffix=say(f"panel.unit_{kind.unit}"),
        live=True,
    )
    offers = [
        button(
            say(f"kinds.offer_{offer.name}"), "policy_size", f"{number}.{offer.size}", look="quiet"
        )
        for offer in kind.offers
    ]
    rows = catalogue.setting_rows(scenario, intervention)
    return card(
        say,
        say(entry.title),
        number,
        slider,
        unit == "law" and _law_controls(say, projection, number, policy.start),
        offers and box("offers published", *offers),
        slot(f"chain-{number}"),
        *_why_idle(say, projection, intervention),
        _marks(say, projection, intervention),
        box(
            "folds",
            fold(
                say("panel.scope"),
                *scope_controls(say, projection, "policy", number, policy),
                name=f"scope-{number}",
            ),
            rows
            and fold(
                say("panel.inputs"),
                *(_setting(say, number, row) for row in rows),
                name=f"inputs-{number}",
            ),
        ),
        look="policy",
    )


def _why_idle(say: Language, projection: Projection, intervention: Intervention) -> list[Component]:
    """That a policy does nothing here is said in the open, and not behind a mark."""
    cautions = catalogue.cautions(projection.scenario, intervention, projection.dataset)
    marked = {caution.key for caution in cautions}
    remarks = policy_notices(projection, intervention)
    return [notice(say(remark), tone="warning") for remark in remarks if remark.key not in marked]


def _law_controls(say: Language, projection: Projection, number: int, year: int) -> Component:
    years = projection.dataset.waves[-1], LAST_YEAR
    start = fields.number(
        say,
        "policy",
        f"{number}.start",
        say("panel.law_year"),
        year,
        years,
        whole=True,
        id=f"law-{number}",
    )
    return box(
        "law", start, button(say("panel.repeal"), "policy_size", f"{number}.0", look="small")
    )


def _package_card(
    say: Language, projection: Projection, number: int, intervention: Intervention
) -> Component:
    """A ready-made set of levers. One from an old link offers the policy that took its place."""
    entry, tree = intervention.entry, projection.tree
    assert entry
    levers = [projection.scenario.levers[position] for position in intervention.levers]
    offer = notice(
        say("kinds.offer_new", policy=entry.title),
        " ",
        button(say("kinds.use_new"), "replace", number, look="quiet"),
    )
    details = fold(
        say("panel.its_levers"),
        *(text("small", lever_text(say, lever, tree)) for lever in levers),
        button(say("panel.unpack"), "unpack", number, look="quiet"),
        name=f"package-{number}",
    )
    about = offer if intervention.replaceable else _marks(say, projection, intervention)
    return card(say, catalogue.title(say, intervention), number, about, details, look="policy")


def _marks(say: Language, projection: Projection, intervention: Intervention) -> Component:
    """The grade of evidence, which opens to what the policy assumes; and its cautions."""
    entry = intervention.entry
    assert entry
    cautions = catalogue.cautions(projection.scenario, intervention, projection.dataset)
    return box(
        "marks",
        mark(say(entry.grade), element("Span", say(entry.about)), _cited(entry.source)),
        cautions
        and mark(
            say("panel.cautions"),
            *(element("Span", say(caution)) for caution in cautions),
            tone="warning",
        ),
    )


def _cited(source: Citation | None) -> Component | None:
    if source is None:
        return None
    if not source.url:
        return element("Span", source.citation, className="small")
    link = {"href": source.url, "target": "_blank", "rel": "noreferrer"}
    return element("A", source.citation, className="small", **link)


def _setting(say: Language, number: int, row: SettingRow) -> Component:
    field = fields.number(
        say,
        "setting",
        f"{number}.{row.key}",
        f"{say(row.label)} ({say(row.unit)})",
        row.value,
        row.setting.limits,
        step=0.01,
        optional=True,
    )
    low, high = row.setting.range or (None, None)
    drawn = low is not None and say("panel.drawn_over", low=float(low), high=float(high or 0))
    basis = mark(
        say(row.basis_label),
        element("Span", say(row.note)),
        drawn and element("Span", drawn),
        _cited(row.source),
        tone="warning" if row.setting.basis == "assumed" else "",
    )
    restore = button(say("panel.restore"), "setting", f"{number}.{row.key}", look="quiet")
    return box("setting", field, box("marks", basis, row.changed and restore))


def chain_slots(say: Language, projection: Projection) -> Slots:
    """Each policy's chain, which is a result: its figures move with the slider."""
    slots = {}
    for number, intervention in enumerate(catalogue.interventions(projection.scenario)):
        lines = chains(say, projection, intervention)
        slots[f"chain-{number}"] = [
            text(
                "policy-chain",
                len(lines) > 1 and element("B", f"{line.title}: "),
                *(_step(say, step) for step in line.steps if step.name != "tax"),
            )
            for line in lines
        ]
    return slots


def _step(say: Language, step: ChainStep) -> Component:
    return note(
        step.text,
        step.assumed and element("B", say("panel.assumed")),
        element("Span", step.note),
        *map(_cited, step.sources),
        look="assumed" if step.assumed else "",
    )
