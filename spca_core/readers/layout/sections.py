"""Find the tables that are stacked in one grid."""

from dataclasses import dataclass, replace

import numpy as np

from spca_core.errors import InputError
from spca_core.readers.grid import NUMBER, TEXT, Grid, Indices, Mask, spread
from spca_core.readers.options import ReadOptions
from spca_core.readers.sequences import is_ordered
from spca_core.readers.table import Job, likeliest

COMMENT_MARKS = ("#", "//", "%", "!", ";")
_MOST_TABLES = 200


@dataclass(frozen=True)
class Section:
    """A table with the titles above it and the footer below it.

    Attributes
    ----------
    start, stop : int
        Its rows in the grid.
    data : ndarray
        Those of the table's rows that hold numbers.
    """

    start: int
    stop: int
    data: Indices


def find_comments(grid: Grid) -> Mask:
    """Rows that begin with a comment mark, unless that is only how a name begins."""
    sample = spread(np.flatnonzero(grid.figures), 200)
    candidates = grid.kinds[:, 0] == TEXT
    if len(sample) and np.mean(candidates[sample]) > 0.5:
        candidates &= grid.figures < max(np.median(grid.figures[sample]) / 2, 1)
    rows = np.flatnonzero(candidates)
    candidates[rows] = [cell.startswith(COMMENT_MARKS) for cell in grid.column(0, rows)]
    return np.asarray(candidates)


def choose_section(grid: Grid, comments: Mask, options: ReadOptions, job: Job) -> Section:
    """The table to read. Its `start` and `stop` are where skip_rows and skip_footer count from."""
    data = np.flatnonzero((grid.figures > 0) & ~comments & ~_is_prose(grid))
    if not len(data) or not any((grid.kinds[row] == NUMBER).any() for row in spread(data, 10_000)):
        raise no_numbers()
    whole = Section(0, grid.height, data)
    counts_from_top = options.skip_rows is not None and not job.awaits_table
    if counts_from_top and options.skip_footer is not None:
        return whole
    sections = _tables_among(_split(grid, data, comments), grid)
    if counts_from_top:
        below = [section for section in sections if section.data[-1] >= (options.skip_rows or 0)]
        return replace(below[0], start=0) if below else whole
    sizes = [int(grid.figures[section.data].sum()) for section in sections]
    names = [_name(number, section, grid) for number, section in enumerate(sections, start=1)]
    heads = [_headings(section, grid) for section in sections] if len(sections) > 1 else []
    return sections[job.choose("stacked table", names, likeliest(sizes, heads))]


def _headings(section: Section, grid: Grid) -> list[str]:
    first, columns = section.data[0], np.arange(min(grid.width, 60))
    rows = range(max(first - 2, section.start), min(first + 2, section.stop))
    return [*grid.column(0, np.array(rows)), *grid.row(max(first - 1, 0), columns)]


def no_numbers() -> InputError:
    return InputError(
        "The file holds no table of numbers. If it should, check the options delimiter and "
        "decimal, and that numbers carry no units."
    )


def _is_prose(grid: Grid) -> Mask:
    """Mostly words, and either without a true number or unlike the other rows in length."""
    is_prose = grid.words >= np.maximum(grid.figures, 2)
    rows = np.flatnonzero(is_prose)
    usual = (
        np.bincount(grid.lengths[(grid.figures > 0) & ~is_prose], minlength=1).argmax()
        if len(rows)
        else 0
    )
    lengths, around = grid.lengths[rows], np.pad(grid.lengths, 1)
    is_odd = (lengths != around[rows]) & (lengths != around[rows + 2]) & (lengths != usual)
    is_prose[rows] = is_odd | ~(grid.kinds[rows] == NUMBER).any(axis=1)
    return is_prose


