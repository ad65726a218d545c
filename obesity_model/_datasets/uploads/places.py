"""Turn the areas that a survey names into a tree and its codes."""

import difflib
import re
import unicodedata
from collections.abc import Sequence

import pandas as pd

from obesity_model._datasets.colombia import built_in
from obesity_model._datasets.colombia_source import COUNTRY
from obesity_model._datasets.uploads import labels, limits
from obesity_model._datasets.uploads.departments import (
    area_key,
    colombian_area,
    colombian_spellings,
    department_codes,
    department_of_municipality,
)
from obesity_model._datasets.uploads.formats import FileSheet
from obesity_model._datasets.uploads.grid import CellGrid
from obesity_model._datasets.uploads.headers import candidates, meaning
from obesity_model._datasets.uploads.labels import Labels
from obesity_model._datasets.uploads.numerals import is_no_answer
from obesity_model._datasets.uploads.profiles import profile_of
from obesity_model._datasets.uploads.validation import check_areas
from obesity_model._datasets.uploads.words import EVERYONE
from obesity_model._messages.errors import quoted
from obesity_model._vocabulary import fold

_ROOT = ("total", "Total", "")
_COLUMNS = ["area", "name", "parent"]
_WHOLE = {*EVERYONE, "nacional", "national", "total nacional"}
_COUNTRY_NUMBER = "170"
_NO_DEPARTMENT = ("0", "98", "999")
_DEPARTMENT_HEADER = re.compile("dep|dpto|dane")


def _spellings(areas: pd.DataFrame) -> dict[str, str]:
    """Codes by key. A name that two areas share identifies neither."""
    names = areas["name"].map(area_key)
    unique = ~names.duplicated(keep=False)
    known = dict(zip(names[unique], areas["area"][unique], strict=True))
    return known | {area_key(area): area for area in areas["area"]}


def names_another_country(sheet: FileSheet) -> bool:
    """By a column of countries, since Amazonas, Bolívar and Sucre are not only Colombian."""
    profile = profile_of(sheet.headers)
    found = candidates(sheet.headers) | (profile.columns_in(sheet.headers) if profile else {})
    columns = sheet.sample(found["country"]) if "country" in found else []
    keys = {area_key(text) for column in columns for text in column} - {""}
    return bool(keys) and not any(
        k == _COUNTRY_NUMBER or colombian_area(k) == COUNTRY for k in keys
    )


