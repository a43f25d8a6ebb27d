"""Lines of delimited text become cells.

The csv module takes over wherever quotes do more than wrap a cell, but on plain numbers it is
slower than all our reading. Arrow and pandas want rows of one length, which titles and footers are
not (test_titles_and_footers_are_why_no_csv_library_splits_the_text), and are several times slower
on a wide table (tests/benchmarks/layouts.py).
"""

import csv
import io
import re
from collections.abc import Iterator
from itertools import chain

import numpy as np

from spca_core.readers.grid import Indices
from spca_core.readers.options import SPACES, WIDE_SPACES
from spca_core.readers.spans import Bytes, TextSpans

_BLOCK = 2**20
_MOST_LINES_IN_A_CELL = 50
# In aligned columns a minus sign may take up one of the two spaces.
_WIDE_GAP = re.compile(r"\s{2,}|\t| (?=-\.?\d)")


def blocks(text: bytes) -> Iterator[slice]:
    """Runs of whole lines, about a megabyte each, that do not end inside quotes.

    The text ends with a line end. A run stops just before the one that ends its last line.
    """
    start, last = 0, len(text) - 1
    while start <= last:
        stop = end = _line_end(text, start + _BLOCK, last)
        quotes = _count_quotes(text, start, stop)
        for _ in range(_MOST_LINES_IN_A_CELL):
            if quotes % 2 == 0:
                stop = end
                break
            previous, end = end, _line_end(text, end + 1, last)
            quotes += _count_quotes(text, previous, end)
        yield slice(start, stop)
        start = stop + 1


def split_block(text: bytes, run: slice, delimiter: str) -> tuple[TextSpans, Indices]:
    """The cells of one block in reading order, and how many each row has."""
    if delimiter != WIDE_SPACES:
        letters = np.frombuffer(text, np.uint8)[run.start : run.stop + 1]
        if delimiter == SPACES:
            cells, lengths = _split_at_spaces(letters)
        else:
            cells, lengths = _split_at(letters, delimiter)
            if _holds(text, run, b" ") or (delimiter != "\t" and _holds(text, run, b"\t")):
                cells.trim()
        # That split stands unless some quote does more than wrap a cell.
        quotes = _count_quotes(text, run.start, run.stop)
        if not quotes or quotes == 2 * cells.unwrap('"'):
            return cells, lengths
    rows = split_rows(text[run].decode(), delimiter)
    cells = TextSpans.of(list(chain.from_iterable(rows)))
    cells.trim()
    return cells, np.array([len(row) for row in rows], dtype=np.intp)


def _split_at(letters: Bytes, delimiter: str) -> tuple[TextSpans, Indices]:
    is_line_end = letters == ord("\n")
    stops = np.flatnonzero(is_line_end | (letters == ord(delimiter)))
    width, remainder = divmod(len(stops), int(np.count_nonzero(is_line_end)))
    if not remainder and is_line_end[stops[width - 1 :: width]].all():
        return TextSpans.ending_at(letters, stops), np.full(len(stops) // width, width)
    row_stops = np.flatnonzero(is_line_end[stops]) + 1
    return TextSpans.ending_at(letters, stops), np.diff(row_stops, prepend=0)


def _split_at_spaces(letters: Bytes) -> tuple[TextSpans, Indices]:
    edges = np.flatnonzero(np.diff(letters > ord(" "), prepend=False))
    row_stops = np.searchsorted(edges[::2], np.flatnonzero(letters == ord("\n")))
    return TextSpans(letters, edges.astype(np.int32).reshape(-1, 2)), np.diff(row_stops, prepend=0)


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
    if delimiter == SPACES:
        return line.split()
    # GEO wraps cells in quotes without doubling those inside: only one before a delimiter closes.
    mark = re.escape(delimiter)
    cells = re.findall(rf'(?:"((?:(?!{mark}").)*?)"|([^{mark}]*)){mark}', line + delimiter)
    return [wrapped or bare for wrapped, bare in cells]


def _count_quotes(text: bytes, start: int, stop: int) -> int:
    if text.find(b'"', start, stop) < 0:
        return 0
    return int(np.count_nonzero(np.frombuffer(text, np.uint8)[start:stop] == ord('"')))


def _holds(text: bytes, run: slice, letter: bytes) -> bool:
    return text.find(letter, run.start, run.stop) >= 0


def _line_end(text: bytes, position: int, last: int) -> int:
    end = text.find(b"\n", position, last)
    return last if end < 0 else end
