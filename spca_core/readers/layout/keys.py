"""Counters, identifiers, dates and axes at the left of a table, and the column of names."""

import re

from spca_core.readers import vocabulary
from spca_core.readers.grid import Floats, Indices
from spca_core.readers.layout.columns import Columns, Reason, Reasons
from spca_core.readers.sequences import (
    are_fractional,
    is_counter,
    is_dates,
    is_distinct,
    is_ordered,
    is_regular,
    is_whole,
)

_MOST_KEYS = 4
_MAY_NAME = (Reason.TEXT, Reason.IDENTIFIER, Reason.DATES, Reason.AXIS, Reason.STATED)


def key_columns(view: Columns, taken: Reasons) -> Reasons:
    found: Reasons = {}
    free = view.without(taken)
    for column in free[:-1][:_MOST_KEYS].tolist():
        values = view.values(column)
        reason = _by_name(view, column, values) or _by_values(view, column, values, free)
        if reason is None:
            break
        found[column] = reason
    return found


def _by_name(view: Columns, column: int, values: Floats) -> Reason | None:
    name, is_first = view.header[column], column == view.indices[0]
    if not view.has_header:
        return None
    if vocabulary.names_axis(name) and (len(values) >= 8 or len(name) > 6) and is_ordered(values):
        return Reason.AXIS
    is_calendar = vocabulary.names_calendar(name)
    if (is_calendar or vocabulary.names_time(name)) and is_ordered(values):
        return Reason.DATES
    if is_calendar and is_whole(values):
        return Reason.DATES
    # R calls an unnamed column X, which beside a Y is a coordinate.
    is_index = name in ("X", "#", "...1") and "Y" not in view.header
    if (is_index or vocabulary.names_key(name)) and is_counter(values):
        return Reason.COUNTER
    if not vocabulary.names_key(name) or not (name or is_first):
        return None
    return _kind_of_key(name, values, is_first=is_first)


def _kind_of_key(name: str, values: Floats, *, is_first: bool) -> Reason | None:
    if is_dates(values):
        return Reason.DATES
    if is_first and not vocabulary.names_features(name) and is_regular(values):
        in_steps_of_one = is_whole(values) and abs(values[1] - values[0]) == 1
        return Reason.IDENTIFIER if in_steps_of_one else Reason.AXIS
    if is_whole(values) or (is_first and (bool(name) or is_ordered(values))):
        return Reason.IDENTIFIER
    return None


def _by_values(view: Columns, column: int, values: Floats, free: Indices) -> Reason | None:
    """A column with a name of its own is presumed to be a measurement, so it takes more rows."""
    height, is_named = len(values), bool(view.header[column])
    if not is_whole(values[:100]) and not is_ordered(values[:100]):
        return None
    if is_regular(view.grid.numbers[view.rows[:1000], free[-1]]):
        return None  # When every column runs evenly, that says nothing about the first.
    is_only_whole = is_whole(values) and are_fractional(view.sample(free[free > column]))
    enough = (5 if is_named else 3) if is_only_whole else (10 if is_named else 7)
    if height >= enough and is_counter(values):
        return Reason.COUNTER
    if height >= enough and is_dates(values):
        return Reason.DATES
    if column != view.indices[0]:
        return None
    if height >= (20 if is_named else 10) and is_regular(values):
        return Reason.AXIS
    codes = view.cells(column)[:100]
    is_padded = all(map(str.isdigit, codes)) and any(re.match(r"0\d", code) for code in codes)
    is_serial = not is_named and is_only_whole and min(height, len(free) - 1) >= 5
    return Reason.IDENTIFIER if is_padded or (is_serial and is_distinct(values)) else None


def choose_name_column(view: Columns, reasons: Reasons, *, of_features: bool) -> int | None:
    """An axis of features, else the first column that tells the rows apart, else a counter."""
    for wanted in [(Reason.AXIS,) if of_features else (), _MAY_NAME, (Reason.COUNTER,)]:
        for column in sorted(reasons)[:10]:
            if reasons[column] in wanted and _tells_apart(view, column, of_features):
                return column
    return None


def _tells_apart(view: Columns, column: int, of_features: bool) -> bool:
    name, cells = view.header[column], view.cells(column)
    is_class = vocabulary.names_class(name) and not vocabulary.names_identifier(name)
    if is_class or vocabulary.names_remark(name):
        return False
    may_repeat = of_features or (column == view.indices[0] and vocabulary.names_key(name))
    return len(set(cells) - {""}) > (0.5 if may_repeat else 0.9) * len(cells)
