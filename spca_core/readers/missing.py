"""Numbers that stand for a missing value, such as -99.99, and values that were not detected."""

import re

import numpy as np

from spca_core.errors import InputError
from spca_core.readers.grid import Floats, Mask
from spca_core.readers.table import Job
from spca_core.readers.wording import counted

_CODES = (
    *(-99.0, -99.9, -99.99, -999.0, -999.25, -999.9, -999.99, -9999.0, -9999.9, -9999.99),
    *(-99999.0, -999999.0, 999.0, 999.9, 999.99, 9999.0, 9999.9, 9999.99, 99999.0, 999999.0),
)
_NUMBER = re.compile(r"[-+]?\d+([.,]\d*)?([eE][-+]?\d+)?")


def mark_missing(values: Floats, job: Job, preamble: str = "") -> Floats:
    """The values with NaN for all that is missing. `preamble` may announce a code."""
    stated = job.options.missing_values
    job.use(missing_values=stated or ())
    if not values.size:
        return values
    extremes = _extremes(values)
    if np.isinf(extremes).any():
        values = _replace(values, np.isinf(values), "infinity", job)
        extremes = _extremes(values)
    if np.isnan(extremes).any():
        raise InputError("Every value in the table is missing. Load a file that holds numbers.")
    suspects = sorted({*_announced(preamble), *_outlying(values, extremes)})
    if stated is None:
        codes = suspects
        job.use(missing_values=tuple(f"{code:g}" for code in codes))
    else:
        codes = [float(word.replace(",", ".")) for word in stated if _NUMBER.fullmatch(word)]
    for code in dict.fromkeys([*codes, *suspects]):
        with np.errstate(over="ignore"):
            is_code = values == values.dtype.type(code)
        if code in codes:
            values = _replace(values, is_code, f"{code:g}", job, " (option missing_values)")
        elif is_code.any():
            job.notes.append(f"Kept {code:g} as a number, though it looks like a code for missing.")
    return values


def fill_beyond(values: Floats, is_beyond: Mask, *, is_high: bool) -> None:
    """Put the feature's highest value there, or half of its lowest (all of it, if not positive)."""
    rows, columns = np.nonzero(is_beyond & np.isnan(values))
    edge = (np.fmax if is_high else np.fmin).reduce(values, axis=0)
    values[rows, columns] = np.where((edge > 0) & (not is_high), edge / 2, edge)[columns]


def _extremes(values: Floats) -> Floats:
    return np.array([np.fmin.reduce(values, axis=None), np.fmax.reduce(values, axis=None)])


def _replace(values: Floats, where: np.ndarray, what: str, job: Job, remedy: str = "") -> Floats:
    if not (count := int(np.count_nonzero(where))):
        return values
    job.notes.append(f"Took {what} for a missing value in {counted(count, 'cell')}{remedy}.")
    return np.where(where, np.nan, values)


def _announced(preamble: str) -> list[float]:
    lines = re.findall(r"(?im)^.*(?:missing|no ?_?data|fill).*$", preamble)
    numbers = {float(number) for number in re.findall(r"-?\d+(?:\.\d+)?", " ".join(lines))}
    return [code for code in _CODES if code in numbers]


def _outlying(values: Floats, extremes: Floats) -> list[float]:
    """The usual codes, where they lie well beyond all the real values."""
    known = np.array(_CODES, dtype=values.dtype)
    if not np.isin(extremes, known).any():
        return []
    is_suspect = np.isin(values, known)
    suspects, real = values[is_suspect], values[~is_suspect & ~np.isnan(values)]
    if len(real) < 4:
        return []
    counts = [int(np.count_nonzero(suspects == value)) for value in known]
    low, high = float(real.min()), float(real.max())
    pairs = zip(_CODES, counts, strict=True)
    return [code for code, count in pairs if count and _is_beyond(code, count, low, high)]


def _is_beyond(code: float, count: int, low: float, high: float) -> bool:
    if code > 0:  # A large count is no rarity, so the gap must be wide.
        return high < code / 5 and (count > 1 or code != 999)
    if code != round(code):  # Returns can come close to -99.99, but not hit it again and again.
        return low > code * (1 if count > 2 else 0.8)
    return low > code / 2
