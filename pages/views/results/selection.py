"""The selected observations: who they are, what sets them apart, and what to do with them."""

from functools import partial

import numpy as np
import pandas as pd
import streamlit as st

from pages.shell import current, marking, show, state
from pages.views.results import parts, picking
from spca_core import validation as valid
from spca_core.analysis import Result
from spca_core.analysis.contrast import contrast
from spca_core.analysis.labels import levels, quantity
from spca_core.analysis.selection import is_curve
from spca_core.data.dataset import GROUP_LABEL
from spca_core.figures.contrast import contrast_figure, selected_curves_figure
from spca_core.figures.style import shortened
from spca_core.method.arrays import Indices

_MOST_OFFERED = 1000  # entries of a kind in the menu; more are slow to send and to open
_MOST_LISTED = 5000


def selection_menu(result: Result) -> None:
    """Selects without a mouse: by a label's value, or by name."""
    offered = state.remember("results_offered", parts.labelled_key(), lambda: _offered(result))

    def take() -> None:
        if (entry := st.session_state.results_select) in offered:
            picking.select(offered[entry])
        st.session_state.results_select = None

    st.selectbox(
        "Select",
        offered,
        index=None,
        placeholder="a group or a name",
        help="Selects observations, as a lasso does, to compare them or leave them out.",
        width=190,
        key="results_select",
        on_change=take,
    )


def _offered(result: Result) -> dict[str, Indices]:
    data, groups = result.data, dict[str, Indices]()
    for label in parts.associations_of(result).labels:
        if quantity(data.labels[label]) is None:
            codes, names = levels(data.labels[label])
            for code, name in enumerate(names[: max(_MOST_OFFERED - len(groups), 0)]):
                rows = np.flatnonzero(codes == code)
                groups[f"{name} ({len(rows):,}) · {label}"] = rows
    listed = np.sort(np.argsort(-parts.distances_of(result).excess)[:_MOST_OFFERED])
    return groups | {data.sample_names[row]: np.array([row]) for row in listed}


def selection_panel(result: Result, label: str | None) -> None:
    rows = picking.selected()
    names = [result.data.sample_names[row] for row in rows]
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        with st.popover(f"**{len(rows):,} selected**", type="tertiary", help="Lists them."):
            listed = rows[:_MOST_LISTED]
            who = pd.DataFrame({"observation": names[:_MOST_LISTED]}, index=listed)
            parts.table(pd.concat([who, result.data.labels], axis=1, join="inner"), width=520)
        st.space("stretch")
        about = "Fits again without them. It can be undone."
        st.button("Leave out", "results_leave_out", about, partial(marking.leave_out, names))
        _naming(result, names)
        about = "Selects nobody."
        st.button("Clear", "results_clear", about, picking.select, type="tertiary")
    st.text(_who(result, rows, names, label))
    if len(rows) < result.data.n:
        _what_sets_apart(result, rows)


def _who(result: Result, rows: Indices, names: list[str], label: str | None) -> str:
    line = valid.listing(shortened(names[:5], 24) + names[5:], 4)
    if label is None or quantity(result.data.labels[label]) is not None:
        return line
    codes, groups = levels(result.data.labels[label])
    inside, sizes = (
        np.bincount(c + 1, minlength=len(groups) + 1)[1:] for c in (codes[rows], codes)
    )
    order = [k for k in np.argsort(-inside, kind="stable") if inside[k]]
    short = shortened(groups, 24)
    shares = [f"{short[k]} ({inside[k]:,} of {sizes[k]:,})" for k in order]
    return f"{line}\n{label[:24]}: {valid.listing(shares, 3) or 'missing'}"


def _what_sets_apart(result: Result, rows: Indices) -> None:
    key = current.fit_key(), rows.tobytes()
    found = state.remember("results_contrast", key, lambda: contrast(result, rows))
    figure = (
        selected_curves_figure(result, rows, found)
        if is_curve(result)
        else contrast_figure(result, found)
    )
    caption = "What sets them apart from the rest. Click a feature for its values."
    on_pick = picking.features(picking.pop_up, coefficients=False)
    parts.chart(result, "selection", figure, caption, on_pick, table=lambda: found.table(result))


def _naming(result: Result, names: list[str]) -> None:
    def name() -> None:
        marking.name_group(st.session_state.results_group_name, names)
        if st.session_state.results_group_name.strip() and state.setup().groups:
            parts.colour_by(
                [*dict.fromkeys([*parts.label_names(result), GROUP_LABEL])], GROUP_LABEL
            )
            picking.select()

    with st.popover("Name", help=f"Makes them a group of the label “{GROUP_LABEL}”."):
        with st.form("results_naming", border=False, clear_on_submit=True):
            about = "A name that is already in use adds them to that group."
            st.text_input("Name of the group", key="results_group_name", max_chars=60, help=about)
            st.form_submit_button("Make the group", on_click=name, help="Colours the points by it.")
        for k, group in enumerate(state.setup().groups):
            st.button(
                f"Remove {show.literal(group.name)}",
                f"results_drop_group_{k}",
                "Its members stay in the fit.",
                partial(marking.drop_group, group.name),
                type="tertiary",
                icon=":material/close:",
            )
