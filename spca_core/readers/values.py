"""The measurements: checked for stray words and short rows, with missing values as NaN."""

import re

import numpy as np
import pandas as pd

from spca_core.errors import InputError
from spca_core.readers.grid import (
    CENSORED,
    EMPTY,
    TEXT,
    Floats,
    Indices,
    Kinds,
    Mask,
    block,
)
from spca_core.readers.layout.draft import Layout
from spca_core.readers.missing import fill_beyond, mark_missing
from spca_core.readers.number_format import TOO_HIGH, is_figure
from spca_core.readers.table import Job
from spca_core.readers.wording import counted, listed, quoted

_CELLS_MOVED = 2**14
_is_high = re.compile(TOO_HIGH, re.IGNORECASE).fullmatch
_may_be_unknown = re.compile(r"n.{,4}|undet(\.|ermined)?", re.IGNORECASE).fullmatch


def read_values(layout: Layout, job: Job, *, is_matrix: bool) -> Floats:
    """The matrix with observations in rows. The grid's numbers are spent afterwards."""
    job.limits.check_cells(len(layout.rows) * len(layout.columns))
    censored = []
    if not is_matrix:
        kinds = block(layout.grid.kinds, layout.rows, layout.columns)
        _check_row_lengths(layout, kinds, job)
        _check_for_words(layout, kinds)
        censored = _note_censored(layout, kinds == CENSORED, job)
    preamble = "" if is_matrix else _preamble(layout)
    numbers, rows, columns = layout.grid.numbers, layout.rows, layout.columns
    if layout.features_in_rows:
        values = np.ascontiguousarray(block(numbers, rows, columns).T)
    elif 0.5 * numbers.size < len(rows) * len(columns) < numbers.size and numbers.flags.writeable:
        values = _close_up(numbers, rows, columns)
    else:
        values = np.ascontiguousarray(block(numbers, rows, columns))
    values = mark_missing(values, job, preamble)
    if layout.pivot:
        values = layout.pivot.spread(values.ravel())
    for is_beyond, is_high in censored:
        cells = is_beyond.T if layout.features_in_rows else is_beyond
        if layout.pivot:
            cells = layout.pivot.spread(cells.ravel().astype(float)) > 0
        fill_beyond(values, cells, is_high=is_high)
    return values


def _note_censored(layout: Layout, is_censored: Mask, job: Job) -> list[tuple[Mask, bool]]:
    """Say how cells beyond a limit count. Gives those that state none, and if they are high."""
    if not is_censored.any():
        return []
    down, across = np.nonzero(is_censored)
    rows, columns = layout.rows[down], layout.columns[across]
    has_limit = ~np.isnan(layout.grid.numbers[rows, columns])
    codes, words = pd.factorize(np.array(layout.grid.spell(rows, columns), dtype=object))
    is_high = np.array([_is_high(word.strip("\"' ")) is not None for word in words])[codes]
    unfilled = []
    for places, rule in [
        (has_limit, "a value below a limit counts as half of it, and one above as the limit"),
        (
            ~has_limit & ~is_high,
            "not detected, so each counts as half of its feature's lowest value",
        ),
        (is_high, "past the top of the scale, so each counts as its feature's highest value"),
    ]:
        if not places.any():
            continue
        found = words[pd.unique(codes[places])].tolist()
        job.notes.append(
            f"Found {listed(found, 3)} in {counted(int(places.sum()), 'cell')}: {rule}. If "
            "they were not measured at all, add them to the option missing_values."
        )
        if unsure := [word for word in found if _may_be_unknown(word)]:
            stated = (*(job.options.missing_values or ()), *unsure)
            job.offer(f"Read {quoted(unsure[0])} as missing", missing_values=stated)
        if places is not has_limit:
            cells = np.zeros_like(is_censored)
            cells[down[places], across[places]] = True
            unfilled.append((cells, places is is_high))
    return unfilled


def _close_up(numbers: Floats, rows: Indices, columns: Indices) -> Floats:
    """Move the block to the front of the array's own memory, which saves a second large array."""
    values = numbers.ravel()[: len(rows) * len(columns)].reshape(len(rows), len(columns))
    step = max(1, _CELLS_MOVED // len(columns))
    for start in range(0, len(rows), step):
        values[start : start + step] = block(numbers, rows[start : start + step], columns)
    return values


def _check_row_lengths(layout: Layout, kinds: Kinds, job: Job) -> None:
    last = int(layout.columns[-1])
    lengths = layout.grid.lengths[layout.rows]
    is_short = lengths <= last
    if not is_short.any():
        return
    # Some programs drop the empty cells at the end of each row, and only those.
    is_trimmed = (kinds == EMPTY).any() and not (kinds[:, -1] == EMPTY).any()
    is_trimmed &= is_short[:-1].any() and bool(layout.header[last])
    if is_trimmed or "" in (job.options.missing_values or ()):
        job.notes.append(f"Filled {counted(int(is_short.sum()), 'short row')} with missing values.")
        return
    usual = max(int(np.bincount(lengths).argmax()), last + 1 if layout.header[last] else 0)
    odd = int(np.argmax(is_short if usual > last else lengths > usual))
    found = counted(int(lengths[odd]), "cell")
    cause = f"Row {layout.rows[odd] + 1:,} has {found} where {usual:,} are expected"
    if odd == len(lengths) - 1 and is_short[odd]:
        raise InputError(
            f"{cause}, so the file seems cut short. Download or save it again, or leave the last "
            "row out with the option skip_footer."
        )
    raise InputError(
        f"{cause}, so its values cannot be placed. Mend the row or check the option delimiter. If "
        "short rows only lack their last values, add an empty entry to the option missing_values."
    )


def _check_for_words(layout: Layout, kinds: Kinds) -> None:
    if kinds.max() < TEXT:
        return
    is_word = kinds == TEXT
    place = np.unravel_index(is_word.argmax(), kinds.shape)
    row, column = int(layout.rows[place[0]]), int(layout.columns[place[1]])
    word, name = layout.grid.cell(row, column), layout.header[column]
    where = f"Row {row + 1:,}, column {column + 1:,}" + (f" ({quoted(name)})" if name else "")
    count = int(np.count_nonzero(is_word))
    more = f" There are {count:,} such cells." if count > 1 else ""
    remedy = "add it to the option missing_values, or name the column in label_columns"
    if is_figure(word):
        remedy = "or set the options decimal and thousands: it is written unlike the other numbers"
    elif row == layout.rows[0] and layout.header_row is None:
        remedy = "or set the option header_rows to 1 if this row is a header"
    raise InputError(
        f"{where} holds {quoted(word)} where a number belongs.{more} Correct it, {remedy}."
    )


def _preamble(layout: Layout) -> str:
    return "\n".join(layout.grid.line(row) for row in range(min(layout.rows[0], 40)))
