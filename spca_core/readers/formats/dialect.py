"""Guess the delimiter from a sample of lines."""

import re
from collections import Counter

from spca_core.readers.formats.splitting import split_rows
from spca_core.readers.number_format import is_figure
from spca_core.readers.options import SPACES, WIDE_SPACES

Rows = list[list[str]]

_MARKS = "\t;|,"
_LINES = 40
_LINE_BYTES = 240
_SMALL_FILE = 20_000


def sample_lines(text: bytes) -> list[bytes]:
    """Lines from all over the file."""
    if len(text) < _SMALL_FILE:
        lines = text.split(b"\n")
        lines = lines[:: 1 + len(lines) // 200]
    else:
        places = range(0, len(text), len(text) // _LINES)
        starts = sorted({text.rfind(b"\n", 0, place) + 1 for place in places})
        lines = [text[start : min(text.find(b"\n", start), start + 2**20)] for start in starts]
    return [line for line in lines if line and not line.isspace()]


def _shorten(line: bytes) -> bytes:
    """Keep some numbers past any long descriptions, and cut between two cells."""
    numbers = re.search(rb"[-\d.,;|\t \"eE]{30}", line[: 20 * _LINE_BYTES])
    length = _LINE_BYTES + (numbers.start() if numbers else 0)
    if len(line) <= length:
        return line
    line = line[:length]
    cuts = (line.rfind(mark) for mark in (b"\t", b";", b"|", b'",', b" ", b","))
    cut = next((cut for cut in cuts if cut > length - 60), length)
    return line[: cut + line.startswith(b'",', cut)]


def split_lines(lines: list[bytes], delimiter: str) -> Rows:
    """The first cells of each line."""
    return [split_rows(_shorten(line).decode(errors="ignore"), delimiter)[0] for line in lines]


def guess_delimiter(lines: list[bytes]) -> str:
    steady = next((mark for mark in _MARKS if _is_steady(lines, mark.encode())), None)
    return steady or _best_for_numbers([_shorten(line) for line in lines])


def _is_steady(lines: list[bytes], mark: bytes) -> bool:
    """Whether nearly every line has the mark equally often, and ends in two numbers by it.

    That holds whatever comes before them, such as lists of positions with their own separator.
    """
    endings = (line[-100:].decode(errors="ignore").split(mark.decode())[1:][-2:] for line in lines)
    if sum(len(cells) == 2 and all(map(is_figure, cells)) for cells in endings) < 0.6 * len(lines):
        return False
    counts = Counter(line.count(mark) for line in lines)
    return max(counts.values(), default=0) > 0.8 * len(lines)


def _best_for_numbers(lines: list[bytes]) -> str:
    """The delimiter that leaves the most characters in cells that are numbers."""
    text = b"\n".join(lines).decode(errors="ignore")
    splits = {mark: split_lines(lines, mark) for mark in _MARKS if mark in text} or {",": []}
    scores = {mark: _characters_in_numbers(rows) for mark, rows in splits.items()}
    # Lists inside cells free numbers too, but differ in length from row to row.
    mark = max(splits, key=lambda m: (scores[m] * _evenness(splits[m]) ** 2, _evenness(splits[m])))
    if " " not in text:
        return mark
    spaced = split_lines(lines, SPACES)
    score = _characters_in_numbers(spaced)
    # Spaces also free the numbers in titles and names, so they must win clearly.
    wins_by_numbers = score > 2 * scores[mark]
    wins_by_shape = not scores[mark] and _evenness(splits[mark]) < 0.5 < _evenness(spaced)
    is_tabular = _evenness(splits[mark]) >= max(0.9, _evenness(spaced))
    if not (wins_by_numbers or wins_by_shape) or (is_tabular and not _cuts_numbers(splits[mark])):
        return mark
    aligned = split_lines(lines, WIDE_SPACES)
    names_have_spaces = _evenness(aligned) > _evenness(spaced)
    if names_have_spaces and _characters_in_numbers(aligned) > 0.7 * score:
        return WIDE_SPACES
    return SPACES


def _characters_in_numbers(rows: Rows) -> int:
    return sum(len(cell.strip()) for row in rows if len(row) > 1 for cell in row if is_figure(cell))


def _evenness(rows: Rows) -> float:
    """The share of rows that have the commonest number of cells, one cell not counting."""
    lengths = Counter(len(row) for row in rows if len(row) > 1)
    return max(lengths.values(), default=0) / max(len(rows), 1)


def _cuts_numbers(rows: Rows) -> bool:
    """Whether cells hold the halves of two numbers, as when "1,5 2,5" is cut at its commas."""
    cut = sum(any(re.search(r'\d"? +"?[-+]?\d', cell) for cell in row[1:]) for row in rows)
    return cut > len(rows) / 2
