"""Are the features in the rows? Names, axis and annotations vote; the shape does not."""

import re
from dataclasses import dataclass

import numpy as np

from spca_core.readers import vocabulary
from spca_core.readers.columns import Columns, Reason, Reasons, choose_name_column
from spca_core.readers.grid import spread
from spca_core.readers.sequences import is_dates, numbered_run

_NAMES_SEEN = 1000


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


def guess_orientation(
    table: Columns, described: Reasons, flipped: Columns, annotated: Reasons
) -> Orientation:
    """`flipped` is the transposed table, and `annotated` its columns that describe."""
    name_column = choose_name_column(table, described, of_features=True)
    numeric = table.without(described)
    column_names = [table.header[column] for column in numeric] if table.has_header else []
    row_names = [] if name_column is None else table.cells(name_column)
    if name_column is not None and len(table.rows) > len(row_names):
        row_names += table.grid.column(
            name_column, spread(table.rows[len(row_names) :], _NAMES_SEEN)
        )
    corner = "" if name_column is None else table.header[name_column]
    reason = None if name_column is None else described[name_column]

    for_rows = [
        *_corner_clues(corner, reason, column_names),
        *(_name_clues(row_names, "row", may_be_axis=reason in (Reason.AXIS, Reason.TEXT))),
        *_label_clues(table, described, name_column, "column"),
    ]
    for_columns = [
        *_name_clues(column_names, "column", may_be_axis=True),
        *_label_clues(flipped, annotated, None, "row"),
    ]
    if any(vocabulary.names_annotation(table.header[c]) for c in table.indices[:8]) and {
        "chr",
        "strand",
    } & {name.lower() for name in table.header[:8]}:
        for_rows.append(Clue(4, "the rows have genomic positions"))
    clues = for_rows + [Clue(-clue.weight, clue.reason) for clue in for_columns]
    total = sum(clue.weight for clue in clues)
    if not clues or abs(total) < 1:
        return UNKNOWN
    in_rows = total > 1
    agreeing = [clue for clue in clues if (clue.weight > 0) == in_rows]
    if not agreeing:
        return UNKNOWN
    best = max(agreeing, key=lambda clue: abs(clue.weight))
    is_ambiguous = abs(total) < 3
    return Orientation(
        in_rows,
        f"the only hint is that {best.reason}" if is_ambiguous else best.reason,
        is_ambiguous,
    )


def _corner_clues(corner: str, reason: Reason | None, column_names: list[str]) -> list[Clue]:
    stem = corner.lower().removesuffix("s")
    numbered = re.compile(rf"{re.escape(stem)}[ _.-]?\d+")
    if (
        len(stem) > 1
        and vocabulary.share(lambda n: bool(numbered.fullmatch(n.lower())), column_names[:50]) > 0.8
    ):
        return (
            []
            if vocabulary.names_features(corner)
            else [Clue(3, "the corner cell is the heading of the column names")]
        )
    if vocabulary.names_axis(corner) and reason == Reason.AXIS:
        return [Clue(8, "the first column is a spectral axis")]
    if vocabulary.names_features(corner):
        return [Clue(5, "the heading of the row names says that they are features")]
    if reason == Reason.DATES and not vocabulary.names_time(corner):
        return [Clue(-5, "the rows are dated")]
    if vocabulary.names_observations(corner):
        return [Clue(-1.5, "the heading of the row names says so")]
    return []


def _name_clues(names: list[str], side: str, *, may_be_axis: bool) -> list[Clue]:
    clues = []
    sample = [names[index] for index in spread(np.arange(len(names)), _NAMES_SEEN)]
    symbols = sum(map(vocabulary.looks_like_gene_symbol, sample))
    if vocabulary.share(vocabulary.looks_like_gene_id, sample) > 0.3:
        clues.append(Clue(7, f"the {side} names are gene or probe identifiers"))
    elif symbols >= max(2, 0.02 * len(sample)) and _varied_stems(sample):
        clues.append(Clue(6, f"the {side} names are gene symbols"))
    for test, weight, what in [
        (vocabulary.looks_like_feature, 4, "those of features"),
        (vocabulary.looks_like_sample, -4, "those of samples"),
        (vocabulary.looks_like_date, -5 if side == "row" else -2, "dates"),
    ]:
        if vocabulary.share(test, sample[:200]) > 0.5:
            return [*clues, Clue(weight, f"the {side} names are {what}")]
    run = numbered_run(names[: 2 * _NAMES_SEEN]) if may_be_axis else None
    if run and run.is_axis and not is_dates(run.positions):
        if not run.only_counts:
            weight = (
                6 if side == "column" else 4 if run.unit else 2.5 if len(run.positions) >= 20 else 0
            )
            clues.append(Clue(weight, f"the {side} names form an axis"))
    return clues


def _varied_stems(names: list[str]) -> bool:
    """Names such as "cd10", "cd11" are numbered, however much one of them looks like a gene."""
    return len({name.rstrip("0123456789") for name in names}) > 2


def _label_clues(
    table: Columns, described: Reasons, name_column: int | None, side: str
) -> list[Clue]:
    """Classes belong to observations. Descriptions and units belong to features."""
    other = "rows" if side == "column" else "columns"
    for column in sorted(described)[:10]:
        cells, name = table.cells(column), table.header[column]
        if column == name_column or described[column] not in (Reason.TEXT, Reason.ANNOTATION):
            continue
        is_units = (
            name.lower().startswith("unit")
            or vocabulary.share(vocabulary.is_unit, cells[:50]) > 0.2
        )
        if vocabulary.names_class(name) and not vocabulary.names_features(name.split("_")[0]):
            return [Clue(-3.5, f"a {side} sorts the {other} into classes")]
        if 1 < len(set(cells)) <= len(cells) / 2 and not is_units and (name or side == "column"):
            return [Clue(-2, f"a {side} sorts the {other} into groups")]
    return []
