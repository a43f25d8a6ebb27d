"""The headline numbers that Iterations and Results share."""

import streamlit as st

from spca_core.analysis import Result
from spca_core.analysis.selection import noun
from spca_core.analysis.shares import percent

FAVOURS_LONG_LISTS = (
    "Held-out variance counts only what lies in the selected features, so it favours long lists. "
    "A short list can still give nearly PCA's scores: see what the lists reconstruct, on Results."
)


def reconstructed(result: Result) -> None:
    pca = result.pca_variance_ratio.sum()
    st.metric(
        "The lists reconstruct",
        f"{percent(result.reconstructed_ratio)} :small[of PCA's variance]"
        if result.m
        else "nothing",
        help="What regression on the scores recovers of all the features, as a share of what as "
        f"many ordinary principal components do. Those hold {pca:.1%} of the prepared data's "
        "variance.",
        width="content",
    )


def selected(result: Result) -> None:
    st.metric(
        "Coefficients selected" if result.problem.wavelets else "Features selected",
        f"{len(result.support):,} :small[of {result.data.p:,}]",
        help=f"The support: how many {noun(result)}s have a non-zero loading in some component.",
        width="content",
    )


def components(result: Result) -> None:
    st.metric("Components", result.m, help="The dimension m that was found.", width="content")
