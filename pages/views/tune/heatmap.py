"""The paper's two constants against each other."""

from functools import partial

import streamlit as st

from pages.views.tune.subject import Subject, line, side_by_side
from spca_core.figures.tuning import grid_figures
from spca_core.studies.grids import Grid, alpha_grid, suggested
from spca_core.studies.sweep import Scores


def heatmap_section(subject: Subject) -> None:
    st.caption(
        "α picks the features that the fit starts from, and γ those that it keeps. Rows that look "
        "alike mean that the start hardly matters."
        + (" A feature budget replaces both, so it is off here." * bool(subject.settings.n_nonzero))
    )
    grid = alpha_grid(subject.problem, subject.base)
    subject.run("tune_alpha", grid.sweep, partial(_draw, subject, grid), "Fill the map")


def _draw(subject: Subject, grid: Grid, scores: Scores) -> None:
    with line():
        if scores.finished:
            best = grid.sweep.variants[suggested(scores)]
            label = f"Use α = {best.alpha:g}, γ = {best.gamma:g}"
            subject.offer(label, "pair", {"alpha": best.alpha, "gamma": best.gamma})
            st.markdown(
                "This pair has the lowest loss. Only a simulation, with its truth, can tell that."
                if scores.by_loss
                else "This pair is the sparsest within one standard error of the best.",
                width="stretch",
            )
    current = None if subject.gamma is None else (subject.gamma, subject.settings.alpha)
    quality, kept = grid_figures(grid, scores, current, subject.noun)
    side_by_side({"alpha_gamma": quality, "alpha_gamma_kept": kept})