class SurveyPlaces:
    """The areas of a survey's sheets. `is_colombian` says whether they are read as Colombia's."""

    def __init__(self, grids: Sequence[CellGrid], *, is_one_wave: bool) -> None:
        self._grids, self._options = grids, grids[0].options
        # With several waves, numbers under `area` may well be a population's own areas.
        self._expects_colombia = self._options.areas != "own" and (
            is_one_wave or self._options.use == "add" or self._options.areas != "auto"
        )
        for grid in grids:
            if "area" in grid and self._options.areas != "own":
                self._sum_municipalities(grid)
                self._settle_numbers(grid)
        texts = [text for grid in grids for text in _area_texts(grid) if text]
        named = {area_key(text): unicodedata.normalize("NFC", text) for text in reversed(texts)}
        self._has_whole = not _WHOLE.isdisjoint(named)
        self.named = {key: text for key, text in sorted(named.items()) if key not in _WHOLE}
        """The first spelling of each area, apart from the whole population."""
        # Most, not all, so that a mistyped department is refused and not taken for a new area.
        known = sum(bool(colombian_area(text)) for text in self.named.values())
        is_coded_abroad = any(_is_foreign_layout(grid) for grid in grids) and all(
            map(str.isdigit, self.named)
        )
        self.is_colombian = known > len(self.named) / 2 and not is_coded_abroad
        if self._options.areas != "auto":
            self.is_colombian = self._options.areas != "own"

    @property
    def could_be_colombia(self) -> bool:
        """Without areas, a survey could be of the whole country, unless its layout is foreign."""
        if self.named or self._options.areas != "auto":
            return self.is_colombian
        return not any(map(_is_foreign_layout, self._grids))

    def _sum_municipalities(self, grid: CellGrid) -> None:
        texts = _area_texts(grid)
        departments = [None if colombian_area(t) else department_of_municipality(t) for t in texts]
        pairs = zip(texts, departments, strict=True)
        strays = sum(bool(text) and not code and not colombian_area(text) for text, code in pairs)
        if sum(map(bool, departments)) <= 10 * strays:
            return
        header = grid.mapping["area"]
        if not self._expects_colombia and meaning(header) != "municipality":
            grid.note("uploads.assumed_separate_municipalities", column=quoted(header))
            return
        grid.note("uploads.assumed_municipalities", column=quoted(header))
        _rename(grid, departments)

    def _settle_numbers(self, grid: CellGrid) -> None:
        """ENSIN 2015 numbers the departments 1-33, and twelve of those are others' DANE codes."""
        texts, codes = _area_texts(grid), department_codes()
        keys = [area_key(text) for text in texts]
        numbers = {int(key[:9]) for key in keys if key.isdecimal() and key not in _NO_DEPARTMENT}
        if self._options.areas == "numbered":
            _number_departments(grid, keys)
            return
        if not numbers or max(numbers) > len(codes) or _is_foreign_layout(grid):
            return
        is_department = bool(_DEPARTMENT_HEADER.search(fold(grid.mapping["area"])))
        is_full = len(numbers) > len(codes) - 3 and max(numbers) == len(codes)
        if strays := sorted(numbers - set(map(int, codes))):
            if (is_department and is_full) or (
                self._expects_colombia and (is_department or is_full)
            ):
                column = grid.header("area")
                raise grid.sheet.error(
                    "uploads.not_dane_codes", "areas", column=column, value=strays[0]
                )
        elif self._options.areas == "auto" and not any(text[:1] in "0=" for text in texts if text):
            number, names = min(numbers), built_in().tree.names
            read, other = names[f"{number:02}"], names[codes[number - 1]]
            values = {"value": number, "read": read, "other": other}
            grid.warn("uploads.doubt_dane_codes", column=grid.header("area"), **values)

    def tree(self) -> pd.DataFrame:
        """The table of areas for a survey that comes without one."""
        named, grid = dict(self.named), self._grids[0]
        limits.require_within(len(named), limits.MAX_AREAS, "uploads.limit_areas")
        if not named:
            return pd.DataFrame([_ROOT], columns=_COLUMNS)
        if self.is_colombian:
            grid.note("uploads.assumed_colombian")
            tree, areas = built_in().tree, built_in().areas
            for part in self._grids:
                area_codes(part, areas, colombian=True)
            codes = {code for text in named.values() if (code := colombian_area(text))}
            if len(codes) > 1 and (codes >= set(tree.leaves) or not codes <= set(tree.leaves)):
                wanted = {above for code in codes for above in tree.lineage(code)}
                return areas[areas["area"].isin(wanted)]
            named = {code: tree.names[code] for code in sorted(codes)}
        if len(named) == 1 and (not self._has_whole or COUNTRY in named):
            return pd.DataFrame([(*named.popitem(), "")], columns=_COLUMNS)
        grid.note("uploads.assumed_root", count=len(named))
        rows = [_ROOT, *((*area, _ROOT[0]) for area in named.items())]
        return pd.DataFrame(rows, columns=_COLUMNS)


def _is_foreign_layout(grid: CellGrid) -> bool:
    """A DHS file that says which country it is from has been judged by that already."""
    profile = grid.profile
    if profile is None or profile.is_colombian:
        return False
    has_country = "country" in profile.columns_in(grid.sheet.headers)
    return not has_country or ("area" in grid and all(map(str.isdigit, grid.texts("area"))))


def _is_of_people(grid: CellGrid) -> bool:
    return "bmi" in grid or "body_weight" in grid


