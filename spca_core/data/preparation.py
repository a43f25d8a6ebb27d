"""What is done to the data before a fit, recorded so that new rows get the same."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse

from spca_core import validation as valid
from spca_core.chunked import computed, is_chunked, lowest, per_feature, require_in_memory
from spca_core.data.dataset import Dataset
from spca_core.data.moments import column_moments
from spca_core.data.rowwise import Rowwise, stored
from spca_core.errors import InputError
from spca_core.method.arrays import Array, Indices

_OUT_OF_RANGE = (
    "Some values are so large, or so small, that arithmetic on them overflows. "
    "If they are a code for missing, make them NaN; otherwise change the unit or take logs."
)


@contextmanager
def _refusing_overflow() -> Iterator[None]:
    try:
        with np.errstate(over="raise"):
            yield
    except FloatingPointError:
        raise InputError(_OUT_OF_RANGE) from None


class DataSettings(NamedTuple):
    """The settings that determine S. Changing any other leaves the prepared data as they are."""

    center: bool
    scale: bool
    log: bool
    pseudocount: float | str
    normalize: str | None
    min_count: int
    difference: bool
    missing: str
    wavelet: str | None
    noise_variance: float | None


@dataclass(frozen=True, eq=False)
class Preparation:
    """A row x becomes (fill(rowwise(x)) − mean) · weights."""

    rowwise: Rowwise
    fill: Array  # stands in for a missing value
    mean: Array  # zero without centring
    weights: Array  # zero for a feature that is set aside
    center: bool
    missing: str
    steps: tuple[str, ...]  # in words, in order
    notes: tuple[str, ...]
    has_gaps: bool = False  # whether any cell was filled

    @property
    def kept(self) -> Indices:
        return np.flatnonzero(self.weights)

    @property
    def description(self) -> str:
        return "; ".join(self.steps) or "none"

    @_refusing_overflow()
    def apply(self, rows: Any, only: Indices | None = None) -> Array:
        """The prepared rows, or only those at some positions, dense."""
        if only is None:
            require_in_memory(rows, "Preparing every observation")
        (values,) = computed("a few observations", self._cleaned(rows, only))
        dense = values.toarray() if scipy.sparse.issparse(values) else values
        return np.asarray((dense - self.mean) * self.weights)

    @_refusing_overflow()
    def project(self, rows: Any, basis: Array) -> Array:
        """apply(rows) @ basis, without making sparse rows dense or loading chunked ones."""
        if is_chunked(rows):
            from spca_core.chunked.covariance import project

            return project(self._cleaned(rows), self.mean, self.weights, basis)
        if not scipy.sparse.issparse(rows):
            return self.apply(rows) @ basis
        weighted = self.weights[:, None] * basis
        return np.asarray(self._cleaned(rows) @ weighted - self.mean @ weighted)

    def _cleaned(self, rows: Any, only: Indices | None = None) -> Any:
        if rows.shape[1] != len(self.weights):
            raise InputError(
                f"The new rows have {rows.shape[1]} features, but the fit had "
                f"{len(self.weights)}. Give the same features in the same order."
            )
        if only is None:
            _refuse_unusable(rows, self.missing, None)
        values = self.rowwise.apply(rows, only)
        if scipy.sparse.issparse(values) or not (is_chunked(values) or np.isnan(values).any()):
            return values
        return np.where(np.isnan(values), per_feature(values, self.fill), values)


class Prepared(NamedTuple):
    """`values` still await centring and weighting, which would otherwise cost a copy."""

    preparation: Preparation
    values: Any
    spread: Array  # root mean square of each prepared feature
    unit: float = 1.0  # `values` were divided by this


@_refusing_overflow()
def prepare(data: Dataset, settings: DataSettings) -> Prepared:
    center, scale, missing = settings.center, settings.scale, settings.missing
    acts_on_rows = bool(
        settings.log or settings.normalize or settings.difference or settings.min_count
    )
    if data.covariance_n is not None:
        return _prepare_covariance(data, scale=scale, rowwise=acts_on_rows)
    if data.n < 2:
        raise InputError(
            "There is only one observation, so nothing varies. Give at least two rows, or "
            "transpose the data if the observations are in columns."
        )
    if acts_on_rows:
        _refuse_unusable(data.values, missing, data)
    rowwise = Rowwise.learn(
        data.values,
        normalize=settings.normalize,
        log=settings.log,
        pseudocount=settings.pseudocount,
        difference=settings.difference,
    )
    values, unit = _at_safe_size(rowwise.apply(data.values))
    steps, notes = rowwise.description, rowwise.notes

    moments = column_moments(values)
    absent, filled = np.zeros(data.p, dtype=bool), 0
    if not moments.finite:
        _refuse_unusable(values, missing, data)
        notes += _empty_rows(data, values)
        values, absent, filled = _fill(values, drop=missing == "drop")
        moments = column_moments(values)
        if filled:
            steps.append(f"{filled:,} missing cells filled with their feature's mean")
            notes.append(f"{filled:,} missing cells were filled with their feature's mean.")
        notes += _set_aside(data, absent, "with missing values" if missing == "drop" else "empty")
    if not moments.finite:
        raise InputError(_OUT_OF_RANGE)
    constant, rare = moments.spread == 0, _rare_features(data.values, settings.min_count)
    notes += _set_aside(data, constant & ~absent & ~rare, "constant")
    if rare.any():
        steps.append(f"features counted fewer than {settings.min_count:,} times left out")

    weights = _weights(moments.spread * unit * ~rare, scale=scale)
    steps += _column_steps(constant | rare, center=center, scale=scale)
    mean = moments.mean * unit
    spread = moments.spread if center else np.hypot(moments.spread, moments.mean)
    preparation = Preparation(
        rowwise,
        mean,
        mean * center,
        weights,
        center,
        missing,
        tuple(steps),
        tuple(notes),
        bool(filled),
    )
    return Prepared(preparation, values, spread * unit * weights, unit)


def _prepare_covariance(data: Dataset, *, scale: bool, rowwise: bool) -> Prepared:
    if rowwise:
        raise InputError(
            "Logs, normalising, differences and a least count act on observations, and the data "
            "are a covariance matrix. Turn them off, or give the observations."
        )
    spread = np.sqrt(np.diag(data.values), dtype=np.float64)
    weights, zeros = _weights(spread, scale=scale), np.zeros(data.p)
    steps = ("covariance matrix as given", *_column_steps(spread == 0, center=False, scale=scale))
    notes = tuple(_set_aside(data, spread == 0, "constant"))
    preparation = Preparation(Rowwise(), zeros, zeros, weights, False, "error", steps, notes)
    return Prepared(preparation, data.values, spread * weights)


def _weights(spread: Array, *, scale: bool) -> Array:
    varies = spread > 0
    if not varies.any():
        raise InputError(
            "No feature varies between observations once constant and missing ones are set "
            "aside. Check that the right table was read, and the policy for missing values."
        )
    return np.asarray(varies / np.where(varies & scale, spread, 1.0))


def _column_steps(constant: Any, *, center: bool, scale: bool) -> list[str]:
    steps = {
        f"{constant.sum():,} of {len(constant):,} features set aside": constant.any(),
        "features centred": center,
        "features scaled to unit variance": scale,
    }
    return [step for step, taken in steps.items() if taken]


def _at_safe_size(values: Any) -> tuple[Any, float]:
    """The values and their unit: a power of two where squares would overflow or vanish."""
    entries = values.blocks[0, 0] if is_chunked(values) else stored(values)
    sample = np.abs(entries[:: max(1, len(entries) // (8 if entries.ndim == 2 else 2**14))])
    (sample,) = computed("the size of the values", sample)
    largest = np.max(sample, where=np.isfinite(sample), initial=0.0)
    exponent = int(np.frexp(largest)[1]) - 1
    if abs(exponent) < np.finfo(values.dtype).maxexp // 4:
        return values, 1.0
    typical = np.quantile(sample[np.isfinite(sample) & (sample > 0)], 0.5, method="lower")
    if float(typical) / float(largest) < 1e-140:  # most features would look constant
        raise InputError(_OUT_OF_RANGE)
    return values / 2.0**exponent, 2.0**exponent


def _fill(values: Any, *, drop: bool) -> tuple[Array, Any, int]:
    """The filled matrix, the features given up on, and the number of cells filled."""
    gaps = np.isnan(values)
    counts, least = computed("missing cells", gaps.sum(axis=0), lowest(values, axis=0))
    absent = counts > 0 if drop else counts == len(values)
    # Averaging from the lowest value keeps a constant feature exactly constant.
    least = np.where(absent, 0.0, least).astype(np.float64)
    with np.errstate(over="ignore"):
        above = np.fmax(values - per_feature(values, least), 0.0).sum(axis=0)
        (above,) = computed("means without missing cells", above)
        means = np.where(absent, 0.0, least + above / np.maximum(len(values) - counts, 1))
    filled = np.where(gaps | per_feature(values, absent), per_feature(values, means), values)
    return filled, absent, int(counts[~absent].sum())


def feature_totals(values: Any) -> Array:
    if scipy.sparse.issparse(values):
        return np.asarray(abs(values).sum(axis=0), dtype=np.float64)
    totals = np.nansum(np.abs(values), axis=0, dtype=np.float64)
    return np.asarray(computed("totals of the features", totals)[0])


def _rare_features(values: Any, min_count: int) -> Any:
    if not min_count:
        return np.zeros(values.shape[1], dtype=bool)
    totals = feature_totals(values)
    if totals.max() < min_count:
        raise InputError(
            f"No feature is counted {min_count:,} times; the most is {totals.max():,.0f}. Lower "
            "the least count."
        )
    return totals < min_count


def _empty_rows(data: Dataset, values: Array) -> list[str]:
    (empty,) = computed("empty observations", np.isnan(values).all(axis=1))
    names = [data.sample_names[row] for row in np.flatnonzero(empty)]
    told = f"Observations with no values, which score as the very centre: {valid.listing(names)}."
    return [f"{told} Leave them out."] if names else []


def _set_aside(data: Dataset, which: Any, why: str) -> list[str]:
    names = [data.feature_names[v] for v in np.flatnonzero(which)]
    return [f"Features set aside ({why}): {valid.listing(names)}."] if names else []


def _refuse_unusable(values: Any, missing: str, data: Dataset | None) -> None:
    if scipy.sparse.issparse(values):
        if not np.isfinite(values.data).all():
            raise InputError(
                "The sparse matrix stores NaN or infinity. Replace those entries with numbers."
            )
        return
    refused = ~np.isfinite(values) if missing == "error" else np.isinf(values)
    (rows,) = computed("a check of the values", refused.any(axis=1))
    if not rows.any():
        return
    row = int(rows.argmax())
    column = int(refused[row].argmax())
    place = f"row {row + 1}, column {column + 1}"
    if data is not None:
        place += f" ({data.sample_names[row]}, {data.feature_names[column]})"
    if np.isinf(values[row, column]):
        raise InputError(f"The value at {place} is infinite. Make it a number, or missing (NaN).")
    raise InputError(
        f'The value at {place} is missing. Fill it in, or set missing to "mean" or "drop".'
    )
