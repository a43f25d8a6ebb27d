"""The model check: a line for each finding, with its remedies one click away."""

import streamlit as st

from pages.shell import current, show, state
from spca_core.analysis import Result
from spca_core.analysis.model_check import check_model


def show_model_check(result: Result) -> None:
    """`result` is the session's current fit. Draws nothing when all is well."""
    findings = state.remember("model_check", current.fit_key(), lambda: check_model(result))
    # One container whatever is found, so that what follows it keeps its place on the page.
    with st.container(gap=None):
        for finding in findings:
            with st.container(horizontal=True, vertical_alignment="center", gap="small"):
                st.markdown(
                    f":orange[:material/warning:] {show.literal(finding.message)}", width="content"
                )
                for label, changes in finding.remedies:
                    keywords = ", ".join(f"{name}={value!r}" for name, value in changes.items())
                    st.button(
                        f":primary[**{label}**]",
                        type="tertiary",
                        key=f"remedy_{'_'.join(changes)}",
                        help=f"Fits again with `{keywords}`; the sidebar can undo it.",
                        on_click=state.change_settings,
                        kwargs=changes,
                    )
