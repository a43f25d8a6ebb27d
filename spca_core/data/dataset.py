"""A matrix of observations, with everything that is known about it."""

from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from spca_core.data.spiked_model import Simulation


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Dataset:
    """Observations in rows, with their names, labels and origin.

    Attributes
    ----------
    values : ndarray or SciPy sparse array of shape (n, p)
        Floats, NaN where missing.
    feature_names, sample_names : list of str
        One name for each column and each row.
    labels : DataFrame with n rows
        Columns that describe the observations.
    feature_labels : DataFrame with p rows
        Columns that describe the features, such as gene descriptions.
    axis : ndarray of shape (p,) or None
        Where each feature lies on an ordered axis, such as wavelength or time.
    axis_name : str
        What that axis measures, if known.
    notes : list of str
        Every guess made while reading, and everything set aside.
    truth : ndarray of shape (p, number of spikes) or None
        The true eigenvectors of simulated data.
    """

    values: Any
    feature_names: list[str]
    sample_names: list[str]
    labels: pd.DataFrame = field(default_factory=pd.DataFrame)
    feature_labels: pd.DataFrame = field(default_factory=pd.DataFrame)
    axis: NDArray[np.float64] | None = None
    axis_name: str = ""
    notes: list[str] = field(default_factory=list)
    truth: NDArray[np.float64] | None = None
    name: str = "data"
    simulation: Simulation | None = None
    # Set when `values` is a covariance matrix: the number of observations behind it.
    covariance_n: int | None = None

    @property
    def n(self) -> int:
        return self.covariance_n or int(self.values.shape[0])

    @property
    def p(self) -> int:
        return int(self.values.shape[1])

    @cached_property
    def n_missing(self) -> int:
        stored = self.values if isinstance(self.values, np.ndarray) else self.values.data
        return int(np.count_nonzero(np.isnan(stored)))

    def __repr__(self) -> str:
        return f"<Dataset {self.name!r}: {self.n} observations × {self.p} features>"


def numbered(prefix: str, count: int) -> list[str]:
    """Names for rows or columns that have none: "feature 1", "feature 2" and so on."""
    first = _first_names(prefix)[:count]
    return [*first, *(f"{prefix} {number}" for number in range(len(first) + 1, count + 1))]


@cache
def _first_names(prefix: str) -> tuple[str, ...]:
    # Spelling these out anew would take a twentieth of a fit at the paper's size.
    return tuple(f"{prefix} {number}" for number in range(1, 4097))
