"""Two spikes drawn together: their eigenvectors blur while their plane stays sharp."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
import plotly.graph_objects as go

from pages.lessons import drawing
from pages.lessons.lesson import Control, Formula, Lesson, View, number_stops
from spca_core.analysis import Result, analyse
from spca_core.analysis.problem import PaperRank
from spca_core.data.simulation import draw
from spca_core.data.spiked_model import Simulation
from spca_core.figures.style import ACCENT, FAINT, NEUTRAL, component_colour
from spca_core.method.arrays import Array
from spca_core.method.rank import GAP_CONSTANT
from spca_core.method.subspace import loss
from spca_core.method.theory import separation_error
from spca_core.settings import Settings

N, P, DRAWS = 400, 100, 12
FIRST, THIRD = 100, 4
GAPS = (1, 2, 4, 8, 16, 32, 64)
SETTINGS = Settings(m=2)
_EIGENVALUES_SHOWN = 5


class Draw(NamedTuple):
    vector_loss: float
    plane_loss: float
    coordinates: Array  # the estimated columns, along the two true eigenvectors
    rank: PaperRank


def model(gap: float, seed: int = 0) -> Simulation:
    spikes = (FIRST, FIRST - gap, THIRD)
    return Simulation(n=N, p=P, spikes=spikes, signals=("sparse",), k=4, random_state=seed)


@lru_cache(maxsize=1)
def measure(seed: int = 0) -> dict[float, list[Draw]]:
    seeds = range(seed, seed + DRAWS)
    return {gap: [_score(analyse(draw(model(gap, s)), SETTINGS)) for s in seeds] for gap in GAPS}


def _score(result: Result) -> Draw:
    assert result.problem.truth is not None
    truth, basis = result.problem.truth[:, :2], result.basis
    return Draw(
        vector_loss=loss(basis[:, :1], truth[:, :1]),
        plane_loss=loss(basis, truth),
        coordinates=truth.T @ basis,
        rank=result.problem.paper_rank(SETTINGS.alpha),
    )


def mean_losses(draws: list[Draw]) -> Array:
    """Of the first vector, and of the plane."""
    return np.asarray(np.mean([(one.vector_loss, one.plane_loss) for one in draws], axis=0))


def view(gap: float) -> View:
    numbers = measure()
    draws, rank = numbers[gap], numbers[gap][0].rank
    vector, plane = separation_error(model(gap).spikes, N, P)[:2] ** 2
    ratios = (rank.eigenvalues[0] - 1) / -np.diff(
        np.maximum(rank.eigenvalues, 1)[: rank.spikes + 1]
    )
    formulas = (
        Formula(
            r"\varepsilon_j^2 = \frac{(\lambda_1^2 + 1)(\lambda_{j+1}^2 + 1)}"
            r"{(\lambda_j^2 - \lambda_{j+1}^2)^2} \frac{\log n}{n}",
            f"The price of a cut after spike *j*: **{vector:.3g}** after the first, "
            f"**{plane:.2g}** after the second.",
        ),
        Formula(
            rf"(\ell_1 - 1) \,/\, (\ell_j - \ell_{{j+1}}) \le {GAP_CONSTANT}",
            f"**{', '.join(f'{ratio:.1f}' for ratio in ratios)}** for the {rank.spikes} spikes. "
            f"The last to pass gives **m&nbsp;=&nbsp;{rank.m}**.",
        ),
    )
    panels = (_plane_panel(draws), _loss_panel(numbers, gap), _rank_panel(rank))
    return View(panels, formulas, model(gap), SETTINGS)


def _plane_panel(draws: list[Draw]) -> go.Figure:
    figure = drawing.panel(f"{DRAWS} draws, seen in the true plane", "along q₁", "along q₂")
    turn = np.linspace(0, 2 * np.pi, 121)
    drawing.line(figure, np.cos(turn), np.sin(turn), "", FAINT, width=1.5)
    for j, name in enumerate(("first vector", "second vector")):
        # An eigenvector has no sign, so each is a whole diameter.
        tips = np.array([one.coordinates[:, j] for one in draws])
        x, y = np.stack([tips, -tips, np.nan * tips], axis=1).reshape(-1, 2).T
        drawing.line(figure, x, y, name, component_colour(j), width=2)
    axis = {"range": [-1.08, 1.08], "tickvals": [-1, 0, 1], "constrain": "domain"}
    return figure.update_layout(xaxis=axis, yaxis=axis | {"scaleanchor": "x"})


def _loss_panel(numbers: dict[float, list[Draw]], gap: float) -> go.Figure:
    figure = drawing.panel("Mean loss", "gap between the spikes", "loss")
    vector, plane = np.transpose([mean_losses(draws) for draws in numbers.values()])
    drawing.joined_dots(figure, GAPS, vector, "first vector", component_colour(0))
    drawing.joined_dots(figure, GAPS, plane, "the plane", ACCENT)
    drawing.cursor(figure, gap)
    return figure.update_layout(
        xaxis=drawing.log_axis(GAPS),
        yaxis=drawing.log_axis((1, 0.1, 0.01, 0.001, 0.0001), 5e-5, 1.2),
    )


def _rank_panel(rank: PaperRank) -> go.Figure:
    figure = drawing.panel("Choosing m, in one draw", "j", "eigenvalue ℓⱼ")
    figure.update_layout(xaxis_dtick=1, yaxis=drawing.log_axis((1, 10, 100), 0.7, 170))
    values = rank.eigenvalues[:_EIGENVALUES_SHOWN]
    j = np.arange(1, len(values) + 1)
    drawing.line(figure, j, values, "", FAINT, width=1.5)
    drawing.dots(figure, j[: rank.m], values[: rank.m], f"the m = {rank.m} kept", ACCENT, size=12)
    drawing.dots(figure, j[rank.m :], values[rank.m :], "left out", NEUTRAL, size=9)
    drawing.level(figure, rank.cut, "noise limit")
    return figure


LESSON = Lesson(
    slug="close-spikes",
    title="Close spikes",
    claim="Close spikes lose their vectors, but not their plane",
    text=(
        "When two spikes are nearly equal, every direction in their plane has nearly the same "
        "variance, and chance decides which comes first. The estimated vectors spin from draw to "
        "draw, yet they stay in the plane. That is why the paper estimates a *subspace*, and why "
        "*m* should end at a wide gap. Its rule counts the eigenvalues that stand above the "
        "noise, then takes the last of them that a wide gap follows."
    ),
    small_print=(
        f"The spikes are {FIRST}, {FIRST} less the gap, and {THIRD}, with n = {N} and p = {P}. "
        "The third is real, but the step down from it is small beside the first spike, so the "
        "rule usually leaves it out. The ℓⱼ are eigenvalues of *S* on the features that pass the "
        "α cut. Sampling pushes close eigenvalues apart, so the first gap can pass the test even "
        "when the true one is tiny. ε² is a term of an upper bound with an unknown constant; "
        "above 1 it promises nothing. The link opens the draw on the right."
    ),
    controls=(
        Control(
            name="gap",
            label="Gap λ₁² − λ₂²",
            help=f"How far the second spike lies below the first, which is {FIRST}.",
            stops=number_stops(GAPS),
            default=4,
        ),
    ),
    view=view,
)
