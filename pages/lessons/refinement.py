"""Refinement's learnt curve against hard and soft thresholding. Not part of the paper."""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import plotly.graph_objects as go

from pages.lessons import drawing
from pages.lessons.lesson import Control, Formula, Lesson, View, number_stops
from spca_core.analysis import Result, pose, solve
from spca_core.analysis.refinement import ShrinkageCurve, shrinkage_curve
from spca_core.data.signals import PAPER_SIGNALS
from spca_core.data.simulation import draw
from spca_core.data.spiked_model import Simulation
from spca_core.extensions.alignment import signs_towards
from spca_core.figures.style import FAINT, METHOD_COLOURS, PALETTE, translucent
from spca_core.method.arrays import Array
from spca_core.method.subspace import loss
from spca_core.method.thresholding import hard, soft
from spca_core.settings import Settings

N, P = 512, 1024
SPIKES = (5, 10, 25, 100)
_PLAIN = Settings(m=1, wavelet="sym8")
SETTINGS = replace(_PLAIN, refine=True)
_LEARNT = METHOD_COLOURS["refined"]
_REACH = 8.0  # in units of the noise; beyond it, the learnt curve and the hard rule agree


class Estimate(NamedTuple):
    vector: Array
    loss: float


class Numbers(NamedTuple):
    shrinkage: ShrinkageCurve
    level: float  # the paper's, in the curve's units
    truth: Array
    hard: Estimate
    soft: Estimate
    refined: Estimate


def model(signal: str, spike: float, seed: int = 0) -> Simulation:
    return Simulation(n=N, p=P, spikes=(spike,), signals=(signal,), random_state=seed)


@lru_cache(maxsize=len(PAPER_SIGNALS) * len(SPIKES))
def measure(signal: str, spike: float, seed: int = 0) -> Numbers:
    simulation = model(signal, spike, seed)
    problem, truth = pose(draw(simulation), SETTINGS.for_data), simulation.truth()

    def estimate(result: Result) -> Estimate:
        facing = result.basis * signs_towards(result.basis, truth)
        return Estimate(facing[:, 0], loss(facing, truth))

    plain = solve(problem, _PLAIN)
    # An entry of T = SQ has noise √(variance of the scores / n).
    noise = np.sqrt(plain.score_covariance[0, 0] / N)
    return Numbers(
        shrinkage=shrinkage_curve(problem, plain.sparse_step),
        level=float(plain.sparse_step.levels[0] / noise),
        truth=truth[:, 0],
        hard=estimate(plain),
        soft=estimate(solve(problem, replace(_PLAIN, threshold="soft"))),
        refined=estimate(solve(problem, SETTINGS)),
    )


def view(signal: str, spike: float) -> View:
    numbers = measure(signal, spike)
    learnt = np.interp(numbers.level, numbers.shrinkage.grid, numbers.shrinkage.curve)
    formulas = (
        Formula(
            r"\hat\theta = \mathrm{E}[\,\theta \mid y\,], \quad y = \theta + \text{noise}",
            f"At the level, *y* = {numbers.level:.1f}, it gives **{learnt:.1f}**. "
            "Both rules give 0.",
        ),
        Formula(
            r"\text{loss} = \sin^2 \angle(\hat q, q)",
            f"**{numbers.refined.loss:#.2g}** refined, **{numbers.hard.loss:#.2g}** hard and "
            f"**{numbers.soft.loss:#.2g}** soft. Refined is "
            f"**{numbers.refined.loss / numbers.hard.loss:.0%}** of hard.",
        ),
    )
    return View(
        (_curve_panel(numbers), _fit_panel(numbers)), formulas, model(signal, spike), SETTINGS
    )


def _curve_panel(numbers: Numbers) -> go.Figure:
    figure = drawing.panel(
        "The learnt curve", "noisy coefficient y, in units of the noise", "estimate"
    )
    observed, shrunk, grid, curve = numbers.shrinkage
    edges = numbers.level * np.array([-1 - 1e-9, -1, 1, 1 + 1e-9])
    y = np.array([-_REACH, *edges, _REACH])
    drawing.dots(figure, observed, shrunk, "coefficients", translucent(_LEARNT, 0.5), size=4)
    drawing.line(figure, y, hard(y, numbers.level), "hard", drawing.ITSPCA, width=2)
    drawing.line(figure, y, soft(y, numbers.level), "soft", PALETTE[1], width=2)
    drawing.line(figure, grid, curve, "learnt", _LEARNT, width=4)
    axis = {"range": [-_REACH, _REACH], "dtick": 2}
    return figure.update_layout(xaxis=axis, yaxis=axis)


def _fit_panel(numbers: Numbers) -> go.Figure:
    figure = drawing.panel("The eigenvector, before and after", "position t")
    t, drop = np.arange(1, P + 1) / P, 1.1 * np.ptp(numbers.truth)
    rows = ((numbers.hard, "hard", drawing.ITSPCA), (numbers.refined, "refined", _LEARNT))
    for row, (estimate, name, colour) in enumerate(rows):
        drawing.line(figure, t, numbers.truth - row * drop, "" if row else "truth", FAINT, width=5)
        drawing.line(figure, t, estimate.vector - row * drop, name, colour, width=1.6)
    figure.update_yaxes(tickvals=[0, -drop], ticktext=["hard", "refined"])
    return figure.update_layout(hovermode=False)


LESSON = Lesson(
    slug="shrinkage",
    title="Beyond the paper",
    claim="Beyond the paper: learnt shrinkage beats keep-or-kill",
    text=(
        "A coefficient just under the level may well be signal, yet the hard rule throws all of "
        "it away. The soft rule does so too, and shortens the large ones as well. *Refinement* "
        "learns from the coefficients themselves how common each true size θ is, then replaces "
        "each by its expected true value: near zero if it looks like noise, nearly whole if it "
        "does not. There is nothing to tune, and it never sees the truth."
    ),
    small_print=(
        f"One draw with n = {N} and p = {P:,}, in the Symmlet 8 basis; both rules use γ = 1.5. "
        "Refinement is this app's addition, built from known ideas (empirical Bayes shrinkage and "
        "cycle spinning), and the paper's theorems do not cover it. The refined vector is not "
        "exactly sparse.\n\n"
        "The curve uses one prior for all coefficients. When little signal lies near the level, "
        "as with *sing*, it can be close to zero there too. Refinement itself also uses where each "
        "coefficient lies, and averages over shifts and wavelet families. So the dots scatter "
        "around the curve, and part of the gain comes from that."
    ),
    controls=(
        Control(
            name="signal",
            label="Test vector",
            help="The shape of the true eigenvector.",
            stops={signal: signal for signal in PAPER_SIGNALS},
            default="poly",
        ),
        Control(
            name="spike",
            label="Spike λ²",
            help="The variance that the signal adds; more lifts more coefficients above the noise.",
            stops=number_stops(SPIKES),
            default=10,
        ),
    ),
    view=view,
)
