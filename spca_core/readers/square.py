"""Square tables that relate variables to each other: correlations, covariances and distances."""

from enum import StrEnum

import numpy as np
import pandas as pd

from spca_core.errors import InputError
from spca_core.readers import vocabulary
from spca_core.readers.grid import EMPTY, TEXT, Floats, Grid, Indices, block
from spca_core.readers.margins import Margin
from spca_core.readers.sequences import is_tame, is_whole
from spca_core.readers.table import Job

_CORNER = 30  # Rows and columns that tell nearly every other table apart.
_ROUNDING = 0.011  # Printed correlations may differ in their second decimal.


class Square(StrEnum):
    CORRELATION = "correlation"
    COVARIANCE = "covariance"
    DISTANCE = "distance"
    SYMMETRIC = "symmetric"


def find_rows(grid: Grid, rows: Indices, columns: Indices) -> tuple[Indices, int | None]:
    """The coefficients, where rows of p-values, means or counts go with them, and the least count.

    A leading column says what a row holds, once for each run of rows if its cells are merged.
    """
    may_hold_one = max(4, len(columns) - 6) <= len(rows) <= 6 * len(columns)
    for column in columns[:3].tolist() if may_hold_one else ():
        if grid.kinds[rows[0], column] != TEXT:
            continue
        kinds = pd.Series(grid.column(column, rows)).replace("", None).ffill().fillna("")
        coefficient = next(filter(vocabulary.names_coefficient, kinds[:8]), None)
        summaries = list(filter(vocabulary.names_descriptive, {*kinds[:6], *kinds[-6:]}))
        for found in (rows[kinds == coefficient], rows[~kinds.isin(summaries)]):
            if (
                len(found) < len(rows)
                and (square := find_columns(grid, found, columns)) is not None
            ):
                counts = block(grid.numbers, rows[kinds.str.lower() == "n"], square)
                is_count = is_whole(counts) and np.nanmin(counts) > 1
                return found, int(np.nanmin(counts)) if is_count else None
    return rows, None


def find_columns(grid: Grid, rows: Indices, columns: Indices) -> Indices | None:
    """The columns of such a matrix, among those of its names, means and deviations."""
    size = len(rows)
    if not 1 < size <= len(columns) <= size + 6:
        return None
    numeric: Indices = columns[(block(grid.kinds, rows[:3], columns) != TEXT).sum(axis=0) > 1]
    short = numeric[1 - size :]
    # Any triangle looks like one without a diagonal, once its first column is left out.
    has_diagonal = len(short) and grid.kinds[rows[0], short[0]] > EMPTY
    for found in (numeric[-size:], numeric[:size], *([short] if has_diagonal else [])):
        corner = block(grid.numbers, rows[:_CORNER], found[:_CORNER])
        if len(found) >= size - 1 and _classify(_with_last_column(corner), has_same_names=False):
            return found
    return None


def _with_last_column(values: Floats) -> Floats:
    """A printed lower triangle often lacks its last column, which would hold only the 1."""
    height, width = values.shape
    if height != width + 1 or width < 3 or not np.isnan(values[0, 1:]).all():
        return values
    return np.column_stack([values, np.full(height, np.nan)])


def _classify(values: Floats, *, has_same_names: bool) -> tuple[Square, Floats] | None:
    """What a symmetric or triangular matrix is, and the whole of it."""
    size = len(values)
    if values.shape != (size, size) or size < (2 if has_same_names else 3):
        return None
    whole = _mirrored(values)
    diagonal, others = np.diag(whole), whole[~np.eye(size, dtype=bool)]
    others = others[~np.isnan(others)]
    if len(others) < 0.6 * size * (size - 1) or not is_tame(others) or np.isinf(diagonal).any():
        return None
    # Small tables of whole numbers are symmetric by chance, and constant ones always.
    is_plain = size < 5 and is_whole(whole) and not has_same_names
    if is_plain or not others.any() or (whole == whole[0, 0]).all():
        return None
    is_bounded = np.abs(others).max() <= 1.001
    is_correlation = is_bounded and bool(((np.abs(diagonal - 1) < 1e-3) | np.isnan(diagonal)).all())
    slack = _ROUNDING if is_correlation else 1e-4 * np.abs(whole)
    if (np.abs(whole - whole.T) > slack).any():
        return None
    whole = (whole + whole.T) / 2
    if is_correlation:
        np.fill_diagonal(whole, 1)
        return Square.CORRELATION, whole
    if others.min() >= 0 and not np.nan_to_num(diagonal).any():
        np.fill_diagonal(whole, 0)
        return Square.DISTANCE, whole
    spread = np.sqrt(np.abs(diagonal))
    if (diagonal >= 0).all() and not (np.abs(whole) > 1.001 * np.outer(spread, spread)).any():
        return Square.COVARIANCE, whole
    return None if np.isnan(values).any() else (Square.SYMMETRIC, whole)


