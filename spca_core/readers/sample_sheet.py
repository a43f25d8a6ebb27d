"""A separate table about the observations, joined to them by name."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
import pandas as pd

from spca_core.data.dataset import Dataset
from spca_core.errors import InputError
from spca_core.limits import Limits
from spca_core.readers import vocabulary
from spca_core.readers.formats import read_table
from spca_core.readers.formats.spreadsheets import table_of_frame
from spca_core.readers.grid import EMPTY, Grid, Indices
from spca_core.readers.margins import Margin, read_labels, unique_names
from spca_core.readers.options import ReadOptions
from spca_core.readers.sequences import is_distinct, is_whole
from spca_core.readers.table import Job
from spca_core.readers.wording import counted, listed, quoted

_MOST_KEYS = 50
_NAMES_TRIED = 8
_LOOSELY = "Matched only by ignoring case, punctuation or file endings"
_BY_BEGINNING = "Matched as replicates, by the identifier that begins the name"
_REPLICATE = re.compile(r"(?i)( \(\d+\)|[\W_]+(r|(bio|tech)?rep(licate)?)[\W_]*\d+)$")


@dataclass(frozen=True)
class _Sheet:
    """The rows below the header, and the columns by name."""

    grid: Grid
    rows: Indices
    columns: dict[str, int]

    def cells(self, name: str) -> list[str]:
        return self.grid.column(self.columns[name], self.rows)

    def numbers_its_rows(self, name: str) -> bool:
        """Whether a column is the index that pandas and R write, without a heading."""
        numbers = self.grid.numbers[self.rows, self.columns[name]]
        is_unnamed = re.fullmatch(r"column 1|Unnamed: \d+|X|\.\.\.1", name) is not None
        return is_unnamed and is_whole(numbers) and is_distinct(numbers)


@dataclass(frozen=True)
class _Match:
    """Each observation's row in the sheet, or -1, and the names matched by each inexact rule."""

    key: str
    names: list[str]
    places: list[int]
    rules: dict[str, list[str]]

    @property
    def merit(self) -> tuple[int, int]:
        """More rows used is better, since a column of classes may begin every name too."""
        inexact = sum(map(len, self.rules.values()))
        return len(set(self.places) - {-1}), -inexact


def join_sample_sheet(dataset: Dataset, source: bytes | pd.DataFrame, job: Job) -> Dataset:
    """Add the sheet's columns to the labels. Rows are matched by identifier, never by order."""
    grid = _read_grid(source, job.limits)
    sheet = _below(grid, _header_rows(grid)[-1])
    match = _best_match(sheet, dataset, job.options.sheet_id_column)
    if _heads_nothing(sheet, match):
        # That row is an observation's, so the header stands above it, if anywhere.
        sheet = _below(grid, _header_rows(grid)[0])
        match = _best_match(sheet, dataset, job.options.sheet_id_column)
        if _heads_nothing(sheet, match):
            raise InputError("The sample sheet has no header. Add a row that names its columns.")
    job.use(sheet_id_column=match.key)
    identifiers = sheet.cells(match.key)
    others = {
        name: column
        for name, column in sheet.columns.items()
        if name != match.key and not sheet.numbers_its_rows(name)
    }
    labels = read_labels(sheet.grid, sheet.rows, others)
    _check_repeats(identifiers, labels, match.places)
    joined = Margin(dataset.sample_names, "", dataset.labels)
    joined = joined.with_labels(labels.reindex(match.places))
    return replace(dataset, labels=joined.labels, notes=dataset.notes + _notes(match, identifiers))


def _read_grid(source: bytes | pd.DataFrame, limits: Limits) -> Grid:
    job = Job(ReadOptions(), limits)
    try:
        table = (
            table_of_frame(source, job)
            if isinstance(source, pd.DataFrame)
            else read_table(source, job)
        )
    except InputError as error:
        raise InputError(f"The sample sheet cannot be read. {error}") from error
    if table.is_matrix or table.grid.height < 2 or table.grid.filled.max() < 2:
        raise InputError(
            "The sample sheet must be a table with a header, a column of identifiers and at least "
            "one more column. Save it as CSV or Excel."
        )
    grid: Grid = table.grid
    return grid


