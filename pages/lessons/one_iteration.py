"""The first pass of Algorithm 1, on a matrix small enough to check with a pencil."""

from typing import NamedTuple

import numpy as np
import plotly.graph_objects as go

from pages.lessons import drawing
from pages.lessons.lesson import Control, Formula, Lesson, View, number_stops
from spca_core.analysis import analyse
from spca_core.data.simulation import draw
from spca_core.data.spiked_model import Simulation
from spca_core.extensions.alignment import signs_towards
from spca_core.figures.style import DIVERGING, GRID, NEUTRAL, PALETTE
from spca_core.method.arrays import Array
from spca_core.method.thresholding import RULES, threshold_columns
from spca_core.settings import RULE_NAMES, Settings

N, P, ALPHA = 100, 6, 6
GAMMAS = (0.25, 0.5, 1, 1.5, 2, 2.5, 3)
_REACH = 4.4  # in levels; the rules differ little beyond it
_GAP = 0.8  # between matrices, in cells


class Numbers(NamedTuple):
    covariance: Array
    start: Array
    product: Array
    levels: Array
    thresholded: Array
    basis: Array


class _Matrix(NamedTuple):
    before: str  # the sign that leads to it
    name: str
    entries: Array


def model(seed: int = 0) -> Simulation:
    return Simulation(n=N, p=P, spikes=(6, 3), signals=("weak_lr",), r=0.7, random_state=seed)


def settings(rule: str, gamma: float) -> Settings:
    # Most of these few features carry signal, so their median is no estimate of the noise.
    return Settings(m=2, alpha=ALPHA, gamma=gamma, threshold=rule, noise_variance=1)


def measure(rule: str, gamma: float, seed: int = 0) -> Numbers:
    result = analyse(draw(model(seed)), settings(rule, gamma))
    covariance, (start, first) = result.problem.covariance, result.history[:2]
    product = covariance.times(start.working_basis)
    thresholded = threshold_columns(product, first.levels, RULES[rule])
    return Numbers(
        covariance=covariance.block(covariance.features),
        start=start.working_basis,
        product=product,
        levels=first.levels,
        thresholded=thresholded,
        basis=first.working_basis * signs_towards(first.working_basis, thresholded),
    )


def view(rule: str, gamma: float) -> View:
    numbers = measure(rule, gamma)
    multiply = (_Matrix("", "S", numbers.covariance), _Matrix("×", "Q", numbers.start))
    finish = (
        _Matrix("=", "T", numbers.product),
        _Matrix("→", "η(T)", numbers.thresholded),
        _Matrix("→", "new Q", numbers.basis),
    )
    panels = (
        _matrices_panel("1. Multiply", multiply),
        _matrices_panel("2. Threshold, and 3. orthonormalise", finish),
        _rule_panel(numbers, rule),
    )
    formulas = (
        Formula(
            r"T = SQ, \quad \eta(T) = Q_{\text{new}} R",
            f"**{np.count_nonzero(numbers.thresholded)}** of the {numbers.product.size} entries "
            "of *T* survive.",
        ),
        Formula(
            r"\gamma_{nj} = \gamma \sqrt{\ell_j \log \max(n, p) \,/\, n}",
            f"The levels of the two columns are **{numbers.levels[0]:.2f}** and "
            f"**{numbers.levels[1]:.2f}**. ℓⱼ is the variance along column *j* of *Q*.",
        ),
    )
    return View(panels, formulas, model(), settings(rule, gamma))


def _matrices_panel(title: str, matrices: tuple[_Matrix, ...]) -> go.Figure:
    figure, left = drawing.panel(title), 0.0
    for before, name, entries in matrices:
        width = entries.shape[1]
        if before:
            drawing.note(figure, left + _GAP / 2, P / 2, before, font_size=20)
            left += _GAP
        _add_matrix(figure, entries, left)
        drawing.note(figure, left + width / 2, -0.35, f"<b>{name}</b>", font_size=16)
        left += width
    figure.update_xaxes(visible=False, range=[-0.05, left + 0.05])
    figure.update_yaxes(visible=False, range=[P + 0.1, -0.7])
    return figure.update_layout(margin={"l": 0, "r": 0, "t": 30}, hovermode=False)


def _add_matrix(figure: go.Figure, entries: Array, left: float) -> None:
    """Shaded by sign and size. The numbers are a text trace, which takes the page's colour."""
    rows, columns = np.indices(entries.shape) + 0.5
    reach = 1.6 * np.abs(entries).max()  # pale enough to read the numbers on
    figure.add_heatmap(
        x=left + columns[0],
        y=rows[:, 0],
        z=-entries,
        zmin=-reach,
        zmax=reach,
        colorscale=DIVERGING,
        showscale=False,
        xgap=2,
        ygap=2,
    )
    words = [f"{entry:z.2f}".replace("-", "−") if entry else "0" for entry in entries.flat]
    figure.add_scatter(
        x=left + columns.ravel(),
        y=rows.ravel(),
        text=words,
        mode="text",
        textfont_size=13,
    )


def _rule_panel(numbers: Numbers, rule: str) -> go.Figure:
    figure = drawing.panel("The shapes of η", "|entry of T| ÷ its level", "|result| ÷ level")
    figure.add_vrect(0, 1, fillcolor=GRID, line_width=0, exclude_empty_subplots=False)
    t = np.union1d(np.linspace(0, _REACH, 200), [1, 1 + 1e-9])
    for (other, name), colour in zip(RULE_NAMES.items(), PALETTE, strict=False):
        drawing.line(figure, t, RULES[other](t, 1.0), name, colour, width=4 if other == rule else 1)
    sizes, results = np.abs([numbers.product, numbers.thresholded]) / numbers.levels
    drawing.dots(figure, sizes.ravel(), results.ravel(), "", NEUTRAL, size=10)
    axis = {"range": [-0.15, _REACH], "dtick": 1}
    return figure.update_layout(xaxis=axis, yaxis=axis)


LESSON = Lesson(
    slug="one-iteration",
    title="One iteration by hand",
    claim="Each iteration multiplies, thresholds, orthonormalises",
    text=(
        "The start *Q* is PCA on the features whose variance passes a cut, set by α. Multiplying "
        "by the covariance *S* passes weight to every feature that is correlated with them, and a "
        "little to all the others by chance. The rule η sets entries at or below a level to zero. "
        "QR then makes the columns orthonormal, so that they cannot all drift to the strongest "
        "direction. Without η, repeating these steps gives ordinary PCA."
    ),
    small_print=(
        f"*S* comes from {N} observations of {P} features, with two spikes and a known noise "
        f"variance of 1. The cut is high (α = {ALPHA}), to leave the iteration something to find. "
        "QR can mix the first column into the second, but a row of zeros stays zero. The link "
        "runs this case to the end.\n\n"
        "The hard rule leaves the survivors alone, and the soft rule pulls each towards zero by "
        "the level. SCAD and the garrote lie between them. The dots are the entries of *T* that "
        "are near their level. The paper's theorems cover any rule that is zero up to the level "
        "and moves nothing by more than the level."
    ),
    controls=(
        Control(
            name="rule",
            label="Rule η",
            help="What happens to the entries that are above the level.",
            stops=RULE_NAMES,
            default="hard",
        ),
        Control(
            name="gamma",
            label="Threshold γ",
            help="Scales both levels; larger sets more entries to zero.",
            stops=number_stops(GAMMAS),
            default=1.5,
        ),
    ),
    view=view,
)
