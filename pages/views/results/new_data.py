"""The tab that projects a second file on the fit."""

from contextlib import suppress
from functools import partial

import pandas as pd
import streamlit as st

from pages.shell import current, loaded, show, state
from pages.shell.uploads import take_upload
from pages.views.results import parts
from spca_core.analysis import Result
from spca_core.analysis.projection import Projection, project, read_alike
from spca_core.data.dataset import Dataset
from spca_core.errors import InputError
from spca_core.export.methods import counted
from spca_core.export.sourced import NewData
from spca_core.export.tables import to_csv
from spca_core.figures.cloud import NEW
from spca_core.figures.scores import OUTLIER_KEY, outlier_figure, scores_figure
from spca_core.readers import ReadOptions, inspect

_MOST_LISTED = 2000


def new_data(result: Result) -> NewData | None:
    """The session's second file on the fit, if there is one and it can be matched."""
    with suppress(InputError):
        return _projected(result)
    return None


def _projected(result: Result) -> NewData | None:
    if (upload := state.session().second_file) is None:
        return None

    def read(options: ReadOptions) -> Dataset:
        return inspect(upload.content, upload.name, options).dataset

    alike = partial(read_alike, result.data, read, state.setup().read_options)
    data, options = state.remember("results_second", (upload, loaded.data_key()), alike)
    new = state.remember("results_new", (upload, current.fit_key()), lambda: project(result, data))
    return NewData(new, upload.name, options)


def new_data_tab(result: Result) -> None:
    try:
        placed = _projected(result)
    except InputError as error:
        show.error(error)
        placed = None
    if placed:
        _among_the_first(result, placed.projection)
        return
    with st.container(width=620):
        st.markdown(
            "See where new observations fall among these. Their features are matched by name "
            "and prepared in the same way, and the fit does not change."
        )
        take_upload("A second file", "results_second", _keep, "In any format that Data reads.")


def _among_the_first(result: Result, new: Projection) -> None:
    _summary(result, new)
    with parts.row(vertical_alignment="bottom"):
        label = parts.label_menu(result)
        components = parts.axis_menus(result, 2)
        about = "The new observations' scores and distances, as CSV."
        parts.download("Projected scores", "projected.csv", lambda: to_csv(new.table()), about)
        about = "Forgets the second file, to make room for another."
        st.button("Remove", "results_remove", about, partial(_keep, None), icon=":material/close:")
    left, right = st.columns(2, gap="medium")
    with left:
        figure = scores_figure(result, components, label, ellipses=True, projected={NEW: new})
        parts.chart(result, "projected", figure, "Stars are the new observations.")
    with right:
        figure = outlier_figure(result, parts.distances_of(result), label, projected={NEW: new})
        parts.chart(result, "projected_distances", figure, OUTLIER_KEY)
    table = new.table().iloc[(-new.distances.excess).argsort(kind="stable")[:_MOST_LISTED]]
    scores = list(table.columns[1 : 1 + result.m])
    parts.table(table[[*table.columns.drop(scores), *scores]])
    if new.data.notes:
        with st.expander("How the second file was read"):
            show.notes(new.data.notes)


def _keep(upload: state.Upload | None) -> None:
    state.session().second_file = upload


def _summary(result: Result, new: Projection) -> None:
    needed, far = len(result.problem.preparation.kept), len(new.distances.outliers)
    summary = (
        f"{new.data.name}: {counted(new.data.n, 'observation')}, "
        f"{f'{far:,}' if far else 'none'} unlike those fitted; "
        f"{needed - len(new.absent):,} of {needed:,} fitted features matched."
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(show.literal(summary), width="content")
        if new.notes:
            icon = ":material/warning:" if new.absent else None
            with st.popover("What did not match", type="tertiary", icon=icon, help="And its cost."):
                show.notes(new.notes)
                whys = ["not in the new file"] * len(new.absent) + ["not fitted"] * len(new.unused)
                if whys:
                    parts.table(pd.DataFrame({"feature": new.absent + new.unused, "why": whys}))