def _header_rows(grid: Grid) -> list[int]:
    """The first row as wide as the others, after the one above it if that may be a header too."""
    usual = np.median(grid.filled[grid.filled > 1])
    is_wide = grid.filled >= max(2, usual - 1)
    is_apart = np.append(grid.filled[1:] == 0, False)  # A title has an empty row below it.
    top = int(np.argmax(is_wide & ~is_apart if (is_wide & ~is_apart).any() else is_wide))
    return [top - 1, top] if top and grid.filled[top - 1] and usual == 2 else [top]


def _below(grid: Grid, top: int) -> _Sheet:
    rows = np.flatnonzero(grid.filled[top + 1 :]) + top + 1
    width = max(grid.reach(rows), 1)
    names = grid.row(top, np.arange(width))
    if grid.lengths[top] == width - 1:
        names = ["", *names[:-1]]  # R leaves out the heading of the row names.
    used = [c for c in range(width) if names[c] or (grid.kinds[rows, c] > EMPTY).any()]
    references = unique_names(names[column] or f"column {column + 1}" for column in used)
    return _Sheet(grid, rows, dict(zip(references, used, strict=True)))


def _heads_nothing(sheet: _Sheet, match: _Match) -> bool:
    return match.key in match.names and match.key not in sheet.cells(match.key)


def _best_match(sheet: _Sheet, dataset: Dataset, stated: str | None) -> _Match:
    """By the sheet's column that matches most observations."""
    if stated and stated not in sheet.columns:
        raise InputError(
            f"The sample sheet has no column {quoted(stated)}. Set sheet_id_column to one of "
            f"{listed(list(sheet.columns))}."
        )
    # A label such as GEO's title may be the identifier that the sheet uses.
    labels = [values for _, values in dataset.labels.iloc[:, :10].items()]
    words = [values for values in labels if values.is_unique and values.dtype.kind not in "iuf"]
    candidates = [dataset.sample_names, *([str(value) for value in values] for values in words)]
    keys = [stated] if stated else list(sheet.columns)[:_MOST_KEYS]
    best = _Match("", [], [], {})
    for key, names in product(keys, candidates):
        identifiers = sheet.cells(key)
        # Ages and row numbers are a part of names such as S1 by chance.
        is_numbers = all(map(str.isdecimal, filter(None, identifiers)))
        may_be_part = bool(stated) or not is_numbers or vocabulary.names_identifier(key)
        match = _match(key, names, identifiers, may_be_part=may_be_part)
        best = max(best, match, key=lambda each: each.merit)
        if best.merit == (min(dataset.n, len(identifiers)), 0):
            break
    if not best.key:
        raise InputError(
            "No identifier in the sample sheet matches the observations, which are called "
            f"{listed(dataset.sample_names, 3)}. Check the sheet, and whether the data needs "
            "transposing (option features_in_rows)."
        )
    return best


def _loosely(name: str) -> str:
    """A name without what programs change: case, R's dots and X, padding zeros, a file's path."""
    name = vocabulary.without_file_parts(name).casefold()
    return re.sub(r"^x?0*(?=\d)", "", re.sub(r"[\W_]+", ".", name).strip("."))


def _match(key: str, names: list[str], identifiers: list[str], *, may_be_part: bool) -> _Match:
    """Each rule is tried on the names that the stricter ones have left."""
    rows = {name: row for row, name in enumerate(identifiers) if name}
    partners = {name: name for name in names if name in rows}
    spare = _by_loose_name(rows.keys() - partners.keys())
    lacking = _by_loose_name(set(names) - partners.keys())
    found = {_LOOSELY: {name: spare[loose] for loose, name in lacking.items() if loose in spare}}
    partners |= found[_LOOSELY]
    if may_be_part and len(rows) > len(identifiers) / 2 and len(partners) < len(names):
        found[_BY_BEGINNING] = _by_beginning(set(names) - partners.keys(), rows, partners)
        partners |= found[_BY_BEGINNING]
        rule, by_affix = _by_affix(names, list(rows))
        is_as_good = len(by_affix) == len(partners) == len(found[_BY_BEGINNING])
        if by_affix and (is_as_good or len(by_affix) > len(partners)):
            found, partners = {rule: by_affix}, by_affix
    rules = {rule: [name for name in names if name in pairs] for rule, pairs in found.items()}
    return _Match(key, names, [rows.get(partners.get(name, ""), -1) for name in names], rules)


