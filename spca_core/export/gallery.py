"""The standard figures of a fit, by name. Each is built when it is called for."""

from collections.abc import Callable
from functools import partial

import plotly.graph_objects as go

from spca_core.analysis import Result
from spca_core.analysis.observations import distances
from spca_core.analysis.selection import is_curve
from spca_core.export.sourced import SourcedResult, has_scores
from spca_core.figures.associations import association_figure
from spca_core.figures.cloud import LEFT_OUT, NEW
from spca_core.figures.heatmap import heatmap_figure
from spca_core.figures.loadings import bars_figure, curves_figure
from spca_core.figures.player import animate
from spca_core.figures.scores import outlier_figure, scores_figure
from spca_core.figures.scree import scree_figure
from spca_core.figures.variance import variance_figure
from spca_core.setups import Setup

_MOST_COMPONENTS = 6  # the tables hold them all

Figures = dict[str, Callable[[], go.Figure]]


def gallery(result: Result, sourced: SourcedResult | None = None) -> Figures:
    """`sourced` adds the observations that were projected on the result."""
    figures: Figures = {}
    leading = range(min(result.m, _MOST_COMPONENTS))
    if has_scores(result):
        figures |= _of_observations(sourced or SourcedResult(result, Setup()))
    if result.m and is_curve(result):
        figures["loadings"] = partial(curves_figure, result, leading)
    else:
        figures |= {f"loadings_{j + 1}": partial(bars_figure, result, j) for j in leading}
    if result.m:
        figures["variance"] = partial(variance_figure, result)
    figures["scree"] = partial(scree_figure, result.problem, result.settings.alpha)
    if result.history[0].m:
        figures["iterations"] = lambda: animate(result).figure()
    return figures


def _of_observations(sourced: SourcedResult) -> Figures:
    result, found = sourced.result, sourced.associations
    label = found.best_label if found else None
    new = {NEW: sourced.new.projection} if sourced.new else {}
    # Among the scores, an outlier that was left out would squeeze the rest into a corner again.
    everyone = new | ({LEFT_OUT: sourced.left_out} if sourced.left_out else {})

    def scores(count: int) -> go.Figure:
        shown = found.components_for(label, count) if found else range(min(count, result.m))
        return scores_figure(result, shown, label, ellipses=True, projected=new)

    figures: Figures = {"scores": partial(scores, 2)}
    if result.m > 2:
        figures["scores_3d"] = partial(scores, 3)
    if found:
        figures["associations"] = partial(association_figure, found)
    figures["heatmap"] = partial(heatmap_figure, result, label)
    figures["outliers"] = lambda: outlier_figure(
        result, distances(result), label, projected=everyone
    )
    return figures
