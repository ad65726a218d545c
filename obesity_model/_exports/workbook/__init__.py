"""Results, settings and sources as Excel workbooks: of one scenario, and of a comparison."""

import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import xlsxwriter

from obesity_model._exports import notes
from obesity_model._exports.workbook import inputs, summary, tables
from obesity_model._exports.workbook.sheets import StyledBook
from obesity_model._messages import Language
from obesity_model._service.projection import Projection
from obesity_model._workload import heavy

__all__ = ["comparison_workbook", "workbook"]


def workbook(say: Language, projection: Projection, address: str) -> bytes:
    """One scenario. `address` is the link that restores it."""
    projection.require_one_area()
    content = io.BytesIO()
    with _book(content, notes.title(say, projection)) as book:
        summary.add_summary(say, book, projection)
        inputs.add_scenario(say, book, [projection], address)
        inputs.add_policies(say, book, [projection])
        tables.add_result_tables(say, book, projection)
        inputs.add_assumptions(say, book, [projection])
        inputs.add_notes(say, book, [projection])
    return content.getvalue()


def comparison_workbook(say: Language, compared: Sequence[Projection], address: str) -> bytes:
    """One or more scenarios that differ only in their policies, levers and costs."""
    compared[0].require_one_area()
    content = io.BytesIO()
    with _book(content, notes.comparison_title(say, compared)) as book:
        tables.add_comparison_tables(say, book, compared)
        inputs.add_scenario(say, book, compared, address)
        inputs.add_policies(say, book, compared)
        inputs.add_assumptions(say, book, compared)
        inputs.add_notes(say, book, compared)
    return content.getvalue()


@contextmanager
def _book(content: io.BytesIO, title: str) -> Iterator[StyledBook]:
    heavy("export")
    file = xlsxwriter.Workbook(content, {"in_memory": True})
    file.set_properties({"title": title})
    yield StyledBook(file)
    file.close()
