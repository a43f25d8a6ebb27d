"""The top corner of a file with the role of each cell, to show how it was read."""

from __future__ import annotations

from dataclasses import dataclass
from enum import StrEnum
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from spca_core.readers.grid import Grid, Indices
    from spca_core.readers.layout.draft import Layout

HEIGHT, WIDTH = 14, 10
_LONGEST_CELL = 60
_GAP = -1


class Role(StrEnum):
    """What a cell was taken for."""

    names = "names"
    labels = "labels"
    numbers = "numbers"
    ignored = "ignored"


@dataclass(frozen=True)
class Corner:
    """Cells as the file has them, row by row, and their roles. "…" stands for cells left out."""

    cells: list[list[str]]
    roles: list[list[Role]]


def corner_of(layout: Layout) -> Corner:
    grid = layout.grid
    top = min([layout.rows[0], *layout.label_rows.values(), *_some(layout.header_row)])
    preamble = _shortened(np.flatnonzero(grid.filled[:top]) if top else np.arange(0), 3)
    rows = [*preamble, *_shortened(np.arange(top, layout.rows[0]), 7)]
    rows += range(layout.rows[0], grid.height)[: HEIGHT - len(rows)]
    columns = _leading_columns(layout)
    columns += range(layout.columns[0], grid.width)[: WIDTH - len(columns)]

    row_roles = _roles(rows, layout.rows, layout.header_row, layout.label_rows)
    column_roles = _roles(columns, layout.columns, layout.name_column, layout.label_columns)
    cells = [_cells(grid, row, columns) for row in rows]
    return Corner(cells, [[_cross(row, column) for column in column_roles] for row in row_roles])


def _leading_columns(layout: Layout) -> list[int]:
    """Of many columns before the numbers, those that name something, so that numbers show too."""
    before = range(layout.columns[0])
    if len(before) <= 4:
        return list(before)
    keys = layout.pivot.features.key if layout.pivot else tuple(layout.label_columns.values())
    shown: list[int] = []
    for column in sorted({*_some(layout.name_column), *keys[:1]} & {*before}):
        shown += [_GAP] * (column > (shown[-1] + 1 if shown else 0)) + [column]
    return shown + [_GAP] * (before[-1] not in shown)


def _cells(grid: Grid, row: int, columns: list[int]) -> list[str]:
    if row == _GAP:
        return ["…"] * len(columns)
    texts = iter(grid.row(row, np.array([column for column in columns if column != _GAP])))
    return ["…" if column == _GAP else next(texts)[:_LONGEST_CELL] for column in columns]


def _some(index: int | None) -> list[int]:
    return [] if index is None else [index]


def _shortened(indices: Indices, most: int) -> list[int]:
    kept = [int(index) for index in indices[: most + 1]]
    return kept if len(kept) <= most else [*kept[: most - 2], _GAP, int(indices[-1])]


def _roles(
    shown: list[int], numbers: Indices, names: int | None, labels: dict[str, int]
) -> list[Role]:
    roles = dict.fromkeys(numbers[: HEIGHT + WIDTH].tolist(), Role.numbers)
    roles |= dict.fromkeys(labels.values(), Role.labels) | dict.fromkeys(_some(names), Role.names)
    return [roles.get(index, Role.ignored) for index in shown]


def _cross(row: Role, column: Role) -> Role:
    return next(
        role
        for role in (Role.ignored, Role.names, Role.labels, Role.numbers)
        if role in (row, column)
    )
