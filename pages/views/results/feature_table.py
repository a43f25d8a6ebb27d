"""The Features tab: the selected features, or every feature's correlation with the scores."""

import numpy as np
import pandas as pd
import streamlit as st

from pages.shell import current, state
from pages.views.results import parts
from pages.views.results.feature import feature_panel
from spca_core.analysis import Result
from spca_core.analysis.selection import Feature, by_component, descriptions, noun, ranked
from spca_core.data.dataset import numbered
from spca_core.method.arrays import Indices

_SELECTED, _EVERY = "Selected", "All correlations"
_MOST_ROWS = 5000
_DECIMALS = st.column_config.NumberColumn(format="%.2f")


def features(result: Result) -> None:
    with parts.row():
        view = st.segmented_control(
            "Features",
            [_SELECTED, _EVERY],
            default=_SELECTED,
            required=True,
            help="Those in the components, or every feature's correlation with each score.",
            **parts.menu_key("listing", ()),
        )
        j = _component(result) if result.m > 1 else 0
        query = st.text_input(
            "Search",
            placeholder="a name or a word",
            icon=":material/search:",
            help="Keeps the rows whose name or description holds this text.",
            width=240,
            **parts.menu_key("search", ()),
        )
        label = parts.label_menu(result)
    key, build = (current.fit_key(), view, j), _selected if view == _SELECTED else _every
    table = state.remember("results_features", key, lambda: build(result, j))
    found = _matching(table, query.strip())
    left, right = st.columns([3, 2], gap="medium")
    with left:
        event = parts.table(
            found[:_MOST_ROWS],
            column_config=dict.fromkeys(found.select_dtypes(float), _DECIMALS)
            | {"description": st.column_config.TextColumn(width=170)},
            key=f"results_features_{hash((key, query)):x}",
            on_select="rerun",
            selection_mode="single-cell",
        )
        st.caption(_caption(result, len(found), len(table), is_support=view == _SELECTED))
    if len(found):
        row = next((row for row, _ in event.selection.cells), 0)
        is_coefficient = view == _SELECTED and result.problem.wavelets is not None
        with right:
            feature_panel(result, Feature(int(found.index[row]), is_coefficient), label)


def _component(result: Result) -> int | None:
    chosen = st.selectbox(
        "Component",
        range(result.m + 1),
        format_func=lambda number: f"Component {number}" if number else "All",
        help="Lists the features by their weight in this component, or their correlation with it.",
        width=150,
        **parts.menu_key("listed", result.m),
    )
    return chosen - 1 if chosen else None


def _caption(result: Result, found: int, total: int, *, is_support: bool) -> str:
    kind = f"selected {noun(result)}s" if is_support else "features that vary"
    caption = f"{found:,} of {total:,} {kind}"
    caption += f"; the first {_MOST_ROWS:,} are listed" * (found > _MOST_ROWS)
    return f"{caption}. Click a row for its values."


def _selected(result: Result, j: int | None) -> pd.DataFrame:
    """A row for each feature, under component j or else the one in which it weighs most."""
    rows = by_component(result) if j is None else ranked(result, j)
    loadings = result.loadings[rows]
    home = np.abs(loadings).argmax(axis=1) if j is None else np.full(len(rows), j)
    table = _named(result, rows, noun(result), result.problem.working_names)
    if j is None:
        table["component"] = home + 1
    table["loading"] = result.loadings[rows, home]
    if not result.problem.wavelets:
        table["correlation"] = result.correlations[rows, home]
    if (chances := result.probabilities) is not None:
        of_any = 1 - np.prod(1 - chances[rows], axis=1)
        table["probability"] = of_any if j is None else chances[rows, j]
    others = [
        ", ".join(str(k + 1) for k in np.flatnonzero(row) if k != own)
        for row, own in zip(loadings, home, strict=True)
    ]
    if any(others):
        table["also in"] = others
    return table if result.problem.wavelets else _with_labels(result, table)


def _every(result: Result, j: int | None) -> pd.DataFrame:
    kept = result.problem.preparation.kept
    sizes = np.nan_to_num(np.abs(result.correlations[kept]))
    rows = kept[np.argsort(-(sizes.max(axis=1) if j is None else sizes[:, j]), kind="stable")]
    table = _named(result, rows, "feature", result.data.feature_names)
    headers = numbered("r with", result.m)
    for k in range(result.m) if j is None else [j]:
        table[headers[k]] = result.correlations[rows, k]
    return _with_labels(result, table)


def _named(result: Result, rows: Indices, header: str, names: list[str]) -> pd.DataFrame:
    table = pd.DataFrame({header: [names[v] for v in rows]}, index=rows)
    about = descriptions(result, rows)
    return table.assign(description=about) if any(about) else table


def _with_labels(result: Result, table: pd.DataFrame) -> pd.DataFrame:
    """What else the file says about each feature."""
    for header, column in result.data.feature_labels.items():
        values = column.iloc[table.index].set_axis(table.index)
        texts = values.astype("string").fillna("")
        if not any(texts.eq(table[own]).all() for own in table.columns[:2]):
            table[f"{header} (file)" if header in table else str(header)] = values
    return table


def _matching(table: pd.DataFrame, query: str) -> pd.DataFrame:
    if not query:
        return table
    texts = table.select_dtypes(exclude=float).drop(
        columns=["component", "also in"], errors="ignore"
    )
    words = texts.astype("string").fillna("")
    hits = [words[header].str.contains(query, case=False, regex=False) for header in words]
    return table[np.any(np.array(hits, dtype=bool), axis=0)]
