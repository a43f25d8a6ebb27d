"""What a typical row of a table looks like: the yardstick for titles, headers and footers."""

from dataclasses import dataclass

import numpy as np

from spca_core.readers.grid import EMPTY, NUMBER, TEXT, Grid, Indices, spread

_SAMPLE_ROWS = 200


@dataclass(frozen=True)
class Body:
    """The bulk of a table.

    Attributes
    ----------
    data : ndarray
        The rows that hold any number.
    sample : ndarray
        Some of the rows that are full of numbers.
    first : int
        The first such row.
    columns, numeric : ndarray
        The columns that these rows fill, and those that they mostly fill with numbers.
    length : int
        The usual number of cells in a row, empty ones included.
    """

    grid: Grid
    data: Indices
    sample: Indices
    first: int
    columns: Indices
    numeric: Indices
    length: int

    @property
    def width(self) -> int:
        return int(self.columns[-1]) + 1

    def name(self, row: int) -> str:
        return self.grid.cell(row, self.columns[0])

    def words_in(self, row: int) -> int:
        """How many words a row has where numbers belong."""
        return int(np.count_nonzero(self.grid.kinds[row, self.numeric] == TEXT))

    def is_wordy(self, row: int) -> bool:
        """Whether most of those places hold words."""
        numbers = np.count_nonzero(self.grid.kinds[row, self.numeric] == NUMBER)
        words = self.words_in(row)
        return bool(words > numbers and (words > 1 or len(self.numeric) <= 2))

    def shares_a_label(self, row: int) -> bool:
        """Whether a row has one stray at most, and a word in common with the first of numbers."""
        labels = np.setdiff1d(self.columns, self.numeric)[:10]
        pairs = zip(self.grid.row(row, labels), self.grid.row(self.first, labels), strict=True)
        return self.words_in(row) <= 1 and any(cell and cell == other for cell, other in pairs)

    def fits(self, row: int) -> bool:
        """Whether a row could be data, however many of its values are missing."""
        return not self.words_in(row) and bool(self.grid.lengths[row] > self.numeric[-1])


def describe_body(grid: Grid, data: Indices) -> Body:
    figures = grid.figures[data]
    # Weighting by size lets a few long rows outvote a long preamble of short ones.
    weights = np.cumsum(np.bincount(figures) * np.arange(figures.max() + 1))
    typical = np.searchsorted(weights, weights[-1] / 2)
    full = data[2 * figures > typical]
    sample = spread(full, _SAMPLE_ROWS)
    kinds = grid.kinds[sample]
    as_figures = np.count_nonzero((kinds > EMPTY) & (kinds < TEXT), axis=0)
    is_numeric = as_figures >= np.maximum(np.count_nonzero(kinds == TEXT, axis=0), 1)
    lengths = np.bincount(grid.lengths[sample])
    length = len(lengths) - 1 - int(lengths[::-1].argmax())
    numeric = np.flatnonzero(is_numeric[:length])
    if not len(numeric):
        numeric = np.array([as_figures.argmax()])
    columns = np.union1d(np.flatnonzero((kinds[:, :length] > EMPTY).any(axis=0)), numeric)
    words = (np.count_nonzero(grid.kinds[row, numeric] == TEXT) for row in full)
    first = next((row for row, n in zip(full, words, strict=True) if 2 * n < len(numeric)), full[0])
    return Body(grid, data, sample, int(first), columns, numeric, length)
