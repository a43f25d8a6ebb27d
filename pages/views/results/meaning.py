"""Beside the scores: which component goes with which label."""

from functools import partial

import streamlit as st

from pages.shell import show
from pages.views.results import parts, picking
from spca_core.analysis import Result
from spca_core.analysis.associations import EXPLORATORY, Associations
from spca_core.figures.associations import ASSOCIATION_KEY, MOST_LABELS, association_figure


def meaning(result: Result, label: str | None) -> None:
    found = parts.associations_of(result)
    st.markdown("**What the components go with**", help=ASSOCIATION_KEY)
    if sentence := found.sentence(label if label in found.labels else found.best_label):
        st.markdown(show.literal(sentence))
    for warning in found.warnings:
        st.markdown(f":orange[:material/warning:] {show.literal(warning)}")
    if found.traits:
        caption = EXPLORATORY
        if len(found.labels) > MOST_LABELS:
            caption = f"The {MOST_LABELS} most telling of {len(found.labels)} labels. {caption}"
        on_pick = partial(_show_cell, result, found)
        parts.chart(
            result, "associations", association_figure(found), caption, on_pick, table=found.table
        )
    if not found.labels and not result.data.simulation:
        st.caption(
            "No label tells the observations apart. Add a sample sheet on the Data page, or lasso "
            "some points and name them."
        )


def _show_cell(result: Result, found: Associations, event: picking.Event) -> None:
    """Colours the scores by the cell's label, and puts its component on an axis."""
    for k, j in picking.marks_of(event)[:1]:
        label = found.labels[k] if k < len(found.labels) else None
        if label is not None:
            parts.colour_by(parts.label_names(result), label)
        partners = [other for other in found.components_for(label, 3) if other != j]
        best = [other for other in found.components_for(label) if other != j]
        parts.put_on_axes(result, [j, *dict.fromkeys(best + partners)])