def _by_beginning(names: set[str], rows: dict[str, int], taken: dict[str, str]) -> dict[str, str]:
    """The longest identifier that makes up a name's first words, as S1 does in S1_rep2."""
    known, claimed, found = _by_loose_name(set(rows) if names else set()), set(taken.values()), {}
    for name in names:
        words = _loosely(name).split(".")
        beginnings = (".".join(words[:count]) for count in range(len(words) - 1, 0, -1))
        partner = next(filter(None, map(known.get, beginnings)), None)
        # Beside S1 itself, S1_2 may well be a sample that the sheet lacks.
        if partner and (partner not in claimed or _REPLICATE.search(name)):
            found[name] = partner
    return found


def _by_affix(names: list[str], identifiers: list[str]) -> tuple[str, dict[str, str]]:
    """The one prefix and suffix, if any, that turn nearly all of one side into the other."""
    matches: list[tuple[str, dict[str, str]]] = []
    for shorter, longer, side in [(names, identifiers, "sheet"), (identifiers, names, "data")]:
        among = set(longer)
        splits = (b.partition(a) for a in shorter[:_NAMES_TRIED] if a for b in longer if a in b)
        for before, after in list(dict.fromkeys((s[0], s[2]) for s in splits))[:200]:
            pairs = [(a, before + a + after) for a in shorter if before + a + after in among]
            # Digits would make S1 out to be S10.
            joins_digits = before[-1:].isdigit() or after[:1].isdigit()
            is_most = len(pairs) >= max(2, 0.8 * min(len(names), len(identifiers)))
            if is_most and (before or after) and not joins_digits:
                affixes = " and ".join(quoted(affix) for affix in (before, after) if affix)
                partners = dict(pairs) if side == "sheet" else {b: a for a, b in pairs}
                matches.append((f"Matched without the {affixes} that the {side} adds", partners))
    most = max((len(partners) for _, partners in matches), default=0)
    matches = [match for match in matches if len(match[1]) == most]
    return matches[0] if len(matches) == 1 else ("", {})


def _by_loose_name(names: set[str]) -> dict[str, str]:
    """Only the names that stay unlike all others when read loosely."""
    counts = Counter(map(_loosely, names))
    return {loose: name for name in names if (loose := _loosely(name)) and counts[loose] == 1}


def _check_repeats(identifiers: list[str], labels: pd.DataFrame, places: list[int]) -> None:
    matched = {identifiers[row] for row in places if row >= 0}
    is_copy = labels.add_prefix("label ").assign(key=identifiers).duplicated()
    counts = Counter(name for name, copy in zip(identifiers, is_copy, strict=True) if not copy)
    if repeated := [name for name, count in counts.items() if count > 1 and name in matched]:
        raise InputError(
            f"The sample sheet has several different rows for {listed(repeated)}. Keep one row for "
            "each observation, or choose another column with the option sheet_id_column."
        )


def _notes(match: _Match, identifiers: list[str]) -> list[str]:
    names, key = match.names, match.key
    rows = zip(names, match.places, strict=True)
    partners = {name: identifiers[row] for name, row in rows if row >= 0}
    used = {"", *partners.values()}
    lists = match.rules | {
        "Not in the sample sheet": [name for name in names if name not in partners],
        "In the sample sheet but not in the data": [i for i in identifiers if i not in used],
    }
    return [
        f"Joined the sample sheet by its column {quoted(key)}: {len(partners):,} of "
        f"{counted(len(names), 'observation')} matched.",
        *(f"{title}: {listed(found, 20)}." for title, found in lists.items() if found),
    ]
