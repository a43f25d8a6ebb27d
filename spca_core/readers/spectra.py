"""Spectra that each bring their own axis within one grid: stacked blocks, or pairs of columns."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from spca_core.errors import InputError
from spca_core.readers import vocabulary
from spca_core.readers.grid import ABSENT, CENSORED, EMPTY, NUMBER, TEXT, Grid, Indices
from spca_core.readers.layout.sections import COMMENT_MARKS
from spca_core.readers.margins import label_values, unique_names
from spca_core.readers.parts import ALL_SPECTRA, Part, table_of_spectra
from spca_core.readers.sequences import is_dates, is_ordered, is_regular
from spca_core.readers.table import Job, Table
from spca_core.readers.wording import quoted

# Whoever gives one of these speaks of the file's own rows and columns.
LAYOUT_OPTIONS = (
    *("skip_rows", "skip_footer", "header_rows", "name_column", "label_columns", "label_rows"),
    *("feature_columns", "ignore_columns", "block", "drop_flagged", "covariance", "pivot"),
    *("pivot_observations", "pivot_features", "pivot_values"),
)
_FEWEST_POINTS = 5
_FEWEST_IN_A_MAP = 20
_MOST_HEADINGS = 40
_NAME_KEY = re.compile(
    r"(?i)^((sample|spectrum) ?(name|id)?|(file ?)?name|title|id)\s*[:=]\s*|"
    r"^((sample|spectrum|file) ?(name|id)|name|title)\s+"
)


def gather_spectra(table: Table, job: Job) -> Table | None:
    """The spectra as one table, or None if this is no such file or another reading is asked for."""
    if table.is_matrix or table.known.header_rows is not None or table.grid.width < 2:
        return None
    is_steered = any(getattr(job.options, name) is not None for name in LAYOUT_OPTIONS)
    if is_steered and not job.awaits_table:
        return None
    for noun, find in (("block", _stacked), ("block", _repeated), ("column pair", _paired)):
        if parts := find(table.grid):
            names = unique_names([ALL_SPECTRA, *(part.name for part in parts)])
            if not job.awaits_table or job.wanted_table in names:
                return table_of_spectra(parts, noun, job)
    return None


def _stacked(grid: Grid) -> list[Part]:
    is_point = (grid.kinds[:, 0] == NUMBER) & (grid.filled <= 2)
    if 2 * np.count_nonzero(is_point) <= grid.figures[grid.figures > 2].sum():
        return []
    edges = np.flatnonzero(np.diff(is_point, prepend=False, append=False)).reshape(-1, 2)
    edges = edges[edges[:, 1] - edges[:, 0] >= _FEWEST_POINTS]
    blocks = [rows for start, stop in edges if len(rows := _points(grid, start, stop))]
    axes = [grid.numbers[rows, 0] for rows in blocks]
    if len(blocks) < 2 or not all(map(is_ordered, axes)) or not _overlap(axes) or is_dates(axes[0]):
        return []
    if len(
        words := [
            row for rows in blocks for row in rows[np.isin(grid.kinds[rows, 1], (CENSORED, TEXT))]
        ]
    ):
        raise InputError(
            f"Row {words[0] + 1:,} holds {quoted(grid.cell(words[0], 1))} where a number belongs. "
            "Correct it, or add it to the option missing_values."
        )
    stops = [0, *(rows[-1] + 1 for rows in blocks[:-1])]
    gaps = [np.arange(stop, rows[0]) for stop, rows in zip(stops, blocks, strict=True)]
    names = _best_names(_lines_above(grid, gaps), len(blocks))
    parts: list[Part] = []
    for rows, axis, gap, name in zip(blocks, axes, gaps, names, strict=True):
        heads = [grid.row(row, np.arange(2)) for row in gap[grid.words[gap] == 2][-_MOST_HEADINGS:]]
        title, unit = next((h for h in heads[::-1] if vocabulary.names_axis(h[0])), ("", ""))
        keys = None if parts else grid.column(0, rows)
        values = grid.numbers[None, rows, 1]
        parts.append(Part(values=values, name=name, keys=keys, axis=axis, title=title, unit=unit))
    return parts


def _repeated(grid: Grid) -> list[Part]:
    """A map or a series with no header that fits: the place, then one axis again and again."""
    rows = np.flatnonzero(grid.figures)
    width = int(grid.lengths[rows[-1]]) if len(rows) >= 2 * _FEWEST_IN_A_MAP else 0
    if not 2 <= width <= 5 or (grid.lengths[: rows[0]] == width).any():
        return []
    axis = grid.numbers[rows, width - 2]
    length = int(np.argmax(axis[1:] == axis[0])) + 1
    if (
        length < _FEWEST_IN_A_MAP
        or len(rows) % length
        or (grid.kinds[rows, :width] != NUMBER).any()
    ):
        return []
    cells, axis = grid.numbers[rows, :width].reshape(-1, length, width), axis[:length]
    is_placed = (cells[..., :-2] == cells[:, :1, :-2]).all() and (cells[..., -2] == axis).all()
    if not is_placed or not is_regular(axis) or axis[0] in (0, 1) or is_dates(axis):
        return []
    places = [", ".join(grid.row(row, np.arange(width - 2))) for row in rows[::length]]
    return [
        Part(values=cells[None, index, :, -1], name=place or f"spectrum {index + 1}", axis=axis)
        for index, place in enumerate(places)
    ]


def _points(grid: Grid, start: int, stop: int) -> Indices:
    """A run of rows without those at its ends that only begin with a number, as a name may."""
    has_value = np.flatnonzero(~np.isin(grid.kinds[start:stop, 1], (ABSENT, EMPTY, TEXT)))
    return (
        np.arange(start + has_value[0], start + has_value[-1] + 1) if len(has_value) else has_value
    )


def _overlap(axes: Sequence[np.ndarray]) -> bool:
    """Whether most axes share a point, as the stretches of one interrupted spectrum do not."""
    middle = np.median([np.median(axis) for axis in axes])
    return bool(np.mean([axis.min() < middle < axis.max() for axis in axes]) > 0.5)


def _lines_above(grid: Grid, gaps: list[Indices]) -> list[Sequence[str]]:
    """The lines in the same place above each block, counted from an empty row and from below."""
    from_top, from_below = [], []
    for gap in gaps:
        filled = gap[grid.filled[gap] > 0][-_MOST_HEADINGS:]
        lines = [grid.line(row) for row in filled]
        breaks = np.flatnonzero(np.diff(filled) > 1)
        from_top.append(lines[breaks[-1] + 1 :] if len(breaks) else lines)
        from_below.append(lines[::-1])
    return [*zip(*from_top, strict=False), *list(zip(*from_below, strict=False))[::-1]]


def _best_names(candidates: list[Sequence[str]], count: int) -> list[str]:
    """The texts that differ and look most like names. Of equals, the first."""

    def bare(text: str) -> str:
        return text.lstrip("".join(COMMENT_MARKS) + " ")

    def merit(texts: Sequence[str]) -> tuple[int, ...]:
        first, distinct = bare(texts[0]), len(set(texts))
        is_date = vocabulary.looks_like_date(first) or bool(re.search(r"\d:\d\d", first))
        is_heading = vocabulary.names_axis(first)
        is_plain = first == texts[0] and ":" not in first and "=" not in first
        return (
            distinct > 1,
            bool(_NAME_KEY.match(first)),
            not is_heading,
            not is_date,
            is_plain,
            distinct,
        )

    best = max(candidates, key=merit, default=())
    if len(set(best)) < 2:
        best = [""] * count
    names = (_NAME_KEY.sub("", bare(text)) for text in best)
    return [name or f"spectrum {number}" for number, name in enumerate(names, start=1)]


def _paired(grid: Grid) -> list[Part]:
    full = np.flatnonzero((grid.figures >= 0.9 * grid.figures.max()) & (grid.words == 0))
    if len(full) < _FEWEST_POINTS:
        return []
    top, used = int(full[0]), np.flatnonzero((grid.kinds[full[:50]] > EMPTY).any(axis=0))
    if len(used) % 2 or len(used) < 4:
        return []
    xs, ys, axes = used[::2], used[1::2], []
    for x, y in zip(xs, ys, strict=True):
        is_position = grid.kinds[top:, x] == NUMBER
        rows = slice(top, top + int(np.argmin(np.append(is_position, False))))
        axes.append(grid.numbers[rows, x])
        is_broken = np.isin(grid.kinds[rows, y], (ABSENT, CENSORED, TEXT)).any()
        if is_broken or len(axes[-1]) < _FEWEST_POINTS or not is_ordered(axes[-1]):
            return []
    end = top + max(map(len, axes))
    is_whole = np.count_nonzero(grid.kinds[top:end, xs] == NUMBER) == sum(map(len, axes))
    above = np.flatnonzero(grid.filled[:top] >= len(xs))[-_MOST_HEADINGS:]
    titles, units = (
        grid.row(above[-1], side) if len(above) else [""] * len(xs) for side in (xs, ys)
    )
    if full[-1] >= end or not is_whole or not _are_axes(axes, titles, grid.numbers[top:end, ys[0]]):
        return []
    headings = {
        int(row): [b or a for a, b in zip(grid.row(row, xs), grid.row(row, ys), strict=True)]
        for row in above
    }
    names = _best_names([*headings.values(), *(grid.row(row, xs) for row in above)], len(xs))
    others = {row: cells for row, cells in headings.items() if cells not in (names, units)}
    labels = pd.DataFrame(
        {f"row {r + 1}": label_values(cells) for r, cells in others.items() if len(set(cells)) > 1},
        index=range(len(xs)),
    )
    return [
        Part(
            values=grid.numbers[None, top : top + len(axis), ys[pair]],
            name=names[pair],
            keys=None if pair else grid.column(xs[0], top + np.arange(len(axis))),
            axis=axis,
            title=titles[pair],
            unit="" if units == names else units[pair],
            labels=labels.iloc[[pair]],
        )
        for pair, axis in enumerate(axes)
    ]


def _are_axes(axes: list[np.ndarray], titles: list[str], values: np.ndarray) -> bool:
    """Every other column of an ordinary table may be sorted, or be the date of the next."""
    if vocabulary.names_calendar(titles[0]) or is_dates(axes[0]) or not _overlap(axes):
        return False
    if all(map(vocabulary.names_axis, titles)):
        return True
    if all(np.array_equal(axis, axes[0]) for axis in axes):
        return not vocabulary.names_time(titles[0]) and is_regular(axes[0])
    stems = {title.rstrip("0123456789.") for title in titles}
    is_alike = len(stems) == 1 and not is_regular(values)
    return is_alike and all(len(axis) >= 20 and is_regular(axis) for axis in axes)
