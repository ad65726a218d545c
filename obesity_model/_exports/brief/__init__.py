"""The two-page policy briefs, as PDFs made with no browser."""

import io
import threading
from collections.abc import Sequence
from datetime import date

from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import Flowable, Frame, KeepInFrame

from obesity_model._exports import notes
from obesity_model._exports.brief import look
from obesity_model._exports.brief.back import back_page
from obesity_model._exports.brief.comparison import comparison_back, comparison_front
from obesity_model._exports.brief.front import front_page
from obesity_model._figures.chart import ACCENT, MUTED
from obesity_model._figures.wording import area_name
from obesity_model._messages import Language
from obesity_model._service.projection import Projection
from obesity_model._workload import heavy

# Every document is given its glyphs through one shared reader of the font file.
_EMBEDDING = threading.Lock()


def brief(say: Language, projection: Projection, address: str, category: str = "obese") -> bytes:
    """One scenario, told in one indicator. `address` is the link that restores it."""
    projection.require_one_area()
    heavy("export")
    pages = front_page(say, projection, category), back_page(say, projection, address)
    return _document(say, f"{notes.title(say, projection)} · {area_name(projection)}", pages)


def comparison_brief(say: Language, compared: Sequence[Projection], address: str) -> bytes:
    """One or more scenarios that differ only in their policies, levers and costs."""
    compared[0].require_one_area()
    heavy("export")
    pages = comparison_front(say, compared), comparison_back(say, compared, address)
    title = f"{notes.comparison_title(say, compared)} · {area_name(compared[0])}"
    return _document(say, title, pages)


def _document(say: Language, title: str, pages: Sequence[list[Flowable]]) -> bytes:
    content = io.BytesIO()
    canvas = Canvas(content, pagesize=look.PAGE, lang=say.code, initialFontName=look.REGULAR)
    canvas.setTitle(title)
    canvas.setSubject(say("brief.kind"))
    canvas.setAuthor("")
    canvas.setCreator("obesity-model")
    canvas.setViewerPreference("DisplayDocTitle", "true")
    for number, page in enumerate(pages, 1):
        _margins(canvas, say, say("brief.page", number=number, total=len(pages)))
        _body(canvas, page)
        canvas.showPage()
    with _EMBEDDING:
        canvas.save()
    return content.getvalue()


def _margins(canvas: Canvas, say: Language, page: str) -> None:
    (width, height), left, right = look.PAGE, look.MARGIN, look.MARGIN + look.WIDTH
    today = date.today()
    month = say("brief.months").split()[today.month - 1]
    canvas.setFillColor(ACCENT)
    canvas.rect(0, height - 8, width, 8, stroke=0, fill=1)
    canvas.setFont(look.BOLD, 8.5)
    canvas.drawString(left, height - 36, say("brief.kind").upper(), charSpace=0.7)
    canvas.setFillColor(MUTED)
    canvas.setFont(look.REGULAR, 8.5)
    dated = say("brief.date", day=today.day, month=month, year=today.year)
    canvas.drawRightString(right, height - 36, dated)
    canvas.setFont(look.REGULAR, 7.5)
    canvas.drawString(left, 26, say("brief.footer"))
    canvas.drawRightString(right, 26, page)


def _body(canvas: Canvas, page: list[Flowable]) -> None:
    """Each page fits itself; should one still be too long, it is scaled rather than cut."""
    frame = Frame(look.MARGIN, look.FOOT, look.WIDTH, look.HEIGHT, 0, 0, 0, 0)
    frame.addFromList([KeepInFrame(look.WIDTH, look.HEIGHT, page, mode="shrink")], canvas)
