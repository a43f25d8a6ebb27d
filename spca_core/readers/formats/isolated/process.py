"""The script that runs one parser.

The file comes on standard input. The answer is a line of JSON, and then the arrays that it refers
to, in NPY format.
"""

import contextlib
import io
import json
import runpy
import sys
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NoReturn

import numpy as np


class RefusalError(Exception):
    """Carries a limit and the size that is past it, or "reason" and a sentence."""


@dataclass(frozen=True)
class Request:
    """What a parser may take, and the name of the table that is wanted, if any."""

    limits: dict[str, int]
    wanted: str

    def check(self, limit: str, size: int) -> None:
        """The limit is "cells", "side" or "bytes"."""
        if size > self.limits[limit]:
            raise RefusalError(limit, int(size))

    def refuse(self, reason: str) -> NoReturn:
        raise RefusalError("reason", reason)

    def choose(self, names: list[str], likeliest: int = 0) -> int:
        asked = (i for i, name in enumerate(names) if f"{self.wanted} / ".startswith(f"{name} / "))
        return next(asked, likeliest)


def _write(answer: Any) -> None:
    arrays: list[Any] = []

    def encode(value: Any) -> Any:
        if hasattr(value, "tocoo"):
            if hasattr(value, "check_format"):
                value.check_format()
                if (np.diff(value.indptr) < 0).any():
                    raise ValueError("The index pointers go backwards.")
            entries = value.tocoo()
            return {"sparse": [entries.data, entries.row, entries.col], "shape": entries.shape}
        if isinstance(value, np.generic) or value.dtype.hasobject:
            return value.tolist()
        arrays.append(value)
        return {"array": len(arrays) - 1}

    line = json.dumps(answer, default=encode)
    sys.stdout.buffer.write(f"{len(arrays)}\n{line}\n".encode())
    for array in arrays:
        stored = io.BytesIO()
        np.save(stored, array, allow_pickle=False)
        sys.stdout.buffer.write(stored.getbuffer())


def main() -> None:
    parser, request = sys.argv[1], Request(**json.loads(sys.argv[4]))
    most_bytes, seconds = map(int, sys.argv[2:4])
    with contextlib.suppress(ImportError, ValueError, OSError):  # Not every system has these.
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds))
        resource.setrlimit(resource.RLIMIT_DATA, (most_bytes, most_bytes))
    parse = runpy.run_path(str(Path(__file__).with_name(f"{parser}.py")))["parse"]
    warnings.simplefilter("error", UserWarning)  # SciPy only warns of an unreadable variable.
    try:
        _write({"found": parse(sys.stdin.buffer.read(), request)})
    except RefusalError as refusal:
        _write({"refused": refusal.args})


if __name__ == "__main__":
    main()
