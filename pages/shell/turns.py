"""Who goes first. Runs go in the order of their coming, and other work gives way to them."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Condition, Lock, get_ident

PAUSE = 0.02  # seconds between looks at whether the way is clear
_BRIEF = 3.0  # seconds; a run that takes longer is long work itself, and is not waited for
# Threads that run side by side spend much of their time handing over the interpreter's lock. So a
# run is alone at first. One that lasts is in BLAS, where another can use a second core.
_ALONE, _PAIRED = 0.1, 0.8  # seconds

_began: dict[int, float] = {}  # by the thread of each run that is waiting or under way
_admitted: dict[int, float] = {}
_queue = Lock()  # held by the first in line, so that the end of a run wakes only that one
_room = Condition()


@contextmanager
def serving() -> Iterator[None]:
    """Someone is waiting for what happens inside."""
    if get_ident() not in _admitted:
        _take_turn()
    try:
        yield
    finally:
        step_aside()


def step_aside() -> None:
    with _room:
        _began.pop(get_ident(), None)
        _admitted.pop(get_ident(), None)
        _room.notify()


def others_waiting() -> int:
    return _count_since(_began, _BRIEF)


def idle(seconds: float) -> None:
    """A pause that nobody else has to sit through."""
    end = time.monotonic() + seconds
    while not others_waiting() and (left := end - time.monotonic()) > 0:
        time.sleep(min(left, PAUSE))


def _take_turn() -> None:
    _began[get_ident()] = time.monotonic()
    with _queue, _room:
        while _count_since(_admitted, _ALONE) or _count_since(_admitted, _PAIRED) > 1:
            _room.wait(PAUSE)
        _admitted[get_ident()] = time.monotonic()


def _count_since(starts: dict[int, float], seconds: float) -> int:
    """Other threads only."""
    recent, me = time.monotonic() - seconds, get_ident()
    return sum(began > recent and who != me for who, began in starts.copy().items())
