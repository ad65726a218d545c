"""Values that stand for "not measured": words, impossible numbers, and spikes."""

import re
from functools import cache

import numpy as np

from obesity_model._datasets.uploads.grid import CellGrid, Mask
from obesity_model._datasets.uploads.headers import cell_text
from obesity_model._datasets.uploads.numerals import LabelledCode, is_no_answer
from obesity_model._messages.errors import quoted
from obesity_model._vocabulary import OLDEST_AGE, Floats
from obesity_model._workload import checkpoint

_MOST_UNKNOWN_WORDS = 0.3
_AGE_CODES = (77, 88, 97, 98, 99)
_FEET = re.compile(r"([2-7])' ?(\d\d?(?:\.\d+)?)?(?:\"|'')?")
FEW_RECORDS = 20
"""With fewer in a wave, neither a count nor a median says much."""
_FINE_GRAINED = 50
# A weight and a height of 222.222 give this BMI, which is nothing unusual by itself.
_BMI_OF_CODES = (45.01, 45.009, 45.05)


def measurements(grid: CellGrid, field: str) -> Floats:
    """A column of numbers. Words among them, in any language, are taken for no answer."""
    for code, cell in grid.wordy_cells(field):
        if isinstance(cell, LabelledCode) and _has_digits(cell) and not is_no_answer(cell):
            grid.rewrite(field, code, cell.code)
        elif isinstance(cell, str) and "'" in cell and (tall := _FEET.fullmatch(cell.strip())):
            grid.rewrite(field, code, 12 * int(tall[1]) + float(tall[2] or 0))
    words: set[object] = set()

    def is_blank(cell: object) -> bool:
        if is_no_answer(cell):
            return True
        words.add(cell)
        return not _has_digits(cell)

    values = grid.numbers(field, is_blank)
    if words:
        worded = grid.by_row(field, [cell in words for cell in grid.cells[field]])
        if worded.mean() > _MOST_UNKNOWN_WORDS:
            grid.refuse(field, worded, "uploads.not_a_number")
        shown = ", ".join(sorted(quoted(cell_text(word)) for word in words)[:5])
        grid.note("uploads.assumed_unknown", column=grid.header(field), values=shown)
    return values


def _has_digits(cell: object) -> bool:
    return bool(re.search(r"\d", str(cell)))


@cache
def _listed(shortest: int) -> Floats:
    """One digit repeated, or nines and a last digit, with the decimal point anywhere."""
    lengths = range(shortest, 8)
    whole = [str(digit) * length for digit in range(1, 10) for length in lengths]
    nines = ["9" * (length - 1) for length in lengths if length > 2]
    whole += [start + str(last) for start in nines for last in range(1, 9)]
    whole += ["97", "98"] * (shortest == 2)
    return np.array([float(f"{digits}e-{shift}") for digits in whole for shift in range(5)])


def looks_like_code(values: Floats, digits: int = 2) -> Mask:
    """Such as 99, 222.2, 888 or 9996, with at least this many digits."""
    return np.isin(values, _listed(digits))


def spikes(values: Floats, unusual: Mask, window: float) -> Mask:
    """The records of one wave whose value is too frequent for its place in the distribution.

    `unusual` marks values far from those of the person's age. A value's neighbours are those
    within a factor of exp(`window`), about one SD. Heaping on round numbers and top-coding also
    make spikes, but leave them with many neighbours.
    """
    known = values > 0
    distinct, which, counts = np.unique(values[known], return_inverse=True, return_counts=True)
    is_far = np.bincount(which, unusual[known], len(distinct)) > counts / 2
    is_listed = looks_like_code(distinct) | np.isin(distinct, _BMI_OF_CODES)
    coded = is_far & looks_like_code(distinct, digits=4)
    is_repeated = (counts >= 3) & (known.sum() >= FEW_RECORDS)
    is_frequent = counts >= max(5, known.sum() / 500)
    for place in np.flatnonzero((is_far & (is_listed | is_repeated)) | is_frequent):
        checkpoint()
        distance = np.abs(np.log(distinct / distinct[place]))
        near, count = distance <= window, counts[place]
        if is_listed[place] and is_far[place]:
            family = near & is_listed & is_far
        else:
            family = (distance <= window / 15) & (counts >= count / 3)
        size, others = counts[family].sum(), counts[near & ~family]
        if is_far[place]:
            coded[place] |= size > max(others.sum(), 1)
        elif len(distinct) >= _FINE_GRAINED:
            coded[place] |= count > 2 * others.sum()
        if is_listed[place] and is_frequent[place] and len(distinct) >= FEW_RECORDS:
            coded[place] |= count > 3 * counts[near & ~is_listed].max(initial=1) + 2
    return np.isin(values, distinct[coded])


def age_codes(ages: Floats) -> Mask:
    """In one wave: 98, 99 and their kind, where they outnumber the ten ages before them.

    Ages 77 and 88 are common enough to be real, and count only with no one near them.
    So does 0.
    """
    coded = (ages < 0) | ((ages > OLDEST_AGE) & looks_like_code(ages, digits=3) & (ages >= 777))
    if len(ages) < FEW_RECORDS:
        return coded
    others = ages[~np.isin(ages, _AGE_CODES)]
    if ((ages > 0) & (ages < 10)).sum() == 0 and (ages >= 10).mean() > 0.5:
        coded |= ages == 0
    for code in _AGE_CODES:
        count, near = (ages == code).sum(), (np.abs(others - code) <= 10).sum()
        if count > near and (code > 90 or (near == 0 and count > 1)):
            coded |= ages == code
    return coded
