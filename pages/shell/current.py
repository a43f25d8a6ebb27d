"""The session's fit. Each stage is redone only when something it depends on changes."""

import time
from collections.abc import Hashable
from typing import Any

import streamlit as st

from pages.shell import loaded, state
from pages.shell.caches import staged
from spca_core.analysis import Problem, Result, pose, solve
from spca_core.extensions.step import Step
from spca_core.studies.tuning import resolve_gamma

_PROGRESS_AFTER = 0.5  # seconds


def fit_key() -> Hashable:
    """Changes whenever the fit does."""
    return loaded.data_key(), state.setup().settings


def problem() -> Problem:
    settings = state.setup().settings.for_data
    key = loaded.data_key(), settings
    return staged("problem", key, lambda: pose(loaded.dataset(), settings))


def result() -> Result:
    # The placeholder is there on every run, so that what follows it keeps its place on the page.
    status = st.empty()
    return state.remember("result", fit_key(), lambda: _fit(status))


def _fit(status: Any) -> Result:
    settings, shown_at = state.setup().settings, time.monotonic() + _PROGRESS_AFTER

    def progress(share: float, text: str = "Cross-validating γ…") -> None:
        nonlocal shown_at
        if time.monotonic() >= shown_at:
            shown_at = time.monotonic() + 0.1
            status.progress(min(share, 1.0), text)

    def report(step: Step) -> None:
        text = f"Iteration {step.index}: {len(step.support):,} features selected"
        progress(step.index / settings.max_iter, text)

    with status, st.spinner("Fitting…"):
        posed = problem()
        settings, notes = resolve_gamma(posed, settings, on_progress=progress)
        fitted = solve(posed, settings, on_step=report)
    status.empty()
    fitted.notes.extend(notes)
    return fitted
