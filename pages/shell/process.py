"""Where the defaults of BLAS, Python, glibc and Streamlit do not suit a server full of sessions."""

import ctypes
import gc
import platform
import time
from functools import cache
from typing import Any

from streamlit import runtime
from threadpoolctl import threadpool_limits

_TIME_TO_FETCH = 30.0  # seconds


@cache
def set_up() -> None:
    # The products are thin and the cores are shared, with other sessions or with the browser. A
    # second BLAS thread gains little, and spins on a core long after each product.
    threadpool_limits(1)
    _return_large_blocks()
    if runtime.exists() and type(server := runtime.get_instance()) is runtime.Runtime:
        spare_fresh_downloads(server.media_file_mgr)
        gc.freeze()  # each full collection would stop everyone while it went through the modules


def _return_large_blocks() -> None:
    """glibc would keep each dropped array in one of many pools, where few threads can reuse it."""
    if platform.libc_ver()[0] == "glibc":
        trim_threshold, mmap_threshold, arena_max = -1, -3, -8
        for option, value in {trim_threshold: 2**23, mmap_threshold: 2**23, arena_max: 2}.items():
            ctypes.CDLL(None).mallopt(option, value)


def spare_fresh_downloads(files: Any) -> None:
    """Streamlit deletes a file built on a click at its second sweep, and sweeps after anyone's
    run. In a hall that is before the browser has fetched it, so sweeps slow down after a click."""
    build, sweep = files.execute_deferred, files.remove_orphaned_files
    built = swept = -float("inf")

    def build_and_note(file_id: str) -> Any:
        nonlocal built
        url = build(file_id)
        built = time.monotonic()
        return url

    def sweep_if_due() -> None:
        nonlocal swept
        if time.monotonic() > min(built, swept) + _TIME_TO_FETCH:
            swept = time.monotonic()
            sweep()

    files.execute_deferred, files.remove_orphaned_files = build_and_note, sweep_if_due
