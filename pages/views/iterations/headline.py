"""The row of headline numbers above the player."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.views import metrics
from spca_core.analysis import Result
from spca_core.analysis.trace import Trace
from spca_core.analysis.verdict import STOP_EXPLANATIONS, STOP_LABELS


def headline(row: DeltaGenerator, result: Result) -> None:
    with row:
        _accuracy(result)
        metrics.selected(result)
        st.metric("Iterations", result.n_iter, help="Steps after the start.", width="content")
        st.metric(
            "Why it stopped",
            STOP_LABELS[result.stop_reason],
            help=STOP_EXPLANATIONS[result.stop_reason],
            width="content",
        )
        if result.data.simulation:
            _papers_m(result)
        else:
            metrics.components(result)


def _accuracy(result: Result) -> None:
    pca_loss = Trace.of(result).pca_loss if result.m else None
    if pca_loss is None:
        metrics.reconstructed(result)
        return
    st.metric(
        "Loss",
        f"{result.loss:.3g} :small[PCA {pca_loss:.3g}]",
        help="The squared sine of the largest angle to the true subspace: 0 is perfect.",
        width="content",
    )


def _papers_m(result: Result) -> None:
    paper = result.problem.paper_rank(result.settings.alpha)
    st.metric(
        "The paper's rule picks",
        f"m = {paper.m}" if paper.m else "no component",
        help=f"The rule counts the spikes, here {paper.spikes}, and takes the last one with a "
        "clear gap after it. It is cautious: if it finds none, auto asks parallel analysis.",
        width="content",
    )
