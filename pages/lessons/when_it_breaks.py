"""Three ways to break the model, what the method then returns, and a remedy for each."""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import plotly.graph_objects as go

from pages.lessons import drawing
from pages.lessons.lesson import Control, Formula, Lesson, View
from spca_core.analysis import analyse
from spca_core.data.simulation import draw
from spca_core.data.spiked_model import Simulation
from spca_core.extensions.alignment import signs_towards
from spca_core.figures.style import FAINT, NEUTRAL, PALETTE
from spca_core.method.arrays import Array
from spca_core.method.start import variance_cut
from spca_core.method.subspace import loss
from spca_core.settings import Settings

N, P, K = 400, 400, 16
_SOUND = Simulation(n=N, p=P, spikes=(6,), signals=("sparse",), k=K)
_USUAL = Settings(m=1)
_TRUTH = PALETTE[1]


class Fault(NamedTuple):
    name: str
    simulation: Simulation
    remedy: Settings
    remedy_name: str


FAULTS = {
    "pure_noise": Fault(
        "No spike", replace(_SOUND, spikes=()), Settings(m="auto"), "with m chosen by the data"
    ),
    "dense": Fault(
        "Dense",
        replace(_SOUND, signals=("heavisine",)),
        Settings(m=1, wavelet="sym8"),
        "with wavelets",
    ),
    "unequal_noise": Fault(
        "Unequal",
        replace(_SOUND, noise="unequal"),
        Settings(m=1, scale=True),
        "with features scaled",
    ),
}


class Numbers(NamedTuple):
    variances: Array  # in the basis that the method works in
    cut: float
    signal: Array  # the truth in that basis; zeros when there is none
    truth: Array
    estimate: Array  # zeros when there is no component
    selected: int
    loss: float | None
    pca_loss: float | None


def case(fault: str, remedied: bool, seed: int = 0) -> tuple[Simulation, Settings]:
    chosen = FAULTS[fault]
    return replace(chosen.simulation, random_state=seed), chosen.remedy if remedied else _USUAL


@lru_cache(maxsize=2 * len(FAULTS))
def measure(fault: str, remedied: bool, seed: int = 0) -> Numbers:
    simulation, settings = case(fault, remedied, seed)
    result = analyse(draw(simulation), settings)
    problem, truth = result.problem, simulation.truth()
    # Summing over one column or none gives that column, or zeros.
    return Numbers(
        variances=problem.covariance.diagonal,
        cut=variance_cut(problem.covariance, settings.alpha),
        signal=problem.to_working(truth).sum(axis=1),
        truth=truth.sum(axis=1),
        estimate=(result.basis * signs_towards(result.basis, truth)).sum(axis=1),
        selected=len(result.support),
        loss=result.loss,
        pca_loss=None if problem.truth is None else loss(problem.pca(1).vectors, problem.truth),
    )


def view(fault: str, recipe: str) -> View:
    remedied = recipe == "remedy"
    numbers = measure(fault, remedied)
    simulation, settings = case(fault, remedied)
    how = FAULTS[fault].remedy_name if remedied else "by the usual recipe"
    formulas = (
        Formula(
            r"S_{\nu\nu} / \sigma^2 \ge 1 + \alpha \sqrt{\log p \,/\, n}",
            f"The cut is **{numbers.cut:.2f}**, and **{np.sum(numbers.variances >= numbers.cut)}** "
            f"of {P} pass it.",
        ),
        Formula(r"\text{loss} = \sin^2 \angle(\hat q, q)", _verdict(numbers)),
    )
    panels = (_variance_panel(numbers, settings), _estimate_panel(numbers, how))
    return View(panels, formulas, simulation, settings)


def _verdict(numbers: Numbers) -> str:
    if numbers.loss is not None:
        return (
            f"**{numbers.loss:.2f}** for ITSPCA, and **{numbers.pca_loss:.2f}** for ordinary PCA."
        )
    if numbers.selected:
        return f"There is no *q*, yet **a component** comes back, of size {numbers.selected}."
    return "There is no *q*, and **no component** comes back."


def _variance_panel(numbers: Numbers, settings: Settings) -> go.Figure:
    unit = "wavelet coefficient" if settings.wavelet else "feature"
    figure = drawing.panel("What the start sees", unit, "variance ÷ noise variance")
    low, high = min(numbers.variances.min(), 0.7), max(numbers.variances.max(), 2)
    figure.update_yaxes(drawing.log_axis((0.1, 0.2, 0.5, 1, 2, 5, 10, 20), low / 1.1, high * 1.1))
    places, real = np.arange(1, P + 1), np.abs(numbers.signal) > 0.02
    drawing.dots(
        figure, places[~real], numbers.variances[~real], "little or no signal", NEUTRAL, size=4
    )
    if real.any():
        drawing.dots(figure, places[real], numbers.variances[real], "carries signal", _TRUTH)
    drawing.line(figure, [0, P], [numbers.cut] * 2, "α cut", drawing.ITSPCA, dash="dash", width=2)
    return figure


def _estimate_panel(numbers: Numbers, how: str) -> go.Figure:
    figure = drawing.panel(f"The answer {how}", "feature", "entry")
    places, real = np.arange(1.0, P + 1), numbers.truth != 0
    drawing.line(figure, [1, P], [0, 0], "", FAINT, width=1)
    if np.count_nonzero(numbers.estimate) == P:
        drawing.line(figure, places, numbers.estimate, "ITSPCA", drawing.ITSPCA)
    else:
        drawing.sticks(figure, places, numbers.estimate, "ITSPCA", drawing.ITSPCA)
    if real.sum() > K:
        drawing.line(figure, places, numbers.truth, "truth", _TRUTH)
    elif real.any():
        ring = {"symbol": "circle-open", "size": 10, "line_width": 2}
        drawing.dots(figure, places[real], numbers.truth[real], "truth", _TRUTH, **ring)
    if not numbers.selected:
        drawing.note(figure, P / 2, 0.3, "No spike stands out, so there is no component.")
        figure.update_yaxes(range=[-1, 1])
    return figure


LESSON = Lesson(
    slug="when-it-breaks",
    title="When it breaks",
    claim="Break the model, and a sparse answer still comes back",
    text=(
        "The method assumes a spike, a sparse eigenvector and equal noise. With **no spike**, it "
        "settles on whichever feature varies most by chance: let the data choose *m*. A **dense** "
        "eigenvector is cut to pieces, and ordinary PCA does better: find a basis in which it is "
        "sparse. With **unequal** noise, the noisiest features pass for signal: scale them. A tidy "
        "list of features is no evidence that the model holds."
    ),
    small_print=(
        f"One draw with n = {N} and p = {P}. No remedy is free. Wavelets help only if the dense "
        "vector is a piecewise smooth curve; otherwise use ordinary PCA. Scaling estimates an "
        "eigenvector of the correlations, which is near *q* but not equal to it. When nothing "
        "passes the α cut the paper's algorithm has no start, so the app supplies one and says so "
        "in its notes, which the link shows."
    ),
    controls=(
        Control(
            name="fault",
            label="What is wrong",
            help="No spike, an eigenvector that is not sparse, or noise of unequal variance.",
            stops={key: fault.name for key, fault in FAULTS.items()},
            default="unequal_noise",
        ),
        Control(
            name="recipe",
            label="Fit",
            help="The usual settings with m = 1, or the one change that suits this fault.",
            stops={"usual": "As usual", "remedy": "With the remedy"},
            default="usual",
        ),
    ),
    view=view,
)
