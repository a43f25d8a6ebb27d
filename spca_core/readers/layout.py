"""The role of every row and column: the guesses, the overrides, and the checks on the result."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from spca_core.errors import InputError
from spca_core.readers import columns as by_column
from spca_core.readers import rows as by_row
from spca_core.readers import vocabulary
from spca_core.readers.columns import Columns, Reason, Reasons
from spca_core.readers.frame import Frame, find_frame, frame_of_matrix
from spca_core.readers.grid import Grid, Indices
from spca_core.readers.margins import unique_names
from spca_core.readers.options import ReadOptions
from spca_core.readers.orientation import UNKNOWN, Orientation, guess_orientation
from spca_core.readers.sections import no_numbers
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
    spellings : dict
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
    spellings: dict[int, str]
    features_in_rows: bool


def find_layout(table: Table, job: Job) -> Layout:
    options = job.options.over(table.known)
    frame = (frame_of_matrix if table.is_matrix else find_frame)(table.cells, options, job)
    draft = _Draft(frame, options, table.known)
    if not table.is_matrix:
        draft.guess_from_contents()
    orientation = settle_orientation(table, job) or (
        UNKNOWN if table.is_matrix else draft.orientation()
    )
    job.notes.append(orientation.note)
    if not table.is_matrix:
        draft.guess_from_orientation(orientation.features_in_rows)
    return draft.finish(orientation.features_in_rows, job)


def settle_orientation(table: Table, job: Job) -> Orientation | None:
    """The orientation, if the user or the format states it."""
    if job.options.features_in_rows is not None:
        return Orientation(job.options.features_in_rows, "that was asked for")
    if table.known.features_in_rows is not None:
        return Orientation(table.known.features_in_rows, table.orientation_reason)
    return None


class _Draft:
    """A layout in the making: the rows and columns found to describe, and why."""

    def __init__(self, frame: Frame, options: ReadOptions, known: ReadOptions) -> None:
        self.frame, self.grid, self.options = frame, frame.grid, options
        self.header_row = _choose_header_row(frame)
        self.header = _read_header(frame, self.header_row)
        names = unique_names(self.header[c] or f"column {c + 1}" for c in frame.columns.tolist())
        self.spellings = dict(zip(frame.columns.tolist(), names, strict=True))

        ignored = self._find_columns(options.ignore_columns)
        self.columns = frame.columns[~np.isin(frame.columns, ignored)]
        if not len(self.columns):
            raise no_numbers()
        self.forced = self._find_columns(options.feature_columns)
        stated = self._find_columns([*(known.label_columns or ()), *(options.label_columns or ())])
        self.stated_name = self._find_columns([options.name_column] if options.name_column else [])
        self.stated_labels = self._find_columns(options.label_columns)
        self.described: Reasons = {}
        self._describe(dict.fromkeys([*stated, *self.stated_name], Reason.STATED))
        self.annotated: Reasons = dict.fromkeys(self._find_rows(options.label_rows), Reason.STATED)
        self.annotated |= {int(row): Reason.TEXT for row in frame.head if row != self.header_row}

    def guess_from_contents(self) -> None:
        self.annotated = (
            by_row.text_rows(self.grid, self._table().rows, self.columns) | self.annotated
        )
        self._describe(by_column.text_columns(self._table()))
        if self.options.label_rows is None:
            self.annotated |= by_row.unannotated_rows(self._table(), self.described)
        self._describe(by_column.key_columns(self._table(), self.described))

    def orientation(self) -> Orientation:
        return guess_orientation(
            self._table(),
            self.described,
            self._flipped(np.array(sorted(self.annotated), dtype=np.intp)),
            self.annotated,
        )

    def guess_from_orientation(self, features_in_rows: bool) -> None:
        if not features_in_rows:
            self._describe(by_column.observation_labels(self._table(), self.described))
            return
        self._describe(by_column.feature_labels(self._table(), self.described))
        if self.options.label_rows is None and self.described:
            self.annotated |= by_column.observation_labels(self._flipped(self._table().rows), {})

    def finish(self, features_in_rows: bool, job: Job) -> Layout:
        table = self._table()
        numeric = table.without(self.described)
        if not len(numeric):
            raise no_numbers()
        name_column = self._name_column(features_in_rows)
        label_columns = {self.spellings[c]: c for c in sorted(self.described) if c != name_column}
        annotated = sorted(self.annotated)
        row_names = self.grid.column(self._heading_column(), np.array(annotated, dtype=np.intp))
        if not self.described:
            row_names = [""] * len(annotated)
        spelled = unique_names(
            name or f"row {row + 1}" for name, row in zip(row_names, annotated, strict=True)
        )
        label_rows = dict(zip(spelled, annotated, strict=True))
        self._write_notes(name_column, label_columns, label_rows, job)
        job.use(
            features_in_rows=features_in_rows,
            name_column="" if name_column is None else self.spellings[name_column],
            label_columns=tuple(label_columns),
            label_rows=tuple(
                name if name in row_names else f"row {row + 1}"
                for name, row in label_rows.items()
                if row not in self.frame.head
            ),
            feature_columns=tuple(self.spellings[column] for column in self.forced),
            ignore_columns=self.options.ignore_columns or (),
        )
        return Layout(
            grid=self.grid,
            rows=table.rows,
            columns=numeric,
            header_row=self.header_row,
            name_column=name_column,
            label_rows=label_rows,
            label_columns=label_columns,
            header=self.header,
            spellings=self.spellings,
            features_in_rows=features_in_rows,
        )

    def _describe(self, found: Reasons) -> None:
        allowed = {c: why for c, why in found.items() if c not in self.forced and c in self.columns}
        self.described = allowed | self.described

    def _table(self) -> Columns:
        rows = self.frame.rows
        if self.annotated:
            rows = rows[~np.isin(rows, list(self.annotated))]
        if not len(rows):
            raise InputError("Every row is a label row. Name fewer in the option label_rows.")
        return Columns(self.grid, rows, self.columns, self.header)

    def _flipped(self, rows: Indices) -> Columns:
        """Some rows seen as columns, headed by their names."""
        names = np.full(self.grid.height, "", dtype=object)
        if self.described:
            names[rows] = self.grid.column(self._heading_column(), rows)
        numeric = self._table().without(self.described)
        if not len(numeric):
            raise no_numbers()
        return Columns(self.grid.transposed(), numeric, rows, names.tolist())

    def _heading_column(self) -> int:
        """Where rows have their names: the first column, unless that only counts them."""
        named = (c for c in sorted(self.described) if self.described[c] != Reason.COUNTER)
        return next(named, int(self.columns[0]))

    def _name_column(self, features_in_rows: bool) -> int | None:
        if self.options.name_column is not None:
            return next((column for column in self.stated_name if column in self.described), None)
        free = {c: why for c, why in self.described.items() if c not in self.stated_labels}
        return by_column.choose_name_column(self._table(), free, of_features=features_in_rows)

    def _find_columns(self, names: Iterable[str] | None) -> list[int]:
        if not names:
            return []
        by_name = {name: column for column, name in self.spellings.items()}
        found = [by_name.get(name, _numbered(name, "column")) for name in names]
        for name, column in zip(names, found, strict=True):
            if not 0 <= column < self.grid.width:
                raise InputError(
                    f"The file has no column {quoted(name)}. Its columns are "
                    f'{listed(list(by_name))}; "column 2" means the second.'
                )
        return [column for column in found if column in self.spellings]

    def _find_rows(self, names: tuple[str, ...] | None) -> list[int]:
        rows, found = self.frame.rows, []
        for name in names or ():
            row = _numbered(name, "row") if name.startswith("row ") else -1
            for column in self.columns[:3] if row < 0 else ():
                if row < 0 and name in (cells := self.grid.column(column, rows)):
                    row = int(rows[cells.index(name)])
            if row not in rows and row not in self.frame.head:
                raise InputError(
                    f"The table has no row {quoted(name)}. Give the name in its first column, or "
                    'its number in the file, as in "row 3".'
                )
            found.append(row)
        return [row for row in found if row in rows]

    def _write_notes(
        self,
        name_column: int | None,
        label_columns: dict[str, int],
        label_rows: dict[str, int],
        job: Job,
    ) -> None:
        if name_column is not None:
            job.notes.append(
                f"The column {quoted(self.spellings[name_column])} names the rows (option name_column)."
            )
        for side, labels, reasons, option in [
            ("columns", label_columns, self.described, "feature_columns"),
            ("rows", label_rows, self.annotated, "label_rows"),
        ]:
            for reason in Reason:
                if names := [name for name, index in labels.items() if reasons[index] == reason]:
                    remedy = "" if reason in (Reason.TEXT, Reason.STATED) else f"; option {option}"
                    job.notes.append(
                        f"Label {side}, not measurements: {listed(names)} ({reason}{remedy})."
                    )
        if self.options.ignore_columns:
            job.notes.append(f"Left out as asked: {listed(self.options.ignore_columns)}.")


def _numbered(name: str, noun: str) -> int:
    """The index that "column 3" or plain "3" stands for, or -1."""
    match = re.fullmatch(rf"(?:{noun} )?([0-9]{{1,9}})", name)
    return int(match[1]) - 1 if match else -1


def _choose_header_row(frame: Frame) -> int | None:
    """Of several header rows, the first whose names all differ."""
    if len(frame.head) < 2:
        return int(frame.head[0]) if len(frame.head) else None
    numeric = by_row.numeric_columns(frame.grid, frame.rows, frame.columns)
    counts = [len(set(frame.grid.row(row, numeric)) - {""}) for row in frame.head]
    return int(
        next(
            row for row, count in zip(frame.head, counts, strict=True) if count >= 0.9 * max(counts)
        )
    )


def _read_header(frame: Frame, row: int | None) -> list[str]:
    grid = frame.grid
    if row is None:
        return [""] * grid.width
    header = grid.row(row, np.arange(grid.width))
    # Label columns may have their headings in another of the header's rows.
    for other in frame.head[frame.head != row]:
        for column in frame.columns[:10]:
            header[column] = header[column] or grid.cell(other, column)
    header[0] = re.sub(r"^(#+|//|%(?= ))\s*(?=\S)", "", header[0])
    return [
        "" if name.startswith("Unnamed: ") and vocabulary.names_nothing(name) else name
        for name in header
    ]
