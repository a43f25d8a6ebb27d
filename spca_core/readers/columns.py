"""Which columns describe the rows rather than measure them, and which one names the rows."""

import re
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property

import numpy as np

from spca_core.readers import vocabulary
from spca_core.readers.grid import NUMBER, TEXT, Floats, Grid, Indices, block, spread
from spca_core.readers.sequences import (
    is_class_codes,
    is_counter,
    is_dates,
    is_distinct,
    is_ordered,
    is_regular,
    is_whole,
    numbered_run,
)
from spca_core.readers.spelling import is_figure

_SAMPLE_ROWS = 2000
_END_COLUMNS = 30


class Reason(StrEnum):
    """Why a column is no measurement, as the notes word it."""

    TEXT = "words"
    COUNTER = "a counter"
    IDENTIFIER = "identifiers"
    DATES = "dates or times"
    AXIS = "an ordered axis"
    CLASSES = "class codes"
    RESPONSE = "a response"
    BESIDE_AXIS = "outside the run of numbered features"
    ANNOTATION = "annotation"
    SUMMARY = "a summary of the others"
    STATED = "as stated"


Reasons = dict[int, Reason]


@dataclass(frozen=True)
class Columns:
    """A table seen column by column. Its rows are seen the same way in the transposed grid.

    Attributes
    ----------
    rows, indices : ndarray
        The rows below the header, and the columns in question.
    header : list of str
        The name of every column of the grid; empty where there is none.
    """

    grid: Grid
    rows: Indices
    indices: Indices
    header: list[str]

    def values(self, column: int) -> Floats:
        return self.grid.numbers[self.rows, column]

    def cells(self, column: int) -> list[str]:
        return self.grid.column(column, self.rows[:_SAMPLE_ROWS])

    def without(self, taken: Reasons) -> Indices:
        return self.indices[~np.isin(self.indices, list(taken))]

    def sample(self, columns: Indices) -> Floats:
        return block(self.grid.numbers, spread(self.rows, 200), spread(columns, 200))

    @cached_property
    def has_header(self) -> bool:
        return any(self.header[column] for column in self.indices)


def text_columns(table: Columns) -> Reasons:
    """Columns of words. A few words among numbers are not that: they are reported as strays."""
    kinds = block(table.grid.kinds, table.rows, table.indices)
    found = {}
    for place in np.flatnonzero(kinds.max(axis=0) == TEXT):
        column, is_word = int(table.indices[place]), kinds[:, place] == TEXT
        numbers = table.grid.numbers[table.rows[kinds[:, place] == NUMBER], column]
        if _holds_words(table, column, table.rows[is_word], numbers):
            found[column] = Reason.TEXT
    return found


def _holds_words(table: Columns, column: int, worded: Indices, numbers: Floats) -> bool:
    name, is_first = table.header[column], column == table.indices[0]
    if is_first and table.has_header and (_names_rows(name) or vocabulary.names_calendar(name)):
        return True
    is_described = vocabulary.names_class(name) or vocabulary.names_identifier(name)
    if (
        is_described
        or vocabulary.names_remark(name)
        or (name.lower().startswith("chr") and vocabulary.names_annotation(name))
    ) and (not len(numbers) or is_whole(numbers)):
        return True
    words = set(table.grid.column(column, worded[:200]))
    if all(is_figure(word) or re.match(r"[<>≤≥]", word) for word in words) and (
        len(numbers) or all(map(is_figure, words))
    ):
        return False  # Numbers in another convention, or beyond a detection limit.
    if len(worded) > len(numbers):
        return (
            len(words) > 3
            or (len(numbers) < 2 and is_first)
            or not len(numbers)
            or (is_whole(numbers) and len(np.unique(numbers)) <= 3)
        )
    # A response or a class above an axis, as in a transposed table of spectra.
    is_axis = (len(numbers) >= 8 and is_regular(numbers)) or (
        vocabulary.names_axis(name) and is_ordered(numbers)
    )
    inner = table.rows[table.grid.kinds[table.rows, column] == NUMBER]
    is_around = not ((worded > inner[0]) & (worded < inner[-1])).any()
    return bool(
        is_first
        and (
            (is_axis and is_around)
            or (len(words) > 2 and is_whole(numbers) and is_distinct(numbers))
        )
    )


def _names_rows(name: str) -> bool:
    return (
        vocabulary.names_nothing(name)
        or vocabulary.names_identifier(name)
        or (
            vocabulary.names_features(name)
            and not re.fullmatch(r"(?i)protein|lipid|peak|compound", name)
        )
    )


