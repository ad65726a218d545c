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
    "title": _style(23, BOLD, leading=27),
    "long_title": _style(16, BOLD, leading=20),
    "setting": _style(10.5, colour=MUTED),
    "finding": _style(13.5, BOLD, ACCENT),
    "lead": _style(10.5),
    "heading": _style(12, BOLD, ACCENT),
    "subheading": _style(10, BOLD),
    "figure": _style(19, BOLD, leading=23),
    "body": _style(9),
    "strong": _style(9, BOLD),
    "bullet": _style(9, leftIndent=9),
    "numbered": _style(8.5, leftIndent=17, bulletFontSize=8.5, leading=11.5),
    "small": _style(8),
    "muted": _style(8, colour=MUTED),
    "backed": _style(8.5, BOLD, ACCENT),
    "unbacked": _style(8.5, BOLD, WARNING),
    "note": _style(7.5, colour=MUTED),
    "value": _style(9, alignment=2),
    "column": _style(8, colour=MUTED, alignment=2),
}
_TONES = {"plain": ("#eef5f5", ACCENT), "warning": ("#fdf3e1", "#c98200")}


def printable(text: str) -> str:
    composed = unicodedata.normalize("NFC", text)
    runs = itertools.groupby(composed, lambda character: ord(character) in _GLYPHS)
    return "".join("".join(run) if known else LACKING for known, run in runs)


def markup(text: str) -> str:
    return escape(printable(text), quote=False)


def shortened(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[: most - 1].rstrip()}…"


def words(text: str, style: str = "body") -> Paragraph:
    return Paragraph(markup(text), STYLES[style], bulletText="•" if style == "bullet" else None)


def numbered(number: int, text: str) -> Paragraph:
    return Paragraph(markup(text), STYLES["numbered"], bulletText=f"{number}.")


def linked(text: str, address: str, style: str = "body") -> Paragraph:
    if not address.lower().startswith(("http://", "https://")):
        return words(text, style)
    link = f'<a href="{escape(address)}" color="{ACCENT}">{markup(text)}</a>'
    return Paragraph(link, STYLES[style])


def figure_with_range(value: str, ends: str) -> Paragraph:
    after = f' <font size="8" color="{MUTED}">({markup(ends)})</font>' if ends else ""
    return Paragraph(f'<font name="{BOLD}">{markup(value)}</font>{after}', STYLES["value"])


def gap(points: float) -> Spacer:
    return Spacer(0, points)


def spaced(items: Sequence[Flowable], points: float) -> list[Flowable]:
    return [own for item in items for own in (gap(points), item)][1:]


def grid(
    rows: Sequence[Sequence[Any]], widths: Sequence[float | str], *rules: tuple[Any, ...]
) -> Table:
    """A table with no padding. Each rule is a command and its values, for all cells."""
    sides = [(f"{side}PADDING", 0) for side in ("LEFT", "RIGHT", "TOP", "BOTTOM")]
    commands = [("FONT", REGULAR, 1), ("VALIGN", "TOP"), *sides, *rules]
    style = [(name, (0, 0), (-1, -1), *values) for name, *values in commands]
    return Table(rows, widths, style=style, hAlign="LEFT")


def ruled(rows: Sequence[Sequence[Any]], widths: Sequence[float], padding: float = 3) -> Table:
    pads = ("TOPPADDING", padding), ("BOTTOMPADDING", padding)
    return grid(rows, widths, *pads, ("LINEBELOW", 0.5, GRID))


def side_by_side(*columns: Any, width: float = WIDTH, gutter: float = GUTTER) -> Table:
    each = (width - gutter * (len(columns) - 1)) / len(columns)
    cells = [cell for column in columns for cell in ("", column)][1:]
    return grid([cells], ([gutter, each] * len(columns))[1:])


def callout(content: Sequence[Flowable], tone: str, width: float = WIDTH) -> Table:
    fill, edge = _TONES[tone]
    pads = ("LEFTPADDING", 8), ("RIGHTPADDING", 8), ("TOPPADDING", 4), ("BOTTOMPADDING", 5)
    return grid([[content]], [width], *pads, ("BACKGROUND", fill), ("LINEBEFORE", 2, edge, "butt"))


def heading(text: str, width: float = WIDTH) -> Table:
    rules = ("LINEBELOW", 0.75, RULE), ("BOTTOMPADDING", 3)
    return grid([[words(text, "heading")]], [width], *rules)


def height(page: Sequence[Flowable]) -> float:
    return float(sum(own.wrap(WIDTH, HEIGHT)[1] for own in page))
