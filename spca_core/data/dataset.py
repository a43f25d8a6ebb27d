"""A matrix of observations, with everything that is known about it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
import scipy.sparse
from numpy.typing import NDArray

from spca_core import validation as valid
from spca_core.caching import cached_property
from spca_core.data.spiked_model import Simulation
from spca_core.errors import InputError

GROUP_LABEL, UNGROUPED = "Your groups", "the rest"
FEWEST_KEPT = 2

_NO_LABELS = pd.DataFrame()  # copying it is much quicker than making another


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
    left_out : Dataset or None
        The observations that `without` took out.
    """

    values: Any
    feature_names: list[str]
    sample_names: list[str]
    labels: pd.DataFrame = field(default_factory=_NO_LABELS.copy)
    feature_labels: pd.DataFrame = field(default_factory=_NO_LABELS.copy)
    axis: NDArray[np.float64] | None = None
    axis_name: str = ""
    notes: list[str] = field(default_factory=list)
    truth: NDArray[np.float64] | None = None
    name: str = "data"
    simulation: Simulation | None = None
    # Whether `values` is a covariance matrix, and the number of observations behind it, if known.
    is_covariance: bool = False
    covariance_n: int | None = None
    left_out: "Dataset | None" = None

    @property
    def n(self) -> int:
        return self.covariance_n or int(self.values.shape[0])

    @property
    def p(self) -> int:
        return int(self.values.shape[1])

    @cached_property
    def n_missing(self) -> int:
        stored = self.values.data if scipy.sparse.issparse(self.values) else self.values
        return int(np.count_nonzero(np.isnan(stored)))

    def without(self, observations: Any) -> "Dataset":
        """A copy that lacks some observations, and holds them as its `left_out`.

        Parameters
        ----------
        observations : str, int, a sequence of either, or a boolean mask of length n
            Names, or row numbers from 0. A name that several rows share takes them all.
        """
        chosen = self.mask(observations)
        if not chosen.any():
            return self
        if np.count_nonzero(~chosen) < FEWEST_KEPT:
            raise InputError(
                f"Leaving out {np.count_nonzero(chosen):,} of {self.n:,} observations leaves too "
                f"few to fit. Keep at least {FEWEST_KEPT}."
            )
        out = self._rows(chosen)
        return replace(
            self._rows(~chosen), left_out=_stacked(self.left_out, out) if self.left_out else out
        )

    def with_groups(self, groups: Mapping[str, Iterable[str]]) -> "Dataset":
        """A copy with one more label, which says who is in which group. Other names are ignored."""
        if not groups:
            return self
        group_of = {member: name for name, members in groups.items() for member in members}
        column = pd.Series([group_of.get(name, UNGROUPED) for name in self.sample_names])
        return replace(
            self,
            labels=self.labels.reset_index(drop=True).assign(**{GROUP_LABEL: column}),
            left_out=self.left_out and self.left_out.with_groups(groups),
        )

    def exclusion(self, most: int = 6) -> str:
        """A sentence that names up to `most` of those left out; empty if there are none."""
        if (out := self.left_out) is None:
            return ""
        count = f"{out.n:,} of {self.n + out.n:,} observations {'was' if out.n == 1 else 'were'}"
        return f"{count} left out: {valid.listing(out.sample_names, most)}."

    def mask(self, observations: Any) -> NDArray[np.bool_]:
        """Which rows are meant, given in any of the ways that `without` takes."""
        given = valid.several(observations)
        if given and (self.is_covariance or self.covariance_n is not None):
            raise InputError("A covariance matrix has no observations to choose. Fit the table.")
        if given and all(isinstance(each, bool | np.bool_) for each in given):
            if len(given) != self.n:
                raise InputError(f"The mask has length {len(given):,}. Give one of {self.n:,}.")
            return np.array(given)
        names = {each for each in given if isinstance(each, str)}
        known = [*self.sample_names, *(self.left_out.sample_names if self.left_out else ())]
        if unknown := names.difference(known):
            raise InputError(
                f"No observation is called {valid.listing(map(repr, sorted(unknown)))}. "
                f"Give names such as {valid.listing(map(repr, self.sample_names[:3]))}."
            )
        mask = np.array([name in names for name in self.sample_names], dtype=bool)
        for each in given:
            if not isinstance(each, str):
                mask[valid.integer("A row number", each, 0, self.n - 1)] = True
        return mask

    def _rows(self, mask: NDArray[np.bool_]) -> "Dataset":
        rows = np.flatnonzero(mask)
        labels = self.labels.iloc[rows] if len(self.labels) else self.labels
        return replace(
            self,
            values=self.values[rows],
            sample_names=[self.sample_names[row] for row in rows],
            labels=labels.reset_index(drop=True),
            left_out=None,
        )

    def __repr__(self) -> str:
        out = f", {self.left_out.n} left out" if self.left_out else ""
        return f"<Dataset {self.name!r}: {self.n} observations × {self.p} features{out}>"


def _stacked(first: Dataset, second: Dataset) -> Dataset:
    stack = scipy.sparse.vstack if scipy.sparse.issparse(first.values) else np.vstack
    return replace(
        first,
        values=stack([first.values, second.values]),
        sample_names=first.sample_names + second.sample_names,
        labels=pd.concat([first.labels, second.labels], ignore_index=True),
    )


def numbered(prefix: str, count: int) -> list[str]:
    """Names for rows or columns that have none: "feature 1", "feature 2" and so on."""
    first = _first_names(prefix)[:count]
    return [*first, *(f"{prefix} {number}" for number in range(len(first) + 1, count + 1))]


@cache
def _first_names(prefix: str) -> tuple[str, ...]:
    # Spelling these out anew would take a twentieth of a fit at the paper's size.
    return tuple(f"{prefix} {number}" for number in range(1, 4097))
