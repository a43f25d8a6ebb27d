"""Paths, folders, open files and lists of them become the content of one file."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import islice, takewhile
from pathlib import Path
from typing import IO, Any

from spca_core.errors import InputError
from spca_core.limits import Limits

Source = str | os.PathLike[str] | IO[bytes]


def load(source: Source | Sequence[Source], limits: Limits) -> tuple[bytes, str]:
    """The content and a name for it."""
    if isinstance(source, str | os.PathLike):
        path = Path(source)
        with _path_errors(path):
            if not path.expanduser().is_dir():
                with path.expanduser().open("rb") as file:
                    return _drain(file, limits), path.name
            folder = path.expanduser().resolve()
            return _pack(_files_in(folder), limits, is_chosen=False), folder.name
    if isinstance(source, bytes | bytearray) or not isinstance(source, Sequence):
        name = getattr(source, "name", None)
        return _drain(source, limits), Path(name).name if isinstance(name, str) else "data"
    if len(source) == 1:
        return load(source[0], limits)
    return _pack(list(zip(_names(source), source, strict=True)), limits), f"{len(source):,} files"


@contextmanager
def _path_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (OSError, ValueError, RuntimeError) as error:
        cause = getattr(error, "strerror", None) or "not a valid path"
        raise InputError(f"Cannot open {str(path)!r:.200}: {cause}. Check the path.") from error


def _files_in(folder: Path) -> list[tuple[str, Source]]:
    from spca_core.readers.formats.packing import MOST_FILES, may_be_data, natural_key

    names = (path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())
    found = islice(filter(may_be_data, names), MOST_FILES + 1)
    return [(name, folder / name) for name in sorted(found, key=natural_key)]


def _names(sources: Sequence[Source]) -> list[str]:
    """Paths from the folder that they all share, since the files' own names may be the same."""
    paths = [s if isinstance(s, str | os.PathLike) else getattr(s, "name", None) for s in sources]
    steps = [
        Path(path).absolute().parts if isinstance(path, str | os.PathLike) else (f"file {number}",)
        for number, path in enumerate(paths, start=1)
    ]
    levels = zip(*(each[:-1] for each in steps), strict=False)
    shared = len(list(takewhile(lambda level: len(set(level)) == 1, levels)))
    return ["/".join(each[shared:]) for each in steps]


def _pack(files: list[tuple[str, Source]], limits: Limits, *, is_chosen: bool = True) -> bytes:
    from spca_core.readers.formats.packing import MOST_FILES, pack

    if not 0 < len(files) <= MOST_FILES:
        cause = f"are more than {MOST_FILES:,} files" if files else "is no data file"
        raise InputError(f"There {cause} to read. Name the files or the folder that hold the data.")
    contents, size = [], 0
    for name, source in files:
        contents.append((name, load(source, limits)[0]))
        if (size := size + len(contents[-1][1])) > limits.file_bytes:
            raise InputError(
                f"Together the files are larger than the limit of {limits.file_bytes:,} bytes. "
                "Name fewer, or raise the limit with limits=Limits(file_bytes=...) in Python."
            )
    return pack(contents, is_chosen=is_chosen)


def _drain(stream: Any, limits: Limits) -> bytes:
    """A byte past the limit is enough to refuse it. A stream at its end starts again."""
    try:
        content = _read_on(stream, limits)
        can_rewind = not content and hasattr(stream, "seekable") and stream.seekable()
        if can_rewind:
            stream.seek(0)
            content = _read_on(stream, limits)
    except (AttributeError, TypeError, ValueError, OSError, EOFError) as error:
        raise InputError(
            'This source cannot be read. Give a path, or a file opened with open(path, "rb").'
        ) from error
    if not (content or can_rewind):
        raise InputError(
            "The stream is empty or was already read, and it cannot be rewound. Open it again."
        )
    return content


def _read_on(stream: Any, limits: Limits) -> bytes:
    chunks, size = [], 0
    while size <= limits.file_bytes and (chunk := stream.read(2**22)):
        chunks.append(chunk)
        size += len(chunk)
    return b"".join(chunks)
