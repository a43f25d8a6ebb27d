"""Delimited text: guess the dialect from a sample, then let Arrow parse block by block."""

import re
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np

from spca_core.errors import InputError
from spca_core.readers.grid import ABSENT, Floats, Grid, Indices, Kinds
from spca_core.readers.options import DELIMITERS, SPACES, WIDE_SPACES
from spca_core.readers.spelling import Spelling, guess_spelling, is_figure
from spca_core.readers.splitting import blocks, split_block, split_rows, unquote
from spca_core.readers.table import Job

_SEP_LINE = re.compile(rb'"?sep=([\t -~])"?[,;\t]*\n', re.IGNORECASE)
_SAMPLE_LINES = 60
_SAMPLE_LINE_BYTES = 600
_LONGEST_LINE = 2**28
_THREADS = 2


@dataclass(frozen=True)
class _Parsed:
    """One block's cells in reading order, and how many each of its rows has."""

    cells: Any
    lengths: Indices
    numbers: Floats
    kinds: Kinds


def read_delimited(text: bytes, job: Job, delimiter: str | None = None) -> Grid:
    """Split UTF-8 text into a grid. `delimiter` is the format's own, if it has one."""
    if declared := _SEP_LINE.match(text):
        # The line stays as an empty row, so that row numbers remain those of the file.
        delimiter, text = declared[1].decode(), text[declared.end() - 1 :]
    sample = _sample_lines(text)
    delimiter = job.options.delimiter or delimiter or guess_delimiter(sample)
    name = next((name for name, mark in DELIMITERS.items() if mark == delimiter), delimiter)
    job.use(delimiter=delimiter)
    job.notes.append(f"Read as text with the delimiter: {name}.")

    rows = [split_rows(line, delimiter)[0] for line in sample]
    spelling = guess_spelling(chain.from_iterable(rows), delimiter, job)
    _check_size(text, delimiter, job)
    with ThreadPoolExecutor(_THREADS) as pool:
        parts = list(pool.map(lambda run: _parse(text[run], delimiter, spelling), blocks(text)))
    spelling.report(job)
    return _join(parts, job)


def guess_delimiter(lines: list[str]) -> str:
    """The delimiter that leaves the most characters in cells that are numbers."""
    split = {mark: [split_rows(line, mark)[0] for line in lines] for mark in DELIMITERS.values()}
    scores = {mark: _characters_in_numbers(rows) for mark, rows in split.items()}
    explicit = max("\t;|,", key=lambda mark: (scores[mark], _evenness(split[mark])))
    # Spaces also free the numbers in titles and names, so they must win clearly.
    if scores[SPACES] <= 2 * scores[explicit]:
        return explicit
    is_tabular = _evenness(split[explicit]) >= max(0.9, _evenness(split[SPACES]))
    if is_tabular and (explicit != "," or not re.search(r"\d,\d+ +-?\d+,\d", lines[-1])):
        return explicit
    names_have_spaces = _evenness(split[WIDE_SPACES]) > _evenness(split[SPACES])
    if names_have_spaces and scores[WIDE_SPACES] > 0.7 * scores[SPACES]:
        return WIDE_SPACES
    return SPACES


def _characters_in_numbers(rows: list[list[str]]) -> int:
    return sum(len(cell.strip()) for row in rows if len(row) > 1 for cell in row if is_figure(cell))


def _evenness(rows: list[list[str]]) -> float:
    """The share of rows that have the commonest number of cells, one cell not counting."""
    lengths = Counter(len(row) for row in rows if len(row) > 1)
    return max(lengths.values(), default=0) / max(len(rows), 1)


