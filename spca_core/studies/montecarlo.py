"""Monte Carlo: the methods on fresh draws of a simulation, while one of its numbers is swept."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from spca_core import validation as valid
from spca_core.analysis import pose
from spca_core.data.simulation import draw
from spca_core.data.spiked_model import Simulation
from spca_core.errors import InputError
from spca_core.limits import DEFAULT_LIMITS
from spca_core.settings import Settings
from spca_core.studies.averages import averaged
from spca_core.studies.compare import timed_fit
from spca_core.studies.contenders import CONTENDERS, settings_for, with_m
from spca_core.studies.tuning import resolve_auto

SWEEPS = {
    "n": "observations n",
    "p": "features p",
    "spike": "largest spike λ²",
    "k": "non-zero entries k",
    "r": "decay r",
}
MOST_RUNS = 200
_SHAPE_WITH = {"k": "sparse", "r": "weak_lr"}  # the eigenvectors that have such a number
_LADDER = range(-4, 4)  # doublings away from the simulation's own value
_DECAYS = (0.25, 0.5, 0.75, 1.0, 1.25, 1.5, 1.75, 2.0)
# A sweep may grow the data to this many cells, so that one study cannot fill a shared server.
_MOST_CELLS = 2**24


class Trial(NamedTuple):
    """One method on one draw."""

    value: float
    method: str
    run: int
    seed: int  # simulate(random_state=seed) draws these data again
    loss: float  # NaN without a spike
    size: int
    seconds: float


@dataclass(frozen=True, kw_only=True)
class Study:
    simulation: Simulation
    settings: Settings
    sweep: str
    values: tuple[float, ...]
    methods: tuple[str, ...]
    runs: int

    def __post_init__(self) -> None:
        valid.choice("sweep", self.sweep, SWEEPS)
        valid.integer("runs", self.runs, 1, MOST_RUNS)
        for method in self.methods:
            valid.choice("method", method, CONTENDERS)

    @property
    def total(self) -> int:
        return self.runs * len(self.values)

    @property
    def fit_settings(self) -> Settings:
        """One m for every draw, or the mean would mix subspaces of different dimensions."""
        settings, spikes = self.settings, len(self.simulation.spikes)
        asked = settings.m
        if asked == "auto":
            asked = len(settings.n_nonzero) if isinstance(settings.n_nonzero, tuple) else spikes
        settings = with_m(settings, min(asked, spikes) if spikes else max(asked, 1))
        return replace(settings, wavelet=None) if self.swaps_shapes else settings

    @property
    def swaps_shapes(self) -> bool:
        """Whether the sweep is over a sparsity that none of the simulation's shapes has."""
        return _lacks_shape(self.simulation, self.sweep)

    def draws(self) -> Iterator[list[Trial]]:
        """Every method on one draw at a time. A whole run comes before the next one starts, so
        a study that is stopped early still covers every value."""
        for run in range(self.runs):
            seeds = np.random.default_rng([self.simulation.random_state, run])
            seed = int(seeds.integers(2**32))
            for value in self.values:
                yield self._trials(value, run, seed)

    def _trials(self, value: float, run: int, seed: int) -> list[Trial]:
        model = replace(swept(self.simulation, self.sweep, value), random_state=seed)
        problem = pose(draw(model), self.fit_settings.for_data)
        settings, _ = resolve_auto(problem, settings_for("itspca", self.fit_settings))
        trials = []
        for method in self.methods:
            result, seconds = timed_fit(problem, settings_for(method, settings))
            loss = np.nan if result.loss is None else result.loss
            size = len(result.history[-1].support)
            trials.append(Trial(value, method, run, seed, loss, size, seconds))
        return trials


def summarise(trials: Sequence[Trial]) -> pd.DataFrame:
    return averaged(pd.DataFrame(trials), ["method", "value"], ["loss", "size", "seconds"])


def sweeps_of(simulation: Simulation) -> list[str]:
    return list(SWEEPS) if simulation.spikes else ["n", "p"]


def own_value(simulation: Simulation, sweep: str) -> float:
    return float(max(simulation.spikes) if sweep == "spike" else getattr(simulation, sweep))


def swept(simulation: Simulation, sweep: str, value: float) -> Simulation:
    """The simulation at one value of the sweep. Spikes keep their proportions."""
    if _lacks_shape(simulation, sweep):
        simulation = replace(simulation, signals=(_SHAPE_WITH[sweep],))
    match sweep:
        case "n":
            return replace(simulation, n=int(value))
        case "p":
            return replace(simulation, p=int(value))
        case "k":
            return replace(simulation, k=int(value))
        case "r":
            return replace(simulation, r=value)
    largest = max(simulation.spikes)
    return replace(simulation, spikes=tuple(value * (s / largest) for s in simulation.spikes))


def ladder(simulation: Simulation, sweep: str) -> list[float]:
    """Values around the simulation's own at which it can be drawn, ascending."""
    values = {own_value(simulation, sweep) * 2.0**step for step in _LADDER}
    if sweep == "r":
        values = {*_DECAYS, simulation.r}
    elif sweep != "spike":
        values = {float(round(value)) for value in values}
    return [value for value in sorted(values) if _can_draw(simulation, sweep, value)]


def _lacks_shape(simulation: Simulation, sweep: str) -> bool:
    return sweep in _SHAPE_WITH and _SHAPE_WITH[sweep] not in simulation.signals


def _can_draw(simulation: Simulation, sweep: str, value: float) -> bool:
    most_cells = min(max(_MOST_CELLS, simulation.n * simulation.p), DEFAULT_LIMITS.cells)
    try:
        model = swept(simulation, sweep, value)
        if model.n * model.p > most_cells or model.n <= len(model.spikes):
            return False
        if sweep in ("p", "k"):
            model.truth()  # raises where the eigenvectors do not fit
    except InputError:
        return False
    return True
