"""Guess the delimiter from a sample of lines."""

import re
from collections import Counter

from spca_core.readers.formats.splitting import split_rows
from spca_core.readers.options import SPACES, WIDE_SPACES
from spca_core.readers.spelling import is_figure

Rows = list[list[str]]

_LINES = 40
_LINE_BYTES = 240
_SMALL_FILE = 20_000


def sample_lines(text: bytes) -> list[str]:
    """The beginnings of lines from all over the file."""
    if len(text) < _SMALL_FILE:
        lines = text.split(b"\n")
        lines = lines[:: 1 + len(lines) // 200]
    else:
        places = range(0, len(text), len(text) // _LINES)
        starts = sorted({text.rfind(b"\n", 0, place) + 1 for place in places})
        lines = [text[start : start + 20 * _LINE_BYTES].split(b"\n")[0] for start in starts]
    return [_shorten(line).decode(errors="ignore") for line in lines if line.strip()]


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


def split_lines(lines: list[str], delimiter: str) -> Rows:
    return [split_rows(line, delimiter)[0] for line in lines]


def guess_delimiter(lines: list[str]) -> str:
    """The delimiter that leaves the most characters in cells that are numbers."""
    text = "\n".join(lines)
    splits = {mark: split_lines(lines, mark) for mark in "\t;|," if mark in text} or {",": []}
    scores = {mark: _characters_in_numbers(rows) for mark, rows in splits.items()}
    mark = max(splits, key=lambda mark: (scores[mark], _evenness(splits[mark])))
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
    cut = sum(any(re.search(r"\d +[-+]?\d", cell) for cell in row[1:]) for row in rows)
    return cut > len(rows) / 2
