"""MATLAB files up to version 7."""

import io
import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import sparse
from scipy.io.matlab import loadmat, varmats_from_mat, whosmat

if TYPE_CHECKING:
    from spca_core.readers.formats.isolated.process import Request


def parse(content: bytes, request: "Request") -> Any:
    """The arrays, as pairs of name and value."""
    files = [io.BytesIO(content)]
    if content.startswith(b"MATLAB"):
        # Objects (datetime, string, table) and their workspace have no name that SciPy can read.
        files = [file for name, file in varmats_from_mat(files[0]) if name not in ("", "None")]
    for file in files:
        for _, shape, kind in whosmat(file):
            if kind not in ("sparse", "logical"):
                request.check("cells", math.prod(shape))
    variables = [pair for file in files for pair in loadmat(file).items()]
    leaves = [leaf for pair in variables if not pair[0].startswith("__") for leaf in _leaves(*pair)]
    return [leaf for leaf in leaves if isinstance(leaf[1], np.ndarray) or sparse.issparse(leaf[1])]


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
