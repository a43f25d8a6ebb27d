"""Checks on single arguments. Each returns the value in its plain Python type."""

import numbers
import reprlib
from collections.abc import Collection, Iterable
from typing import Any

import numpy as np

from spca_core.errors import InputError

MAX_SEED = 2**53 - 1  # the largest whole number that a browser holds exactly


def _refuse(name: str, value: object, expected: str) -> InputError:
    huge = isinstance(value, int) and value.bit_length() > 200
    return InputError(f"{name} is {'huge' if huge else reprlib.repr(value)}. Give {expected}.")


def integer(name: str, value: Any, lowest: int, highest: int = 10**12) -> int:
    whole = isinstance(value, numbers.Integral) and not isinstance(value, bool)
    if not whole or not lowest <= value <= highest:
        raise _refuse(name, value, f"a whole number from {lowest:,} to {highest:,}")
    return int(value)


def number(name: str, value: Any, lowest: float, highest: float) -> float:
    real = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not real or not lowest <= value <= highest:
        raise _refuse(name, value, f"a number from {lowest:g} to {highest:g}")
    return float(value)


def flag(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise _refuse(name, value, "True or False")
    return bool(value)


def choice(name: str, value: Any, options: Collection[str]) -> str:
    if not isinstance(value, str) or value not in options:
        raise _refuse(name, value, f"one of {listing(options, most=16)}")
    return str(value)


def several(value: Any) -> tuple[Any, ...]:
    """A sequence as a tuple, a single value as a tuple of one, and None as an empty one."""
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, str) or not isinstance(value, Iterable):
        return () if value is None else (value,)
    return tuple(value)


def store(instance: object, **fields: object) -> None:
    """Put checked values back into a frozen dataclass, from its __post_init__."""
    for name, value in fields.items():
        object.__setattr__(instance, name, value)


def listing(names: Iterable[object], most: int = 6) -> str:
    """The first few names and a count of the rest, for a message."""
    texts = [str(name) for name in names]
    rest = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + rest
