"""A rectangle of cells: what every dense format becomes before its layout is guessed."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spca_core.caching import cached_property

Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]
Floats = NDArray[np.floating[Any]]
Kinds = NDArray[np.uint8]

# What a cell holds. ABSENT lies beyond the end of a short line; MISSING says "NA" or the like;
# CENSORED lies beyond a limit of detection, as "<0.05" and "n.d." do.
ABSENT, EMPTY, MISSING, CENSORED, NUMBER, TEXT = (np.uint8(kind) for kind in range(6))


@dataclass(frozen=True, eq=False)
class Grid:
    """Cells as numbers, as kinds and, on request, as they were written.

    Attributes
    ----------
    numbers : ndarray of shape (rows, columns)
        NaN where a cell is no number. A censored cell that states its limit has a stand-in.
    kinds : ndarray of shape (rows, columns)
        ABSENT, EMPTY, MISSING, CENSORED, NUMBER or TEXT.
    spell : callable
        The text of the cells at paired row and column indices, given in reading order. Only
        names and labels are asked for, so a large table never becomes Python strings.
    """

    numbers: Floats
    kinds: Kinds
    spell: Callable[[Indices, Indices], list[str]]

    @property
    def height(self) -> int:
        return int(self.kinds.shape[0])

    @property
    def width(self) -> int:
        return int(self.kinds.shape[1])

    def cell(self, row: int, column: int) -> str:
        return self.spell(np.array([row]), np.array([column]))[0]

    def row(self, row: int, columns: Indices) -> list[str]:
        return self.spell(np.full(len(columns), row), columns)

    def column(self, column: int, rows: Indices) -> list[str]:
        return self.spell(rows, np.full(len(rows), column))

    def line(self, row: int) -> str:
        """The start of a row as one string, for titles and notes."""
        return " ".join(self.row(row, np.flatnonzero(self.kinds[row] > EMPTY)[:20]))

    @cached_property
    def words(self) -> Indices:
        """How many cells of each row are text."""
        return _per_row(self.kinds == TEXT)

    @cached_property
    def filled(self) -> Indices:
        """How many cells of each row hold anything."""
        return _per_row(self.kinds > EMPTY)

    @cached_property
    def figures(self) -> Indices:
        """How many cells of each row hold a number or say that one is missing."""
        return self.filled - self.words

    @cached_property
    def lengths(self) -> Indices:
        """How many cells each row has, empty ones included."""
        return _per_row(self.kinds != ABSENT)

    def reach(self, rows: Indices | list[int]) -> int:
        """The number of columns up to the last one that these rows fill."""
        used = np.flatnonzero(column_max(self.kinds[rows]) > EMPTY)
        return int(used[-1]) + 1 if len(used) else 0

    def transposed(self) -> "Grid":
        return Grid(self.numbers.T, self.kinds.T, lambda rows, columns: self.spell(columns, rows))

    def shifted(self, row: int, by: int) -> "Grid":
        """Move one row sideways. The arrays are reused, so this grid is spent."""
        self.numbers[row] = np.roll(self.numbers[row], by)
        self.kinds[row] = np.maximum(np.roll(self.kinds[row], by), EMPTY)
        self.kinds[row, 0 if by > 0 else -1] = EMPTY if by > 0 else ABSENT

        def spell(rows: Indices, columns: Indices) -> list[str]:
            sources = np.where(rows == row, columns - by, columns)
            inside = (sources >= 0) & (sources < self.width)
            texts = np.full(len(rows), "", dtype=object)
            texts[inside] = self.spell(rows[inside], sources[inside])
            return list(texts.tolist())

        return Grid(self.numbers, self.kinds, spell)


def grid_of_numbers(numbers: Floats) -> Grid:
    kinds = np.where(np.isnan(numbers), MISSING, NUMBER)
    return Grid(numbers, kinds, lambda rows, columns: spell_numbers(numbers[rows, columns]))


def spell_numbers(numbers: Iterable[np.floating[Any]]) -> list[str]:
    return ["" if np.isnan(number) else str(number).removesuffix(".0") for number in numbers]


def spread(indices: Indices, most: int) -> Indices:
    """At most so many of the indices, evenly spread: the sample that guesses are made from."""
    if len(indices) <= most:
        return indices
    return indices[np.linspace(0, len(indices) - 1, most).astype(np.intp)]


def block(array: NDArray[Any], rows: Indices, columns: Indices) -> NDArray[Any]:
    """``array[np.ix_(rows, columns)]`` for increasing indices, as a view where that is possible."""
    row_run, column_run = _as_slice(rows), _as_slice(columns)
    if isinstance(row_run, slice) or isinstance(column_run, slice):
        return array[row_run, column_run]
    return array[np.ix_(rows, columns)]


def column_max(kinds: Kinds) -> Kinds:
    """``kinds.max(axis=0)``, which NumPy does slowly when the rows are short."""
    fold = 64 if kinds.flags.c_contiguous and kinds.size else 1
    bulk = len(kinds) // fold * fold
    if fold > 1 and bulk:
        folded = kinds[:bulk].reshape(bulk // fold, -1).max(axis=0).reshape(fold, -1)
        kinds = np.vstack([folded, kinds[bulk:]])
    return np.asarray(kinds.max(axis=0, initial=ABSENT))


def _as_slice(indices: Indices) -> Indices | slice:
    if len(indices) and indices[-1] - indices[0] + 1 == len(indices):
        return slice(indices[0], indices[-1] + 1)
    return indices


def _per_row(mask: Mask) -> Indices:
    if mask.shape[1] < 256:  # Bytes cannot overflow here, and einsum is quick on short rows.
        return np.asarray(np.einsum("ij->i", mask.view(np.uint8)), dtype=np.intp)
    return np.asarray(mask.sum(axis=1, dtype=np.uint32), dtype=np.intp)
