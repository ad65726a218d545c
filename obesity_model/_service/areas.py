"""A dataset's areas, as the page, the figures, Python and the API need them."""

from obesity_model._datasets.areas import Areas
from obesity_model._datasets.capitals import department_capitals
from obesity_model._datasets.colombia import built_in
from obesity_model._datasets.dataset import Dataset
from obesity_model._datasets.paper_layout import BOGOTA_DEPARTMENT
from obesity_model._service.projection import Projection

__all__ = ["BOGOTA_DEPARTMENT", "Areas", "Dataset", "area_rows", "capitals", "colombian_tree"]


def colombian_tree() -> Areas:
    """The country, its regions and its departments."""
    return built_in().tree


def capitals(dataset: Dataset) -> dict[str, str]:
    """Each department's capital by area code, for searching by it; none outside Colombia."""
    return department_capitals() if dataset.is_colombian else {}


def area_rows(projection: Projection) -> list[dict[str, str | None]]:
    """Each area's code, name, level and parent. The root has no parent."""
    tree = projection.tree
    return [
        {
            "area": area,
            "name": name,
            "level": tree.level(area),
            "parent": tree.parents[area] or None,
        }
        for area, name in tree.names.items()
    ]
