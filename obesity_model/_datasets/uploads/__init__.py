"""Read a user's own survey. Only aggregates are kept.

`reader` leads: `formats` opens the files, `mapping` says what each column holds, `grid` loads those
columns, `records` or `table` turns them into survey rows, and `validation` and `plausibility` check
the result.
"""

from obesity_model._datasets.uploads.defaults import demographic_defaults
from obesity_model._datasets.uploads.formats import NamedFile
from obesity_model._datasets.uploads.headers import field_label
from obesity_model._datasets.uploads.mapping import FIELDS, Kind, Layout
from obesity_model._datasets.uploads.options import Options
from obesity_model._datasets.uploads.packing import answers_to, pack, unpack
from obesity_model._datasets.uploads.reader import (
    Upload,
    read_dataset,
    read_file,
    read_files,
    read_layout,
    read_upload,
)
from obesity_model._datasets.uploads.writing import file_tables, understood_table

__all__ = [
    "FIELDS",
    "Kind",
    "Layout",
    "NamedFile",
    "Options",
    "Upload",
    "answers_to",
    "demographic_defaults",
    "field_label",
    "file_tables",
    "pack",
    "read_dataset",
    "read_file",
    "read_files",
    "read_layout",
    "read_upload",
    "understood_table",
    "unpack",
]
