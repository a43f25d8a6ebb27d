"""Compressed files and archives, unpacked within the size limit."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import PurePosixPath
from typing import Any

from spca_core.caching import cached_property
from spca_core.errors import InputError
from spca_core.readers.margins import unique_names
from spca_core.readers.table import Job, likeliest

_STREAMS: dict[bytes, Callable[[io.BytesIO], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ\x00": lzma.open,
    **{b"BZh%d1AY" % level: bz2.open for level in range(1, 10)},
}
_NOT_DATA = (
    *(".pdf", ".png", ".jpg", ".jpeg", ".doc", ".docx", ".md", ".html", ".json", ".r", ".py"),
    *(".yaml", ".yml", ".bib", ".md5", ".sha512"),
)
DEEPEST = 4
_CHUNK = 2**22
MOST_FILES = 20_000
# The comments of the zip files that `pack` makes.
_CHOSEN, _FOUND = b"chosen files", b"files of a folder"


@dataclass
class Archive:
    """The files of a zip or tar archive. `is_chosen` if someone picked each of them to be read."""

    sizes: dict[str, int]
    open: Callable[[str], Any]
    is_chosen: bool = False
    _unpacked: dict[str, int] = field(default_factory=dict)
    _total: int = 0

    @cached_property
    def data_files(self) -> list[str]:
        return [name for name, size in self.sizes.items() if size and may_be_data(name)]

    @property
    def empty_files(self) -> list[str]:
        return [name for name, size in self.sizes.items() if not size and may_be_data(name)]

    def read(self, name: str, job: Job) -> bytes:
        """A member, decompressed. The limit holds for all that are read together."""
        self._count(name, self.sizes[name], job)
        with archive_errors():
            content = decompress(_drain(lambda: self.open(name), job), job)
        self._count(name, len(content), job)
        return content

    def check_total(self, job: Job) -> None:
        job.check_unpacked(self._total)

    def _count(self, name: str, size: int, job: Job) -> None:
        self._total += size - self._unpacked.get(name, 0)
        self._unpacked[name] = size
        self.check_total(job)


def pack(files: Iterable[tuple[str, bytes]], *, is_chosen: bool = True) -> bytes:
    """Several files as the content of one, so that all that handles a file handles them too."""
    names, contents = zip(*files, strict=True)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.comment = _CHOSEN if is_chosen else _FOUND
        for name, content in zip(unique_names(names), contents, strict=True):
            archive.writestr(zipfile.ZipInfo(name.encode(errors="replace").decode()), content)
    return packed.getvalue()


def natural_key(name: str) -> str:
    """Sorts as a file browser does, with "s2" before "s10"."""
    return re.sub(r"\d+", lambda number: number[0].zfill(20), name.casefold())


def decompress(content: bytes, job: Job) -> bytes:
    """Remove gzip, bzip2 and xz wrappings."""
    for _ in range(DEEPEST):
        signature = next(filter(content.startswith, _STREAMS), None)
        if signature is None:
            return content
        with archive_errors():
            content = _drain(partial(_open_stream, signature, content), job)
    raise too_many_layers()


def _open_stream(signature: bytes, content: bytes) -> Any:
    return _STREAMS[signature](io.BytesIO(content))


def too_many_layers() -> InputError:
    return InputError("The file is packed in too many layers. Unpack it and load the table itself.")


def zip_kind(content: bytes) -> str | None:
    """One of "workbook", "npz" and "archive", or None if this is no zip file."""
    if not content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return None
    with archive_errors():
        archive = zipfile.ZipFile(io.BytesIO(content))
    if archive.comment in (_CHOSEN, _FOUND):
        return "archive"
    names = archive.namelist()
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


def open_archive(content: bytes) -> Archive | None:
    """None if this is no archive. Workbooks and NPZ files are none."""
    with archive_errors():
        if zip_kind(content) == "archive":
            zipped = _open_plain_zip(content)
            sizes = {
                item.filename: item.file_size for item in zipped.infolist() if not item.is_dir()
            }
            return Archive(sizes, zipped.open, zipped.comment == _CHOSEN)
        if content[257:263] not in (b"ustar\0", b"ustar "):
            return None
        tar = tarfile.TarFile(fileobj=io.BytesIO(content))
        files = {item.name: item for item in tar if item.isfile()}
    sizes = {name: item.size for name, item in files.items()}
    return Archive(sizes, lambda name: tar.extractfile(files[name]))


def choose_member(archive: Archive, job: Job) -> str:
    names = archive.data_files
    if not names:
        raise InputError("The archive holds no data file. Load a table such as a CSV file.")
    sizes = [archive.sizes[name] for name in names]
    return names[job.choose("archive member", names, likeliest(sizes))]


def may_be_data(name: str) -> bool:
    path = PurePosixPath(name)
    is_hidden = any(
        part.startswith((".", "~$", "__MACOSX")) and part != ".." for part in path.parts
    )
    is_about_data = path.name.lower().startswith(
        ("readme", "license", "licence", "thumbs.db", "desktop.ini")
    )
    return not (is_hidden or is_about_data or path.suffix.lower() in _NOT_DATA)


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