def key_columns(table: Columns, taken: Reasons) -> Reasons:
    """Counters, identifiers, dates and axes at the left of the table."""
    found: Reasons = {}
    free = table.without(taken)
    for column in map(int, free[:-1][:4]):
        is_first = column == table.indices[0]
        reason = _key_by_name(table, column, is_first) or _key_by_values(
            table, column, free, is_first
        )
        if reason is None:
            break
        found[column] = reason
    return found


def _key_by_name(table: Columns, column: int, is_first: bool) -> Reason | None:
    name, values = table.header[column], table.values(column)
    if not table.has_header:
        return None
    is_axis = is_ordered(values)
    if vocabulary.names_axis(name) and is_axis and (len(values) >= 8 or len(name) > 6):
        return Reason.AXIS
    if (vocabulary.names_time(name) and is_axis) or (
        vocabulary.names_calendar(name) and (is_axis or is_whole(values))
    ):
        return Reason.DATES
    is_index = (
        name.lower() in ("x", "#", "...1", "n")
        and is_counter(values)
        and not (name == "x" and "y" in table.header)
    )
    if is_index or (
        _names_rows(name)
        and (is_whole(values) or (is_first and (is_axis or not vocabulary.names_nothing(name))))
    ):
        if is_counter(values):
            return Reason.COUNTER
        if is_dates(values):
            return Reason.DATES
        return (
            Reason.AXIS
            if is_regular(values)
            and not vocabulary.names_features(name)
            and (
                vocabulary.names_nothing(name)
                or not is_whole(values)
                or (abs(values[1] - values[0]) > 1 and len(values) >= 20)
            )
            else Reason.IDENTIFIER
            if name or is_first
            else None
        )
    return None


def _key_by_values(table: Columns, column: int, free: Indices, is_first: bool) -> Reason | None:
    values, height = table.values(column), len(table.rows)
    if is_regular(table.values(int(free[-1]))):
        return None  # When every column runs evenly, that says nothing about the first.
    is_only_whole = is_whole(values) and _are_fractional(table.sample(free[free > column]))
    is_named = bool(table.header[column])
    if is_counter(values) and (
        height >= (10 if is_named else 7) or (is_only_whole and height >= (5 if is_named else 3))
    ):
        return Reason.COUNTER
    if is_dates(values) and (height >= 8 or is_only_whole):
        return Reason.DATES
    if not is_first:
        return None
    if height >= (20 if is_named else 10) and is_regular(values):
        return Reason.AXIS
    codes = table.cells(column)[:100]
    if all(code.isdigit() for code in codes) and any(re.match(r"0\d", code) for code in codes):
        return Reason.IDENTIFIER
    if not is_named and is_only_whole and height >= 5 and len(free) > 5 and is_distinct(values):
        return Reason.IDENTIFIER
    return None


def _are_fractional(sample: Floats) -> bool:
    """Whether nearly every column that varies has fractions."""
    varies = np.fmax.reduce(sample, axis=0) > np.fmin.reduce(sample, axis=0)
    has_fractions = (sample > np.floor(sample)).any(axis=0)
    return bool(varies.any() and has_fractions[varies].mean() >= 0.95)


def observation_labels(table: Columns, taken: Reasons) -> Reasons:
    """Numeric columns that describe observations, when the other columns are features."""
    free = table.without(taken)
    found: Reasons = {}
    for column in map(int, _ends(free)):
        if reason := _label_by_name(table, column, free):
            found[column] = reason
    run = numbered_run([table.header[column] for column in free])
    if run and len(run.positions) < len(free):
        is_bulk = len(run.positions) >= max(20, 0.85 * len(free))
        if is_bulk or (run.is_axis and not run.only_counts and len(run.positions) >= 5):
            beside = map(int, np.concatenate([free[: run.start], free[run.stop :]]))
            outside = [column for column in beside]
            if not _continues(run.prefix, [table.header[column] for column in outside]):
                found = dict.fromkeys(outside, Reason.BESIDE_AXIS) | found
    if not found and len(free) > 3 and (not table.has_header or (run and run.only_counts)):
        found = _class_column(table, free)
    return found if len(found) < len(free) else {}


def _continues(prefix: str, names: list[str]) -> bool:
    """Whether the other names are a second block of features, as from another instrument."""
    second = numbered_run(names)
    return second is not None and len(second.positions) >= 10


def _ends(columns: Indices) -> Indices:
    """Labels stand at either end; a name in the midst of thousands is a gene's."""
    return np.union1d(columns[:_END_COLUMNS], columns[-_END_COLUMNS:])


