"""One question about a file that a single answer would let be read, beside its first rows."""

import re
from typing import get_args

from dash import html
from dash.development.base_component import Component

from obesity_model._dashboard import fields
from obesity_model._dashboard.components import attributes, box, button, text
from obesity_model._dashboard.your_data.corrections import choice_labels, year_box
from obesity_model._messages import InputError, Language, Message
from obesity_model._service.survey_files import FIELDS, Layout, Options, field_label

_FLAG = re.compile(r" \(--[a-z-]+[^()]*\)")
_LONGEST_CELL = 24


def without_flags(say: Language, message: Message) -> str:
    """The reader's messages name the command line's flags. The page has controls in their place."""
    return _FLAG.sub("", say(message))


def innermost(message: Message) -> Message:
    """Without the name of the sheet or file that it is about."""
    inner = message.values.get("text")
    return innermost(inner) if isinstance(inner, Message) else message


def question(say: Language, error: InputError, layout: Layout) -> Component | None:
    """None for a fault that only changing the file can mend."""
    fault = innermost(error.message)
    if field := _asked_field(fault):
        title = say("your_data.ask_column", field=field_label(field))
        answers = [_column_choice(say, field, layout, say("your_data.answer_column"))]
    elif error.field == "year":
        title = say("your_data.ask_year")
        answers = [
            year_box(say, "upload_answer", None),
            _column_choice(say, "year", layout, say("your_data.answer_year_column")),
        ]
    elif error.field == "sheet" and layout.sheets:
        title = say("your_data.ask_sheet")
        answers = [button(name, "upload_choice", f"sheet={name}") for name in layout.sheets]
    elif (option := error.field) and get_args(_annotation(option))[:1] == ("auto",):
        title = say(f"your_data.ask_{option}")
        _, *choices = choice_labels(say, option).items()
        if fault.key in ("uploads.not_dane_codes", "uploads.at_cell") and option == "areas":
            # That reading has just failed.
            choices = [choice for choice in choices if choice[0] != "colombian"]
        answers = [button(label, "upload_choice", f"{option}={value}") for value, label in choices]
    else:
        return None
    is_plain = fault.key in ("uploads.missing_header", "uploads.missing_year")
    return box(
        "slab asking",
        html.H2(title, tabIndex=-1),
        text("", say("your_data.not_found") if is_plain else without_flags(say, error.message)),
        box("answers", *answers),
        preview(say, layout),
    )


def _annotation(option: str) -> object:
    return Options.model_fields[option].annotation if option in Options.model_fields else None


def _asked_field(fault: Message) -> str | None:
    asked = repr(fault.values.get("meaning"))
    every = (field for kind in FIELDS.values() for field in kind)
    return next((field for field in every if repr(field_label(field)) == asked), None)


def _column_choice(say: Language, field: str, layout: Layout, label: str) -> Component:
    """Each header is shown with its first values, which often say more than it does."""
    examples = dict(zip(layout.headers, layout.preview, strict=False))
    choices = {header: header for header in layout.headers}
    for header, cells in examples.items():
        if shown := [_short(cell) for cell in cells if cell][:3]:
            choices[header] = f"{header} ({'; '.join(shown)}…)"
    return fields.select(
        "upload_answer_column", field, label, None, choices, placeholder=say("your_data.choose")
    )


def preview(say: Language, layout: Layout) -> Component | None:
    """The file's first rows, as they were split into columns."""
    if not any(layout.preview):
        return None
    caption = say("your_data.preview")
    heads = [
        html.Th(_short(header), scope="col") for header in layout.headers[: len(layout.preview)]
    ]
    rows = [html.Tr([html.Td(_short(c)) for c in row]) for row in zip(*layout.preview, strict=True)]
    table = html.Table([html.Caption(caption), html.Thead(html.Tr(heads)), html.Tbody(rows)])
    named = attributes(aria_label=caption)
    return html.Div(table, className="table preview", tabIndex=0, role="group", **named)


def _short(cell: str) -> str:
    return cell if len(cell) <= _LONGEST_CELL else f"{cell[:_LONGEST_CELL]}…"
