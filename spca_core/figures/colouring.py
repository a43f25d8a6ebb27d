"""Colour observations by a label: groups get a few colours, and numbers get a scale."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from spca_core.analysis.labels import levels, quantity, spelled
from spca_core.data.dataset import GROUP_LABEL, UNGROUPED, Dataset
from spca_core.figures.style import (
    FAINT,
    NEUTRAL,
    PALETTE,
    SEQUENTIAL,
    plain,
    plain_names,
    shortened,
)
from spca_core.method.arrays import Indices

# Shapes repeat what the colours say, for print and for colour-blind readers.
_SYMBOLS = ("circle", "square", "diamond", "cross", "x")


class Group(NamedTuple):
    """Observations that are drawn alike."""

    name: str  # for the legend; empty for no entry
    rows: Indices
    colour: str = PALETTE[0]
    symbol: str = "circle"
    scale: "pd.Series[Any] | None" = None  # the whole label, if it sets the colour on a scale

    @property
    def is_level(self) -> bool:
        """Whether it is one value of a label, rather than what is left over."""
        return bool(self.name) and self.colour in PALETTE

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
            "name": plain(self.name),
            "legendgroup": plain(self.name),
            "showlegend": bool(self.name),
        }


def groups(data: Dataset, label: str | None) -> list[Group]:
    """Each observation is in one group, and there are never more groups than can be told apart."""
    if label is None:
        return [Group("", np.arange(data.n))]
    column = data.labels[label]
    if (values := quantity(column)) is not None:
        known = ~np.isnan(values)
        found = [Group("", np.flatnonzero(known), scale=pd.Series(values, name=label))]
    elif label == GROUP_LABEL:
        known, rest = np.ones(data.n, dtype=bool), (column == UNGROUPED).to_numpy()
        found = [Group(UNGROUPED, np.flatnonzero(rest), NEUTRAL)]
        found += _categories(*levels(column.mask(rest)))
    else:
        known, found = column.notna().to_numpy(), _categories(*levels(column))
    missing = Group("missing", np.flatnonzero(~known), NEUTRAL, "circle-open")
    return [group for group in (*found, missing) if len(group.rows)]


def hover_names(data: Dataset, label: str | None, rows: Indices) -> list[str]:
    names = plain_names((data.sample_names[row] for row in rows), 60)
    if label is None or label not in data.labels:
        return names
    values = data.labels[label].iloc[rows]
    return [
        f"{name}<br>{plain(label, 30)}: {plain(spelled(value), 60)}"
        for name, value in zip(names, values, strict=True)
    ]


def _categories(codes: Indices, names: list[str]) -> list[Group]:
    shown = np.arange(len(names))
    if len(names) > len(PALETTE):
        shown = np.sort(np.argsort(-np.bincount(codes[codes >= 0]), kind="stable")[: len(PALETTE)])
    short = shortened([names[code] for code in shown], 32)
    found = [
        Group(short[k], np.flatnonzero(codes == code), PALETTE[k], _SYMBOLS[k % len(_SYMBOLS)])
        for k, code in enumerate(shown)
    ]
    rest = np.flatnonzero((codes >= 0) & ~np.isin(codes, shown))
    others = len(names) - len(shown)
    return [Group(f"{others:,} other group{'s' * (others > 1)}", rest, FAINT), *found]
