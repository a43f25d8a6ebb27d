"""Are the features in the rows? Names, axis and annotations vote; the shape alone does not."""

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from spca_core.readers import vocabulary
from spca_core.readers.grid import spread
from spca_core.readers.layout.columns import Columns, Reason, Reasons
from spca_core.readers.layout.keys import choose_name_column
from spca_core.readers.layout.samples import alike_run
from spca_core.readers.sequences import is_class_codes, is_dates, numbered_run
from spca_core.readers.table import Job, Table

_NAMES_SEEN = 300
# What a clue weighs. Less than a FAIR majority is reported as ambiguous.
WEAK, FAIR, STRONG = 2, 4, 8


@dataclass(frozen=True)
class Clue:
    """A positive weight speaks for features on this side of the table, a negative one against."""

    weight: float
    reason: str


@dataclass(frozen=True)
class Orientation:
    features_in_rows: bool
    reason: str
    is_ambiguous: bool = False

    @property
    def note(self) -> str:
        side = "column" if self.features_in_rows else "row"
        if self.is_ambiguous:
            return (
                f"Which way round the table lies is ambiguous: {self.reason}. Took each {side} "
                "for an observation; if that is wrong, transpose it (option features_in_rows)."
            )
        return f"Each {side} is an observation, since {self.reason} (option features_in_rows)."


UNKNOWN = Orientation(False, "nothing in the file tells", is_ambiguous=True)


def stated_orientation(table: Table, job: Job) -> Orientation | None:
    """The orientation, if the user or the format states it."""
    if job.options.features_in_rows is not None:
        return Orientation(job.options.features_in_rows, "that was asked for")
    if table.known.features_in_rows is not None:
        return Orientation(table.known.features_in_rows, table.orientation_reason)
    return None


def matrix_orientation(table: Table) -> Orientation:
    """A stored matrix has only its names to tell by."""
    for_rows, for_columns = (
        _name_clues(_some_of(names), side) + _axis_clues(names[:2000], side)
        for names, side in [(table.row_names or [], "row"), (table.column_names or [], "column")]
    )
    return _weigh(for_rows, for_columns)


def guess_orientation(
    view: Columns, described: Reasons, flipped: Columns, annotated: Reasons, block: list[int]
) -> Orientation:
    """`flipped` is the transposed table, and `annotated` its columns that describe.

    `block` holds the columns that would be the samples, if they form a block.
    """
    column_names = [view.header[column] for column in view.without(described).tolist()]
    for_columns = _name_clues(_some_of(column_names), "column")
    for_columns += _axis_clues(column_names[:2000], "column")
    for_columns += _label_clues(flipped, annotated, "row")

    key = choose_name_column(view, described, of_features=True)
    for_rows = _label_clues(view, {c: why for c, why in described.items() if c != key}, "column")
    for_rows += _identity_clues(view, described, block)
    if any(map(vocabulary.names_position, view.header[:8])):
        for_rows.append(Clue(FAIR, "the rows have genomic positions"))
    for column in [c for c in sorted(described)[:3] if c != key and described[c] == Reason.TEXT]:
        if vocabulary.share(vocabulary.looks_like_gene_id, view.cells(column)[:50]) > 0.5:
            for_rows.append(Clue(STRONG, "a column holds gene or probe identifiers"))
    if key is not None:
        row_names = view.grid.column(key, spread(view.rows, _NAMES_SEEN))
        for_rows += _name_clues(row_names, "row")
        for_rows += _first_rows_clues(view, key)
        for_rows += _corner_clues(view.header[key], described[key], _some_of(column_names))
        if described[key] in (Reason.AXIS, Reason.TEXT):
            for_rows += _axis_clues(view.cells(key)[:_NAMES_SEEN], "row")
        if _have_varied_stems(row_names) and _are_samples(view, described, column_names):
            for_rows.append(Clue(WEAK, "the columns look like replicates"))
    return _weigh(for_rows, for_columns)


def _weigh(for_rows: list[Clue], for_columns: list[Clue]) -> Orientation:
    clues = for_rows + [Clue(-clue.weight, clue.reason) for clue in for_columns]
    total = sum(clue.weight for clue in clues)
    in_rows = total > 1
    agreeing = [clue for clue in clues if (clue.weight > 0) == in_rows]
    if not agreeing:
        return UNKNOWN
    reason = max(agreeing, key=lambda clue: abs(clue.weight)).reason
    if abs(total) >= 3:
        return Orientation(in_rows, reason)
    return Orientation(in_rows, f"the best hint is that {reason}", is_ambiguous=True)


def _some_of(names: list[str]) -> list[str]:
    return [names[index] for index in spread(np.arange(len(names)), _NAMES_SEEN)]


def _corner_clues(corner: str, reason: Reason, column_names: list[str]) -> list[Clue]:
    """The corner cell usually heads the row names, but in a transposed table the column names."""
    numbered = re.compile(rf"{re.escape(corner.removesuffix('s'))}[ _.-]?\d+", re.IGNORECASE)
    heads_columns = (
        vocabulary.share(lambda name: bool(numbered.fullmatch(name)), column_names) > 0.8
    )
    if vocabulary.names_axis(corner) and reason == Reason.AXIS:
        return [Clue(STRONG + WEAK, "the first column is a spectral axis")]
    if vocabulary.names_features(corner):
        if heads_columns or any(clue.weight > 0 for clue in _name_clues(column_names, "column")):
            return []
        weight = FAIR - 1 if vocabulary.names_substance(corner) else STRONG + WEAK
        return [Clue(weight, "the heading of the row names says that they are features")]
    if heads_columns and len(corner) > 1:
        return [Clue(FAIR, "the corner cell is the heading of the column names")]
    if reason == Reason.DATES and not vocabulary.names_time(corner):
        return [Clue(-FAIR - 1, "the rows are dated")]
    if vocabulary.names_observations(corner):
        return [Clue(-1.5, "the heading of the row names says so")]
    return []


