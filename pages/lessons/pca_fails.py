"""Ordinary PCA against the limit that random matrix theory gives it, as p/n grows."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
import plotly.graph_objects as go

from pages.lessons import drawing
from pages.lessons.lesson import Control, Formula, Lesson, View, number_stops
from spca_core.analysis import Result, analyse
from spca_core.data.simulation import draw
from spca_core.data.spiked_model import Simulation
from spca_core.extensions.alignment import signs_towards
from spca_core.figures import marks
from spca_core.figures.style import PALETTE
from spca_core.method.arrays import Array
from spca_core.method.theory import pca_overlap
from spca_core.settings import Settings

N, K, DRAWS = 160, 3, 3
RATIOS = (0.25, 0.5, 1, 2, 4, 8, 16, 32)
SPIKES = (3, 4, 5)
SETTINGS = Settings(m=1)


class Estimates(NamedTuple):
    """The true eigenvector of one draw, and two estimates turned to face it."""

    truth: Array
    pca: Array
    itspca: Array


class Numbers(NamedTuple):
    pca: Array  # overlaps: a row for each ratio and a column for each draw
    itspca: Array
    first_draws: list[Estimates]


def model(spike: float, ratio: float, seed: int = 0) -> Simulation:
    p = round(N * ratio)
    return Simulation(n=N, p=p, spikes=(spike,), signals=("sparse",), k=K, random_state=seed)


@lru_cache(maxsize=len(SPIKES))
def measure(spike: float, seed: int = 0) -> Numbers:
    seeds = range(seed, seed + DRAWS)
    grid = [
        [_estimates(analyse(draw(model(spike, ratio, s)), SETTINGS)) for s in seeds]
        for ratio in RATIOS
    ]
    return Numbers(
        pca=np.array([[(one.pca @ one.truth) ** 2 for one in row] for row in grid]),
        itspca=np.array([[(one.itspca @ one.truth) ** 2 for one in row] for row in grid]),
        first_draws=[row[0] for row in grid],
    )


def _estimates(result: Result) -> Estimates:
    truth = result.problem.truth
    assert truth is not None
    columns = (truth, result.problem.pca(1).vectors, result.basis)
    return Estimates(*((column * signs_towards(column, truth))[:, 0] for column in columns))


def view(ratio: float, spike: float) -> View:
    numbers, row = measure(spike), RATIOS.index(ratio)
    panels = (_overlap_panel(numbers, ratio, spike), _entries_panel(numbers.first_draws[row]))
    formulas = (
        Formula(
            r"\langle \hat q, q\rangle^2 \to \frac{(1 - c/\lambda^4)_+}{1 + c/\lambda^2},"
            r"\quad c = \frac{p}{n}",
            f"**{pca_overlap(spike, ratio):.2f}** in theory. Over {DRAWS} draws PCA averages "
            f"**{numbers.pca[row].mean():.2f}** and ITSPCA **{numbers.itspca[row].mean():.2f}**.",
        ),
        Formula(r"p/n \ge \lambda^4", f"From *p/n* = **{spike**2:g}** on, PCA's limit is zero."),
    )
    return View(panels, formulas, model(spike, ratio), SETTINGS)


def _overlap_panel(numbers: Numbers, ratio: float, spike: float) -> go.Figure:
    figure = drawing.panel("Overlap with the truth", "features per observation, p/n", "overlap")
    dense, repeated = np.geomspace(0.2, 40, 200), np.repeat(RATIOS, DRAWS)
    drawing.line(figure, dense, pca_overlap(spike, dense), "PCA in theory", drawing.PCA)
    drawing.dots(figure, repeated, numbers.pca.ravel(), "PCA", drawing.PCA, size=9)
    drawing.dots(
        figure, repeated, numbers.itspca.ravel(), "ITSPCA", drawing.ITSPCA, symbol="diamond"
    )
    drawing.cursor(figure, ratio)
    return figure.update_layout(xaxis=drawing.log_axis(RATIOS, 0.2, 40), yaxis_range=[-0.04, 1.05])


def _entries_panel(one: Estimates) -> go.Figure:
    p = len(one.truth)
    figure = drawing.panel(f"The estimates in one draw: n = {N}, p = {p:,}", "feature", "entry")
    features, real = np.arange(1.0, p + 1), one.truth != 0
    kept = one.itspca != 0
    drawing.sticks(figure, *marks.thinned(features, one.pca), "PCA", drawing.PCA)
    drawing.dots(
        figure,
        features[kept],
        one.itspca[kept],
        "ITSPCA's non-zeros",
        drawing.ITSPCA,
        symbol="diamond",
    )
    ring = {"symbol": "circle-open", "size": 15, "line_width": 2}
    drawing.dots(figure, features[real], one.truth[real], "truth", PALETTE[1], **ring)
    return figure.update_yaxes(range=[-1.05, 1.05])


LESSON = Lesson(
    slug="pca-fails",
    title="Why PCA fails",
    claim="Ordinary PCA loses the signal as p/n grows",
    text=(
        f"One direction *q* carries extra variance λ², the *spike*, and only {K} features take "
        "part in it. PCA gives every feature a weight, and each weight is a little wrong. Add "
        "features that are pure noise and those errors pile up, until the estimate has nothing in "
        "common with *q*: its *overlap*, the squared cosine of the angle between them, falls to "
        "0. ITSPCA sets the small weights to zero, and holds on to the signal."
    ),
    small_print=(
        "The curve is a limit for large n and p (Paul 2007), so finite samples scatter around it, "
        "most of all near p/n = λ⁴. The noise variance is 1. ITSPCA is not immune: it pays for "
        "extra features through log p in place of p, and only because *q* is sparse. The link "
        "opens the draw on the right."
    ),
    controls=(
        Control(
            name="ratio",
            label="Features per observation, p/n",
            help=f"Adds features of pure noise, while n stays at {N}.",
            stops=number_stops(RATIOS),
            default=4,
        ),
        Control(
            name="spike",
            label="Spike λ²",
            help="The variance that the signal adds; a stronger one survives more features.",
            stops=number_stops(SPIKES),
            default=3,
        ),
    ),
    view=view,
)
