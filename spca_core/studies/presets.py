"""Ready-made simulations with the settings that go with them: the paper's, and some to learn by."""

from dataclasses import replace
from typing import NamedTuple

from spca_core.data.signals import PAPER_SIGNALS
from spca_core.data.spiked_model import Simulation
from spca_core.settings import Settings

TABLE_1_SPIKES = (100.0, 25.0, 10.0, 5.0, 2.0)
TABLE_2_SPIKES = (
    (100.0, 75.0, 50.0, 25.0),
    (60.0, 55.0, 50.0, 45.0),
    (30.0, 27.0, 25.0, 22.0),
    (30.0, 20.0, 10.0, 5.0),
)


class Preset(NamedTuple):
    title: str
    simulation: Simulation
    settings: Settings


def _in_wavelets(m: int) -> Settings:
    return Settings(m=m, wavelet="sym8")


# Weak spikes on spread-out curves: the α cut finds little, so the iteration has work to show.
OPENING = Preset(
    "Two faint curves", Simulation(spikes=(6, 4), signals=("bumps", "doppler")), _in_wavelets(2)
)
_SPARSE = Simulation(n=400, p=1000, spikes=(12, 8), signals=("sparse",))

PRESETS = (
    OPENING,
    Preset("Exactly 20-sparse", _SPARSE, Settings(m=2)),
    Preset("Weak-ℓr decay", replace(_SPARSE, signals=("weak_lr",)), Settings(m=2)),
    Preset("Pure noise", replace(_SPARSE, spikes=(), signals=()), Settings(m=1)),
    Preset("Unequal noise", replace(_SPARSE, noise="unequal"), Settings(m=2)),
    Preset("Heavy-tailed noise", replace(_SPARSE, noise="heavy"), Settings(m=2)),
    Preset(
        "Bad rows, adaptive (beyond the paper)",
        replace(_SPARSE, noise="outliers"),
        Settings(m=2, method="adaptive"),
    ),
    *(
        Preset(
            f"Table 2: {', '.join(f'{spike:g}' for spike in spikes)}",
            Simulation(spikes=spikes),
            _in_wavelets(4),
        )
        for spikes in TABLE_2_SPIKES
    ),
    *(
        Preset(
            f"Table 1: {signal}, λ² = {spike:g}",
            Simulation(spikes=(spike,), signals=(signal,)),
            _in_wavelets(1),
        )
        for signal in PAPER_SIGNALS
        for spike in TABLE_1_SPIKES
    ),
)
