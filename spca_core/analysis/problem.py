"""Data made ready for the method: prepared, transformed, and in units of the noise.

A Problem depends on none of α, γ, the rule or m, so one serves many fits.
"""

from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse

from spca_core.caching import cached_property
from spca_core.chunked import is_chunked
from spca_core.data.dataset import Dataset
from spca_core.data.moments import column_moments
from spca_core.data.preparation import DataSettings, Preparation, Prepared, prepare
from spca_core.data.wavelets import WaveletBasis
from spca_core.errors import InputError
from spca_core.extensions.covariance import (
    DenseCovariance,
    GivenCovariance,
    PreparedCovariance,
    SparseCovariance,
    without_offsets,
)
from spca_core.extensions.parallel_analysis import (
    from_one_observation,
    noise_edge,
)
from spca_core.limits import DEFAULT_LIMITS
from spca_core.method import rank
from spca_core.method.arrays import Array
from spca_core.method.covariance import Eigenpairs
from spca_core.method.start import big_features, dtspca

# Noise-free signals leave wavelet coefficients that are rounding error, not noise.
_ROUNDING = 1e-11
_MAX_SIGNAL_TO_NOISE = 1e60
_FEW = 5  # eigenpairs enough for the usual m and for the rule that chooses it


class PaperRank(NamedTuple):
    """Section 3.5 of the paper."""

    spikes: int
    m: int
    big_features: int
    eigenvalues: Array  # of S_BB
    cut: float  # 1 + δ


@dataclass(frozen=True, eq=False)
class Problem:
    data: Dataset
    preparation: Preparation
    wavelets: WaveletBasis | None
    covariance: PreparedCovariance  # in the working basis, divided by the noise variance
    sigma: float  # the noise level of the prepared data
    feature_spreads: Array  # of the input's own features, prepared and in units of `sigma`

    @property
    def max_m(self) -> int:
        """The rank that the shape of the data allows."""
        return min(self.covariance.n - self.preparation.center, len(self.covariance.features))

    def to_working(self, vectors: Array) -> Array:
        return self.wavelets.analyse(vectors) if self.wavelets else vectors

    def to_features(self, vectors: Array) -> Array:
        return self.wavelets.synthesise(vectors) if self.wavelets else vectors

    @cached_property
    def truth(self) -> Array | None:
        """The true eigenvectors in the working basis, if there are any."""
        truth = self.data.truth
        return None if truth is None or not truth.size else self.to_working(truth)

    @cached_property
    def working_names(self) -> list[str]:
        """A name for each row of the loadings."""
        names = list(self.data.feature_names)
        for band in self.wavelets.bands if self.wavelets else ():
            places = zip(band.indices.tolist(), band.locations.tolist(), strict=True)
            for number, (v, place) in enumerate(places, 1):
                names[v] = f"{band.name} no. {number}, near {self.data.feature_names[round(place)]}"
        return names

    @cached_property
    def pca(self) -> Callable[[int], Eigenpairs]:
        """pca(count): ordinary PCA. Recent answers are remembered."""
        return lru_cache(maxsize=4)(self.covariance.eigenpairs)

    def dtspca(self, alpha: float, count: int) -> Eigenpairs:
        """Algorithm 2, remembered while γ or the rule changes."""
        return self._dtspca(alpha, max(count, _FEW)).first(count)

    @cached_property
    def _dtspca(self) -> Callable[[float, int], Eigenpairs]:
        return lru_cache(maxsize=4)(partial(dtspca, self.covariance))

    def __getstate__(self) -> dict[str, Any]:
        # Remembered answers cannot be pickled, and can be worked out again.
        return {each.name: getattr(self, each.name) for each in fields(self)}

    def paper_rank(self, alpha: float, most: int = DEFAULT_LIMITS.m) -> PaperRank:
        size = len(big_features(self.covariance, alpha))
        cut = rank.spike_cut(self.covariance, size)
        eigenvalues = _down_to(cut, partial(self.dtspca, alpha), most).values
        spikes = min(int(np.sum(eigenvalues > cut)), most)
        return PaperRank(spikes, rank.gap_rule(eigenvalues, spikes), size, eigenvalues, cut)

    @cached_property
    def noise_edge(self) -> float:
        """Parallel analysis's cut on the eigenvalues of S."""
        covariance = self.covariance
        return noise_edge(covariance.diagonal[covariance.features], max(covariance.n - 1, 1))

    def parallel_analysis(self, most: int = DEFAULT_LIMITS.m) -> int:
        """The number of eigenvalues that independent features would not produce."""
        values, vectors = _down_to(self.noise_edge, self.pca, most)
        above = vectors[:, : min(int(np.sum(values > self.noise_edge)), most)]
        # Under heavy tails, independent features do produce the spike of one wild observation.
        shared = np.flatnonzero(~from_one_observation(self.covariance.scores(above)))
        return int(shared.max(initial=-1)) + 1


