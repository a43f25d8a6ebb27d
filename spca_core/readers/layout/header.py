"""Tell a header from data and from a title, and line it up with its columns."""

import numpy as np

from spca_core.readers import vocabulary
from spca_core.readers.grid import EMPTY, NUMBER, TEXT, Floats, Grid, Indices, block
from spca_core.readers.layout.body import Body
from spca_core.readers.layout.sections import COMMENT_MARKS
from spca_core.readers.sequences import (
    is_counter,
    is_distinct,
    is_ordered,
    is_regular,
    is_straight,
    is_tame,
    is_whole,
    stands_apart,
)
from spca_core.readers.table import Job

_ROWS_COMPARED = 30
_MOST_STEPS = 60
_HEADINGS = (
    vocabulary.names_identifier,
    vocabulary.names_features,
    vocabulary.names_axis,
    vocabulary.names_calendar,
    vocabulary.names_class,
    vocabulary.names_time,
    lambda word: word.lower() == "samples",
)


def is_header_of_words(body: Body, row: int) -> bool:
    """A row above the numbers, about as wide as the table, with words where numbers belong."""
    grid, reach = body.grid, body.grid.reach([row])
    if row >= body.first or not grid.words[row] or grid.lengths[row] < body.width - 1:
        return False
    if grid.filled[row] == 1:
        return reach == body.width and len(body.columns) <= 2 and body.words_in(row) == 1
    if reach > body.length + _has_lone_mark(grid, row):
        # The rows may leave out empty cells at their ends, but a sentence is no header.
        is_terse = all(cell.count(" ") < 2 for cell in grid.row(row, np.arange(reach)))
        return is_terse and 4 * (reach - body.length) <= body.length and row == body.first - 1
    is_short_of_one = reach == body.width - 1 and not grid.figures[row]
    has_words = body.words_in(row) > 0 or is_short_of_one
    return bool(has_words and grid.filled[row] >= 0.6 * len(body.columns))


def find_stepped_header(grid: Grid) -> Indices:
    """Rows about the samples that leave the top left corner empty, and the header below them."""
    top = np.flatnonzero(grid.filled[:_MOST_STEPS])
    is_indented = (grid.kinds[top, :2] <= EMPTY).all(axis=1)
    count = int(is_indented.argmin()) if len(top) and grid.width > 4 else 0
    if not 0 < count < len(top) - 2:
        return top[:0]
    row, below = top[count], top[count + 1 :]
    is_header = (
        grid.words[row] >= 0.8 * grid.width and grid.figures[below].min() > grid.figures[row]
    )
    has_data_above = grid.filled[top[:count]].max() > 1
    return top[: count + 1] if is_header and has_data_above else top[:0]


def is_title_over(body: Body, row: int, header: int, *, splits_sentences: bool) -> bool:
    """Whether a row that could be one more header row is rather a title that fell into cells."""
    grid = body.grid
    names = grid.row(header, body.numeric)
    are_names = len(set(names)) == len(names) and not any(map(_is_unit, names))
    are_names |= len(names) == 2 and vocabulary.names_axis(names[0])
    if not are_names:  # Units or classes, so the names are above, perhaps one cell short.
        return bool(grid.lengths[row] < grid.lengths[header] - 1)
    is_ragged = grid.reach([row]) < grid.reach([header])
    return splits_sentences or is_ragged or len(body.columns) <= 3


def spans_repeats(body: Body, row: int) -> bool:
    """Whether merged titles stand over a header that repeats itself: 1, 2, 3, 1, 2, 3."""
    grid, columns = body.grid, body.numeric[:200]
    starts = np.flatnonzero(grid.kinds[row, columns] == TEXT)
    if not 1 < len(starts) <= len(columns) / 2 or row >= body.first:
        return False
    below = list(filter(None, grid.row(row + 1, columns[starts])))
    return 0 < len(set(below)) <= len(below) / 2


def _is_unit(cell: str) -> bool:
    return vocabulary.is_unit(cell) or cell.startswith(("[", "(", "%", "°")) or "/" in cell


def is_header_of_numbers(body: Body, row: int) -> bool:
    """Wavelengths, a counter or numeric names, where there is evidence that they are not data."""
    grid = body.grid
    columns, values, others = _against_rows_below(body, row)
    if not others.size or not is_tame(values) or vocabulary.names_tally(body.name(row)):
        return False
    down = grid.numbers[row : row + len(values), columns[0]]
    if len(values) > 2 and np.array_equal(values, down) and not is_whole(values):
        return False  # The first row of a symmetric matrix.
    is_names_among_fractions = (
        is_whole(values)
        and is_distinct(values)
        and float(np.mean(others > np.floor(others))) > 0.75
    )
    between = body.numeric[(body.numeric > columns[0]) & (body.numeric < columns[-1])]
    if (grid.kinds[row, between] == TEXT).any():
        return is_names_among_fractions
    if is_names_among_fractions and len(values) >= 4 and len(others) >= 3:
        return True
    if _corner_is_heading(body, row):
        is_sorted = bool((np.diff(values) >= 0).all())
        return is_sorted or is_whole(values) or is_distinct(values)
    if _corner_is_open(body, row):
        return is_ordered(values) or (is_whole(values) and is_distinct(values))
    has_hint = body.words_in(row) or grid.kinds[row, body.columns[0]] == EMPTY
    if has_hint and is_ordered(values) and (is_regular(values) or len(values) >= 6):
        return True
    if len(values) > 12 and values[0] == 0 and is_regular(values[1:]):
        # A program that can only write numbers puts a zero in the corner.
        values, others = values[1:], others[:, 1:]
    return _is_axis(values, others)


