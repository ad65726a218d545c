"""What was understood of a file, or why it cannot be used."""

from collections.abc import Sequence

from dash import html
from dash.development.base_component import Component

from obesity_model._dashboard.components import box, button, notice, table_view, text
from obesity_model._dashboard.your_data.corrections import corrections
from obesity_model._dashboard.your_data.reading import Reading
from obesity_model._datasets.uploads import Upload, demographic_defaults
from obesity_model._figures.table import Column, Table
from obesity_model._figures.wording import ages_text
from obesity_model._messages import Language, Message

_STAND_INS = ("uploads.assumed_entrants", "uploads.default_births", "uploads.default_gdp")


def review(say: Language, reading: Reading, kind: str | None, wanted: str | None) -> Component:
    """`kind` is the kind of file that the user chose, and `wanted` the data that a link needs."""
    if reading.error:
        verdict = refusal(say, reading.error.message)
    elif reading.upload:
        verdict = _understood(say, reading.upload, wanted)
    return box(
        "review", verdict, reading.layout and corrections(say, reading, reading.layout, kind)
    )


def refusal(say: Language, reason: Message) -> Component:
    return box(
        "slab refusal",
        html.H2(say("your_data.refused")),
        html.P(say(reason), className="lead", role="alert"),
        text("small", say("your_data.untouched")),
    )


def _understood(say: Language, upload: Upload, wanted: str | None) -> Component:
    use, *notes = upload.assumptions
    stand_ins = [own for own in notes if own.key in _STAND_INS]
    kind = say(f"uploads.kind_{upload.layout.kind}", count=say.number(upload.rows_used))
    is_wanted = wanted == upload.dataset.fingerprint
    return box(
        "slab",
        html.H2(say("your_data.understood")),
        text("lead", kind, " ", say(use)),
        table_view(_waves(say, upload), say, say("your_data.waves")),
        text("small", say("your_data.waves_note")),
        *_listed(say, "your_data.assumed", [own for own in notes if own not in stand_ins]),
        *_listed(say, "your_data.left_out", upload.left_out or [Message("your_data.nothing")]),
        *_listed(say, "your_data.defaults", [*demographic_defaults(upload.dataset), *stand_ins]),
        wanted and not is_wanted and notice(say("your_data.other_file"), tone="warning"),
        box(
            "actions",
            button(say("your_data.use"), "upload_use", look="primary"),
            text("small", say("your_data.right_file" if is_wanted else "your_data.carried")),
        ),
    )


def _waves(say: Language, upload: Upload) -> Table:
    columns = [
        Column(say("common.year")),
        Column(say("common.ages")),
        Column(say("common.category_overweight"), "percent"),
        Column(say("common.category_obese"), "percent"),
        Column(say("your_data.effective_n"), "count"),
    ]
    rows = [
        [
            wave["year"],
            ages_text((wave["age_from"], wave["age_to"])),
            *(wave[name] for name in ("overweight", "obese", "n")),
        ]
        for wave in upload.summary.to_dict("records")
    ]
    return Table(columns, rows)


def _listed(say: Language, heading: str, messages: Sequence[Message]) -> list[Component]:
    items = [html.Li(say(own)) for own in messages]
    return [html.H3(say(heading)), html.Ul(items)] if items else []
