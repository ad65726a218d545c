"""Sexes, zones and SES groups as people write and code them.

Each function gives one label for each row, and "" where it is unknown. A table must name every
row's group. Among records (`of_people`), a code for no answer or a rare stray label is unknown.
"""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from obesity_model._datasets.uploads.grid import CellGrid
from obesity_model._datasets.uploads.headers import cell_text
from obesity_model._datasets.uploads.numerals import LabelledCode, is_no_answer
from obesity_model._datasets.uploads.words import (
    QUARTILES,
    QUINTILE_WORDS,
    SES_WORDS,
    SEX_WORDS,
    bare_word,
    rank_named,
    zone_named,
)
from obesity_model._messages.errors import quoted
from obesity_model._vocabulary import ALL, SES_GROUPS, ZONES, fold

Labels = NDArray[Any]

_UNREAD = "?"
_NO_ANSWER_CODE = re.compile(r"-\d+|7{2,}|8+|9+\d?")
_RARE = 0.05
_OTHER_SEXES = (*"34567", "other", "otro", "outro", "intersex", "non-binary", "no binario")
_RANKED = {
    "groups": SES_GROUPS,
    "quartiles": QUARTILES,
    "quintiles": ("lower", "lower", "middle", "higher", "higher"),
}
_SCALE_WORDS = {"quintiles": "quintil", "quartiles": "[cq]uartil", "groups": "ter[tc]il"}
_ENDS = {
    "first": {"poorest", "lowest", "mas bajo", "mas pobre", "mas pobres"},
    "last": {"richest", "highest", "mas alto", "mas rico", "mas ricos"},
}


def whole(grid: CellGrid, label: str = ALL) -> Labels:
    """The same label for every row."""
    return np.full(len(grid.rows), label, dtype=object)


def words_of(grid: CellGrid, field: str, *, of_people: bool) -> list[str]:
    """Each distinct cell as a bare word."""
    words = [bare_word(text) for text in grid.texts(field)]
    if not of_people:
        return words
    return ["" if is_no_answer(word) or _NO_ANSWER_CODE.fullmatch(word) else word for word in words]


def _share(grid: CellGrid, field: str, words: list[str], wanted: set[str]) -> float:
    return float(grid.by_row(field, [word in wanted for word in words]).mean())


def _labelled(
    grid: CellGrid, field: str, labels: list[str], problem: str, *, of_people: bool
) -> Labels:
    """Labels by row. Those that could not be read are refused, unless they are few people's."""
    unread = grid.by_row(field, [label == _UNREAD for label in labels])
    if not of_people or unread.mean() > _RARE:
        grid.refuse(field, unread, problem)
    if unread.any():
        cells = zip(grid.cells[field], labels, strict=True)
        strays = [quoted(cell_text(cell)) for cell, label in cells if label == _UNREAD]
        grid.note(
            "uploads.assumed_unknown", column=grid.header(field), values=", ".join(strays[:5])
        )
    return grid.by_row(field, ["" if label == _UNREAD else label for label in labels])


def sexes(grid: CellGrid, *, of_people: bool = False) -> Labels:
    """Codes 1 and 2 are men and women, unless the options say otherwise."""
    if "sex" not in grid:
        return whole(grid, grid.profile.sex if grid.profile and grid.profile.sex else ALL)
    words = words_of(grid, "sex", of_people=of_people)
    if of_people and {"1", "2"} <= set(words) and _share(grid, "sex", words, {"0"}) <= _RARE:
        words = ["" if word == "0" else word for word in words]
    known = SEX_WORDS | _sex_codes(grid, set(words))
    if of_people:
        known |= dict.fromkeys(_OTHER_SEXES, "")
    for doubtful in sorted(set(words) & {"m", "0", "1", "2"} - set(known)):
        faulty = grid.by_row("sex", [word == doubtful for word in words])
        grid.refuse("sex", faulty, "uploads.ambiguous_sex", "male")
    labels = [known.get(word, _UNREAD) for word in words]
    return _labelled(grid, "sex", labels, "uploads.bad_sex", of_people=of_people)


def _sex_codes(grid: CellGrid, seen: set[str]) -> dict[str, str]:
    male = grid.options.male
    if male in ("m", "h"):
        return {"m": "male" if male == "m" else "female"}
    if male != "auto":
        female = {"0": "1", "1": "2" if "2" in seen else "0", "2": "1"}[male]
        return {male: "male", female: "female"}
    codes = {}
    # M is "male" beside F and "mujer" beside H.
    if seen & {"h", "hombre"} and "f" not in seen:
        codes["m"] = "female"
    elif seen & {"f", "w", "female"} and "h" not in seen:
        codes["m"] = "male"
    if "2" in seen and "0" not in seen:
        codes |= {"1": "male", "2": "female"}
        grid.note("uploads.assumed_sex_codes")
    return codes


