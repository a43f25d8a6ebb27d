"""The experiments behind the paper's Tables 1 and 2.

Two things make them quick. White noise is white in any orthonormal basis, so the data are drawn
as wavelet coefficients and never transformed. And one run's noise serves every row, which leaves
each mean unbiased but makes the rows' errors lean the same way.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import chain
from typing import NamedTuple

import numpy as np

from spca_core.analysis import Problem, pose, solve
from spca_core.data.dataset import Dataset, numbered
from spca_core.data.signals import PAPER_SIGNALS
from spca_core.data.spiked_model import Simulation
from spca_core.data.wavelets import WaveletBasis
from spca_core.extensions.covariance import chunks
from spca_core.extensions.step import Step
from spca_core.method.arrays import Array
from spca_core.method.subspace import loss
from spca_core.settings import Settings
from spca_core.studies.contenders import CONTENDERS, REFINED, settings_for
from spca_core.studies.presets import TABLE_1_SPIKES, TABLE_2_SPIKES

N, P = 1024, 2048
PAPER_RUNS = 100
PAPER_SETTINGS = Settings(alpha=3.0, gamma=1.5, threshold="hard", center=False)
WAVELETS = WaveletBasis.on_all("sym8", P)
# The adaptive method would take longer than all the others together; its benchmark runs it here.
TABLE_METHODS = tuple(method for method in CONTENDERS if method not in ("pca", "adaptive"))


class Model(NamedTuple):
    """One row of Table 1, or one block of Table 2."""

    table: int
    signals: tuple[str, ...]
    spikes: tuple[float, ...]


MODELS = (
    *(Model(1, (signal,), (spike,)) for signal in PAPER_SIGNALS for spike in TABLE_1_SPIKES),
    *(Model(2, PAPER_SIGNALS, spikes) for spikes in TABLE_2_SPIKES),
)


class Outcome(NamedTuple):
    """One method on one draw."""

    table: int
    signal: str
    spikes: str
    m: int
    method: str
    run: int
    loss: float
    size: int
    spikes_found: int  # by the paper's rules, from the data alone
    m_chosen: int


def models_of(tables: Collection[int]) -> list[Model]:
    return [model for model in MODELS if model.table in tables]


def one_run(
    run: int, seed: int, models: Sequence[Model], methods: Sequence[str] = TABLE_METHODS
) -> Iterator[list[Outcome]]:
    """For each model in turn, every method at every m on one draw.

    The draw depends only on `run` and `seed`, whatever else is asked for.
    """
    rng = np.random.default_rng([seed, run])
    factors = rng.standard_normal((N, len(PAPER_SIGNALS)))
    noise = rng.standard_normal((N, P))
    for model in models:
        yield list(_outcomes(model, draw_problem(model, factors, noise), run, methods))


def whole_run(
    run: int, seed: int, models: Sequence[Model], methods: Sequence[str] = TABLE_METHODS
) -> list[Outcome]:
    """`one_run` at one go, for a worker process to hand back."""
    return list(chain.from_iterable(one_run(run, seed, models, methods)))


def draw_problem(model: Model, factors: Array, noise: Array) -> Problem:
    """The model's data in the wavelet domain, made from standard normal draws."""
    truth = _truth(model.signals)
    directions = WAVELETS.analyse(truth).T
    scores = factors[:, : len(model.spikes)] * np.sqrt(model.spikes)
    values = np.empty_like(noise)
    for rows in chunks(N, P):
        np.add(noise[rows], np.dot(scores[rows], directions), out=values[rows])
    data = replace(_blank(), values=values, truth=truth)
    return replace(pose(data, PAPER_SETTINGS.for_data), wavelets=WAVELETS)


def _outcomes(
    model: Model, problem: Problem, run: int, methods: Sequence[str]
) -> Iterator[Outcome]:
    signal = model.signals[0] if len(model.signals) == 1 else "all four"
    spikes = " ".join(f"{spike:g}" for spike in model.spikes)
    rank = problem.paper_rank(PAPER_SETTINGS.alpha)
    assert problem.truth is not None
    for m in range(1, len(model.spikes) + 1):
        for method, step in _estimates(problem, replace(PAPER_SETTINGS, m=m), methods):
            error, size = loss(step.working_basis, problem.truth[:, :m]), len(step.support)
            yield Outcome(
                model.table, signal, spikes, m, method, run, error, size, rank.spikes, rank.m
            )


def _estimates(
    problem: Problem, settings: Settings, methods: Sequence[str]
) -> Iterator[tuple[str, Step]]:
    fit = cache(lambda method: solve(problem, settings_for(method, settings)))
    for method in methods:
        if method == "itspca" and REFINED in methods:
            yield method, fit(REFINED).sparse_step  # the refined fit passes through the plain one
        else:
            yield method, fit(method).history[-1]


@cache
def _truth(signals: tuple[str, ...]) -> Array:
    return Simulation(p=P, spikes=(1.0,) * len(signals), signals=signals).truth()


@cache
def _blank() -> Dataset:
    return Dataset(
        values=None, feature_names=numbered("feature", P), sample_names=numbered("observation", N)
    )
