"""The brief's page, type and boxes. All text passes through `markup`, and so stays text."""

import itertools
import unicodedata
from collections.abc import Sequence
from html import escape
from typing import Any

from reportlab.lib.pagesizes import LETTER
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.platypus import Flowable, Paragraph, Spacer, Table

from obesity_model._figures.chart import ACCENT, GRID, INK, MUTED
from obesity_model._resources import DATA

PAGE = LETTER
MARGIN, FOOT, GUTTER = 46, 48, 22
WIDTH, HEIGHT = PAGE[0] - 2 * MARGIN, PAGE[1] - FOOT - 44
HALF = (WIDTH - GUTTER) / 2
WARNING, RULE = "#8a4b00", "#b5bdc4"
LACKING = "[?]"
"""Stands for a run of characters that the font does not have."""

REGULAR, BOLD = "SourceSansPro-Regular", "SourceSansPro-Semibold"
_FONTS = [TTFont(name, str(DATA / "fonts" / f"{name}.ttf")) for name in (REGULAR, BOLD)]
for _font in _FONTS:
    pdfmetrics.registerFont(_font)
_GLYPHS = set.intersection(*(set(font.face.charToGlyph) for font in _FONTS))


def _style(size: float, font: str = REGULAR, colour: str = INK, **more: Any) -> ParagraphStyle:
    settings = {"leading": 1.25 * size, "bulletFontName": REGULAR, "bulletColor": ACCENT, **more}
    return ParagraphStyle("", fontName=font, fontSize=size, textColor=colour, **settings)


STYLES = {
    "title": _style(22, BOLD, ACCENT, leading=26),
    "long_title": _style(15, BOLD, ACCENT, leading=19),
    "setting": _style(10.5, colour=MUTED),
    "finding": _style(13.5, BOLD),
    "lead": _style(10),
    "warning_lead": _style(10, BOLD, WARNING),
    "heading": _style(11.5, BOLD, ACCENT),
    "subheading": _style(9.5, BOLD),
    "cell": _style(7.5, leading=9),
    "step": _style(8.5, BOLD, ACCENT, alignment=1, leading=10),
    "assumed_step": _style(8.5, BOLD, WARNING, alignment=1, leading=10),
    "body": _style(9),
    "strong": _style(9, BOLD),
    "bullet": _style(7.5, leftIndent=8, bulletFontSize=7.5, leading=9.2),
    "numbered": _style(8, leftIndent=15, bulletFontSize=8),
    "small": _style(8),
    "muted": _style(8, colour=MUTED),
    "backed": _style(8.5, BOLD, ACCENT),
    "unbacked": _style(8.5, BOLD, WARNING),
    "note": _style(7, colour=MUTED),
    "value": _style(8.5, leading=10, alignment=2),
    "column": _style(7, colour=MUTED, alignment=2),
}
TONES = {"plain": ("#eef5f5", ACCENT), "warning": ("#fdf3e1", "#c98200")}
"""The fill and the edge of a box."""


def printable(text: str) -> str:
    """The text with `LACKING` in place of what the font cannot draw."""
    composed = unicodedata.normalize("NFC", text)
    runs = itertools.groupby(composed, lambda character: ord(character) in _GLYPHS)
    return "".join("".join(run) if known else LACKING for known, run in runs)


def markup(text: str) -> str:
    """The text as ReportLab's paragraphs must have it to show it as it is."""
    return escape(printable(text), quote=False)


def shortened(text: str, most: int) -> str:
    """Cut to `most` characters, with an ellipsis."""
    return text if len(text) <= most else f"{text[: most - 1].rstrip()}…"


def words(text: str, style: str = "body", lead: str = "") -> Paragraph:
    """A paragraph in one of `STYLES`. `lead` goes before the text, in bold."""
    marked = f'<font name="{BOLD}">{markup(lead)}</font> {markup(text)}' if lead else markup(text)
    return Paragraph(marked, STYLES[style], bulletText="•" if style == "bullet" else None)


def key_figure(text: str, colour: str, size: float) -> Paragraph:
    """The large number of a card."""
    return Paragraph(markup(text), _style(size, BOLD, colour))


def numbered(number: int, text: str) -> Paragraph:
    """An item of a numbered list."""
    return Paragraph(markup(text), STYLES["numbered"], bulletText=f"{number}.")


