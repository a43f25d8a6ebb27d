"""The loss split into what was left out and what was kept badly, along γ."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
import plotly.graph_objects as go

from pages.lessons import drawing
from pages.lessons.lesson import Control, Formula, Lesson, View, number_stops
from spca_core.analysis import Result, pose, solve
from spca_core.data.simulation import draw
from spca_core.data.spiked_model import Simulation
from spca_core.figures.style import BAD, FAINT, METHOD_COLOURS, PALETTE, translucent
from spca_core.method.arrays import Array, Indices
from spca_core.method.start import variance_cut
from spca_core.method.subspace import loss
from spca_core.method.theory import coordinate_error, high_signal_set
from spca_core.settings import Settings

N, P, SPIKE = 512, 1024, 5.0
GAMMAS = tuple(quarters / 4 for quarters in range(1, 17))
_BIAS, _VARIANCE, _START = PALETTE[1], PALETTE[2], METHOD_COLOURS["dtspca"]


class Fit(NamedTuple):
    bias: float  # the truth's squared length outside the support
    variance: float  # the rest of the loss
    support: Indices
    low_signal: int  # features outside H that any iterate used


class Numbers(NamedTuple):
    truth: Array
    fits: dict[float, Fit]  # by γ
    start: Indices
    start_loss: float
    big: float  # the entry whose feature's variance is just at the α cut
    tau: float


def model(seed: int = 0) -> Simulation:
    return Simulation(n=N, p=P, spikes=(SPIKE,), signals=("weak_lr",), r=1.1, random_state=seed)


def settings(gamma: float) -> Settings:
    return Settings(m=1, gamma=gamma)


@lru_cache(maxsize=1)
def measure(seed: int = 0) -> Numbers:
    usual = Settings(m=1)
    problem, truth = pose(draw(model(seed)), usual.for_data), model(seed).truth()
    start = solve(problem, usual).history[0]
    return Numbers(
        truth=truth[:, 0],
        fits={gamma: _split(solve(problem, settings(gamma)), truth) for gamma in GAMMAS},
        start=start.support,
        start_loss=loss(start.basis, truth),
        big=float(np.sqrt((variance_cut(problem.covariance, usual.alpha) - 1) / SPIKE)),
        tau=float(coordinate_error(SPIKE, N, P)),
    )


def _split(result: Result, truth: Array) -> Fit:
    bias = float(np.sum(np.delete(truth, result.support) ** 2))
    ever_used = np.concatenate([step.support for step in result.history])
    low_signal = np.setdiff1d(ever_used, high_signal_set(truth, [SPIKE], N))
    return Fit(bias, loss(result.basis, truth) - bias, result.support, len(low_signal))


def view(gamma: float) -> View:
    numbers = measure()
    fit = numbers.fits[gamma]
    panels = (
        _loss_panel(numbers, gamma),
        _features_panel(numbers, fit),
        _exclusion_panel(numbers, gamma),
    )
    formulas = (
        Formula(
            r"\text{loss} = \textstyle\sum_{\nu \text{ left out}} q_\nu^2 + \text{variance}",
            f"**{fit.bias + fit.variance:.3f}** ≈ bias **{fit.bias:.3f}** + variance "
            f"**{fit.variance:.3f}**, on {len(fit.support):,} features.",
        ),
        Formula(
            r"\tau = \sqrt{(\lambda^2 + 1) \log p \,/\, (n \lambda^4)}",
            f"**{numbers.tau:.3f}**. Low-signal features (entry below τ) used at any step: "
            f"**{fit.low_signal:,}**.",
        ),
    )
    return View(panels, formulas, model(), settings(gamma))


def _loss_panel(numbers: Numbers, gamma: float) -> go.Figure:
    figure = drawing.panel("The loss and its two parts", "threshold γ", "loss")
    bias = np.array([fit.bias for fit in numbers.fits.values()])
    variance = np.array([fit.variance for fit in numbers.fits.values()])
    drawing.layer(figure, GAMMAS, bias, "bias", _BIAS)
    drawing.layer(figure, GAMMAS, variance, "variance", _VARIANCE)
    drawing.line(figure, GAMMAS, bias + variance, "loss", drawing.ITSPCA, width=3)
    drawing.level(figure, numbers.start_loss, "", _START)
    drawing.note(figure, 2.6, numbers.start_loss, "the start's loss", yanchor="bottom")
    drawing.cursor(figure, gamma)
    return figure.update_xaxes(range=[0, 4.2]).update_yaxes(rangemode="tozero")


def _features_panel(numbers: Numbers, fit: Fit) -> go.Figure:
    figure = drawing.panel(
        "Which features are found", "rank of the true entry", "size of the entry"
    )
    figure.update_layout(
        xaxis=drawing.log_axis((1, 10, 100, 1000), 0.8, 1.2 * P),
        yaxis=drawing.log_axis((1, 0.1, 0.01, 0.001), 0.001, 1.2),
    )
    order = np.argsort(-np.abs(numbers.truth))
    ranks, sizes = np.arange(1, P + 1), np.abs(numbers.truth[order])
    kept, started = np.isin(order, fit.support), np.isin(order, numbers.start)
    drawing.dots(figure, ranks[~kept], sizes[~kept], "", FAINT, size=4)
    for chosen, name, colour in (
        (kept & started, "by variance", _START),
        (kept & ~started, "by iterating", drawing.ITSPCA),
    ):
        drawing.dots(figure, ranks[chosen], sizes[chosen], name, colour, size=8)
    drawing.level(figure, numbers.big, "α cut finds these", _START)
    drawing.level(figure, numbers.tau, "τ: low signal below", BAD)
    return figure


def _exclusion_panel(numbers: Numbers, gamma: float) -> go.Figure:
    figure = drawing.panel("Correct exclusion", "threshold γ", "features")
    counts = np.array([fit.low_signal for fit in numbers.fits.values()])
    # A logarithmic scale that has room for zero, which is the point of the panel.
    ticks = np.array([0, 1, 10, 100, 1000])
    drawing.joined_dots(figure, GAMMAS, np.arcsinh(counts), "low-signal features ever used", BAD)
    figure.update_traces(customdata=counts, hovertemplate="γ = %{x}: %{customdata}<extra></extra>")
    figure.add_vrect(2 * np.sqrt(3), 4.2, fillcolor=translucent(_VARIANCE, 0.14), line_width=0)
    drawing.note(figure, 3.83, np.arcsinh(100), "proved for γ > 2√3", textangle=-90)
    drawing.cursor(figure, gamma)
    figure.update_yaxes(tickvals=np.arcsinh(ticks), ticktext=ticks, range=[-0.3, 7.8])
    return figure.update_xaxes(range=[0, 4.2])


LESSON = Lesson(
    slug="bias-variance",
    title="Bias against variance",
    claim="The threshold γ trades variance for bias",
    text=(
        "The *loss*, 1 − overlap, has two parts. Every feature that is kept brings its noise "
        "(*variance*), and every one dropped takes its share of the signal away (*bias*). The "
        "start looks only at variances, where an entry counts as its square, so it finds the big "
        "entries alone. In *SQ* an entry counts in full, and iterating reaches the medium ones. "
        "Entries below τ are lost in the noise, and a large enough γ never lets one in: the "
        "paper's *correct exclusion*."
    ),
    small_print=(
        f"One draw with n = {N}, p = {P:,}, λ² = {SPIKE:g} and weak-ℓr entries. The loss is the "
        "squared sine of the angle to the truth. Here bias is the part of it that no estimate on "
        "the kept features could avoid, and variance is the rest. Correct exclusion is proved "
        "only for α and γ above 2√3 ≈ 3.46, with the low-signal set cut at a multiple β of τ that "
        "depends on γ; the figure uses β = 1. The loss is least at a much smaller γ, and the "
        "paper's own experiments use α = 3 and γ = 1.5."
    ),
    controls=(
        Control(
            name="gamma",
            label="Threshold γ",
            help="Larger keeps fewer features: less noise, and less of the signal.",
            stops=number_stops(GAMMAS),
            default=1.25,
        ),
    ),
    view=view,
)
