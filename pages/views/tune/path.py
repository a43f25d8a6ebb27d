"""The path over γ or the budget, and the cross-validated choice on it."""

from functools import partial

import streamlit as st

from pages.views.metrics import FAVOURS_LONG_LISTS
from pages.views.tune.subject import Subject, line, side_by_side
from spca_core.figures.tuning import path_figures
from spca_core.studies.heldout import FOLDS
from spca_core.studies.sweep import Scores
from spca_core.studies.tuning import Choice, Path, budget_path, choose, gamma_path

_PATHS = {"Vary γ": gamma_path, "Vary the budget": budget_path}


def path_section(subject: Subject) -> None:
    paths = {label: make(subject.problem, subject.base) for label, make in _PATHS.items()}
    over_gamma, over_budget = (subject.sweeps_quickly(path.sweep) for path in paths.values())
    # Open on the one in force, unless only γ can be shown without a click.
    budgeted = subject.settings.n_nonzero is not None and (over_budget or not over_gamma)
    with line():
        varied = st.segmented_control(
            "What to vary",
            list(paths),
            default=list(paths)[budgeted],
            required=True,
            key="tune_varied",
            persist_state="session",
            label_visibility="collapsed",
            help="Sparsity is set either by the threshold γ or by a number of features.",
        )
        unrefined = " and before refinement" * subject.settings.refine
        st.caption(
            f"Each setting is fitted to all the data, then {FOLDS} times with a part held out, at "
            f"m = {subject.base.m}{unrefined}."
        )
    path = paths[varied]
    subject.run(f"tune_{path.setting}", path.sweep, partial(_draw, subject, path), "Cross-validate")


def _draw(subject: Subject, path: Path, scores: Scores) -> None:
    choice = choose(scores) if scores.finished else None
    with st.container():
        if choice:
            _verdict(subject, path, scores, choice)
    current = _current_value(subject, path, choice)
    side_by_side(path_figures(path, scores, choice, current, subject.noun))
    if choice:
        error = (
            "of the difference from the best setting, fold by fold"
            if choice.beats_pca
            else "of the best setting over the folds"
        )
        st.caption(
            f"The dotted line is the best held-out variance, and a bar is one standard error "
            f"{error}. The densest setting is ordinary PCA; those that keep nothing are left out."
        )


def _verdict(subject: Subject, path: Path, scores: Scores, choice: Choice) -> None:
    value, held_out = path.values[choice.chosen], scores.held_out
    named = f"γ = {value:g}" if path.setting == "gamma" else f"a budget of {value:,}"
    kept = scores.features[choice.chosen]
    words, action = st.columns([4, 1], vertical_alignment="center")
    with action:
        subject.offer(f"Use {named}", "path", {path.setting: value})
    words.markdown(
        f"Cross-validation chooses {named}. That keeps **{kept:,.0f} {subject.noun}** and "
        f"**{100 * held_out[choice.chosen]:.3g}%** of the held-out variance; ordinary PCA keeps "
        f"{100 * held_out[0]:.3g}%. {choice.reason}",
    )
    if subject.settings.n_nonzero is not None:
        words.caption(FAVOURS_LONG_LISTS)


def _current_value(subject: Subject, path: Path, choice: Choice | None) -> float | None:
    settings = subject.settings
    if settings.method != "itspca":
        return None
    if path.setting == "n_nonzero":
        return settings.n_nonzero if isinstance(settings.n_nonzero, int) else None
    if choice and settings.gamma == "auto" and settings.n_nonzero is None:
        return path.values[choice.chosen]
    return subject.gamma
