"""The areas of a projection's data, as Python and the API list them."""

from obesity_model._service.projection import Projection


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
