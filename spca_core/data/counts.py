"""Tell counts from other measurements, by their values alone."""

from typing import Any

import numpy as np
import scipy.sparse

from spca_core.chunked import computed, is_chunked
from spca_core.method.arrays import Array

_MOST_ROWS, _MOST_CELLS = 500, 200_000


def glimpse(values: Any, row_sizes: Array | None = None) -> Array:
    """A fixed dense sample, enough to judge the values' kind, divided by any `row_sizes`."""
    (n, p), rng = values.shape, np.random.default_rng(0)
    rows = np.sort(rng.permutation(n)[:_MOST_ROWS])
    columns = np.sort(rng.permutation(p)[: _MOST_CELLS // len(rows)])
    if scipy.sparse.issparse(values):
        sample = values[rows][:, columns].toarray()
    elif is_chunked(values):
        (sample,) = computed("a sample", values[:, columns][rows])
    else:
        sample = values[np.ix_(rows, columns)]
    return np.asarray(sample if row_sizes is None else sample / row_sizes[rows, None], np.float64)


def are_counts(sample: Array) -> bool:
    """Whether 1 is the values' own smallest step, as in counts, estimated or normalised."""
    positive = sample[sample > 0]
    if not positive.size or np.any(sample < 0):
        return False
    if np.mean(positive == positive.round()) > 0.9:
        return bool(positive.min() <= 10)
    return _fade_into_zeros(sample, positive) and not _are_cut_off(sample, positive)


def _fade_into_zeros(sample: Array, positive: Array) -> bool:
    """Counts are zero in features that are near 1 otherwise, and never in the large ones."""
    seen, zeros = (sample > 0).sum(axis=0), (sample == 0).sum(axis=0)
    sizes = np.exp(np.log(np.where(sample > 0, sample, 1.0)).sum(axis=0) / np.maximum(seen, 1))
    order = np.argsort(sizes[seen > 0])
    sizes, zeros = sizes[seen > 0][order], zeros[seen > 0][order]
    third = len(zeros) // 3
    if third < 4 or zeros[:third].sum() < max(4 * zeros[-third:].sum(), len(sample) * third / 50):
        return False
    where_zeros_are = sizes[np.searchsorted(zeros.cumsum(), zeros.sum() / 2)]
    return bool(where_zeros_are <= 10 and np.quantile(positive, 0.99) >= 20)


def _are_cut_off(sample: Array, positive: Array) -> bool:
    """Below a detection limit, a smooth spread of values ends at once."""
    lowest = positive[positive < 1.3 * positive.min()]
    following = np.sum(positive < 1.7 * positive.min()) - len(lowest)
    is_smooth = len(np.unique(lowest)) > len(lowest) / 2 and 0.5 < following / len(lowest) < 2
    return bool(is_smooth and len(lowest) > np.sum(sample == 0) / 100)
