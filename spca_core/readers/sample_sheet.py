"""A separate table about the observations, joined to them by name."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from spca_core.data.dataset import Dataset
from spca_core.errors import InputError
from spca_core.limits import Limits
from spca_core.readers.formats import read_table
from spca_core.readers.grid import EMPTY, Grid
from spca_core.readers.margins import Margin, read_margin, unique_names
from spca_core.readers.options import ReadOptions
from spca_core.readers.spreadsheets import table_of_frame
from spca_core.readers.table import Job
from spca_core.readers.wording import counted, listed, quoted

_MOST_KEYS = 50


def join_sample_sheet(dataset: Dataset, sheet: bytes | pd.DataFrame, job: Job) -> Dataset:
    """Add the sheet's columns to the labels. Rows are matched by identifier, never by order."""
    grid = _read_sheet(sheet, job.limits)
    rows, header = _rows_and_header(grid)
    key, names = _choose_key(grid, rows, header, dataset, job.options.sheet_id_column)
    identifiers = grid.column(header[key], rows)
    if key in names and key not in identifiers:
        raise InputError("The sample sheet has no header. Add a first row that names its columns.")
    job.use(sheet_id_column=key)
    places, notes = _match(names, identifiers, key)
    others = {name: column for name, column in header.items() if name != key}
    labels = read_margin(grid, rows, None, "", others).labels
    _check_repeats(identifiers, labels, set(places))
    joined = Margin(dataset.sample_names, "", dataset.labels).with_labels(labels.reindex(places))
    return replace(dataset, labels=joined.labels, notes=[*dataset.notes, *notes])


def _read_sheet(sheet: bytes | pd.DataFrame, limits: Limits) -> Grid:
    job = Job(ReadOptions(), limits)
    try:
        table = (
            table_of_frame(sheet, job)
            if isinstance(sheet, pd.DataFrame)
            else read_table(sheet, job)
        )
    except InputError as error:
        raise InputError(f"The sample sheet cannot be read. {error}") from error
    if table.is_matrix or np.count_nonzero(table.cells.filled > 1) < 2:
        raise InputError(
            "The sample sheet must be a table with a header, a column of identifiers and at least "
            "one more column. Save it as CSV or Excel."
        )
    return table.cells


def _rows_and_header(grid: Grid) -> tuple[np.ndarray, dict[str, int]]:
    filled = grid.filled[grid.filled > 1]
    top = int(np.argmax(grid.filled >= max(2, np.median(filled) - 1)))
    if (
        top
        and grid.filled[top - 1] == 1
        and np.median(filled) == 2
        and (grid.kinds[top - 1, 1] != EMPTY or grid.kinds[top - 1, 0] == EMPTY)
        and " " not in grid.line(top - 1)
    ):
        top -= 1
    rows = np.flatnonzero(grid.filled[top + 1 :]) + top + 1
    columns = np.arange(max(grid.reach(rows), 1))
    names = grid.row(top, columns)
    if len(rows) and grid.lengths[top] == len(columns) - 1:
        names = ["", *names[:-1]]  # R leaves out the heading of the row names.
    used = [c for c in columns.tolist() if names[c] or (grid.kinds[rows, c] > EMPTY).any()]
    return rows, dict(
        zip(unique_names(names[c] or f"column {c + 1}" for c in used), used, strict=True)
    )


def _choose_key(
    grid: Grid, rows: np.ndarray, header: dict[str, int], dataset: Dataset, stated: str | None
) -> tuple[str, list[str]]:
    """The sheet's column that matches most observations, and the observations' identifiers."""
    if stated and stated not in header:
        raise InputError(
            f"The sample sheet has no column {quoted(stated)}. Set sheet_id_column to one of {listed(list(header))}."
        )
    # A label such as GEO's title may be the identifier that the sheet uses.
    candidates = [dataset.sample_names] + [
        [str(value) for value in values]
        for _, values in dataset.labels.iloc[:, :10].items()
        if values.is_unique and values.dtype.kind != "f"
    ]
    loose = [set(map(_loosely, names)) for names in candidates]
    best, most = ("", dataset.sample_names), 0
    for key in [stated] if stated else list(header)[:_MOST_KEYS]:
        identifiers = set(map(_loosely, grid.column(header[key], rows))) - {""}
        for names, known in zip(candidates, loose, strict=True):
            if (count := len(identifiers & known)) > most:
                best, most = (key, names), count
    if not most:
        raise InputError(
            f"No identifier in the sample sheet matches the observations, which are called "
            f"{listed(dataset.sample_names, 3)}. Check the sheet, and whether the data needs "
            "transposing (option features_in_rows)."
        )
    return best


def _loosely(name: str) -> str:
    """A name without what programs change: case, R's dots and X, padding zeros, a file's path."""
    name = re.sub(
        r"^.*[/\\](?=.*\.\w+$)|(\.(sorted|bam|sam|cel|gz|txt|csv|fastq))+$", "", name.casefold()
    )
    return re.sub(r"^x?0*(?=\d)", "", re.sub(r"[\W_]+", ".", name).strip("."))


def _match(names: list[str], identifiers: list[str], key: str) -> tuple[list[int], list[str]]:
    """Each observation's row in the sheet, or -1, and the notes on how that went."""
    exact = {
        identifier: row for row, identifier in reversed(list(enumerate(identifiers))) if identifier
    }
    places = [exact.get(name, -1) for name in names]
    # A loose match counts only if it is the only one on both sides.
    spare = (
        pd.Series({row: _loosely(name) for name, row in exact.items()}, dtype=object)
        .drop(list(set(places) - {-1}))
        .drop_duplicates(keep=False)
    )
    lacking = pd.Series(
        {i: _loosely(names[i]) for i, place in enumerate(places) if place < 0}, dtype=object
    ).drop_duplicates(keep=False)
    row_of = dict(zip(spare, spare.index, strict=True))
    loose = {
        int(index): int(row_of[name])
        for index, name in zip(lacking.index, lacking, strict=True)
        if name and name in row_of
    }
    places = [loose.get(index, place) for index, place in enumerate(places)]

    matched = {identifiers[place] for place in places if place >= 0}
    unmatched = [name for name, place in zip(names, places, strict=True) if place < 0]
    unused = [identifier for identifier in exact if identifier not in matched][::-1]
    notes = [
        f"Joined the sample sheet by its column {quoted(key)}: {len(names) - len(unmatched):,} of {counted(len(names), 'observation')} matched."
    ]
    if loose:
        notes.append(
            f"Matched only by ignoring case, punctuation or file endings: {listed([names[i] for i in loose])}."
        )
    if unmatched:
        notes.append(f"Not in the sample sheet: {listed(unmatched, 20)}.")
    if unused:
        notes.append(f"In the sample sheet but not in the data: {listed(unused, 20)}.")
    return places, notes


def _check_repeats(identifiers: list[str], labels: pd.DataFrame, used: set[int]) -> None:
    wanted = {identifiers[row] for row in used if row >= 0}
    keys = pd.Series(identifiers)
    distinct = keys[~pd.concat([keys, labels], axis=1, ignore_index=True).duplicated()]
    if repeated := [name for name in distinct[distinct.duplicated()].unique() if name in wanted]:
        raise InputError(
            f"The sample sheet has several different rows for {listed(repeated)}. Keep one row for "
            "each observation, or choose another column with the option sheet_id_column."
        )
