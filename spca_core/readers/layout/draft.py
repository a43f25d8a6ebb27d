"""The role of every row and column: the guesses in their order, under the user's overrides."""

from dataclasses import dataclass

import numpy as np

from spca_core.errors import InputError
from spca_core.readers.grid import Grid, Indices
from spca_core.readers.layout import keys, labels, naming
from spca_core.readers.layout.columns import Columns, Reason, Reasons, text_columns
from spca_core.readers.layout.extent import Extent, extent_of_matrix, find_extent
from spca_core.readers.layout.orientation import (
    Orientation,
    guess_orientation,
    matrix_orientation,
    stated_orientation,
)
from spca_core.readers.layout.rows import text_rows, unannotated_rows, undated_rows
from spca_core.readers.layout.sections import no_numbers
from spca_core.readers.margins import unique_names
from spca_core.readers.options import ReadOptions
from spca_core.readers.table import Job, Table
from spca_core.readers.wording import listed, quoted


@dataclass(frozen=True, kw_only=True)
class Layout:
    """How a grid is read. Everything is an index into the grid, in the file's orientation.

    Attributes
    ----------
    rows, columns : ndarray
        Where the measurements are.
    header_row, name_column : int or None
        Where the names are.
    label_rows, label_columns : dict
        Where the labels are, by name.
    header : list of str
        The header's text for each column of the grid.
    references : dict
        How options and messages refer to each column of the table.
    """

    grid: Grid
    rows: Indices
    columns: Indices
    header_row: int | None
    name_column: int | None
    label_rows: dict[str, int]
    label_columns: dict[str, int]
    header: list[str]
    references: dict[int, str]
    features_in_rows: bool


def find_layout(table: Table, job: Job) -> Layout:
    options = job.options.over(table.known)
    orientation = stated_orientation(table, job)
    if table.is_matrix:
        draft = _Draft(extent_of_matrix(table.grid, options, job), options, table.known)
        orientation = orientation or matrix_orientation(table)
    else:
        draft = _Draft(find_extent(table.grid, options, job), options, table.known)
        draft.guess_from_contents()
        orientation = orientation or draft.guess_orientation()
        draft.guess_labels(orientation.features_in_rows)
    job.notes.append(orientation.note)
    layout = draft.finish(orientation.features_in_rows)
    draft.report(layout, job)
    return layout


