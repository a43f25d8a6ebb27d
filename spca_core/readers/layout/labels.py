"""Columns of numbers that are labels. Which they are depends on what the rows are."""

import numpy as np

from spca_core.readers import vocabulary
from spca_core.readers.grid import Floats, Indices, block, spread
from spca_core.readers.layout.columns import Columns, Reason, Reasons
from spca_core.readers.sequences import are_fractional, is_class_codes, is_whole, numbered_run

_END_COLUMNS = 30
_ABOUT_FEATURES = (
    vocabulary.names_annotation,
    vocabulary.names_identifier,
    vocabulary.names_features,
    vocabulary.names_remark,
)


def observation_labels(view: Columns, taken: Reasons, *, by_numbering: bool = True) -> Reasons:
    """Classes, responses and identifiers, when the other columns are features.

    With `by_numbering`, a few columns beside a long run such as x1, x2, ... are labels too.
    """
    free = view.without(taken)
    names = [view.header[column] for column in free.tolist()]
    bulk, is_numbered = _bulk_of_features(names, by_numbering)
    found = dict.fromkeys(np.delete(free, bulk).tolist(), Reason.BESIDE_AXIS)
    for column in _ends(free):
        if reason := _label_by_name(view, column, free):
            found[column] = reason
    if not found and len(free) > 3 and (is_numbered or not view.has_header):
        found = _class_column(view, free)
    return found if len(found) < len(free) else {}


