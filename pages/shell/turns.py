"""Who goes first. Work that nobody is waiting on gives way to sessions that await a page."""

import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Condition, get_ident

PAUSE = 0.02  # seconds between looks at whether the way is clear
_BRIEF = 3.0  # seconds; a run that takes longer is long work itself, and is not waited for
_AT_ONCE = 2  # one process keeps no more cores busy
_TURN = 0.8  # seconds

_began: dict[int, float] = {}  # by the thread of each run that is under way
_fitting: dict[int, float] = {}
_queue: deque[int] = deque()
_line = Condition()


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
    return _count_since(_began, _BRIEF) > 0


@contextmanager
def in_turn() -> Iterator[None]:
    """Fits go a few at a time, in the order of their coming. A slow one soon stops counting.

    Dozens at once would push each other's data out of the processor's cache, and all end late.
    """
    me = get_ident()
    with _line:
        _queue.append(me)
        while _queue[0] != me or _count_since(_fitting, _TURN) >= _AT_ONCE:
            _line.wait(_TURN / 4)
        _fitting[_queue.popleft()] = time.monotonic()
        _line.notify_all()
    try:
        yield
    finally:
        with _line:
            del _fitting[me]
            _line.notify_all()


def _count_since(starts: dict[int, float], seconds: float) -> int:
    recent = time.monotonic() - seconds
    return sum(began > recent for began in starts.copy().values())
