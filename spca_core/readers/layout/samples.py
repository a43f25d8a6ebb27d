"""With features in rows, tell the columns of samples from those that annotate the features."""

import re
from collections import Counter
from itertools import groupby

import numpy as np
import pandas as pd

from spca_core.readers import vocabulary
from spca_core.readers.grid import Floats, Indices, block, spread
from spca_core.readers.layout.columns import Columns, Reason, Reasons
from spca_core.readers.layout.labels import beside_wells, ends, is_summary
from spca_core.readers.sequences import are_fractional, is_whole

_MOST_COMPARED = 200
_MEANS = ("mean", "average", "avg", "median")
_ABOUT_FEATURES = (
    vocabulary.names_annotation,
    vocabulary.names_identifier,
    vocabulary.names_features,
    vocabulary.names_remark,
)


def feature_labels(view: Columns, taken: Reasons) -> Reasons:
    """Annotations such as a gene's length, when the other columns are observations."""
    free = view.without(taken)
    names = {
        name
        for name in {view.header[column] for column in ends(free)}
        if any(test(name) for test in _ABOUT_FEATURES) and not vocabulary.names_observations(name)
    }
    # A heading such as "Detection Pval" may recur after every sample.
    found = {c: Reason.ANNOTATION for c in free.tolist() if view.header[c] in names}
    if short := [column for column in found if len(view.header[column]) <= 3]:
        run = alike_run(view, free).tolist()  # RT and SD are conditions too.
        if len(set(run) - found.keys()) > 1:
            found |= dict.fromkeys(set(short) & set(run), Reason.ALIKE)
    found |= _repeated_axes(view, taken, free) | beside_wells(view, free)
    left = view.without(taken | found)
    averages = [c for c in left[:1000].tolist() if vocabulary.names_average(view.header[c])]
    has_mean = any(view.header[column].lower().endswith(_MEANS) for column in averages)
    if has_mean and len(averages) < len(left) - 1:  # Otherwise they are all that there is.
        found |= dict.fromkeys(averages, Reason.SUMMARY)
        left = view.without(taken | found)
    for column in {*left[:1].tolist(), *left[-1:].tolist()}:
        if is_summary(view, column, left[left != column]):
            found[column] = Reason.SUMMARY
    # Spectra may differ in any way. A table of peaks that is sorted by m/z is not one of those.
    axes = [view.header[column] for column, why in taken.items() if why == Reason.AXIS]
    if all(map(vocabulary.names_mass, axes)):
        found |= _unlike_samples(view, view.without(taken | found))
    return found if len(found) < len(free) else {}


def alike_run(view: Columns, columns: Indices, correlation: float = 0.3) -> Indices:
    """The longest run of neighbours that are of one size and large in the same rows."""
    columns = spread(columns, _MOST_COMPARED)
    if len(columns) < 2:
        return columns
    ranks = _ranks(view, columns)
    is_near = np.abs(np.diff(view.sizes(columns))) < 0.7
    is_alike = is_near & ((ranks[:, 1:] * ranks[:, :-1]).sum(axis=0) > correlation)
    runs = groupby(range(len(is_alike)), key=is_alike.__getitem__)
    longest = max((list(run) for are_alike, run in runs if are_alike), key=len, default=[])
    return columns[longest[0] : longest[-1] + 2] if longest else columns[:0]


def _ranks(view: Columns, columns: Indices) -> Floats:
    """Scaled so that the sum of two columns' products is their rank correlation."""
    ranks = pd.DataFrame(view.sample(columns)).rank()
    centred = (ranks - ranks.mean()).fillna(0).to_numpy()
    return np.asarray(centred / np.maximum(np.linalg.norm(centred, axis=0), 1e-9))


def _shape(name: str) -> str:
    """What "ctrl_1" and "drug_12" have in common."""
    return re.sub(r"\d+", "0", re.sub(r"[^\W\d_]+", "a", name[:200]))


def _usually_named(view: Columns, columns: Indices) -> Indices:
    shapes = np.array([_shape(view.header[column]) for column in columns.tolist()])
    usual: Indices = columns[shapes == Counter(shapes).most_common(1)[0][0]]
    return usual if len(usual) >= max(3, 0.75 * len(columns)) else columns


def _unlike_samples(view: Columns, free: Indices) -> Reasons:
    """Columns on either side of the samples that differ from them in two ways.

    The ways are name, size, the rows in which they are large, and standing beyond an annotation.
    """
    numbered = free[[any(map(str.isdigit, view.header[c])) for c in free.tolist()]]
    samples = alike_run(view, free)
    are_alike = len(samples) >= 3 and len(view.rows) >= 20
    if len(numbered) >= 3 and not (are_alike and np.isin(samples, numbered).mean() > 0.5):
        samples, are_alike = _usually_named(view, spread(numbered, _MOST_COMPARED)), False
    sizes = view.sizes(samples)
    if len(samples) < 3 or np.isnan(sizes).all():
        return {}
    shapes = {_shape(view.header[column]) for column in np.intersect1d(samples, numbered).tolist()}
    low, high, found = np.nanmin(sizes) - 1, np.nanmax(sizes) + 1, {}
    have_fractions, profile = are_fractional(view.sample(samples)), _ranks(view, samples)
    usual = np.median(profile.T @ profile.mean(axis=1))
    outer = np.array(ends(free))
    for side, last in [
        (outer[outer < samples[0]][::-1], samples[0]),
        (outer[outer > samples[-1]], samples[-1]),
    ]:
        is_beyond = False
        for column in side.tolist():
            name, alone = view.header[column], np.array([column])
            is_beyond |= abs(np.diff(np.searchsorted(view.indices, [last, column]))[0]) > 1
            last = column
            if not name or _shape(name) in shapes:
                is_beyond = False
                continue
            is_sized = low < view.sizes(alone)[0] < high
            differences = [
                bool(shapes) and column not in numbered,
                not is_sized or (have_fractions and is_whole(view.values(column))),
                are_alike and _ranks(view, alone)[:, 0] @ profile.mean(axis=1) < 0.3 * usual,
                is_beyond,
            ]
            may_be_blank = vocabulary.names_control(name) and not is_beyond
            if sum(map(bool, differences)) > 1 and not may_be_blank:
                found[column], is_beyond = Reason.UNLIKE, True
    return found


def _repeated_axes(view: Columns, taken: Reasons, free: Indices) -> Reasons:
    """Some instruments write the axis again before every spectrum."""
    axis = next((column for column in sorted(taken) if taken[column] == Reason.AXIS), None)
    if axis is None:
        return {}
    rows = spread(view.rows, 50)
    positions = view.grid.numbers[rows, axis][:, None]
    with np.errstate(all="ignore"):
        gaps = np.abs(block(view.grid.numbers, rows, free) - positions)
        is_axis = (gaps <= 1e-3 * np.ptp(positions)).all(axis=0)
    return dict.fromkeys(free[is_axis].tolist(), Reason.AXIS)
