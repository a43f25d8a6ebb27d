"""The session's fit. Each stage is redone only when something it depends on changes."""

import time
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from pages.shell import loaded, marking, state
from pages.shell.caches import claim, is_shared, staged
from pages.shell.lean import lean
from spca_core.analysis import Problem, Result, pose, solve
from spca_core.data.dataset import Dataset
from spca_core.data.simulation import draw
from spca_core.extensions.step import Step
from spca_core.settings import Settings
from spca_core.setups import SIMULATION, Setup
from spca_core.studies.tuning import resolve_auto

_PROGRESS_AFTER = 0.5  # seconds

_tried: ContextVar[Settings | None] = ContextVar("tried_settings", default=None)


@contextmanager
def trying(tried: Settings) -> Iterator[None]:
    """Inside, the current fit has these settings. The session's own stay as they are."""
    token = _tried.set(tried)
    try:
        yield
    finally:
        _tried.reset(token)


def settings() -> Settings:
    return _tried.get() or state.setup().settings


def setup() -> Setup:
    return replace(state.setup(), settings=settings())


def fit_key(of: Setup | None = None) -> Hashable:
    """Changes whenever the fit does."""
    return (_data_key(of), of.settings) if of else (loaded.data_key(), settings())


def problem() -> Problem:
    return _problem(setup(), "problem")


def result() -> Result:
    if is_shared(chosen := setup()):
        claim("problem", _problem_key(chosen))
    return marking.with_groups(result_of(chosen, "result"))


def result_of(chosen: Setup, slot: str) -> Result:
    """The fit of any Setup with the session's source. Other sessions may have the same object."""
    # The placeholder is there on every run, so that what follows it keeps its place on the page.
    fit = partial(_fit, chosen, "problem" if slot == "result" else f"{slot} problem", st.empty())
    if is_shared(chosen):
        slot = "result"
    return staged(
        slot, fit_key(chosen), fit, parent=("problem", _problem_key(chosen)), setup=chosen
    )


def _has_session_data(chosen: Setup) -> bool:
    own = state.setup()
    return (chosen.simulation, chosen.left_out) == (own.simulation, own.left_out)


def _data_key(chosen: Setup) -> Hashable:
    if _has_session_data(chosen):
        return loaded.data_key()
    return state.session().identity(chosen), chosen.left_out


def _problem_key(chosen: Setup) -> Hashable:
    return _data_key(chosen), chosen.settings.for_data


def _problem(chosen: Setup, slot: str) -> Problem:
    def posed() -> Problem:
        made = pose(_dataset(chosen), chosen.settings.for_data)
        return lean(made, key) if is_shared(chosen) else made

    key = _problem_key(chosen)
    if is_shared(chosen) or state.recall("problem", key):
        slot = "problem"
    return staged(slot, key, posed, setup=chosen)


def _dataset(chosen: Setup) -> Dataset:
    if _has_session_data(chosen):
        return loaded.dataset()
    whole = draw(chosen.simulation) if chosen.source == SIMULATION else loaded.whole_dataset()
    return whole.without(set(chosen.left_out).intersection(whole.sample_names))


def _fit(chosen: Setup, problem_slot: str, status: Any) -> Result:
    settings, began = chosen.settings, time.monotonic()
    shown_at = began + _PROGRESS_AFTER

    def progress(share: float, text: str) -> None:
        nonlocal shown_at
        if time.monotonic() >= shown_at:
            shown_at = time.monotonic() + 0.1
            status.progress(min(share, 1.0), text)

    def report(step: Step) -> None:
        text = f"Iteration {step.index}: {len(step.support):,} features selected"
        progress(step.index / settings.max_iter, text)

    with status, st.spinner("Fitting…"):
        posed = _problem(chosen, problem_slot)
        settings, notes = resolve_auto(posed, settings, on_progress=progress)
        fitted = solve(posed, settings, on_step=report)
    if time.monotonic() >= began + _PROGRESS_AFTER:  # each message makes the browser redraw
        status.empty()
    return replace(fitted, notes=fitted.notes + notes)