def is_second_axis(body: Body, row: int) -> bool:
    """Under a header, a row of numbers is data unless it is plainly an axis too."""
    _, values, others = _against_rows_below(body, row)
    if not others.size or len(values) < max(3, 0.8 * len(body.numeric)) or not is_ordered(values):
        return False
    if vocabulary.names_axis(body.name(row)):
        return True
    if len(values) < 12 or not is_regular(values) or not _is_axis(values, others):
        return False
    is_only_line = is_straight(values) and not any(is_ordered(other) for other in others)
    return is_only_line or stands_apart(values, others)


def _against_rows_below(body: Body, row: int) -> tuple[Indices, Floats, Floats]:
    """The columns where a row has numbers, those numbers, and other rows' to compare them with."""
    below = body.sample[body.sample > row]
    below = below[(len(below) + 5) // 10 :][-_ROWS_COMPARED:]  # Clear of a second header.
    columns = body.numeric[body.grid.kinds[row, body.numeric] == NUMBER]
    columns = columns[np.isfinite(body.grid.numbers[row, columns])]  # "inf" can be a name
    return columns, body.grid.numbers[row, columns], block(body.grid.numbers, below, columns)


def _corner_is_heading(body: Body, row: int) -> bool:
    """A word such as "sample" or "date", which is unlike the cells beneath it."""
    grid, below = body.grid, body.sample[body.sample > row]
    for column in body.columns[grid.kinds[row, body.columns] == TEXT][:5]:
        word, cells = grid.cell(row, column), grid.column(column, below)
        # Among tickers or state codes, NO and ID are just two more.
        is_like_them = word in cells or (
            word.isupper() and all(c.isalpha() and c.isupper() for c in cells)
        )
        if len(word) > 1 and not is_like_them and any(test(word) for test in _HEADINGS):
            return True
        is_over_dates = vocabulary.share(vocabulary.looks_like_date, cells) == 1
        if is_over_dates and not any(letter.isdigit() for letter in word):
            return True
    return False


def _corner_is_open(body: Body, row: int) -> bool:
    """Above a column of names, the row's first cell is empty, or left out as R does."""
    grid, first = body.grid, int(body.columns[0])
    below = body.data[body.data > row][:1000]
    is_short = grid.lengths[row] == body.length - 1
    if grid.kinds[row, first] != EMPTY and not (is_short and grid.kinds[row, first] == NUMBER):
        return False
    return bool(np.mean(grid.kinds[below, first] == TEXT) > 0.9) or is_counter(
        grid.numbers[below, first]
    )


def _is_axis(values: Floats, others: Floats) -> bool:
    """The shorter the row, the more it takes to rule out chance."""
    if not is_ordered(values):
        return False
    is_apart = len(others) >= 3 and stands_apart(values, others)
    if np.mean([is_regular(row) for row in others]) > 0.5:
        return is_apart and len(values) >= 8 and is_regular(values)
    is_only_whole_row = is_whole(values) and not any(is_whole(row) for row in others)
    if is_counter(values):
        if is_only_whole_row:
            return len(values) > 2 or len(others) > 4
        outgrows_them = values.max() > np.fmax.reduce(others, axis=None)
        return len(values) >= (5 if outgrows_them else 7) or (is_apart and len(others) >= 5)
    if len(values) < 8:
        if is_regular(values):
            return (is_only_whole_row and len(others) >= 3) or (is_apart and len(others) >= 5)
        return is_apart and len(others) >= 5 and len(values) >= 5
    others_are_rough = bool(np.median([_share_in_order(row) for row in others]) < 0.7)
    if len(values) < 12:
        return is_apart or (others_are_rough and is_regular(values))
    return is_apart or others_are_rough or is_straight(values)


def _share_in_order(row: Floats) -> float:
    rising, falling = np.mean(row[1:] > row[:-1]), np.mean(row[1:] < row[:-1])
    return float(max(rising, falling))


def align_header(body: Body, head: Indices, job: Job) -> Grid:
    """Shift a header that begins with a lone comment mark, or that lacks its first cell."""
    grid, row = body.grid, int(head[0])
    reach = grid.reach([row])
    if _has_lone_mark(grid, row) and reach == body.width + 1:
        return grid.shifted(row, -1)
    if reach != body.width - 1 or grid.kinds[row, 0] == EMPTY:
        return grid
    rows = body.data[body.data > head[-1]][:200]
    first = grid.numbers[rows, 0]
    has_names = (grid.kinds[rows, 0] == TEXT).any() or (is_whole(first) and is_distinct(first))
    has_names |= is_regular(first)
    # A spreadsheet pads R's header with an empty cell, but R has no heading for the names.
    is_headed = any(test(grid.cell(row, 0)) for test in _HEADINGS)
    if not has_names or (grid.lengths[row] >= body.width and (is_headed or len(head) > 1)):
        return grid
    job.notes.append("The header is one cell short, as R writes it: the first column has no name.")
    return grid.shifted(row, 1)


def _has_lone_mark(grid: Grid, row: int) -> bool:
    return grid.cell(row, 0) in COMMENT_MARKS
