"""A table seen column by column, and which of its columns hold words."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from spca_core.caching import cached_property
from spca_core.readers import vocabulary
from spca_core.readers.grid import (
    CENSORED,
    NUMBER,
    TEXT,
    Floats,
    Grid,
    Indices,
    block,
    column_max,
    spread,
)
from spca_core.readers.number_format import is_figure
from spca_core.readers.sequences import is_distinct, is_ordered, is_regular, is_whole

_SAMPLE_ROWS = 2000
_MOST_TEXT_COLUMNS = 1000
_DESCRIBING = (
    vocabulary.names_class,
    vocabulary.names_identifier,
    vocabulary.names_remark,
    vocabulary.names_position,
    vocabulary.names_limit,
)


class Reason(StrEnum):
    """Why a column is no measurement, as the notes word it."""

    TEXT = "words"
    COUNTER = "a counter"
    IDENTIFIER = "identifiers"
    DATES = "dates or times"
    AXIS = "an ordered axis"
    CLASSES = "class codes"
    RESPONSE = "a response"
    BESIDE_AXIS = "outside the run of numbered features"
    ANNOTATION = "annotation"
    BOOKKEEPING = "bookkeeping"
    UNLIKE = "ambiguous, but unlike the samples"
    ALIKE = "ambiguous: annotation by name, but like the samples in value"
    SUMMARY = "a summary of the others"
    HEADER = "part of the header"
    STATED = "as the options or the format say"


Reasons = dict[int, Reason]


@dataclass(frozen=True)
class Columns:
    """A table seen column by column. Its rows are seen the same way in the transposed grid.

    Attributes
    ----------
    rows, indices : ndarray
        The rows below the header, and the columns in question.
    header : list of str
        The name of every column of the grid; empty where there is none.
    """

    grid: Grid
    rows: Indices
    indices: Indices
    header: list[str]

    def values(self, column: int) -> Floats:
        return np.asarray(self.grid.numbers[self.rows, column])

    def cells(self, column: int) -> list[str]:
        """The text at the top of a column."""
        return self.grid.column(column, self.rows[:_SAMPLE_ROWS])

    def is_empty(self, column: int) -> bool:
        return bool(np.isnan(self.values(column)).all())

    def sizes(self, columns: Indices) -> Floats:
        """Each column's typical order of magnitude, zeros aside; NaN if it has nothing else."""
        values = np.abs(block(self.grid.numbers, spread(self.rows, 200), columns))
        is_sized = np.isfinite(values) & (values > 0)
        with np.errstate(invalid="ignore"):
            return np.asarray(np.log10(np.where(is_sized, values, 1)).sum(0) / is_sized.sum(0))

    def without(self, taken: Reasons) -> Indices:
        return self.indices[~np.isin(self.indices, list(taken))]

    def sample(self, columns: Indices) -> Floats:
        return block(self.grid.numbers, spread(self.rows, 200), spread(columns, 200))

    @cached_property
    def has_header(self) -> bool:
        return any(self.header[column] for column in self.indices)


def text_columns(view: Columns) -> Reasons:
    """Columns of words. A few words among numbers are not that: they are reported as strays."""
    grid, found = view.grid, {}
    highest = column_max(block(grid.kinds, view.rows, np.arange(grid.width)))[view.indices]
    for column in view.indices[highest == CENSORED][:_MOST_TEXT_COLUMNS].tolist():
        cells = view.cells(column)  # Without any number, "<40" and ">40" are classes.
        if any(cell.startswith((">", "≥")) for cell in cells) and len(set(cells)) > 1:
            found[column] = Reason.TEXT
    candidates = view.indices[highest == TEXT]
    candidates = candidates[:_MOST_TEXT_COLUMNS]  # Words in the others are then strays.
    for column in candidates.tolist():
        kinds = grid.kinds[view.rows, column]
        numbers = grid.numbers[view.rows[kinds == NUMBER], column]
        if _holds_words(view, column, view.rows[kinds == TEXT], numbers):
            found[column] = Reason.TEXT
    return found


def _holds_words(view: Columns, column: int, worded: Indices, numbers: Floats) -> bool:
    name, is_first = view.header[column], column == view.indices[0]
    is_headed_as_key = vocabulary.names_key(name) or vocabulary.names_calendar(name)
    if is_first and view.has_header and is_headed_as_key:
        return True
    if any(test(name) for test in _DESCRIBING) and (not len(numbers) or is_whole(numbers)):
        return True
    words = set(view.grid.column(column, worded[:200]))
    if all(map(is_figure, words)):
        return False  # Numbers in another convention.
    if not len(numbers):
        return True
    if all(word.startswith(("<", ">", "≤", "≥")) for word in words):
        return False  # Beyond a limit that is not stated.
    if len(worded) > len(numbers):
        is_few_codes = is_whole(numbers) and len(np.unique(numbers)) <= 3
        return len(words) > 3 or is_few_codes or (is_first and len(numbers) == 1)
    are_identifiers = len(words) > 2 and is_whole(numbers) and is_distinct(numbers)
    return is_first and (are_identifiers or _surround_an_axis(view, column, worded, numbers))


def _surround_an_axis(view: Columns, column: int, worded: Indices, numbers: Floats) -> bool:
    """Whether words stand only above and below an axis, as a response's name does."""
    is_named = vocabulary.names_axis(view.header[column]) and is_ordered(numbers)
    if not is_named and not (len(numbers) >= 8 and is_regular(numbers)):
        return False
    inner = view.rows[view.grid.kinds[view.rows, column] == NUMBER]
    return not ((worded > inner[0]) & (worded < inner[-1])).any()
