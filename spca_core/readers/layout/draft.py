"""The role of every row and column: the guesses in their order, under the user's overrides."""

from dataclasses import dataclass

import numpy as np

from spca_core.errors import InputError
from spca_core.readers import programs, square, vocabulary
from spca_core.readers.grid import Grid, Indices
from spca_core.readers.layout import keys, labels, naming, samples
from spca_core.readers.layout.blocks import Block, choose_block, find_blocks, find_blocks_by_size
from spca_core.readers.layout.columns import Columns, Reason, Reasons, text_columns
from spca_core.readers.layout.extent import Extent, extent_of_matrix, find_extent
from spca_core.readers.layout.long import find_pivot
from spca_core.readers.layout.orientation import (
    Orientation,
    guess_orientation,
    matrix_orientation,
    stated_orientation,
)
from spca_core.readers.layout.pivot import Pivot
from spca_core.readers.layout.rows import (
    flagged_rows,
    quality_rows,
    text_rows,
    unannotated_rows,
    undated_rows,
)
from spca_core.readers.layout.sections import no_numbers
from spca_core.readers.margins import unique_names
from spca_core.readers.options import ReadOptions
from spca_core.readers.table import Job, Table
from spca_core.readers.wording import counted, listed, quoted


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
    pivot : Pivot or None
        How the one column of measurements becomes a matrix, if the table is long.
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
    pivot: Pivot | None = None


