"""The controls that correct how a file is read. upload.js takes their events."""

from typing import Any, get_args

from dash import html
from dash.development.base_component import Component

from obesity_model._dashboard import fields
from obesity_model._dashboard.components import box, fold, text
from obesity_model._dashboard.your_data.reading import Reading
from obesity_model._messages import Language
from obesity_model._service.survey_files import FIELDS, Layout, Options, field_label, limits

# No header is blank, so this cannot be one.
_NO_COLUMN = " "
_USUAL_FIELDS = {
    "table": "area zone year sex ses age_group overweight obese n",
    "records": "area zone year sex ses age bmi body_weight height survey_weight",
}
_FIELDS_OF_EXPORTS = ("log_bmi_mean", "log_bmi_sd")
_ENCODINGS = {
    "utf-8": "UTF-8",
    "cp1252": "Windows-1252",
    "cp850": "DOS 850",
    "mac-roman": "Mac Roman",
    "cp1250": "Windows-1250",
    "cp1251": "Windows-1251",
}


def corrections(say: Language, reading: Reading, layout: Layout, kind: str | None) -> Component:
    """`kind` is the kind of file that the user chose, which counts until the file can be read."""
    options, error = reading.options, reading.error
    kind = kind if error and kind in FIELDS else layout.kind
    kinds = {name: say(f"your_data.kind_{name}") for name in FIELDS}
    usual, further = _columns(say, options, layout, kind)
    is_open = bool(options.model_fields_set - {"columns"})
    return box(
        "slab corrections",
        html.H2(say("your_data.columns")),
        # One box, so that the controls below keep their place, and the focus, once the file reads.
        box(
            "lead-in",
            text("small", say("your_data.columns_hint", row=layout.header_row)),
            error and fields.segments("upload_kind", "", say("your_data.kind"), kind, kinds),
        ),
        box("pair", *usual),
        fold(
            say("your_data.more_columns"),
            box("pair", *further),
            name="more-columns",
            hint=say(f"your_data.more_in_{kind}"),
        ),
        fold(
            say("your_data.options"),
            box("pair", *_settings(say, options, layout, kind)),
            # A fold of another name is drawn afresh, and so opens.
            name="options-open" if is_open else "options",
            hint=say("your_data.options_hint"),
            opened=is_open,
        ),
    )


def _columns(
    say: Language, options: Options, layout: Layout, kind: str
) -> tuple[list[Component], list[Component]]:
    """The usual fields with those that the file has, and the rest."""
    # Bare headers, since a survey can have thousands and each control lists them all.
    headers: list[Any] = [
        {"value": _NO_COLUMN, "label": say("your_data.no_column")},
        *layout.headers,
    ]
    chosen: dict[Any, str | None] = {**options.columns}
    mapping = chosen | layout.mapping
    usual, further = [], []
    for field in FIELDS[kind]:
        label = say(field_label(field))
        control = fields.select(
            "upload_column",
            field,
            say("common.ses") if field == "ses" else label[0].upper() + label[1:],
            mapping.get(field) or _NO_COLUMN,
            headers,
            className="" if mapping.get(field) else "unused",
        )
        if field in mapping or field in _USUAL_FIELDS[kind].split():
            usual.append(control)
        elif field not in _FIELDS_OF_EXPORTS:
            further.append(control)
    return usual, further


def _settings(say: Language, options: Options, layout: Layout, kind: str) -> list[Component]:
    """Those that can matter to this file."""
    has = set(layout.mapping)
    matters = {
        "use": True,
        "areas": True,
        "shares": kind == "table",
        "decimal": True,
        "male": "sex" in has,
        "urban": "zone" in has,
        "ses_numbers": bool(has & {"ses", "quintile"}),
        "age_unit": "age" in has,
        "weight_unit": "body_weight" in has,
        "height_unit": "height" in has,
        "dates": bool(has & {"birth_date", "measurement_date"}),
        "fieldwork": kind == "records",
        "encoding": not layout.sheets,
    }

    def select(name: str, value: str, choices: dict[str, str]) -> Component:
        return fields.select("upload_option", name, say(f"your_data.option_{name}"), value, choices)

    controls = [
        select(name, getattr(options, name), choice_labels(say, name))
        for name, does in matters.items()
        if does or name in options.model_fields_set
    ]
    if len(layout.sheets) > 1:
        sheets = {_NO_COLUMN: say("your_data.automatic"), **{name: name for name in layout.sheets}}
        controls.append(select("sheet", options.sheet or _NO_COLUMN, sheets))
    if "year" not in has:
        controls.append(year_box(say, "upload_option", options.year))
    return controls


def year_box(say: Language, event: str, year: int | None) -> Component:
    """For a file with no column of years."""
    label = say("your_data.option_year")
    return fields.number(
        say, event, "year", label, year, limits.SURVEY_YEARS, whole=True, optional=True
    )


def choice_labels(say: Language, option: str) -> dict[str, str]:
    """A reading option's values in words, "auto" first."""

    def label(value: str) -> str:
        if option == "encoding":
            return _ENCODINGS[value]
        if option in ("male", "urban"):
            return value.upper()
        return say(f"your_data.choice_{value.replace('-', '_')}")

    automatic, *others = get_args(Options.model_fields[option].annotation)
    return {automatic: say("your_data.automatic"), **{value: label(value) for value in others}}
