"""What a fit selects: under each thresholding rule, and under resampling."""

import numpy as np
import plotly.graph_objects as go

from spca_core.analysis import Problem, Result
from spca_core.figures.marks import extremes, feature_axis, sticks, thinned
from spca_core.figures.style import ACCENT, FAINT, NEUTRAL, PALETTE, new_figure, plain_names
from spca_core.figures.tuning import log_axis
from spca_core.method.arrays import Array
from spca_core.studies.stability import STEADY


def first_component_figure(problem: Problem, vector: Array, colour: str, reach: Array) -> go.Figure:
    """A small panel over the truth, if known. Its axis takes in all values of `reach`."""
    x, title = feature_axis(problem.data)
    figure = new_figure(title, "loading 1", 165, showlegend=False, margin={"t": 4})
    truth = problem.data.truth
    if truth is not None and truth.size:
        nearest = truth[:, np.abs(vector @ truth).argmax()]
        _add_vector(figure, problem, x, nearest * np.copysign(1, vector @ nearest), FAINT)
    _add_vector(figure, problem, x, vector, colour)
    spanned = [float(reach.min(initial=0.0)), float(reach.max(initial=0.0))]
    return figure.update_yaxes(autorangeoptions={"include": spanned}, nticks=4)


def _add_vector(figure: go.Figure, problem: Problem, x: Array, y: Array, colour: str) -> None:
    x, y = thinned(x, y, bins=200)
    if problem.data.axis is None and not problem.wavelets:
        x, y = sticks(x[y != 0], 0.0, y[y != 0])
    line = {"color": colour, "width": 1.3}
    figure.add_scatter(x=x, y=y, mode="lines", line=line, hoverinfo="skip")


def frequency_figure(result: Result, frequency: Array, noun: str) -> go.Figure:
    """The features in order of how often they were selected, those of the fit apart."""
    in_fit = np.isin(np.arange(len(frequency)), result.support)
    order = np.lexsort((~in_fit, -frequency))[: np.count_nonzero(in_fit | (frequency > 0))]
    ranks = np.arange(1.0, len(order) + 1)
    figure = new_figure(f"{noun}, steadiest first", "selected in this share of halves", 400)
    for member, name, colour, symbol in (
        (False, "not in the fit", PALETTE[1], "x-thin-open"),
        (True, "in the fit", ACCENT, "circle"),
    ):
        places = np.flatnonzero(in_fit[order] == member)
        places = places[extremes(np.log(ranks[places]), frequency[order[places]])]
        figure.add_scatter(
            x=ranks[places],
            y=frequency[order[places]],
            mode="markers",
            name=name,
            marker={"color": colour, "symbol": symbol, "size": 6},
            text=plain_names((result.problem.working_names[v] for v in order[places]), 60),
            hovertemplate="%{text}: %{y:.0%}<extra></extra>",
        )
    figure.add_hline(STEADY, line={"color": NEUTRAL, "width": 1, "dash": "dot"})
    figure.update_xaxes(log_axis(ranks))
    return figure.update_yaxes(range=[-0.04, 1.04], tickformat=".0%")
