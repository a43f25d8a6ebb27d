"""Matrix Market files."""

import io
import re
from typing import TYPE_CHECKING, Any

from scipy.io import mminfo, mmread
from threadpoolctl import threadpool_limits

if TYPE_CHECKING:
    from spca_core.readers.formats.isolated.process import Request


def parse(content: bytes, request: "Request") -> Any:
    rows, columns, entries, layout, field, _ = mminfo(io.BytesIO(content))
    request.check("cells", rows * columns if layout == "array" else entries)
    # SciPy stops reading a number at the first letter that it does not expect, without a word.
    start = next(re.finditer(rb"(?m)^[ \t]*\d", content)).start()
    head, body = content[:start], content[start:].translate(bytes.maketrans(b"DdQq", b"eeee"))
    if body.translate(None, b"0123456789+-.eE \t\nnNaAiIfFtTyY"):
        request.refuse("Its entries hold more than numbers. Write them with a decimal point.")
    if re.search(rb"[+-](?<=[\d.][+-])", body):  # Fortran leaves out the letter in 1.5-105.
        body = re.sub(rb"(?<=[\d.])(?=[+-]\d)", b"e", body)
    if field == "integer" and (b"." in body or b"e" in body or b"E" in body):
        head = re.sub(rb"(?i)integer", b"real", head, count=1)
    with threadpool_limits(1):  # A stack for each core would count against the memory limit.
        return mmread(io.BytesIO(head + body))
