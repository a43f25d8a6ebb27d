"""Writers for the formats that keep names and labels beside the values."""

import gzip
import io
import struct
import tempfile
from pathlib import Path

import h5py
import numpy as np
import pyreadstat
from scipy import io as scipy_io
from scipy import sparse

from tests.readers.tables import saved


def hdf5(fill):
    content = io.BytesIO()
    with h5py.File(content, "w") as file:
        fill(file)
    return content.getvalue()


def put(group, members, **attributes):
    """Nested dictionaries as groups, and lists of words as text."""
    group.attrs.update(attributes)
    for name, value in members.items():
        if isinstance(value, dict):
            put(group.require_group(name), value)
        else:
            group[name] = value


def put_sparse(file, name, matrix, *, is_old=False):
    about = {"encoding-type": f"{matrix.format}_matrix", "shape": matrix.shape}
    if is_old:
        about = {"h5sparse_format": matrix.format, "h5sparse_shape": matrix.shape}
    put(file.create_group(name), parts_of(matrix), **about)


def parts_of(matrix):
    return {"data": matrix.data, "indices": matrix.indices, "indptr": matrix.indptr}


def put_frame(file, name, index, **columns):
    order = [key for key in columns if key != "__categories"]
    about = {"_index": "id", "column-order": order}
    put(file.create_group(name), {"id": index, **columns}, **about)


def tenx_files(counts, cells, genes, prefix="", kinds=None, end=".gz"):
    """Version 3 has kinds of features and is compressed."""
    rows = [f"ID{i}\t{gene}" + (f"\t{kinds[i]}" if kinds else "") for i, gene in enumerate(genes)]
    files = {
        "matrix.mtx": saved(scipy_io.mmwrite, sparse.coo_array(counts.T)),
        "barcodes.tsv": "\n".join(cells).encode(),
        "features.tsv" if kinds else "genes.tsv": "\n".join(rows).encode(),
    }
    return {prefix + name + end: gzip.compress(c) if end else c for name, c in files.items()}


def spss(frame, **about):
    with tempfile.TemporaryDirectory() as folder:
        pyreadstat.write_sav(frame, str(path := Path(folder) / "a.sav"), **about)
        return path.read_bytes()


def _ints(*numbers):
    return struct.pack(f">{len(numbers)}i", *numbers)


def _r_text(text):
    return _ints(9, -1) if text is None else _ints(0x8009, len(text.encode())) + text.encode()


def r_symbol(name):
    return _ints(1) + _r_text(name)


def r_list(*members):
    return b"".join(_ints(2) + member for member in members) + _ints(254)


def _r_pairs(members):
    pairs = (_ints(0x402) + r_symbol(name.replace("_", ".")) + r(v) for name, v in members.items())
    return b"".join(pairs) + _ints(254)


def r(value, kind=None, **attributes):
    """An R object in XDR form. Bytes are an object already, and a dictionary is a named list."""
    if isinstance(value, bytes):
        return value
    if kind:
        attributes["class"] = [kind]
    if value is None:
        code, body = 25 if attributes else 254, b""
    elif isinstance(value, dict):
        return r(tuple(value.values()), names=list(value), **attributes)
    elif isinstance(value, tuple | list):
        code, write = (19, r) if isinstance(value, tuple) else (16, _r_text)
        body = _ints(len(value)) + b"".join(map(write, value))
    else:
        if value.ndim > 1:
            attributes["dim"] = np.array(value.shape)
        code, stored = {"f": (14, ">f8"), "i": (13, ">i4"), "b": (10, ">i4")}[value.dtype.kind]
        body = _ints(value.size) + value.astype(stored).tobytes(order="F")
    return _ints(code | 0x200 * bool(attributes)) + body + _r_pairs(attributes) * bool(attributes)


def r_frame(height, row_names=None, **columns):
    return r(columns, "data.frame", row_names=row_names or np.array([-(2**31), -height]))


def r_factor(words):
    levels = sorted(set(words) - {None})
    codes = [levels.index(word) + 1 if word else -(2**31) for word in words]
    return r(np.array(codes), "factor", levels=levels)


def rds(value):
    return b"X\n" + _ints(2, 0x40300, 0x20300) + r(value)


def rdata(**objects):
    return gzip.compress(b"RDX2\n" + rds(_r_pairs(objects)))
