"""The paper's Tables 1 and 2, recomputed."""

from collections.abc import Iterator
from functools import partial
from itertools import chain

import pandas as pd
import streamlit as st

from pages.shell import show
from pages.shell.long_work import run_steps
from pages.views.compare.common import provenance, runs_toolbar
from spca_core.figures.compare_runs import agreement_figure
from spca_core.studies import published
from spca_core.studies.paper_tables import PAPER_RUNS, N, Outcome, P, models_of, one_run

_TABLES = {1: "Table 1: one spike", 2: "Table 2: four spikes"}
_USUAL_RUNS = 5
_ROW_HEIGHT = 28
_DIFFERENCES = (
    "The paper only pictures its test vectors, so ours are reconstructions: step is a stand-in and "
    "sing differs, which shows in their rows and in Table 2. The paper's DTSPCA column is set "
    "beside trimmed DTSPCA. The command “spca reproduce” computes both tables at the paper's "
    f"{PAPER_RUNS} runs on all cores, with the same draws for the same seed."
)


def tables_section() -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        table = st.segmented_control(
            "Table",
            list(_TABLES),
            default=1,
            required=True,
            format_func=_TABLES.__getitem__,
            key="compare_table",
            persist_state="session",
            help="Each table keeps its own results.",
        )
        runs = st.number_input(
            "Runs",
            1,
            PAPER_RUNS,
            _USUAL_RUNS,
            key="compare_table_runs",
            persist_state="session",
            width=140,
            help=f"Data sets drawn for each row; the paper used {PAPER_RUNS}.",
        )
        seed = st.number_input(
            "Seed",
            0,
            key="compare_table_seed",
            persist_state="session",
            width=140,
            help="The same seed gives the same draws.",
        )
    st.caption(
        f"The paper's own settings apply, not the sidebar's: n = {N}, p = {P}, Symmlet 8, α = 3, "
        "γ = 1.5, hard thresholding, no centring."
    )
    results = run_steps(
        f"compare_table_{table}",
        (runs, seed),
        partial(_draws, table, runs, seed),
        runs * len(models_of([table])),
        partial(_draw, table),
        label=f"Compute Table {table}",
    )
    if not results:
        st.caption("The published losses, until ours are computed:")
        _show_table(published.as_printed(table))
    st.caption(_DIFFERENCES)
    provenance()


def _draws(table: int, runs: int, seed: int) -> Iterator[list[Outcome]]:
    for run in range(runs):
        yield from one_run(run, seed, models_of([table]))


def _draw(table: int, draws: list[list[Outcome]]) -> None:
    outcomes = list(chain.from_iterable(draws))
    summary = published.summarise(outcomes)
    chart = st.container()
    measures = ["loss", "size"] if table == 1 else ["loss"]
    measure = runs_toolbar(f"table{table}", measures, summary, pd.DataFrame(outcomes))
    with chart:
        show.chart(agreement_figure(summary, measure), "compare_agreement")
    st.caption(published.legend(summary))
    _show_table(published.side_by_side(summary, table, measure))
    st.caption(f"These checks are meant for {PAPER_RUNS} runs. With fewer, chance can fail them.")
    show.notes(
        [
            *(f"{claim}: {found}." for claim, found, _ in published.expectations(outcomes)),
            *published.refinement_gains(summary),
        ]
    )


def _show_table(table: pd.DataFrame) -> None:
    # Left to itself, the grid shares the width out evenly and cuts off the published figures.
    longest = {
        name: max(len(name) + 2, table[name].astype(str).str.len().max()) for name in table.columns
    }
    columns = {
        name: st.column_config.Column(width=int(5.4 * size + 22)) for name, size in longest.items()
    }
    st.dataframe(
        table, hide_index=True, height="content", row_height=_ROW_HEIGHT, column_config=columns
    )
