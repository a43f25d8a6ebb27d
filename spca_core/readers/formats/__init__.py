"""Tell the format from the content, never from the file's name, and read it."""

import re
import struct
from collections.abc import Callable

from spca_core.errors import InputError
from spca_core.readers.formats import annotated, arrays, jcamp, packing, spreadsheets
from spca_core.readers.formats.decoding import decode
from spca_core.readers.formats.delimited import read_delimited
from spca_core.readers.formats.genomics import read_genomics
from spca_core.readers.table import Job, Table

_READERS = {
    b"\x93NUMPY": arrays.read_npy,
    rb"MATLAB (5\.0|7\.3) MAT": arrays.read_matlab,
    b"PAR1\x15": spreadsheets.read_parquet,
    b"\xd0\xcf\x11\xe0": spreadsheets.read_workbook,
    rb"\x89HDF": annotated.read_hdf5,
    rb"RD[XAB][23]\r?\n[XAB]\r?\n|[XB]\n(\0\0\0[\2\3]|[\2\3]\0\0\0)": annotated.read_r,
    rb"A\r?\n[23]\r?\n\d{6}\r?\n\d{6}\r?\n": annotated.read_r,
    rb"\$FL[23]@": annotated.read_spss,
}
_REFUSED = {
    rb"\x80[\x02-\x05]": "a Python pickle, which is never loaded here. Save it as NPY or CSV",
    rb"%PDF-": "a PDF document. Copy its table into a spreadsheet, and load that",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": "a picture. Load a table of numbers",
    rb"(?i)\s*<(!doctype|html|\?xml|table)": (
        "a web page or XML, as a failed download often is. Download the data again, or open it "
        "in a spreadsheet and save it as CSV"
    ),
    rb"\s*(\{\s*\"|\[\s*[\[{])": "JSON. Save the table as CSV",
    rb"(!Checksum.*\n)?\^HEADER": "SomaScan's ADAT. Save its table as CSV with SomaDataIO",
    rb"version https://git-lfs": "a Git LFS pointer. Fetch the data itself with git lfs pull",
}


def read_table(
    content: bytes,
    job: Job,
    look_into: Callable[[packing.Archive, Job], Table | str] = packing.choose_member,
) -> Table:
    """`look_into` makes a table of an archive, or names the member to read."""
    if len(content) > job.limits.file_bytes:
        raise InputError(
            f"The file is larger than the limit of {job.limits.file_bytes:,} bytes. Compress it "
            "with gzip, or raise the limit with limits=Limits(file_bytes=...) in Python."
        )
    content = packing.decompress(content, job)
    for _ in range(packing.DEEPEST):
        archive = packing.open_archive(content)
        if archive is None:
            return _read_file(content, job)
        found = look_into(archive, job)
        if isinstance(found, Table):
            return found
        content = archive.read(found, job)
    raise packing.too_many_layers()


def _read_file(content: bytes, job: Job) -> Table:
    for signature, reader in _READERS.items():
        if re.match(signature, content):
            return reader(content, job)
    if kind := packing.zip_kind(content):
        return (arrays.read_npz if kind == "npz" else spreadsheets.read_workbook)(content, job)
    if annotated.is_biom(content):
        return annotated.read_biom(content, job)
    if _is_matlab_4(content):
        return arrays.read_matlab(content, job)
    for pattern, advice in _REFUSED.items():
        if re.match(pattern, content[:200]):
            raise InputError(f"The file is {advice}.")
    return _read_text(decode(content, job), job)


def _read_text(text: bytes, job: Job) -> Table:
    if not text or text.isspace():
        raise InputError("The file is empty. Load one that holds a table of numbers.")
    if text[:14].lower() == b"%%matrixmarket":
        return arrays.read_matrix_market(text, job)
    if jcamp.is_jcamp(text):
        return jcamp.read_jcamp(text, job)
    return read_genomics(text, job) or Table(grid=read_delimited(text, job))


def _is_matlab_4(content: bytes) -> bool:
    """This old format has no signature, only five integers that describe the first variable."""
    if len(content) < 24:
        return False
    kind, rows, columns, is_complex, name_length = struct.unpack_from("<5I", content)
    return bool(kind < 53 and rows and columns and is_complex < 2 and 1 < name_length < 65)
