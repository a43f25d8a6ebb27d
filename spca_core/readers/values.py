"""The measurements: checked for stray words and short rows, with missing values as NaN."""

import re

import numpy as np

from spca_core.errors import InputError
from spca_core.readers.grid import EMPTY, TEXT, Floats, Kinds, block
from spca_core.readers.layout import Layout
from spca_core.readers.spelling import is_figure
from spca_core.readers.table import Job
from spca_core.readers.wording import counted, quoted

_CODES = (
    *(-99.0, -99.9, -99.99, -999.0, -999.25, -999.9, -999.99, -9999.0, -9999.9, -9999.99),
    *(-99999.0, -999999.0, 999.0, 999.9, 999.99, 9999.0, 9999.9, 9999.99, 99999.0, 999999.0),
)


def read_values(layout: Layout, job: Job, *, is_matrix: bool) -> Floats:
    """The matrix with observations in rows."""
    job.limits.check_cells(len(layout.rows) * len(layout.columns))
    if not is_matrix:
        kinds = block(layout.grid.kinds, layout.rows, layout.columns)
        _check_row_lengths(layout, kinds, job)
        _check_for_words(layout, kinds)
    values = block(layout.grid.numbers, layout.rows, layout.columns)
    values = np.ascontiguousarray(values.T if layout.features_in_rows else values)
    return mark_missing(values, job, preamble=_preamble(layout))


def _check_row_lengths(layout: Layout, kinds: Kinds, job: Job) -> None:
    rows, lengths = layout.rows, layout.grid.lengths[layout.rows]
    is_short = lengths <= layout.columns[-1]
    if not is_short.any():
        return
    # Some programs drop the empty cells at the end of each row, and only those.
    is_trimmed = (kinds == EMPTY).any() and not (kinds[:, -1] == EMPTY).any()
    is_trimmed &= is_short[:-1].any() and bool(layout.header[layout.columns[-1]])
    if is_trimmed or "" in (job.options.missing_values or ()):
        job.notes.append(
            f"Filled up {counted(int(is_short.sum()), 'short row')} with missing values."
        )
        return
    usual = int(np.bincount(lengths).argmax())
    if usual <= layout.columns[-1] and layout.header[layout.columns[-1]]:
        usual = int(layout.columns[-1]) + 1
    odd = int(np.argmax(is_short if usual > layout.columns[-1] else lengths > usual))
    cause = f"Row {rows[odd] + 1:,} has {counted(int(lengths[odd]), 'cell')} where {usual:,} are expected"
    if odd == len(rows) - 1 and is_short[odd]:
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
    remedy = (
        "It is written unlike the other numbers: correct it, or set the options decimal and thousands."
        if is_figure(word)
        else "Correct it, add it to the option missing_values, or name the column in label_columns."
    )
    raise InputError(f"{where} holds {quoted(word)} where a number belongs.{more} {remedy}")


def _preamble(layout: Layout) -> str:
    rows = np.flatnonzero(layout.grid.filled[: min(layout.rows[0], 40)]) if layout.rows[0] else []
    return "\n".join(layout.grid.line(row) for row in rows)


def mark_missing(values: Floats, job: Job, preamble: str = "") -> Floats:
    """Replace infinities and the codes for missing by NaN, and count what is missing."""
    stated = job.options.missing_values
    codes = [
        float(word.replace(",", "."))
        for word in stated or ()
        if re.fullmatch(r"[-+]?\d+([.,]\d*)?([eE][-+]?\d+)?", word)
    ]
    job.use(missing_values=stated or ())
    if not values.size:
        return values
    low, high = np.fmin.reduce(values, axis=None), np.fmax.reduce(values, axis=None)
    if np.isinf(low) or np.isinf(high):
        job.notes.append(
            f"Took {counted(int(np.isinf(values).sum()), 'infinite value')} for missing."
        )
        values = np.where(np.isinf(values), np.nan, values)
        low, high = np.fmin.reduce(values, axis=None), np.fmax.reduce(values, axis=None)
    if np.isnan(low):
        raise InputError("Every value in the table is missing. Load a file that holds numbers.")
    suspects = [code for code in _find_codes(values, (low, high), preamble) if code not in codes]
    if stated is None:
        codes = suspects
        job.use(missing_values=tuple(f"{code:g}" for code in codes))
    else:
        job.notes.extend(
            f"Kept {code:g} as a number, though it looks like a code for missing."
            for code in suspects
        )
    for code in codes:
        with np.errstate(over="ignore"):
            is_code = values == values.dtype.type(code)
        if count := int(np.count_nonzero(is_code)):
            values = np.where(is_code, np.nan, values)
            job.notes.append(
                f"Took {code:g} for a code for missing, in {counted(count, 'cell')} (option missing_values)."
            )
    return values


def _find_codes(values: Floats, extremes: tuple[float, float], preamble: str) -> list[float]:
    """Codes such as -999 that the file announces, or that lie far beyond the real values."""
    known = np.array(_CODES, dtype=values.dtype)
    announced = " ".join(re.findall(r"(?im)^.*(?:missing|no ?data|fill).*$", preamble))
    codes = [
        code
        for code in _CODES
        if re.search(rf"(?<![\d-]){re.escape(f'{code:g}')}(\.0+)?(?!\.?\d)", announced)
    ]
    if not np.isin(extremes, known).any():
        return codes
    is_suspect = np.isin(values, known)
    counts = {
        code: int(np.count_nonzero(values[is_suspect] == value))
        for code, value in zip(_CODES, known, strict=True)
    }
    real = values[~is_suspect & ~np.isnan(values)]
    if len(real) < 4:
        return codes
    low, high = float(real.min()), float(real.max())
    for code, count in counts.items():
        if count and code not in codes and _is_beyond(code, count, low, high):
            codes.append(code)
    return codes


def _is_beyond(code: float, count: int, low: float, high: float) -> bool:
    if code > 0:  # A large count is no rarity, so the gap must be wide.
        return high < code / 5 and (count > 1 or code != 999)
    if code != round(code):
        return low > code * (1 if count > 2 else 0.8)
    return low > code / 2
