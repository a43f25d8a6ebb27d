"""Excel and OpenDocument workbooks."""

import datetime
import io
from typing import TYPE_CHECKING, Any

import numpy as np
from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

if TYPE_CHECKING:
    from spca_core.readers.formats.isolated.process import Request


def parse(content: bytes, request: "Request") -> Any:
    """Each sheet's numbers, and its other cells as text with their flat positions."""
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheets, cells = [], 0
    for about in book.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = book.get_sheet_by_name(about.name)
        if sheet.end is None:
            continue
        shape = sheet.end[0] + 1, sheet.end[1] + 1
        cells += shape[0] * shape[1]
        request.check("cells", cells)
        numbers, places, texts = np.full(shape, np.nan), [], []
        for row, values in enumerate(sheet.to_python(skip_empty_area=False)):
            numbers[row] = [value if type(value) in (float, int) else np.nan for value in values]
            for column in np.flatnonzero(np.isnan(numbers[row])):
                if values[column] != "":
                    places.append(row * shape[1] + column)
                    texts.append(_spell(values[column]))
        hidden = about.visible != SheetVisibleEnum.Visible
        cells_of_sheet = {"numbers": numbers, "places": np.array(places, np.intp), "texts": texts}
        sheets.append({"name": about.name, "hidden": hidden, **cells_of_sheet})
    return sheets


def _spell(value: object) -> str:
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    return str(value)
