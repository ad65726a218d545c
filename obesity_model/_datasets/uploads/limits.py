"""How much a user's file may hold."""

from obesity_model._messages import InputError
from obesity_model._messages.language import Count

MEGABYTE = 1_000_000
MAX_BYTES = 100 * MEGABYTE
MAX_UNPACKED_BYTES = 500 * MEGABYTE
MAX_ARCHIVE_BYTES = 300 * MEGABYTE
MAX_WORKBOOK_CELLS = 12_000_000
MAX_SHEETS = 50
MAX_ROWS = 1_200_000
MAX_LINE_LENGTH = 120_000
MAX_TABLE_ROWS = 200_000
MAX_AREAS = 400
MAX_WAVES = 20
MAX_MODEL_CELLS = 250_000
MAX_NAME_LENGTH = 100
SURVEY_YEARS = (1950, 2049)
DATA_ENDINGS = (
    ".csv",
    ".tsv",
    ".txt",
    ".xlsx",
    ".xls",
    ".sav",
    ".zsav",
    ".dta",
    ".xpt",
    ".sas7bdat",
)
"""What is read from an archive. A file given by itself may have any name."""


def require_within(amount: float, limit: int, what: str) -> None:
    """`what` is the key of the message that names the things counted and the remedy."""
    if amount > limit:
        raise InputError(what, limit=Count(limit))


def require_megabytes(size: int, limit: int, what: str) -> None:
    """As `require_within`, for bytes, with the limit told in megabytes."""
    require_within(size / MEGABYTE, limit // MEGABYTE, what)
