"""A separate table about the observations, joined to them by name."""

import re
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from spca_core.data.dataset import Dataset
from spca_core.errors import InputError
from spca_core.limits import Limits
from spca_core.readers.formats import read_table
from spca_core.readers.formats.spreadsheets import table_of_frame
from spca_core.readers.grid import EMPTY, Grid, Indices
from spca_core.readers.margins import Margin, read_labels, unique_names
from spca_core.readers.options import ReadOptions
from spca_core.readers.table import Job
from spca_core.readers.wording import counted, listed, quoted

_MOST_KEYS = 50


@dataclass(frozen=True)
class _Sheet:
    """The rows below the header, and the columns by name."""

    grid: Grid
    rows: Indices
    columns: dict[str, int]

    def cells(self, name: str) -> list[str]:
        return self.grid.column(self.columns[name], self.rows)


def join_sample_sheet(dataset: Dataset, source: bytes | pd.DataFrame, job: Job) -> Dataset:
    """Add the sheet's columns to the labels. Rows are matched by identifier, never by order."""
    grid = _read_grid(source, job.limits)
    sheet = _below(grid, _header_rows(grid)[-1])
    key, names = _choose_key(sheet, dataset, job.options.sheet_id_column)
    if _heads_nothing(sheet, key, names):
        # That row is an observation's, so the header stands above it, if anywhere.
        top = _header_rows(grid)[0]
        sheet = _below(grid, top)
        key, names = _choose_key(sheet, dataset, job.options.sheet_id_column)
        if _heads_nothing(sheet, key, names):
            raise InputError("The sample sheet has no header. Add a row that names its columns.")
    job.use(sheet_id_column=key)
    identifiers = sheet.cells(key)
    others = {name: column for name, column in sheet.columns.items() if name != key}
    labels = read_labels(sheet.grid, sheet.rows, others)
    places = _match(names, identifiers)
    _check_repeats(identifiers, labels, places)
    joined = Margin(dataset.sample_names, "", dataset.labels).with_labels(labels.reindex(places))
    notes = [*dataset.notes, *_notes(names, identifiers, places, key)]
    return replace(dataset, labels=joined.labels, notes=notes)


def _read_grid(source: bytes | pd.DataFrame, limits: Limits) -> Grid:
    job = Job(ReadOptions(), limits)
    try:
        table = (
            table_of_frame(source, job)
            if isinstance(source, pd.DataFrame)
            else read_table(source, job)
        )
    except InputError as error:
        raise InputError(f"The sample sheet cannot be read. {error}") from error
    if table.is_matrix or table.grid.height < 2 or table.grid.filled.max() < 2:
        raise InputError(
            "The sample sheet must be a table with a header, a column of identifiers and at least "
            "one more column. Save it as CSV or Excel."
        )
    grid: Grid = table.grid
    return grid


def _header_rows(grid: Grid) -> list[int]:
    """The first row as wide as the others, after the one above it if that may be a header too."""
    usual = np.median(grid.filled[grid.filled > 1])
    is_wide = grid.filled >= max(2, usual - 1)
    is_apart = np.append(grid.filled[1:] == 0, False)  # A title has an empty row below it.
    top = int(np.argmax(is_wide & ~is_apart if (is_wide & ~is_apart).any() else is_wide))
    return [top - 1, top] if top and grid.filled[top - 1] and usual == 2 else [top]


def _below(grid: Grid, top: int) -> _Sheet:
    rows = np.flatnonzero(grid.filled[top + 1 :]) + top + 1
    width = max(grid.reach(rows), 1)
    names = grid.row(top, np.arange(width))
    if grid.lengths[top] == width - 1:
        names = ["", *names[:-1]]  # R leaves out the heading of the row names.
    used = [c for c in range(width) if names[c] or (grid.kinds[rows, c] > EMPTY).any()]
    references = unique_names(names[column] or f"column {column + 1}" for column in used)
    return _Sheet(grid, rows, dict(zip(references, used, strict=True)))


