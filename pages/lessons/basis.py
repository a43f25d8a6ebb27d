"""The paper's four test vectors, their wavelet coefficients, and weak-ℓr decay."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
import plotly.graph_objects as go

from pages.lessons import drawing
from pages.lessons.lesson import Control, Formula, Lesson, View, number_stops
from spca_core.data.signals import PAPER_SIGNALS
from spca_core.data.spiked_model import Simulation
from spca_core.data.wavelets import WaveletBasis
from spca_core.figures import marks
from spca_core.figures.style import FAINT, NEUTRAL, PALETTE
from spca_core.method.arrays import Array
from spca_core.method.theory import weak_lr_radius
from spca_core.settings import Settings

P, SHARE = 2048, 0.99
DECAYS = (0.5, 0.75, 1, 1.25, 1.5)
SETTINGS = Settings(m=1, wavelet="sym8")
_WAVELETS = WaveletBasis.on_all("sym8", P)
_AS_SAMPLES, _AS_WAVELETS = PALETTE[1], PALETTE[0]
_SHORTEST_STICK = 0.002


class Numbers(NamedTuple):
    samples: Array
    coefficients: Array


def model(signal: str) -> Simulation:
    return Simulation(p=P, signals=(signal,))


@lru_cache(maxsize=len(PAPER_SIGNALS))
def measure(signal: str) -> Numbers:
    vector = model(signal).truth()
    return Numbers(vector[:, 0], _WAVELETS.analyse(vector)[:, 0])


def entries_needed(vector: Array) -> int:
    """How many of the largest entries hold SHARE of a unit vector's squared length."""
    return int(np.searchsorted(np.cumsum(_by_size(vector) ** 2), SHARE)) + 1


def _by_size(vector: Array) -> Array:
    return np.sort(np.abs(vector))[::-1]


def view(signal: str, r: float) -> View:
    numbers = measure(signal)
    as_samples, as_wavelets = weak_lr_radius(np.column_stack(numbers), r)
    panels = (
        _vectors_panel(signal),
        _wavelet_panel(signal, numbers.coefficients),
        _decay_panel(numbers, as_wavelets, r),
    )
    formulas = (
        Formula(
            rf"\min\,\{{k : |q|_{{(1)}}^2 + \dots + |q|_{{(k)}}^2 \ge {SHARE}\}}",
            f"**{entries_needed(numbers.coefficients)}** wavelet coefficients, or "
            f"**{entries_needed(numbers.samples):,}** of the {P:,} samples.",
        ),
        Formula(
            r"|q|_{(\nu)} \le s\,\nu^{-1/r} \ \text{ for every rank } \nu",
            f"The least radius *s* is **{as_wavelets:,.1f}** in wavelets and "
            f"**{as_samples:,.1f}** in samples.",
        ),
    )
    return View(panels, formulas, model(signal), SETTINGS)


def _vectors_panel(chosen: str) -> go.Figure:
    figure = drawing.panel("The paper's four test vectors", "position t")
    for row, signal in enumerate(PAPER_SIGNALS):
        samples = measure(signal).samples
        heights = 0.85 * ((samples - samples.min()) / np.ptp(samples) - 0.5) - row
        points = marks.thinned(np.arange(1, P + 1) / P, heights)
        drawing.line(figure, *points, "", _AS_SAMPLES if signal == chosen else FAINT, width=2)
    return _in_rows(figure, list(PAPER_SIGNALS))


def _wavelet_panel(signal: str, coefficients: Array) -> go.Figure:
    figure = drawing.panel(f"Wavelet coefficients of {signal}", "position t", "level of detail")
    places, floors = np.zeros(P), np.zeros(P)
    for row, band in enumerate(_WAVELETS.bands):
        places[band.indices], floors[band.indices] = (band.locations + 1) / P, -row
    drawn = np.abs(coefficients) > _SHORTEST_STICK
    tips = floors + 1.2 * coefficients / np.abs(coefficients).max()
    sticks = marks.sticks(places[drawn], floors[drawn], tips[drawn])
    drawing.line(figure, *sticks, "", _AS_WAVELETS)
    return _in_rows(figure, [band.name.removeprefix("level ") for band in _WAVELETS.bands])


def _in_rows(figure: go.Figure, names: list[str]) -> go.Figure:
    figure.update_yaxes(tickvals=-np.arange(len(names)), ticktext=names, zeroline=False)
    return figure.update_xaxes(range=[0, 1]).update_layout(hovermode=False, margin_t=30)


def _decay_panel(numbers: Numbers, radius: float, r: float) -> go.Figure:
    figure = drawing.panel("Entries, largest first", "rank ν", "size")
    ranks = np.arange(1, P + 1)
    drawing.line(figure, ranks, _by_size(numbers.samples), "samples", _AS_SAMPLES)
    drawing.line(figure, ranks, _by_size(numbers.coefficients), "wavelets", _AS_WAVELETS)
    ends = np.array([1.0, P])
    drawing.line(figure, ends, radius * ends ** (-1 / r), "", NEUTRAL, dash="dash", width=1.5)
    label_at = (radius / 0.3) ** r
    drawing.note(figure, np.log10(label_at), np.log10(0.4), "  s ν<sup>−1/r</sup>", xanchor="left")
    return figure.update_layout(
        xaxis=drawing.log_axis((1, 10, 100, 1000), 1, P),
        yaxis=drawing.log_axis((1, 0.1, 0.01, 0.001, 0.0001), 5e-5, 1.5),
    )


LESSON = Lesson(
    slug="basis",
    title="Sparsity and the basis",
    claim="A vector is sparse only in the right basis",
    text=(
        "A curve is rarely close to zero at most of its samples. Write it in wavelets, though, "
        "and only the coefficients near its jumps and peaks are large. The change of basis is a "
        "rotation: white noise stays white, while the signal gathers in a few places. Exact zeros "
        "are not needed. It is enough that the sorted entries fall as fast as a power of their "
        "rank, which is called *weak-ℓr* decay. Smaller *r* and *s* mean sparser."
    ),
    small_print=(
        "The first two panels redraw the paper's Figures 1 and 2 in the Symmlet 8 basis. The paper "
        "only pictures its vectors, so these are reconstructions, and *step* is a stand-in. "
        "*sing* is one narrow spike and fairly sparse as it stands, so it gains least: at some "
        "*r* its radius is even smaller in samples. The link plants the chosen vector in noise."
    ),
    controls=(
        Control(
            name="signal",
            label="Test vector",
            help="Which of the four to write in wavelets.",
            stops={signal: signal for signal in PAPER_SIGNALS},
            default="poly",
        ),
        Control(
            name="r",
            label="Decay r",
            help="Sets the slope of the dashed bound; smaller r asks for a faster fall.",
            stops=number_stops(DECAYS),
            default=0.75,
        ),
    ),
    view=view,
)