def zones(grid: CellGrid, *, of_people: bool = False) -> Labels:
    """A column that turns out to hold other things, such as North and South, is dropped."""
    if "zone" not in grid:
        return whole(grid)
    words = words_of(grid, "zone", of_people=of_people)
    codes = _zone_codes(grid, set(words) - {""})
    labels = [word and (codes.get(word) or zone_named(word) or _UNREAD) for word in words]
    unread = _share(grid, "zone", labels, {_UNREAD})
    if unread > _share(grid, "zone", labels, set(ZONES)) and "zone" not in grid.options.columns:
        grid.note("uploads.assumed_not_zones", column=grid.header("zone"))
        grid.remove("zone")
        return whole(grid)
    return _labelled(grid, "zone", labels, "uploads.bad_zone", of_people=of_people)


def _zone_codes(grid: CellGrid, seen: set[str]) -> dict[str, str]:
    header, urban = fold(grid.mapping["zone"]), grid.options.urban
    if urban != "auto":
        return {word: "urban" if word == urban else "rural" for word in seen if word.isdigit()}
    yes, no = {"1", "si", "yes", "true"}, {"0", "2", "no", "false"}
    asked = zone_named(header.replace("_", " "))
    if asked in ("urban", "rural") and seen <= yes | no:
        other = "rural" if asked == "urban" else "urban"
        grid.note(
            "uploads.assumed_urban_code", code=int(asked == "urban"), column=grid.header("zone")
        )
        return dict.fromkeys(yes, asked) | dict.fromkeys(no, other)
    # DANE's "clase" is 1 for the cabecera, 2 for a centro poblado and 3 for the countryside.
    if seen and seen <= ({"1", "2", "3"} if header == "clase" else {"1", "2"}):
        grid.note("uploads.assumed_urban_code", code=1, column=grid.header("zone"))
        return {"1": "urban", "2": "rural", "3": "rural"}
    if seen and seen <= {"0", "1", "2", "3"}:
        raise grid.sheet.error("uploads.ambiguous_zone", "urban", column=grid.header("zone"))
    return {}


def ses_field(grid: CellGrid) -> str:
    """The field that SES comes from, if the file has it."""
    return "ses" if "ses" in grid else "quintile"


def ses_groups(grid: CellGrid, *, of_people: bool = False) -> Labels:
    """SES groups, or the labels in QUARTILES, which straddle them."""
    field = ses_field(grid)
    if field not in grid:
        return whole(grid)
    words = words_of(grid, field, of_people=of_people)
    known = SES_WORDS | QUINTILE_WORDS
    ranks = {word: rank for word in words if (rank := rank_named(word))}
    for cell, word in zip(grid.cells[field], words, strict=True):
        if isinstance(cell, LabelledCode) and word not in known and cell.code in range(1, 6):
            ranks.setdefault(word, cell_text(cell.code))
    scale = _ses_scale(grid, field, words, ranks)
    if scale:
        groups = _RANKED[scale]
        known |= dict.fromkeys(_ENDS["first"], groups[0]) | dict.fromkeys(_ENDS["last"], groups[-1])
        known |= {word: groups[int(k) - 1] for word, k in ranks.items() if int(k) <= len(groups)}
        if scale == "quintiles":
            grid.note("uploads.assumed_quintiles", column=grid.header(field))
    labels = [known.get(word, _UNREAD) for word in words]
    # A sixth step is another scale, such as Colombia's estratos, however few people are on it.
    grid.refuse(field, grid.by_row(field, [word == "6" for word in words]), "uploads.bad_ses")
    return _labelled(grid, field, labels, "uploads.bad_ses", of_people=of_people)


def _ses_scale(grid: CellGrid, field: str, words: list[str], ranks: dict[str, str]) -> str | None:
    """What ranks from 1 up stand for: a key of _RANKED."""
    if not ranks:
        return None
    if grid.options.ses_numbers != "auto":
        return grid.options.ses_numbers
    said = " ".join([fold(grid.mapping[field]), *ranks])
    named = [scale for scale, pattern in _SCALE_WORDS.items() if re.search(pattern, said)]
    if "5" in ranks.values():
        return "quintiles"
    if named:
        return named[0]
    by_dhs = {"second", "middle", "fourth"} <= set(words)
    if by_dhs or "quintile" in grid.options.columns or (grid.profile and field == "quintile"):
        return "quintiles"
    # A wealth index that stops short of 5 may be in thirds or quarters.
    faulty = grid.by_row(field, [word in ranks for word in words])
    grid.refuse(field, faulty, "uploads.ambiguous_ses", "ses_numbers")
    return None
