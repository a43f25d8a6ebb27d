"""The tabs on loadings, the heatmap and variance. Only `variance` does without a component."""

from functools import partial
from typing import Any

import streamlit as st

from pages.shell import current, state
from pages.views.results import parts, picking
from pages.views.results.feature import feature_panel
from spca_core.analysis import Result
from spca_core.analysis.selection import Feature, is_curve, noun, ranked
from spca_core.export.findings import along_the_components
from spca_core.export.tables import variance_table
from spca_core.extensions.step import Stage
from spca_core.figures.heatmap import MOST_ROWS, heatmap_figure
from spca_core.figures.loadings import MOST_BARS, bars_figure, curves_figure
from spca_core.figures.scree import SCREE_KEY, scree_figure
from spca_core.figures.variance import VARIANCE_KEY, variance_figure

_CURVES_AT_ONCE = 4
_MORE_BARS = (MOST_BARS, 50, 100)
_CURVES, _RANKED = "In order", "Ranked"
_FAINTER = " Fainter is less likely to belong."


def loadings(result: Result) -> None:
    controls = parts.row()
    with controls:
        view = st.segmented_control(
            "View",
            [_CURVES, _RANKED],
            default=_CURVES if is_curve(result) else _RANKED,
            required=True,
            help="Every loading in the order of the features, or the largest ones by name.",
            **parts.menu_key("loadings", is_curve(result)),
        )
    (_in_order if view == _CURVES else _ranked)(result, controls)


def _in_order(result: Result, controls: Any) -> None:
    with controls:
        figure = curves_figure(result, _some_components(result))
    caption = "A component's loadings have unit length."
    if result.history[-1].stage == Stage.REFINED:
        caption = "The refined basis, which is not exactly sparse."
    elif result.problem.wavelets:
        caption = "Each curve is built from the few wavelet coefficients that its component keeps."
    on_pick = picking.features(picking.pop_up, coefficients=False)
    parts.chart(result, "loadings", figure, f"{caption} Click a dot for its values.", on_pick)


def _ranked(result: Result, controls: Any) -> None:
    with controls:
        j = _component(result) if result.m > 1 else 0
        features = ranked(result, j)
        figure = bars_figure(result, j, _bar_count(len(features)))
        label = parts.label_menu(result)
    key, coefficients = (current.fit_key(), j), result.problem.wavelets is not None
    left, right = st.columns([3, 2], gap="medium")
    with left:
        caption = "Click a bar for its values." + _FAINTER * (result.probabilities is not None)
        on_pick = picking.features(
            partial(state.keep, "results_bar", key), coefficients=coefficients
        )
        parts.chart(result, "loadings", figure, caption, on_pick)
    with right:
        largest = Feature(int(features[0]), coefficients)
        feature_panel(result, state.recall("results_bar", key) or largest, label)


def _component(result: Result) -> int:
    component: int = st.selectbox(
        "Component",
        range(result.m),
        format_func=lambda j: f"Component {j + 1}",
        help="Whose loadings to rank.",
        width=150,
        **parts.menu_key("ranked", result.m),
    )
    return component


def _some_components(result: Result) -> range:
    pages = [range(result.m)[j : j + _CURVES_AT_ONCE] for j in range(0, result.m, _CURVES_AT_ONCE)]
    if len(pages) == 1:
        return pages[0]
    chosen: range = st.selectbox(
        "Components",
        pages,
        format_func=lambda page: " to ".join(map(str, sorted({page[0] + 1, page[-1] + 1}))),
        help="Which components to draw.",
        width=145,
        **parts.menu_key("curves", result.m),
    )
    return chosen


def _bar_count(selected: int) -> int:
    if selected <= MOST_BARS:
        return MOST_BARS
    about = "How many of the largest loadings to draw."
    key = parts.menu_key("bars", ())
    return int(st.selectbox("Bars", _MORE_BARS, help=about, width=100, **key))


def heatmap(result: Result) -> None:
    with parts.row():
        label = parts.label_menu(result, "Order by", like=parts.COLOUR_BY)
    caption = f"The prepared data on the selected {noun(result)}s, grouped by component."
    if len(result.support) > MOST_ROWS:
        caption += f" The {MOST_ROWS} largest of {len(result.support):,} are drawn."
    caption += " Click a dot for that row's values."
    on_pick = picking.features(picking.pop_up, coefficients=result.problem.wavelets is not None)
    parts.chart(result, "heatmap", heatmap_figure(result, label), caption, on_pick)


def variance(result: Result) -> None:
    scree = scree_figure(result.problem, result.settings.alpha)
    if not result.m:
        parts.chart(result, "scree", scree, SCREE_KEY)
        return
    left, right = st.columns([4, 5], gap="medium")
    with left:
        parts.chart(result, "variance", variance_figure(result), VARIANCE_KEY)
    with right:
        parts.chart(result, "scree", scree, SCREE_KEY)
    share = partial(st.column_config.NumberColumn, format="percent")
    columns = {
        "reconstructed": share(),
        "reconstructed cumulative": share("in all"),
        "PCA variance": share("ordinary PCA"),
        "PCA cumulative": share("PCA in all"),
        "adjusted variance": share("along the component"),
    }
    parts.table(variance_table(result)[["component", "non-zeros", *columns]], column_config=columns)
    st.caption(along_the_components(result))
