"""The values behind a result: one feature's, and some observations' against the rest."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from spca_core.analysis.result import Result
from spca_core.analysis.selection import Feature
from spca_core.errors import InputError
from spca_core.extensions.covariance import DataCovariance, DenseCovariance
from spca_core.method.arrays import Array, Indices


class Contrast(NamedTuple):
    """For each original feature, in the units of `feature_values`; NaN where it was set aside."""

    chosen: Array  # the mean of the chosen observations
    rest: Array
    effect: Array  # their difference, in pooled standard deviations

    @property
    def ranked(self) -> Indices:
        """The features, those that set the chosen apart most at their head."""
        kept = np.flatnonzero(~np.isnan(self.effect))
        return kept[np.argsort(-np.abs(self.effect[kept]), kind="stable")]

    def table(self, result: Result) -> pd.DataFrame:
        columns = {
            "feature": result.data.feature_names,
            "mean of these": self.chosen,
            "mean of the rest": self.rest,
            "effect": self.effect,
        }
        return pd.DataFrame(columns).iloc[self.ranked].reset_index(drop=True)


def contrast(result: Result, observations: Any) -> Contrast:
    """`observations` are names, row numbers or a mask.

    There are no p-values: observations picked for lying apart would differ under any null.
    """
    chosen = result.data.mask(observations)
    if chosen.all() or not chosen.any():
        raise InputError("There is nothing to compare. Choose some observations, but not all.")
    covariance = _of_features(result)
    n, k = len(chosen), int(chosen.sum())
    means = covariance.back_project(np.column_stack([chosen / k, ~chosen / (n - k)]))
    within = np.maximum(n * covariance.diagonal - means**2 @ [k, n - k], 0) / max(n - 2, 1)
    # Without a floor, features that hardly vary would head the list on the least difference.
    kept = covariance.features
    floor = max(np.median(within[kept]) / 4, 1e-12 * np.median(covariance.diagonal[kept]))
    effect = np.full(len(within), np.nan)
    effect[kept] = (means[kept, 0] - means[kept, 1]) / np.sqrt(np.maximum(within[kept], floor))
    these, others = _unprepared(result, means.T, slice(None))
    return Contrast(these, others, effect)


def feature_values(result: Result, feature: Feature) -> Array:
    """Before centring and scaling, after any log or normalisation; NaN where missing."""
    column = np.array([feature.number])
    if feature.is_coefficient:
        return result.problem.sigma * _working(result).columns(column)[:, 0]
    values = _unprepared(result, _of_features(result).columns(column), column)[:, 0]
    if result.data.n_missing:
        values[np.isnan(np.asarray(result.data.values[:, feature.number]))] = np.nan
    return values


def curves(result: Result, rows: Indices) -> Array:
    """Whole observations, in the units of `feature_values`."""
    prepared = result.problem.preparation.apply(result.data.values, rows)
    return _unprepared(result, prepared / result.problem.sigma, slice(None))


def standardised(result: Result, features: Indices) -> Array:
    """These columns of the data in the working basis, with mean 0 and variance 1."""
    columns = _working(result).columns(features)
    columns = columns - columns.mean(axis=0)
    return np.asarray(columns / np.where(columns.any(axis=0), columns.std(axis=0), 1.0))


def units(result: Result) -> str:
    """What `feature_values` are, for the title of an axis."""
    settings = result.settings
    name = "normalised " * bool(settings.normalize) + "log2 " * settings.log + "value"
    return f"change in {name}" if settings.difference else name


def _working(result: Result) -> DataCovariance:
    covariance = result.problem.covariance
    assert isinstance(covariance, DataCovariance)
    return covariance


def _of_features(result: Result) -> DataCovariance:
    """The prepared data on the original features, in units of the noise."""
    problem = result.problem
    if not problem.wavelets:
        return _working(result)
    values = problem.preparation.apply(result.data.values) / problem.sigma
    kept = (problem.preparation.weights != 0).astype(np.float64)
    return DenseCovariance(values, len(values), 0 * kept, kept, np.mean(values**2, axis=0))


def _unprepared(result: Result, values: Array, features: Indices | slice) -> Array:
    preparation = result.problem.preparation
    weights = np.where(preparation.weights != 0, preparation.weights, np.nan)[features]
    return np.asarray(result.problem.sigma * values / weights + preparation.mean[features])