def _label_by_name(table: Columns, column: int, free: Indices) -> Reason | None:
    name = table.header[column]
    if not name:
        return None
    is_outermost = column in (free[0], free[-1])
    if vocabulary.names_response(name):
        is_coordinate = name.lower() == "y" and (
            {"x", "X", "z", "Z"} & set(table.header) or len(free) < 4 or not is_outermost
        )
        return None if is_coordinate else Reason.RESPONSE
    for test, reason in [
        (vocabulary.names_class, Reason.CLASSES),
        (vocabulary.names_identifier, Reason.IDENTIFIER),
        (vocabulary.names_calendar, Reason.DATES),
    ]:
        if test(name) and is_whole(values := table.values(column)):
            is_gene = (
                name.isupper()
                and len(free) > 2 * _END_COLUMNS
                and len(name) < 4
                and name not in ("ID", "SEX", "FID", "IID")
            )
            has_few_levels = len(np.unique(values)) <= max(len(values) / 2, 5) or is_outermost
            return reason if not is_gene and (has_few_levels or reason != Reason.CLASSES) else None
    if vocabulary.names_remark(name) and np.isnan(table.values(column)).all():
        return Reason.TEXT
    return Reason.SUMMARY if column == free[-1] and _is_summary(table, column, free[:-1]) else None


def _is_summary(table: Columns, column: int, others: Indices) -> bool:
    """A last column called total or mean, which is just that."""
    if not vocabulary.names_summary(table.header[column]) or len(others) < 2:
        return False
    rows = spread(table.rows, 20)
    with np.errstate(all="ignore"):
        sums = np.nansum(block(table.grid.numbers, rows, others), axis=1)
        stated = table.grid.numbers[rows, column]
        return any(np.allclose(stated, sums / count, rtol=0.01) for count in (1, len(others)))


def _class_column(table: Columns, free: Indices) -> Reasons:
    """Class codes first or last, with nothing but their values to tell them by."""
    for column, others in [(int(free[0]), free[1:]), (int(free[-1]), free[:-1])]:
        values = table.values(column)
        if not is_class_codes(values) or np.isnan(values).any():
            continue
        sample = table.sample(others)
        if _are_fractional(sample) or (len(others) >= 20 and _dwarfs(sample, values)):
            return {column: Reason.CLASSES}
    return {}


def _dwarfs(sample: Floats, codes: Floats) -> bool:
    """Whether whole-numbered measurements are of quite another size than codes 0, 1, 2, ..."""
    levels = np.unique(codes)
    if (
        levels[0] not in (-1, 0, 1)
        or levels[-1] > len(levels)
        or np.bincount((codes + 1).astype(int)).max() > 0.9 * len(codes)
    ):
        return False
    highest = np.fmax.reduce(np.abs(sample), axis=0)
    is_constant = np.fmax.reduce(sample, axis=0) == np.fmin.reduce(sample, axis=0)
    is_large = highest >= 10 * max(levels[-1], 2)
    return bool(is_large.sum() >= 20 and is_large[~is_constant].mean() >= 0.9)


def feature_labels(table: Columns, taken: Reasons) -> Reasons:
    """Numeric columns that describe features, when the other columns are observations."""
    free = table.without(taken)
    found: Reasons = {}
    tests = (
        vocabulary.names_annotation,
        vocabulary.names_identifier,
        vocabulary.names_features,
        vocabulary.names_remark,
    )
    for column in map(int, _ends(free)):
        name = table.header[column]
        if any(test(name) for test in tests) and not vocabulary.names_observations(name):
            found[column] = Reason.ANNOTATION
    if len(free) and _is_summary(table, int(free[-1]), table.without(taken | found)[:-1]):
        found[int(free[-1])] = Reason.SUMMARY
    return found if len(found) < len(free) else {}


def choose_name_column(table: Columns, reasons: Reasons, *, of_features: bool) -> int | None:
    """An axis, else the first column that tells the rows apart, else a counter."""

    def first(*wanted: Reason) -> int | None:
        columns = (column for column in sorted(reasons)[:10] if reasons[column] in wanted)
        return next(
            (column for column in columns if _tells_apart(table, column, of_features)), None
        )

    choices = (
        first(Reason.AXIS) if of_features else None,
        first(Reason.TEXT, Reason.IDENTIFIER, Reason.DATES, Reason.AXIS, Reason.STATED),
        first(Reason.COUNTER),
    )
    return next((column for column in choices if column is not None), None)


def _tells_apart(table: Columns, column: int, of_features: bool) -> bool:
    name, cells = table.header[column], table.cells(column)
    if (
        vocabulary.names_class(name) and not vocabulary.names_identifier(name)
    ) or vocabulary.names_remark(name):
        return False
    share = len(set(cells) - {""}) / len(cells)
    return share > (
        0.5 if of_features or (column == table.indices[0] and _names_rows(name)) else 0.9
    )
