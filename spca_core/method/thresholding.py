"""Thresholding functions η(t, level).

Each meets the paper's condition: it is zero where |t| ≤ level, and moves no entry by more
than the level.
"""

from collections.abc import Callable

import numpy as np

from spca_core.method.arrays import Array

Rule = Callable[[Array, float], Array]

SCAD_KNOT = 3.7  # Fan and Li's (2001) choice


def hard(t: Array, level: float) -> Array:
    return np.where(np.abs(t) > level, t, 0.0)


def soft(t: Array, level: float) -> Array:
    return t - np.clip(t, -level, level)


def scad(t: Array, level: float) -> Array:
    """Soft up to twice the level, the identity beyond the knot, and linear between."""
    pull = np.clip((SCAD_KNOT * level - np.abs(t)) / (SCAD_KNOT - 2), 0.0, level)
    return t - np.clip(t, -pull, pull)


def garrote(t: Array, level: float) -> Array:
    kept = np.abs(t) > level
    return np.where(kept, t - level * (level / np.where(kept, t, 1.0)), 0.0)


RULES: dict[str, Rule] = {"hard": hard, "soft": soft, "scad": scad, "garrote": garrote}


def threshold_columns(product: Array, levels: Array, rule: Rule) -> Array:
    """Column j of the product, thresholded at levels[j]."""
    thresholded = np.empty_like(product)
    for j, level in enumerate(levels):
        thresholded[:, j] = rule(product[:, j], float(level))
    return thresholded
