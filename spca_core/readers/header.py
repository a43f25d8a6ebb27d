"""Tell a header from data and from a title, and line it up with its columns."""

import numpy as np

from spca_core.readers import vocabulary
from spca_core.readers.body import Body
from spca_core.readers.grid import EMPTY, NUMBER, TEXT, Floats, Grid, Indices, block
from spca_core.readers.sections import COMMENT_MARKS
from spca_core.readers.sequences import (
    is_counter,
    is_distinct,
    is_ordered,
    is_regular,
    is_tame,
    is_whole,
    stands_apart,
)
from spca_core.readers.table import Job

_ROWS_COMPARED = 30


def is_header_of_words(body: Body, row: int) -> bool:
    """A row with words where numbers belong, about as wide as the table."""
    grid, width = body.grid, int(body.columns[-1]) + 1
    filled, reach = grid.filled[row], grid.reach(slice(row, row + 1))
    if row >= body.first or not grid.words[row] or grid.lengths[row] < width - 1:
        return False
    if filled == 1:
        return reach == width and len(body.columns) <= 2 and body.words_in(row) == 1
    if reach > body.length + _has_lone_mark(grid, row):
        # The rows may leave out empty cells at their ends, but a sentence is no header.
        is_terse = all(cell.count(" ") < 2 for cell in grid.row(row, np.arange(reach)))
        return is_terse and 4 * (reach - body.length) <= body.length and row == body.first - 1
    has_words = body.words_in(row) > 0 or (reach == width - 1 and not grid.figures[row])
    return bool(has_words and filled >= 0.6 * len(body.columns) and not _is_sentence(body, row))


def _is_sentence(body: Body, row: int) -> bool:
    """A title with a comma in it, above a table that is just as narrow."""
    grid = body.grid
    if grid.filled[row] >= len(body.columns) or grid.kinds[row, body.columns[0]] != TEXT:
        return False
    return (
        any(
            body.is_wordy(below)
            and grid.filled[below] > grid.filled[row]
            and _all_differ(grid, below, body.numeric)
            for below in range(row + 1, min(row + 3, body.first))
        )
        and grid.reach(slice(row, row + 1)) <= body.columns[-1]
    )


def _all_differ(grid: Grid, row: int, columns: Indices) -> bool:
    return len(set(grid.row(row, columns))) == len(columns)


