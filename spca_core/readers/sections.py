"""Find the tables that are stacked in one grid."""

from dataclasses import dataclass, replace

import numpy as np

from spca_core.errors import InputError
from spca_core.readers.grid import NUMBER, TEXT, Grid, Indices, Mask, spread
from spca_core.readers.options import ReadOptions
from spca_core.readers.table import Job, likeliest

COMMENT_MARKS = ("#", "//", "%", "!", ";")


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
    comments = np.zeros(grid.height, dtype=bool)
    with_figures = np.flatnonzero(grid.figures)
    sample = spread(with_figures, 200)
    candidates = grid.kinds[:, 0] == TEXT
    if len(sample) and np.mean(candidates[sample]) > 0.5:
        candidates &= grid.figures < max(np.median(grid.figures[sample]) / 2, 1)
    rows = np.flatnonzero(candidates)
    comments[rows] = [cell.startswith(COMMENT_MARKS) for cell in grid.column(0, rows)]
    return comments


def choose_section(grid: Grid, comments: Mask, options: ReadOptions, job: Job) -> Section:
    """The table to read. Its `start` and `stop` are where skip_rows and skip_footer count from."""
    data = np.flatnonzero((grid.figures > 0) & ~comments & ~_is_prose(grid))
    if not len(data) or not (grid.kinds == NUMBER).any():
        raise no_numbers()
    whole = Section(0, grid.height, data)
    is_bounded = options.skip_rows is not None and options.skip_footer is not None
    if is_bounded and not job.awaits_table:
        return whole
    sections = _tables_among(_split(grid, data, comments), grid)
    if options.skip_rows is not None and not job.awaits_table:
        below = [section for section in sections if section.data[-1] >= options.skip_rows]
        return replace(below[0], start=0) if below else whole
    sizes = [int(grid.figures[section.data].sum()) for section in sections]
    names = [_name(number, section, grid) for number, section in enumerate(sections, start=1)]
    return sections[job.choose("stacked table", names, likeliest(sizes))]


def no_numbers() -> InputError:
    return InputError(
        "The file holds no table of numbers. If it should, check the options delimiter and "
        "decimal, and that numbers carry no units."
    )


def _is_prose(grid: Grid) -> Mask:
    """Sentences that happen to hold a number: mostly words, and unlike the rows around them."""
    lengths = np.pad(grid.lengths, 1)
    is_odd = (grid.lengths != lengths[:-2]) & (grid.lengths != lengths[2:])
    is_odd &= grid.lengths != np.median(
        grid.lengths[spread(np.flatnonzero(grid.filled), 999)] if grid.filled.any() else 0
    )
    return np.asarray(is_odd & (grid.words >= np.maximum(grid.figures, 2)))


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
    heights = np.diff(firsts, append=len(data))
    other_width = (np.diff(filled) != 0) & (np.diff(lengths) != 0)
    # Spreadsheets pad "key, value" lines to the table's width.
    narrow, wide = np.minimum(filled[:-1], filled[1:]), np.maximum(filled[:-1], filled[1:])
    keys = np.logical_and.reduceat(grid.kinds[data, 0] == TEXT, firsts) & (filled <= 3)
    at_an_end = np.isin(np.arange(len(narrow)), [0, len(narrow) - 1])
    key_values = (keys[:-1] | keys[1:]) & (wide >= narrow + np.where(header, 1, 3)) & at_an_end
    # One row before the gap may be a header of numbers, which belongs to what follows.
    may_be_header = (heights[:-1] == 1) & (np.abs(np.diff(filled)) <= 1) & (filled[:-1] > 2)
    is_cut = (
        (blank & (title | header))
        | (title & header)
        | (blank & _repeats_top(grid, data, gap_stops))
    )
    is_cut = (is_cut | ((blank | header) & (other_width | key_values))) & ~may_be_header

    stops = [
        _end_of_footer(grid, gap_starts[gap], gap_stops[gap]) for gap in np.flatnonzero(is_cut)
    ]
    parts = np.split(data, firsts[1:][is_cut])
    bounds = zip([0, *stops], [*stops, grid.height], parts, strict=True)
    return [Section(start, stop, rows) for start, stop, rows in bounds]


def _repeats_top(grid: Grid, data: Indices, rows: Indices) -> Mask:
    top = grid.numbers[data[0], :50]
    is_numbers = ~np.isnan(top)
    if len(np.unique(top[is_numbers])) < 5:
        return np.zeros(len(rows), dtype=bool)
    return np.asarray((grid.numbers[rows, :50] == top)[:, is_numbers].all(axis=1))


def _end_of_footer(grid: Grid, start: int, stop: int) -> int:
    blanks = np.flatnonzero(grid.filled[start:stop] == 0)
    return int(start + blanks[0]) if len(blanks) else int(start)


def _tables_among(sections: list[Section], grid: Grid) -> list[Section]:
    """Scraps such as "Scans, 32" are no tables: they join the titles or the footer of one."""
    sizes = np.array([grid.figures[section.data].sum() for section in sections])
    heights = np.array([len(section.data) for section in sections])
    is_table = (heights > 1) & (sizes > 1.5 * heights)
    tables = [sections[index] for index in np.flatnonzero(is_table)] or [sections[sizes.argmax()]]
    starts = [0, *(table.stop for table in tables[:-1])]
    stops = [*starts[1:], grid.height]
    return [Section(a, b, table.data) for a, b, table in zip(starts, stops, tables, strict=True)]


def _name(number: int, section: Section, grid: Grid) -> str:
    above = np.arange(section.start, section.data[0])[-3:]
    narrow = above[(grid.filled[above] > 0) & (grid.kinds[above, 0] == TEXT)]
    titles = [
        row
        for row in narrow
        if abs(grid.lengths[row] - grid.lengths[section.data[0]]) > 1 or grid.filled[row] == 1
    ]
    return f"table {number}" + (f": {grid.line(titles[-1])[:60].strip()}" if titles else "")
