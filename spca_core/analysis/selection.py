"""The selected features, in the order and the words in which a person reads them."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from spca_core.analysis.result import Result
from spca_core.method.arrays import Indices

_DESCRIBING = ("description", "title", "symbol", "name")


class Feature(NamedTuple):
    """A column of the data, or under wavelets one of their coefficients."""

    number: int
    is_coefficient: bool = False

    def name(self, result: Result) -> str:
        if self.is_coefficient:
            return result.problem.working_names[self.number]
        name = result.data.feature_names[self.number]
        return (
            name if result.data.axis is None else f"{name} ({result.data.axis_name or 'position'})"
        )


def ranked(result: Result, component: int) -> Indices:
    """The features of one component, the largest loading first."""
    sizes = np.abs(result.loadings[:, component])
    active = np.flatnonzero(sizes)
    return active[np.argsort(-sizes[active], kind="stable")]


def by_component(result: Result, most: int | None = None) -> Indices:
    """The support, grouped by the component in which each feature weighs most, largest first.

    With `most`, the components take turns to keep their largest.
    """
    sizes = np.abs(result.loadings[result.support])
    if not sizes.size:
        return result.support
    home = sizes.argmax(axis=1)
    order = np.lexsort((-sizes.max(axis=1), home))
    place_at_home = np.arange(len(order)) - np.searchsorted(home[order], home[order])
    kept = np.sort(np.argsort(place_at_home, kind="stable")[:most])
    return result.support[order[kept]]


def feature_labels(result: Result) -> pd.DataFrame:
    """What the file says about each row of the loadings. It says nothing about a wavelet."""
    labels = result.data.feature_labels
    if result.problem.wavelets or labels.empty:
        return pd.DataFrame(index=range(result.data.p))
    return labels.reset_index(drop=True)


def descriptions(result: Result, features: Indices) -> list[str]:
    """A few words on each of these features; empty where the file has nothing to add."""
    texts = feature_labels(result).select_dtypes(exclude=["number", "bool"])
    if texts.columns.empty:
        return [""] * len(features)
    headers = [str(header).lower() for header in texts.columns]
    named = (k for word in _DESCRIBING for k, header in enumerate(headers) if word in header)
    column = texts.iloc[:, next(named, 0)].iloc[features]
    return [
        "" if pd.isna(text) or str(text) == result.data.feature_names[v] else str(text)
        for v, text in zip(features, column, strict=True)
    ]


def named(result: Result, features: Indices) -> tuple[list[str], list[str]]:
    """The names and the descriptions of these rows of the loadings."""
    return [result.problem.working_names[v] for v in features], descriptions(result, features)


def is_curve(result: Result) -> bool:
    """Whether an observation is better seen along its axis than feature by feature."""
    return result.data.axis is not None or result.problem.wavelets is not None


def noun(result: Result) -> str:
    """What a row of the loadings is."""
    return "wavelet coefficient" if result.problem.wavelets else "feature"
