"""Monte Carlo over the current simulation."""

from functools import partial
from itertools import chain

import pandas as pd
import streamlit as st

from pages.shell import show, state
from pages.shell.long_work import run_steps
from pages.views.compare.common import provenance, runs_toolbar
from spca_core.data.spiked_model import Simulation
from spca_core.figures.compare_runs import MEASURES, sweep_figure
from spca_core.setups import SIMULATION
from spca_core.studies import montecarlo
from spca_core.studies.contenders import CONTENDERS, settings_for
from spca_core.studies.montecarlo import MOST_RUNS, SWEEPS, Study, Trial

_USUAL_METHODS = [method for method in CONTENDERS if method != "dtspca_trimmed"]
_USUAL_RUNS, _USUAL_POINTS = 10, 4


def sweep_section() -> None:
    setup = state.setup()
    if setup.source != SIMULATION:
        st.info(
            "Monte Carlo draws fresh data from a known truth, so it needs a simulation. Choose "
            "one under Data in the sidebar.",
            icon=":material/info:",
        )
        return
    study = _chosen_study(setup.simulation)
    if study is None:
        return
    st.caption(_described(study))
    run_steps(
        "compare_sweep", study, study.draws, study.total, partial(_draw, study), label="Run study"
    )
    provenance()


def _chosen_study(simulation: Simulation) -> Study | None:
    sweeps = montecarlo.sweeps_of(simulation)
    first, second, third = st.columns([3, 5, 2], gap="medium")
    sweep = first.selectbox(
        "Sweep",
        sweeps,
        format_func=SWEEPS.__getitem__,
        key="compare_sweep_over",
        persist_state="session",
        help="The number of the simulation that varies, while the rest stay as in the sidebar.",
    )
    with second:
        values = _values(simulation, sweep)
    runs = third.number_input(
        "Runs",
        1,
        MOST_RUNS,
        _USUAL_RUNS,
        key="compare_sweep_runs",
        persist_state="session",
        help="Data sets drawn at each value; four times as many halve the standard errors.",
    )
    chosen = st.pills(
        "Methods",
        list(CONTENDERS),
        selection_mode="multi",
        default=_USUAL_METHODS,
        format_func=CONTENDERS.__getitem__,
        key="compare_sweep_methods",
        persist_state="session",
        label_visibility="collapsed",
        help="The methods to fit to every draw; fewer finish sooner.",
    )
    if not chosen or not values:
        reason = "Choose at least one method." if values else "Sweep something else, or raise p."
        st.info(f"There is nothing to run. {reason}", icon=":material/info:")
        return None
    return Study(
        simulation=simulation,
        settings=settings_for("itspca", state.setup().settings),
        sweep=sweep,
        values=values,
        methods=tuple(method for method in CONTENDERS if method in chosen),
        runs=runs,
    )


def _values(simulation: Simulation, sweep: str) -> tuple[float, ...]:
    ladder = state.remember(
        "compare_ladder", (simulation, sweep), lambda: montecarlo.ladder(simulation, sweep)
    )
    if len(ladder) < 2:
        return tuple(ladder)
    # The usual range ends one rung above the simulation's own value.
    own = montecarlo.own_value(simulation, sweep)
    top = min(max(sum(value <= own for value in ladder), _USUAL_POINTS - 1), len(ladder) - 1)
    lowest, highest = st.select_slider(
        "Values",
        ladder,
        value=(ladder[max(top + 1 - _USUAL_POINTS, 0)], ladder[top]),
        format_func="{:g}".format,
        key=f"compare_sweep_values_{sweep}_{hash(tuple(ladder))}",
        persist_state="session",
        help="The study visits every stop of the slider from the first handle to the second.",
    )
    return tuple(value for value in ladder if lowest <= value <= highest)


def _described(study: Study) -> str:
    values = ", ".join(f"{value:g}" for value in study.values)
    sentences = [
        f"{study.total:,} data sets with {SWEEPS[study.sweep]} = {values}. All methods see the "
        f"same draws, and fit m = {study.fit_settings.m}."
    ]
    if study.sweep == "spike" and len(study.simulation.spikes) > 1:
        sentences.append("The other spikes keep their proportions.")
    if study.swaps_shapes:
        shape = "exactly k-sparse" if study.sweep == "k" else "weak-ℓr"
        sentences.append(
            f"The simulation's shapes have no {study.sweep}, so {shape} vectors stand in, without "
            "wavelets."
        )
    if not study.simulation.spikes:
        sentences.append("Without a spike there is no loss, and whatever is selected is noise.")
    return " ".join(sentences)


def _draw(study: Study, draws: list[list[Trial]]) -> None:
    trials = list(chain.from_iterable(draws))
    summary = montecarlo.summarise(trials)
    measures = [name for name in MEASURES if name != "loss" or study.simulation.spikes]
    named = {"value": study.sweep}
    means, runs = summary.rename(columns=named), pd.DataFrame(trials).rename(columns=named)
    chart = st.container()
    measure = runs_toolbar("monte_carlo", measures, means, runs)
    with chart:
        show.chart(sweep_figure(study, summary, measure), "compare_sweep_chart")
