"""GCT, GEO series matrix and GEO SOFT: text formats that state their own layout."""

import re
from collections import defaultdict

import numpy as np
import pandas as pd

from spca_core.errors import InputError
from spca_core.readers.formats.delimited import read_delimited
from spca_core.readers.grid import Grid
from spca_core.readers.margins import label_values
from spca_core.readers.options import ReadOptions
from spca_core.readers.table import Job, Table
from spca_core.readers.wording import listed

_GCT = re.compile(rb'"?#1\.[23]"?[\s,;]*\n((?:"?\d{1,12}"?[ \t,;]*){2,4})\n')
_GEO_TABLE = re.compile(rb'^"?!(series_matrix|dataset)_table_begin', re.MULTILINE)


def read_genomics(text: bytes, job: Job) -> Table | None:
    """Read one of these formats, or give None if the text is in none of them."""
    if gct := _GCT.match(text):
        return _read_gct(text, [int(size) for size in re.findall(rb"\d+", gct[1])], job)
    if not text[:100].lstrip(b'\n"').startswith((b"!", b"^")):
        return None
    if begin := _GEO_TABLE.search(text):
        return _read_geo(text, begin, job)
    if re.search(rb"^(\^(SERIES|PLATFORM|SAMPLE|DATASET) =|!Series_title)", text, re.MULTILINE):
        raise InputError(
            "This GEO file has no table of all its samples: it is a family or platform file, or "
            "it is cut short. Download the series matrix file or the DataSet SOFT file from GEO."
        )
    return None


def _read_gct(text: bytes, sizes: list[int], job: Job) -> Table:
    # Version 1.2 has one description column. Version 1.3 counts its annotation columns and rows.
    genes, samples, about_genes, about_samples = (
        [*sizes, 1, 0][:4] if len(sizes) == 2 else [*sizes, 0, 0, 0][:4]
    )
    job.limits.check_cells(genes * samples)
    grid = read_delimited(text, job)
    rows = np.flatnonzero(grid.filled[2:]) + 2
    found = len(rows) - 1 - about_samples, grid.reach(rows) - 1 - about_genes
    if found != (genes, samples):
        raise InputError(
            f"This GCT file announces {genes:,} rows of {samples:,} samples, but holds "
            f"{max(found[0], 0):,} of {max(found[1], 0):,}. Download it again if it is cut "
            "short, or correct its second line."
        )
    known = ReadOptions(
        skip_rows=2,
        skip_footer=0,
        header_rows=1,
        features_in_rows=True,
        name_column="column 1",
        missing_values=("-666",),
        label_columns=tuple(f"column {2 + column}" for column in range(about_genes)),
        label_rows=tuple(f"row {row + 1}" for row in rows[1 : 1 + about_samples]),
    )
    return Table(grid=grid, known=known, orientation_reason="this is a GCT file")


def _read_geo(text: bytes, begin: re.Match[bytes], job: Job) -> Table:
    end = text.find(b"!%s_table_end" % begin[1], begin.end())
    if end < 0:
        raise InputError("This GEO file is cut short: its table has no end. Download it again.")
    if text.count(b"\n", begin.end(), end) < 3:
        raise InputError(
            "This GEO file has an empty table, as is usual for sequencing studies. Download the "
            "counts from the study's supplementary files."
        )
    grid = read_delimited(text, job, None if b"\t" not in text[begin.end() : end] else "\t")
    first_cells = grid.column(0, np.arange(grid.height))
    marks = [
        row for row, cell in enumerate(first_cells) if re.match(r"!\w+_table_(begin|end)", cell)
    ]
    if len(marks) < 2 or marks[1] - marks[0] < 3:
        raise InputError("The table in this GEO file is damaged. Download it again.")
    top, bottom = marks[0] + 1, marks[1]
    header = grid.row(top, np.arange(grid.width))
    if begin[1] == b"dataset":
        labels = _subset_labels(text[: begin.start()].decode(), header)
    else:
        labels = _sample_labels(grid, first_cells[:top])
    if len(labels.columns):
        job.notes.append(
            f"Took labels from GEO's sample descriptions: {listed(labels.columns.tolist())}."
        )
    annotations = [
        f"column {column + 1}"
        for column, name in enumerate(header)
        if column and name and not name.startswith("GSM")
    ]
    known = ReadOptions(
        skip_rows=top,
        skip_footer=grid.height - bottom,
        header_rows=1,
        features_in_rows=True,
        name_column="column 1",
        label_columns=tuple(annotations) if begin[1] == b"dataset" else (),
        label_rows=(),
    )
    reason = "this is a GEO file"
    return Table(grid=grid, known=known, orientation_reason=reason, column_labels=labels)


def _sample_labels(grid: Grid, first_cells: list[str]) -> pd.DataFrame:
    """Titles, sources and "key: value" characteristics, whose order may differ by sample."""
    labels: dict[str, list[str]] = defaultdict(lambda: [""] * grid.width)
    for row, key in enumerate(first_cells):
        kind = re.fullmatch(r"!Sample_(title|source_name|characteristics)(_ch\d)?", key)
        if kind is None:
            continue
        channel = "" if kind[2] in (None, "_ch1") else f" ({kind[2][1:]})"
        for column, cell in enumerate(grid.row(row, np.arange(1, grid.width)), start=1):
            name, colon, value = cell.partition(":")
            if kind[1] != "characteristics" or not colon:
                name, value = kind[1].replace("_", " "), cell
            if value:
                cells = labels[name.strip() + channel]
                cells[column] = f"{cells[column]}; {value.strip()}".removeprefix("; ")
    return pd.DataFrame({name: label_values(cells) for name, cells in labels.items()})


def _subset_labels(preamble: str, header: list[str]) -> pd.DataFrame:
    """One label for each type of ^SUBSET block, such as time or disease state."""
    labels: dict[str, dict[str, str]] = defaultdict(dict)
    for subset in preamble.split("^SUBSET")[1:]:
        # A spreadsheet that saves the file again wraps some lines in quotes.
        lines = re.sub(r'(?m)^"(.*)"[\t,;]*$', lambda line: line[1].replace('""', '"'), subset)
        entries = dict(re.findall(r"!subset_(\w+) = ([^\t\n]*)", lines))
        for sample in entries.get("sample_id", "").split(","):
            labels[entries.get("type", "subset")][sample.strip()] = entries.get("description", "")
    return pd.DataFrame(
        {
            name: label_values([values.get(sample, "") for sample in header])
            for name, values in labels.items()
        }
    )
