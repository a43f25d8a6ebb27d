"""The spiked covariance model: x = Σ λ_j v_j q_j + σ z."""

from dataclasses import dataclass
from itertools import cycle, islice

import numpy as np

from spca_core import validation as valid
from spca_core.data.signals import PAPER_SIGNALS, SIGNALS, SPARSE_SIGNALS, eigenvectors
from spca_core.declaration import Choice, Number, Whole, check_fields, setting
from spca_core.errors import InputError
from spca_core.method.arrays import Array

MAX_SPIKES = 8
NOISES = {
    "gaussian": "Gaussian",
    "heavy": "Heavy-tailed",
    "unequal": "Unequal variances",
    "correlated": "Correlated neighbours",
    "outliers": "Bad observations",
    "missing": "Missing cells",
}
_SHAPES = {name: name for name in SIGNALS} | {
    "sparse": "k-sparse",
    "weak_lr": "weak-ℓr",
    "piece_regular": "piecewise",
}


@dataclass(frozen=True, kw_only=True)
class Simulation:
    """Everything that determines a simulated data set. See `simulate`."""

    n: int = setting(1024, "n", Whole(2), "How many observations to draw.")
    p: int = setting(2048, "p", Whole(1), "How many features each observation has.")
    spikes: tuple[float, ...] = setting(
        (25.0,),
        "λ²",
        Number(1e-6, 1e12, step=1.0),
        "The variance λ² that this direction adds; larger is easier to find.",
        many=True,
    )
    signals: tuple[str, ...] = setting(
        (),
        "Shape",
        Choice(_SHAPES),
        "The shape of this direction; step, poly, peak and sing are the paper's.",
        many=True,
    )
    sigma: float = setting(
        1.0, "σ", Number(1e-6, 1e6, step=0.25), "The standard deviation of the noise."
    )
    noise: str = setting(
        "gaussian",
        "Noise",
        Choice(NOISES),
        "The paper assumes independent Gaussian noise of one size; the others break that.",
    )
    k: int = setting(
        20, "Non-zero entries k", Whole(1), "How many features a k-sparse direction touches."
    )
    r: float = setting(
        1.0,
        "Decay r",
        Number(0.05, 10, step=0.05),
        "How slowly the sorted entries of a weak-ℓr direction fall; smaller is sparser.",
    )
    random_state: int = setting(
        0, "Seed", Whole(0, valid.MAX_SEED), "The same seed gives the same data."
    )

    def __post_init__(self) -> None:
        check_fields(self)
        spikes, signals = self.spikes, self.signals
        if len(spikes) > MAX_SPIKES:
            raise InputError(f"There are {len(spikes)} spikes. Give at most {MAX_SPIKES}.")
        if spikes and len(signals) not in (0, 1, len(spikes)):
            raise InputError(
                f"There are {len(spikes)} spikes but {len(signals)} signals. "
                "Give one signal for each spike, or one for all."
            )
        valid.store(self, signals=tuple(islice(cycle(signals or PAPER_SIGNALS), len(spikes))))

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
        vectors = eigenvectors(self.signals, self.p, self.k, self.r, self.stream(0))
        return vectors[:, np.argsort(-np.array(self.spikes), kind="stable")]

    def stream(self, purpose: int) -> np.random.Generator:
        """Separate streams keep the noise the same while the spikes are changed."""
        return np.random.default_rng([self.random_state, purpose])