def _bulk_of_features(names: list[str], by_numbering: bool) -> tuple[slice, bool]:
    """The names that belong together as features, and whether they only count the columns."""
    everything = slice(None)
    if run := numbered_run(names):
        length, rest = len(run.positions), names[: run.start] + names[run.stop :]
        is_axis = run.is_axis and not run.only_counts and length >= 5
        is_bulk = length >= max(20, 0.85 * len(names)) and (by_numbering or run.is_axis)
        # A second run, as from another instrument, is features too.
        has_rival = (rival := numbered_run(rest)) is not None and len(rival.positions) >= 10
        if (is_axis or is_bulk) and not has_rival:
            return slice(run.start, run.stop), run.only_counts
        return everything, run.only_counts
    if by_numbering and len(names) >= 20 and vocabulary.looks_like_gene_id(names[len(names) // 2]):
        genes = np.flatnonzero([vocabulary.looks_like_gene_id(name) for name in names])
        if len(genes) == genes[-1] + 1 - genes[0] >= 0.7 * len(names):
            return slice(genes[0], genes[-1] + 1), False
    return everything, False


def _ends(columns: Indices) -> list[int]:
    """Labels stand at either end; a name in the midst of thousands is a gene's."""
    return sorted({*columns[:_END_COLUMNS].tolist(), *columns[-_END_COLUMNS:].tolist()})


def _label_by_name(view: Columns, column: int, free: Indices) -> Reason | None:
    name, is_outermost = view.header[column], column in (free[0], free[-1])
    if name.lower() == "y":
        return (
            Reason.RESPONSE if is_outermost and not _is_one_of_a_kind(view, column, free) else None
        )
    if vocabulary.names_response(name) or vocabulary.names_tally(name):
        return Reason.SUMMARY if vocabulary.names_tally(name) else Reason.RESPONSE
    if vocabulary.names_bookkeeping(name):
        return Reason.BOOKKEEPING
    if vocabulary.names_class(name) and is_whole(values := view.values(column)):
        has_few_levels = len(np.unique(values)) <= max(len(values) / 2, 5)
        return Reason.CLASSES if has_few_levels or is_outermost else None
    if vocabulary.names_identifier(name) and is_whole(values := view.values(column)):
        is_near_the_front = column in free[:3] and len(np.unique(values)) == len(values)
        return Reason.IDENTIFIER if is_near_the_front or name.lower().endswith("id") else None
    if vocabulary.names_calendar(name) and is_whole(view.values(column)):
        return Reason.DATES
    is_wordy = vocabulary.names_remark(name) or vocabulary.names_identifier(name)
    if is_wordy and view.is_empty(column):
        return Reason.TEXT
    return Reason.SUMMARY if column == free[-1] and _is_summary(view, column, free[:-1]) else None


def _is_one_of_a_kind(view: Columns, column: int, free: Indices) -> bool:
    """Whether Y is a coordinate among others, yttrium among elements, or tyrosine among letters."""
    others = [view.header[other] for other in spread(free, 100).tolist() if other != column]
    if len(free) < 4 or not {"x", "X", "z", "Z"}.isdisjoint(view.header):
        return True
    are_letters = sum(len(name) == 1 for name in others) >= 15
    are_chemical = vocabulary.share(vocabulary.is_chemical, others) > 0.5
    return are_letters or (are_chemical and view.header[column] == "Y")


def _is_summary(view: Columns, column: int, others: Indices) -> bool:
    """A last column called total or mean, which is just that."""
    if not vocabulary.names_summary(view.header[column]) or len(others) < 2:
        return False
    rows = spread(view.rows, 20)
    with np.errstate(all="ignore"):
        sums = np.nansum(block(view.grid.numbers, rows, others), axis=1)
        stated = view.grid.numbers[rows, column]
        return any(np.allclose(stated, sums / count, rtol=0.01) for count in (1, len(others)))


def _class_column(view: Columns, free: Indices) -> Reasons:
    """Class codes first or last, with nothing but their values to tell them by."""
    for column, others in [(int(free[0]), free[1:]), (int(free[-1]), free[:-1])]:
        if not is_whole(view.grid.numbers[view.rows[:100], column]):
            continue
        sample = view.sample(others)
        is_alone = are_fractional(sample) or (
            are_fractional(sample, 0.75) and not any(map(is_class_codes, sample.T))
        )
        codes = view.grid.numbers[spread(view.rows, 5000), column]
        # A short file of long series may show each class only once.
        is_among_series = len(others) >= 20 and is_alone and -1 <= codes.min() < codes.max() <= 60
        are_codes = is_class_codes(codes) or (is_among_series and is_whole(codes))
        if are_codes and not np.isnan(codes).any() and (is_alone or _dwarfs(sample, codes)):
            return {column: Reason.CLASSES}
    return {}


def _dwarfs(sample: Floats, codes: Floats) -> bool:
    """Whether whole-numbered measurements are of quite another size than codes 0, 1, 2, ..."""
    levels, counts = np.unique(codes, return_counts=True)
    if levels[0] not in (-1, 0, 1) or levels[-1] > len(levels) or counts.max() > 0.9 * len(codes):
        return False
    low, high = np.fmin.reduce(sample, axis=0), np.fmax.reduce(sample, axis=0)
    is_large = np.maximum(-low, high)[high > low] >= 10 * max(levels[-1], 2)
    return bool(is_large.sum() >= 20 and is_large.mean() >= 0.9)


def feature_labels(view: Columns, taken: Reasons) -> Reasons:
    """Annotations such as a gene's length, when the other columns are observations."""
    free = view.without(taken)
    found = _repeated_axes(view, taken, free)
    names = {
        name
        for name in {view.header[column] for column in _ends(free)}
        if any(test(name) for test in _ABOUT_FEATURES) and not vocabulary.names_observations(name)
    }
    # A heading such as "Detection Pval" may recur after every sample.
    found = {c: Reason.ANNOTATION for c in free.tolist() if view.header[c] in names} | found
    if len(free) and _is_summary(view, int(free[-1]), view.without(taken | found)[:-1]):
        found[int(free[-1])] = Reason.SUMMARY
    if Reason.AXIS not in taken.values():
        found |= _unlike_samples(view, view.without(taken | found))
    return found if len(found) < len(free) else {}


def summary_columns(view: Columns, head: Indices, taken: Reasons) -> Reasons:
    """The last columns, where a row above their names calls them averages or deviations."""
    free = view.without(taken)
    for row in head[:-1][:10].tolist():
        is_summary = np.array(list(map(vocabulary.names_summary, view.grid.row(row, free[-200:]))))
        count = int(is_summary[::-1].argmin()) if len(is_summary) else 0
        if count and not is_summary[:-count].any():
            return dict.fromkeys(free[-count:].tolist(), Reason.SUMMARY)
    return {}


def _unlike_samples(view: Columns, free: Indices) -> Reasons:
    """Plain words at either end of numbered samples, over numbers of another size or kind."""
    is_numbered = np.array([any(map(str.isdigit, view.header[c])) for c in free.tolist()])
    if is_numbered.sum() < 3:
        return {}
    first, last = np.flatnonzero(is_numbered)[[0, -1]]
    samples, ends = spread(free[is_numbered], 200), np.r_[free[:first], free[last + 1 :]]
    sizes = view.sizes(samples)
    if not 0 < len(ends) <= _END_COLUMNS or np.isnan(sizes).all():
        return {}
    low, high, found = np.nanmin(sizes) - 1, np.nanmax(sizes) + 1, {}
    have_fractions = are_fractional(view.sample(samples))
    for column, size in zip(ends.tolist(), view.sizes(ends), strict=True):
        is_unlike = not low < size < high or (have_fractions and is_whole(view.values(column)))
        if is_unlike and view.header[column] and not vocabulary.names_control(view.header[column]):
            found[column] = Reason.UNLIKE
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
