"""The eigenvectors that a simulation can plant."""

from collections.abc import Callable, Sequence

import numpy as np
import pywt.data
from scipy.special import betaln, xlog1py, xlogy

from spca_core.errors import InputError
from spca_core.method.arrays import Array
from spca_core.method.subspace import independent_columns, orthonormalise

PAPER_SIGNALS = ("step", "poly", "peak", "sing")
SPARSE_SIGNALS = ("sparse", "weak_lr")

_DEMO_NAMES = {
    "bumps": "Bumps",
    "doppler": "Doppler",
    "heavisine": "HeaviSine",
    "ramp": "Ramp",
    "piece_regular": "Piece-Regular",
    "chirp": "LinChirp",
    "riemann": "Riemann",
}
SIGNALS = (*PAPER_SIGNALS, *_DEMO_NAMES, *SPARSE_SIGNALS)

# In sixteenths of p. They make the paper's four vectors nearly orthogonal.
_SHIFTS = {"step": 7, "poly": 2, "peak": 0, "sing": 9}
# Lines PyWavelets' grid up with WaveLab's, which the paper's tables appear to use.
_GRID_OFFSET = 7


def _demo(name: str, p: int) -> Array:
    """A PyWavelets demo signal. Some of them fail at certain lengths; those are resampled."""
    try:
        signal = np.asarray(pywt.data.demo_signal(name, p), dtype=np.float64)
        if len(signal) == p and np.isfinite(signal).all():
            return signal
    except (ValueError, IndexError):
        pass
    fine = pywt.data.demo_signal(name, 2 ** max(11, p.bit_length()))
    return np.asarray(fine[np.arange(1, p + 1) * len(fine) // p - 1])


def _step(p: int) -> Array:
    blocks = _demo("Blocks", p)
    return np.asarray(blocks - blocks.mean())


def _peak(p: int) -> Array:
    t = np.arange(1, p + 1) / p

    def beta_density(a: int, b: int) -> Array:
        return np.asarray(np.exp(xlogy(a - 1, t) + xlog1py(b - 1, -t) - betaln(a, b)))

    return (
        0.7 * beta_density(1500, 3000)
        + 0.5 * beta_density(1200, 900)
        + 0.5 * beta_density(600, 160)
    )


def _sing(p: int) -> Array:
    return np.asarray(p / np.abs(np.arange(1, p + 1) - np.floor(0.37 * p) - 0.5))


_PAPER_SHAPES: dict[str, Callable[[int], Array]] = {
    "step": _step,
    "poly": lambda p: _demo("Piece-Polynomial", p),
    "peak": _peak,
    "sing": _sing,
}


def curve(name: str, p: int) -> Array:
    """One of the paper's test vectors or a demo signal, at unit length unless it vanishes."""
    with np.errstate(all="ignore"):  # PyWavelets divides by zero at tiny lengths
        if name in _PAPER_SHAPES:
            shape = np.roll(_PAPER_SHAPES[name](p), _SHIFTS[name] * p // 16 + _GRID_OFFSET)
        else:
            shape = _demo(_DEMO_NAMES[name], p)
    return np.asarray(shape / (np.linalg.norm(shape) or 1.0))


def eigenvectors(names: Sequence[str], p: int, k: int, r: float, rng: np.random.Generator) -> Array:
    """Orthonormal columns with the named shapes. `k` and `r` shape the sparse ones."""
    # Sparse vectors get disjoint supports and go first, so orthonormalising leaves them exact.
    sparse = [j for j, name in enumerate(names) if name in SPARSE_SIGNALS]
    order = sparse + [j for j in range(len(names)) if j not in sparse]
    columns = np.zeros((p, len(names)))
    shares = np.array_split(rng.permutation(p), max(1, len(sparse)))
    for j, share in zip(sparse, shares, strict=False):
        if names[j] == "sparse" and k > len(share):
            raise InputError(
                f"{len(sparse)} sparse eigenvector(s) with k = {k} do not fit in p = {p} "
                f"features. Lower k to {len(share)} or less, or raise p."
            )
        sizes = np.ones(k) if names[j] == "sparse" else np.arange(1, len(share) + 1) ** (-1 / r)
        columns[share[: len(sizes)], j] = sizes * rng.choice([-1.0, 1.0], len(sizes))
    for j in order[len(sparse) :]:
        # A repeated shape is moved along, by a share of p that never comes round again.
        repeats = list(names[:j]).count(names[j])
        columns[:, j] = np.roll(curve(names[j], p), round(repeats * 0.381966 * p))
    if len(independent_columns(columns[:, order])) < len(names):
        raise InputError(
            f"p = {p} features are too few to draw these {len(names)} eigenvectors distinctly. "
            "Raise p or use fewer spikes."
        )
    columns[:, order] = orthonormalise(columns[:, order])
    return columns
