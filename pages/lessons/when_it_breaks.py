"""Four ways to break the model, what the method then returns, a remedy for each, and a repair."""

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
from spca_core.figures.style import FAINT, METHOD_COLOURS, NEUTRAL, PALETTE
from spca_core.method.arrays import Array
from spca_core.method.start import variance_cut
from spca_core.method.subspace import loss
from spca_core.settings import METHOD_TITLES, Settings

N, P, K = 400, 400, 16
_SOUND = Simulation(n=N, p=P, spikes=(6,), signals=("sparse",), k=K)
_USUAL = Settings(m=1)
_ADAPTIVE = Settings(m=1, method="adaptive")
_RECIPES = {"usual": "As usual", "remedy": "Remedy", "adaptive": "Adaptive"}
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
    "bad_rows": Fault(
        "Bad rows",
        replace(_SOUND, noise="outliers"),
        Settings(m=1, normalize="length"),
        "with rows of one length",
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
    probabilities: Array | None  # of each feature, from the adaptive method
    fdr: float | None


def case(fault: str, recipe: str, seed: int = 0) -> tuple[Simulation, Settings]:
    chosen = FAULTS[fault]
    settings = {"usual": _USUAL, "remedy": chosen.remedy, "adaptive": _ADAPTIVE}[recipe]
    return replace(chosen.simulation, random_state=seed), settings


@lru_cache(maxsize=len(_RECIPES) * len(FAULTS))
def measure(fault: str, recipe: str, seed: int = 0) -> Numbers:
    simulation, settings = case(fault, recipe, seed)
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
        probabilities=None if result.probabilities is None else result.probabilities.sum(axis=1),
        fdr=result.fdr,
    )


def view(fault: str, recipe: str) -> View:
    numbers = measure(fault, recipe)
    simulation, settings = case(fault, recipe)
    if numbers.probabilities is None:
        how = FAULTS[fault].remedy_name if recipe == "remedy" else "by the usual recipe"
        left = _variance_panel(numbers, settings)
        formula = Formula(
            r"S_{\nu\nu} / \sigma^2 \ge 1 + \alpha \sqrt{\log p \,/\, n}",
            f"The cut is **{numbers.cut:.2f}**, and **{np.sum(numbers.variances >= numbers.cut)}** "
            f"of {P} pass it.",
        )
        verdict = _verdict(numbers, "ITSPCA", "ordinary PCA", numbers.pca_loss)
    else:
        how = "of the adaptive method (beyond the paper)"
        left = _probability_panel(numbers, numbers.probabilities)
        formula = Formula(
            r"\text{mean of } \Pr(q_\nu = 0 \mid X) \text{ over the list} \le 5\%", _list(numbers)
        )
        verdict = _verdict(numbers, "the adaptive method", "ITSPCA", measure(fault, "usual").loss)
    formulas = (formula, Formula(r"\text{loss} = \sin^2 \angle(\hat q, q)", verdict))
    return View((left, _estimate_panel(numbers, how, settings)), formulas, simulation, settings)


def _list(numbers: Numbers) -> str:
    if not numbers.selected:
        return "**No feature** is listed."
    if numbers.fdr is None:
        return "The component is **dense**, so no error rate is offered."
    false = np.count_nonzero(numbers.estimate[numbers.truth == 0])
    return f"The list has **{numbers.selected - false}** true features and **{false}** false."


def _verdict(numbers: Numbers, name: str, rival: str, rival_loss: float | None) -> str:
    if numbers.loss is not None:
        return f"**{numbers.loss:.3f}** for {name}, and **{rival_loss:.3f}** for {rival}."
    if numbers.selected:
        return f"There is no *q*, yet **a component** comes back, of size {numbers.selected}."
    return "There is no *q*, and **no component** comes back."


def _variance_panel(numbers: Numbers, settings: Settings) -> go.Figure:
    unit = "wavelet coefficient" if settings.wavelet else "feature"
    figure = drawing.panel("What the start sees", unit, "variance ÷ noise variance")
    low, high = min(numbers.variances.min(), 0.7), max(numbers.variances.max(), 2)
    figure.update_yaxes(drawing.log_axis((0.1, 0.2, 0.5, 1, 2, 5, 10, 20), low / 1.1, high * 1.1))
    _dots_by_signal(figure, numbers, numbers.variances)
    drawing.line(figure, [0, P], [numbers.cut] * 2, "α cut", drawing.ITSPCA, dash="dash", width=2)
    return figure


def _probability_panel(numbers: Numbers, probabilities: Array) -> go.Figure:
    figure = drawing.panel("How sure the method is", "feature", "probability of belonging")
    _dots_by_signal(figure, numbers, probabilities)
    return figure.update_yaxes(range=[-0.05, 1.05])


def _dots_by_signal(figure: go.Figure, numbers: Numbers, heights: Array) -> None:
    places, real = np.arange(1, P + 1), np.abs(numbers.signal) > 0.02
    drawing.dots(figure, places[~real], heights[~real], "little or no signal", NEUTRAL, size=4)
    if real.any():
        drawing.dots(figure, places[real], heights[real], "carries signal", _TRUTH)


def _estimate_panel(numbers: Numbers, how: str, settings: Settings) -> go.Figure:
    figure = drawing.panel(f"The answer {how}", "feature", "entry")
    name, colour = METHOD_TITLES[settings.method], METHOD_COLOURS[settings.method]
    places, real = np.arange(1.0, P + 1), numbers.truth != 0
    drawing.line(figure, [1, P], [0, 0], "", FAINT, width=1)
    if np.count_nonzero(numbers.estimate) == P:
        drawing.line(figure, places, numbers.estimate, name, colour)
    else:
        drawing.sticks(figure, places, numbers.estimate, name, colour)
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
        "settles on a feature that varies most by chance. A **dense** eigenvector is cut to "
        "pieces. With **unequal** noise or a few **bad rows**, noise passes for signal. Each has a "
        "remedy, if you know what is wrong. The repair goes beyond the paper: the **adaptive** "
        "method learns the noise of each feature and row, and says how sure its list is."
    ),
    small_print=(
        f"One draw with n = {N} and p = {P}. No remedy is free. Wavelets help only if the dense "
        "vector is a piecewise smooth curve; otherwise use ordinary PCA. Scaling estimates an "
        "eigenvector of the correlations, which is near *q* but not equal to it. When nothing "
        "passes the α cut the paper's algorithm has no start, so the app supplies one and says so "
        "in its notes, which the link shows. The adaptive method mends the noise only: it calls a "
        "dense vector dense, and does not make it sparse."
    ),
    controls=(
        Control(
            name="fault",
            label="What is wrong",
            help="No spike, an eigenvector that is not sparse, unequal noise, or wild rows.",
            stops={key: fault.name for key, fault in FAULTS.items()},
            default="unequal_noise",
        ),
        Control(
            name="recipe",
            label="Fit",
            help="The usual settings, one change that suits this fault, or the adaptive method.",
            stops=_RECIPES,
            default="usual",
        ),
    ),
    view=view,
)
