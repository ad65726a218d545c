"""The tree of areas: a country, its regions and their departments."""

import difflib

import pandas as pd

from obesity_model._messages.errors import InputError, quoted
from obesity_model._vocabulary import fold


class Areas:
    def __init__(self, table: pd.DataFrame) -> None:
        self.names: dict[str, str] = dict(zip(table["area"], table["name"], strict=True))
        self.parents: dict[str, str] = dict(zip(table["area"], table["parent"], strict=True))
        self.children: dict[str, list[str]] = {area: [] for area in self.names}
        for area, parent in self.parents.items():
            if parent:
                self.children[parent].append(area)
            else:
                self.root = area
        self.leaves = self.leaves_of(self.root)
        self.regions = tuple(area for area in self.children[self.root] if self.children[area])

    def leaves_of(self, area: str) -> tuple[str, ...]:
        """The smallest areas that make up an area."""
        children = self.children[area]
        return tuple(leaf for child in children for leaf in self.leaves_of(child)) or (area,)

    def lineage(self, area: str) -> tuple[str, ...]:
        """An area and those above it, nearest first."""
        parent = self.parents[area]
        return (area, *self.lineage(parent)) if parent else (area,)

    def level(self, area: str) -> str:
        if area == self.root:
            return "country"
        return "region" if self.children[area] else "department"

    def find(self, typed: str, field: str = "area") -> str:
        """The code of an area given by code or name, whatever its case, accents or zeros."""
        if typed in self.names:
            return typed
        spellings = {fold(name): area for area, name in self.names.items()}
        spellings |= {fold(area).lstrip("0"): area for area in self.names}
        wanted = fold(typed).lstrip("0")
        if wanted in spellings:
            return spellings[wanted]
        close = difflib.get_close_matches(wanted, spellings, n=1)
        nearest = spellings[close[0]] if close else self.root
        raise InputError(
            "scenario.unknown_area",
            field=field,
            value=quoted(typed),
            code=nearest,
            name=self.names[nearest],
        )
