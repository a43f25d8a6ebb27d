"""A wavelet transform that is orthonormal at every length, so white noise stays white."""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pywt

from spca_core.caching import cached_property
from spca_core.extensions.covariance import chunks
from spca_core.extensions.spinning import FilterBank
from spca_core.method.arrays import Array, Indices

# The discrete Meyer filter is left out: it is only roughly orthogonal.
WAVELETS: tuple[str, ...] = tuple(
    name for family in ("haar", "db", "sym", "coif") for name in pywt.wavelist(family)
)
_COARSEST = 16


class Band(NamedTuple):
    """The coefficients of one resolution level, in order around the circle."""

    name: str
    indices: Indices
    locations: Array  # the feature, counted from 0, that each is centred on


@dataclass(frozen=True, eq=False)
class WaveletBasis:
    """The periodic wavelet basis on the `kept` ones among p features; others pass through.

    Coefficients run from coarse to fine. Where a level has odd length, its last sample is set
    aside as one more detail coefficient, because padding would break orthonormality.
    """

    name: str
    p: int
    kept: Indices

    @classmethod
    def on_all(cls, name: str, p: int) -> "WaveletBasis":
        return cls(name, p, np.arange(p))

    @cached_property
    def _lengths(self) -> list[int]:
        """The signal's length at each level, finest first."""
        lengths = [len(self.kept)]
        while lengths[-1] >= 1.5 * _COARSEST:
            lengths.append(lengths[-1] // 2)
        return lengths

    @cached_property
    def _filters(self) -> pywt.Wavelet:
        return pywt.Wavelet(self.name)

    @cached_property
    def bands(self) -> list[Band]:
        """The coarse band, then the levels of detail. Level j has about 2^j coefficients."""
        coarsest, depth = self._lengths[-1], len(self._lengths) - 1
        bands = [self._band("coarse", 0, coarsest, 2**depth)]
        for halvings in range(depth, 0, -1):
            first, stop = self._lengths[halvings], self._lengths[halvings - 1]
            level = round(np.log2(coarsest)) + depth - halvings
            bands.append(self._band(f"level {level}", first, stop, 2**halvings))
        return bands

    def _band(self, name: str, first: int, stop: int, spacing: int) -> Band:
        # Each filter has its own delay, so look at where the band's middle wavelet lies.
        size, middle = len(self.kept), (stop - first) // 2
        energy = self._recompose(np.eye(1, size, first + middle))[0] ** 2
        turn = np.angle(energy @ np.exp(2j * np.pi * np.arange(size) / size)) / (2 * np.pi)
        centres = (turn * size + (np.arange(stop - first) - middle) * spacing + 0.5) % size - 0.5
        locations = np.interp(centres, np.arange(size), self.kept)
        return Band(name, self.kept[first:stop], locations)

    def analyse_rows(
        self, signals: Array, mean: Array | float = 0.0, weights: Array | float = 1.0
    ) -> Array:
        """The coefficients of each row of (signals − mean) · weights."""
        coefficients = np.empty(signals.shape, order="F")  # a fit gathers a few columns at a time
        kept = slice(None) if len(self.kept) == self.p else self.kept
        for rows in chunks(len(signals), self.p):
            part = np.subtract(signals[rows], mean, dtype=np.float64, order="C")
            part *= weights
            part[:, kept] = self._decompose(part[:, kept])
            coefficients[rows] = part
        return coefficients

    def analyse(self, vectors: Array) -> Array:
        """The coefficients of each column."""
        return self.analyse_rows(vectors.T).T

    def synthesise(self, coefficients: Array) -> Array:
        """The vectors that have these columns as their coefficients."""
        vectors = np.array(coefficients, dtype=np.float64)
        if vectors.size:
            vectors[self.kept] = self._recompose(vectors[self.kept].T).T
        return vectors

    def _decompose(self, rows: Array) -> Array:
        for length in self._lengths[:-1]:
            half = length // 2
            smooth, detail = pywt.dwt(rows[:, : 2 * half], self._filters, "periodization")
            rows[:, :half], rows[:, half : 2 * half] = smooth, detail
        return rows

    def _recompose(self, rows: Array) -> Array:
        for half in self._lengths[:0:-1]:
            smooth, detail = rows[:, :half], rows[:, half : 2 * half]
            rows[:, : 2 * half] = pywt.idwt(smooth, detail, self._filters, "periodization")
        return rows


@lru_cache(maxsize=6)
def stationary_bank(name: str, length: int) -> FilterBank:
    """Every circular shift of the wavelet basis at once, exactly invertible at any length."""
    wavelet, depth = pywt.Wavelet(name), len(WaveletBasis.on_all(name, length).bands) - 1
    low, high = (
        np.fft.fft(np.bincount(np.arange(len(taps)) % length, taps, length)) / np.sqrt(2)
        for taps in (wavelet.dec_lo, wavelet.dec_hi)
    )
    frequencies = np.arange(length // 2 + 1)
    smooth, details = np.ones(len(frequencies), dtype=complex), []
    for level in range(depth):
        stretched = frequencies * 2**level % length
        details.append(smooth * high[stretched])
        smooth = smooth * low[stretched]
    responses = np.array([*details, smooth])
    shares = np.sum(np.fft.irfft(responses, length) ** 2, axis=1)
    spacings = 2 ** np.minimum(np.arange(depth + 1) + 1, depth)
    return FilterBank(responses / np.sqrt(shares)[:, None], shares, spacings)
