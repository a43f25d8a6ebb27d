"""All methods on the current data."""

from collections import defaultdict
from functools import partial

import streamlit as st

from pages.shell import caches, current, loaded, show, state
from pages.shell.long_work import run_steps
from pages.views.compare.common import csv_button, provenance
from pages.views.metrics import FAVOURS_LONG_LISTS
from spca_core.analysis import Problem
from spca_core.analysis.verdict import STOP_EXPLANATIONS
from spca_core.extensions.step import StopReason
from spca_core.figures.compare import (
    accuracy_figure,
    loadings_figure,
    overlap_figure,
    size_figure,
    time_figure,
)
from spca_core.settings import PROVENANCE
from spca_core.studies import compare
from spca_core.studies.contenders import CONTENDERS, contenders_for, settings_for
from spca_core.studies.heldout import FOLDS, with_fixed_m

_YARDSTICKS = {
    "loss": "Loss is the squared sine of the largest angle to the true subspace.",
    "held_out": (
        "No true subspace of this dimension is known, so each method is judged by the variance "
        f"it keeps in observations it has not seen (mean ± standard error of {FOLDS} folds). "
        "Higher is better, but weigh it against the number selected."
    ),
    "variance": (
        "There are too few observations to hold any out, so this is the variance kept in the "
        "fitted data, which flatters a method that selects more."
    ),
}


def methods_section() -> None:
    with st.spinner("Preparing the data…"):
        problem = current.problem()
        settings = with_fixed_m(problem, settings_for("itspca", state.setup().settings))
    if settings.m == "auto":
        st.info(STOP_EXPLANATIONS[StopReason.NO_SPIKES], icon=":material/info:")
        return
    rounds = 2 if compare.yardstick(problem, settings.m) == "held_out" else 1
    told = "Refined ITSPCA and Adaptive go beyond the paper."
    if settings.n_nonzero is not None:
        told += f" Only ITSPCA is held to the budget. {FAVOURS_LONG_LISTS * (rounds == 2)}"
    st.caption(told)
    run_steps(
        "compare_methods",
        (loaded.data_key(), settings),
        partial(compare.comparison, problem, settings, caches.for_later(loaded.data_key())),
        rounds * len(contenders_for(problem)),
        partial(_draw, problem, settings.m),
        label="Compare the methods",
        automatic=True,
    )


def _draw(problem: Problem, m: int, so_far: list[compare.Entry]) -> None:
    entries, yardstick = compare.latest(so_far), compare.yardstick(problem, m)
    board = compare.scoreboard(entries)
    unit = "coefficients" if problem.wavelets else "features"
    scores = {
        "compare_accuracy": accuracy_figure(board, yardstick),
        "compare_size": size_figure(board, unit),
        "compare_time": time_figure(board),
    }
    for column, (key, figure) in zip(st.columns(3), scores.items(), strict=True):
        with column:
            show.chart(figure, key)

    left, right = st.columns([2, 1])
    with left:
        chart = st.container()
        j = _component(m)
        with chart:
            show.chart(loadings_figure(problem, entries, j), "compare_loadings")
    with right:
        shared = compare.shared_features(problem, entries, m)
        show.chart(overlap_figure(shared, unit), "compare_overlap")

    st.caption(
        f"Every method fits m = {m}. {_YARDSTICKS[yardstick]} Each is timed from scratch on the "
        "prepared data. Refinement shrinks entries without setting them to zero, so its vectors "
        "are not sparse. Click a name in the legend to hide that method."
    )
    provenance()
    show.notes(_notes(entries))
    csv_button("Scores", board, "comparison", "One row for each method.")


def _component(m: int) -> int:
    if m == 1:
        return 0
    numbers, key = range(1, m + 1), "compare_component"
    if st.session_state.get(key) not in numbers:
        st.session_state[key] = 1
    chosen = st.selectbox(
        "Component",
        numbers,
        format_func="Component {}".format,
        key=key,
        persist_state="session",
        label_visibility="collapsed",
        width=180,
        help="Whose loadings to overlay.",
    )
    return chosen - 1


def _notes(entries: list[compare.Entry]) -> list[str]:
    """Each note once, after the methods that it concerns unless those are all of them."""
    concerned = defaultdict(list)
    for entry in entries:
        for note in entry.notes:
            if note not in PROVENANCE.values():
                concerned[note].append(CONTENDERS[entry.method])
    return [
        note if len(names) == len(entries) else f"{' · '.join(names)}: {note}"
        for note, names in concerned.items()
    ]
