"""Columns of numbers that are labels. Which they are depends on what the rows are."""

import numpy as np

from spca_core.readers import vocabulary
from spca_core.readers.grid import Floats, Indices, block, spread
from spca_core.readers.layout.columns import Columns, Reason, Reasons
from spca_core.readers.sequences import are_fractional, is_class_codes, is_whole, numbered_run

_END_COLUMNS = 30


def observation_labels(view: Columns, taken: Reasons, *, by_numbering: bool = True) -> Reasons:
    """Classes, responses and identifiers, when the other columns are features.

    With `by_numbering`, a few columns beside a long run such as x1, x2, ... are labels too.
    """
    free = view.without(taken)
    names = [view.header[column] for column in free.tolist()]
    bulk, is_numbered = _bulk_of_features(names, by_numbering)
    found = dict.fromkeys(np.delete(free, bulk).tolist(), Reason.BESIDE_AXIS)
    found |= beside_wells(view, free)
    for column in ends(free):
        if reason := _label_by_name(view, column, free):
            found[column] = reason
    if not found and len(free) > 3 and (is_numbered or not view.has_header):
        found = _class_column(view, free)
    return found if len(found) < len(free) else {}


def beside_wells(view: Columns, free: Indices) -> Reasons:
    """The time and temperature that a plate reader logs before its wells."""
    logged = [c for c in free[:3].tolist() if vocabulary.names_condition(view.header[c])]
    names = [view.header[column] for column in free[3:15].tolist()]
    are_wells = len(names) > 2 and all(map(vocabulary.looks_like_well, names))
    return dict.fromkeys(logged if are_wells else (), Reason.BOOKKEEPING)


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


def ends(columns: Indices) -> list[int]:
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
    return Reason.SUMMARY if column == free[-1] and is_summary(view, column, free[:-1]) else None


def _is_one_of_a_kind(view: Columns, column: int, free: Indices) -> bool:
    """Whether Y is a coordinate among others, yttrium among elements, or tyrosine among letters."""
    others = [view.header[other] for other in spread(free, 100).tolist() if other != column]
    if len(free) < 4 or not {"x", "X", "z", "Z"}.isdisjoint(view.header):
        return True
    are_letters = sum(len(name) == 1 for name in others) >= 15
    are_chemical = vocabulary.share(vocabulary.is_chemical, others) > 0.5
    return are_letters or (are_chemical and view.header[column] == "Y")


def is_summary(view: Columns, column: int, others: Indices) -> bool:
    """A column called total or mean, which is just that."""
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


def summary_columns(view: Columns, head: Indices, taken: Reasons) -> Reasons:
    """The last columns, where a row above their names calls them averages or deviations."""
    free = view.without(taken)
    for row in head[:-1][:10].tolist():
        are_summaries = np.array(
            list(map(vocabulary.names_summary, view.grid.row(row, free[-200:])))
        )
        count = int(are_summaries[::-1].argmin()) if len(are_summaries) else 0
        if count and not are_summaries[:-count].any():
            return dict.fromkeys(free[-count:].tolist(), Reason.SUMMARY)
    return {}
