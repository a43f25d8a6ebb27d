"""Runs a native parser apart, so that a damaged file cannot take a shared server down."""

import io
import json
import os
import subprocess
import sys
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from spca_core.errors import InputError
from spca_core.readers.table import Job

_SCRIPT = Path(__file__).with_name("isolated") / "process.py"
_BASE_BYTES = 2**29
_BASE_SECONDS = 30
_PATIENCE = 10  # The limit is on processor time, since a busy machine is no fault of the file.


def run_isolated(parser: str, noun: str, content: bytes, size: int, job: Job) -> Any:
    """What a parser of `isolated` finds. Time and memory follow the unpacked `size`."""
    memory = _BASE_BYTES + min(40 * size, 4 * job.limits.unpacked_bytes)
    seconds = _BASE_SECONDS + size // 2**20
    limits = {
        "cells": job.most_grid_cells,
        "side": job.longest_side,
        "bytes": job.limits.unpacked_bytes,
    }
    request = json.dumps({"limits": limits, "wanted": job.wanted_table[:1000]})
    command = [sys.executable, "-P", str(_SCRIPT), parser, str(memory), str(seconds), request]
    settings = {
        "PYTHONPATH": os.pathsep.join(filter(None, sys.path)),  # The libraries of this process.
        "OPENBLAS_NUM_THREADS": "1",  # Each thread's memory would count against the limit.
        "HDF5_PLUGIN_PRELOAD": "::",  # Loads none.
    }
    try:
        finished = subprocess.run(
            command,
            input=content,
            capture_output=True,
            check=True,
            timeout=_PATIENCE * seconds,
            env=os.environ | settings,
        )
    except subprocess.SubprocessError as error:
        raise InputError(
            f"This {noun} cannot be read: it is cut short, damaged, protected by a password or "
            "far larger than it looks. Save it again, or export the table as CSV."
        ) from error
    answer = _revive(io.BytesIO(finished.stdout))
    if "found" in answer:
        return answer["found"]
    limit, cause = answer["refused"]
    checks = {"cells": job.limits.check_cells, "side": job.check_side, "bytes": job.check_unpacked}
    if limit in checks:
        checks[limit](cause)
    raise InputError(f"This {noun} cannot be read. {cause}")


def _revive(output: io.BytesIO) -> Any:
    count, line = int(output.readline()), output.readline()
    arrays = [np.load(output, allow_pickle=False) for _ in range(count)]

    def value_of(record: dict[str, Any]) -> Any:
        if "sparse" in record:
            entries, *places = record["sparse"]
            return sparse.coo_array((entries, tuple(places)), shape=tuple(record["shape"]))
        return arrays[record["array"]] if "array" in record else record

    return json.loads(line, object_hook=value_of)
