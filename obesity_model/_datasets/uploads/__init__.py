"""Read a user's own survey. Only aggregates are kept."""

from obesity_model._datasets.uploads.defaults import demographic_defaults
from obesity_model._datasets.uploads.headers import FIELDS, Kind, Layout, field_label
from obesity_model._datasets.uploads.options import Options
from obesity_model._datasets.uploads.packing import pack, unpack
from obesity_model._datasets.uploads.reader import (
    Upload,
    read_dataset,
    read_file,
    read_layout,
    read_upload,
)
from obesity_model._datasets.uploads.writing import file_tables, understood_table

__all__ = [
    "FIELDS",
    "Kind",
    "Layout",
    "Options",
    "Upload",
    "demographic_defaults",
    "field_label",
    "file_tables",
    "pack",
    "read_dataset",
    "read_file",
    "read_layout",
    "read_upload",
    "understood_table",
    "unpack",
]
