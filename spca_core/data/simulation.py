"""Draw observations from the spiked covariance model."""

from collections.abc import Sequence

import numpy as np

from spca_core import validation as valid
from spca_core.data.dataset import Dataset, numbered
from spca_core.data.spiked_model import Simulation
from spca_core.extensions.covariance import chunks
from spca_core.limits import DEFAULT_LIMITS, Limits
from spca_core.method.arrays import Array

_HEAVY_DEGREES = 3
_UNEQUAL_SPREAD = 0.5  # standard deviation of the log of each feature's noise level
_NEIGHBOUR_CORRELATION = 0.5
_BAD_SHARE, _BAD_SIZE = 0.03, 5.0
_MISSING_SHARE = 0.2


def draw(model: Simulation, limits: Limits = DEFAULT_LIMITS) -> Dataset:
    limits.check_cells(model.n * model.p)
    truth = model.truth()
    factors = model.stream(1).standard_normal((len(model.spikes), model.n)).T
    factors *= np.sqrt(model.relative_spikes)
    values = _unit_noise(model)
    for rows in chunks(model.n, model.p):
        values[rows] += factors[rows] @ truth.T
        values[rows] *= model.sigma
    _spoil(values, model)
    return Dataset(
        values=values,
        feature_names=numbered("feature", model.p),
        sample_names=numbered("observation", model.n),
        axis=np.arange(1, model.p + 1) / model.p if model.has_curves else None,
        axis_name="position t" if model.has_curves else "",
        truth=truth,
        name="simulation",
        simulation=model,
    )


def _unit_noise(model: Simulation) -> Array:
    rng, shape = model.stream(2), (model.n, model.p)
    if model.noise == "heavy":
        noise = rng.standard_t(_HEAVY_DEGREES, shape)
        noise *= np.sqrt(1 - 2 / _HEAVY_DEGREES)
        return noise
    noise = rng.standard_normal(shape)
    if model.noise == "unequal":
        noise *= model.stream(3).lognormal(0.0, _UNEQUAL_SPREAD, model.p)
    if model.noise == "correlated":
        noise[:, 1:] *= np.sqrt(1 - _NEIGHBOUR_CORRELATION**2)
        for v in range(1, model.p):
            noise[:, v] += _NEIGHBOUR_CORRELATION * noise[:, v - 1]
    return noise


def _spoil(values: Array, model: Simulation) -> None:
    """The kinds of noise that take the signal's place."""
    rng = model.stream(3)
    if model.noise == "outliers":
        bad = rng.choice(model.n, max(1, round(_BAD_SHARE * model.n)), replace=False)
        values[bad] = _BAD_SIZE * model.sigma * rng.standard_normal((len(bad), model.p))
    if model.noise == "missing":
        for rows in chunks(model.n, model.p):
            part = values[rows]
            part[rng.random(part.shape) < _MISSING_SHARE] = np.nan


def simulate(
    n: int = 1024,
    p: int = 2048,
    *,
    spikes: Sequence[float] = (25.0,),
    signals: Sequence[str] | None = None,
    sigma: float = 1.0,
    noise: str = "gaussian",
    k: int = 20,
    r: float = 1.0,
    random_state: int = 0,
    limits: Limits = DEFAULT_LIMITS,
) -> Dataset:
    """Draw n observations with covariance Σ_j spikes[j] q_j q_j' + sigma² I.

    Parameters
    ----------
    n, p : int
        Numbers of observations and features.
    spikes : sequence of up to 8 floats
        The variance λ² that each eigenvector adds. Larger is easier; empty gives pure noise.
    signals : sequence of str, optional
        The shape of each eigenvector, or one shape for all. The paper's "step", "poly", "peak"
        and "sing" are the default, in that order. "bumps", "doppler", "heavisine", "ramp",
        "piece_regular", "chirp" and "riemann" are other curves. "sparse" and "weak_lr" are
        sparse without a transform. The vectors are orthonormalised.
    sigma : float
        Standard deviation of the noise.
    noise : {"gaussian", "heavy", "unequal", "correlated", "outliers", "missing"}
        "heavy" is Student's t with 3 degrees of freedom. "unequal" gives each feature its own
        level, log-normal with median `sigma`. "correlated" ties each feature's noise to the one
        before it, at 0.5. "outliers" replaces 3% of the rows by noise five times as large.
        "missing" makes 20% of the cells NaN.
    k : int
        Non-zero entries of a "sparse" vector, all of one size.
    r : float
        The ν-th largest entry of a "weak_lr" vector falls as ν^(−1/r). Smaller is sparser.
    random_state : int
        Seed.
    limits : Limits
        Raise it to draw more than 100 million cells.

    Returns
    -------
    Dataset
        `truth` holds the eigenvectors as columns, in order of decreasing spike.
    """
    model = Simulation(
        n=n,
        p=p,
        spikes=valid.several(spikes),
        signals=valid.several(signals),
        sigma=sigma,
        noise=noise,
        k=k,
        r=r,
        random_state=random_state,
    )
    return draw(model, limits)
