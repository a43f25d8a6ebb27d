"""Formats that store arrays: NPY, NPZ, MATLAB and Matrix Market."""

import io
import math
import struct
import warnings
import zlib
from tokenize import TokenError
from typing import IO, Any

import numpy as np
from scipy import sparse

from spca_core.errors import InputError
from spca_core.readers.formats.isolation import run_isolated
from spca_core.readers.formats.packing import archive_errors, open_zip
from spca_core.readers.formats.variables import table_of_variables
from spca_core.readers.table import Job, Table
from spca_core.readers.wording import listed

_MAT_HEADER = 128
_MAT_COMPRESSED = 15
_PIECE = 2**12  # Inflates to 4 MB at most.


def read_npy(content: bytes, job: Job) -> Table:
    array = _load_npy(io.BytesIO(content), len(content), job)
    if array is None:
        raise InputError(
            "The array holds Python objects, which are never unpickled here. Save it with "
            "numpy.save(path, array.astype(float))."
        )
    return table_of_variables({"array": array}, job)


def read_npz(content: bytes, job: Job) -> Table:
    loaded = {}
    with archive_errors():
        archive = open_zip(content, job)
        for member in archive.infolist():
            with archive.open(member) as stream:
                name = member.filename.removesuffix(".npy")
                loaded[name] = _load_npy(stream, member.file_size, job)
    variables = {name: array for name, array in loaded.items() if array is not None}
    if pickled := [name for name in loaded if name not in variables]:
        job.notes.append(f"Left out {listed(pickled)}: Python objects are never unpickled.")
    if {"format", "shape", "data"} <= variables.keys() and variables["format"].dtype.kind in "SU":
        variables = {"matrix": _sparse_of_npz(variables, job)}
    return table_of_variables(variables, job)


def read_matlab(content: bytes, job: Job) -> Table:
    if content.startswith(b"MATLAB 7.3"):
        raise InputError(
            "This is a MATLAB v7.3 file, which cannot be read here. In MATLAB, load it and save "
            "it again with save('data.mat', '-v7')."
        )
    size = _inflated_size(content, job) if content.startswith(b"MATLAB") else len(content)
    return table_of_variables(dict(run_isolated("matlab", "MATLAB file", content, size, job)), job)


def read_matrix_market(text: bytes, job: Job) -> Table:
    matrix = run_isolated("matrix_market", "Matrix Market file", text, len(text), job)
    return table_of_variables({"matrix": matrix}, job)


def _load_npy(stream: IO[bytes], size: int, job: Job) -> Any:
    """The array, or None if it is pickled. The header is checked before anything is allocated."""
    npy = np.lib.format
    try:
        with warnings.catch_warnings(action="ignore"):
            is_first_version = npy.read_magic(stream) == (1, 0)
            read_header = (
                npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0
            )
            shape, _, dtype = read_header(stream)
            if dtype.hasobject:
                return None
            job.limits.check_cells(math.prod(max(length, 1) for length in shape))
            if not 0 <= math.prod(shape) * dtype.itemsize <= size or not dtype.itemsize:
                raise ValueError("The header promises more than there is.")
            stream.seek(0)
            return npy.read_array(stream, allow_pickle=False)
    except InputError:
        raise
    except (ValueError, TypeError, SyntaxError, TokenError, OverflowError, IndexError) as error:
        raise InputError("The NumPy array is cut short or damaged. Save it again.") from error


def _inflated_size(content: bytes, job: Job) -> int:
    """MATLAB compresses each variable and does not say to what, so inflate and count."""
    order = "<" if content[126:128] == b"IM" else ">"
    size, position = len(content), _MAT_HEADER
    while position + 8 <= len(content):
        kind, length = struct.unpack_from(f"{order}II", content, position)
        start, position = position + 8, position + 8 + length
        if kind != _MAT_COMPRESSED:
            continue
        inflater = zlib.decompressobj()
        with archive_errors():
            for piece in range(start, min(position, len(content)), _PIECE):
                size += len(inflater.decompress(content[piece : min(piece + _PIECE, position)]))
                job.check_unpacked(size)
    return size


def _sparse_of_npz(parts: dict[str, Any], job: Job) -> Any:
    """What ``scipy.sparse.save_npz`` wrote, with every index checked before it is followed."""
    try:
        layout = parts["format"].astype(str).item()
        rows, columns = (int(length) for length in parts["shape"])
        job.check_side(max(rows, columns))
        if layout == "coo":
            places = tuple(parts["coords"]) if "coords" in parts else (parts["row"], parts["col"])
            return sparse.coo_array((parts["data"], places), shape=(rows, columns))
        if layout == "dia":
            return sparse.dia_array((parts["data"], parts["offsets"]), shape=(rows, columns))
        build = {"csr": sparse.csr_array, "csc": sparse.csc_array, "bsr": sparse.bsr_array}[layout]
        matrix = build((parts["data"], parts["indices"], parts["indptr"]), shape=(rows, columns))
        matrix.check_format(full_check=True)
        if (np.diff(matrix.indptr) < 0).any():
            raise ValueError("The index pointers go backwards.")
    except InputError:
        raise
    except (KeyError, ValueError, TypeError, ArithmeticError, IndexError) as error:
        raise InputError(
            "The sparse matrix is damaged. Save it again with scipy.sparse.save_npz."
        ) from error
    return matrix
