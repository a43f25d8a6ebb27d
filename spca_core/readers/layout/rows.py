"""Which rows below the header describe the columns rather than measure them."""

import numpy as np

from spca_core.readers import vocabulary
from spca_core.readers.grid import (
    EMPTY,
    NUMBER,
    TEXT,
    Floats,
    Grid,
    Indices,
    block,
    column_max,
    spread,
)
from spca_core.readers.layout.columns import Columns, Reason, Reasons
from spca_core.readers.sequences import is_class_codes, is_whole

_MOST_ANNOTATION_ROWS = 50
_MARKS = ("+", "true", "yes", "x")


def numeric_columns(grid: Grid, rows: Indices, columns: Indices) -> Indices:
    kinds = block(grid.kinds, spread(rows[len(rows) // 2 :], 100), columns)
    numbers, words = np.sum(kinds == NUMBER, axis=0), np.sum(kinds == TEXT, axis=0)
    return columns[np.flatnonzero(numbers >= np.maximum(words, 1))]


def text_rows(grid: Grid, rows: Indices, columns: Indices) -> Reasons:
    """Rows of words at the top or the very bottom. In the middle they are reported as strays."""
    numeric = numeric_columns(grid, rows, columns)

    def is_wordy(row: int) -> bool:
        kinds = grid.kinds[row, numeric]
        return bool(np.sum(kinds == TEXT) > max(np.sum(kinds == NUMBER), 1))

    found: Reasons = {}
    pending: list[int] = []
    for row in map(int, rows[:-1][:_MOST_ANNOTATION_ROWS]):
        if not is_wordy(row):
            pending.append(row)
        elif not pending or _annotates(grid, row, pending, rows, numeric):
            found |= dict.fromkeys(pending, Reason.ANNOTATION) | {row: Reason.TEXT}
            pending = []
    for row in map(int, rows[:0:-1][:_MOST_ANNOTATION_ROWS]):
        if not is_wordy(row) or len(set(grid.row(row, numeric))) == 1:
            break
        found[row] = Reason.TEXT
    return found if len(found) < len(rows) else {}


def _annotates(grid: Grid, row: int, above: list[int], rows: Indices, numeric: Indices) -> bool:
    """Classes after a few numeric rows (age, grade) that are unlike the rows further down."""
    words = set(grid.row(row, numeric))
    below = rows[rows > row]
    if not 1 < len(words) < len(numeric) or len(below) < 2 * len(above):
        return False
    rest = block(grid.numbers, spread(below, 50), numeric)
    return all(_is_unlike(grid.numbers[other, numeric], rest) for other in above) or (
        len(above) <= 3 and len(below) >= 50
    )


def _is_unlike(values: Floats, rest: Floats) -> bool:
    if is_whole(values) and not any(is_whole(row) for row in rest[np.any(rest > 0, axis=1)]):
        return True
    return is_class_codes(values) and sum(map(is_class_codes, rest)) < 0.1 * len(rest)


def quality_rows(view: Columns) -> Reasons:
    """Limits of detection, unassigned reads and the like, at the very top or bottom."""
    ends = np.unique(np.r_[view.rows[:5], view.rows[-5:]])
    leading = view.indices[:40]  # Under a stepped header a row's name stands before its numbers.
    firsts = leading[(block(view.grid.kinds, ends, leading) > EMPTY).argmax(axis=1)]
    names = view.grid.spell(ends, firsts)
    are_wells = all(map(vocabulary.looks_like_well, names[-4:]))
    tests = [vocabulary.names_quality, vocabulary.names_tally]
    tests += [vocabulary.names_condition] * are_wells
    found = [row for row, name in zip(ends, names, strict=True) if any(t(name) for t in tests)]
    return dict.fromkeys(map(int, found), Reason.BOOKKEEPING) if len(found) < len(ends) else {}


def flagged_rows(view: Columns) -> tuple[Indices, list[str]]:
    """The rows marked as decoys or contaminants, and the headings of the columns that say so."""
    is_flagged, names = np.zeros(len(view.rows), dtype=bool), []
    for column in np.union1d(view.indices[:30], view.indices[-30:]).tolist():
        if vocabulary.names_flag(view.header[column]):
            marks = [cell.lower() in _MARKS for cell in view.grid.column(column, view.rows)]
            is_flagged |= marks
            names += [view.header[column]] * any(marks)
    return view.rows[is_flagged], names


def undated_rows(view: Columns) -> Reasons:
    """Top rows with a word where all the others have a date, such as a row of series codes."""
    names = view.grid.column(view.indices[0], view.rows[:30])
    is_dated = [vocabulary.looks_like_date(name) for name in names]
    count = is_dated.index(True) if any(is_dated) else 0
    if (
        len(names) < 10
        or count > 5
        or not all(is_dated[count:])
        or not all(map(_is_word, names[:count]))
    ):
        return {}
    return dict.fromkeys(view.rows[:count].tolist(), Reason.HEADER)


def _is_word(name: str) -> bool:
    return bool(name) and not any(letter.isdigit() for letter in name)


def unannotated_rows(view: Columns, described: Reasons) -> Reasons:
    """Top rows with empty cells in the annotation columns, which all the other rows fill."""
    grid, rows = view.grid, view.rows
    numeric = view.without(described)
    annotation = view.indices[view.indices < numeric[0]][1:] if len(numeric) else numeric
    if not len(annotation):
        return {}
    is_bare = column_max(block(grid.kinds, rows[:1000], annotation).T) <= EMPTY
    count = int(is_bare.argmin())
    if not 0 < count <= _MOST_ANNOTATION_ROWS or is_bare[count:].mean() > 0.05:
        return {}
    rest = block(grid.numbers, spread(rows[count:], 50), numeric)
    unlike = [_is_unlike(grid.numbers[row, numeric], rest) for row in rows[:count]]
    return (
        dict.fromkeys(map(int, rows[:count]), Reason.ANNOTATION) if np.mean(unlike) >= 0.5 else {}
    )
