"""What a format hands to the layout guess, and the record of one reading."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from spca_core.errors import InputError
from spca_core.limits import Limits
from spca_core.readers.options import Alternative, ReadOptions
from spca_core.readers.programs import recognise
from spca_core.readers.wording import listed, quoted

_NESTED = " / "
_CELLS_PER_NAME = 20


@dataclass(frozen=True, kw_only=True)
class Table:
    """A grid, with whatever its format says about it.

    Attributes
    ----------
    grid : Grid or SciPy sparse array
    known : ReadOptions
        The layout as far as the format fixes it.
    orientation_reason : str
        Why `known.features_in_rows` is what it is.
    row_names, column_names : list of str or None
        Names stored outside the cells, one for each row and each column of the grid.
    row_title : str
        The heading of those row names, such as "Wavelength (nm)".
    row_labels, column_labels : DataFrame
        Descriptions stored outside the cells, indexed by row and by column of the grid.
    is_matrix : bool
        The format keeps names and labels apart, so every cell is a measurement.
    """

    grid: Any
    known: ReadOptions = field(default_factory=ReadOptions)
    orientation_reason: str = ""
    row_names: list[str] | None = None
    column_names: list[str] | None = None
    row_title: str = ""
    row_labels: pd.DataFrame = field(default_factory=pd.DataFrame)
    column_labels: pd.DataFrame = field(default_factory=pd.DataFrame)
    is_matrix: bool = False


@dataclass
class Job:
    """One reading of one file: what was asked for, and what has been decided so far."""

    options: ReadOptions
    limits: Limits
    notes: list[str] = field(default_factory=list)
    used: ReadOptions = field(default_factory=ReadOptions)
    tables: list[str] = field(default_factory=list)
    blocks: list[str] = field(default_factory=list)
    alternatives: list[Alternative] = field(default_factory=list)

    def offer(self, label: str, **changes: Any) -> None:
        """Record another reading, where the file does not settle which is meant."""
        self.alternatives.append(Alternative(label, changes))

    def use(self, **values: Any) -> None:
        """Record the value that an option has turned out to have."""
        self.used = replace(self.used, **values)

    @property
    def awaits_table(self) -> bool:
        """Whether the table asked for lies deeper than what has been chosen."""
        return self.options.table not in (None, "", self.used.table)

    @property
    def wanted_table(self) -> str:
        """What is left of the table asked for, inside what has been chosen."""
        return (self.options.table or "").removeprefix(f"{self.used.table}{_NESTED}")

    def choose(self, noun: str, names: Sequence[str], likeliest: int) -> int:
        """Pick a member, sheet, variable or stacked table. Choices nest: "a.xlsx / Sheet2"."""
        outer, wanted = self.used.table, self.options.table or ""
        paths = [f"{outer}{_NESTED}{name}" if outer else name for name in names]
        asked = [i for i, path in enumerate(paths) if path == wanted] or [
            i for i, path in enumerate(paths) if wanted.startswith(path + _NESTED)
        ]
        if len(names) == 1 and not asked:
            return 0
        chosen = asked[0] if asked else likeliest
        place = self.tables.index(outer) if outer else 0
        self.tables[place : place + 1] = paths
        self.use(table=paths[chosen])
        if others := [path for path in paths if path != paths[chosen]]:
            self.notes.append(
                f"Read the {noun} {quoted(names[chosen])}. The file also holds {listed(others)}: "
                "choose another with the option table."
            )
        return chosen

    def check_table_was_found(self) -> None:
        if self.awaits_table:
            remedy = f"Choose among {listed(self.tables, 20)}." if self.tables else "Leave it out."
            raise InputError(f"The file has no table {quoted(self.options.table or '')}. {remedy}")

    @property
    def most_grid_cells(self) -> int:
        """Names, labels and titles get some room beside a matrix that is right at the limit."""
        return self.limits.cells + max(self.limits.cells // 10, 10_000)

    def check_grid(self, height: int, width: int) -> None:
        if height * width > self.most_grid_cells:
            self.limits.check_cells(height * width)
        self.check_side(max(height, width))

    @property
    def longest_side(self) -> int:
        """Every row and column gets a name, which takes the memory of many cells."""
        return max(self.limits.cells // _CELLS_PER_NAME, 100_000)

    def check_side(self, length: int) -> None:
        if length > (most := self.longest_side):
            raise InputError(
                f"The table has {length:,} rows or columns, and the limit is {most:,}. Save a part "
                "of it, or raise the limit on cells, of which this is a twentieth."
            )

    def check_unpacked(self, size: int) -> None:
        if size > self.limits.unpacked_bytes:
            raise InputError(
                f"The file unpacks to more than the limit of {self.limits.unpacked_bytes:,} bytes. "
                "Save a smaller part of it, or raise the limit with "
                "limits=Limits(unpacked_bytes=...) in Python."
            )


def likeliest(sizes: Sequence[int], headings: Sequence[Sequence[str]] = ()) -> int:
    """The main table comes first, unless it is a small thing such as a cover sheet.

    A known program's results go before its raw curves or annotations, which may be larger.
    """
    results = [size * bool(recognise(each)) for size, each in zip(sizes, headings, strict=False)]
    sizes = results if any(results) else sizes
    largest = max(sizes)
    return next(index for index, size in enumerate(sizes) if size >= 0.75 * largest)
