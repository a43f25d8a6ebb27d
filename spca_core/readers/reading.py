"""The two ways in: `read` for code, and `inspect` for a page that shows what was guessed."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from spca_core.data.dataset import Dataset
from spca_core.limits import DEFAULT_LIMITS, Limits
from spca_core.readers.corner import HEIGHT, Corner, Role
from spca_core.readers.options import Alternative, ReadOptions
from spca_core.readers.sources import Source, load

_GUESS_EVERYTHING = ReadOptions()


@dataclass(frozen=True)
class Reading:
    """A data set, and how its file was understood.

    Attributes
    ----------
    dataset : Dataset
    corner : Corner
        The top corner of the file, with the role of each cell.
    tables : tuple of str
        The choices for the option `table`; empty if the file holds only one.
    guessed : ReadOptions
        The values used, given or guessed. Reading again with them gives the same data set.
        Options that do not apply to the format are None.
    columns : tuple of str
        The file's columns, as the options spell them.
    blocks : tuple of str
        The choices for the option `block`; empty if the sample columns form only one.
    alternatives : tuple of Alternative
        Other readings, where the file does not settle which is meant.
    """

    dataset: Dataset
    corner: Corner
    tables: tuple[str, ...]
    guessed: ReadOptions
    columns: tuple[str, ...]
    blocks: tuple[str, ...] = ()
    alternatives: tuple[Alternative, ...] = ()


def read(
    source: Source | Sequence[Source],
    *,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    thousands: str | None = None,
    missing_values: Sequence[str | float] | None = None,
    table: str | None = None,
    skip_rows: int | None = None,
    skip_footer: int | None = None,
    header_rows: int | None = None,
    features_in_rows: bool | None = None,
    name_column: str | None = None,
    label_columns: Sequence[str] | None = None,
    label_rows: Sequence[str] | None = None,
    feature_columns: Sequence[str] | None = None,
    ignore_columns: Sequence[str] | None = None,
    block: str | None = None,
    drop_flagged: bool | None = None,
    pivot: bool | None = None,
    pivot_observations: Sequence[str] | None = None,
    pivot_features: Sequence[str] | None = None,
    pivot_values: str | None = None,
    covariance: bool | None = None,
    n_samples: int | None = None,
    sheet_id_column: str | None = None,
    sample_sheet: Source | pd.DataFrame | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> Dataset:
    """Read a table of measurements, guessing its format and layout.

    Each keyword overrides one guess. Rows and columns are those of the file, whichever way round
    the table lies. A column is given by its header or as "column 3", a row by its name or as
    "row 3".

    Parameters
    ----------
    source : path, binary file, or a list of them
        Delimited text, a workbook, NPY, NPZ, MAT, Matrix Market, Parquet, GCT, GEO, AnnData, 10x,
        BIOM, R, SPSS or JCAMP-DX, plain or compressed. A list of files becomes one table, as does
        a folder or archive with one file for each observation.
    encoding, delimiter, decimal, thousands : str, optional
        The dialect of a text file.
    missing_values : sequence of str or float, optional
        What means missing, besides NA and its usual spellings. Replaces the guess of codes
        such as -999.
    table : str, optional
        The sheet, variable, archive member, layer, spectrum or stacked table.
    skip_rows, skip_footer, header_rows : int, optional
        The number of rows above the table, below it, and in its header.
    features_in_rows : bool, optional
        True if each column of the file is an observation.
    name_column : str, optional
        The column that names the rows, or "" for none.
    label_columns, feature_columns, ignore_columns : sequence of str, optional
        Columns to take as labels, to take as measurements, and to leave out. The others are
        still guessed.
    label_rows : sequence of str, optional
        All the rows of numbers that are labels.
    block : str, optional
        The block of sample columns, such as "LFQ intensity", or "" for all columns.
    drop_flagged : bool, optional
        True to leave out the rows that the file flags as decoys or contaminants.
    pivot : bool, optional
        True if the table is long, with a row for each pair of observation and feature.
    pivot_observations, pivot_features : sequence of str, optional
        The columns of a long table that name the observation, and the feature.
    pivot_values : str, optional
        The column of a long table that holds the values.
    covariance : bool, optional
        True if the table is a correlation or covariance matrix.
    n_samples : int, optional
        The number of observations behind such a matrix.
    sheet_id_column : str, optional
        The sample sheet's column of identifiers.
    sample_sheet : path, binary file or DataFrame, optional
        More labels, one row for each observation, joined by identifier.
    limits : Limits
        How large the file and its matrix may be.

    Returns
    -------
    Dataset
        Observations in rows. Its `notes` state every guess.

    Raises
    ------
    InputError
        If the file cannot be read or is past the limits.
    """
    given = locals()
    options = ReadOptions(**{name: given[name] for name in ReadOptions.__dataclass_fields__})
    content, name = load(source, limits)
    if sample_sheet is None or isinstance(sample_sheet, pd.DataFrame):
        return _read(content, name, options, sample_sheet, limits).dataset
    return _read(content, name, options, load(sample_sheet, limits)[0], limits).dataset


def inspect(
    content: bytes,
    name: str,
    options: ReadOptions = _GUESS_EVERYTHING,
    *,
    sample_sheet: tuple[bytes, str] | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> Reading:
    """Read a file's content as `read` does, and tell how it was understood.

    Parameters
    ----------
    content : bytes
    name : str
        The name for the data set. It has no say in how the content is read.
    options : ReadOptions
    sample_sheet : (bytes, str), optional
        The content and name of a sample sheet.
    limits : Limits
    """
    return _read(content, name, options, sample_sheet[0] if sample_sheet else None, limits)


def _read(
    content: bytes,
    name: str,
    options: ReadOptions,
    sheet: bytes | pd.DataFrame | None,
    limits: Limits,
) -> Reading:
    # The parsers load on first use, so that importing the package stays quick.
    from spca_core.readers import assembly, several
    from spca_core.readers.corner import corner_of
    from spca_core.readers.formats import read_table
    from spca_core.readers.grid import Grid
    from spca_core.readers.groups import with_name_groups
    from spca_core.readers.layout.draft import find_layout
    from spca_core.readers.sample_sheet import join_sample_sheet
    from spca_core.readers.spectra import LAYOUT_OPTIONS, gather_spectra
    from spca_core.readers.table import Job

    job = Job(options, limits)
    stored = read_table(bytes(content), job, several.combine)
    table = gather_spectra(stored, job) or stored
    if isinstance(table.grid, Grid):
        layout = find_layout(table, job)
        job.check_table_was_found()
        corner, columns = corner_of(layout), tuple(layout.references.values())
        dataset = assembly.dense_dataset(table, layout, name, job)
    else:
        job.check_table_was_found()
        dataset = assembly.sparse_dataset(table, name, job)
        corner, columns = assembly.sparse_corner(table), ()
    if table is not stored or job.options is not options:
        # The options speak of the files as they were, not of the table that was made of them.
        job.use(**{option: getattr(options, option) for option in LAYOUT_OPTIONS})
        columns = ()
    if not (job.used.skip_rows and columns):
        corner = _with_names(corner, table.row_names, table.column_names)
    if sheet is not None:
        dataset = join_sample_sheet(dataset, sheet, job)
    dataset = with_name_groups(dataset)
    blocks, alternatives = tuple(job.blocks), tuple(job.alternatives)
    return Reading(dataset, corner, tuple(job.tables), job.used, columns, blocks, alternatives)


def _with_names(corner: Corner, rows: list[str] | None, columns: list[str] | None) -> Corner:
    """Show the names that a format keeps outside its cells."""
    cells, roles = corner.cells, corner.roles
    if "…" in cells[0]:
        return corner
    if columns:
        heading = [name[:60] for name in columns[: len(cells[0])]]
        cells, roles = [heading, *cells][:HEIGHT], [[Role.names] * len(heading), *roles][:HEIGHT]
    if rows:
        names = [""] * bool(columns) + rows[: len(cells)]
        cells = [[name[:60], *row] for name, row in zip(names, cells, strict=False)]
        roles = [[Role.names, *row] for row in roles]
    return Corner(cells, roles)
