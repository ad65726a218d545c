"""Turn the areas that a file names into a tree and its codes."""

import difflib
import re
import unicodedata
from functools import cache
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from obesity_model._datasets.colombia import built_in
from obesity_model._datasets.colombia_source import COUNTRY
from obesity_model._datasets.paper_layout import BOGOTA_DEPARTMENT
from obesity_model._datasets.uploads import limits
from obesity_model._datasets.uploads.grid import Grid
from obesity_model._datasets.uploads.headers import candidates, cell_text
from obesity_model._datasets.uploads.labels import EVERYONE
from obesity_model._datasets.uploads.sheets import Sheet
from obesity_model._datasets.uploads.validation import check_areas
from obesity_model._messages.errors import quoted
from obesity_model._vocabulary import fold

_ROOT = ("total", "Total", "")
_COLUMNS = ["area", "name", "parent"]
_WHOLE = {*EVERYONE, "nacional", "national", "total nacional"}
_COUNTRY_ROWS = 200
_COLOMBIA = {"colombia", "col", "co", "170"}
_COLOMBIAN_SPELLINGS = {
    BOGOTA_DEPARTMENT: ("bogota", "bogota dc", "bogota distrito capital", "santafe de bogota"),
    "44": ("guajira",),
    "54": ("norte santander", "n de santander"),
    "76": ("valle",),
    "88": (
        "san andres",
        "san andres providencia y santa catalina",
        "archipielago de san andres providencia y santa catalina",
    ),
    COUNTRY: ("col",),
}


def _key(text: str) -> str:
    """What two spellings of one area have in common."""
    folded = fold(text)
    if number := re.fullmatch(r"""(?:'|=")?0*(\d+?)(?:[.,]0+)?"?""", folded):
        return number[1]
    return " ".join(re.sub(r"[.,_-]", " ", folded).split()) or folded


def _spellings(areas: pd.DataFrame) -> dict[str, str]:
    """Codes by key. A name that two areas share identifies neither."""
    names = areas["name"].map(_key)
    unique = ~names.duplicated(keep=False)
    known = dict(zip(names[unique], areas["area"][unique], strict=True))
    return known | {_key(area): area for area in areas["area"]}


@cache
def _colombian() -> dict[str, str]:
    known = _spellings(built_in().areas)
    known |= {name: code for code, names in _COLOMBIAN_SPELLINGS.items() for name in names}
    for name, code in list(known.items()):
        if code.isdigit():
            # DANE's tables also write "05 - Antioquia" and, in five digits, "05000".
            spellings = (f"{code} {name}", f"{int(code)} {name}", f"{int(code)}000")
            known |= dict.fromkeys(spellings, code)
    return known


def names_another_country(sheet: Sheet) -> bool:
    """By a column of countries, since Amazonas, Bolívar and Sucre are not only Colombian."""
    columns = [sheet.headers.index(name) for name in candidates(sheet.headers).get("country", [])]
    rows = islice(sheet.body(), _COUNTRY_ROWS if columns else 0)
    keys = {_key(cell_text(row[at])) for row in rows for at in columns if at < len(row)} - {""}
    return bool(keys) and not keys & _COLOMBIA


def _named(grid: Grid) -> dict[str, str]:
    """The first spelling of each area in the file, apart from the whole population."""
    texts = grid.texts("area") if "area" in grid else []
    named = {_key(text): unicodedata.normalize("NFC", text) for text in reversed(texts) if text}
    return {key: text for key, text in sorted(named.items()) if key not in _WHOLE}


def are_colombian(grid: Grid) -> bool:
    """Most, not all, so that a mistyped department is refused and not taken for a new area."""
    if grid.options.areas != "auto":
        return grid.options.areas == "colombian"
    named = _named(grid)
    return sum(key in _colombian() for key in named) > len(named) / 2


def names_areas(grid: Grid) -> bool:
    return bool(_named(grid))


