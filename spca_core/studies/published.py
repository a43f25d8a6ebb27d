"""Our runs of the paper's tables, set beside the published figures."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from spca_core.locations import ASSETS
from spca_core.studies.averages import averaged, plus_minus
from spca_core.studies.contenders import CONTENDERS, REFINED
from spca_core.studies.paper_tables import Outcome

ROW = ["table", "signal", "spikes", "m"]
# Our method for each of the paper's columns. The paper says that its DTSPCA is Algorithm 2, but
# its figures are those of the trimmed variant.
PAPER_COLUMNS = {
    "itspca": "itspca",
    "augspca": "augspca",
    "corspca": "corspca",
    "dtspca": "dtspca_trimmed",
}
_DECIMALS = {"loss": 4, "size": 1}
_WELL_SEPARATED = ("100 75 50 25", "30 20 10 5")


class Expectation(NamedTuple):
    claim: str
    found: str
    met: bool


def published() -> pd.DataFrame:
    """The paper's figures, under the names of our methods."""
    tables = [
        pd.read_csv(ASSETS / "paper" / f"table{table}.csv", dtype={"spikes": str}).assign(
            table=table
        )
        for table in (1, 2)
    ]
    figures = pd.concat(tables).rename(columns={"loss": "paper_loss", "size": "paper_size"})
    return figures.assign(method=figures["method"].map(PAPER_COLUMNS))


def summarise(outcomes: Sequence[Outcome]) -> pd.DataFrame:
    """For each row of the tables and each method: our means, and the paper's where it has any."""
    ours = averaged(pd.DataFrame(outcomes), [*ROW, "method"], ["loss", "size"])
    return ours.merge(published(), on=[*ROW, "method"], how="left")


def side_by_side(summary: pd.DataFrame, table: int, measure: str) -> pd.DataFrame:
    """One table as text, laid out as in the paper. A cell reads "mean ± error (published)"."""
    rows = summary[summary["table"] == table]
    if measure == "size":
        rows = rows[rows["method"] != REFINED]  # a refined vector is not sparse
    decimals = _DECIMALS[measure]
    cells = [
        plus_minus(mean, error, decimals) + ("" if np.isnan(paper) else f" ({paper:.{decimals}f})")
        for mean, error, paper in rows[[measure, f"{measure}_se", f"paper_{measure}"]].to_numpy()
    ]
    return _laid_out(rows.assign(cell=cells), table)


def legend(summary: pd.DataFrame) -> str:
    """How to read a cell of `side_by_side`."""
    runs = summary["runs"].max()
    ours = f"Our mean ± standard error over {runs} runs" if runs > 1 else "Our figure from one run"
    return f"{ours}, with the published figure in brackets."


def as_printed(table: int) -> pd.DataFrame:
    """The published losses alone."""
    figures = published()
    rows = figures[figures["table"] == table]
    laid_out = _laid_out(rows.assign(cell=rows["paper_loss"].map("{:.4f}".format)), table)
    return laid_out.rename(columns={CONTENDERS["dtspca_trimmed"]: "DTSPCA"})


def _laid_out(rows: pd.DataFrame, table: int) -> pd.DataFrame:
    stub = ["signal", "spikes"] if table == 1 else ["spikes", "m"]
    rows = rows.assign(spikes=rows["spikes"].str.replace(" ", ", "))
    wide = rows.pivot_table("cell", stub, "method", "first", sort=False)
    order = [m for m in (*PAPER_COLUMNS.values(), REFINED, "dtspca") if m in wide]
    headings = CONTENDERS | {"signal": "Vector", "spikes": "λ²"}
    return wide[order].reset_index().rename(columns=headings).rename_axis(columns=None)


def row_names(rows: pd.DataFrame) -> list[str]:
    return [
        f"{signal}, λ² = {spikes}" if table == 1 else f"λ² = {spikes.replace(' ', ', ')}; m = {m}"
        for table, signal, spikes, m in rows[ROW].itertuples(index=False)
    ]


def expectations(outcomes: Sequence[Outcome]) -> list[Expectation]:
    """What should hold at 100 runs, for the rows that these outcomes cover."""
    summary = summarise(outcomes)
    itspca = summary[summary["method"] == "itspca"]
    close = itspca[itspca["signal"].isin(["peak", "poly"]) & (itspca["spikes"] != "2")]
    second = itspca[itspca["table"] == 2]
    bands = [
        ("Table 1, peak and poly, λ² ≥ 5", close, "loss", 0.15),
        ("Table 1, peak and poly, λ² ≥ 5", close, "size", 0.10),
        ("Table 2, m = 4", second[second["m"] == 4], "loss", 0.30),
        (
            "Table 2, well-separated spikes",
            second[second["spikes"].isin(_WELL_SEPARATED)],
            "loss",
            0.30,
        ),
    ]
    found = [_within(*band) for band in bands if len(band[1])]
    return [*found, _four_chosen(outcomes)] if len(second) else found


def _within(where: str, rows: pd.DataFrame, measure: str, tolerance: float) -> Expectation:
    gaps = (rows[measure] / rows[f"paper_{measure}"] - 1).to_numpy()
    worst, inside = int(np.abs(gaps).argmax()), np.abs(gaps) <= tolerance
    return Expectation(
        f"{where}: ITSPCA's {measure} within {tolerance:.0%} of the paper's",
        f"{inside.sum()} of {len(gaps)} rows; furthest {gaps[worst]:+.1%} "
        f"({row_names(rows)[worst]})",
        bool(inside.all()),
    )


def _four_chosen(outcomes: Sequence[Outcome]) -> Expectation:
    draws = {(o.spikes, o.run): (o.spikes_found, o.m_chosen) for o in outcomes if o.table == 2}
    right = list(draws.values()).count((4, 4))
    return Expectation(
        "Table 2: the paper's rules find 4 spikes and choose m = 4 every time",
        f"{right} of {len(draws)} data sets",
        right == len(draws),
    )


def refinement_gains(summary: pd.DataFrame) -> list[str]:
    """A sentence for each table: refined ITSPCA against the other methods, on the same draws."""
    losses = summary.pivot_table("loss", ROW, "method").reset_index()
    sentences = []
    for where, chosen in (("Table 1", losses["table"] == 1), ("Table 2, m = 4", losses["m"] == 4)):
        rows = losses[chosen]
        if len(rows):
            ratio = np.exp(np.log(rows[REFINED] / rows["itspca"]).mean())
            wins = (rows[REFINED] < rows.drop(columns=[*ROW, REFINED]).min(axis=1)).sum()
            sentences.append(
                f"{where}: refined ITSPCA has {ratio:.3f} times plain ITSPCA's loss (geometric "
                f"mean), and the lowest loss of all methods in {wins} of {len(rows)} rows."
            )
    return sentences
