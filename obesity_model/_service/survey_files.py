"""What the page and the command line need in order to read a user's survey."""

from obesity_model._datasets.added_waves import FIRST_ADDED_YEAR
from obesity_model._datasets.areas import Areas
from obesity_model._datasets.colombia import built_in, stand_alone
from obesity_model._datasets.dataset import Dataset
from obesity_model._datasets.uploads import (
    FIELDS,
    Kind,
    Layout,
    NamedFile,
    Options,
    Upload,
    answers_to,
    demographic_defaults,
    field_label,
    file_tables,
    limits,
    pack,
    read_file,
    read_files,
    read_layout,
    understood_table,
    unpack,
)
from obesity_model._datasets.uploads.records.cells import HISTOGRAM_BMI, BmiHistogram
from obesity_model._datasets.uploads.records.growth import ADULT_CUTOFFS

__all__ = [
    "ADULT_CUTOFFS",
    "FIELDS",
    "FIRST_ADDED_YEAR",
    "HISTOGRAM_BMI",
    "Areas",
    "BmiHistogram",
    "Dataset",
    "Kind",
    "Layout",
    "NamedFile",
    "Options",
    "Upload",
    "answers_to",
    "built_in",
    "demographic_defaults",
    "field_label",
    "file_tables",
    "limits",
    "pack",
    "read_file",
    "read_files",
    "read_layout",
    "stand_alone",
    "understood_table",
    "unpack",
]