def _number_departments(grid: CellGrid, keys: Sequence[str]) -> None:
    """Turn the numbers 1-33 into DANE's codes, in the order of those codes."""
    by_number = {str(number): code for number, code in enumerate(department_codes(), 1)}
    unknown = [key.isdecimal() and key not in by_number for key in keys]
    grid.refuse("area", grid.by_row("area", unknown), "uploads.not_numbered", "areas")
    grid.note("uploads.assumed_numbered", column=grid.header("area"))
    _rename(grid, [by_number.get(key) for key in keys])


def _area_texts(grid: CellGrid) -> list[str]:
    """Each distinct area, "" for one that a person did not give."""
    if "area" not in grid:
        return []
    is_of_people = _is_of_people(grid)
    texts = [
        "" if is_of_people and is_no_answer(t) and len(t) > 2 else t for t in grid.texts("area")
    ]
    return [grid.renamed_areas.get(text, text) for text in texts]


def _rename(grid: CellGrid, departments: list[str | None]) -> None:
    pairs = zip(grid.texts("area"), departments, strict=True)
    grid.renamed_areas |= {text: code for text, code in pairs if code}


def read_areas(grid: CellGrid) -> pd.DataFrame:
    """A sheet of areas. A parent without a row gets one, and several top areas get a root."""

    def column(field: str) -> list[str]:
        if field not in grid:
            return [""] * len(grid.rows)
        return [unicodedata.normalize("NFC", t) for t in grid.by_row(field, grid.texts(field))]

    limits.require_within(len(grid.rows), limits.MAX_AREAS, "uploads.limit_areas")
    areas = pd.DataFrame({field: column(field) for field in _COLUMNS}, index=grid.rows)
    grid.refuse("area", (areas["area"] == "").to_numpy(), "uploads.blank_label")
    grid.refuse("area", areas["area"].map(area_key).duplicated().to_numpy(), "uploads.area_twice")
    areas["name"] = areas["name"].where(areas["name"] != "", areas["area"])
    known = _spellings(areas) | {"": ""}
    added = []
    for parent in areas["parent"]:
        if area_key(parent) not in known:
            known[area_key(parent)] = parent
            added.append((parent, parent, ""))
            grid.note("uploads.assumed_parent", value=quoted(parent))
    areas["parent"] = [known[area_key(parent)] for parent in areas["parent"]]
    areas = pd.concat([pd.DataFrame(added, columns=_COLUMNS, index=[0] * len(added)), areas])
    if (tops := int((areas["parent"] == "").sum())) > 1:
        grid.note("uploads.assumed_root", count=tops)
        areas["parent"] = areas["parent"].replace("", _ROOT[0])
        areas = pd.concat([pd.DataFrame([_ROOT], columns=_COLUMNS), areas])
    check_areas(areas)
    return areas


def area_codes(grid: CellGrid, areas: pd.DataFrame, *, colombian: bool) -> Labels:
    """Each row's area, "" where it is missing."""
    root = areas["area"][areas["parent"] == ""].iloc[0]
    if "area" not in grid:
        return labels.whole(grid, root)
    known = dict.fromkeys(_WHOLE, root) | _spellings(areas) | {"": ""}
    texts = _area_texts(grid)
    keys = [area_key(text) for text in texts]
    if colombian:
        present = set(areas["area"])
        spellings = colombian_spellings() | dict(zip(keys, map(colombian_area, texts), strict=True))
        known |= {key: code for key, code in spellings.items() if code in present}
    if colombian and _is_of_people(grid):
        known = dict.fromkeys(_NO_DEPARTMENT, "") | known
    for code, key in enumerate(keys):
        if key not in known:
            nearest = known[next(iter(difflib.get_close_matches(key[:100], known)), "total")]
            name = areas["name"][areas["area"] == (nearest or root)].iloc[0]
            faulty = grid.codes["area"] == code
            if colombian:
                grid.refuse("area", faulty, "uploads.not_colombian", "areas", name=quoted(name))
            grid.refuse("area", faulty, "uploads.unknown_area", name=quoted(name))
    return grid.by_row("area", [known[key] for key in keys])
