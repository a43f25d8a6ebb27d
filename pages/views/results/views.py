"""The tabs that show what was found. Each but `variance` needs at least one component."""

import numpy as np
import pandas as pd
import streamlit as st

from pages.shell import current, state
from pages.views.results import parts
from spca_core.analysis import Result
from spca_core.analysis.selection import noun, ranked
from spca_core.export.methods import VARIANCE_DEFINITION
from spca_core.export.tables import selected_table, variance_table
from spca_core.extensions.step import Stage
from spca_core.figures.cloud import MOST_POINTS
from spca_core.figures.heatmap import MOST_ROWS, heatmap_figure
from spca_core.figures.loadings import MOST_BARS, bars_figure, curves_figure
from spca_core.figures.scores import scores_figure
from spca_core.figures.scree import SCREE_KEY, scree_figure
from spca_core.figures.variance import variance_figure

_CURVES_AT_ONCE = 4
_MORE_BARS = (MOST_BARS, 50, 100)
_CURVES, _RANKED = "In order", "Ranked"


def scores(result: Result) -> None:
    with parts.row():
        label = parts.label_menu(result)
        in_space = result.m > 2 and _view() == "3D"
        components = list(range(min(result.m, 2)))
        if result.m > 2:
            components = [
                parts.component_menu(result, f"{axis} axis", j, f"The score along the {axis} axis.")
                for j, axis in enumerate("xyz" if in_space else "xy")
            ]
    caption = "Each point is an observation; hover for its name."
    if result.m == 1:
        caption += " Raise m in the sidebar to see two scores against each other."
    if result.data.n > MOST_POINTS:
        caption += f" About {MOST_POINTS:,} of {result.data.n:,} are drawn, with the extremes."
    parts.chart(result, "scores", scores_figure(result, components, label), caption)


def _view() -> object:
    return st.segmented_control(
        "View",
        ["2D", "3D"],
        default="2D",
        required=True,
        help="Two components on a plane, or three in a space that you can turn.",
        **parts.menu_key("space", ()),
    )


def loadings(result: Result) -> None:
    has_axis = result.data.axis is not None or result.problem.wavelets is not None
    with parts.row():
        view = st.segmented_control(
            "View",
            [_CURVES, _RANKED],
            default=_CURVES if has_axis else _RANKED,
            required=True,
            help="Every loading in the order of the features, or the largest ones by name.",
            **parts.menu_key("loadings", has_axis),
        )
        if view == _CURVES:
            figure = curves_figure(result, _some_components(result))
        else:
            j = parts.component_menu(result, "Component", 0, "Whose loadings to rank.")
            figure = bars_figure(result, j, _bar_count(len(ranked(result, j))))
    caption = "A component's loadings have unit length."
    if view == _CURVES and result.history[-1].stage == Stage.REFINED:
        caption = "The refined basis, which is not exactly sparse."
    elif view == _CURVES and result.problem.wavelets:
        caption = "Each curve is built from the few wavelet coefficients that its component keeps."
    parts.chart(result, "loadings", figure, caption)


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


def features(result: Result) -> None:
    table = state.remember("results_selected", current.fit_key(), lambda: selected_table(result))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        query = st.text_input(
            "Search",
            placeholder="a name or a word",
            icon=":material/search:",
            help="Keeps the rows whose name or description holds this text.",
            width=300,
            **parts.menu_key("search", ()),
        )
        found = _matching(table, query.strip())
        st.caption(f"{len(found):,} of {len(table):,} selected {noun(result)}s. Blank is zero.")
    headers = list(table.columns[1 : 1 + result.m])
    parts.table(
        found.assign(**{header: found[header].replace(0.0, np.nan) for header in headers}),
        column_config=dict.fromkeys(headers, st.column_config.NumberColumn(format="%.3f")),
    )


def _matching(table: pd.DataFrame, query: str) -> pd.DataFrame:
    if not query:
        return table
    texts = table.select_dtypes(exclude=float).astype("string").fillna("")
    hits = [texts[header].str.contains(query, case=False, regex=False) for header in texts]
    return table[np.any(np.array(hits, dtype=bool), axis=0)]


def heatmap(result: Result) -> None:
    with parts.row():
        label = parts.label_menu(result, "Order by")
    caption = f"The prepared data on the selected {noun(result)}s, grouped by component."
    if len(result.support) > MOST_ROWS:
        caption += f" The {MOST_ROWS} largest of {len(result.support):,} are drawn."
    parts.chart(result, "heatmap", heatmap_figure(result, label), caption)


def variance(result: Result) -> None:
    left, right = st.columns([3, 2]) if result.m else (st.container(), None)
    with left:
        parts.chart(result, "scree", scree_figure(result.problem, result.settings.alpha), SCREE_KEY)
    if right is None:
        return
    with right:
        parts.chart(result, "variance", variance_figure(result), "Beside ordinary PCA's.")
    table = variance_table(result).drop(columns="preparation")
    shares = dict.fromkeys(table.columns[2:], st.column_config.NumberColumn(format="percent"))
    st.caption(VARIANCE_DEFINITION)
    parts.table(table, column_config=shares)
