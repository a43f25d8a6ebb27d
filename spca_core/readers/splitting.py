"""Lines of delimited text become cells."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from spca_core.readers.grid import Indices
from spca_core.readers.options import SPACES, WIDE_SPACES
from spca_core.readers.spelling import edges

_BLOCK = 2**20
_MOST_LINES_IN_A_CELL = 50
# In aligned columns a minus sign may take up one of the two spaces.
_WIDE_GAP = re.compile(r"\s{2,}|\t| (?=-\.?\d)")


def blocks(text: bytes) -> Iterator[slice]:
    """Runs of whole lines, about a megabyte each, that do not end inside quotes."""
    start, last = 0, len(text) - text.endswith(b"\n")
    while start <= last:
        stop = end = _line_end(text, start + _BLOCK, last)
        quotes = text.count(b'"', start, stop) if text.find(b'"', start, stop) >= 0 else 0
        for _ in range(_MOST_LINES_IN_A_CELL):
            if quotes % 2 == 0:
                stop = end
                break
            previous, end = end, _line_end(text, end + 1, last)
            quotes += text.count(b'"', previous, end)
        yield slice(start, stop)
        start = stop + 1


def split_block(block: bytes, delimiter: str) -> tuple[Any, Indices]:
    """All cells as one Arrow array, and how many each row has. Simple quotes stay on."""
    if delimiter != WIDE_SPACES:
        lines = pc.split_pattern(pa.array([block], pa.string()), "\n").flatten()
        if delimiter == SPACES:
            rows = pc.ascii_split_whitespace(pc.ascii_trim_whitespace(lines))
        else:
            rows = pc.split_pattern(lines, delimiter)
        cells = rows.flatten()
        if b'"' not in block or block.count(b'"') == 2 * _count_quoted(cells):
            return cells, np.diff(rows.offsets.to_numpy()).astype(np.intp)
    split = split_rows(block.decode(), delimiter)
    cells = pa.array(list(chain.from_iterable(split)), pa.string())
    return cells, np.array([len(row) for row in split], dtype=np.intp)


def split_rows(text: str, delimiter: str) -> list[list[str]]:
    """The careful way: quotes may hold delimiters and line ends."""
    if delimiter == WIDE_SPACES:
        return [_WIDE_GAP.split(line.strip()) for line in text.split("\n")]
    if delimiter == SPACES:
        text = "\n".join(line.strip() for line in text.replace("\t", " ").split("\n"))
    try:
        rows = _read_csv(text, delimiter)
        if text.count("\n") < len(rows) or not _swallowed_rows(rows, delimiter):
            return rows
    except csv.Error:
        pass
    # A stray quote, as in 5" or a ditto mark, must not swallow the lines after it.
    return [_split_line(line, delimiter) for line in text.split("\n")]


def unquote(cells: Any) -> list[str]:
    cells = pc.utf8_trim_whitespace(cells)
    first, last, lengths = edges(cells)
    is_quoted = (first == last) & np.isin(first, list(b"\"'")) & (lengths > 1)
    if is_quoted.any():
        inner = pc.utf8_trim_whitespace(pc.utf8_slice_codeunits(cells, 1, -1))
        cells = pc.if_else(is_quoted, inner, cells)
    return list(cells.to_numpy(zero_copy_only=False).tolist())


def _read_csv(text: str, delimiter: str) -> list[list[str]]:
    lines = io.StringIO(text + "\n", newline="\n")
    return list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True))


def _swallowed_rows(rows: list[list[str]], delimiter: str) -> bool:
    """Whether a cell of several lines holds as many delimiters as a whole row."""
    width = max(map(len, rows))
    return delimiter != SPACES and any(
        "\n" in cell and cell.count(delimiter) >= max(2, width - 1) and re.search(r"\d\n", cell)
        for cell in chain.from_iterable(rows)
    )


def _split_line(line: str, delimiter: str) -> list[str]:
    # R escapes a quote with a backslash, and aligned files pad after the closing quote.
    tidied = re.sub(rf'" +(?={re.escape(delimiter)}|$)', '"', line.replace('\\"', '""'))
    for attempt in (line, tidied):
        try:
            return _read_csv(attempt, delimiter)[0]
        except csv.Error:
            continue
    return line.split(None if delimiter == SPACES else delimiter)


def _count_quoted(cells: Any) -> int:
    first, last, lengths = edges(cells)
    return int(np.count_nonzero((first == ord('"')) & (last == ord('"')) & (lengths > 1)))


def _line_end(text: bytes, position: int, last: int) -> int:
    end = text.find(b"\n", position, last)
    return last if end < 0 else end
