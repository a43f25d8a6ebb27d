"""Under the γ slider: the support's size along it, and the loss where the truth is known.

The browser asks for it once the picture is drawn. One thread of the server works on it, and only
while nobody is waiting for a page.
"""

import time
from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from threading import Lock, Thread

import numpy as np
import streamlit as st

from pages.shell import current, live, loaded, state, turns
from pages.shell.caches import staged
from spca_core.analysis import Problem, solve
from spca_core.errors import InputError
from spca_core.extensions.step import Step
from spca_core.settings import Settings

TRACE = "gamma_trace"

# Shares of the slider: closest where a fit changes most, and in an order that sketches it early.
_STOPS = np.array([6, 12, 24, 4, 8, 18, 10, 5, 7, 3, 15, 2, 0]) / 24
_FORGOTTEN = 10.0  # seconds without a request, after which the work is dropped
_TURN = 3.0  # seconds, after which another session's trace may have the thread

_worker = Lock()


class _Unwanted(Exception):
    """Ends a fit in mid-run."""


@dataclass
class GammaPath:
    settings: Settings
    end: float
    points: dict[float, tuple[int, float | None]] = field(default_factory=dict)  # size and loss
    asked_at: float = -np.inf
    refused: bool = False

    @property
    def missing(self) -> list[float]:
        return [gamma for gamma in (_STOPS * self.end).tolist() if gamma not in self.points]

    def extend(self, problem: Problem) -> None:
        """Fit the missing points for one turn."""
        began = time.monotonic()
        with suppress(_Unwanted):
            for gamma in self.missing:
                fit = solve(problem, replace(self.settings, gamma=gamma), on_step=self._give_way)
                self.points[gamma] = len(fit.support), fit.loss
                if time.monotonic() > began + _TURN:
                    return

    def _give_way(self, step: Step) -> None:
        while time.monotonic() < self.asked_at + _FORGOTTEN:
            if not turns.others_waiting():
                return
            time.sleep(turns.PAUSE)
        raise _Unwanted


def gamma_trace(end: float) -> None:
    """`end` is the slider's. Only the paper's method has a γ."""
    if state.setup().settings.method == "itspca":
        _trace(end)


@st.fragment(key=TRACE)
def _trace(end: float) -> None:
    settings = replace(state.setup().settings, gamma=0.0, n_nonzero=None)
    key: Hashable = loaded.data_key(), settings, end
    path = state.remember(
        "gamma_path", key, lambda: staged(TRACE, key, lambda: GammaPath(settings, end))
    )
    if (before := st.session_state.get(f"{TRACE}_path", path)) is not path:
        before.asked_at = -np.inf
    st.session_state[f"{TRACE}_path"] = path
    if (st.session_state.get(TRACE) or {}).get("more"):
        _ask(path)
    st.components.v2.component("spca_gamma_trace", js=live.script("gamma_trace.js"))(
        key=TRACE,
        data={
            "end": end,
            "points": [(gamma, *point) for gamma, point in sorted(path.points.copy().items())],
            "done": not path.missing or path.refused,
            "crowd": turns.others_waiting(),
            "run": time.monotonic(),
        },
        on_more_change=lambda: None,
    )


def _ask(path: GammaPath) -> None:
    def work(problem: Problem) -> None:
        try:
            path.extend(problem)
        except InputError:  # the page says why
            path.refused = True
        finally:
            _worker.release()

    path.asked_at = time.monotonic()
    if not path.missing or turns.others_waiting():
        return
    try:
        problem = current.problem()
    except InputError:
        path.refused = True
        return
    if _worker.acquire(blocking=False):
        Thread(target=work, args=(problem,), daemon=True).start()
