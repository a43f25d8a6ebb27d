"""Colour observations by a label: groups get a few colours, and numbers get a scale."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from spca_core.analysis import Result
from spca_core.data.dataset import Dataset
from spca_core.figures.style import FAINT, NEUTRAL, PALETTE, SEQUENTIAL, plain
from spca_core.method.arrays import Array, Indices

# Shapes repeat what the colours say, for print and for colour-blind readers.
_SYMBOLS = ("circle", "square", "diamond", "cross", "x")
_MOST_CODES = 6  # whole numbers with this few values are codes for groups
_LEADING = 3  # components that a plot of scores shows


class Group(NamedTuple):
    """Observations that are drawn alike."""

    name: str  # for the legend; empty for no entry
    rows: Indices
    colour: str = PALETTE[0]
    symbol: str = "circle"
    scale: "pd.Series[Any] | None" = None  # the whole label, if it sets the colour on a scale

    def style(self, size: float, rows: Indices | None = None) -> dict[str, Any]:
        """Plotly's keywords for a trace of `rows`, which are some or all of the group's."""
        marker: dict[str, Any] = {"size": size, "color": self.colour, "symbol": self.symbol}
        if self.scale is not None:
            title = {"text": plain(self.scale.name, 30), "side": "right"}
            marker |= {
                "color": self.scale.to_numpy(np.float64)[self.rows if rows is None else rows],
                "colorscale": SEQUENTIAL,
                "colorbar": {"title": title, "thickness": 12, "outlinewidth": 0},
            }
        return {
            "mode": "markers",
            "marker": marker,
            "name": plain(self.name, 32),
            "showlegend": bool(self.name),
        }


def groups(data: Dataset, label: str | None) -> list[Group]:
    """Each observation is in one group, and there are never more groups than can be told apart."""
    if label is None:
        return [Group("", np.arange(data.n))]
    column = data.labels[label]
    if _is_quantity(column):
        known = np.isfinite(column.to_numpy(np.float64, na_value=np.nan))
        found = [Group("", np.flatnonzero(known), scale=column.astype(np.float64))]
    else:
        known, found = column.notna().to_numpy(), _categories(column)
    missing = Group("missing", np.flatnonzero(~known), NEUTRAL, "circle-open")
    return [group for group in (*found, missing) if len(group.rows)]


def hover_names(data: Dataset, label: str | None, rows: Indices) -> list[str]:
    names = [plain(data.sample_names[row], 60) for row in rows]
    if label is None:
        return names
    values = data.labels[label].iloc[rows]
    return [
        f"{name}<br>{plain(label, 30)}: {plain(_spelled(value), 60)}"
        for name, value in zip(names, values, strict=True)
    ]


def best_label(result: Result) -> str | None:
    """The label that the leading scores tell most about, if any tells observations apart."""
    scores = result.scores[:, :_LEADING] / result.problem.sigma
    scores = scores - scores.mean(axis=0)
    scores /= np.where(scores.any(axis=0), np.abs(scores).max(axis=0, initial=0.0), 1.0)
    merits = {label: _merit(column, scores) for label, column in result.data.labels.items()}
    useful = {label: merit for label, merit in merits.items() if merit is not None}
    return str(max(useful, key=useful.__getitem__)) if useful else None


def _merit(column: "pd.Series[Any]", scores: Array) -> float | None:
    """Adjusted R² of the scores on the label. None for a constant, or a name for each row."""
    if _is_quantity(column):
        values = column.to_numpy(np.float64, na_value=np.nan)
        known, terms = np.isfinite(values), 1
        if len(np.unique(values[known])) < 2:
            return None
        ranks = pd.Series(values[known]).rank().to_numpy()
        fitted = np.polynomial.polynomial.polyval(
            ranks, np.polynomial.polynomial.polyfit(ranks, scores[known], 1)
        ).T
    else:
        codes, levels = pd.factorize(column)
        known, terms = codes >= 0, len(levels) - 1
        fitted = pd.DataFrame(scores[known]).groupby(codes[known]).transform("mean").to_numpy()
    count = int(known.sum())
    if not 0 < terms < count - 1:
        return None
    spread = scores[known].var(axis=0)
    left = (scores[known] - fitted).var(axis=0)[spread > 0] / spread[spread > 0]
    explained = float(np.sum(1 - left * (count - 1) / (count - 1 - terms)))
    # A label is of less use where it is missing, and where its groups outnumber the colours.
    return explained * count / len(column) * min(1.0, len(PALETTE) / (terms + 1))


def _is_quantity(column: "pd.Series[Any]") -> bool:
    if not pd.api.types.is_numeric_dtype(column) or pd.api.types.is_bool_dtype(column):
        return False
    values = column.dropna().unique().astype(np.float64)
    return len(values) > _MOST_CODES or bool(np.any(values != np.round(values)))


def _categories(column: "pd.Series[Any]") -> list[Group]:
    texts = column if pd.api.types.is_numeric_dtype(column) else column.astype("string")
    codes, levels = pd.factorize(texts, sort=True)
    shown = np.arange(len(levels))
    if len(levels) > len(PALETTE):
        shown = np.sort(np.argsort(-np.bincount(codes[codes >= 0]), kind="stable")[: len(PALETTE)])
    found = [
        Group(_spelled(levels[int(code)]), np.flatnonzero(codes == code), colour, _SYMBOLS[k % 5])
        for k, (code, colour) in enumerate(zip(shown, PALETTE, strict=False))
    ]
    rest = np.flatnonzero((codes >= 0) & ~np.isin(codes, shown))
    others = len(levels) - len(shown)
    return [Group(f"{others:,} other group{'s' * (others > 1)}", rest, FAINT), *found]


def _spelled(value: Any) -> str:
    if pd.isna(value):
        return "missing"
    return f"{value:.10g}" if isinstance(value, float) else str(value) or "(blank)"
