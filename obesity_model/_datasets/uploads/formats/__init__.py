"""Files' bytes as sheets of cells, whatever their format."""

from obesity_model._datasets.uploads.formats.opening import NamedFile, open_sheets
from obesity_model._datasets.uploads.formats.sheet import FileSheet

__all__ = ["FileSheet", "NamedFile", "open_sheets"]
