"""What is known about the rows, or about the columns, of the matrix: names, labels and axis."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from spca_core.readers import vocabulary
from spca_core.readers.grid import CENSORED, NUMBER, TEXT, Grid, Indices
from spca_core.readers.sequences import is_ordered, is_whole, numbered_run

_UNKNOWN = frozenset({"", "na", "n/a", "nan", "<na>", "#n/a", "null"})
_FACTORS = re.compile(r"[^\W\d][^:|]*:[^|]*( \| [^:|]+:[^|]*)*")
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
        keys = [] if names else [key for key in stored.columns if _identifies(key, stored[key])]
        if keys:
            title = keys[0]
            names, stored = [str(name) for name in stored[title]], stored.drop(columns=title)
        if not len(stored.columns):
            return Margin(names, title, self.labels)
        labels = pd.concat([self.labels, stored], axis=1)
        return Margin(names, title, labels.set_axis(unique_names(labels.columns), axis=1))

    def axis(self, decimal: str) -> tuple[NDArray[np.float64] | None, str]:
        """Positions on an ordered axis, from the names or else from a label, and its name."""
        says_axis = vocabulary.names_axis(self.title) or vocabulary.names_time(self.title)
        are_identifiers = vocabulary.names_features(self.title)
        run = None if are_identifiers else numbered_run(self.names or [], decimal)
        if run and run.is_axis and len(run.positions) == len(self.labels):
            return run.positions, self.title if says_axis else run.unit
        for name in self.labels.columns:
            values = self.labels[name]
            may_be_axis = vocabulary.names_axis(name) or self.names is None
            if may_be_axis and values.dtype.kind in "iuf" and is_ordered(values.to_numpy(float)):
                return values.to_numpy(float), name
        return None, ""


def _identifies(key: str, values: "pd.Series[Any]") -> bool:
    is_words = values.dtype.kind not in "biuf" and not values.isna().any()
    return is_words and values.is_unique and not vocabulary.names_class(key)


def read_labels(
    grid: Grid, rows: Indices, columns: dict[str, int], absent: Sequence[str] = ()
) -> pd.DataFrame:
    """Label columns by name. Label rows are read from the transposed grid.

    `absent` holds the format's own codes for a label that is not known.
    """
    labels: list[tuple[str, Any]] = []
    for name, column in columns.items():
        cells = grid.column(column, rows if absent else rows[:20])
        if any(cell in absent for cell in cells):
            labels.append((name, label_values(["" if cell in absent else cell for cell in cells])))
        elif any(cells) and all(_FACTORS.fullmatch(cell[:500]) for cell in cells if cell):
            labels += _factors(name, grid.column(column, rows))
        else:
            labels.append((name, _label(grid, rows, column)))
    names = unique_names(name for name, _ in labels)
    values = {name: label for name, (_, label) in zip(names, labels, strict=True)}
    return pd.DataFrame(values, index=pd.RangeIndex(len(rows)))


def _factors(name: str, cells: list[str]) -> list[tuple[str, Any]]:
    """A label for each factor of "Diet:plain | Strain:north", if all cells name the same few."""
    parts = [[part.partition(":") for part in cell.split(" | ") if part] for cell in cells]
    pairs = [{key.strip(): value.strip() for key, _, value in each} for each in parts]
    keys = list(dict.fromkeys(key for each in pairs for key in each))
    if len(keys) > 20 or (max(map(len, pairs)) == 1 and not vocabulary.names_class(name)):
        return [(name, _words(cells))]
    return [(key, label_values([each.get(key, "") for each in pairs])) for key in keys]


def _label(grid: Grid, rows: Indices, column: int) -> Any:
    """Numbers, unless there are words or digits would be lost: leading zeros, or very many."""
    numbers, kinds = grid.numbers[rows, column], grid.kinds[rows, column]
    is_worded = (kinds == CENSORED) & ~(np.isnan(numbers) & (kinds == NUMBER).any())
    is_padded = any(re.fullmatch(r"0\d+", cell) for cell in grid.column(column, rows[:100]))
    is_long = is_whole(numbers) and np.nanmax(np.abs(numbers)) >= _EXACT_INTEGERS
    if is_padded or is_long or (is_worded | (kinds == TEXT)).any():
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


def unique_names(found: Iterable[str]) -> list[str]:
    """Repeats get a number: "a", "a (2)", "a (3)"."""
    names = list(found)
    # On a long list, sorting the hashes is quicker than building a set.
    hashes = np.sort(np.fromiter(map(hash, names), np.int64, len(names)))
    if (hashes[1:] != hashes[:-1]).all():
        return names
    taken = set(names)
    seen: Counter[str] = Counter()
    for index, name in enumerate(names):
        seen[name] += 1
        if seen[name] > 1:
            while f"{name} ({seen[name]})" in taken:
                seen[name] += 1
            names[index] = f"{name} ({seen[name]})"
            taken.add(names[index])
    return names