def _mirrored(values: Floats) -> Floats:
    """An empty triangle is filled from the other. So is one of zeros, beside a diagonal of ones."""
    above = ~np.tri(len(values), dtype=bool)
    has_ones = bool((np.diag(values) == 1).all()) and not is_whole(values)
    for half in (above, above.T):
        if np.isnan(values[half]).all() or (has_ones and not values[half].any()):
            return np.where(half, values.T, values)
    return values


def settle(
    values: Floats, samples: Margin, features: Margin, job: Job
) -> tuple[Floats, Margin, Margin, bool]:
    """The values and margins to use, and whether they are a covariance matrix."""
    options, found = job.options, None
    is_asked = options.covariance or (options.covariance is None and options.n_samples is not None)
    if options.covariance is not False:
        values, samples, features = _with_diagonal(values, samples, features)
    down, across = samples.names or [], features.names or []
    has_same_names = len(down) == len(across) == len(set(down) & set(across)) > 0
    padded = _with_last_column(values)
    if has_same_names and down != across:  # The columns are in another order than the rows.
        padded = values[:, pd.Index(across).get_indexer(pd.Index(down))]
    is_square, corner = padded.shape[0] == padded.shape[1], padded[:_CORNER, :_CORNER]
    if is_square and (is_asked or _may_be_symmetric(corner)):
        found = _classify(padded, has_same_names=has_same_names or bool(is_asked))
    if found is None or found[0] in (Square.DISTANCE, Square.SYMMETRIC):
        if is_asked:
            what = f"a {found[0]} matrix" if found else "{:,} × {:,} and not symmetric"
            raise InputError(
                f"The table is {what.format(*values.shape)}, so it is no correlation or covariance "
                "matrix. Check its names and labels, or leave out n_samples and covariance."
            )
        job.notes += _warnings(found[0] if found else None, corner, has_same_names)
        return found[1] if found and padded is values else values, samples, features, False
    kind, whole = found
    job.use(covariance=options.covariance is not False)
    if options.covariance is False:
        job.offer(f"Fit it as a {kind} matrix", covariance=True)
        return values, samples, features, False
    job.use(n_samples=options.n_samples or job.used.n_samples)
    job.offer("Read the rows as observations", covariance=False, n_samples=None)
    job.notes.append(_note(kind, padded, whole, job.used.n_samples))
    # Printed tables number their columns, and name only their rows.
    by_rows = padded is not values or (down and all(n.strip("().").isdecimal() for n in across))
    names = samples.names if by_rows else features.names
    labels = samples.labels if by_rows or len(samples.labels.columns) else features.labels
    return whole, Margin(names, "", labels[[]]), Margin(names, features.title, labels), True


def _with_diagonal(values: Floats, down: Margin, across: Margin) -> tuple[Floats, Margin, Margin]:
    """A triangle without its diagonal has rows from the second name on, and no last column."""
    rows, columns = down.names or [], across.names or []
    is_shifted = len(rows) > 2 and rows[:-1] == columns[1:]
    if not is_shifted or not np.isnan(values[0, 1:]).all():
        return values, down, across
    side = Margin([columns[0], *rows], "", pd.DataFrame(index=range(len(rows) + 1)))
    return np.pad(values, ((1, 0), (0, 1)), constant_values=np.nan), side, side


def _may_be_symmetric(corner: Floats) -> bool:
    whole = _mirrored(corner)
    with np.errstate(all="ignore"):
        return not (np.abs(whole - whole.T) > _ROUNDING + 1e-4 * np.abs(whole)).any()


def _note(kind: Square, values: Floats, whole: Floats, n_samples: int | None) -> str:
    note = f"This is a {kind} matrix, and is fitted as one (option covariance)."
    if (np.isnan(values) | (values == 0)).sum() > (np.isnan(whole) | (whole == 0)).sum():
        note += " Its empty cells were filled by symmetry."
    is_sure = kind == Square.CORRELATION and not np.isnan(np.diag(values)).all()
    if not is_sure and not (whole < 0).any():
        note += " That is ambiguous: with no negative entry, it may hold counts or distances."
    if n_samples is None:
        return f"{note} A fit needs the number of observations behind it (option n_samples)."
    return f"{note} It stands for {n_samples:,} observations."


def _warnings(kind: Square | None, corner: Floats, has_same_names: bool) -> list[str]:
    """What to say of a table that looks like such a matrix, and cannot be fitted as one."""
    above = np.isnan(corner[np.triu_indices(len(corner), 1, corner.shape[1])])
    is_triangle = min(corner.shape) > 3 and above.all() and not np.isnan(corner[-1, :3]).any()
    if kind == Square.DISTANCE:
        what = "is a distance matrix, or the links of a network: symmetric, with a zero diagonal"
    elif kind == Square.SYMMETRIC:
        what = "is symmetric, but its diagonal is too small for a covariance matrix"
    elif is_triangle:
        what = "fills only a triangle, but is no correlation matrix with all its rows and columns"
    elif has_same_names:
        what = "has the same names on both sides, but is not symmetric"
    else:
        return []
    return [
        f"The table {what}. Its rows were taken for observations, which is seldom what is meant. "
        "Load the measurements behind it, if you have them."
    ]