def _heads_nothing(sheet: _Sheet, key: str, names: list[str]) -> bool:
    return key in names and key not in sheet.cells(key)


def _choose_key(sheet: _Sheet, dataset: Dataset, stated: str | None) -> tuple[str, list[str]]:
    """The sheet's column that matches most observations, and the observations' identifiers."""
    if stated and stated not in sheet.columns:
        raise InputError(
            f"The sample sheet has no column {quoted(stated)}. Set sheet_id_column to one of "
            f"{listed(list(sheet.columns))}."
        )
    # A label such as GEO's title may be the identifier that the sheet uses.
    labels = [values for _, values in dataset.labels.iloc[:, :10].items()]
    words = [values for values in labels if values.is_unique and values.dtype.kind not in "iuf"]
    candidates = [dataset.sample_names, *([str(value) for value in values] for values in words)]
    known = [set(map(_loosely, names)) for names in candidates]
    best, most = ("", dataset.sample_names), 0
    for key in [stated] if stated else list(sheet.columns)[:_MOST_KEYS]:
        identifiers = set(map(_loosely, sheet.cells(key))) - {""}
        for names, loose in zip(candidates, known, strict=True):
            if (count := len(identifiers & loose)) > most:
                best, most = (key, names), count
    if not most:
        raise InputError(
            "No identifier in the sample sheet matches the observations, which are called "
            f"{listed(dataset.sample_names, 3)}. Check the sheet, and whether the data needs "
            "transposing (option features_in_rows)."
        )
    return best


def _loosely(name: str) -> str:
    """A name without what programs change: case, R's dots and X, padding zeros, a file's path."""
    name = name[-200:].casefold()
    name = re.sub(r"^.*[/\\](?=.*\.\w+$)|(\.(sorted|bam|sam|cel|gz|txt|csv|fastq))+$", "", name)
    return re.sub(r"^x?0*(?=\d)", "", re.sub(r"[\W_]+", ".", name).strip("."))


def _match(names: list[str], identifiers: list[str]) -> list[int]:
    """Each observation's row in the sheet, or -1."""
    exact = {name: row for row, name in enumerate(identifiers) if name}
    spare = _by_loose_name(exact.keys() - set(names))
    lacking = _by_loose_name(set(names) - exact.keys())
    exact |= {name: exact[spare[loose]] for loose, name in lacking.items() if loose in spare}
    return [exact.get(name, -1) for name in names]


def _by_loose_name(names: set[str]) -> dict[str, str]:
    """Only the names that stay unlike all others when read loosely."""
    counts = Counter(map(_loosely, names))
    return {loose: name for name in names if (loose := _loosely(name)) and counts[loose] == 1}


def _check_repeats(identifiers: list[str], labels: pd.DataFrame, places: list[int]) -> None:
    matched = {identifiers[row] for row in places if row >= 0}
    is_copy = labels.add_prefix("label ").assign(key=identifiers).duplicated()
    counts = Counter(name for name, copy in zip(identifiers, is_copy, strict=True) if not copy)
    if repeated := [name for name, count in counts.items() if count > 1 and name in matched]:
        raise InputError(
            f"The sample sheet has several different rows for {listed(repeated)}. Keep one row for "
            "each observation, or choose another column with the option sheet_id_column."
        )


def _notes(names: list[str], identifiers: list[str], places: list[int], key: str) -> list[str]:
    partners = {name: identifiers[row] for name, row in zip(names, places, strict=True) if row >= 0}
    used = {"", *partners.values()}
    lists = {
        "Matched only by ignoring case, punctuation or file endings": [
            name for name, partner in partners.items() if name != partner
        ],
        "Not in the sample sheet": [name for name in names if name not in partners],
        "In the sample sheet but not in the data": [i for i in identifiers if i not in used],
    }
    return [
        f"Joined the sample sheet by its column {quoted(key)}: {len(partners):,} of "
        f"{counted(len(names), 'observation')} matched.",
        *(f"{title}: {listed(found, 20)}." for title, found in lists.items() if found),
    ]
