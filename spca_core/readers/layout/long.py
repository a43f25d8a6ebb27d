"""Tell a long table, with a row for each pair of observation and feature, from a wide one."""

from dataclasses import replace
from itertools import groupby, permutations

from spca_core.errors import InputError
from spca_core.readers import programs, vocabulary
from spca_core.readers.layout.columns import Columns, Reasons
from spca_core.readers.layout.naming import find_columns
from spca_core.readers.layout.pivot import Key, Levels, Pivot, Plan, make_pivot
from spca_core.readers.options import ReadOptions
from spca_core.readers.table import Job
from spca_core.readers.wording import listed

_MOST_MEASURES = 40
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


def find_pivot(
    view: Columns,
    described: Reasons,
    references: dict[int, str],
    program: programs.Program | None,
    options: ReadOptions,
    job: Job,
) -> Pivot | None:
    """How to pivot the table, if it is long. Where it only may be, that reading is offered."""
    job.use(pivot=False)
    value = [options.pivot_values] if options.pivot_values else []
    given = (options.pivot_observations, options.pivot_features, value)
    stated = [tuple(find_columns(names, references)) for names in given]
    for place, headings in enumerate(program.long if program else ()):
        stated[place] = stated[place] or tuple(programs.headed(headings, view.header)[:1])
    is_asked = any(stated) if options.pivot is None else options.pivot
    free = view.without(described).tolist()
    if not is_asked and (len(free) > _MOST_MEASURES or (program and not program.long)):
        return None
    levels = Levels(view)
    keys = sorted([*described, *(column for column in free if _is_numeric_key(levels, column))])
    measures = [c for c in free if c not in (*keys, *stated[0], *stated[1])]
    plan = _plan(levels, keys, measures, *stated) if is_asked or _may_cross(view, keys) else None
    if plan is None and is_asked:
        raise InputError(
            "Found no columns to pivot by. Name three different columns in the options "
            "pivot_observations, pivot_features and pivot_values."
        )
    if plan is None:
        return None
    if not is_asked and (options.pivot is False or not _is_long(levels, plan, measures)):
        _offer(levels, plan, references, job)
        return None
    pivot = make_pivot(levels, plan, references, job)
    if not any(stated) and options.features_in_rows is None and not _has_features(view, plan):
        job.notes.append("Which of the two are the features is ambiguous: transpose to swap them.")
    if len(_varying(levels, plan, [c for c in measures if not view.is_empty(c)])) > 1:
        job.offer("Read each row as an observation", pivot=False, features_in_rows=None)
    return pivot


def _offer(levels: Levels, plan: Plan, references: dict[int, str], job: Job) -> None:
    if _has_single_rows(levels, plan):
        names = [references[column] for column in plan.observations + plan.features]
        job.offer(f"Pivot: a feature for each {references[plan.features[0]]}", pivot=True)
        job.notes.append(
            f"There is one row for each combination of {listed(names)}. To spread one column of "
            "values over those instead, set the option pivot."
        )


def _may_cross(view: Columns, keys: list[int]) -> bool:
    """A look at the first rows spares most wide tables the search: their classes only repeat."""
    top = Levels(replace(view, rows=view.rows[:1000]))
    return len(keys) > 1 and top.count(tuple(keys[:_MOST_KEYS])) >= len(top.view.rows) / 20


def _is_numeric_key(levels: Levels, column: int) -> bool:
    name = levels.view.header[column]
    return any(test(name) for test in _NUMERIC_KEYS) and _repeats(levels, column)


def _repeats(levels: Levels, column: int) -> bool:
    return 1 < levels.count((column,)) <= len(levels.view.rows) / _REPEATS


def _plan(
    levels: Levels, keys: list[int], measures: list[int], down: Key, across: Key, values: Key
) -> Plan | None:
    """The likeliest columns, as far as they are not stated."""
    view = levels.view
    filled = [column for column in measures if not view.is_empty(column)]
    values = values or tuple(sorted(filled, key=lambda c: vocabulary.value_rank(view.header[c])))
    if not values or values[0] in down + across or set(down) & set(across):
        return None
    if down and across:
        return Plan(down, across, values[0])
    keys = [c for c in keys[:_MOST_KEYS] if c not in (*down, *across, values[0])]
    keys = [column for column in keys if _repeats(levels, column)]
    sides: list[Key] = [*((column,) for column in keys), *filter(None, (down, across))]
    plans = [
        Plan(rows, columns, values[0])
        for rows, columns in permutations(sides, 2)
        if down in (rows, ()) and across in (columns, ())
    ]

    def rank(plan: Plan) -> tuple[bool, int]:
        return _has_features(view, plan), _observation_rank(view, plan)

    def merit(plan: Plan) -> tuple[int, bool]:
        """Of two columns that tell as much, a name reads better than an identifier."""
        return _pairs(levels, plan), not view.header[plan.features[0]].endswith(
            ("ID", "id", "Code")
        )

    for _, group in groupby(sorted(plans, key=rank, reverse=True), key=rank):
        if crossed := [plan for plan in group if _crosses(levels, plan)]:
            plan = max(crossed, key=merit)
            plan = plan if down else _without_repeats(levels, plan, keys)
            varying = _varying(levels, plan, list(values[:3]))
            return replace(plan, value=(varying or values)[0])
    return None


