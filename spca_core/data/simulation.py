"""The spiked covariance model: x = Σ λ_j v_j q_j + σ z."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import cycle, islice

import numpy as np

from spca_core import validation as valid
from spca_core.data.dataset import Dataset, numbered
from spca_core.data.signals import PAPER_SIGNALS, SIGNALS, SPARSE_SIGNALS, eigenvectors
from spca_core.errors import InputError
from spca_core.limits import DEFAULT_LIMITS, Limits
from spca_core.method.arrays import Array
from spca_core.method.covariance import chunks

MAX_SPIKES = 8
NOISES = ("gaussian", "heavy", "unequal")
_HEAVY_DEGREES = 3
_UNEQUAL_SPREAD = 0.5  # standard deviation of the log of each feature's noise level


@dataclass(frozen=True, kw_only=True)
class Simulation:
    """Everything that determines a simulated data set. See `simulate`."""

    n: int = 1024
    p: int = 2048
    spikes: tuple[float, ...] = (25.0,)
    signals: tuple[str, ...] = ()
    sigma: float = 1.0
    noise: str = "gaussian"
    k: int = 20
    r: float = 1.0
    random_state: int = 0

    def __post_init__(self) -> None:
        spikes = tuple(valid.number("spikes", s, 1e-6, 1e12) for s in valid.several(self.spikes))
        signals = tuple(valid.choice("signals", s, SIGNALS) for s in valid.several(self.signals))
        if len(spikes) > MAX_SPIKES:
            raise InputError(f"There are {len(spikes)} spikes. Give at most {MAX_SPIKES}.")
        if spikes and len(signals) not in (0, 1, len(spikes)):
            raise InputError(
                f"There are {len(spikes)} spikes but {len(signals)} signals. "
                "Give one signal for each spike, or one for all."
            )
        valid.store(
            self,
            n=valid.integer("n", self.n, 2),
            p=valid.integer("p", self.p, 1),
            spikes=spikes,
            signals=tuple(islice(cycle(signals or PAPER_SIGNALS), len(spikes))),
            sigma=valid.number("sigma", self.sigma, 1e-6, 1e6),
            noise=valid.choice("noise", self.noise, NOISES),
            k=valid.integer("k", self.k, 1),
            r=valid.number("r", self.r, 0.05, 10),
            random_state=valid.seed(self.random_state),
        )

    @property
    def relative_spikes(self) -> Array:
        """The spikes in units of the noise variance, largest first like the truth's columns."""
        return np.array([spike / self.sigma**2 for spike in sorted(self.spikes, reverse=True)])

    @property
    def has_curves(self) -> bool:
        """Whether the features lie along an axis, so that wavelets make sense."""
        return any(signal not in SPARSE_SIGNALS for signal in self.signals)

    def truth(self) -> Array:
        """The eigenvectors, in order of decreasing spike."""
        vectors = eigenvectors(self.signals, self.p, self.k, self.r, self._stream(0))
        return vectors[:, np.argsort(-np.array(self.spikes), kind="stable")]

    def draw(self, limits: Limits = DEFAULT_LIMITS) -> Dataset:
        limits.check_cells(self.n * self.p)
        truth = self.truth()
        factors = self._stream(1).standard_normal((len(self.spikes), self.n)).T
        factors *= np.sqrt(self.relative_spikes)
        values = self._unit_noise()
        for rows in chunks(self.n, self.p):
            values[rows] += factors[rows] @ truth.T
            values[rows] *= self.sigma
        return Dataset(
            values=values,
            feature_names=numbered("feature", self.p),
            sample_names=numbered("observation", self.n),
            axis=np.arange(1, self.p + 1) / self.p if self.has_curves else None,
            axis_name="position t" if self.has_curves else "",
            truth=truth,
            name="simulation",
            simulation=self,
        )

    def _stream(self, purpose: int) -> np.random.Generator:
        # Separate streams keep the noise the same while the spikes are changed.
        return np.random.default_rng([self.random_state, purpose])

    def _unit_noise(self) -> Array:
        rng, shape = self._stream(2), (self.n, self.p)
        if self.noise == "heavy":
            noise = rng.standard_t(_HEAVY_DEGREES, shape)
            noise *= np.sqrt(1 - 2 / _HEAVY_DEGREES)
            return noise
        noise = rng.standard_normal(shape)
        if self.noise == "unequal":
            noise *= self._stream(3).lognormal(0.0, _UNEQUAL_SPREAD, self.p)
        return noise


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
    noise : {"gaussian", "heavy", "unequal"}
        "heavy" is Student's t with 3 degrees of freedom. "unequal" gives each feature its own
        level, log-normal with median `sigma`.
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
    return Simulation(
        n=n,
        p=p,
        spikes=valid.several(spikes),
        signals=valid.several(signals),
        sigma=sigma,
        noise=noise,
        k=k,
        r=r,
        random_state=random_state,
    ).draw(limits)
