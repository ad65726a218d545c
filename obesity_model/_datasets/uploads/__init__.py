"""Read a user's own survey. Only aggregates are kept."""

from obesity_model._datasets.uploads.headers import FIELDS, Layout, field_label
from obesity_model._datasets.uploads.options import Options
from obesity_model._datasets.uploads.packing import pack, unpack
from obesity_model._datasets.uploads.reader import (
    Upload,
    read_dataset,
    read_file,
    read_layout,
    read_upload,
)

__all__ = [
    "FIELDS",
    "Layout",
    "Options",
    "Upload",
    "field_label",
    "pack",
    "read_dataset",
    "read_file",
    "read_layout",
    "read_upload",
    "unpack",
]
