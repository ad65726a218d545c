"""What can be loaded, what for, and what becomes of it."""

from dash import html
from dash.development.base_component import Component

from obesity_model._dashboard.components import box, button, text
from obesity_model._messages import Language
from obesity_model._service.survey_files import FIELDS, FIRST_ADDED_YEAR, limits

TEMPLATE_FORMATS = {"xlsx": "Excel", "csv": "CSV"}


def guide(say: Language) -> Component:
    """Three cards below the place where a file is dropped."""
    workbook = button(say("your_data.get_built_in"), "built_in_workbook")
    sizes = {
        "megabytes": limits.MAX_BYTES // limits.MEGABYTE,
        "records": say.number(limits.MAX_ROWS),
        "rows": say.number(limits.MAX_TABLE_ROWS),
        "areas": limits.MAX_AREAS,
        "waves": limits.MAX_WAVES,
    }
    return box(
        "guide",
        box(
            "slab",
            html.H2(say("your_data.kinds")),
            *(part for kind in FIELDS for part in _kind(say, kind)),
        ),
        box(
            "slab",
            html.H2(say("your_data.uses")),
            html.H3(say("your_data.use_add")),
            text("", say("your_data.about_add", first=FIRST_ADDED_YEAR)),
            html.H3(say("your_data.use_new")),
            text("", say("your_data.about_new")),
            box("actions", workbook),
        ),
        box(
            "slab",
            html.H2(say("your_data.terms")),
            html.H3(say("your_data.limits")),
            text("", say("your_data.about_limits", **sizes)),
            html.H3(say("your_data.privacy")),
            text("", say("your_data.about_records_kept")),
            text("", say("your_data.about_totals_kept")),
        ),
    )


def _kind(say: Language, kind: str) -> list[Component]:
    name = say(f"your_data.kind_{kind}")
    labels = {
        ending: say("your_data.template", format=program)
        for ending, program in TEMPLATE_FORMATS.items()
    }
    buttons = [
        button(label, "template", f"{kind}.{ending}", aria_label=f"{label}: {name}")
        for ending, label in labels.items()
    ]
    return [html.H3(name), text("", say(f"your_data.about_{kind}")), box("actions", *buttons)]
