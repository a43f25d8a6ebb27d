"""Delimited text: guess the dialect from a sample, then parse block by block on two threads."""

import re
from concurrent.futures import ThreadPoolExecutor
from itertools import repeat

import numpy as np

from spca_core.errors import InputError
from spca_core.readers.formats.dialect import guess_delimiter, sample_lines, split_lines
from spca_core.readers.formats.splitting import blocks, split_block
from spca_core.readers.grid import ABSENT, Floats, Grid, Indices, Kinds
from spca_core.readers.number_format import NumberFormat, guess_number_format, is_figure
from spca_core.readers.options import DELIMITERS, SPACES, WIDE_SPACES
from spca_core.readers.spans import TextSpans
from spca_core.readers.table import Job

_SEP_LINE = re.compile(rb'"?sep=([\t !#-~])"?[,;\t]*\n', re.IGNORECASE)
# Text copied from a web page is aligned with no-break spaces. Between digits they group thousands.
_NO_BREAK = re.compile(rb"(?<!\d)\xc2\xa0|\xc2\xa0(?!\d{3}\b)")
_LONGEST_LINE = 2**27
_LONGEST_PRINT = 2**20
_THREADS = 2

Block = tuple[TextSpans, Indices]


def read_delimited(text: bytes, job: Job, delimiter: str | None = None) -> Grid:
    """Split decoded text into a grid. `delimiter` is the format's own, if it has one."""
    if declared := _SEP_LINE.match(text):
        # The line stays as an empty row, so that row numbers remain those of the file.
        delimiter, text = declared[1].decode(), text[declared.end() - 1 :]
    sample = sample_lines(text)
    delimiter = job.options.delimiter or delimiter or guess_delimiter(sample)
    name = next((name for name, mark in DELIMITERS.items() if mark == delimiter), delimiter)
    job.use(delimiter=delimiter)
    job.notes.append(f"Read as text with the delimiter: {name}.")

    if delimiter in (SPACES, WIDE_SPACES) and len(text) < _LONGEST_PRINT:
        text = _unwrapped(_NO_BREAK.sub(b" ", text), job)
    _check_size(text, delimiter, job)
    with ThreadPoolExecutor(_THREADS) as pool:
        splitting = pool.map(split_block, repeat(text), blocks(text), repeat(delimiter))
        cells = (cell for row in split_lines(sample, delimiter) for cell in enumerate(row))
        number_format = guess_number_format(cells, delimiter, job)
        parts = list(splitting)
        lengths = np.concatenate([lengths for _, lengths in parts])
        shape = len(lengths), max(int(lengths.max()), 1)
        job.check_grid(*shape)
        numbers, kinds = np.empty(shape), np.empty(shape, np.uint8)
        cuts = np.cumsum([len(lengths) for _, lengths in parts[:-1]], dtype=np.intp)
        targets = np.split(numbers, cuts), np.split(kinds, cuts)
        list(pool.map(_parse_into, *targets, parts, repeat(number_format)))
    number_format.report(job)
    return Grid(numbers, kinds, _CellTexts([cells for cells, _ in parts], lengths))


def _unwrapped(text: bytes, job: Job) -> bytes:
    """A console prints a wide table in pieces: an indented header, and the same rows again."""
    before, *pieces = re.split(rb"(?m)^(?=[ \t]+[^\s\d.-])", text)
    if len(pieces) < 2:
        return text
    heads: list[bytes] = []
    rows: dict[bytes, list[bytes]] = {}
    for piece in pieces:
        head, *lines = piece.split(b"\n")
        found = {cells[0]: cells[1:] for line in lines if len(cells := line.split()) > 1}
        is_more = not heads or (found.keys() <= rows.keys() and not set(head.split()) & {*heads})
        if not (found and is_more) or any(len(rows.get(n, heads)) != len(heads) for n in found):
            return text
        heads += head.split()
        rows |= {name: rows.get(name, []) + cells for name, cells in found.items()}
    job.notes.append(f"Joined {len(pieces)} printed pieces of one table side by side.")
    lines = [b"  ".join([name, *cells]) for name, cells in {b"": heads, **rows}.items()]
    return before + b"\n".join(lines) + b"\n"


def _check_size(text: bytes, delimiter: str, job: Job) -> None:
    """Count rows and cells before making them. A small file cannot hold too many."""
    if len(text) <= job.limits.cells // 2:
        return
    height = cells = 0
    for run in blocks(text):
        if run.stop - run.start > _LONGEST_LINE:
            raise InputError("A line of the file is too long for a table row. Check its line ends.")
        letters = np.frombuffer(text, np.uint8)[run.start : run.stop + 1]
        is_line_end = letters == ord("\n")
        if delimiter in (SPACES, WIDE_SPACES):
            is_end = np.diff(letters <= ord(" "), prepend=True) & (letters <= ord(" "))
        else:
            is_end = letters == ord(delimiter)
        height += int(np.count_nonzero(is_line_end))
        cells += int(np.count_nonzero(is_end | is_line_end))
    job.check_grid(height, cells // height)


def _parse_into(numbers: Floats, kinds: Kinds, block: Block, number_format: NumberFormat) -> None:
    cells, lengths = block
    if len(cells) == kinds.size:
        numbers.ravel()[:], kinds.ravel()[:] = number_format.parse(cells, _doubtful(cells, lengths))
        return
    numbers[:], kinds[:] = np.nan, ABSENT
    if len(cells):
        present = np.arange(kinds.shape[1]) < lengths[:, None]
        numbers[present], kinds[present] = number_format.parse(cells, _doubtful(cells, lengths))


def _doubtful(cells: TextSpans, lengths: Indices) -> Indices:
    """The cells of those leading columns that hold dates or the like in the block's middle row."""
    starts, middle = np.cumsum(lengths) - lengths, len(lengths) // 2
    spans = cells.spans[starts[middle] :][: min(lengths[middle], 8)].tolist()
    probes = [cells.letters[start:stop].tobytes().decode() for start, stop in spans]
    columns = np.flatnonzero([cell[:1].isdigit() and not is_figure(cell) for cell in probes])
    return np.asarray((starts[:, None] + columns)[columns < lengths[:, None]])


class _CellTexts:
    """Finds a cell's text among the blocks."""

    def __init__(self, cells: list[TextSpans], lengths: Indices) -> None:
        self._cells, self._lengths = cells, lengths
        self._row_starts = np.cumsum(lengths) - lengths
        self._block_starts = np.cumsum([0, *map(len, cells)])

    def __call__(self, rows: Indices, columns: Indices) -> list[str]:
        """The cells must be asked for in reading order."""
        is_present = columns < self._lengths[rows]
        places = (self._row_starts[rows] + columns)[is_present]
        bounds = np.searchsorted(places, self._block_starts)
        found: list[str] = []
        for part in np.flatnonzero(np.diff(bounds)):
            indices = places[bounds[part] : bounds[part + 1]] - self._block_starts[part]
            found += self._cells[part].take(indices).texts()
        if is_present.all():
            return found
        remaining = iter(found)
        return [next(remaining) if present else "" for present in is_present]
