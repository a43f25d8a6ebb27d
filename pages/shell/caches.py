"""What sessions share: simulations and examples, with their fits and pictures. Never an upload."""

import os
import random
import time
from collections import OrderedDict
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, is_dataclass
from threading import Lock, RLock
from typing import Any, TypeVar, cast
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from pages.shell import state
from spca_core.data.spiked_model import Simulation
from spca_core.setups import FILE, SIMULATION, Setup

T = TypeVar("T")

_MEGABYTES = float(os.environ.get("SPCA_CACHE_MB", 1350))
_SHARED_CELLS = 2**22  # larger simulations are held only by the session that asked for them
_CLAIM_LASTS = 300.0  # seconds; a tab that was left open should not outrank one in use
_OVERHEAD = 100  # bytes of any Python object, roughly


@dataclass
class _Entry:
    parent: Hashable
    lock: RLock = field(default_factory=RLock)  # so that a class asking at once computes once
    value: Any = None
    size: int = 0  # 0 until there is a value


class SharedCache:
    """Bounded in bytes: what was used longest ago goes first, and what someone claims goes last.

    A value that refers to another, as a fit does to its data, names that entry as its parent. It
    is weighed without it and dropped with it, since it would keep it alive.
    """

    def __init__(self, limit: float) -> None:
        self.limit, self.size = limit, 0
        self._entries: OrderedDict[Hashable, _Entry] = OrderedDict()
        self._claims: WeakKeyDictionary[object, tuple[Hashable, float]] = WeakKeyDictionary()
        self._lock = Lock()

    def claim(self, claimant: object, key: Hashable) -> None:
        """One key a claimant. The claim ends with its next, with its life, or in time."""
        with self._lock:
            self._claims[claimant] = key, time.monotonic() + _CLAIM_LASTS

    def get(self, key: Hashable, compute: Callable[[], T], parent: Hashable = None) -> T:
        with self._lock:
            entry = self._entries.setdefault(key, _Entry(parent))
            self._touch(key)
        with entry.lock:
            if not entry.size:
                try:
                    self._fill(key, entry, compute())
                finally:
                    self._drop_if_empty(key, entry)
            return cast(T, entry.value)

    def _touch(self, key: Hashable) -> None:
        while key in self._entries:
            self._entries.move_to_end(key)
            key = self._entries[key].parent

    def _fill(self, key: Hashable, entry: _Entry, value: Any) -> None:
        parent = self._entries.get(entry.parent)
        held = (
            [parent.value, *getattr(parent.value, "__dict__", {}).copy().values()] if parent else []
        )
        size = weight(value, set(map(id, held)))
        with self._lock:
            entry.value, entry.size = value, size
            if self._entries.get(key) is not entry:
                return
            if entry.parent is not None and entry.parent not in self._entries:
                del self._entries[key]
                return
            self.size += entry.size
            self._touch(key)
            if self.size > self.limit:
                self._make_room(key)

    def _make_room(self, newest: Hashable) -> None:
        now = time.monotonic()
        claimed = {key for key, until in self._claims.values() if now < until}
        # Each entry was touched before its parent, so it also goes before it.
        filled = [key for key, entry in self._entries.items() if entry.size]
        spared = [key for key in filled if key in claimed]
        # A class takes turns, so whoever has waited longest is next. Chance misses less often.
        spared.sort(key=lambda key: 1 if key == newest else random.random())
        for key in [key for key in filled if key not in claimed] + spared:
            if self.size <= self.limit:
                return
            self.size -= self._entries.pop(key).size

    def _drop_if_empty(self, key: Hashable, entry: _Entry) -> None:
        with self._lock:
            if not entry.size and self._entries.get(key) is entry:
                del self._entries[key]


def weight(value: Any, counted: set[int]) -> int:
    """The bytes that `value` keeps alive, leaving out the objects whose ids are in `counted`."""
    if isinstance(value, np.ndarray) and isinstance(value.base, np.ndarray):
        value = value.base
    if id(value) in counted:
        return 1
    counted.add(id(value))
    if isinstance(value, np.ndarray):
        return _OVERHEAD + value.nbytes
    if isinstance(value, str | bytes):
        return _OVERHEAD + len(value)
    if isinstance(value, pd.DataFrame):
        return _OVERHEAD * (1 + value.size)
    if isinstance(value, list) and value and isinstance(value[0], str):
        return _OVERHEAD * len(value)
    if is_dataclass(value):
        value = vars(value)
    parts = list(value.values()) if isinstance(value, Mapping) else value
    if not isinstance(parts, list | tuple):
        return _OVERHEAD
    return _OVERHEAD + sum(weight(part, counted) for part in parts)


# A simulation's values are read once or twice and are quick to draw again, so they get a small
# share of their own, where they cannot push out what every change needs.
draws = SharedCache(0.06 * _MEGABYTES * 2**20)
eigenpairs = SharedCache(0.01 * _MEGABYTES * 2**20)  # these outlast their data; see lean.py
shared = SharedCache(0.93 * _MEGABYTES * 2**20)


class _Claimant:
    """Lives as long as its session."""


def claim(slot: str, key: Hashable) -> None:
    """The session's next change will need this, whatever others do meanwhile."""
    shared.claim(state.remember("claimant", None, _Claimant), (slot, key))


def is_shared(setup: Setup) -> bool:
    if setup.source == SIMULATION:
        return setup.simulation.n * setup.simulation.p <= _SHARED_CELLS
    return setup.source != FILE


def staged(
    slot: str,
    key: Hashable,
    compute: Callable[[], T],
    *,
    parent: tuple[str, Hashable] | None = None,
    setup: Setup | None = None,
) -> T:
    """`compute()` for the session's data, or for `setup`'s. `parent` is a slot and its key.

    A session does not hold on to what is shared, so the bound holds however many there are.
    """
    if not is_shared(setup or state.setup()):
        return state.remember(slot, key, compute)
    if is_shared(state.setup()):  # what the slot held for other data may be large
        state.session().memo.pop(slot, None)
    cache = draws if isinstance(key, Simulation) else shared
    return cache.get((slot, key), compute, parent)


def for_later(data_key: Hashable) -> Callable[[str, Hashable, Callable[[], Any]], Any]:
    """Like `staged`, for work that outlives the run and so may not look at the session."""
    if is_shared(state.setup()):
        return lambda slot, key, compute: shared.get((slot, data_key, key), compute)
    slots: dict[str, tuple[Hashable, Any]] = state.remember("for_later", data_key, dict)

    def own(slot: str, key: Hashable, compute: Callable[[], Any]) -> Any:
        if slot not in slots or slots[slot][0] != key:
            slots[slot] = key, compute()
        return slots[slot][1]

    return own
