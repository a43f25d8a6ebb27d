"""Runs of numbers that describe rather than measure: counters, axes, dates and class codes.

Each test is strict enough that measurements almost never pass it by chance.
"""

import re
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spca_core.readers import vocabulary

Values = NDArray[Any]

_NUMBERED_NAME = re.compile(
    r"(\D*?)((?:(?<![^ _=])[-−])?\d+(?:[.,'’\s]\d{3}(?!\d))*(?:[.,]\d+)?(?:[eE][-+]?\d+)?)"
    r"(\D*(?:cm\^?-1\W?)?)"
)
_LARGEST = 1e150  # Beyond it differences and squares overflow, and nothing describes anything.


def is_tame(values: Values) -> bool:
    return bool(values.size and (np.abs(values) < _LARGEST).all())


def is_whole(values: Values) -> bool:
    present = values[~np.isnan(values)]
    return is_tame(present) and bool((present == np.round(present)).all())


def is_distinct(values: Values) -> bool:
    return is_tame(values) and len(np.unique(values)) == len(values)


def is_counter(values: Values) -> bool:
    """0, 1, 2, ... or 1, 2, 3, ..."""
    if len(values) < 2 or values[0] not in (0, 1):
        return False
    return np.array_equal(values, values[0] + np.arange(len(values)))


def is_ordered(values: Values) -> bool:
    """Rising or falling, but for the rare tie or step back where two detectors meet."""
    if len(values) < 2 or not is_tame(values):
        return False
    steps = np.diff(values.astype(float))
    rising, falling = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    return bool(max(rising, falling) >= 0.97 * len(steps))


def is_regular(values: Values) -> bool:
    """Ordered in steps of like size, which sorted measurements are not."""
    if len(values) < 3 or not is_ordered(values):
        return False
    steps = np.abs(np.diff(values.astype(float)))
    if len(values) < 20:
        return bool(steps.max() <= 1.05 * steps.min())
    alike = (steps[1:] <= 2.1 * steps[:-1]) & (steps[:-1] <= 2.1 * steps[1:])
    return bool(alike.mean() >= 0.95)


def is_dates(values: Values) -> bool:
    """Years, yyyymm or yyyymmdd, in order."""
    if len(values) < 3 or not (is_ordered(values) and is_whole(values)):
        return False
    low, high = values.min(), values.max()
    if low >= 1800 and high <= 2100:
        return bool(abs(np.median(np.diff(values))) == 1 and high <= 2050)
    if low >= 18000101 and high <= 21001231:
        days, values = values % 100, values // 100
        if days.min() < 1 or days.max() > 31:
            return False
    months = values % 100
    return bool(
        values.min() >= 180001
        and values.max() <= 210012
        and 1 <= months.min() <= months.max() <= 12
    )


def is_class_codes(values: Values) -> bool:
    """A few small whole numbers, repeated."""
    present = values[~np.isnan(values)]
    if not is_whole(present) or np.abs(present).max() > 100:
        return False
    return 2 <= len(np.unique(present)) <= len(present) / 2


def is_straight(values: Values) -> bool:
    """Evenly spaced, but for rounding."""
    if not is_regular(values):
        return False
    line = np.linspace(values[0], values[-1], len(values))
    return bool(np.abs(values - line).max() <= 0.02 * np.ptp(values))


def are_fractional(sample: Values, share: float = 0.95) -> bool:
    """Whether this share of the columns that vary has numbers with fractions."""
    varies = np.fmax.reduce(sample, axis=0) > np.fmin.reduce(sample, axis=0)
    has_fractions = np.asarray((sample > np.floor(sample)).any(axis=0))
    return bool(varies.any() and has_fractions[varies].mean() >= share)


def stands_apart(values: Values, others: Values) -> bool:
    """Whether a row lies far outside the range of the other rows, column by column."""
    others = np.where(np.abs(others) < _LARGEST, others, np.nan)
    low, high = np.fmin.reduce(others, axis=0), np.fmax.reduce(others, axis=0)
    distance = np.maximum(low - values, values - high)
    return bool(np.mean(distance > 3 * (high - low)) >= 0.75)


@dataclass(frozen=True)
class NumberedRun:
    """Neighbouring names that differ only in an ordered number, as "900 nm" and "902 nm" do."""

    start: int
    positions: NDArray[np.float64]
    prefix: str
    suffix: str

    @property
    def stop(self) -> int:
        return self.start + len(self.positions)

    @property
    def unit(self) -> str:
        units = (text.strip(" ._-()[]") for text in (self.suffix, self.prefix))
        return next((u for u in units if vocabulary.is_unit(u) and u not in "SH"), "")

    @property
    def only_counts(self) -> bool:
        """V1, V2, V3 number their columns; they do not place them."""
        in_steps_of_one = bool(np.median(np.diff(self.positions)) == 1)
        return in_steps_of_one and self.positions[0] < 20 and not (self.suffix and self.unit)

    @property
    def is_axis(self) -> bool:
        if not self.prefix and not self.suffix:
            return True
        if self.only_counts:
            return False
        if self.unit or vocabulary.names_axis(self.prefix):
            return True
        # R puts an X before numbers. Other letters before whole numbers suggest identifiers.
        may_place = self.prefix == "X" or not is_whole(self.positions)
        is_long = len(self.positions) >= 20 and abs(np.median(np.diff(self.positions))) > 1
        return bool(may_place or is_long) and is_regular(self.positions)


def numbered_run(names: list[str], decimal: str = ".") -> NumberedRun | None:
    """The run that makes up at least half of the names, if there is one."""
    middle = len(names) // 2
    probes = [_NUMBERED_NAME.fullmatch(name[:100]) for name in names[middle - 1 : middle + 1]]
    if len(names) < 3 or not any(probes):
        return None
    matches = [_NUMBERED_NAME.fullmatch(name[:100]) for name in names]
    start = 0
    for affixes, group in groupby(matches, key=lambda match: match and (match[1], match[3])):
        members = list(group)
        if isinstance(affixes, tuple) and len(members) >= max(3, len(names) / 2):
            numbers = [match[2].replace("−", "-") for match in members if match]
            # R writes names with a point, whatever the mark of its numbers.
            for mark in (decimal if affixes[0] != "X" else ".", ".", ","):
                if is_ordered(positions := _parse_all(numbers, mark)):
                    return NumberedRun(start, positions, *affixes)
            return None
        start += len(members)
    return None


def _parse_all(numbers: list[str], decimal: str) -> NDArray[np.float64]:
    """With this decimal mark, and any other mark grouping thousands. Empty if that cannot be."""
    text = "|".join(numbers)
    if decimal == ",":
        text = text.translate(str.maketrans(",.", ".,"))
    if re.search(r"[,'’\s]", text):
        grouped = r"(?<![\d.])[1-9]\d{0,2}([,'’\s]\d{3})+(?!\d)"
        text = re.sub(grouped, lambda number: re.sub(r"\D", "", number[0]), text)
    try:
        return np.array([float(number) for number in text.split("|")])
    except ValueError:
        return np.empty(0)
