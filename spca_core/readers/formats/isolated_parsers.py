"""The parsers that damaged files can crash, run as a script in a process of their own.

The file comes on standard input. The answer is a line of JSON and then arrays in NPY format.
Nothing of the package is imported, so that the process starts quickly.
"""

import contextlib
import datetime
import io
import json
import sys
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

Answer = tuple[Any, list[Any]]


class TooManyCellsError(Exception):
    """Carries the count, so that the caller can word the refusal."""


def workbook(content: bytes, most_cells: int) -> Answer:
    """Each sheet's numbers, and its other cells as text with their flat positions."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheets, arrays, cells = [], [], 0
    for about in book.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = book.get_sheet_by_name(about.name)
        if sheet.end is None:
            continue
        shape = sheet.end[0] + 1, sheet.end[1] + 1
        cells += shape[0] * shape[1]
        if cells > most_cells:
            raise TooManyCellsError(cells)
        numbers, places, texts = np.full(shape, np.nan), [], []
        for row, values in enumerate(sheet.to_python(skip_empty_area=False)):
            numbers[row] = [value if type(value) in (float, int) else np.nan for value in values]
            for column in np.flatnonzero(np.isnan(numbers[row])):
                if values[column] != "":
                    places.append(row * shape[1] + column)
                    texts.append(_spell(values[column]))
        hidden = about.visible != SheetVisibleEnum.Visible
        sheets.append({"name": about.name, "hidden": hidden, "texts": texts})
        arrays += [numbers, np.array(places, dtype=np.intp)]
    return sheets, arrays


def _spell(value: object) -> str:
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    return str(value)


def matlab(content: bytes, most_cells: int) -> Answer:
    from scipy.io import loadmat, whosmat

    for _, shape, kind in whosmat(io.BytesIO(content)):
        if (
            kind not in ("sparse", "logical")
            and (cells := np.prod(shape, dtype=float)) > most_cells
        ):
            raise TooManyCellsError(int(cells))
    variables = loadmat(io.BytesIO(content))
    named = [(name, value) for name, value in variables.items() if not name.startswith("__")]
    return _pack([leaf for name, value in named for leaf in _leaves(name, value)])


def _leaves(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    """The arrays inside structs and cell arrays. A cell array of single values is one array."""
    if type(value).__name__ in ("MatlabOpaque", "MatlabFunction"):
        return  # Tables and strings: what SciPy sees of them is bookkeeping, not data.
    if not isinstance(value, np.ndarray) or not value.dtype.hasobject:
        yield name, value
    elif value.dtype.names:
        for member in value.dtype.names:
            yield from _leaves(f"{name}.{member}", np.asarray(value[member]))
    elif value.size == 1:
        yield from _leaves(name, value.item())
    elif all(_is_single(item) for item in value.flat):
        items = [item.item() if item.size else "" for item in value.flat]
        yield name, np.array(items).reshape(value.shape)
    else:
        for number, item in enumerate(value.flat, start=1):
            yield from _leaves(f"{name}{{{number}}}", item)


def _is_single(item: Any) -> bool:
    return isinstance(item, np.ndarray) and item.size <= 1 and not item.dtype.hasobject


def matrix_market(content: bytes, most_cells: int) -> Answer:
    from scipy.io import mminfo, mmread
    from threadpoolctl import threadpool_limits

    rows, columns, entries, layout, *_ = mminfo(io.BytesIO(content))
    cells = rows * columns if layout == "array" else entries
    if cells > most_cells:
        raise TooManyCellsError(cells)
    with threadpool_limits(1):  # A stack for each core would count against the memory limit.
        return _pack([("matrix", mmread(io.BytesIO(content)))])


def _pack(variables: list[tuple[str, Any]]) -> Answer:
    """A dense variable is one array, and a sparse one its entries, rows and columns."""
    listing: list[dict[str, Any]] = []
    arrays = []
    for name, value in variables:
        if hasattr(value, "tocoo"):
            if hasattr(value, "check_format"):
                value.check_format()
            entries = value.tocoo()
            listing.append({"name": name, "sparse_shape": [int(size) for size in entries.shape]})
            arrays += [entries.data, entries.row, entries.col]
        elif isinstance(value, np.ndarray):
            listing.append({"name": name, "sparse_shape": None})
            arrays.append(value)
    return listing, arrays


def main() -> None:
    parser, most_cells, most_bytes = sys.argv[1], int(sys.argv[2]), int(sys.argv[3])
    with contextlib.suppress(ImportError, ValueError, OSError):  # Not every system has these.
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_DATA, (most_bytes, most_bytes))
    warnings.simplefilter("error", UserWarning)  # SciPy only warns of an unreadable variable.
    parse = {"workbook": workbook, "matlab": matlab, "matrix_market": matrix_market}[parser]
    try:
        listing, arrays = parse(sys.stdin.buffer.read(), most_cells)
        summary = {"listing": listing, "arrays": len(arrays), "cells": 0}
    except TooManyCellsError as error:
        arrays, summary = [], {"listing": [], "arrays": 0, "cells": error.args[0]}
    sys.stdout.buffer.write(json.dumps(summary).encode() + b"\n")
    for array in arrays:
        stored = io.BytesIO()
        np.save(stored, array, allow_pickle=False)
        sys.stdout.buffer.write(stored.getbuffer())


if __name__ == "__main__":
    main()
