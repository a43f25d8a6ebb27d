"""The main theorem's rate and number of steps, against experiment."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from pages.lessons import drawing
from pages.lessons.lesson import Control, Formula, Lesson, View, number_stops
from spca_core.analysis import Problem, pose, solve
from spca_core.data.simulation import draw
from spca_core.data.spiked_model import Simulation
from spca_core.figures.style import PALETTE, swatch
from spca_core.method.arrays import Array
from spca_core.method.subspace import loss
from spca_core.method.theory import (
    coordinate_error,
    effective_size,
    planned_steps,
    separation_error,
)
from spca_core.settings import Settings

P, SPIKE, DRAWS = 256, 10.0, 3
SIZES = (64, 128, 256, 512, 1024, 2048, 4096)
# Below 0.6 so few entries are kept that the loss falls in jumps, one entry at a time.
DECAYS = (0.6, 0.8, 1, 1.2)
PRACTICE, THEOREM = Settings(m=1), Settings(m=1, alpha=3.5, gamma=3.5)
_THEOREM_COLOUR, _RATE_COLOUR = PALETTE[2], PALETTE[1]


class Rate(NamedTuple):
    """The theorem's terms, with its unknown constants set to 1."""

    size: float  # M_n
    tau: float
    epsilon: float

    @property
    def value(self) -> float:
        return self.size * self.tau**2 + self.epsilon**2


class Runs(NamedTuple):
    """Each has a row for each of SIZES and a column for each draw."""

    losses: Array
    iterations: Array
    planned: Array  # K_s


class Numbers(NamedTuple):
    practice: Runs
    theorem: Runs
    rates: list[Rate]


def model(r: float, n: int, seed: int = 0) -> Simulation:
    return Simulation(n=n, p=P, spikes=(SPIKE,), signals=("weak_lr",), r=r, random_state=seed)


@lru_cache(maxsize=len(DECAYS))
def measure(r: float, seed: int = 0) -> Numbers:
    outcomes = np.empty((2, len(Runs._fields), len(SIZES), DRAWS))
    for row, column in np.ndindex(len(SIZES), DRAWS):
        problem = pose(draw(model(r, SIZES[row], seed + column)), PRACTICE.for_data)
        outcomes[..., row, column] = _run(problem, PRACTICE), _run(problem, THEOREM)
    return Numbers(Runs(*outcomes[0]), Runs(*outcomes[1]), [_rate(r, n) for n in SIZES])


def _run(problem: Problem, settings: Settings) -> tuple[float, int, float]:
    assert problem.truth is not None
    result = solve(problem, settings)
    planned = planned_steps(problem.dtspca(settings.alpha, 2).values, 1, problem.data.n)
    return loss(result.basis, problem.truth), result.n_iter, planned


def _rate(r: float, n: int) -> Rate:
    return Rate(
        size=effective_size(model(r, n).truth(), [SPIKE], n, r),
        tau=float(coordinate_error(SPIKE, n, P)),
        epsilon=float(separation_error([SPIKE], n, P)[0]),
    )


def slope(values: ArrayLike) -> float:
    """Of the straight line that fits best against SIZES on log axes."""
    return float(np.polyfit(np.log(SIZES), np.log(values), 1)[0])


def view(r: float, n: int) -> View:
    numbers, row = measure(r), SIZES.index(n)
    rate, runs = numbers.rates[row], numbers.practice
    formulas = (
        Formula(
            r"\text{loss} \le C_1 M_n \tau^2 + C_2\, \varepsilon^2, \ \ M_n = (s/\tau)^r",
            f"$M_n$ = **{rate.size:.1f}**, τ = **{rate.tau:.3f}**, ε = **{rate.epsilon:.3f}**: "
            f"rate **{rate.value:#.2g}**, loss **{runs.losses[row].mean():#.2g}**.",
        ),
        Formula(
            r"K_s = \frac{1.1\,\ell_1}{\ell_1 - \ell_2}"
            r"\Big[2.44 \log n + \log_+\! \frac{(\ell_1 - 1)^2}{\ell_1}\Big]",
            f"**{runs.planned[row].mean():.0f}** steps are prescribed; the run settles in "
            f"**{runs.iterations[row].mean():.0f}**.",
        ),
    )
    return View(
        (_loss_panel(numbers, n), _steps_panel(numbers, n)), formulas, model(r, n), PRACTICE
    )


