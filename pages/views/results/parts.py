"""What the tabs share: a chart with its downloads, a table, and the choice of label."""

from collections.abc import Callable, Hashable
from functools import partial
from typing import Any

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from pages.shell import current, show, state
from spca_core.analysis import Result
from spca_core.export.bundle import IMAGE_KINDS, image
from spca_core.export.tables import inert
from spca_core.figures.colouring import best_label

_NO_LABEL = -1


def row() -> Any:
    """A line of controls, which wraps on a narrow screen."""
    return st.container(horizontal=True, gap="small")


def menu_key(name: str, choices: Hashable) -> dict[str, Any]:
    """A display option outlives a change of tab or page, until its choices change."""
    return {"key": f"results_{name}_{hash(choices):x}", "persist_state": "session"}


def download(label: str, name: str, build: Callable[[], bytes], about: str, **options: Any) -> None:
    """The file is built on the click, which does not rerun the page."""
    options = {"key": f"results_download_{name}", "icon": ":material/download:"} | options
    st.download_button(label, build, name, help=about, on_click="ignore", **options)


def chart(result: Result, name: str, figure: go.Figure, caption: str = "") -> None:
    """The downloads are of the figure as it is shown."""
    show.chart(figure, f"results_{name}")
    with st.container(horizontal=True, wrap=False):
        st.caption(caption)
        for kind in IMAGE_KINDS:
            build = partial(image, lambda: figure, kind, result)
            about = f"Saves this figure as {kind.upper()}, dark on white."
            download(kind.upper(), f"{name}.{kind}", build, about, type="tertiary")


def table(frame: pd.DataFrame, **options: Any) -> None:
    """The grid has a download button of its own, so it too gets names that cannot run."""
    st.dataframe(inert(frame), hide_index=True, placeholder="", **options)


def label_menu(result: Result, title: str = "Colour by") -> str | None:
    labels = list(result.data.labels.columns)
    if not labels:
        return None
    best = state.remember("results_label", current.fit_key(), lambda: best_label(result))
    chosen = st.selectbox(
        title,
        [*range(len(labels)), _NO_LABEL],
        index=len(labels) if best is None else labels.index(best),
        format_func=lambda k: "Nothing" if k == _NO_LABEL else labels[k],
        help="A label of the observations; at first, the one that the scores tell most about.",
        width=190,
        **menu_key(title, tuple(labels)),
    )
    return None if chosen == _NO_LABEL else str(labels[chosen])


def component_menu(result: Result, title: str, first: int, about: str) -> int:
    component: int = st.selectbox(
        title,
        range(result.m),
        index=first,
        format_func=lambda j: f"Component {j + 1}",
        help=about,
        width=145,
        **menu_key(title, result.m),
    )
    return component
