"""Where the titles end and the footer begins, and what interrupts a table in between."""

import re
from itertools import pairwise

import numpy as np

from spca_core.readers import vocabulary
from spca_core.readers.grid import EMPTY, NUMBER, TEXT, Grid, Indices, Mask, spread
from spca_core.readers.layout.body import Body
from spca_core.readers.layout.header import (
    is_header_of_numbers,
    is_header_of_words,
    is_title_over,
    spans_repeats,
)

_FARTHEST = 2000  # Rows searched one by one at either end.
_LONGEST_FOOTER = 12
_REMARK = re.compile(r"(?i)\W*(end|eof|total|source|note)\b|.*:|\w+_end$")


def find_top(body: Body, start: int, comments: Mask, *, splits_sentences: bool) -> int:
    """The first row of the header, or of the data if there is none."""
    grid = body.grid
    above = range(body.first - 1, start - 1, -1)[:_FARTHEST]
    top = _nearest_header(body, above, comments)
    has_rows_above = top is not None and grid.figures[top + 1 : body.first].any()
    if not has_rows_above and is_header_of_numbers(body, body.first):
        top = body.first
    if top is None:
        top = body.first
        for row in above:  # Rows with many gaps are data too.
            if not (grid.figures[row] and body.fits(row)) or comments[row]:
                break
            top = row
        return top
    return _top_of_header(body, top, start, comments, splits_sentences)


def _top_of_header(body: Body, top: int, start: int, comments: Mask, splits_sentences: bool) -> int:
    """Climb from the header row nearest the numbers over those that belong with it."""
    grid = body.grid
    for row in range(top - 1, start - 1, -1)[:_FARTHEST]:
        if not grid.filled[row] and row > start and grid.words[row - 1] == grid.words[top] > 4:
            continue  # An empty row between two header rows.
        is_full = grid.lengths[row] == grid.filled[row] == body.length > 3
        if comments[top] and is_full and not splits_sentences and is_header_of_words(body, row):
            top = row  # A comment right under the header gives the columns' types or classes.
            continue
        if comments[top] or comments[row] or not grid.filled[row]:
            break
        if row + 1 == top and not splits_sentences and spans_repeats(body, row):
            return row
        if not is_header_of_words(body, row):
            if top == body.first or not (grid.figures[row] > 1 and body.fits(row)):
                break
        elif (
            top != body.first and is_title_over(body, row, top, splits_sentences=splits_sentences)
        ) or (top == body.first and (splits_sentences or grid.reach([row]) < body.width)):
            break
        else:
            top = row
    return top


def _nearest_header(body: Body, above: range, comments: Mask) -> int | None:
    """Climb over blank rows, rows with many gaps, comments and a subheading."""
    grid = body.grid
    for row in above:
        if not grid.filled[row] or is_rule(grid, row):
            continue
        if is_header_of_words(body, row):
            # Numbers with a stray word, under a header, are the first row of data.
            has_stray = (grid.figures[row] and not body.is_wordy(row)) or body.shares_a_label(row)
            is_headed = row - 1 in above and grid.lengths[row - 1] == grid.lengths[row]
            if has_stray and is_headed and body.is_wordy(row - 1):
                continue
            # Labels before an empty last cell look like R's short header, but for the one above.
            is_valueless = not body.words_in(row) and grid.lengths[row] == body.length
            if is_valueless and any(body.is_wordy(other) for other in range(above[-1], row)[-50:]):
                continue
            return row
        is_subheading = grid.filled[row] == 1 and len(body.columns) > 2 and row == above[0]
        has_stray = body.words_in(row) == 1 and grid.lengths[row] == body.length
        has_stray = has_stray and row - 1 in above and is_header_of_words(body, row - 1)
        if not (body.fits(row) or comments[row] or is_subheading or has_stray):
            break
    return None


def is_rule(grid: Grid, row: int) -> bool:
    """A line drawn with dashes, as under the header of a Markdown table."""
    return re.fullmatch(r"[-=_+:| ]*[-=_]{3}[-=_+:| ]*", grid.line(row)[:200]) is not None


def find_bottom(body: Body, stop: int, comments: Mask) -> int:
    """The row after the table's last."""
    grid, data = body.grid, body.data
    if (footer := _set_off_footer(body)) is not None:
        return footer
    bottom = int(data[-1]) + 1
    for row in range(bottom, stop)[:_FARTHEST]:
        is_label_row = body.is_wordy(row) and grid.lengths[row] == body.length
        is_label_row &= grid.filled[row] >= 0.9 * len(body.columns) and len(body.columns) > 3
        if comments[row] or not (is_label_row or _is_row_without_values(body, row)):
            break
        bottom = row + 1
    if bottom > data[-1] + 1:
        return bottom
    last = len(data) - 1
    while last > max(1, len(data) - 50) and _is_footer(body, data[last], data[last - 1]):
        last -= 1
    return int(data[last]) + 1


