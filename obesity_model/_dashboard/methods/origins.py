"""Where the ready-made policies and the data come from."""

from dash import html
from dash.development.base_component import Component

from obesity_model._dashboard.components import box, text
from obesity_model._dashboard.methods.parts import Context, prose_card, topic
from obesity_model._datasets.policies import Preset, presets
from obesity_model._messages import Language
from obesity_model._messages.language import Count
from obesity_model._validation.sources import errata_summary, suspect_summary

_SOURCES = ("surveys", "people", "headline", "fertility", "hazards", "gdp", "urban", "ages")


def policy_evidence(context: Context) -> list[Component]:
    say = context.say
    cards = {name: _policy(say, name, preset) for name, preset in presets().items()}
    sized = [cards.pop(name) for name, preset in presets().items() if preset.effects]
    return [
        topic(say("methods.sized"), say("methods.sized_lead")),
        box("claims", *sized),
        topic(say("methods.illustrative"), say("methods.illustrative_lead")),
        box("claims", *cards.values()),
    ]


def _policy(say: Language, name: str, preset: Preset) -> Component:
    strength = say(f"presets.evidence_{preset.evidence}")
    return box(
        "claim",
        html.H3(say(f"presets.name_{name}")),
        html.Span(strength, className=f"evidence {preset.evidence}"),
        text("", say(f"presets.about_{name}")),
        preset.url and text("small", html.A(preset.source, href=preset.url, rel="noreferrer")),
    )


def data_and_sources(context: Context) -> list[Component]:
    """Each input's source, what was corrected in it, and the faults that remain."""
    say, errata, faults = context.say, errata_summary(), suspect_summary()
    corrections = [
        [say(label), say("methods.out_of", some=Count(corrected), count=Count(cells)), say(why)]
        for _, label, cells, corrected, why in errata.itertuples(index=False)
    ]
    remaining = [
        [say(label), say.listing(areas), say(handling)]
        for _, label, _, areas, handling in faults.itertuples(index=False)
    ]
    sources = [
        [say(f"methods.data_{source}"), say(f"methods.cited_{source}")] for source in _SOURCES
    ]
    counts = {"cells": Count(errata["corrected"].sum()), "blocks": Count(faults["blocks"].sum())}
    return [
        topic(say("methods.sources"), say("methods.sources_lead")),
        prose_card(say("methods.inputs"), [say("methods.input"), say("methods.source")], sources),
        topic(say("methods.corrections"), say("methods.corrections_lead", **counts)),
        prose_card(
            say("methods.corrected"),
            [say("page.table"), say("methods.cells"), say("methods.fault")],
            corrections,
        ),
        prose_card(
            say("methods.remaining"),
            [say("methods.fault"), say("methods.where"), say("methods.handling")],
            remaining,
        ),
    ]
