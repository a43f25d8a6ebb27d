"""A label is a quantity or a set of groups, and is the same on every chart and in every test."""

from typing import Any

import numpy as np
import pandas as pd

from spca_core.method.arrays import Array, Indices

_MOST_CODES = 6  # whole numbers with this few values are codes for groups


def quantity(column: "pd.Series[Any]") -> Array | None:
    """The label's numbers, NaN where there is none; or None if the label names groups."""
    if not pd.api.types.is_numeric_dtype(column) or pd.api.types.is_bool_dtype(column):
        return None
    values = column.to_numpy(np.float64, na_value=np.nan)
    distinct = np.unique(values[~np.isnan(values)])
    if len(distinct) <= _MOST_CODES and np.all(distinct == np.round(distinct)):
        return None
    return np.where(np.isfinite(values), values, np.nan)


def levels(column: "pd.Series[Any]") -> tuple[Indices, list[str]]:
    """The group of each observation, −1 where it has none, and the groups' names in order."""
    values = column if pd.api.types.is_numeric_dtype(column) else column.astype("string")
    codes, found = pd.factorize(values, sort=True)
    return codes, [spelled(level) for level in found]


def spelled(value: Any) -> str:
    if pd.isna(value):
        return "missing"
    return f"{value:.10g}" if isinstance(value, float) else str(value) or "(blank)"
