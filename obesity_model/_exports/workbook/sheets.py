"""Write an Excel workbook's sheets.

Text never goes through `write`, which would run a name that starts with "=" as a formula.
"""

import math
from collections.abc import Sequence
from typing import Any

from xlsxwriter.worksheet import Worksheet

from obesity_model._figures.chart import ACCENT, GRID, INK, MUTED
from obesity_model._figures.table import Kind
from obesity_model._workload import checkpoint

# Excel's own limits.
_LONGEST_CELL, _LONGEST_URL, _TALLEST_ROW = 32_767, 2_079, 409
_WRAPPED = {"text_wrap": True, "valign": "top", "font_color": INK, "num_format": "@"}
_HEADER = {
    **_WRAPPED,
    "bold": True,
    "font_color": "#ffffff",
    "bg_color": ACCENT,
    "valign": "vcenter",
}
_STYLES: dict[str, dict[str, Any]] = {
    "text": _WRAPPED,
    "title": {**_WRAPPED, "bold": True, "font_size": 16},
    "heading": {**_WRAPPED, "bold": True, "font_size": 13, "font_color": ACCENT},
    "label": {**_WRAPPED, "bold": True},
    "muted": {**_WRAPPED, "font_color": MUTED},
    "warning": {**_WRAPPED, "bg_color": "#fdf3e1"},
    "link": {**_WRAPPED, "font_color": ACCENT, "underline": 1},
    "field": {**_WRAPPED, "bottom": 1, "bottom_color": GRID},
    "amount": {
        "valign": "top",
        "align": "center",
        "bottom": 1,
        "bottom_color": GRID,
        "num_format": "0.0###",
    },
    "verbatim": {"font_color": MUTED},
    "header": _HEADER,
    "number_header": {**_HEADER, "align": "right"},
}
_NUMBER_FORMATS: dict[Kind, str] = {
    "text": "@",
    "percent": "0.0%",
    "rate": "0.00%",
    "points": '+0.00" pp";-0.00" pp";0.00" pp"',
    "ratio": "0.00",
    # A share of some hundreds of draws cannot show certainty. It often ends in a half,
    # which Excel would round the other way from the page.
    "probability": '[>0.99]">99%";[<0.01]"<1%";0.0%',
    "people": "#,##0",
    "count": "#,##0.0",
    "number": "0",
}

SheetColumn = tuple[str, Kind, list[Any]]
"""A header, the kind of its cells, and the cells."""


def _stored(kind: Kind, value: float) -> float:
    """No number format can show a fraction as points."""
    return 100 * value if kind == "points" else value


def _widest(numbers: list[float]) -> str:
    """Excel shows "###" for a number that is wider than its column."""
    return f"{max(map(abs, filter(math.isfinite, numbers)), default=0):,.0f}"


class _YieldingSheet(Worksheet):  # type: ignore[misc]
    """Closing a workbook takes a second or more, and XlsxWriter has no public hook within it."""

    def _write_row(self, *row: Any, **options: Any) -> None:
        checkpoint()
        super()._write_row(*row, **options)


class StyledBook:
    """An XlsxWriter workbook with the product's styles, which takes two kinds of sheet."""

    def __init__(self, file: Any) -> None:
        self._file = file
        self.styles = {name: file.add_format(style) for name, style in _STYLES.items()}
        self.cells = {
            kind: file.add_format({"num_format": pattern, "indent": int(kind == "text")})
            for kind, pattern in _NUMBER_FORMATS.items()
        }
        rule = {"bottom": 1, "bottom_color": GRID, "valign": "top"}
        self.ruled = {
            kind: file.add_format({**rule, "num_format": pattern, "text_wrap": kind == "text"})
            for kind, pattern in _NUMBER_FORMATS.items()
        }

    def page(self, name: str, widths: Sequence[int]) -> "ProseSheet":
        """A sheet for reading, with columns of these widths in characters."""
        sheet = self._sheet(name)
        sheet.hide_gridlines(2)
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        return ProseSheet(self, sheet, widths)

    def table(self, name: str, about: Sequence[str], columns: Sequence[SheetColumn]) -> None:
        """Lines about the table, an empty row, and then columns with frozen, filtered headers."""
        sheet, top = self._sheet(name), len(about) + 1
        for row, line in enumerate(about):
            sheet.write_string(row, 0, line, self.styles["verbatim"])
        sheet.set_row(top, 64)
        for column, (header, kind, cells) in enumerate(columns):
            checkpoint()
            style, is_text = self.cells[kind], kind == "text"
            texts = [*header.split(), *set(cells)] if is_text else [header[:14], _widest(cells)]
            sheet.set_column(column, column, min(max(map(len, texts)), 50) + 4)
            sheet.write_string(top, column, header, self.styles["header"])
            for row, cell in enumerate(cells, top + 1):
                if is_text:
                    sheet.write_string(row, column, cell, style)
                elif math.isfinite(cell):
                    sheet.write_number(row, column, _stored(kind, cell), style)
        sheet.freeze_panes(top + 1, 0)
        sheet.repeat_rows(top)
        sheet.autofilter(top, 0, top + len(columns[0][2]), len(columns) - 1)

    def _sheet(self, name: str) -> Any:
        sheet = self._file.add_worksheet(name, worksheet_class=_YieldingSheet)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        return sheet


