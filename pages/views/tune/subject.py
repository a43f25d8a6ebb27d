"""What the sections share: the problem being tuned, running fits, and applying a choice."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

import plotly.graph_objects as go
import streamlit as st

from pages.shell import current, loaded, show, state
from pages.shell.long_work import run_steps
from spca_core.analysis import Problem
from spca_core.settings import METHOD_TITLES, Settings
from spca_core.studies.sweep import Scores, Sweep
from spca_core.studies.tuning import tuning_base

# Work is counted in cells of the data times columns, summed over fits. This much takes a few
# seconds, and its first results come within one.
_UNASKED_WORK = 7e8
_FIXED_CELLS = 100_000  # what a fit costs however small the data
_BUDGET_COST = 10  # a fit under a budget runs longer, and ends with five climbs


@dataclass(frozen=True)
class Subject:
    problem: Problem
    settings: Settings  # the sidebar's
    base: Settings  # what the sweeps hold fixed

    @property
    def noun(self) -> str:
        return "coefficients" if self.problem.wavelets else "features"

    @property
    def gamma(self) -> float | None:
        """The sidebar's γ, if it is a number and is in force."""
        settings = self.settings
        in_force = settings.method == "itspca" and settings.n_nonzero is None
        return settings.gamma if in_force and settings.gamma != "auto" else None

    def is_quick(self, fits: Iterable[Settings], repeats: float = 1) -> bool:
        count = sum(1 if fit.n_nonzero is None else _BUDGET_COST for fit in fits) * repeats
        cells = self.problem.covariance.values.size + _FIXED_CELLS
        return bool(count * cells * (int(self.base.m) + 1) <= _UNASKED_WORK)

    def sweeps_quickly(self, sweep: Sweep) -> bool:
        return self.is_quick(sweep.variants, sweep.fits / len(sweep.variants))

    def run(self, slot: str, sweep: Sweep, draw: Callable[[Scores], None], label: str) -> None:
        """The key is what is fitted, so a setting that the sweep varies can change freely."""
        problem = self.problem
        run_steps(
            slot,
            (loaded.data_key(), sweep),
            lambda: sweep.run_pausing(problem),
            sweep.fits,
            lambda trials: draw(sweep.scores(trials)),
            label=f"{label} ({sweep.fits} fits)",
            automatic=self.sweeps_quickly(sweep),
        )

    def offer(self, label: str, key: str, choice: dict[str, Any], primary: bool = True) -> None:
        """A button that puts a choice in the sidebar, with all else that it was found under."""
        changes = {"method": "itspca", "n_nonzero": None} | choice
        if isinstance(self.settings.n_nonzero, tuple):  # their number may have been setting m
            changes["m"] = self.base.m
        in_use = all(getattr(self.settings, name) == value for name, value in changes.items())
        st.button(
            label,
            key=f"tune_use_{key}",
            type="primary" if primary else "secondary",
            icon=":material/check:" if in_use else None,
            disabled=in_use,
            help="Already in use." if in_use else "Sets this in the sidebar, for every page.",
            on_click=state.change_settings,
            kwargs=changes,
        )


def current_subject() -> Subject | None:
    """None, with a word on why, when there is nothing to tune."""
    with st.spinner("Preparing the data…"):
        problem, settings = current.problem(), state.setup().settings
        if settings.n_nonzero == "auto":
            length = current.result().settings.n_nonzero
            settings = replace(settings, n_nonzero=length, distinct=True)
        base = state.remember("tune", current.fit_key(), lambda: tuning_base(problem, settings))
    with st.container():
        if base is None:
            st.info("No spike stands out from the noise, so there is nothing to tune.")
            about = "Looks for one component all the same."
            st.button("Set m = 1", help=about, on_click=state.change_settings, kwargs={"m": 1})
            return None
        if settings.method != "itspca":
            st.caption(
                f"The method is {METHOD_TITLES[settings.method]}. Only Stability is about it; the "
                "other tabs tune ITSPCA, and applying a choice switches to that."
            )
    return Subject(problem, settings, base)


def side_by_side(figures: dict[str, go.Figure]) -> None:
    for column, (name, figure) in zip(st.columns(len(figures)), figures.items(), strict=True):
        with column:
            show.chart(figure, f"tune_{name}")


def line() -> Any:
    """A row of controls and words, which wraps on a narrow screen."""
    return st.container(horizontal=True, vertical_alignment="center")
