"""Long tables, with a row for each pair of observation and feature: finding and pivoting them."""

from dataclasses import dataclass, replace
from itertools import groupby, permutations

import numpy as np
import pandas as pd

from spca_core.errors import InputError
from spca_core.readers import programs, vocabulary
from spca_core.readers.grid import NUMBER, Floats, Indices
from spca_core.readers.layout.columns import Columns, Reasons
from spca_core.readers.layout.naming import find_columns
from spca_core.readers.options import ReadOptions
from spca_core.readers.table import Job
from spca_core.readers.wording import counted, listed, quoted

Key = tuple[int, ...]

_MOST_MEASURES = 12
_MOST_KEYS = 16
_REPEATS = 1.5  # Rows for each name, on average, in a column that names a side.
_NUMERIC_KEYS = (
    vocabulary.names_identifier,
    vocabulary.names_observations,
    vocabulary.names_variable,
    vocabulary.names_calendar,
    vocabulary.names_time,
    vocabulary.names_axis,
    vocabulary.names_class,
    vocabulary.names_variant,
    vocabulary.names_occasion,
)


class Levels:
    """Numbers the distinct cells of a column, or of several together, in order of appearance."""

    def __init__(self, view: Columns) -> None:
        self.view = view
        self._codes: dict[Key, Indices] = {}

    def codes(self, key: Key) -> Indices:
        if len(key) > 1:
            combined = self.codes(key[:-1]) * self.count(key[-1:]) + self.codes(key[-1:])
            return pd.factorize(combined)[0]
        if key not in self._codes:
            self._codes[key] = pd.factorize(self._cells(key[0]), use_na_sentinel=False)[0]
        return self._codes[key]

    def count(self, key: Key) -> int:
        return int(self.codes(key).max()) + 1

    def repeats(self, column: int) -> bool:
        return 1 < self.count((column,)) <= len(self.view.rows) / _REPEATS

    def _cells(self, column: int) -> "pd.Series[str] | Floats":
        grid, rows, numbers = self.view.grid, self.view.rows, self.view.values(column)
        if (grid.kinds[rows, column] == NUMBER).all() and np.abs(numbers).max() < 2**53:
            return numbers
        cells = pd.Series(grid.column(column, rows), dtype=object)
        is_blank = cells == ""
        # Merged cells hold their name once, at the top.
        return cells.mask(is_blank).ffill() if is_blank.mean() >= 0.5 and cells[0] else cells


@dataclass(frozen=True)
class Side:
    """The observations or the features: each row's place among them, and their first rows."""

    key: Key
    places: Indices
    firsts: Indices
    labels: list[int]


@dataclass(frozen=True)
class Pivot:
    observations: Side
    features: Side
    value: int

    def spread(self, values: Floats) -> Floats:
        """The matrix, with the mean of each pair's values and NaN where it has none."""
        shape = len(self.observations.firsts), len(self.features.firsts)
        present = ~np.isnan(values)
        pairs, cells = pd.factorize(
            (self.observations.places * shape[1] + self.features.places)[present]
        )
        matrix = np.full(shape, np.nan)
        matrix.ravel()[cells] = np.bincount(pairs, values[present]) / np.bincount(pairs)
        return matrix


@dataclass(frozen=True)
class _Plan:
    observations: Key
    features: Key
    value: int


def find_pivot(
    view: Columns,
    described: Reasons,
    references: dict[int, str],
    program: programs.Program | None,
    options: ReadOptions,
    job: Job,
) -> Pivot | None:
    """How to pivot the table, if it is long. Where it only may be, that reading is offered."""
    stated = [
        tuple(find_columns(names, references))
        for names in (
            options.pivot_observations,
            options.pivot_features,
            [options.pivot_values] if options.pivot_values else [],
        )
    ]
    is_asked = options.pivot or (options.pivot is None and any(stated))
    if program and program.long:
        usual = [tuple(programs.headed(names, view.header)[:1]) for names in program.long]
        stated = [given or default for given, default in zip(stated, usual, strict=True)]
    job.use(pivot=False)
    free = view.without(described).tolist()
    may_be_long = view.has_header and len(free) <= 3 * _MOST_MEASURES and len(view.rows) >= 4
    if options.pivot is False and (not may_be_long or job.options.pivot is None):
        return None
    if not (may_be_long or is_asked or any(stated)):
        return None
    levels = Levels(view)
    keys = sorted(described) + [c for c in free if _is_numeric_key(levels, c)]
    measures = [column for column in free if column not in (*keys, *stated[0], *stated[1])]
    plan = _plan(levels, sorted(keys), measures, *stated, is_asked=bool(is_asked))
    if plan is None:
        if is_asked:
            raise InputError(
                "Found no columns to pivot by. Name three different columns in the options "
                "pivot_observations, pivot_features and pivot_values."
            )
        return None
    if is_asked or (options.pivot is None and (all(stated) or _is_long(levels, plan, measures))):
        pivot = _pivot(levels, plan, keys, job)
        _report(levels, pivot, measures, references, job, is_guess=not any(stated))
        return pivot
    if levels.count(plan.observations + plan.features) >= 0.95 * len(view.rows):
        job.offer(f"Pivot: one feature for each {references[plan.features[0]]}", pivot=True)
    return None


