"""The row of headline numbers above the player."""

import streamlit as st

from spca_core.analysis import Result
from spca_core.analysis.trace import Trace
from spca_core.analysis.verdict import STOP_EXPLANATIONS, STOP_LABELS


def headline(result: Result) -> None:
    with st.container(key="headline", horizontal=True, horizontal_alignment="distribute"):
        _accuracy(result)
        st.metric(
            "Coefficients selected" if result.problem.wavelets else "Features selected",
            f"{len(result.support):,} :small[of {result.data.p:,}]",
            help="The support: how many have a non-zero loading in some component.",
            width="content",
        )
        st.metric("Iterations", result.n_iter, help="Steps after the start.", width="content")
        st.metric(
            "Why it stopped",
            STOP_LABELS[result.stop_reason],
            help=STOP_EXPLANATIONS[result.stop_reason],
            width="content",
        )
        _suggested_m(result)


def _accuracy(result: Result) -> None:
    pca_loss = Trace.of(result).pca_loss if result.m else None
    if pca_loss is not None:
        st.metric(
            "Loss",
            f"{result.loss:.3g} :small[PCA {pca_loss:.3g}]",
            help="The squared sine of the largest angle to the true subspace: 0 is perfect.",
            width="content",
        )
        return
    ours, pca = result.explained_variance_ratio.sum(), result.pca_variance_ratio.sum()
    st.metric(
        "Variance explained",
        f"{ours:.1%} :small[PCA {pca:.1%}]",
        help="Of the prepared data, adjusted for correlated scores. Loss needs a known truth.",
        width="content",
    )


def _suggested_m(result: Result) -> None:
    paper = result.problem.paper_rank(result.settings.alpha)
    value = f"{paper.m} :small[of {paper.spikes} spike{'s' * (paper.spikes != 1)}]"
    if not paper.m and (second := result.problem.parallel_analysis()):
        value = f"0 :small[2nd opinion {second}]"
    st.metric(
        "Suggested m",
        value,
        help="The paper's rule counts the spikes, then takes the last one with a clear gap after "
        "it. Where it finds none, parallel analysis gives a second opinion.",
        width="content",
    )