def _split(grid: Grid, data: Indices, comments: Mask) -> list[Section]:
    """Cut where the gap between two runs of data rows shows that something new begins."""
    firsts = np.flatnonzero(np.diff(data, prepend=-2) > 1)
    if len(firsts) == 1:
        return [Section(0, grid.height, data)]
    gap_starts, gap_stops = data[firsts[1:] - 1] + 1, data[firsts[1:]]

    def gap_has(rows: Mask) -> Mask:
        total = np.concatenate([[0], np.cumsum(rows)])
        return np.asarray(total[gap_stops] > total[gap_starts])

    blank = gap_has(grid.filled == 0)
    title = gap_has((grid.filled == 1) & ~comments)
    header = gap_has((grid.filled > 1) & ~comments)
    filled = np.maximum.reduceat(grid.filled[data], firsts)
    lengths = np.maximum.reduceat(grid.lengths[data], firsts)
    other_width = (np.diff(filled) != 0) & (np.diff(lengths) != 0)
    # Spreadsheets pad the "key, value" lines above and below a table to its width.
    keyed = np.logical_and.reduceat(grid.kinds[data, 0] == TEXT, firsts) & (filled <= 3)
    other_width[0] |= keyed[0] and filled[1] - filled[0] >= (1 if header[0] else 3)
    other_width[-1] |= keyed[-1] and filled[-2] - filled[-1] >= 3

    is_cut = (title & header) | ((blank | header) & other_width)
    is_cut |= blank & (title | header | _repeats(grid, data[0], gap_stops))
    # One row before the gap may be a header of numbers, which belongs to what follows.
    is_cut &= ~((np.diff(firsts) == 1) & (np.abs(np.diff(filled)) <= 1) & (filled[:-1] > 2))
    if np.count_nonzero(is_cut) > 50 * _MOST_TABLES:
        raise _too_many_tables()

    for gap in np.flatnonzero(is_cut & ~header & ~other_width):
        is_cut[gap] = not _continues(grid, data[0], gap_starts[gap] - 1, gap_stops[gap])

    stops = [_end_of_footer(grid, gap_starts[i], gap_stops[i]) for i in np.flatnonzero(is_cut)]
    parts = np.split(data, firsts[1:][is_cut])
    bounds = zip([0, *stops], [*stops, grid.height], parts, strict=True)
    return [Section(start, stop, rows) for start, stop, rows in bounds]


def _continues(grid: Grid, top: int, before: int, after: int) -> bool:
    """Whether the rows after a subheading, having no header, go on under the one at the top."""
    is_alike = grid.words[after] == grid.words[before] and grid.words[after] > 0
    if not is_alike or top == 0 or grid.words[top - 1] <= grid.words[top]:
        return False
    numbers = grid.numbers[after, grid.kinds[after] == NUMBER]
    is_axis = len(numbers) >= 5 and is_ordered(numbers)
    return not is_axis and grid.cell(after, 0) != grid.cell(top, 0)


def _repeats(grid: Grid, top: int, rows: Indices) -> Mask:
    """Which rows begin with the same numbers as the top row, as a repeated axis does."""
    numbers = grid.numbers[top, :50]
    is_number = ~np.isnan(numbers)
    if len(np.unique(numbers[is_number])) < 5:
        return np.zeros(len(rows), dtype=bool)
    return np.asarray((grid.numbers[rows, :50] == numbers)[:, is_number].all(axis=1))


def _end_of_footer(grid: Grid, start: int, stop: int) -> int:
    blanks = np.flatnonzero(grid.filled[start:stop] == 0)
    return int(start + blanks[0]) if len(blanks) else int(start)


def _tables_among(sections: list[Section], grid: Grid) -> list[Section]:
    """Scraps such as "Scans, 32" are no tables: they join the titles or the footer of one."""
    sizes = np.array([grid.figures[section.data].sum() for section in sections])
    heights = np.array([len(section.data) for section in sections])
    is_table = ((heights > 1) & (sizes > 1.5 * heights)) | (sizes >= 0.75 * sizes.max())
    tables = [sections[index] for index in np.flatnonzero(is_table)]
    if len(tables) > _MOST_TABLES:
        raise _too_many_tables()
    starts = [0, *(table.stop for table in tables[:-1])]
    stops = [*starts[1:], grid.height]
    return [Section(a, b, table.data) for a, b, table in zip(starts, stops, tables, strict=True)]


def _too_many_tables() -> InputError:
    return InputError(
        f"The file seems to hold more than {_MOST_TABLES} separate tables. Save one table, or mark "
        "its rows with the options skip_rows and skip_footer."
    )


def _name(number: int, section: Section, grid: Grid) -> str:
    """The table's number, and the nearest title among the three rows above its numbers."""
    first, last = section.data[0], section.data[-1]
    above = [row for row in range(section.start, first)[-3:] if grid.words[row]]
    header_has_numbers = grid.words[first] > grid.words[last]
    titles = above if header_has_numbers else above[:-1]
    titles = titles or [row for row in above if grid.filled[row] == 1]
    return f"table {number}" + (f": {grid.line(titles[-1])[:60].strip()}" if titles else "")
