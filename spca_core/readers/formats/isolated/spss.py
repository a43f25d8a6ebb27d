"""SPSS system files. The codes that a variable declares as missing come back as NaN."""

import io
from typing import TYPE_CHECKING, Any

import numpy as np
from pyreadstat import read_sav

if TYPE_CHECKING:
    from spca_core.readers.formats.isolated.process import Request


def parse(content: bytes, request: "Request") -> Any:
    _, about = read_sav(io.BytesIO(content), metadataonly=True, user_missing=True)
    width = len(about.column_names)
    request.check("cells", (about.number_rows or 0) * width)
    # A file need not state its number of rows.
    most_rows = 0 if about.number_rows else request.limits["cells"] // width + 1
    frame, _ = read_sav(io.BytesIO(content), row_limit=most_rows)
    request.check("cells", frame.size)
    return [
        {
            "name": name,
            "values": _plain(frame[name]),
            "description": about.column_names_to_labels.get(name) or "",
            "value_labels": list(about.variable_value_labels.get(name, {}).items()),
            "is_ordinal": about.variable_measure.get(name) == "ordinal",
            "has_missing_codes": name in about.missing_ranges,
        }
        for name in about.column_names
    ]


def _plain(column: Any) -> Any:
    if column.dtype.kind in "iuf":
        return column.to_numpy(np.float64)
    return [None if gap else str(cell) for cell, gap in zip(column, column.isna(), strict=True)]
