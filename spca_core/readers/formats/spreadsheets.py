"""Formats with typed cells: workbooks (xlsx, xls, ods), Parquet and data frames."""

import io
import re
import unicodedata
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from spca_core.errors import InputError
from spca_core.readers.formats.isolation import run_isolated
from spca_core.readers.formats.packing import archive_errors, open_zip
from spca_core.readers.grid import EMPTY, NUMBER, Floats, Grid, Indices, spell_numbers, spread
from spca_core.readers.number_format import guess_number_format
from spca_core.readers.options import ReadOptions
from spca_core.readers.spans import TextSpans
from spca_core.readers.table import Job, Table, likeliest


def read_workbook(content: bytes, job: Job) -> Table:
    size = len(content)
    if content.startswith(b"PK"):
        with archive_errors():
            size = sum(member.file_size for member in open_zip(content, job).infolist())
    sheets = run_isolated("workbook", "workbook", content, size, job)
    if not sheets:
        raise InputError("Every sheet of the workbook is empty. Load a file that holds a table.")
    sizes = [0 if s["hidden"] else _count_numbers(s["numbers"], s["texts"]) for s in sheets]
    usual = likeliest(sizes, [sheet["texts"][:200] for sheet in sheets])
    sheet = sheets[job.choose("sheet", [sheet["name"] for sheet in sheets], usual)]
    return Table(grid=_mixed_grid(sheet["numbers"], sheet["places"], sheet["texts"], job))


def _count_numbers(numbers: Floats, texts: list[str]) -> int:
    stored_as_text = sum(bool(re.fullmatch(r"-?[\d.,]+", text)) for text in texts)
    return int(np.count_nonzero(~np.isnan(numbers))) + stored_as_text


def read_parquet(content: bytes, job: Job) -> Table:
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(io.BytesIO(content))
        groups = [file.metadata.row_group(group) for group in range(file.num_row_groups)]
        rows = max(file.metadata.num_rows, sum(group.num_rows for group in groups))
        job.check_grid(rows, file.metadata.num_columns)
        job.check_unpacked(sum(group.total_byte_size for group in groups))
        if any(pa.types.is_nested(column.type) for column in file.schema_arrow):
            raise InputError(
                "This Parquet file has columns of lists or records. Save it with one number or "
                "one word in each cell."
            )
        # Words stay in their dictionaries, since one long word may stand in every row.
        words = [column.path for column in file.schema if column.physical_type == "BYTE_ARRAY"]
        table = pq.ParquetFile(io.BytesIO(content), read_dictionary=words).read(use_threads=False)
        table.validate(full=True)
        frame = table.to_pandas(use_threads=False)
    except InputError:
        raise
    except Exception as error:  # Arrow, JSON and pandas each have their own for damaged files.
        raise InputError(
            "This Parquet file is cut short or damaged. Save it again, or export it as CSV."
        ) from error
    return table_of_frame(frame, job)


def table_of_frame(frame: pd.DataFrame, job: Job) -> Table:
    """A header row above the cells, with the index in front unless it only counts the rows."""
    if not isinstance(frame.index, pd.RangeIndex) or frame.index.name is not None:
        names = [name or "" for name in frame.index.names]
        frame = frame.reset_index(names=names, allow_duplicates=True)
    height, width = frame.shape
    job.check_grid(height, width)
    numbers = np.full((height + 1, width), np.nan)
    places, texts = [np.arange(width)], [str(name) for name in frame.columns]
    is_numeric = np.array([dtype.kind in "iuf" for dtype in frame.dtypes], dtype=bool)
    numbers[1:, is_numeric] = frame.iloc[:, is_numeric].to_numpy(float, na_value=np.nan)
    for column in np.flatnonzero(~is_numeric):
        values = frame.iloc[:, int(column)]
        rows = np.flatnonzero(values.notna())
        places.append((rows + 1) * width + column)
        texts += _spell_all(values.iloc[rows])
    grid = _mixed_grid(numbers, np.concatenate(places), texts, job)
    return Table(grid=grid, known=ReadOptions(skip_rows=0, skip_footer=0, header_rows=1))


def _spell_all(values: "pd.Series[Any]") -> list[str]:
    if isinstance(values.dtype, pd.CategoricalDtype):  # One string serves all its repeats.
        categories = [_spell(value) for value in values.cat.categories]
        return [categories[code] for code in values.cat.codes]
    return [_spell(value) for value in values]


def _spell(value: Any) -> str:
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    return str(value).removesuffix(" 00:00:00")


def _mixed_grid(numbers: Floats, places: Indices, texts: list[str], job: Job) -> Grid:
    """Numbers, and text at flat positions. That text may hold numbers too."""
    if not numbers.size:
        raise InputError("The table is empty. Load a file that holds numbers.")
    job.check_unpacked(sum(map(len, texts)))
    texts = [tidy(text) for text in texts]
    kinds = np.where(np.isnan(numbers), EMPTY, NUMBER)
    sample = [(places[i] % numbers.shape[1], texts[i]) for i in spread(np.arange(len(texts)), 2000)]
    number_format = guess_number_format(sample, "\t", job)
    if texts:
        numbers.flat[places], kinds.flat[places] = number_format.parse(TextSpans.of(texts))
    number_format.report(job)
    text_at = dict(zip(places.tolist(), texts, strict=True))

    def spell(rows: Indices, columns: Indices) -> list[str]:
        flat = (rows * numbers.shape[1] + columns).tolist()
        spelled = spell_numbers(numbers[rows, columns])
        return [text_at.get(place, number) for place, number in zip(flat, spelled, strict=True)]

    return Grid(numbers, kinds, spell)


def tidy(text: str) -> str:
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.encode(errors="replace").decode())
    return text.replace("\0", "").replace("\u00a0", " ").strip()
