"""Cycle spinning: shrink a noisy curve in every shift of several wavelet bases, and average."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import fft
from scipy.special import softmax

from spca_core.extensions.shrinkage import learn_by_group
from spca_core.method.arrays import Array, Indices

# The mean size of a coefficient's two neighbours makes its place quiet, stirred or busy.
_BUSY_FROM = (1.5, 3.0)
_KINDS = len(_BUSY_FROM) + 1
# Risks are noisy estimates, so a family's weight falls slowly with its risk: by e for this much.
_TEMPERATURE = 24.0


class FilterBank(NamedTuple):
    """A stationary wavelet transform: the coefficients of all circular shifts of a curve."""

    responses: NDArray[
        np.complex128
    ]  # bands × frequencies: the real FFT of each band's unit-length filter
    shares: Array  # of white noise's variance in each band; they sum to 1
    spacings: Indices  # between neighbouring coefficients of any one shift

    def analyse(self, curve: Array) -> Array:
        """Bands × positions. Standard normal noise stays standard normal in each."""
        return np.asarray(fft.irfft(self.responses * fft.rfft(curve), len(curve)))

    def synthesise(self, coefficients: Array) -> Array:
        """The mean of the curves that the shifts give back."""
        spectrum = self.shares @ (self.responses.conj() * fft.rfft(coefficients))
        return np.asarray(fft.irfft(spectrum, coefficients.shape[1]))


def denoise_curve(curve: Array, banks: Sequence[FilterBank]) -> Array:
    """`curve` without its standard normal noise. The families that suit it best count most."""
    noises, risks = zip(*(_noise_and_risk(curve, bank) for bank in banks), strict=True)
    return np.asarray(curve - softmax(-np.array(risks) / _TEMPERATURE) @ np.array(noises))


def _noise_and_risk(curve: Array, bank: FilterBank) -> tuple[Array, float]:
    """What one family takes for noise, and Stein's estimate of its error up to a constant."""
    coefficients = bank.analyse(curve)
    groups = _groups(coefficients, bank.spacings)
    shrinkage = learn_by_group(coefficients, groups, np.repeat(bank.shares, _KINDS))
    noise = bank.synthesise(shrinkage.noise_in(coefficients, groups))
    return noise, float(noise @ noise + 2 * shrinkage.freedom)


def _groups(coefficients: Array, spacings: Indices) -> Indices:
    """Coefficients share a prior if they share a band and their neighbours are as busy.

    The neighbours belong to the same shift, so their noise is not the coefficient's own.
    """
    around = np.empty(coefficients.shape)
    for total, sizes, spacing in zip(around, np.abs(coefficients), spacings, strict=True):
        wrapped = np.concatenate([sizes[-spacing:], sizes, sizes[:spacing]])
        np.add(wrapped[: len(sizes)], wrapped[-len(sizes) :], out=total)
    busyness = np.sum([around > 2 * size for size in _BUSY_FROM], axis=0, dtype=np.uint8)
    return np.asarray(np.arange(len(around))[:, None] * _KINDS + busyness)