def _down_to(cut: float, eigenpairs: Callable[[int], Eigenpairs], most: int) -> Eigenpairs:
    """Leading eigenpairs, as far as the first one below `cut` or number `most` + 1."""
    for count in (_FEW, 17, most + 1):
        pairs = eigenpairs(min(count, most + 1))
        if len(pairs.values) < count or pairs.values[-1] <= cut:
            break
    return pairs


def pose(data: Dataset, settings: DataSettings) -> Problem:
    prepared = prepare(data, settings)
    preparation, values, spread, unit = prepared
    mean, weights = preparation.mean / unit, preparation.weights * unit
    wavelets = None
    if settings.wavelet:
        wavelets = WaveletBasis(settings.wavelet, data.p, preparation.kept)
        values, spread, weights = _in_wavelets(data, prepared, wavelets)
        mean = np.zeros(data.p)

    sigma = _noise_level(spread[weights > 0], settings.noise_variance)
    kind: type[PreparedCovariance] = DenseCovariance
    if data.covariance_n is not None:
        kind = GivenCovariance
    elif is_chunked(values):
        from spca_core.chunked.covariance import ChunkedCovariance

        kind = ChunkedCovariance
    elif scipy.sparse.issparse(values):
        kind = SparseCovariance
        values, mean = without_offsets(values, mean, spread / np.where(weights, weights, 1))
    covariance = kind(values, data.n, mean, weights / sigma, (spread / sigma) ** 2)
    return Problem(data, preparation, wavelets, covariance, sigma, prepared.spread / sigma)


def _noise_level(spread: Array, known_variance: float | None) -> float:
    """σ: the root of the median variance, unless it is known."""
    largest = spread.max()
    sigma = np.sqrt(known_variance or 0) or largest * np.sqrt(np.median((spread / largest) ** 2))
    if min(sigma, largest) <= max(sigma, largest) / _MAX_SIGNAL_TO_NOISE:
        raise InputError(
            "The noise variance and the largest variance are over 100 orders of magnitude apart. "
            "Check noise_variance, or put the features on one footing with scale or log."
        )
    return float(sigma)


def _in_wavelets(
    data: Dataset, prepared: Prepared, wavelets: WaveletBasis
) -> tuple[Array, Array, Array]:
    """The transformed values, with each coefficient's spread and weight."""
    preparation, values, spread, unit = prepared
    if scipy.sparse.issparse(values):
        raise InputError(
            "A wavelet transform would fill in a sparse matrix. Turn wavelets off, or make the "
            "data dense first."
        )
    size = spread.max()  # working at unit size keeps the squares in range
    weights = preparation.weights * unit / size
    if data.covariance_n is not None:
        coefficients = wavelets.analyse(wavelets.analyse_rows(weights[:, None] * values * weights))
        spread = np.sqrt(np.maximum(np.diag(coefficients), 0.0))
        real = spread > np.sqrt(_ROUNDING) / 30
    else:
        analyse = partial(wavelets.analyse_rows, mean=preparation.mean / unit, weights=weights)
        if is_chunked(values):
            from spca_core.chunked.blocks import on_whole_rows

            analyse = partial(on_whole_rows, analyse)
        coefficients = analyse(values)
        spread = np.hypot(*column_moments(coefficients))
        real = spread > _ROUNDING
    return coefficients, size * spread * real, size * real