def find_layout(table: Table, job: Job) -> Layout:
    options = job.options.over(table.known)
    orientation = stated_orientation(table, job)
    find = extent_of_matrix if table.is_matrix else find_extent
    draft = _Draft(find(table.grid, options, job), options, table.known)
    if (not table.is_matrix or table.grid.height == table.grid.width) and draft.is_square(job):
        orientation = orientation or Orientation(False, "")
    elif table.is_matrix:
        orientation = orientation or matrix_orientation(table)
    else:
        draft.guess_from_contents()
        draft.settle_flags(job)
        if layout := draft.pivoted(job):
            return layout
        orientation = draft.settle_measurements(orientation, job)
    if orientation.reason:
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
        self.rows = extent.rows
        self.program, self.headings = self._recognise()

    def _recognise(self) -> tuple[programs.Program | None, list[str]]:
        """The program that wrote the table, and the header row that has its headings."""
        head = self.extent.head
        row_names = self.grid.column(self.columns[0], np.r_[head[:10], self.rows[:2]])
        others = (self.grid.row(row, np.arange(self.grid.width)) for row in head[1:2])
        for headings in (self.header, *others):
            if program := programs.recognise(row_names + headings):
                return program, headings
        return None, self.header

    def is_square(self, job: Job) -> bool:
        """Whether the rows are the columns again. A variable called "class" is then no label."""
        table = self._table()
        rows, count = table.rows, None
        if (columns := square.find_columns(self.grid, rows, table.indices)) is None:
            rows, count = square.find_rows(self.grid, rows, table.indices)
            columns = square.find_columns(self.grid, rows, table.indices)
        if columns is None or self.options.covariance is False:
            return False
        if left := len(table.rows) - len(rows):
            job.notes.append(
                f"Left out {counted(left, 'row')} of other statistics, such as N or p."
            )
            job.use(n_samples=count)
            self.rows = rows
        others = np.setdiff1d(self.columns, columns).tolist()
        distinct = [c for c in others if len(set(self.grid.column(c, rows))) == len(rows)]
        self._describe(dict.fromkeys((distinct or others)[:1], Reason.IDENTIFIER))
        self._describe(dict.fromkeys(others, Reason.ANNOTATION))
        return True

    def guess_from_contents(self) -> None:
        may_guess_rows = self.options.label_rows is None
        found = text_rows(self.grid, self._table().rows, self.columns)
        found = {row: why for row, why in found.items() if may_guess_rows or why == Reason.TEXT}
        self.annotated = found | self.annotated
        self._describe(text_columns(self._table()))
        if may_guess_rows:
            self.annotated |= unannotated_rows(self._table(), self.described)
            self.annotated |= undated_rows(self._table()) | quality_rows(self._table())
        if self.program:
            last = max(programs.headed(self.program.through, self.headings), default=-1)
            kept = programs.headed(self.program.bookkeeping, self.headings)
            self._describe(dict.fromkeys(self._known_names(), Reason.IDENTIFIER))
            self._describe(dict.fromkeys([*range(last + 1), *kept], Reason.BOOKKEEPING))
        self._describe(keys.key_columns(self._table(), self.described))

    def settle_flags(self, job: Job) -> None:
        flagged, names = flagged_rows(self._table())
        is_dropped = bool(self.options.drop_flagged)
        if not len(flagged):
            if is_dropped:
                job.notes.append("No row is flagged, so none was left out (option drop_flagged).")
            return
        rows = counted(len(flagged), "row")
        did = "Left out" if is_dropped else "Kept"
        job.notes.append(f"{did} {rows} flagged in {listed(names)} (option drop_flagged).")
        job.offer(
            f"{'Keep' if is_dropped else 'Leave out'} {rows} with a flag",
            drop_flagged=not is_dropped,
        )
        job.use(drop_flagged=is_dropped)
        if is_dropped:
            self.rows = np.setdiff1d(self.rows, flagged)

    def pivoted(self, job: Job) -> Layout | None:
        table = self._table()
        pivot = find_pivot(table, self.described, self.references, self.program, self.options, job)
        if pivot is None:
            return None
        keys = (*pivot.observations.key, *pivot.features.key)
        labels = (*keys[1:], *pivot.observations.labels, *pivot.features.labels)
        return Layout(
            grid=self.grid,
            rows=table.rows,
            columns=np.array([pivot.value]),
            header_row=self.header_row,
            name_column=keys[0],
            label_rows={},
            label_columns={self.references[column]: column for column in labels},
            header=self.header,
            references=self.references,
            features_in_rows=False,
            pivot=pivot,
        )

    def settle_measurements(self, stated: Orientation | None, job: Job) -> Orientation:
        """Find the orientation, and with its help the columns of numbers that are measurements."""
        is_known = bool(self.program and self.program.features_in_rows)
        blocks = find_blocks(self._table(), self.described, is_known=is_known)
        guess = self._guess_orientation(blocks) if blocks or not stated else stated
        orientation = stated or guess
        # Columns such as "nucleus area" and "cell area" are all features of an ordinary table.
        is_wanted = orientation.features_in_rows or guess.features_in_rows
        is_wanted |= any(vocabulary.names_side_block(block.name) for block in blocks)
        if not blocks and orientation.features_in_rows:
            blocks = find_blocks_by_size(self._table(), self.described)
            if blocks and self.options.block is None:
                job.notes.append("Which block of columns is meant is ambiguous: took the largest.")
        numeric = [b for b in blocks if Reason.TEXT not in map(self.described.get, b.samples)]
        if chosen := choose_block(numeric, job, by_default=is_wanted):
            self._keep_only(chosen, blocks)
        else:
            self._guess_labels(orientation.features_in_rows)
        self._describe(labels.summary_columns(self._table(), self.extent.head, self.described))
        return orientation

    def _guess_orientation(self, blocks: list[Block]) -> Orientation:
        if self.program:
            reason = f"the headings are those of {self.program.name}"
            return Orientation(self.program.features_in_rows, reason)
        flipped = self._flipped(np.array(sorted(self.annotated), dtype=np.intp))
        usual = list(blocks[0].samples) if blocks else []
        return guess_orientation(self._table(), self.described, flipped, self.annotated, usual)

    def _keep_only(self, chosen: Block, blocks: list[Block]) -> None:
        asked = {*chosen.samples, *self.forced, *self.stated_labels, *self.stated_name}
        others = {column for block in blocks for column in block.samples} - asked
        self.columns = np.setdiff1d(self.columns, list(others))
        self.described = {c: why for c, why in self.described.items() if c not in others}
        rest = [column for column in self.columns.tolist() if column not in chosen.samples]
        self._describe(dict.fromkeys(rest, Reason.ANNOTATION))
        self.header = [chosen.samples.get(c, name) for c, name in enumerate(self.header)]

    def _guess_labels(self, features_in_rows: bool) -> None:
        table = self._table()
        if not features_in_rows:
            self._describe(labels.observation_labels(table, self.described))
            return
        self._describe(samples.feature_labels(table, self.described))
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
        doubtful = (Reason.UNLIKE, Reason.ALIKE, Reason.RESPONSE)
        if found := [n for n, c in layout.label_columns.items() if self.described[c] in doubtful]:
            forced = (*(self.options.feature_columns or ()), *found)
            job.offer(f"Read {listed(found, 2)} as measurements", feature_columns=forced)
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
        rows = self.rows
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
        names = self.grid.column(leading[0], rows) if leading else [""] * len(rows)
        # In a stepped header a row's name stands just before the samples.
        for place in np.flatnonzero(np.isin(rows, self.extent.head)) if leading else ():
            before = self.grid.row(rows[place], np.arange(self._measured()[0])[-1:])
            names[place] = names[place] or "".join(before)
        return names

    def _known_names(self) -> list[int]:
        return programs.headed(self.program.names, self.headings)[:1] if self.program else []

    def _name_column(self, features_in_rows: bool) -> int | None:
        if self.options.name_column is not None:
            return next((column for column in self.stated_name if column in self.described), None)
        free = {c: why for c, why in self.described.items() if c not in self.stated_labels}
        if known := [column for column in self._known_names() if column in free]:
            return known[0]
        return keys.choose_name_column(self._table(), free, of_features=features_in_rows)


def _label_notes(side: str, found: dict[str, int], reasons: Reasons, option: str) -> list[str]:
    notes = []
    for reason in Reason:
        if names := [name for name, index in found.items() if reasons[index] == reason]:
            is_guess = reason not in (Reason.TEXT, Reason.HEADER, Reason.STATED)
            why = f"{reason}; option {option}" if is_guess else reason
            notes.append(f"Label {side}, not measurements: {listed(names)} ({why}).")
    return notes
