"""Means over many draws: a Monte Carlo sweep, and our tables against the paper's."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from spca_core.figures.compare import NAMES, SYMBOLS
from spca_core.figures.style import FAINT, METHOD_COLOURS, new_figure
from spca_core.studies.montecarlo import SWEEPS, Study
from spca_core.studies.published import PAPER_COLUMNS, row_names

MEASURES = {"loss": "loss", "size": "number selected", "seconds": "time (s)"}


def sweep_figure(study: Study, summary: pd.DataFrame, measure: str) -> go.Figure:
    """Each method's mean, with one standard error either way."""
    figure = new_figure(SWEEPS[study.sweep], f"mean {MEASURES[measure]} ± standard error", 325)
    for method, rows in summary.groupby("method", sort=False):
        figure.add_scatter(
            x=rows["value"],
            y=rows[measure],
            mode="lines+markers",
            customdata=rows["runs"],
            hovertemplate="%{y:.3g} at %{x}, over %{customdata} run(s)",
            **_style(str(method), rows[f"{measure}_se"]),
        )
    # A fixed axis keeps the picture still while the first run fills it in.
    logarithmic = study.sweep != "r"
    places = np.log10(study.values) if logarithmic else np.array(study.values)
    figure.update_xaxes(
        type="log" if logarithmic else "linear",
        range=[places[0] - 0.06, places[-1] + 0.06],
        tickvals=study.values,
        ticktext=[f"{value:g}" for value in study.values],
    )
    if (summary[measure] > 0).all():  # a log axis would silently drop a mean of zero
        figure.update_yaxes(**_log_axis(summary[measure]))
    return figure.update_layout(showlegend=True)


def agreement_figure(summary: pd.DataFrame, measure: str) -> go.Figure:
    """Our mean as a multiple of the published one, for every row and method."""
    known = summary.dropna(subset=f"paper_{measure}")
    figure = new_figure("", f"our {measure} ÷ the paper's", 330, showlegend=True)
    table_1 = bool((known["table"] == 1).all())
    for method in PAPER_COLUMNS.values():
        rows = known[known["method"] == method]
        paper = rows[f"paper_{measure}"]
        groups = rows["signal"] if table_1 else "λ² = " + rows["spikes"].str.replace(" ", ", ")
        members = rows["spikes"] if table_1 else rows["m"].astype(str)
        figure.add_scatter(
            x=[groups.tolist(), members.tolist()],
            y=rows[measure] / paper,
            mode="markers",
            text=row_names(rows),
            hovertemplate="%{text}: %{y:.2f} times the paper's",
            **_style(method, rows[f"{measure}_se"] / paper),
        )
    figure.add_hline(1, line={"color": FAINT, "width": 2}, layer="below")
    figure.update_layout(scattermode="group", scattergap=0.35)
    return figure.update_xaxes(title="spike λ² and test vector" if table_1 else "m and spikes")


def _style(method: str, errors: "pd.Series[float]") -> dict[str, Any]:
    return {
        "name": NAMES[method],
        "line": {"color": METHOD_COLOURS[method], "width": 2},
        "marker": {"color": METHOD_COLOURS[method], "symbol": SYMBOLS[method], "size": 8},
        "error_y": {"array": errors.fillna(0), "thickness": 1, "width": 2},
    }


def _log_axis(values: "pd.Series[float]") -> dict[str, Any]:
    """Ticks at 1, 2 and 5 written in full, where Plotly would print a bare 2 and 5."""
    decades = np.log10(values.max() / values.min())
    if decades < 0.7:
        return {"rangemode": "tozero"}
    return {"type": "log", "dtick": "D2" if decades < 3 else 1, "tickformat": ".3~g"}
