"""The spectrum, with the two suggestions for m."""

import numpy as np
import plotly.graph_objects as go

from spca_core.analysis import Problem
from spca_core.figures.style import ACCENT, NEUTRAL, new_figure
from spca_core.method.arrays import Array

SCREE_KEY = (
    "Two suggestions for m: each rule counts the eigenvalues above its dashed cut. The paper's "
    "uses B, the features that pass the α cut, and parallel analysis uses all features."
)
_SHOWN, _MOST = 17, 51  # counts of eigenpairs that a Problem is asked for anyway


def scree_figure(problem: Problem, alpha: float) -> go.Figure:
    """Each rule counts the eigenvalues above its own cut, so both spectra are drawn."""
    paper, second = problem.paper_rank(alpha), problem.parallel_analysis()
    count = _SHOWN if max(paper.spikes, second) < _SHOWN else _MOST
    figure = new_figure("eigenvalue number", "eigenvalue ÷ noise variance")
    spikes = f"{paper.spikes} spike{'s' * (paper.spikes != 1)}"
    past_cut, everything = problem.dtspca(alpha, count).values, problem.pca(count).values
    _add_spectrum(
        figure,
        past_cut,
        paper.cut,
        f"Paper's rule, on B: {spikes}, m = {paper.m}",
        ACCENT,
        "circle",
    )
    _add_spectrum(
        figure,
        everything,
        problem.noise_edge,
        f"Parallel analysis: {second} above the noise",
        NEUTRAL,
        "square",
    )
    if paper.m:
        figure.add_scatter(
            x=[paper.m],
            y=[past_cut[paper.m - 1]],
            mode="markers",
            marker={"symbol": "circle-open", "size": 18, "color": ACCENT},
            name=f"m = {paper.m}",
            showlegend=False,
            hoverinfo="name",
        )
    shown = max(len(everything), 1)
    figure.update_xaxes(range=[0.5, shown + 0.5], dtick=1 if shown < 12 else 2 if shown < 30 else 5)
    ticks = _round_numbers(np.concatenate([past_cut, everything, [paper.cut, problem.noise_edge]]))
    return figure.update_yaxes(type="log", tickvals=ticks, ticktext=[f"{t:g}" for t in ticks])


def _round_numbers(values: Array) -> list[float]:
    """Ticks for a log axis. Plotly's own crowd together when the range is about a decade."""
    low, high = np.log10([values.min(), values.max()])
    span = high - low
    leading = np.arange(1, 10) if span < 0.7 else (1, 2, 5) if span < 2.5 else (1,)
    powers = np.arange(np.floor(low), high + 1, 1 + span // 8)
    return [float(digit * 10**power) for power in powers for digit in leading]


def _add_spectrum(
    figure: go.Figure, values: Array, cut: float, name: str, colour: str, symbol: str
) -> None:
    """Points above the dashed cut are filled."""
    figure.add_scatter(
        x=np.arange(1, len(values) + 1) if len(values) else [None],
        y=values if len(values) else [None],
        mode="lines+markers",
        name=name,
        legendgroup=name,
        line={"color": colour, "width": 1.2},
        marker={"size": 8, "symbol": [symbol + "-open" * int(v <= cut) for v in values] or symbol},
        hovertemplate="eigenvalue %{x}: %{y:.4g}<extra></extra>",
    )
    figure.add_scatter(
        x=[0.5, _MOST + 0.5],
        y=[cut, cut],
        mode="lines",
        legendgroup=name,
        showlegend=False,
        line={"color": colour, "width": 1.2, "dash": "dash"},
        hoverinfo="skip",
    )
