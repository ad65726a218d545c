"""Where the data come from, and what is wrong with them."""

from dash.development.base_component import Component

from obesity_model._dashboard.methods.parts import Context, prose_card, topic
from obesity_model._messages.language import Count
from obesity_model._validation.sources import errata_summary, suspect_summary

_SOURCES = ("latest", "surveys", "headline", "older", "dane", "deaths", "people", "hazards", "gdp")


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
    sources.append([say("methods.data_health"), say("health.ihme_notice")])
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