def is_header_of_numbers(body: Body, row: int, *, below_header: bool = False) -> bool:
    """Wavelengths, a counter or numeric names, where there is evidence that they are not data."""
    grid = body.grid
    below = body.sample[body.sample > row]
    below = below[len(below) // 10 :][-_ROWS_COMPARED:]  # Clear of a second header.
    columns = body.numeric[grid.kinds[row, body.numeric] == NUMBER]
    if not len(below) or not len(columns):
        return False
    values, others = grid.numbers[row, columns], block(grid.numbers, below, columns)
    if not is_tame(values):
        return False
    if below_header:
        return _is_second_axis(body, row, values, others)
    is_gapless = columns[-1] - columns[0] < len(columns) + np.sum(
        ~np.isin(body.columns, body.numeric)
    )
    if body.words_in(row) and not is_gapless:
        return is_distinct(values) and is_whole(values) and not is_whole(others)
    if _corner_says_header(body, row, below):
        return is_ordered(values) or (
            is_distinct(values) and (is_whole(values) or _corner_is_named(body, row))
        )
    has_hint = (
        body.words_in(row) > 0
        or grid.kinds[row, body.columns[0]] == EMPTY
        or grid.lengths[row] == body.length - 1
    )
    if (
        has_hint
        and len(values) >= 3
        and is_ordered(values)
        and (is_regular(values) or len(values) >= 6)
    ):
        return True
    if grid.kinds[row, body.columns[0]] == NUMBER and len(values) > 12 and not is_ordered(values):
        # MATLAB users put a zero in the corner, beside the axis.
        return values[0] == 0 and is_regular(values[1:]) and _is_axis(values[1:], others[:, 1:])
    return _is_axis(values, others)


def _corner_says_header(body: Body, row: int, below: Indices) -> bool:
    """The row's first cell is a heading, is empty above names, or is left out as R does."""
    grid, first = body.grid, int(body.columns[0])
    if _corner_is_named(body, row):
        return True
    after = body.data[body.data > row][:1000]
    has_names = (grid.kinds[below, first] == TEXT).all() or is_counter(grid.numbers[after, first])
    is_short = grid.lengths[row] == body.length - 1
    if grid.kinds[row, first] == TEXT:
        cells = grid.column(first, below)
        is_over_dates = vocabulary.share(vocabulary.looks_like_date, cells) == 1
        return is_over_dates and not vocabulary.looks_like_date(grid.cell(row, first))
    return bool(has_names and (grid.kinds[row, first] == EMPTY or is_short))


def _corner_is_named(body: Body, row: int) -> bool:
    words = body.columns[body.grid.kinds[row, body.columns] == TEXT][:5]
    tests = (
        *(vocabulary.names_identifier, vocabulary.names_features, vocabulary.names_axis),
        *(vocabulary.names_calendar, vocabulary.names_class, vocabulary.names_time),
    )
    for column, name in zip(words, body.grid.row(row, words), strict=True):
        is_heading = len(name) > 1 and any(test(name) for test in tests)
        if is_heading and name not in body.grid.column(column, body.sample[body.sample > row]):
            return True
    return False


def _is_axis(values: Floats, others: Floats) -> bool:
    """The shorter the row, the more it takes to rule out chance."""
    if len(values) < 2 or not is_ordered(values):
        return False
    is_apart = len(others) >= 3 and stands_apart(values, others)
    if np.mean([is_regular(row) for row in others]) > 0.5:
        return is_apart and len(values) >= 8 and is_regular(values)
    is_only_whole_row = is_whole(values) and not any(is_whole(row) for row in others)
    if is_counter(values):
        return (
            len(values) >= 7
            or (is_only_whole_row and (len(values) > 2 or len(others) > 4))
            or (len(values) >= 5 and values.max() > np.fmax.reduce(others, axis=None))
        )
    if len(values) < 8:
        is_even = is_regular(values)
        return (is_even and is_only_whole_row and len(others) >= 3) or (
            is_apart and len(others) >= 5 and (is_even or len(values) >= 5)
        )
    others_are_rough = np.median([_share_in_order(row) for row in others]) < 0.7
    is_smooth = len(values) >= 12 and _is_straight(values)
    return bool(
        is_apart or is_smooth or (others_are_rough and (len(values) >= 12 or is_regular(values)))
    )


def _is_second_axis(body: Body, row: int, values: Floats, others: Floats) -> bool:
    """Under a header, a row of numbers is data unless it is plainly an axis too."""
    if len(values) < max(3, 0.8 * len(body.numeric)) or not is_ordered(values):
        return False
    name = body.grid.cell(row, body.columns[0])
    if vocabulary.names_axis(name):
        return True
    return (
        len(values) >= 12
        and is_regular(values)
        and _is_axis(values, others)
        and (
            stands_apart(values, others)
            or (not any(is_ordered(other) for other in others) and _is_straight(values))
        )
    )


def _is_straight(values: Floats) -> bool:
    line = np.linspace(values[0], values[-1], len(values))
    return is_regular(values) and bool(np.abs(values - line).max() <= 0.02 * np.ptp(values))


def _share_in_order(row: Floats) -> float:
    rising, falling = np.mean(row[1:] > row[:-1]), np.mean(row[1:] < row[:-1])
    return float(max(rising, falling))


def align_header(body: Body, head: Indices, job: Job) -> Grid:
    """Shift a header that begins with a lone comment mark, or that lacks its first cell."""
    grid, row, width = body.grid, int(head[0]), int(body.columns[-1]) + 1
    reach = grid.reach(slice(row, row + 1))
    if _has_lone_mark(grid, row) and reach == width + 1:
        return grid.shifted(row, -1)
    if reach != width - 1 or grid.kinds[row, 0] == EMPTY:
        return grid
    rows = body.sample[body.sample > head[-1]]
    first = grid.numbers[rows, 0]
    has_names = (grid.kinds[rows, 0] == TEXT).any() or (is_whole(first) and is_distinct(first))
    corner = grid.cell(row, 0)
    names_them = vocabulary.names_identifier(corner) or vocabulary.names_features(corner)
    if not has_names or (names_them and grid.lengths[row] >= width):
        job.notes.append("The header has no name for the last column.")
        return grid
    job.notes.append("The header is one cell short, as R writes it: the first column has no name.")
    return grid.shifted(row, 1)


def _has_lone_mark(grid: Grid, row: int) -> bool:
    return grid.cell(row, 0) in COMMENT_MARKS