def areas_named_in(grid: Grid) -> pd.DataFrame:
    """The tree for a survey that comes without a table of areas."""
    named = _named(grid)
    limits.require_within(len(named), limits.MAX_AREAS, "uploads.limit_areas")
    if not named:
        return pd.DataFrame([_ROOT], columns=_COLUMNS)
    if are_colombian(grid):
        grid.note("uploads.assumed_colombian")
        tree = built_in().tree
        codes = set(area_codes(grid, built_in().areas, colombian=True)) - {""}
        if not any(_colombian()[key] == COUNTRY for key in named):
            codes -= {COUNTRY}
        if len(codes) > 1 and (codes >= set(tree.leaves) or not codes <= set(tree.leaves)):
            wanted = {above for code in codes for above in tree.lineage(code)}
            return built_in().areas[built_in().areas["area"].isin(wanted)]
        named = {code: tree.names[code] for code in sorted(codes)}
    whole = any(_key(text) in _WHOLE for text in grid.texts("area"))
    if len(named) == 1 and (not whole or COUNTRY in named):
        return pd.DataFrame([(*named.popitem(), "")], columns=_COLUMNS)
    grid.note("uploads.assumed_root", count=len(named))
    return pd.DataFrame([_ROOT, *((*area, _ROOT[0]) for area in named.items())], columns=_COLUMNS)


def read_areas(grid: Grid) -> pd.DataFrame:
    """A sheet of areas. A parent without a row gets one, and several top areas get a root."""

    def column(field: str) -> list[str]:
        if field not in grid:
            return [""] * len(grid.rows)
        return [unicodedata.normalize("NFC", t) for t in grid.spread(field, grid.texts(field))]

    limits.require_within(len(grid.rows), limits.MAX_AREAS, "uploads.limit_areas")
    areas = pd.DataFrame({field: column(field) for field in _COLUMNS}, index=grid.rows)
    grid.refuse("area", (areas["area"] == "").to_numpy(), "uploads.blank_label")
    grid.refuse("area", areas["area"].map(_key).duplicated().to_numpy(), "uploads.area_twice")
    areas["name"] = areas["name"].where(areas["name"] != "", areas["area"])
    known = _spellings(areas) | {"": ""}
    added = []
    for parent in areas["parent"]:
        if _key(parent) not in known:
            known[_key(parent)] = parent
            added.append((parent, parent, ""))
            grid.note("uploads.assumed_parent", value=quoted(parent))
    areas["parent"] = [known[_key(parent)] for parent in areas["parent"]]
    areas = pd.concat([pd.DataFrame(added, columns=_COLUMNS, index=[0] * len(added)), areas])
    if (tops := int((areas["parent"] == "").sum())) > 1:
        grid.note("uploads.assumed_root", count=tops)
        areas["parent"] = areas["parent"].replace("", _ROOT[0])
        areas = pd.concat([pd.DataFrame([_ROOT], columns=_COLUMNS), areas])
    check_areas(areas)
    return areas


def area_codes(grid: Grid, areas: pd.DataFrame, *, colombian: bool) -> NDArray[Any]:
    """Each row's area, "" where it is missing."""
    root = areas["area"][areas["parent"] == ""].iloc[0]
    if "area" not in grid:
        return np.full(len(grid.rows), root, dtype=object)
    known = dict.fromkeys(_WHOLE, root) | _spellings(areas) | {"": ""}
    if colombian:
        present = set(areas["area"])
        known |= {key: code for key, code in _colombian().items() if code in present}
    keys = [_key(text) for text in grid.texts("area")]
    for code, key in enumerate(keys):
        if key not in known:
            nearest = known[next(iter(difflib.get_close_matches(key[:100], known)), "total")]
            name = areas["name"][areas["area"] == (nearest or root)].iloc[0]
            faulty = grid.codes["area"] == code
            if colombian:
                grid.refuse("area", faulty, "uploads.not_colombian", "areas", name=quoted(name))
            grid.refuse("area", faulty, "uploads.unknown_area", name=quoted(name))
    return grid.spread("area", [known[key] for key in keys])
