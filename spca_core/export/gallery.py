"""The standard figures of a fit, by name. Each is built when it is called for."""

from collections.abc import Callable
from functools import partial

import plotly.graph_objects as go

from spca_core.analysis import Result
from spca_core.analysis.observations import distances
from spca_core.figures.colouring import best_label
from spca_core.figures.heatmap import heatmap_figure
from spca_core.figures.loadings import bars_figure, curves_figure
from spca_core.figures.player import animate
from spca_core.figures.scores import outlier_figure, scores_figure
from spca_core.figures.scree import scree_figure
from spca_core.figures.variance import variance_figure

_MOST_COMPONENTS = 6  # the tables hold them all


def gallery(result: Result) -> dict[str, Callable[[], go.Figure]]:
    figures: dict[str, Callable[[], go.Figure]] = {}
    if result.m:
        label, leading = best_label(result), range(min(result.m, _MOST_COMPONENTS))
        figures["scores"] = partial(scores_figure, result, leading[:2], label)
        if result.m > 2:
            figures["scores_3d"] = partial(scores_figure, result, leading[:3], label)
        if result.data.axis is not None or result.problem.wavelets:
            figures["loadings"] = partial(curves_figure, result, leading)
        else:
            figures |= {f"loadings_{j + 1}": partial(bars_figure, result, j) for j in leading}
        figures["heatmap"] = partial(heatmap_figure, result, label)
        figures["variance"] = partial(variance_figure, result)
        figures["outliers"] = lambda: outlier_figure(result, distances(result), label)
    figures["scree"] = partial(scree_figure, result.problem, result.settings.alpha)
    if result.history[0].m:
        figures["iterations"] = lambda: animate(result).figure()
    return figures
