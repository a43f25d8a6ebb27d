"""Runs a native parser apart, so that a damaged file cannot take a shared server down."""

import io
import json
import os
import subprocess
import sys
from pathlib import Path
from typing import Any

import numpy as np

from spca_core.errors import InputError
from spca_core.readers.table import Job

_SCRIPT = Path(__file__).with_name("isolated_parsers.py")
_BASE_BYTES = 2**29
_BASE_SECONDS = 30


def run_isolated(
    parser: str, noun: str, content: bytes, size: int, job: Job
) -> tuple[Any, list[Any]]:
    """What one of `isolated_parsers` answers. Time and memory follow the unpacked `size`."""
    memory = _BASE_BYTES + min(40 * size, 4 * job.limits.unpacked_bytes)
    command = [sys.executable, "-P", str(_SCRIPT), parser, str(job.most_grid_cells), str(memory)]
    # The libraries must be found where this process found them, and need no threads' memory.
    settings = {"PYTHONPATH": os.pathsep.join(filter(None, sys.path)), "OPENBLAS_NUM_THREADS": "1"}
    try:
        finished = subprocess.run(
            command,
            input=content,
            capture_output=True,
            check=True,
            timeout=_BASE_SECONDS + size / 2**20,
            env=os.environ | settings,
        )
    except subprocess.SubprocessError as error:
        raise InputError(
            f"This {noun} cannot be read: it is cut short, damaged, protected by a password or "
            "far larger than it looks. Save it again, or export the table as CSV."
        ) from error
    answer = io.BytesIO(finished.stdout)
    summary = json.loads(answer.readline())
    job.limits.check_cells(summary["cells"])
    arrays = [np.load(answer, allow_pickle=False) for _ in range(summary["arrays"])]
    return summary["listing"], arrays