def _loss_panel(numbers: Numbers, n: int) -> go.Figure:
    figure = _against_n("Loss beside the theorem's rate", "loss", n)
    rates = [rate.value for rate in numbers.rates]
    drawing.line(figure, SIZES, rates, "Mₙτ² + ε²", _RATE_COLOUR, dash="dash")
    _add_runs(figure, numbers.practice.losses, numbers.theorem.losses)
    slopes = (
        swatch("●", colour, f"{slope(values):.2f}".replace("-", "−"))
        for colour, values in (
            (_RATE_COLOUR, rates),
            (drawing.ITSPCA, numbers.practice.losses.mean(axis=1)),
            (_THEOREM_COLOUR, numbers.theorem.losses.mean(axis=1)),
        )
    )
    corner = {"xref": "paper", "yref": "paper", "xanchor": "left", "yanchor": "bottom"}
    drawing.note(figure, 0.01, 0.01, "slopes   " + "   ".join(slopes), **corner)
    return figure.update_yaxes(drawing.log_axis((0.3, 0.1, 0.03, 0.01, 0.003, 0.001), 1e-3, 0.6))


def _steps_panel(numbers: Numbers, n: int) -> go.Figure:
    figure = _against_n("Iterations taken beside those prescribed", "iterations", n)
    drawing.line(
        figure, SIZES, numbers.practice.planned.mean(axis=1), "Kₛ", _RATE_COLOUR, dash="dash"
    )
    _add_runs(figure, numbers.practice.iterations, numbers.theorem.iterations)
    return figure.update_yaxes(rangemode="tozero")


def _against_n(title: str, y_title: str, n: int) -> go.Figure:
    figure = drawing.panel(title, "observations n", y_title)
    drawing.cursor(figure, n)
    return figure.update_xaxes(drawing.log_axis(SIZES))


def _add_runs(figure: go.Figure, practice: Array, theorem: Array) -> None:
    for values, name, colour in (
        (practice, f"γ = {PRACTICE.gamma} (usual)", drawing.ITSPCA),
        (theorem, f"γ = {THEOREM.gamma} (proved)", _THEOREM_COLOUR),
    ):
        drawing.joined_dots(figure, SIZES, values.mean(axis=1), name, colour)


LESSON = Lesson(
    slug="convergence-rate",
    title="Theory and experiment",
    claim="The loss falls at the rate that the theorem gives",
    text=(
        "About $M_n$ entries are large enough to estimate, and each costs about τ². Telling the "
        "spike from the rest costs ε². The theorem bounds the loss by their sum, which falls "
        "like $(\\log n / n)^{1 - r/2}$: faster for a sparser vector, although the algorithm is "
        "never told *r*. The constants are unknown, so compare slopes and not heights. The proof "
        "needs α, γ > 2√3; a smaller γ has much the same slope here, and less loss."
    ),
    small_print=(
        f"Means of {DRAWS} draws with p = {P}, one spike λ² = {SPIKE:g} and a weak-ℓr vector of "
        "radius *s*. Here τ² = (λ² + 1) log max(n, p) / (n λ⁴), and with a single spike ε equals "
        "τ. The dashed rate sets both constants to 1, so the loss may lie above it. At the largest "
        "*r* the blue loss falls faster than the rate, which an upper bound allows.\n\n"
        "The theorem is about large n, takes the noise level as known, and stops after Kₛ steps, "
        "where ℓ₁ and ℓ₂ are the start's eigenvalues and 2.44 is 1 + 1/log 2. These runs estimate "
        "the noise, and stop once a step changes the subspace by 1/n² or less. The green ones also "
        f"have α = {THEOREM.alpha}. The link opens the first blue draw at the chosen n."
    ),
    controls=(
        Control(
            name="r",
            label="Decay r",
            help="The ν-th largest true entry falls as ν^(−1/r), so smaller is sparser.",
            stops=number_stops(DECAYS),
            default=1,
        ),
        Control(
            name="n",
            label="Observations n",
            help="Where the formulas are read off.",
            stops=number_stops(SIZES),
            default=512,
        ),
    ),
    view=view,
)
