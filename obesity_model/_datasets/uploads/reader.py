"""From a user's files to a dataset, with an account of how they were understood."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from obesity_model._datasets import ensin_2015
from obesity_model._datasets.added_waves import FIRST_ADDED_YEAR
from obesity_model._datasets.areas import Areas
from obesity_model._datasets.colombia import built_in
from obesity_model._datasets.dataset import Dataset, tidy
from obesity_model._datasets.uploads import limits, places
from obesity_model._datasets.uploads.defaults import other_defaults
from obesity_model._datasets.uploads.formats import FileSheet, NamedFile, open_sheets
from obesity_model._datasets.uploads.further_tables import further_grids, read_further, table_in
from obesity_model._datasets.uploads.grid import CellGrid, Progress
from obesity_model._datasets.uploads.mapping import Kind, Layout, guess
from obesity_model._datasets.uploads.options import Options
from obesity_model._datasets.uploads.parts import load_parts, survey_sheets
from obesity_model._datasets.uploads.plausibility import doubts
from obesity_model._datasets.uploads.records.cells import BmiHistogram
from obesity_model._datasets.uploads.survey_rows import survey_rows
from obesity_model._datasets.uploads.totals import adult_totals
from obesity_model._datasets.uploads.validation import added_wave, lone_wave, new_population
from obesity_model._datasets.uploads.waves import survey_years
from obesity_model._messages import ENGLISH
from obesity_model._messages.errors import InputError, quoted
from obesity_model._messages.language import Message
from obesity_model._vocabulary import ALL

Use = Literal["add", "new", "alone"]
"""Added to the Colombian data, a new population, or a single wave that can only be looked at."""

_DEFAULTS = Options()
_READING_SHARE = 0.7
_PREVIEW_ROWS = 5
_PREVIEW_COLUMNS = 60


@dataclass(frozen=True)
class Upload:
    """A user's survey, and everything that they should know about how it was read."""

    dataset: Dataset
    layout: Layout
    """Of the first sheet, where the survey is on several."""
    use: Use
    rows_used: int
    """Records, or rows of a table."""
    assumptions: tuple[Message, ...]
    """The use comes first, and the warnings last."""
    left_out: tuple[Message, ...]
    """Each has `count` and `reason` among its values."""
    surveys: pd.DataFrame
    """The file's own survey rows. `n` is the effective size, as far as the file shows it."""
    summary: pd.DataFrame
    """Weighted prevalence by wave and zone at ages 20-59, or from `age_from` to `age_to` where the
    file's age groups do not fit those. Its columns are those of `surveys`, without ln BMI."""
    histograms: tuple[BmiHistogram, ...]
    """Empty for a table."""

    @property
    def warnings(self) -> list[Message]:
        """The assumptions that are doubts about the results."""
        return [note for note in self.assumptions if _is_warning(note)]


def _is_warning(note: Message) -> bool:
    return note.key == "uploads.warning"


def read_layout(files: Sequence[NamedFile], options: Options, fault: InputError) -> Layout:
    """The headers, first rows and guessed mapping of the sheet that could not be read."""
    sheets = open_sheets(files, options, [])
    chosen = survey_sheets(sheets, options)
    named = fault.message.values.get("sheet")
    sheet = next((sheet for sheet in chosen if quoted(sheet.name) == named), chosen[0])
    kind, found = guess(sheet, options)
    mapping = {field: headers[0] for field, headers in found.items()}
    preview: list[list[str]] = []
    with suppress(InputError):
        preview = sheet.sample(sheet.headers[:_PREVIEW_COLUMNS])
    return _layout(kind, sheet, sheets, mapping, [column[:_PREVIEW_ROWS] for column in preview])


def read_dataset(path: Path, options: Options = _DEFAULTS) -> Dataset:
    """As `read_file`, without the account."""
    return read_file(path, options).dataset


def read_file(
    path: Path | Sequence[Path], options: Options = _DEFAULTS, *, may_be_alone: bool = False
) -> Upload:
    """A survey from one file on disk, or from several."""
    files, room = [], limits.MAX_BYTES + 1
    for each in [path] if isinstance(path, Path) else path:
        try:
            with each.open("rb") as file:
                files.append(NamedFile(each.name, file.read(room)))
        except OSError:
            raise InputError("uploads.cannot_open", name=quoted(each.name or each)) from None
        room -= len(files[-1].content)
    return read_files(files, options, may_be_alone=may_be_alone)


def read_upload(content: bytes, name: str, options: Options = _DEFAULTS) -> Upload:
    """A survey from one file's bytes."""
    return read_files([NamedFile(name, content)], options)


