"""Means over runs, with their standard errors."""

from collections.abc import Sequence

import numpy as np
import pandas as pd


def averaged(runs: pd.DataFrame, by: Sequence[str], measures: Sequence[str]) -> pd.DataFrame:
    """One row for each value of `by`: `runs`, then each measure's mean and `<measure>_se`."""
    groups = runs.groupby(list(by), sort=False)
    columns = {"runs": groups.size()}
    for measure in measures:
        columns |= {measure: groups[measure].mean(), f"{measure}_se": groups[measure].sem()}
    return pd.DataFrame(columns).reset_index()


def plus_minus(mean: float, error: float, decimals: int) -> str:
    """One run gives no standard error, and shows none."""
    return f"{mean:.{decimals}f}" + ("" if np.isnan(error) else f" ± {error:.{decimals}f}")
