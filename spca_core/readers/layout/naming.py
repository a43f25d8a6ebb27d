"""The header's text, and how options refer to a table's columns and rows."""

import re
from collections.abc import Sequence

import numpy as np

from spca_core.errors import InputError
from spca_core.readers import vocabulary
from spca_core.readers.layout.blocks import names_quantity
from spca_core.readers.layout.extent import Extent
from spca_core.readers.layout.header import find_stepped_header
from spca_core.readers.layout.rows import numeric_columns
from spca_core.readers.margins import unique_names
from spca_core.readers.wording import listed, quoted


def choose_header_row(extent: Extent) -> int | None:
    """Of several header rows, the first whose names all differ, or nearly."""
    head = extent.head[:100].tolist()
    if len(head) < 2:
        return head[0] if head else None
    numeric = numeric_columns(extent.grid, extent.rows, extent.columns)
    cells = [extent.grid.row(row, numeric) for row in head]
    counts = [len(set(row) - {""}) * (2 * row.count("") < len(row)) for row in cells]
    apt = [row for row, count in zip(head, counts, strict=True) if count >= 0.9 * max(counts)]
    is_stepped = head[-1] in find_stepped_header(extent.grid) and 2 * counts[-1] > max(counts)
    return int(head[-1] if is_stepped else apt[0])


def read_header(extent: Extent, row: int | None) -> list[str]:
    """The name of each column of the grid; empty where there is none."""
    grid = extent.grid
    if row is None:
        return [""] * grid.width
    header = grid.row(row, np.arange(grid.width))
    # The leading columns may have their headings in another header row. What stands first in
    # that row, though, is usually the row's own name.
    leading = extent.columns[:30]
    for other in extent.head[extent.head != row][:10]:
        for column, cell in zip(leading, grid.row(other, leading), strict=True):
            is_heading = vocabulary.names_key(cell) or vocabulary.names_axis(cell)
            if not header[column] and (column != leading[0] or is_heading):
                header[column] = cell
    if not _title_blocks(extent, row, header):
        _join_levels(extent, header)
    header[0] = re.sub(r"^(#+|//|%(?= ))\s*(?=\S)", "", header[0])
    return ["" if re.fullmatch(r"Unnamed: \d+", name) else name for name in header]


def _title_blocks(extent: Extent, row: int, header: list[str]) -> bool:
    """Put a title such as "Raw abundance", which spans a block of samples, before their names."""
    if row == extent.head[0]:
        return False
    titles = extent.grid.row(extent.head[0], np.arange(extent.grid.width))
    starts = [column for column, title in enumerate(titles) if title and names_quantity(title)]
    if not 1 < len(starts) < len(titles) / 2:
        return False
    length = starts[1] - starts[0]
    samples = header[starts[0] : starts[1]]
    starts = [start for start in starts if header[start : start + length] == samples]
    for start in starts if len(starts) > 1 else ():
        header[start : start + length] = [f"{titles[start]} {sample}" for sample in samples]
    return len(starts) > 1


def _join_levels(extent: Extent, header: list[str]) -> None:
    """Where no header row tells the columns apart but all together do, use "Close AAPL"."""
    if not 1 < len(extent.head) <= 4:
        return
    numeric = numeric_columns(extent.grid, extent.rows, extent.columns)
    levels = [extent.grid.row(row, numeric) for row in extent.head]
    levels[:-1] = map(_filled_from_the_left, levels[:-1])
    joined = [" ".join(filter(None, cells)) for cells in zip(*levels, strict=True)]
    if max(len(set(level)) for level in levels) < 0.6 * len(set(joined)):
        for column, name in zip(numeric, joined, strict=True):
            header[column] = name


def _filled_from_the_left(cells: list[str]) -> list[str]:
    """A merged cell holds its title once."""
    title = ""
    return [title := cell or title for cell in cells]


def column_references(extent: Extent, header: list[str]) -> dict[int, str]:
    columns = extent.columns.tolist()
    names = unique_names(header[column] or f"column {column + 1}" for column in columns)
    return dict(zip(columns, names, strict=True))


def find_columns(names: Sequence[str] | None, references: dict[int, str]) -> list[int]:
    """The columns that an option names. A column without any cell is passed over."""
    by_name = {name: column for column, name in references.items()} if names else {}
    found = [by_name.get(name, _numbered(name, "(?:column )?")) for name in names or ()]
    for name, column in zip(names or (), found, strict=True):
        if not 0 <= column <= max(references):
            raise InputError(
                f"The file has no column {quoted(name)}. Its columns are {listed(list(by_name))}; "
                '"column 2" means the second.'
            )
    return [column for column in found if column in references]


def find_rows(names: Sequence[str] | None, extent: Extent) -> list[int]:
    """The rows that an option names, by one of their first cells or by their number."""
    if not names:
        return []
    rows = np.concatenate([extent.head, extent.rows])
    by_name: dict[str, int] = {}
    for column in extent.columns[:3][::-1]:
        by_name |= zip(extent.grid.column(column, rows)[::-1], rows[::-1].tolist(), strict=True)
    found = [by_name.get(name, _numbered(name, "row ")) for name in names]
    for name, row in zip(names, found, strict=True):
        if row not in rows:
            raise InputError(
                f"The table has no row {quoted(name)}. Give the name in its first column, or its "
                'number in the file, as in "row 3".'
            )
    return [row for row in found if row not in extent.head]


def _numbered(name: str, noun: str) -> int:
    """The index that "column 3" or "row 3" stands for, or -1."""
    match = re.fullmatch(rf"{noun}([0-9]{{1,9}})", name)
    return int(match[1]) - 1 if match else -1