def _is_numeric_key(levels: Levels, column: int) -> bool:
    name = levels.view.header[column]
    return any(test(name) for test in _NUMERIC_KEYS) and levels.repeats(column)


def _plan(
    levels: Levels,
    keys: list[int],
    measures: list[int],
    observations: Key,
    features: Key,
    values: Key,
    *,
    is_asked: bool,
) -> _Plan | None:
    header = levels.view.header
    ranks = {c: r for c in measures if (r := vocabulary.value_rank(header[c])) is not None}
    values = values or tuple(sorted(ranks, key=ranks.__getitem__) or measures[-1:])
    is_wide = len(measures) > _MOST_MEASURES and 0 not in ranks.values()
    if not values or values[0] in observations + features or set(observations) & set(features):
        return None
    if observations and features:
        return _Plan(observations, features, values[0])
    if not is_asked and (is_wide or len(keys) < 2):
        return None
    taken = (*observations, *features, values[0])
    keys = [
        column for column in keys[:_MOST_KEYS] if column not in taken and levels.repeats(column)
    ]
    singles: list[Key] = [(column,) for column in keys]
    pairs = [
        (down, across)
        for down, across in permutations([*singles, *filter(None, (observations, features))], 2)
        if observations in (down, ()) and features in (across, ())
    ]

    def rank(pair: tuple[Key, Key]) -> tuple[bool, int]:
        is_variable = _names_features(header[pair[1][0]], header[values[0]])
        return is_variable, _observation_rank(levels.view, pair[0][0])

    for _, group in groupby(sorted(pairs, key=rank, reverse=True), key=rank):
        counts = {pair: levels.count(pair[0] + pair[1]) for pair in group}
        crossed = [p for p in counts if counts[p] >= _REPEATS * max(map(levels.count, p))]
        if crossed:
            # Of two that tell as much, a name reads better than an identifier.
            best = max(
                crossed, key=lambda p: (counts[p], not header[p[1][0]].endswith(("ID", "id")))
            )
            plan = _Plan(*best, values[0])
            return plan if observations else _without_repeats(levels, plan, keys)
    return None


def _names_features(name: str, value_name: str) -> bool:
    is_generic = name.lower() in ("name", "key") and vocabulary.value_rank(value_name) in (0, 1, 2)
    return is_generic or vocabulary.names_variable(name) or vocabulary.names_axis(name)


def _observation_rank(view: Columns, column: int) -> int:
    name = view.header[column]
    if vocabulary.names_observations(name):
        return 3
    first = view.grid.cell(view.rows[0], column)
    if vocabulary.names_calendar(name) or vocabulary.looks_like_date(first):
        return 2
    return int(vocabulary.names_identifier(name) and not vocabulary.names_variable(name))


def _without_repeats(levels: Levels, plan: _Plan, keys: list[int]) -> _Plan:
    """Add the columns, such as a visit or a charge, that tell repeated pairs apart."""
    height = len(levels.view.rows)
    for column in keys:
        name, before = levels.view.header[column], levels.count(plan.observations + plan.features)
        if before == height:
            break
        after = levels.count((*plan.observations, *plan.features, column))
        if after < min(1.2 * before, (before + height) / 2) or vocabulary.names_remark(name):
            continue
        wider = [
            replace(plan, observations=(*plan.observations, column)),
            replace(plan, features=(*plan.features, column)),
        ]
        if vocabulary.names_variant(name) or vocabulary.names_variable(name):
            wider.reverse()
        best = max(wider, key=lambda each: round(_fill(levels, each), 1))
        plan = best if _fill(levels, best) >= 0.5 * _fill(levels, plan) else plan
    return plan