def _set_off_footer(body: Body) -> int | None:
    """Where a few last rows begin that follow an empty row, and hold some summary or limit."""
    last = body.data[-_LONGEST_FOOTER - 1 :].tolist()
    for above, row in reversed(list(pairwise(last))):
        if not body.grid.filled[above + 1 : row].all():
            names = [body.name(other) for other in last if other >= row]
            hits = sum(vocabulary.names_quality(n) or vocabulary.names_summary(n) for n in names)
            is_footer = 3 * hits >= len(names) and 2 * len(names) < len(body.data)
            return above + 1 if is_footer else None
    return None


def _is_row_without_values(body: Body, row: int) -> bool:
    """A name with empty cells, or a row cut short after its labels, as opposed to a remark."""
    grid, first = body.grid, body.columns[0]
    if body.words_in(row) or grid.kinds[row, first] != TEXT:
        return False
    if grid.lengths[row] < body.length and grid.filled[row] == 1:
        return False
    name, others = body.name(row), grid.column(first, body.sample[-30:])
    most_spaces = max(other.count(" ") for other in others)
    return not _REMARK.match(name) and name.count(" ") <= most_spaces


def _is_footer(body: Body, row: int, above: int) -> bool:
    """Totals, the counters that HTSeq appends, and remarks that hold a number."""
    grid, name = body.grid, body.name(row)
    if name.startswith("__") or (vocabulary.names_summary(name) and len(name) > 3):
        return True
    if vocabulary.names_extreme(name) or vocabulary.names_summary(name):
        # MAX is also a gene and SD a state, so these count only among other summaries.
        nearby = grid.column(body.columns[0], body.data[-8:])
        is_among_summaries = any(vocabulary.names_summary(other) for other in set(nearby) - {name})
        return is_among_summaries or name.lower() in ("sum", "avg")
    if grid.figures[row] > len(body.numeric) / 2 or not grid.words[row]:
        return False
    is_ragged = grid.lengths[row] != body.length
    is_set_off = is_ragged and row > above + 1
    starts_with_word = grid.kinds[row, body.numeric[0]] == TEXT
    is_out_of_place = is_ragged or (body.numeric[0] == body.columns[0] and len(body.numeric) > 2)
    return bool(is_set_off or (starts_with_word and is_out_of_place) or name.endswith(":"))


def find_interruptions(body: Body, head: Indices, rows: Indices) -> Indices:
    """Subheadings, the header where it is repeated, and what hangs under the header."""
    grid, first = body.grid, body.columns[0]
    lone = rows[grid.filled[rows] == 1]
    lone = lone[grid.kinds[lone, first] == TEXT]
    rows_have_no_names = body.numeric[0] == first and len(body.numeric) > 1
    is_set_off = (grid.filled[lone - 1] == 0) | (grid.lengths[lone] < body.length)
    found = lone[is_set_off | rows_have_no_names].tolist()
    if len(head) and len(rows):
        found += [rows[0]] * _hangs_under_header(body, rows[0], len(head))
        found += _repeats_of(body, head[0], rows)
    return np.unique(np.array(found, dtype=np.intp))


def _hangs_under_header(body: Body, row: int, header_rows: int) -> bool:
    """A rule, dashes for units, or the row that pandas gives the name of the index."""
    kinds = body.grid.kinds[row]
    if (kinds == NUMBER).any() or body.words_in(row):
        return is_rule(body.grid, row)
    has_names = body.numeric[0] != body.columns[0] or not body.grid.line(row).strip("- ")
    lacks_name = kinds[body.columns[0]] == EMPTY and has_names
    names_index = header_rows > 1 and body.grid.filled[row] == 1
    return bool(lacks_name or names_index or is_rule(body.grid, row))


def _repeats_of(body: Body, header: int, rows: Indices) -> list[int]:
    grid, columns = body.grid, body.columns[:50]
    if not grid.words[header]:
        return []
    alike = rows[grid.words[rows] == grid.words[header]]
    probes = spread(body.numeric, 8)
    for column in probes[grid.kinds[header, probes] == NUMBER]:
        alike = alike[grid.numbers[alike, column] == grid.numbers[header, column]]
    alike = alike[
        np.array(grid.column(columns[-1], alike), dtype=object) == grid.cell(header, columns[-1])
    ]
    names = grid.row(header, columns)
    return [row for row in alike[:10_000].tolist() if grid.row(row, columns) == names]
