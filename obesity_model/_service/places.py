"""What the page, the map and the sentences need to know of a dataset's areas."""

from obesity_model._datasets.areas import Areas
from obesity_model._datasets.colombia import built_in
from obesity_model._datasets.dataset import Dataset
from obesity_model._datasets.paper_layout import BOGOTA_DEPARTMENT

__all__ = ["BOGOTA_DEPARTMENT", "Areas", "Dataset", "colombian_tree"]


def colombian_tree() -> Areas:
    """The country, its regions and its departments."""
    return built_in().tree
