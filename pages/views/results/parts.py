"""What the tabs share: a chart with its downloads, a table, menus, and what is worked out once."""

from collections.abc import Callable, Hashable, Sequence
from functools import partial
from typing import Any

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from pages.shell import current, loaded, show, state
from pages.views.results.picking import Handler
from spca_core.analysis import Result
from spca_core.analysis.associations import Associations, associations
from spca_core.analysis.observations import Distances, distances
from spca_core.analysis.projection import project
from spca_core.errors import InputError
from spca_core.export.bundle import IMAGE_KINDS, image
from spca_core.export.tables import inert, to_csv
from spca_core.figures.cloud import LEFT_OUT
from spca_core.figures.scores import Projected

COLOUR_BY = "Colour by"
_NO_LABEL = -1


def labelled_key() -> Hashable:
    """Changes whenever the fit or its labels do."""
    return current.fit_key(), state.setup().groups


def associations_of(result: Result) -> Associations:
    return state.remember("results_associations", labelled_key(), lambda: associations(result))


def distances_of(result: Result) -> Distances:
    return state.remember("results_distances", current.fit_key(), lambda: distances(result))


def has_left_out(result: Result) -> bool:
    """Whether there are any to project. Rows taken out of a series have no differences."""
    return result.data.left_out is not None and not result.settings.difference


def left_out(result: Result) -> Projected:
    try:
        place = partial(project, result, result.data.left_out)
        return {LEFT_OUT: state.remember("results_left_out", labelled_key(), place)}
    except InputError as error:  # what made one unfit to keep may be why it was left out
        show.warning(f"Those left out cannot be projected. {error}")
        return {}


def row(**options: Any) -> Any:
    """A line of controls, which wraps on a narrow screen."""
    return st.container(horizontal=True, gap="small", **options)


def menu_key(name: str, choices: Hashable) -> dict[str, Any]:
    """A display option outlives a change of tab or page, until its choices change."""
    return {"key": f"results_{name}_{hash(choices):x}", "persist_state": "session"}


def download(label: str, name: str, build: Callable[[], bytes], about: str, **options: Any) -> None:
    """The file is built on the click, which does not rerun the page."""
    options = {"key": f"results_download_{name}", "icon": ":material/download:"} | options
    st.download_button(label, build, name, help=about, on_click="ignore", **options)


def chart(
    result: Result,
    name: str,
    figure: go.Figure,
    caption: str = "",
    on_pick: Handler | None = None,
    *,
    lasso: bool = False,
    table: Callable[[], pd.DataFrame] | None = None,
) -> None:
    """The downloads are of the figure as it is shown, and of the `table` behind it."""
    if on_pick:
        show.pickable_chart(figure, f"results_{name}", on_pick, lasso=lasso)
    else:
        show.chart(figure, f"results_{name}")
    with st.container(horizontal=True, wrap=False, vertical_alignment="center"):
        st.caption(caption)
        with st.popover("Save", icon=":material/download:", type="tertiary", help="This chart."):
            for kind in IMAGE_KINDS:
                build = partial(image, lambda: figure, kind, result)
                about = f"Saves this figure as {kind.upper()}, dark on white."
                download(kind.upper(), f"{name}.{kind}", build, about, type="tertiary")
            if table:
                about = "Saves all the numbers behind this figure."
                download("CSV", f"{name}.csv", lambda: to_csv(table()), about, type="tertiary")


def table(frame: pd.DataFrame, **options: Any) -> Any:
    """The grid has a download button of its own, so it too gets names that cannot run."""
    return st.dataframe(inert(frame), hide_index=True, placeholder="", **options)


def label_names(result: Result) -> list[str]:
    return [str(label) for label in result.data.labels.columns]


def label_menu(result: Result, title: str = COLOUR_BY, like: str | None = None) -> str | None:
    """It opens on the choice in the menu called `like`, or else on the most telling label."""
    if not (labels := label_names(result)) or result.data.covariance_n is not None:
        return None
    best = associations_of(result).best_label
    first = _NO_LABEL if best is None else labels.index(best)
    if like:
        first = st.session_state.get(menu_key(like, tuple(labels))["key"], first)
    key = menu_key(title, (*labels, first) if like else tuple(labels))
    st.session_state.setdefault(key["key"], first)
    chosen = st.selectbox(
        title,
        [*range(len(labels)), _NO_LABEL],
        format_func=lambda k: "Nothing" if k == _NO_LABEL else labels[k],
        help="A label of the observations; at first, the one that the scores tell most about.",
        width=170,
        **key,
    )
    return None if chosen == _NO_LABEL else labels[chosen]


def colour_by(labels: list[str], label: str) -> None:
    st.session_state[menu_key(COLOUR_BY, tuple(labels))["key"]] = labels.index(label)


def axis_menus(result: Result, count: int) -> list[int]:
    """The components to plot; at first, those that go with the most telling label."""
    if result.m <= 2:
        return list(range(result.m))
    found = associations_of(result)
    first = [*found.components_for(found.best_label), *found.components_for(found.best_label, 3)]
    chosen = []
    for axis, j in zip("xyz"[:count], dict.fromkeys(first), strict=False):
        key = _axis_key(result, axis)
        st.session_state.setdefault(key["key"], j)
        about = f"The component along the {axis} axis."
        chosen.append(
            st.selectbox(
                f"{axis} axis", range(result.m), format_func=_number, help=about, width=80, **key
            )
        )
    return chosen


def put_on_axes(result: Result, components: Sequence[int]) -> None:
    for axis, j in zip("xyz", components, strict=False):
        st.session_state[_axis_key(result, axis)["key"]] = j


def _axis_key(result: Result, axis: str) -> dict[str, Any]:
    return menu_key(f"{axis}_axis", (result.m, loaded.data_key()))


def _number(component: int) -> str:
    return str(component + 1)