def _fill(levels: Levels, plan: _Plan) -> float:
    """The share of the matrix's cells that have a row."""
    size = levels.count(plan.observations) * levels.count(plan.features)
    return levels.count(plan.observations + plan.features) / size


def _is_long(levels: Levels, plan: _Plan, measures: list[int]) -> bool:
    """Several columns of numbers are features, unless the headings plainly say otherwise."""
    view, value_name = levels.view, levels.view.header[plan.value]
    has_features = _names_features(view.header[plan.features[0]], value_name)
    has_observations = _observation_rank(view, plan.observations[0]) > 0
    is_unique = levels.count(plan.observations + plan.features) >= 0.95 * len(view.rows)
    # Where each row is a sample of its own, the other columns only classify it.
    for column in view.indices[:3].tolist():
        name = view.header[column]
        may_name = vocabulary.names_observations(name) or (
            vocabulary.names_identifier(name) and not has_observations
        )
        if may_name and levels.count((column,)) == len(view.rows):
            return False
    if len(measures) == 1:
        is_full = is_unique and _fill(levels, plan) >= 0.5
        return is_full or (has_features and (has_observations or is_unique))
    if vocabulary.names_plain_value(value_name):
        return has_features and (has_observations or is_unique)
    others = [view.header[column] for column in measures]
    are_about_the_value = vocabulary.share(_accompanies_a_value, others) > 0.7
    is_value = vocabulary.value_rank(value_name) is not None
    return has_features and has_observations and is_value and are_about_the_value


def _accompanies_a_value(name: str) -> bool:
    is_value = vocabulary.value_rank(name) is not None
    return is_value or vocabulary.names_companion(name) or vocabulary.names_annotation(name)


def _pivot(levels: Levels, plan: _Plan, keys: list[int], job: Job) -> Pivot:
    sides = [plan.observations, plan.features]
    job.limits.check_cells(levels.count(sides[0]) * levels.count(sides[1]))
    left = [c for c in keys if c not in (*sides[0], *sides[1], plan.value)]
    found = []
    for key in sides:
        places = levels.codes(key)
        firsts = np.unique(places, return_index=True)[1]
        labels = [c for c in left if _is_constant_within(levels, c, firsts[places])]
        left = [column for column in left if column not in labels]
        found.append(Side(key, places, levels.view.rows[firsts], labels))
    if job.options.features_in_rows:
        found.reverse()
    return Pivot(found[0], found[1], plan.value)


def _is_constant_within(levels: Levels, column: int, firsts: Indices) -> bool:
    codes = levels.codes((column,))
    return bool(np.array_equal(codes, codes[firsts]))


def _report(
    levels: Levels,
    pivot: Pivot,
    measures: list[int],
    references: dict[int, str],
    job: Job,
    *,
    is_guess: bool,
) -> None:
    view, sides = levels.view, (pivot.observations, pivot.features)
    down, across = ([references[column] for column in side.key] for side in sides)
    value = references[pivot.value]
    job.notes.append(
        f"Pivoted a long table: an observation for each {listed(down)}, a feature for each "
        f"{listed(across)}, and the values from {quoted(value)} (options pivot, "
        "pivot_observations, pivot_features, pivot_values)."
    )
    is_turned = bool(job.options.features_in_rows)
    if is_guess and not is_turned and not _names_features(across[0], value):
        job.notes.append("Which of the two are the features is ambiguous: transpose to swap them.")
    pairs = levels.count(sides[0].key + sides[1].key)
    if repeated := len(view.rows) - pairs:
        job.notes.append(
            f"Took the mean where a pair has several values ({counted(repeated, 'further row')})."
        )
    if absent := len(sides[0].firsts) * len(sides[1].firsts) - pairs:
        job.notes.append(f"A pair without a row is a missing value, not a zero ({absent:,} such).")
    used = {pivot.value, *(column for side in sides for column in (*side.key, *side.labels))}
    if unused := [references[c] for c in view.indices.tolist() if c not in used]:
        job.notes.append(f"Left out the columns {listed(unused)}.")
    if len(measures) > 1:
        job.offer("Read each row as an observation", pivot=False, features_in_rows=None)
    if is_turned:
        down, across = across, down
    job.use(
        pivot=True,
        pivot_observations=tuple(down),
        pivot_features=tuple(across),
        pivot_values=value,
        features_in_rows=is_turned,
    )
