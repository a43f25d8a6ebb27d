"""The model check: what it finds, and remedies one click away."""

import streamlit as st

from pages.shell import current, show, state
from pages.shell.caches import staged
from spca_core.analysis import Result
from spca_core.analysis.model_check import check_model
from spca_core.studies.remedies import remedies


def show_model_check(result: Result) -> None:
    """`result` is the current fit. Draws nothing when all is well."""
    key = current.fit_key()
    findings = staged("model_check", key, lambda: check_model(result))
    # One container whatever is found, so that what follows it keeps its place on the page.
    with st.container(horizontal=True, vertical_alignment="center", gap="small"):
        if not findings:
            return
        told = show.literal(" ".join(finding.message for finding in findings))
        st.markdown(f":orange[:material/warning:] {told}", width="content")
        if current.settings() != state.setup().settings:  # a slider is held, and trying takes time
            return
        for label, changes in staged("remedies", key, lambda: remedies(result)):
            st.button(
                f":primary[**{label}**]",
                type="tertiary",
                key=f"remedy_{label}",
                help="This was tried on your data. The sidebar can undo it.",
                on_click=state.change_settings,
                kwargs=changes,
            )