def _identity_clues(view: Columns, described: Reasons, block: list[int]) -> list[Clue]:
    """Headings such as accession or m/z, beside columns that are alike, as samples are."""
    words = [view.header[column] for column, why in described.items() if why == Reason.TEXT]
    count = sum(map(vocabulary.names_identity, words))
    count += 2 * any(map(vocabulary.names_mass, view.header[:30]))
    count += any(name.lower() in ("taxonomy", "lineage") for name in words)
    count += len({n for n in view.header[:30] + view.header[-30:] if vocabulary.names_statistic(n)})
    if count < 2:
        return []
    free = spread(np.array(block, dtype=np.intp) if block else view.without(described), 200)
    free = free[[not vocabulary.names_annotation(view.header[column]) for column in free]]
    free = free[~np.isnan(view.sizes(free))]
    are_alike = len(alike_run(view, free, 0.2)) >= max(2, min(len(free), 3), len(free) / 5)
    return [Clue(STRONG, "the rows are annotated as features are")] * are_alike


def _first_rows_clues(view: Columns, key: int) -> list[Clue]:
    """A row of class codes, called "label" or the like, right under the header."""
    rows, columns = view.rows[:3], view.indices[view.indices > key]
    for row, name in zip(rows, view.grid.column(key, rows), strict=True):
        if vocabulary.names_class(name) and is_class_codes(view.grid.numbers[row, columns]):
            return [Clue(FAIR + WEAK, "a row sorts the columns into classes")]
    return []


def _name_clues(names: list[str], side: str) -> list[Clue]:
    few = names[:: 1 + len(names) // 50]
    if vocabulary.share(vocabulary.looks_like_gene_id, few) > 0.3:
        return [Clue(STRONG + WEAK, f"the {side} names are gene or probe identifiers")]
    # Patients are numbered P10234 too, but not O and Q as well.
    if vocabulary.share(vocabulary.looks_like_protein, few) > 0.6 and _have_varied_stems(few):
        return [Clue(STRONG, f"the {side} names are protein accessions")]
    for test, weight, what in [
        (vocabulary.looks_like_feature, FAIR, "those of features"),
        (vocabulary.looks_like_sample, -FAIR, "those of samples"),
        (vocabulary.looks_like_date, -FAIR - 1 if side == "row" else -WEAK, "dates"),
    ]:
        if vocabulary.share(test, few) > 0.5:
            return [Clue(weight, f"the {side} names are {what}")]
    if _have_varied_stems(names):
        symbols = sum(map(vocabulary.looks_like_gene_symbol, names))
        if symbols >= max(2, 0.02 * len(names)):
            return [Clue(STRONG, f"the {side} names are gene symbols")]
    return []


def _axis_clues(names: list[str], side: str) -> list[Clue]:
    """A short axis may be doses or time points, and one down the side may be the clock."""
    run = numbered_run(names)
    if run is None or not run.is_axis or run.only_counts or is_dates(run.positions):
        return []
    is_long = len(run.positions) >= 20
    if side == "column":
        weight: float = FAIR + WEAK if is_long or run.unit else FAIR - 1
    else:
        weight = FAIR if run.unit else 2.5 * (is_long and run.positions[0] != 0)
    return [Clue(weight, f"the {side} names form an axis")] if weight else []


def _stems(names: list[str]) -> Counter[str]:
    return Counter(name.rstrip("0123456789") for name in names)


def _have_varied_stems(names: list[str]) -> bool:
    """Names such as "cd10", "cd11" are numbered, however much one of them looks like a gene."""
    return len(_stems(names)) > 2


def _are_samples(view: Columns, described: Reasons, names: list[str]) -> bool:
    """Over many rows, a few conditions several times each (A1, A2, B1, B2), or columns alike."""
    stems, free = _stems(names[:200]), spread(view.without(described), 200)
    if len(stems) < 2 or vocabulary.share(lambda n: any(map(str.isdigit, n)), names[:200]) < 0.8:
        return False
    are_replicates = min(stems.values()) > 1 and all(name[-1:].isdigit() for name in names)
    if are_replicates and len(view.rows) >= 500:
        return True
    is_tall = len(view.rows) >= max(100, 3 * len(names))
    return is_tall and len(alike_run(view, free, 0.6)) >= max(4, 0.8 * len(free))


def _label_clues(view: Columns, described: Reasons, side: str) -> list[Clue]:
    """Classes belong to observations. Units and descriptions belong to features."""
    other = "rows" if side == "column" else "columns"
    clues = []
    for column in sorted(described)[:10]:
        if described[column] not in (Reason.TEXT, Reason.HEADER, Reason.ANNOTATION):
            continue
        cells, name = view.cells(column), view.header[column]
        is_units = "unit" in name.lower() or vocabulary.share(vocabulary.is_unit, cells[:50]) > 0.2
        is_about_genes = name.lower().startswith(("gene", "feature", "transcript", "probe", "bio"))
        if described[column] == Reason.ANNOTATION:
            clues.append(Clue(-FAIR - WEAK, f"the {other} are annotated as samples are"))
        elif vocabulary.names_class(name) and not is_about_genes:
            clues.append(Clue(-FAIR, f"a {side} sorts the {other} into classes"))
        elif 1 < len(set(cells)) <= len(cells) / 2 and not is_units and (name or side == "column"):
            clues.append(Clue(-WEAK, f"a {side} sorts the {other} into groups"))
    return sorted(clues, key=lambda clue: clue.weight)[:1]
