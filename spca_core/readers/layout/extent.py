"""The rows and columns that belong to a table, and which of the rows are its header."""

from dataclasses import dataclass, replace

import numpy as np

from spca_core.errors import InputError
from spca_core.readers.grid import EMPTY, Grid, Indices, block, column_max
from spca_core.readers.layout import header
from spca_core.readers.layout.body import Body, describe_body
from spca_core.readers.layout.bounds import find_bottom, find_interruptions, find_top
from spca_core.readers.layout.sections import Section, choose_section, find_comments
from spca_core.readers.options import SPACES, ReadOptions
from spca_core.readers.table import Job
from spca_core.readers.wording import counted, quoted

_MOST_HEADER_ROWS = 100


@dataclass(frozen=True)
class Extent:
    """A table's header rows, other rows and columns, all as indices into the grid."""

    grid: Grid
    head: Indices
    rows: Indices
    columns: Indices


def extent_of_matrix(grid: Grid, options: ReadOptions, job: Job) -> Extent:
    """Nothing is guessed about a stored array."""
    top, footer, count = options.skip_rows or 0, options.skip_footer or 0, options.header_rows or 0
    rows = np.arange(grid.height)[top : max(grid.height - footer, 0)]
    job.use(skip_rows=top, skip_footer=footer, header_rows=count)
    return Extent(grid, rows[:count], _some(rows[count:]), np.arange(grid.width))


def find_extent(grid: Grid, options: ReadOptions, job: Job) -> Extent:
    grid = _padded_if_triangular(grid)
    comments, steps = find_comments(grid), header.find_stepped_header(grid)
    section = choose_section(grid, comments | np.isin(np.arange(grid.height), steps), options, job)
    if len(steps) and section.start == 0 and options.skip_rows is options.header_rows is None:
        options = replace(options, skip_rows=0, header_rows=len(steps))
        job.notes.append(f"Rows 1 to {steps[-1] + 1} are the header (option header_rows).")
    start = section.start + (options.skip_rows or 0)
    stop = section.stop - (options.skip_footer or 0)
    body = describe_body(grid, _some(section.data[(section.data >= start) & (section.data < stop)]))
    if options.skip_rows is None:
        start = find_top(body, start, comments, splits_sentences=job.used.delimiter == SPACES)
    if options.skip_footer is None:
        stop = find_bottom(body, stop, comments)
    _note_surroundings(grid, section, start, stop, job)

    rows = _some(np.flatnonzero(grid.filled[start:stop]) + start)
    is_comment = comments[rows]
    # NumPy and others write their header as a comment.
    is_comment[0] &= not (options.header_rows or header.is_header_of_words(body, rows[0]))
    if comments[rows[0]] and not is_comment[0]:  # Its further rows are marked in the same way.
        is_comment &= (rows > body.first) | (grid.filled[rows] != grid.filled[rows[0]])
    rows = rows[~is_comment]
    count = options.header_rows
    if count is None:
        count = _count_header_rows(body, rows)
        _note_header(body, rows[:count], job)
    job.use(skip_rows=start - section.start, skip_footer=section.stop - stop, header_rows=count)
    head, rows = rows[:count], _some(rows[count:])

    interruptions = find_interruptions(body, head, rows)
    if skipped := len(interruptions) + int(is_comment.sum()):
        job.notes.append(f"Skipped {counted(skipped, 'comment or heading row')} inside the table.")
        rows = _some(np.setdiff1d(rows, interruptions))
    if len(head):
        grid = header.align_header(body, head, job)
    kinds = block(grid.kinds, np.concatenate([head, rows]), np.arange(grid.width))
    return Extent(grid, head, rows, np.flatnonzero(column_max(kinds) > EMPTY))


def _padded_if_triangular(grid: Grid) -> Grid:
    """Rows that each have one cell more than the last are not cut short: they are a triangle."""
    lengths = grid.lengths[grid.figures > 0] if grid.height <= grid.width + 50 else np.arange(0)
    if np.count_nonzero(np.diff(lengths) == 1) < max(2, len(lengths) - 3):
        return grid
    return Grid(grid.numbers, np.maximum(grid.kinds, EMPTY), grid.spell)


def _some(rows: Indices) -> Indices:
    if not len(rows):
        raise InputError(
            "No rows of numbers are left below the header. Check that the file is complete, and "
            "the options skip_rows, skip_footer and header_rows."
        )
    return rows


def _count_header_rows(body: Body, rows: Indices) -> int:
    if len(rows) < 2:
        return 0
    if len(rows) > 2 and header.spans_repeats(body, rows[0]) and rows[1] == rows[0] + 1:
        return 1 + max(1, _count_header_rows(body, rows[1:]))
    if not header.is_header_of_words(body, rows[0]) and not header.is_header_of_numbers(
        body, rows[0]
    ):
        return 0
    count = 1
    for row in rows[1:-1][:_MOST_HEADER_ROWS]:
        is_words = row < body.first and body.is_wordy(row) and not body.shares_a_label(row)
        if not is_words and not header.is_second_axis(body, row):
            break
        count += 1
    return count


def _note_surroundings(grid: Grid, section: Section, start: int, stop: int, job: Job) -> None:
    for place, option, first, last in [
        ("above", "skip_rows", section.start, start),
        ("below", "skip_footer", stop, section.stop),
    ]:
        rows = np.flatnonzero(grid.filled[first:last]) + first
        if len(rows):
            job.notes.append(
                f"Skipped {counted(len(rows), 'row')} {place} the table, beginning with "
                f"{quoted(grid.line(rows[0]))} (option {option})."
            )


def _note_header(body: Body, head: Indices, job: Job) -> None:
    if not len(head):
        job.notes.append("Found no header: the first row is data (option header_rows).")
        return
    first, last = head[0] + 1, head[-1] + 1
    where = f"Row {first} is" if first == last else f"Rows {first} to {last} are"
    is_words = all(body.is_wordy(row) for row in head)
    why = "" if is_words else ", since the numbers there look like an axis or like names"
    job.notes.append(f"{where} the header{why} (option header_rows).")
