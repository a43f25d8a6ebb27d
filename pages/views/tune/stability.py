"""How far the selection can be trusted: the fit repeated on random halves."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import streamlit as st

from pages.shell import current, loaded, show
from pages.shell.long_work import run_steps
from pages.views.tune.subject import Subject
from spca_core.analysis import Result
from spca_core.analysis.selection import descriptions
from spca_core.export.tables import inert
from spca_core.figures.selection import frequency_figure
from spca_core.method.arrays import Array, Indices
from spca_core.studies.stability import RESAMPLES, STEADY, frequencies, resampled_supports


def stability_section(subject: Subject) -> None:
    result = current.result()
    settings = replace(result.settings, refine=False)
    st.caption(
        f"The current fit is repeated on {RESAMPLES} random halves of the observations. Half the "
        "data shows less, so this is a stern test."
    )
    run_steps(
        "tune_stability",
        (loaded.data_key(), settings),
        partial(resampled_supports, subject.problem, settings),
        RESAMPLES,
        partial(_draw, result, subject.noun),
        label=f"Resample ({RESAMPLES} fits)",
        automatic=subject.is_quick([settings], RESAMPLES),
    )


def _draw(result: Result, noun: str, supports: list[Indices]) -> None:
    frequency = frequencies(supports, result.data.p)
    steady = np.count_nonzero(frequency[result.support] >= STEADY)
    st.markdown(
        f"**{steady:,} of the fit's {len(result.support):,} {noun}** were selected in at least "
        f"{STEADY:.0%} of {len(supports)} halves."
    )
    left, right = st.columns([2, 3])
    with left:
        show.chart(frequency_figure(result, frequency, noun), "tune_frequencies")
    with right:
        query = st.text_input(
            "Search",
            key="tune_search",
            persist_state="session",
            placeholder="a name or a word",
            icon=":material/search:",
            help="Keeps the rows whose name or description holds this text.",
        )
        share = st.column_config.ProgressColumn(format="percent", min_value=0, max_value=1)
        st.dataframe(
            inert(_table(result, frequency, query.strip())),
            hide_index=True,
            height=330,
            column_config={"selected": share},
        )


def _table(result: Result, frequency: Array, query: str) -> pd.DataFrame:
    """Those ever selected, the steadiest first. A search also finds those that never were."""
    in_fit = np.isin(np.arange(len(frequency)), result.support)
    table = pd.DataFrame(
        {
            "name": result.problem.working_names,
            "selected": frequency,
            "in the fit": in_fit,
            "description": descriptions(result, np.arange(len(frequency))),
        }
    ).sort_values(["selected", "in the fit"], ascending=False)
    if query:
        words = table["name"] + "\n" + table["description"]
        listed = words.str.contains(query, case=False, regex=False)
    else:
        listed = table["in the fit"] | (table["selected"] > 0)
    return table[listed] if any(table["description"]) else table[listed].drop(columns="description")
