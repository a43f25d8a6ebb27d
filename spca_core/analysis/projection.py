"""Observations that played no part in a fit, placed among those that did."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import scipy.sparse

from spca_core import validation as valid
from spca_core.analysis.observations import Distances, distances, require_observations, whitened
from spca_core.analysis.result import Result
from spca_core.chunked import require_in_memory
from spca_core.data.dataset import Dataset, numbered
from spca_core.data.intake import as_dataset
from spca_core.data.matching import are_positions
from spca_core.errors import InputError
from spca_core.extensions.covariance import chunks
from spca_core.method.arrays import Array, Indices
from spca_core.readers import ReadOptions

_ABSENT = -1
_CELLS_AT_ONCE = 2**22


@dataclass(frozen=True, eq=False, repr=False)
class Projection:
    """New observations on a fitted subspace.

    Attributes
    ----------
    data : Dataset
        The new observations, as given.
    scores : ndarray of shape (k, m)
    distances : Distances
        `within` and `away` for each, with the cuts of the fitted observations' outlier map.
    absent, unused : list of str
        Fitted features that the new data lack, and new features that the fit does not know.
    notes : list of str
        What did not match, and what that costs.
    """

    data: Dataset
    scores: Array
    distances: Distances
    absent: list[str]
    unused: list[str]
    notes: list[str]

    def table(self) -> pd.DataFrame:
        """A row for each observation: its name, scores, distances and labels."""
        scores = zip(numbered("component", self.scores.shape[1]), self.scores.T, strict=True)
        table = pd.DataFrame(
            {
                "observation": self.data.sample_names,
                **dict(scores),
                "distance within": self.distances.within,
                "distance to": self.distances.away,
                "outlier": self.distances.excess > 1,
            }
        )
        labels = self.data.labels.rename(columns=lambda x: f"{x} (file)" if x in table else x)
        return table.join(labels.reset_index(drop=True))

    def __repr__(self) -> str:
        return f"<Projection: {self.data.n} observations, {len(self.absent)} features absent>"


def project(result: Result, new_data: Any) -> Projection:
    """Features are matched by name, and one that is absent counts as missing."""
    require_observations(result)
    data, fitted = as_dataset(new_data), result.data.feature_names
    require_in_memory(data.values, "project", "Use transform for the scores")
    columns, notes = _columns(result.data, data)
    lacking = (columns == _ABSENT) & (result.problem.preparation.weights != 0)
    absent = [fitted[v] for v in np.flatnonzero(lacking)]
    unused = [data.feature_names[v] for v in np.setdiff1d(np.arange(data.p), columns)]
    if absent:
        notes += _cost_of_absence(result, absent, lacking)
    if unused:
        notes.append(f"Features that the fit does not know ({_listed(unused)}) were ignored.")

    parts = [
        _placed(result, data, rows, columns) for rows in chunks(data.n, len(fitted), _CELLS_AT_ONCE)
    ]
    scores, away, shrunk = (np.concatenate(part) for part in zip(*parts, strict=True))
    if shrunk.any():
        names = _listed([data.sample_names[row] for row in np.flatnonzero(shrunk)])
        notes.append(f"Some observations ({names}) lack so much that they lie too near the centre.")
    within = np.linalg.norm(whitened(result, scores), axis=1)
    found = distances(result)._replace(within=within, away=away)
    return Projection(data, scores, found, absent, unused, notes)


def read_alike(
    fitted: Dataset, read: Callable[[ReadOptions], Dataset], first: ReadOptions
) -> tuple[Dataset, ReadOptions]:
    """A second file, and the options under which `read` finds most of the fitted features in it.

    It may be laid out like the first, whose options are `first`, or not. And with few
    observations the reader has little to tell it which way round a table lies.
    """
    turned = [ReadOptions(features_in_rows=way) for way in (False, True)]
    wanted = set(map(_key, fitted.feature_names))
    readings, errors = [], []
    for options in dict.fromkeys([first, ReadOptions(), *turned]):
        try:
            data = read(options)
        except InputError as error:
            errors.append(error)
            continue
        readings.append((len(wanted.intersection(map(_key, data.feature_names))), data, options))
        if readings[-1][0] == len(wanted):
            break
    if not readings:
        raise errors[0]
    return max(readings, key=lambda reading: reading[0])[1:]


def _key(name: str) -> str | float:
    """One instrument writes 400 where another writes 400.0."""
    with suppress(ValueError):
        if np.isfinite(number := float(name)):
            return number
    return name


def _columns(fitted: Dataset, new: Dataset) -> tuple[Indices, list[str]]:
    """Where each fitted feature is among the new ones."""
    if new.feature_names == fitted.feature_names:
        return np.arange(new.p), []
    wanted, given = (pd.Index([*map(_key, d.feature_names)], dtype=object) for d in (fitted, new))
    unnamed = [are_positions(data.feature_names) for data in (fitted, new)]
    if all(unnamed) or (any(unnamed) and not wanted.isin(given).any()):
        if new.p != fitted.p:
            raise InputError(
                f"The new data have {new.p:,} features and the fit had {fitted.p:,}, with no names "
                "to match them by. Name the features of both, or give the same ones in order."
            )
        return np.arange(new.p), ["One side has no feature names, so they were matched in order."]
    repeated = given[given.duplicated()].intersection(wanted).append(wanted[wanted.duplicated()])
    if len(repeated):
        raise InputError(
            f"Features cannot be matched by a name that repeats ({valid.listing(repeated)}). "
            "Give each its own name, or give the same features in the fitted order."
        )
    position = {key: v for v, key in enumerate(given)}
    columns = np.array([position.get(key, _ABSENT) for key in wanted])
    if np.all(columns == _ABSENT):
        raise InputError(
            f"No feature of the new data ({valid.listing(new.feature_names, 3)}) has the name of a "
            f"fitted one ({valid.listing(fitted.feature_names, 3)}). Use the same names in both."
        )
    return columns, []


def _cost_of_absence(result: Result, absent: list[str], lacking: Any) -> list[str]:
    notes = [f"Fitted features that the new data lack ({_listed(absent)}) count as missing."]
    lost = np.sum(result.basis[lacking] ** 2, axis=0)
    if lost.max(initial=0.0) > 0.999:
        raise InputError(
            f"The new data lack the features that make component {lost.argmax() + 1} (absent are "
            f"{_listed(absent)}). Add them, or fit on the features that both have."
        )
    if lost.max(initial=0.0) >= 0.005:
        notes.append(
            f"They carry up to {lost.max():.0%} of a component (number {lost.argmax() + 1}), "
            "whose scores are less certain for it."
        )
    return notes


def _listed(names: list[str]) -> str:
    return f"{len(names):,}: {valid.listing(names)}"


def _placed(result: Result, data: Dataset, part: slice, columns: Indices) -> tuple[Array, ...]:
    """The scores of some rows, their distances to the subspace, and which ones lack too much."""
    above = min(part.start, 1)  # a difference needs the row before
    rows = data.values[part.start - above : part.stop][:, columns]
    rows = np.array(rows.toarray() if scipy.sparse.issparse(rows) else rows, dtype=np.float64)
    rows[:, columns == _ABSENT] = np.nan
    preparation, sigma = replace(result.problem.preparation, missing="mean"), result.problem.sigma
    scores, shrunk = replace(result.scorer, preparation=preparation).scored(rows)
    left = (preparation.apply(rows) - scores @ result.basis.T) / sigma
    # A missing cell would lie as far off as the rest of its row does.
    present = ~np.isnan(rows) & (preparation.weights != 0)
    share = np.maximum(present.sum(axis=1), 1) / len(preparation.kept)
    away = sigma * np.sqrt(np.sum(left**2, axis=1, where=present) / share)
    return scores[above:], away[above:], shrunk[above:]
