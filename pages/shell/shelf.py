"""Where a tab's upload waits for a reload: in this process's memory, bounded in size and time."""

import os
import threading
import time
from collections import Counter
from collections.abc import Callable, Hashable, Mapping
from typing import Any, NamedTuple

from spca_core.errors import InputError

_MOST_ENTRIES = 2000
_MOST_OF_ONE_OWNER = 8  # each reload leaves an entry behind, in case the tab was duplicated
_SWEEP_EVERY = 60  # seconds


class _Entry(NamedTuple):
    owner: str
    value: Any
    sizes: Mapping[Hashable, int]  # in bytes; a part that entries share has one key
    used: float


class Shelf:
    """Values by secret ticket. When it is full, the one that has gone unused longest is dropped."""

    def __init__(
        self, most_bytes: float, seconds: float, clock: Callable[[], float] = time.monotonic
    ) -> None:
        self.most_bytes, self.seconds, self._clock = most_bytes, seconds, clock
        self._entries: dict[str, _Entry] = {}  # the stalest first
        self._lock = threading.RLock()
        self._sweeper: threading.Timer | None = None

    def has_room_for(self, sizes: Mapping[Hashable, int]) -> bool:
        return self.seconds > 0 and sum(sizes.values()) <= self.most_bytes

    def put(self, ticket: str, owner: str, value: object, sizes: Mapping[Hashable, int]) -> None:
        with self._lock:
            earlier = self._entries.pop(ticket, None)
            if not self.has_room_for(sizes):
                return
            self._entries[ticket] = _Entry(owner, value, sizes, self._clock())
            if earlier is None or earlier.sizes != sizes:
                self._make_room(owner)
                self._sweep_later()

    def get(self, ticket: str) -> Any:
        """The value, or None."""
        with self._lock:
            self._expire()
            entry = self._entries.get(ticket)
            return entry and entry.value

    def drop(self, owner: str) -> None:
        with self._lock:
            for ticket in self._tickets_of(owner):
                del self._entries[ticket]

    def _tickets_of(self, owner: str) -> list[str]:
        return [ticket for ticket, entry in self._entries.items() if entry.owner == owner]

    def _make_room(self, owner: str) -> None:
        entries = self._entries
        for ticket in self._tickets_of(owner)[:-_MOST_OF_ONE_OWNER]:
            del entries[ticket]
        users = Counter(part for entry in entries.values() for part in entry.sizes.items())
        total = sum(size for _, size in users)
        while total > self.most_bytes or len(entries) > _MOST_ENTRIES:
            parts = entries.pop(next(iter(entries))).sizes.items()
            users.subtract(parts)
            total -= sum(size for key, size in parts if not users[key, size])

    def _expire(self) -> None:
        cutoff = self._clock() - self.seconds
        self._entries = {key: entry for key, entry in self._entries.items() if entry.used > cutoff}

    def _sweep_later(self) -> None:
        """Time runs out on an idle server too."""
        if self._sweeper is None and self._entries:
            self._sweeper = threading.Timer(min(_SWEEP_EVERY, self.seconds), self._sweep)
            self._sweeper.daemon = True
            self._sweeper.start()

    def _sweep(self) -> None:
        with self._lock:
            self._sweeper = None
            self._expire()
            self._sweep_later()


def _from_environment(name: str, usual: int) -> int:
    text = os.environ.get(name, str(usual))
    if not text.isdecimal():
        raise InputError(f"{name} is {text!r}. Give a whole number, or 0 to keep nothing.")
    return int(text)


SHELF = Shelf(
    _from_environment("SPCA_KEEP_MB", 500) * 2**20, _from_environment("SPCA_KEEP_MINUTES", 240) * 60
)