def _pairs(levels: Levels, plan: Plan) -> int:
    return levels.count(plan.observations + plan.features)


def _crosses(levels: Levels, plan: Plan) -> bool:
    most = max(levels.count(plan.observations), levels.count(plan.features))
    return _pairs(levels, plan) >= _REPEATS * most


def _has_single_rows(levels: Levels, plan: Plan) -> bool:
    return _pairs(levels, plan) >= 0.95 * len(levels.view.rows)


def _fill(levels: Levels, plan: Plan) -> float:
    """The share of the matrix's cells that have a row."""
    return _pairs(levels, plan) / (levels.count(plan.observations) * levels.count(plan.features))


def _varying(levels: Levels, plan: Plan, columns: list[int]) -> list[int]:
    """Without those that describe one side, as a subject's age does."""
    if len(columns) < 2:
        return columns
    fixed = [
        *levels.describing(plan.observations, columns),
        *levels.describing(plan.features, columns),
    ]
    return [column for column in columns if column not in fixed]


def _has_features(view: Columns, plan: Plan) -> bool:
    name = view.header[plan.features[0]]
    if name.lower() in ("name", "key"):
        return vocabulary.value_rank(view.header[plan.value]) <= vocabulary.PRICE_RANK
    return vocabulary.names_variable(name) or vocabulary.names_axis(name)


def _observation_rank(view: Columns, plan: Plan) -> int:
    """3 for samples, 2 for dates, 1 for some other identifier and 0 for anything else."""
    column = plan.observations[0]
    name, first = view.header[column], view.grid.cell(view.rows[0], column)
    if vocabulary.names_observations(name):
        return 3
    if vocabulary.names_calendar(name) or vocabulary.looks_like_date(first):
        return 2
    return int(vocabulary.names_identifier(name) and not vocabulary.names_variable(name))


def _without_repeats(levels: Levels, plan: Plan, keys: list[int]) -> Plan:
    """Add the columns, such as a visit or a charge, that tell repeated pairs apart."""
    height = len(levels.view.rows)
    for column in keys:
        name, before = levels.view.header[column], _pairs(levels, plan)
        if before == height:
            break
        wider = [
            replace(plan, observations=(*plan.observations, column)),
            replace(plan, features=(*plan.features, column)),
        ]
        if _pairs(levels, wider[0]) < min(1.2 * before, (before + height) / 2):
            continue
        if vocabulary.names_variant(name) or vocabulary.names_variable(name):
            wider.reverse()
        best = max(wider, key=lambda each: round(_fill(levels, each), 1))
        if _fill(levels, best) >= 0.5 * _fill(levels, plan) and not vocabulary.names_remark(name):
            plan = best
    return plan


def _is_long(levels: Levels, plan: Plan, measures: list[int]) -> bool:
    """Several columns of numbers are features, unless the headings plainly say otherwise."""
    view, is_single = levels.view, _has_single_rows(levels, plan)
    has_features, observation_rank = _has_features(view, plan), _observation_rank(view, plan)
    # Where each row is a sample of its own, the other columns only classify it.
    for column in view.indices[:3].tolist():
        name = view.header[column]
        is_identifier = vocabulary.names_identifier(name) and not observation_rank
        may_name = is_identifier or vocabulary.names_observations(name)
        if may_name and levels.count((column,)) == len(view.rows):
            return False
    is_named = has_features and (is_single or observation_rank > 0)
    value_rank = vocabulary.value_rank(view.header[plan.value])
    is_value = value_rank < vocabulary.NO_RANK
    measures = [column for column in measures if not view.is_empty(column)]
    if is_value and is_named:
        measures = _varying(levels, plan, measures) or measures
    if len(measures) == 1:
        return is_named or (is_single and _fill(levels, plan) >= 0.5)
    unexplained = sum(not vocabulary.accompanies_a_value(view.header[c]) for c in measures)
    if value_rank == 0:
        return is_named and unexplained <= 2
    name = view.header[plan.features[0]]
    are_genes = vocabulary.names_features(name) and not vocabulary.names_substance(name)
    most = 0.5 if is_single and value_rank <= vocabulary.PRICE_RANK else 0.3
    is_explained = unexplained < most * len(measures) or (
        is_single and are_genes and observation_rank == 3
    )
    return has_features and observation_rank > 1 and is_value and is_explained