def _sample_lines(text: bytes) -> list[str]:
    """The beginnings of lines from all over the file."""
    if len(text) < _SAMPLE_LINES * _SAMPLE_LINE_BYTES:
        lines = text.split(b"\n")
        lines = lines[:: 1 + len(lines) // (4 * _SAMPLE_LINES)]
    else:
        places = range(0, len(text), len(text) // _SAMPLE_LINES)
        starts = sorted({text.rfind(b"\n", 0, place) + 1 for place in places})
        lines = [text[start : start + 2 * _SAMPLE_LINE_BYTES].split(b"\n")[0] for start in starts]
    return [_shorten(line).decode(errors="ignore") for line in lines if line.strip()]


def _shorten(line: bytes) -> bytes:
    """Cut a long line between two cells, since half a number would mislead."""
    if len(line) <= _SAMPLE_LINE_BYTES:
        return line
    line = line[:_SAMPLE_LINE_BYTES]
    cuts = (line.rfind(mark) for mark in (b"\t", b";", b"|", b'",', b" ", b","))
    cut = next((cut for cut in cuts if cut > _SAMPLE_LINE_BYTES - 60), len(line))
    return line[: cut + line.startswith(b'",', cut)]


def _check_size(text: bytes, delimiter: str, job: Job) -> None:
    """Count the cells before making them. Each takes a byte, so most files need no count."""
    if len(text) <= job.limits.cells:
        return
    cells = 0
    for run in blocks(text):
        if run.stop - run.start > _LONGEST_LINE:
            raise InputError("A line of the file is too long for a table row. Check its line ends.")
        letters = np.frombuffer(text[run], np.uint8)
        if delimiter.isspace() and delimiter != "\t":
            ends = (letters[1:] <= ord(" ")) & (letters[:-1] > ord(" ")) | (letters[1:] == 10)
        else:
            ends = (letters == ord(delimiter)) | (letters == ord("\n"))
        cells += int(np.count_nonzero(ends)) + 1
    job.check_grid(cells)


def _parse(block: bytes, delimiter: str, spelling: Spelling) -> _Parsed:
    cells, lengths = split_block(block, delimiter)
    return _Parsed(cells, lengths, *spelling.parse(cells, _doubtful(cells, lengths)))


def _doubtful(cells: Any, lengths: Indices) -> Indices:
    """The cells of those leading columns that are text in the block's middle row."""
    starts, middle = np.cumsum(lengths) - lengths, len(lengths) // 2
    probe = cells.slice(starts[middle], min(lengths[middle], 20)).to_pylist()
    columns = np.flatnonzero([bool(cell) and not is_figure(cell) for cell in probe])
    return np.asarray((starts[:, None] + columns)[columns < lengths[:, None]])


def _join(parts: list[_Parsed], job: Job) -> Grid:
    lengths = np.concatenate([part.lengths for part in parts])
    shape = len(lengths), max(int(lengths.max()), 1)
    job.check_grid(shape[0] * shape[1])
    numbers, kinds = np.empty(shape), np.empty(shape, np.uint8)
    top = 0
    for part in parts:
        rows = slice(top, top := top + len(part.lengths))
        if len(part.kinds) == len(part.lengths) * shape[1]:
            numbers[rows].ravel()[:], kinds[rows].ravel()[:] = part.numbers, part.kinds
        else:
            present = np.arange(shape[1]) < part.lengths[:, None]
            numbers[rows], kinds[rows] = np.nan, ABSENT
            numbers[rows][present], kinds[rows][present] = part.numbers, part.kinds
    return Grid(numbers, kinds, _Speller([part.cells for part in parts], lengths))


class _Speller:
    """Finds a cell's text among the blocks."""

    def __init__(self, cells: list[Any], lengths: Indices) -> None:
        self._cells, self._lengths = cells, lengths
        self._row_starts = np.cumsum(lengths) - lengths
        self._block_starts = np.cumsum([0, *map(len, cells)])

    def __call__(self, rows: Indices, columns: Indices) -> list[str]:
        present = np.flatnonzero(columns < self._lengths[rows])
        places = self._row_starts[rows[present]] + columns[present]
        order = np.argsort(places, kind="stable")
        present, places = present[order], places[order]
        bounds = np.searchsorted(places, self._block_starts)
        texts = np.full(len(rows), "", dtype=object)
        for part in np.flatnonzero(np.diff(bounds)):
            run = slice(bounds[part], bounds[part + 1])
            found = self._cells[part].take(places[run] - self._block_starts[part])
            texts[present[run]] = unquote(found)
        return list(texts.tolist())
