"""All that the method asks of the data: the diagonal of S, products with it, and eigenpairs."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from spca_core.caching import cached_property
from spca_core.method.arrays import Array, Indices
from spca_core.method.subspace import pad_rows


class Eigenpairs(NamedTuple):
    values: Array  # descending
    vectors: Array  # p rows, zero outside the chosen features

    def first(self, count: int) -> "Eigenpairs":
        return Eigenpairs(self.values[:count], self.vectors[:, :count])


class Covariance(ABC):
    """S, from n observations. It has p × p entries, so it is never formed."""

    n: int
    diagonal: Array

    @abstractmethod
    def times(self, thin: Array) -> Array:
        """S @ thin."""

    @abstractmethod
    def eigenpairs(self, count: int, features: Indices) -> Eigenpairs:
        """Up to `count` leading eigenpairs of S's block on these features, padded with zeros."""

    @property
    def p(self) -> int:
        return len(self.diagonal)

    @cached_property
    def features(self) -> Indices:
        """The features that take part."""
        return np.flatnonzero(self.diagonal)

    @property
    def log_size(self) -> float:
        """log max(n, p)."""
        return float(np.log(max(self.n, len(self.features))))

    @property
    def noise_level(self) -> float:
        """√(log max(n, p) / n), the scale of both the α cut and the threshold levels."""
        return float(np.sqrt(self.log_size / self.n))


class SampleCovariance(Covariance):
    """S = X'X/n for centred observations X, with the median variance as the noise variance."""

    def __init__(self, observations: ArrayLike) -> None:
        x = np.asarray(observations, dtype=np.float64)
        variances = x.var(axis=0)
        noise_variance = np.median(variances)
        self.x = (x - x.mean(axis=0)) / np.sqrt(noise_variance)
        self.n, self.diagonal = len(x), variances / noise_variance

    def times(self, thin: Array) -> Array:
        return np.asarray(self.x.T @ (self.x @ thin) / self.n)

    def eigenpairs(self, count: int, features: Indices) -> Eigenpairs:
        _, lengths, vectors = np.linalg.svd(self.x[:, features], full_matrices=False)
        return Eigenpairs(lengths**2 / self.n, pad_rows(vectors.T, features, self.p)).first(count)
