"""Compressed files and archives, unpacked within the size limit."""

import bz2
import gzip
import io
import lzma
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath
from typing import Any

from spca_core.errors import InputError
from spca_core.readers.table import Job, likeliest

_STREAMS: dict[bytes, Callable[[io.BytesIO], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ\x00": lzma.open,
    **{b"BZh%d1AY" % level: bz2.open for level in range(1, 10)},
}
_NOT_DATA = (".pdf", ".png", ".jpg", ".jpeg", ".doc", ".docx", ".md", ".html", ".json", ".r", ".py")
_DEEPEST = 4
_CHUNK = 2**22


def unpack(content: bytes, job: Job) -> bytes:
    """Remove gzip, bzip2, xz, zip and tar wrappings. Workbooks and NPZ files stay zipped."""
    for _ in range(_DEEPEST):
        with archive_errors():
            inner = _unwrap(content, job)
        if inner is None:
            return content
        content = inner
    raise InputError("The file is packed in too many layers. Unpack it and load the table itself.")


def zip_kind(content: bytes) -> str | None:
    """One of "workbook", "npz" and "archive", or None if this is no zip file."""
    if not content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return None
    with archive_errors():
        names = zipfile.ZipFile(io.BytesIO(content)).namelist()
    if {"[Content_Types].xml", "xl/workbook.xml", "content.xml"} & set(names):
        return "workbook"
    return "npz" if names and all(name.endswith(".npy") for name in names) else "archive"


def open_zip(content: bytes, job: Job) -> zipfile.ZipFile:
    """Open a zip file of which every member may be read."""
    archive = _open_plain_zip(content)
    job.check_unpacked(sum(member.file_size for member in archive.infolist()))
    return archive


def _open_plain_zip(content: bytes) -> zipfile.ZipFile:
    """Python unpacks the rarer zip methods in one piece, whatever size comes out."""
    archive = zipfile.ZipFile(io.BytesIO(content))
    if {item.compress_type for item in archive.infolist()} - {
        zipfile.ZIP_STORED,
        zipfile.ZIP_DEFLATED,
    }:
        raise InputError("The zip file uses an unusual compression. Unpack it and load the table.")
    return archive


@contextmanager
def archive_errors() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (
        *(zipfile.BadZipFile, tarfile.TarError, zlib.error, lzma.LZMAError),
        *(EOFError, OSError, RuntimeError, ValueError, OverflowError),
    ) as error:
        raise InputError(
            "The file cannot be unpacked: it is cut short, damaged or protected by a password. "
            "Download or save it again."
        ) from error


def _unwrap(content: bytes, job: Job) -> bytes | None:
    if signature := next(filter(content.startswith, _STREAMS), None):
        return _drain(lambda: _STREAMS[signature](io.BytesIO(content)), job)
    if zip_kind(content) == "archive":
        archive = _open_plain_zip(content)
        name = _choose_member({item.filename: item.file_size for item in archive.infolist()}, job)
        return _drain(lambda: archive.open(name), job)
    if content[257:263] in (b"ustar\0", b"ustar "):
        with tarfile.open(fileobj=io.BytesIO(content), mode="r:") as tar:
            files = {item.name: item for item in tar if item.isfile()}
            name = _choose_member({name: item.size for name, item in files.items()}, job)
            return _drain(lambda: tar.extractfile(files[name]), job)
    return None


def _choose_member(sizes: dict[str, int], job: Job) -> str:
    names = [name for name, size in sizes.items() if size and _may_be_data(PurePosixPath(name))]
    if not names:
        raise InputError("The archive holds no data file. Load a table such as a CSV file.")
    name = names[job.choose("archive member", names, likeliest([sizes[name] for name in names]))]
    job.check_unpacked(sizes[name])
    return name


def _may_be_data(path: PurePosixPath) -> bool:
    is_system_file = "__MACOSX" in path.parts or path.name.startswith((".", "~$"))
    is_about_data = path.name.lower().startswith(("readme", "license", "licence"))
    return not (is_system_file or is_about_data or path.suffix.lower() in _NOT_DATA)


def _drain(opener: Callable[[], Any], job: Job) -> bytes:
    """Read a stream whose size is unknown or untrusted.

    Past a point the data is only counted, so that refusing a bomb takes little memory.
    """
    chunks, size = [], 0
    with opener() as stream:
        while chunk := stream.read(_CHUNK):
            size += len(chunk)
            job.check_unpacked(size)
            if size <= job.limits.file_bytes:
                chunks.append(chunk)
    if size <= job.limits.file_bytes:
        return b"".join(chunks)
    chunks.clear()
    with opener() as stream:
        return bytes(stream.read(size))