def read_files(
    files: Sequence[NamedFile],
    options: Options = _DEFAULTS,
    progress: Progress | None = None,
    *,
    may_be_alone: bool = False,
) -> Upload:
    """`progress` is called often with the share of the work done, from 0 to 1.

    A single wave that cannot join the Colombian data is refused, unless it `may_be_alone`.
    """
    report = progress or (lambda _: None)
    report(0)
    notes: list[Message] = []
    left_out: list[Message] = []
    sheets = open_sheets(files, options, notes)
    chosen = survey_sheets(sheets, options)
    if options.areas == "auto" and places.names_another_country(chosen[0]):
        options = options.model_copy(update={"areas": "own"})
    kind, grids = load_parts(chosen, options, notes, left_out, lambda p: report(_READING_SHARE * p))
    years = [survey_years(grid, of_people=kind == "records") for grid in grids]
    waves = [wave for wave in np.unique(np.concatenate(years)).tolist() if wave > 0]
    named = places.SurveyPlaces(grids, is_one_wave=len(waves) == 1)
    others = [sheet for sheet in sheets if sheet not in chosen]
    use = _use(options, waves, named, has_further_tables=any(map(table_in, others)))
    if use == "alone" and not may_be_alone:
        raise InputError("uploads.one_wave", field="use", first=FIRST_ADDED_YEAR)
    further = further_grids(others, options, notes, is_wanted=use == "new")
    colombian = use == "add" or ("areas" not in further and named.is_colombian)
    areas = _areas(use, named, further)
    codes = [places.area_codes(grid, areas, colombian=colombian) for grid in grids]
    rows = survey_rows(
        kind, grids, years, codes, Areas(areas), left_out, report, adding=use == "add"
    )
    name = " + ".join(file.name for file in files)
    dataset = _dataset(use, rows.for_model(), areas, further, name, colombian=colombian)
    surveys = tidy("surveys", rows.table)
    notes += other_defaults(dataset) if use == "new" else []
    earlier = built_in().surveys if use == "add" else None
    notes += doubts(surveys, earlier, dataset.tree, rows.histograms)
    report(1)
    return Upload(
        dataset,
        _layout(kind, chosen[0], sheets, grids[0].shown_mapping),
        use,
        rows.count,
        _account(use, surveys, notes),
        tuple(left_out),
        surveys,
        adult_totals(surveys, dataset.tree),
        rows.histograms,
    )


def _use(
    options: Options, waves: list[float], named: places.SurveyPlaces, *, has_further_tables: bool
) -> Use:
    is_one = len(waves) < 2
    adding = options.use == "add"
    if options.use == "auto" and waves and waves[0] >= FIRST_ADDED_YEAR and named.could_be_colombia:
        adding = is_one or (bool(named.named) and not has_further_tables)
    return "add" if adding else "alone" if is_one else "new"


def _areas(use: Use, named: places.SurveyPlaces, further: dict[str, CellGrid]) -> pd.DataFrame:
    if use == "add":
        return built_in().areas
    return places.read_areas(further.pop("areas")) if "areas" in further else named.tree()


def _dataset(
    use: Use,
    surveys: pd.DataFrame,
    areas: pd.DataFrame,
    further: dict[str, CellGrid],
    name: str,
    *,
    colombian: bool,
) -> Dataset:
    if use == "add":
        return added_wave(surveys, name)
    if use == "alone":
        return lone_wave(areas, surveys, name)
    ages = int(surveys["age_from"].min()), int(surveys["age_to"].max())
    tables = {
        table: read_further(table, grid, areas, ages, colombian=colombian)
        for table, grid in further.items()
    }
    return new_population({"areas": areas, "surveys": surveys, **tables}, name)


def _account(use: Use, surveys: pd.DataFrame, notes: list[Message]) -> tuple[Message, ...]:
    """Each note once, after those on the use."""
    first = [Message(f"uploads.use_{use}", first=FIRST_ADDED_YEAR)]
    if use == "add" and (surveys["zone"] == ALL).all():
        first.append(Message("uploads.assumed_urban"))
    if use == "add" and surveys["year"].isin(ensin_2015.YEARS).any():
        first.append(Message("uploads.assumed_replaces"))
    distinct = {ENGLISH(note): note for note in notes}
    return (*first, *sorted(distinct.values(), key=_is_warning))


def _layout(
    kind: Kind,
    sheet: FileSheet,
    sheets: Sequence[FileSheet],
    mapping: dict[str, str],
    preview: Sequence[Sequence[str]] = (),
) -> Layout:
    names = tuple(other.name for other in sheets if other.name)
    columns = tuple(map(tuple, preview))
    return Layout(kind, sheet.name, names, sheet.header_row, sheet.headers, mapping, columns)
