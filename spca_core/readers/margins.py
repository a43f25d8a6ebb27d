"""What is known about the rows, or about the columns, of the matrix: names, labels and axis."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from spca_core.readers import vocabulary
from spca_core.readers.grid import TEXT, Grid, Indices
from spca_core.readers.sequences import is_ordered, is_whole, numbered_run

_UNKNOWN = frozenset({"", "na", "n/a", "nan", "<na>", "#n/a", "null"})
_EXACT_INTEGERS = 2**53


@dataclass(frozen=True)
class Margin:
    """One side of the matrix. `title` is the heading of the names, if they have one."""

    names: list[str] | None
    title: str
    labels: pd.DataFrame

    def with_labels(self, stored: pd.DataFrame) -> "Margin":
        """Add labels kept outside the cells. Where names are lacking, one may provide them."""
        names, title, stored = self.names, self.title, stored.reset_index(drop=True)
        key = (
            None
            if names
            else next((key for key in stored if _identifies(str(key), stored[key])), None)
        )
        if key is not None:
            names, title, stored = (
                [str(name) for name in stored[key]],
                str(key),
                stored.drop(columns=key),
            )
        if not len(stored.columns):
            return Margin(names, title, self.labels)
        labels = pd.concat([self.labels, stored], axis=1)
        return Margin(names, title, labels.set_axis(unique_names(map(str, labels)), axis=1))

    def axis(self) -> tuple[NDArray[np.float64] | None, str]:
        """Positions on an ordered axis, from the names or else from a label, and its name."""
        run = numbered_run(self.names or [])
        if run and run.is_axis and len(run.positions) == len(self.labels):
            says_axis = vocabulary.names_axis(self.title) or vocabulary.names_time(self.title)
            are_identifiers = vocabulary.names_features(self.title) or (
                vocabulary.names_identifier(self.title)
                and not vocabulary.names_observations(self.title)
                and not run.only_counts
                and self.title.lower().endswith("ref")
            )
            if says_axis or not are_identifiers:
                return run.positions, self.title if says_axis else run.unit
        for name, values in self.labels.items():
            is_candidate = vocabulary.names_axis(str(name)) or self.names is None
            if is_candidate and values.dtype.kind in "iuf" and is_ordered(values.to_numpy(float)):
                return values.to_numpy(float), str(name)
        return None, ""


def _identifies(key: str, values: "pd.Series[Any]") -> bool:
    return (
        values.dtype.kind not in "biuf"
        and values.is_unique
        and not vocabulary.names_class(key)
        and not values.isna().any()
    )


def read_margin(
    grid: Grid, rows: Indices, name_column: int | None, title: str, labels: dict[str, int]
) -> Margin:
    """The margin of the rows. That of the columns comes from the transposed grid."""
    names = None if name_column is None else grid.column(name_column, rows)
    values = {name: _label(grid, rows, column) for name, column in labels.items()}
    return Margin(names, title, pd.DataFrame(values, index=pd.RangeIndex(len(rows))))


def _label(grid: Grid, rows: Indices, column: int) -> Any:
    kinds, numbers = grid.kinds[rows, column], grid.numbers[rows, column]
    is_code = any(re.fullmatch(r"0\d+", cell) for cell in grid.column(column, rows[:100]))
    is_long_code = is_whole(numbers) and np.nanmax(np.abs(numbers)) >= _EXACT_INTEGERS
    if (kinds == TEXT).any() or is_code or is_long_code:
        return _words(grid.column(column, rows))
    return _numbers(numbers)


def label_values(cells: list[str]) -> Any:
    """Text cells as a label column: numbers if that is what they all are."""
    words = _words(cells)
    numbers = pd.to_numeric(words, errors="coerce")
    return _numbers(numbers.to_numpy(float)) if numbers.count() == words.count() else words


def _words(cells: list[str]) -> "pd.Series[Any]":
    unknown = {cell for cell in set(cells) if cell.lower() in _UNKNOWN}
    return pd.Series([None if cell in unknown else cell for cell in cells] if unknown else cells)


def _numbers(numbers: NDArray[Any]) -> NDArray[Any]:
    is_exact = is_whole(numbers) and bool((np.abs(numbers) < _EXACT_INTEGERS).all())
    return numbers.astype(np.int64 if is_exact else np.float64)


def unique_names(names: Iterable[str]) -> list[str]:
    """Repeats get a number: "a", "a (2)", "a (3)"."""
    names = list(names)
    taken = set(names)
    if len(taken) == len(names):
        return names
    seen: Counter[str] = Counter()
    for index, name in enumerate(names):
        seen[name] += 1
        if seen[name] > 1:
            while f"{name} ({seen[name]})" in taken:
                seen[name] += 1
            names[index] = f"{name} ({seen[name]})"
            taken.add(names[index])
    return names
