"""The controls that correct how a file is read. upload.js takes their events."""

from typing import Any, get_args

from dash import html
from dash.development.base_component import Component

from obesity_model._dashboard import fields
from obesity_model._dashboard.components import box, fold, text
from obesity_model._dashboard.your_data.reading import Reading
from obesity_model._datasets.uploads import FIELDS, Layout, Options, field_label, limits
from obesity_model._messages import Language, Message

# No header is blank, so this cannot be one.
_NO_COLUMN = " "
_RARE_FIELDS = ("log_bmi_mean", "log_bmi_sd")
_ENCODINGS = {
    "utf-8": "UTF-8",
    "cp1252": "Windows-1252",
    "cp850": "DOS 850",
    "mac-roman": "Mac Roman",
    "cp1250": "Windows-1250",
    "cp1251": "Windows-1251",
}


def corrections(say: Language, reading: Reading, layout: Layout, kind: str | None) -> Component:
    options, error = reading.options, reading.error
    kind = kind if error and kind in FIELDS else layout.kind
    kinds = {own: say(f"your_data.kind_{own}") for own in FIELDS}
    settings = _settings(say, options, layout, kind, error.field if error else None)
    # A missing year column is also settled by giving the year.
    is_asked = error is not None and (error.field in settings or "year" in settings)
    is_open = is_asked or bool(options.model_fields_set - {"columns"})
    return box(
        "slab",
        html.H2(say("your_data.columns")),
        # One box, so that the controls below keep their place, and the focus, once the file reads.
        box(
            "lead-in",
            text("small", say("your_data.columns_hint", row=layout.header_row)),
            error and fields.segments("upload_kind", "", say("your_data.kind"), kind, kinds),
        ),
        box("pair", *_columns(say, reading, layout, kind)),
        fold(
            say("your_data.options"),
            box("pair", *settings.values()),
            # A fold of another name is drawn afresh, and so opens.
            name="options-open" if is_open else "options",
            hint=say("your_data.options_hint"),
            opened=is_open,
        ),
    )


def _columns(say: Language, reading: Reading, layout: Layout, kind: str) -> list[Component]:
    headers = {_NO_COLUMN: say("your_data.no_column"), **{own: own for own in layout.headers}}
    chosen: dict[Any, str | None] = {**reading.options.columns}
    mapping = chosen | layout.mapping
    asked = reading.error and reading.error.message.values.get("meaning")
    controls = []
    for field in FIELDS[kind]:
        if field in _RARE_FIELDS and field not in mapping:
            continue
        label = say(field_label(field))
        # Left blank, so that choosing the reader's own first guess also counts as an answer.
        is_asked = isinstance(asked, Message) and asked.key == field_label(field).key
        controls.append(
            fields.select(
                "upload_column",
                field,
                say("common.ses") if field == "ses" else label[0].upper() + label[1:],
                None if is_asked else mapping.get(field) or _NO_COLUMN,
                headers,
                placeholder=say("page.choose"),
                error=is_asked,
                className="" if is_asked or mapping.get(field) else "unused",
            )
        )
    return controls


def _settings(
    say: Language, options: Options, layout: Layout, kind: str, asked: str | None
) -> dict[str, Component]:
    """Those that can matter to this file, by name."""
    matters = {
        "use": True,
        "areas": True,
        "shares": kind == "table",
        "decimal": True,
        "male": "sex" in layout.mapping,
        "ses_numbers": "ses" in layout.mapping,
        "encoding": not layout.sheets,
    }

    def select(name: str, value: str | None, choices: dict[str, str]) -> Component:
        label, hint = say(f"your_data.option_{name}"), say("page.choose")
        return fields.select(
            "upload_option", name, label, value, choices, placeholder=hint, error=name == asked
        )

    controls = {
        name: select(name, getattr(options, name), _choices(say, name))
        for name, does in matters.items()
        if does or name == asked or name in options.model_fields_set
    }
    if len(layout.sheets) > 1:
        sheet = None if asked == "sheet" else layout.sheet
        controls["sheet"] = select("sheet", sheet, {own: own for own in layout.sheets})
    if "year" not in layout.mapping:
        controls["year"] = fields.number(
            say,
            "upload_option",
            "year",
            say("your_data.option_year"),
            options.year,
            limits.SURVEY_YEARS,
            whole=True,
            optional=True,
        )
    return controls


def _choices(say: Language, name: str) -> dict[str, str]:
    def label(value: str) -> str:
        if name == "encoding":
            return _ENCODINGS.get(value, value)
        return value.upper() if name == "male" else say(f"your_data.choice_{value}")

    automatic, *others = get_args(Options.model_fields[name].annotation)
    return {automatic: say("your_data.automatic"), **{own: label(own) for own in others}}
