"""Tell the rows around a table that are not part of it. A row is its cells by field."""

from collections.abc import Mapping, Set

from obesity_model._datasets.uploads.headers import cell_text
from obesity_model._datasets.uploads.numerals import is_number, readings
from obesity_model._vocabulary import fold


def is_units(row: Mapping[str, object]) -> bool:
    """A row below the header that names each column's unit."""
    return "year" in row and not any(map(is_number, row.values()))


def is_note(row: Mapping[str, object], leftmost: str, measures: Set[str]) -> bool:
    """A source, a remark or a grand total. `measures` are the fields that hold quantities."""
    texts = [fold(cell_text(cell)) for cell in row.values()]
    if not measures & set(row):
        return sum(map(bool, texts)) == 1 < len(texts) and " " in "".join(texts)
    if "year" in row and {"total", "totales", "total general"} & set(texts):
        return not any(1800 <= year <= 2200 for year in readings(row["year"]))
    if any(is_number(row[field]) for field in measures & set(row)):
        # "Source: DANE, 2015" puts a number in the second column, whatever that holds.
        return sum(map(bool, texts)) <= 2 < len(texts) - 1 and not is_number(row[leftmost])
    labelled = any(character.isdigit() for character in str(row.get("age_group", "")))
    is_full = labelled and is_number(row.get("year", 0))
    return not is_full and not is_number(row[leftmost])