def linked(texts: Sequence[tuple[str, str]], style: str) -> Paragraph:
    """One paragraph of texts, each of which opens its address if that is on the web."""
    marked = (
        f'<a href="{escape(address)}" color="{ACCENT}">{markup(text)}</a>'
        if address.lower().startswith(("http://", "https://"))
        else markup(text)
        for text, address in texts
    )
    return Paragraph(" ".join(marked), STYLES[style])


def figure_with_range(value: str, ends: str, *, stacked: bool = False) -> Paragraph:
    """A number at the right of a cell, with its interval after it or under it."""
    marked = f'<font name="{BOLD}">{markup(value)}</font>'
    if ends:
        # Beside its number, an interval is kept on one line.
        after = f"<br/>{markup(ends)}" if stacked else markup(f" ({ends})".replace(" ", "\u00a0"))
        marked += f'<font size="7" color="{MUTED}">{after}</font>'
    return Paragraph(marked, STYLES["value"])


def key(entries: Sequence[tuple[str, str]]) -> Paragraph:
    """A legend: each name after a dot of its colour."""
    items = (
        f'<font color="{colour}" size="13">•</font>\u00a0{markup(name)}' for name, colour in entries
    )
    return Paragraph("\u00a0 ".join(items), STYLES["note"])


def gap(points: float) -> Spacer:
    """Empty height."""
    return Spacer(0, points)


def spaced(items: Sequence[Flowable], points: float) -> list[Flowable]:
    """The items with gaps between them."""
    return [part for item in items for part in (gap(points), item)][1:]


def grid(
    rows: Sequence[Sequence[Any]], widths: Sequence[float | str], *rules: tuple[Any, ...]
) -> Table:
    """A table with no padding. Each rule is a command and its values, for all cells."""
    sides = [(f"{side}PADDING", 0) for side in ("LEFT", "RIGHT", "TOP", "BOTTOM")]
    commands = [("FONT", REGULAR, 1), ("VALIGN", "TOP"), *sides, *rules]
    style = [(name, (0, 0), (-1, -1), *values) for name, *values in commands]
    return Table(rows, widths, style=style, hAlign="LEFT")


def ruled(rows: Sequence[Sequence[Any]], widths: Sequence[float], padding: float = 3) -> Table:
    """A table with a faint line under each row."""
    pads = ("TOPPADDING", padding), ("BOTTOMPADDING", padding)
    return grid(rows, widths, *pads, ("LINEBELOW", 0.5, GRID))


def side_by_side(*columns: Any, width: float = WIDTH, gutter: float = GUTTER) -> Table:
    """Columns of equal width. Each is a flowable or a list of them."""
    each = (width - gutter * (len(columns) - 1)) / len(columns)
    cells = [cell for column in columns for cell in ("", column)][1:]
    return grid([cells], ([gutter, each] * len(columns))[1:])


def callout(content: Sequence[Flowable], tone: str, width: float = WIDTH) -> Table:
    """A box in one of `TONES`."""
    fill, edge = TONES[tone]
    pads = ("LEFTPADDING", 8), ("RIGHTPADDING", 8), ("TOPPADDING", 4), ("BOTTOMPADDING", 5)
    return grid([[content]], [width], *pads, ("BACKGROUND", fill), ("LINEBEFORE", 2, edge, "butt"))


def heading(text: str, width: float = WIDTH) -> Table:
    """A section's title over a line."""
    rules = ("LINEBELOW", 0.75, RULE), ("BOTTOMPADDING", 3)
    return grid([[words(text, "heading")]], [width], *rules)


def height(items: Sequence[Flowable], width: float = WIDTH) -> float:
    """The room that the items take, one under another."""
    return float(sum(item.wrap(width, HEIGHT)[1] for item in items))


def two_columns(blocks: Sequence[Sequence[Flowable]]) -> Table:
    """Blocks flowing down the left column and then the right, as evenly as they can."""
    heights = [0.0, *itertools.accumulate(height(block, HALF) for block in blocks)]
    cut = min(range(len(heights)), key=lambda at: max(heights[at], heights[-1] - heights[at]))
    parts = blocks[:cut], blocks[cut:]
    return side_by_side(*([item for block in part for item in block] or "" for part in parts))
