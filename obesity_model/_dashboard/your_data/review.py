"""What was understood of a file, or what stands in the way of using it."""

from collections.abc import Sequence

from dash import html
from dash.development.base_component import Component

from obesity_model._dashboard.components import Custom, box, button, notice, table_view, text
from obesity_model._dashboard.your_data.corrections import corrections
from obesity_model._dashboard.your_data.question import innermost, preview, question, without_flags
from obesity_model._dashboard.your_data.reading import Reading
from obesity_model._figures.chart import CATEGORY_COLOURS
from obesity_model._figures.table import Column, Table
from obesity_model._figures.wording import ages_text
from obesity_model._messages import Language, Message
from obesity_model._service.survey_files import (
    ADULT_CUTOFFS,
    HISTOGRAM_BMI,
    BmiHistogram,
    Layout,
    Upload,
    answers_to,
    demographic_defaults,
)
from obesity_model._vocabulary import ALL, CATEGORIES

_STAND_INS = ("uploads.assumed_entrants", "uploads.default_births", "uploads.default_gdp")


def review(say: Language, reading: Reading, kind: str | None, wanted: str | None) -> Component:
    """`kind` is the kind of file that the user chose, and `wanted` the data that a link needs."""
    error, layout = reading.error, reading.layout
    if error:
        asked = question(say, error, layout) if layout else None
        verdict = refusal(say, error.message, layout) if asked is None else asked
    elif reading.upload:
        verdict = _understood(say, reading.upload, wanted)
    return box("review", verdict, layout and corrections(say, reading, layout, kind))


def refusal(say: Language, reason: Message, layout: Layout | None = None) -> Component:
    """For a fault that no single answer settles."""
    return box(
        "slab refusal",
        html.H2(say("your_data.refused"), tabIndex=-1),
        html.P(without_flags(say, reason), className="lead", role="alert"),
        text("small", say("your_data.untouched")),
        layout and preview(say, layout),
    )


def _understood(say: Language, upload: Upload, wanted: str | None) -> Component:
    use, *notes = (note for note in upload.assumptions if note not in upload.warnings)
    stand_ins = [note for note in notes if note.key in _STAND_INS]
    conversions = [note for note in notes if innermost(note).key.startswith("uploads.converted_")]
    others = [note for note in notes if note not in (*stand_ins, *conversions)]
    defaults = demographic_defaults(upload.dataset) if upload.use == "new" else []
    kind = say(f"uploads.kind_{upload.layout.kind}", count=say.number(upload.rows_used))
    is_usable, is_wanted = upload.use != "alone", answers_to(upload.dataset, wanted or None)
    return box(
        "slab",
        html.H2(say("your_data.understood"), tabIndex=-1),
        text("lead", kind, " ", say(use) if is_usable else ""),
        not is_usable and notice(say(use), " ", say("your_data.add_waves"), tone="warning"),
        *(notice(without_flags(say, doubt), tone="warning") for doubt in upload.warnings),
        *(notice(say(note)) for note in conversions),
        table_view(_waves(say, upload), say, say("your_data.waves")),
        text("small", say("your_data.waves_note")),
        *_histograms(say, upload.histograms),
        *_listed(say, "your_data.assumed", others),
        *_listed(say, "your_data.left_out", upload.left_out or [Message("your_data.nothing")]),
        *_listed(say, "your_data.defaults", [*defaults, *stand_ins]),
        wanted and not is_wanted and notice(say("your_data.other_file"), tone="warning"),
        is_usable
        and box(
            "actions",
            button(say("your_data.use"), "upload_use", look="primary"),
            text("small", say("your_data.right_file" if is_wanted else "your_data.carried")),
        ),
    )


def _waves(say: Language, upload: Upload) -> Table:
    has_zones = bool((upload.summary["zone"] != ALL).any())
    columns = [
        Column(say("common.year")),
        *[Column(say("your_data.zone"))] * has_zones,
        Column(say("common.ages")),
        Column(say("common.category_overweight"), "percent"),
        Column(say("common.category_obese"), "percent"),
        Column(say("your_data.effective_n"), "count"),
    ]
    rows = [
        [
            wave["year"],
            *[say(f"your_data.zone_{wave['zone']}")] * has_zones,
            ages_text((wave["age_from"], wave["age_to"])),
            *(wave[name] for name in ("overweight", "obese", "n")),
        ]
        for wave in upload.summary.to_dict("records")
    ]
    return Table(columns, rows)


def _histograms(say: Language, histograms: Sequence[BmiHistogram]) -> list[Component]:
    """All on one scale, so that a wave in the wrong unit stands out from the others."""
    if not histograms:
        return []
    waves = []
    for wave in histograms:
        who = say("your_data.histogram_adults" if wave.is_of_adults else "your_data.histogram_all")
        about = say("your_data.histogram_about", who=who, median=say.number(wave.median, 1))
        shares = [round(share, 4) for share in wave.shares]
        cutoffs = ADULT_CUTOFFS if wave.is_of_adults else []
        waves.append({"year": wave.year, "about": about, "shares": shares, "cutoffs": cutoffs})
    colours = [CATEGORY_COLOURS[category] for category in CATEGORIES]
    return [
        html.H3(say("your_data.histograms")),
        Custom("Histograms", waves=waves, lowest=HISTOGRAM_BMI[0], colours=colours),
        text("small", say("your_data.histograms_note")),
    ]


def _listed(say: Language, heading: str, messages: Sequence[Message]) -> list[Component]:
    items = [html.Li(without_flags(say, message)) for message in messages]
    return [html.H3(say(heading)), html.Ul(items)] if items else []