class ProseSheet:
    """A sheet for reading, written from the top down. Empty texts take no row."""

    def __init__(self, book: StyledBook, sheet: Any, widths: Sequence[int]) -> None:
        self._book, self._sheet, self._widths, self._row = book, sheet, widths, 0

    def skip(self) -> None:
        """Leave a row empty."""
        self._row += 1

    def section(self, title: str) -> None:
        """A heading, after an empty row."""
        self.skip()
        self.line(title, "heading")

    def line(self, text: str, style: str = "text", url: str = "") -> None:
        """A paragraph across all the columns."""
        if not text:
            return
        if len(self._widths) > 1:
            last = len(self._widths) - 1
            self._sheet.merge_range(self._row, 0, self._row, last, "", self._book.styles[style])
        self._write(0, text, style, url)
        self._end_row(len(text) / sum(self._widths), _STYLES[style].get("font_size", 11))

    def pair(self, label: str, text: str, url: str = "") -> None:
        """A label, and its text in the next column."""
        if text:
            self._write(0, label, "label")
            self._write(1, text[:_LONGEST_CELL], "text", url)
            self._end_row(max(len(label) / self._widths[0], len(text) / self._widths[1]))

    def verbatim(self, label: str, text: str, url: str = "") -> None:
        """Text to be copied whole. What one cell cannot hold goes on in the cells below."""
        self._write(0, label, "label")
        for start in range(0, len(text), _LONGEST_CELL):
            self._write(1, text[start : start + _LONGEST_CELL], "verbatim", url)
            # An empty neighbour would let the text run across the screen.
            self._write(2, " ", "verbatim")
            self._end_row(0)

    def header(self, labels: Sequence[str], texts: int) -> None:
        """The head of a small table. Its first `texts` columns hold words, the rest numbers."""
        for column, label in enumerate(labels):
            self._write(column, label, "header" if column < texts else "number_header")
        self._end_row(
            max(len(text) / width for text, width in zip(labels, self._widths, strict=False))
        )

    def record(self, cells: Sequence[str | float], *, header: bool = False) -> None:
        """A row of a small table, with a text or a plain number in each column."""
        for column, cell in enumerate(cells):
            if isinstance(cell, str):
                self._write(column, cell, "header" if header else "field")
            else:
                self._sheet.write_number(self._row, column, cell, self._book.styles["amount"])
        texts = zip(cells, self._widths, strict=True)
        self._end_row(max(len(cell) / width for cell, width in texts if isinstance(cell, str)))

    def figures(self, labels: Sequence[str], kind: Kind, values: Sequence[float]) -> None:
        """A row of labels and then figures of one kind. One that is not known is left blank."""
        sheet, ruled = self._sheet, self._book.ruled
        for column, label in enumerate(labels):
            sheet.write_string(self._row, column, label, ruled["text"])
        for column, value in enumerate(values, len(labels)):
            if math.isfinite(value):
                sheet.write_number(self._row, column, _stored(kind, value), ruled[kind])
            else:
                sheet.write_blank(self._row, column, None, ruled[kind])
        self._end_row(
            max(len(text) / width for text, width in zip(labels, self._widths, strict=False))
        )

    def _write(self, column: int, text: str, style: str, url: str = "") -> None:
        if url.lower().startswith(("http://", "https://")) and len(url) <= _LONGEST_URL:
            self._sheet.write_url(self._row, column, url)
            style = "link"
        self._sheet.write_string(self._row, column, text, self._book.styles[style])

    def _end_row(self, widths: float, size: int = 11) -> None:
        """Excel does not fit a merged row to its text, so the lines are estimated."""
        lines = max(1, math.ceil(widths * size / 11 * 1.05))
        self._sheet.set_row(self._row, min(1.36 * size * lines + 3, _TALLEST_ROW))
        self.skip()
