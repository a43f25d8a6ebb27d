"""Thresholding functions η(t, level).

Each meets the paper's condition: it is zero where |t| ≤ level, and moves no entry by more
than the level.
"""

from collections.abc import Callable

import numpy as np

from spca_core.errors import InputError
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


def checked(rule: Rule) -> Rule:
    """A user's own rule, with a clear error when what it returns cannot be used."""

    def apply(t: Array, level: float) -> Array:
        try:
            thresholded = np.asarray(rule(t.copy(), level), dtype=np.float64)
        except (TypeError, ValueError) as error:
            raise InputError(
                f"The threshold function failed ({error}). It must take an array t and a "
                "number level; wrap a function of single numbers in numpy.vectorize."
            ) from error
        if thresholded.shape != t.shape or not np.isfinite(thresholded).all():
            raise InputError(
                "The threshold function returned the wrong shape or values that are not "
                "finite. It must return one finite number for each entry of t."
            )
        return thresholded

    return apply


def meets_condition(rule: Rule) -> bool:
    """Whether a rule meets the paper's condition on a grid of entries, at level 1."""
    t = np.linspace(-8, 8, 129)
    thresholded = rule(t, 1.0)
    return bool(np.all(np.abs(thresholded - t) <= 1 + 1e-9) and not thresholded[abs(t) <= 1].any())


def threshold_columns(product: Array, levels: Array, rule: Rule) -> Array:
    """Column j of the product, thresholded at levels[j]."""
    thresholded = np.empty_like(product)
    for j, level in enumerate(levels):
        thresholded[:, j] = rule(product[:, j], float(level))
    return thresholded