class _Draft:
    """A layout in the making.

    `described` holds the columns found to describe the rows, and `annotated` the rows found to
    describe the columns, each with the reason.
    """

    def __init__(self, extent: Extent, options: ReadOptions, known: ReadOptions) -> None:
        self.extent, self.grid, self.options = extent, extent.grid, options
        self.header_row = naming.choose_header_row(extent)
        self.header = naming.read_header(extent, self.header_row)
        self.references = naming.column_references(extent, self.header)

        def find(names: tuple[str, ...] | None) -> list[int]:
            return naming.find_columns(names, self.references)

        self.columns = extent.columns[~np.isin(extent.columns, find(options.ignore_columns))]
        if not len(self.columns):
            raise no_numbers()
        self.forced = find(options.feature_columns)
        self.stated_name = find((options.name_column,) if options.name_column else ())
        self.stated_labels = find(options.label_columns)
        self.described: Reasons = {}
        stated = [*find(known.label_columns), *self.stated_labels, *self.stated_name]
        self._describe(dict.fromkeys(stated, Reason.STATED))
        self.annotated = dict.fromkeys(naming.find_rows(options.label_rows, extent), Reason.STATED)
        other_head = extent.head[extent.head != self.header_row].tolist()
        self.annotated |= dict.fromkeys(other_head, Reason.HEADER)

    def guess_from_contents(self) -> None:
        may_guess_rows = self.options.label_rows is None
        found = text_rows(self.grid, self._table().rows, self.columns)
        found = {row: why for row, why in found.items() if may_guess_rows or why == Reason.TEXT}
        self.annotated = found | self.annotated
        self._describe(text_columns(self._table()))
        if may_guess_rows:
            self.annotated |= unannotated_rows(self._table(), self.described)
            self.annotated |= undated_rows(self._table())
        self._describe(keys.key_columns(self._table(), self.described))

    def guess_orientation(self) -> Orientation:
        flipped = self._flipped(np.array(sorted(self.annotated), dtype=np.intp))
        return guess_orientation(self._table(), self.described, flipped, self.annotated)

    def guess_labels(self, features_in_rows: bool) -> None:
        table = self._table()
        if not features_in_rows:
            self._describe(labels.observation_labels(table, self.described))
            return
        self._describe(labels.feature_labels(table, self.described))
        if self.options.label_rows is None and self.described:
            flipped = self._flipped(table.rows)
            self.annotated |= labels.observation_labels(flipped, {}, by_numbering=False)

    def finish(self, features_in_rows: bool) -> Layout:
        name_column = self._name_column(features_in_rows)
        annotated = np.array(sorted(self.annotated), dtype=np.intp)
        row_names = zip(self._row_names(annotated), annotated.tolist(), strict=True)
        row_references = unique_names(name or f"row {row + 1}" for name, row in row_names)
        return Layout(
            grid=self.grid,
            rows=self._table().rows,
            columns=self._measured(),
            header_row=self.header_row,
            name_column=name_column,
            label_rows=dict(zip(row_references, annotated.tolist(), strict=True)),
            label_columns={
                self.references[c]: c for c in sorted(self.described) if c != name_column
            },
            header=self.header,
            references=self.references,
            features_in_rows=features_in_rows,
        )

    def report(self, layout: Layout, job: Job) -> None:
        """Write the notes, and record the options that give this layout."""
        name = "" if layout.name_column is None else self.references[layout.name_column]
        if name:
            job.notes.append(f"The column {quoted(name)} names the rows (option name_column).")
        job.notes += _label_notes(
            "columns", layout.label_columns, self.described, "feature_columns"
        )
        job.notes += _label_notes("rows", layout.label_rows, self.annotated, "label_rows")
        if self.options.ignore_columns:
            job.notes.append(f"Left out as asked: {listed(self.options.ignore_columns)}.")
        rows = np.array([row for row in layout.label_rows.values() if row not in self.extent.head])
        names = self._row_names(rows.astype(np.intp))
        job.use(
            features_in_rows=layout.features_in_rows,
            name_column=name,
            label_columns=tuple(layout.label_columns),
            label_rows=tuple(
                name if name and names.count(name) == 1 else f"row {row + 1}"
                for name, row in zip(names, rows, strict=True)
            ),
            feature_columns=tuple(self.references[column] for column in self.forced),
            ignore_columns=self.options.ignore_columns or (),
        )

    def _describe(self, found: Reasons) -> None:
        allowed = {c: why for c, why in found.items() if c not in self.forced and c in self.columns}
        self.described = allowed | self.described

    def _table(self) -> Columns:
        rows = self.extent.rows
        if self.annotated:
            rows = rows[~np.isin(rows, list(self.annotated))]
        if not len(rows):
            raise InputError("Every row is a label row. Name fewer in the option label_rows.")
        return Columns(self.grid, rows, self.columns, self.header)

    def _measured(self) -> Indices:
        columns = self._table().without(self.described)
        if not len(columns):
            raise no_numbers()
        return columns

    def _flipped(self, rows: Indices) -> Columns:
        """Some rows seen as columns, headed by their names."""
        names = [""] * (int(rows[-1]) + 1 if len(rows) else 0)
        for row, name in zip(rows.tolist(), self._row_names(rows), strict=True):
            names[row] = name
        return Columns(self.grid.transposed(), self._measured(), rows, names)

    def _row_names(self, rows: Indices) -> list[str]:
        """From the first describing column, unless that only counts the rows."""
        leading = [int(column) for column in self.columns[:3] if column in self.described]
        leading.sort(key=lambda column: self.described[column] == Reason.COUNTER)
        return self.grid.column(leading[0], rows) if leading else [""] * len(rows)

    def _name_column(self, features_in_rows: bool) -> int | None:
        if self.options.name_column is not None:
            return next((column for column in self.stated_name if column in self.described), None)
        free = {c: why for c, why in self.described.items() if c not in self.stated_labels}
        return keys.choose_name_column(self._table(), free, of_features=features_in_rows)


def _label_notes(side: str, found: dict[str, int], reasons: Reasons, option: str) -> list[str]:
    notes = []
    for reason in Reason:
        if names := [name for name, index in found.items() if reasons[index] == reason]:
            is_guess = reason not in (Reason.TEXT, Reason.HEADER, Reason.STATED)
            why = f"{reason}; option {option}" if is_guess else reason
            notes.append(f"Label {side}, not measurements: {listed(names)} ({why}).")
    return notes
