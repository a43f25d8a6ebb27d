"""Turn a long table into a matrix, once its columns have been chosen."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from spca_core.readers.grid import EMPTY, NUMBER, Floats, Indices
from spca_core.readers.layout.columns import Columns
from spca_core.readers.table import Job
from spca_core.readers.wording import counted, listed, quoted

Key = tuple[int, ...]


@dataclass(frozen=True)
class Plan:
    """The columns that name the observation and the feature, and the one with the value."""

    observations: Key
    features: Key
    value: int


class Levels:
    """Numbers the distinct cells of a column, or of several together, in order of appearance."""

    def __init__(self, view: Columns) -> None:
        self.view = view
        self._codes: dict[Key, Indices] = {}
        self._counts: dict[Key, int] = {}

    def codes(self, key: Key) -> Indices:
        if len(key) > 1:
            combined = self.codes(key[:-1]) * self.count(key[-1:]) + self.codes(key[-1:])
            return pd.factorize(combined)[0]
        if key not in self._codes:
            self._codes[key] = pd.factorize(self._cells(key[0]), use_na_sentinel=False)[0]
        return self._codes[key]

    def count(self, key: Key) -> int:
        key = tuple(sorted(key))
        if key not in self._counts:
            self._counts[key] = int(self.codes(key).max()) + 1
        return self._counts[key]

    def describing(self, key: Key, columns: list[int]) -> list[int]:
        """Those of the columns that have one value for each level of the key."""
        places = self.codes(key)
        firsts = _firsts(places)[places]
        return [c for c in columns if np.array_equal(self.codes((c,)), self.codes((c,))[firsts])]

    def _cells(self, column: int) -> "pd.Series[Any]":
        grid, rows, numbers = self.view.grid, self.view.rows, self.view.values(column)
        kinds = grid.kinds[rows, column]
        if kinds.max() == NUMBER and np.nanmax(np.abs(numbers)) < 2**53:
            cells: pd.Series[Any] = pd.Series(numbers)
        else:
            cells = pd.Series(grid.column(column, rows), dtype=object)
        is_blank = kinds <= EMPTY
        # Merged cells hold their name once, at the top.
        return cells.mask(is_blank).ffill() if is_blank.mean() >= 0.5 and not is_blank[0] else cells


def _firsts(codes: Indices) -> Indices:
    """Where each level first appears, which is where the codes reach a new height."""
    return np.flatnonzero(np.diff(np.maximum.accumulate(codes), prepend=-1))


@dataclass(frozen=True)
class Side:
    """The observations or the features.

    Attributes
    ----------
    places : ndarray
        For each row of the table, the one that it belongs to; -1 if it names none.
    firsts : ndarray
        For each of them, its first row in the grid.
    labels : list of int
        The columns that describe them.
    """

    key: Key
    places: Indices
    firsts: Indices
    labels: list[int]


@dataclass(frozen=True)
class Pivot:
    observations: Side
    features: Side
    value: int

    def spread(self, values: Floats) -> Floats:
        """The matrix, with the mean of each pair's values and NaN where it has none."""
        rows, columns = self.observations.places, self.features.places
        matrix = np.full((len(self.observations.firsts), len(self.features.firsts)), np.nan)
        present = ~np.isnan(values) & (rows >= 0) & (columns >= 0)
        pairs, cells = pd.factorize((rows * matrix.shape[1] + columns)[present])
        matrix.ravel()[cells] = np.bincount(pairs, values[present] / np.bincount(pairs)[pairs])
        return matrix


def make_pivot(levels: Levels, plan: Plan, references: dict[int, str], job: Job) -> Pivot:
    """Check the size, find the labels and write the notes. `features_in_rows` swaps the sides."""
    view, keys, sides = levels.view, (plan.observations, plan.features), []
    job.limits.check_cells(levels.count(keys[0]) * levels.count(keys[1]))
    left = [c for c in view.indices.tolist() if c not in (*keys[0], *keys[1], plan.value)]
    for key in keys:
        labels = [column for column in levels.describing(key, left) if levels.count((column,)) > 1]
        left = [column for column in left if column not in labels]
        places = levels.codes(key)
        firsts = view.rows[_firsts(places)]
        is_named = (view.grid.kinds[firsts[:, None], key] > EMPTY).any(axis=1)
        is_named |= not is_named.any()
        places = np.where(is_named, np.cumsum(is_named) - 1, -1)[places]
        sides.append(Side(key, places, firsts[is_named], labels))
    down, across = ([references[column] for column in key] for key in keys)
    job.use(
        pivot=True,
        pivot_observations=tuple(down),
        pivot_features=tuple(across),
        pivot_values=references[plan.value],
        features_in_rows=bool(job.options.features_in_rows),
    )
    if job.options.features_in_rows:
        down, across, sides = across, down, sides[::-1]
    job.notes.append(
        f"Pivoted a long table: an observation for each {listed(down)}, a feature for each "
        f"{listed(across)}, and the values from {quoted(references[plan.value])} (options pivot, "
        "pivot_observations, pivot_features, pivot_values)."
    )
    if left:
        job.notes.append(f"Left out the columns {listed([references[c] for c in left])}.")
    job.notes += _count_notes(levels.codes(keys[0] + keys[1]), *sides)
    return Pivot(sides[0], sides[1], plan.value)


def _count_notes(pairs: Indices, down: Side, across: Side) -> list[str]:
    is_named = (down.places >= 0) & (across.places >= 0)
    sizes = np.bincount(pairs[is_named])
    absent = len(down.firsts) * len(across.firsts) - np.count_nonzero(sizes)
    counts = {
        ("row", "Left out {} without a name."): np.count_nonzero(~is_named),
        ("pair", "Took the mean for {} with several rows."): np.count_nonzero(sizes > 1),
        ("pair", "Found no row for {}: such a value is missing, not zero."): absent,
    }
    return [note.format(counted(int(n), noun)) for (noun, note), n in counts.items() if n]
