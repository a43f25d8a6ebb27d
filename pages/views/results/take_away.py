"""The tab of downloads."""

from dataclasses import replace
from functools import partial

import streamlit as st

from pages.shell import show, state, suggested
from pages.shell.settings_loader import settings_loader
from pages.views.results.new_data import new_data
from pages.views.results.parts import download, row
from spca_core.analysis import Result
from spca_core.export.bundle import Files, bundle, data_files, zipped
from spca_core.export.methods import methods_paragraph
from spca_core.export.sourced import SourcedResult
from spca_core.setups import FILE

_TABLES = {
    "loadings.csv": ("Loadings", "The sparse loadings, on features or wavelet coefficients."),
    "scores.csv": ("Scores", "Each observation's scores, with its labels."),
    "selected_features.csv": ("Selected features", "The support, with its descriptions."),
    "correlations.csv": ("Correlations", "Every feature's correlation with each score."),
    "associations.csv": ("Associations", "How each component goes with each label, with p-values."),
    "left_out.csv": ("Left out", "The scores and distances of those left out, projected."),
    "projected.csv": ("New observations", "The scores and distances of the second file."),
    "history.csv": ("Iteration history", "Support, change and angles at each step."),
    "basis.csv": ("Basis", "The orthonormal basis, on the original features."),
    "variance.csv": ("Variance", "What each component reconstructs, beside PCA's."),
    "outliers.csv": ("Outliers", "Each observation's distances within and to the subspace."),
}


def take_away(result: Result) -> None:
    sourced = _sourced(result)
    files = bundle(sourced)
    with row():
        about = "One HTML file with the figures, the animation and the methods; it works offline."
        download("Report", "report.html", files["report.html"], about, type="primary")
        about = "The report, every table, the figures as SVG and PNG, the settings and the script."
        download("Everything", "sparse_pca.zip", partial(zipped, files), about)
        figures = {name: build for name, build in files.items() if name.startswith("figures/")}
        about = "The standard figures as SVG and PNG; each tab also saves its own as shown."
        download("Figures", "figures.zip", partial(zipped, figures), about)
    st.markdown("**Tables, as CSV**")
    with row():
        for name, (label, about) in _TABLES.items():
            if name in files:
                download(label, name, files[name], about)
    st.markdown("**To do it again**")
    _to_repeat(sourced, files)
    st.markdown("**Methods**")
    st.markdown(show.literal(methods_paragraph(sourced)))


def _to_repeat(sourced: SourcedResult, files: Files) -> None:
    with row():
        about = "Every setting, for this app or for `spca fit --settings` to load again."
        download("Settings", "settings.json", files["settings.json"], about)
        about = "A short Python script that gives the same numbers."
        if sourced.setup.source == FILE or sourced.example:
            about = "A short Python script that gives the same numbers; keep the data beside it."
        download("Script", "reproduce.py", files["reproduce.py"], about)
        for name in data_files(sourced):
            if name.endswith(".LICENSE"):
                download(
                    "Data licence", name, files[name], "The terms on which the data is shared."
                )
            else:
                label = "Example data" if sourced.example else "Simulated data"
                download(label, name, files[name], "The observations, as a file to upload or read.")
    with st.container(width=520):
        settings_loader()


def _sourced(result: Result) -> SourcedResult:
    session = state.session()
    # Names that the file lacks, as it is read now, would stop the command.
    out = result.data.left_out
    setup = replace(session.setup, left_out=tuple(out.sample_names) if out else ())
    upload, sheet = session.upload, session.sample_sheet
    sourced = SourcedResult(result, setup, new=new_data(result))
    if setup.source != FILE or upload is None:
        return sourced
    sheet_path = sheet.name if sheet else None
    advice = suggested.advice()
    taken = [name for name, value in advice.items() if getattr(setup.settings, name) == value]
    return replace(
        sourced,
        data_path=upload.parts or upload.name,
        sheet_path=sheet_path,
        reasons={name: advice.reasons[name] for name in taken},
    )
