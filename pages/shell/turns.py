"""Who goes first. Work that nobody is waiting on gives way to sessions that await a page."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from threading import get_ident

PAUSE = 0.02  # seconds between looks at whether the way is clear
_BRIEF = 3.0  # seconds; a run that takes longer is long work itself, and is not waited for

_began: dict[int, float] = {}  # by the thread of each run that is under way


@contextmanager
def serving() -> Iterator[None]:
    """Someone is waiting for what happens inside."""
    _began[get_ident()] = time.monotonic()
    try:
        yield
    finally:
        step_aside()


def step_aside() -> None:
    _began.pop(get_ident(), None)


def others_are_waiting() -> bool:
    recent = time.monotonic() - _BRIEF
    return any(began > recent for began in _began.copy().values())
